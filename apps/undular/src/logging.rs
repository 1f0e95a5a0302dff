//! The log on standard error, and the table of where the time went.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use tracing::{Level, Subscriber, span};
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};
use tracing_subscriber::registry::LookupSpan;
use tracing_subscriber::util::SubscriberInitExt;

use crate::console;

/// How often each span was entered, and the time spent in it but in none of the spans inside it.
#[derive(Clone)]
pub struct Timings {
    start: Instant,
    phases: Arc<Mutex<BTreeMap<&'static str, (u64, Duration)>>>,
}

/// Starts the log if `-v` or `RUST_LOG` asks for one. Otherwise spans cost next to nothing.
pub fn start(verbosity: u8) -> Option<Timings> {
    let filter = match (verbosity, std::env::var("RUST_LOG")) {
        (0, Ok(text)) if !text.is_empty() => text.parse::<Targets>().map_err(|error| {
            console::warn(&[format!("RUST_LOG is ignored: {error}; try RUST_LOG=debug")]);
        }),
        (0, _) => return None,
        (1, _) => Ok(Targets::new().with_default(Level::INFO)),
        (2, _) => Ok(Targets::new().with_default(Level::DEBUG)),
        _ => Ok(Targets::new().with_default(LevelFilter::TRACE)),
    };
    let timings = Timings { start: Instant::now(), phases: Arc::default() };
    let log = tracing_subscriber::fmt::layer().with_writer(io::stderr).log_internal_errors(false);
    let log = log.with_timer(tracing_subscriber::fmt::time::uptime());
    tracing_subscriber::registry().with(filter.ok()?).with(log).with(timings.clone()).try_init().ok()?;
    Some(timings)
}

struct Entered {
    at: Instant,
    in_children: Duration,
}

impl<S: Subscriber + for<'a> LookupSpan<'a>> Layer<S> for Timings {
    fn on_enter(&self, id: &span::Id, context: Context<'_, S>) {
        if let Some(span) = context.span(id) {
            span.extensions_mut().replace(Entered { at: Instant::now(), in_children: Duration::ZERO });
        }
    }

    fn on_exit(&self, id: &span::Id, context: Context<'_, S>) {
        let Some(span) = context.span(id) else { return };
        let Some(entered) = span.extensions_mut().remove::<Entered>() else { return };
        let elapsed = entered.at.elapsed();
        if let Some(parent) = span.parent()
            && let Some(outer) = parent.extensions_mut().get_mut::<Entered>()
        {
            outer.in_children += elapsed;
        }
        let mut phases = self.phases.lock().unwrap_or_else(PoisonError::into_inner);
        let (calls, total) = phases.entry(span.name()).or_default();
        *calls += 1;
        *total += elapsed.saturating_sub(entered.in_children);
    }
}

impl Timings {
    /// The phases, longest first; `None` if there were none.
    pub fn table(&self) -> Option<String> {
        let wall = self.start.elapsed();
        let mut phases = Vec::from_iter(self.phases.lock().unwrap_or_else(PoisonError::into_inner).clone());
        phases.sort_by_key(|&(_, (_, time))| std::cmp::Reverse(time));
        let counted = phases.iter().map(|&(_, (_, time))| time).reduce(|a, b| a + b)?;
        let row = |name: &str, calls: String, time: Duration| {
            let share = 100.0 * time.div_duration_f64(wall);
            vec![
                name.into(),
                format!("{calls:>8}"),
                format!("{:9.4}", time.as_secs_f64()),
                format!("{share:5.1}%"),
            ]
        };
        let mut rows = vec![["phase", "   calls", "  seconds", " share"].map(String::from).to_vec()];
        rows.extend(phases.iter().map(|&(name, (calls, time))| row(name, calls.to_string(), time)));
        rows.push(row("other", String::new(), wall.saturating_sub(counted)));
        rows.push(row("total", String::new(), wall));
        Some(console::table(&rows))
    }
}
