//! `undular converge`.

mod report;
mod study;

use undular_io::atomic;

use crate::error::AppError;
use crate::folder::{self, OutArgs};
use crate::host::Host;
use crate::source::CaseArgs;
use crate::{console, provenance};

const JSON: &str = "convergence.json";

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    case: CaseArgs,
    /// The numbers of elements, as in 20,40,80 (in 2D, four times as many halve the spacing)
    #[arg(long, value_name = "N1,N2,...", required = true, value_delimiter = ',')]
    elements: Vec<u64>,
    #[command(flatten)]
    out: OutArgs,
    /// Print the table as JSON, and nothing else, on standard output
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args, host: &Host) -> Result<(), AppError> {
    let source = args.case.load(&host.registry)?;
    args.out.check(JSON)?;
    let mut study = study::run(&source, &args.elements, &host.registry)?;
    study.warnings.extend(study.shortfalls());
    let json = report::to_json(&study);
    // The figures come first, so that a folder that cannot be written does not cost them.
    console::print(if args.json { format!("{json:#}") } else { report::to_text(&study) })?;
    console::warn(&study.warnings);

    let folder = args.out.claim(&format!("{}-convergence", source.name), JSON)?;
    let dir = &folder.dir;
    provenance::write_json(&dir.join(JSON), &json)?;
    atomic::write(&dir.join("convergence.csv"), |file| console::write_csv(file, report::to_rows(&study)))?;
    let elements: Vec<usize> = study.rows.iter().map(|row| row.summary.elements).collect();
    super::plot::convergence(dir, &elements, &report::to_series(&study))?;
    folder::write_case(dir, &study.finest)?;
    if !args.json {
        console::print(format_args!("results in {}", dir.display()))?;
    }
    study.failure.map_or(Ok(()), Err)
}
