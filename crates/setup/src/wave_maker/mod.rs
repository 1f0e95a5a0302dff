//! A wave maker: a source of mass along a line, which sends waves out both ways and lets those that come back pass.
//!
//! The source is `s(t) exp(−(x − x₀)²/l²)`. The equation's own [plane waves](PlaneWaves) say how strong it must be, so any
//! equation with waves can have one (after Wei, Kirby and Sinha, doi:10.1016/S0378-3839(99)00009-5).

mod record;

use std::f64::consts::{PI, TAU};

use undular_formula::{Constants, Formula};
use undular_io::case::{CaseError, WaveMaker, Waves};
use undular_mesh::Mesh;
use undular_pde::Equation;
use undular_solver::{Bounds, Domain, Function, PlaneWaves};

use crate::functions::{Functions, Over, function_of};

/// `k l`, for the main wave. A narrower source needs a finer mesh, and a wider one must be much stronger for short waves.
const WIDTH: f64 = 0.8;
/// A shorter wave of the same frequency may have this fraction of the amplitude. The source is widened for that...
const STRAY: f64 = 0.005;
/// ...up to this `k l`.
const WIDEST: f64 = 2.5;
/// The source reaches this many `l` to either side. Beyond, it is below 1e-4.
const REACH: f64 = 3.0;
/// The waves may differ by this fraction along the line, or under the source, before that gets a warning.
const UNEVEN: f64 = 0.02;
/// They are compared at so many places along it.
const PLACES: usize = 16;

/// The line of a wave maker, and the waves there.
struct Site<const D: usize> {
    waves: PlaneWaves<D>,
    /// That of long waves.
    speed: f64,
}

impl<const D: usize> Site<D> {
    /// The wave number of an angular frequency.
    fn wave_number(&self, frequency: f64) -> Option<f64> {
        Some(self.waves.radiation(frequency, self.speed)?.wave_number)
    }

    /// `l` for waves of an angular frequency, unless they cannot be made.
    fn width(&self, frequency: f64) -> Option<f64> {
        let wanted = self.waves.radiation(frequency, self.speed)?;
        let k = wanted.wave_number;
        // Each wave's amplitude goes as its gain times exp(−k² l² / 4).
        let for_stray = self.waves.shorter_radiation(frequency, self.speed, wanted).map_or(0.0, |stray| {
            let excess = (stray.gain / (STRAY * wanted.gain)).ln().max(0.0);
            (4.0 * excess / (stray.wave_number.powi(2) - k * k)).sqrt()
        });
        Some(for_stray.max(WIDTH / k)).filter(|width| k * width <= WIDEST)
    }

    /// The amplitude of the wave that `exp(−x²/l²) sin ωt` makes.
    fn gain(&self, frequency: f64, width: f64) -> Option<f64> {
        let radiation = self.waves.radiation(frequency, self.speed)?;
        Some(radiation.gain * width * PI.sqrt() * (-0.25 * (radiation.wave_number * width).powi(2)).exp())
    }
}

/// The source for the equation's first field. `damping` is that of the sponges.
pub(crate) fn source(
    maker: &WaveMaker,
    equation: &dyn Equation,
    damping: Option<&Function>,
    functions: &mut Functions<'_, '_>,
) -> Result<Function, CaseError> {
    match &functions.region.domain {
        Domain::Line(mesh) => on_mesh(maker, mesh, equation, damping, functions),
        Domain::Plane(mesh) => on_mesh(maker, mesh, equation, damping, functions),
        _ => Err(CaseError::new("wave_maker", "is for one or two dimensions")),
    }
}

fn on_mesh<const D: usize>(
    maker: &WaveMaker,
    mesh: &Mesh<D>,
    equation: &dyn Equation,
    damping: Option<&Function>,
    functions: &mut Functions<'_, '_>,
) -> Result<Function, CaseError> {
    let &WaveMaker { axis, position, .. } = maker;
    let axis_name = ["x", "y"][axis];
    let place_key = format!("wave_maker.{axis_name}");
    let line = line(mesh, axis, position);
    let middle =
        line.get(line.len() / 2).ok_or_else(|| CaseError::new(&place_key, "is outside the domain"))?;
    let length = mesh.bounds()[axis][1] - mesh.bounds()[axis][0];
    let site_at = |point: [f64; D]| {
        let waves = PlaneWaves::at(equation, point, axis)?;
        Some(Site { speed: Some(waves.speed(1.0 / length)).filter(|speed| speed.is_normal())?, waves })
    };
    let site = site_at(*middle).ok_or_else(|| {
        CaseError::new("wave_maker", "the equation has no waves that a source in its first field would make")
    })?;

    let (signal, frequency, width) = match &maker.waves {
        &Waves::Regular { height, period, .. } => regular(&site, height, period)?,
        Waves::Recorded(data) => {
            let record = functions.build("wave_maker.record", data, Over::Time)?;
            record::signal(&site, &record, functions.case.time.end, &mut functions.warnings)?
        }
        _ => return Err(CaseError::new("wave_maker", "is of an unknown kind")),
    };

    let reach = REACH * width;
    let [low, high] = mesh.bounds()[axis];
    let beside = |offset: f64| {
        let mut point = *middle;
        point[axis] += offset;
        point
    };
    let flanks = [beside(-width), beside(width)];
    let is_damped = damping
        .is_some_and(|damping| damping.at(&flanks, 0.0).iter().any(|&sigma| sigma > UNEVEN * frequency));
    if position - reach < low || position + reach > high || is_damped {
        let problem = format!(
            "its source reaches {reach:.3} to either side, which must be clear of the boundary and of sponges"
        );
        return Err(CaseError::new(place_key, problem));
    }
    let gain = |point: &[f64; D]| site_at(*point)?.gain(frequency, width);
    let differs = |point: &[f64; D]| {
        gain(point).zip(gain(middle)).is_none_or(|(here, own)| (here / own - 1.0).abs() > UNEVEN)
    };
    if line.iter().chain(&flanks).any(differs) {
        functions.warnings.push(format!(
            "the bed is not level under the wave maker, so its waves have the wanted height only near {middle:.3?}"
        ));
    }
    Ok(product(signal, &formula(&format!("exp(-(({axis_name} - ({position:e})) / {width:e})^2)"), D)?))
}

/// Points of the domain on the line.
fn line<const D: usize>(mesh: &Mesh<D>, axis: usize, position: f64) -> Vec<[f64; D]> {
    let bounds = mesh.bounds();
    let point = |place: usize| {
        let share = (place as f64 + 0.5) / PLACES as f64;
        let along = |[low, high]: [f64; 2]| low + share * (high - low);
        std::array::from_fn(|other| if other == axis { position } else { along(bounds[other]) })
    };
    let places = if axis < D { PLACES.pow(D as u32 - 1) } else { 0 };
    (0..places).map(point).filter(|&point| mesh.locate(point, 0).is_some()).collect()
}

/// `s(t)` for regular waves, their angular frequency, and `l`. They grow as `tanh²` over about two periods, since a sudden
/// start would send out waves of all lengths.
fn regular<const D: usize>(
    site: &Site<D>,
    height: f64,
    period: f64,
) -> Result<(Function, f64, f64), CaseError> {
    let frequency = TAU / period;
    let too_short =
        || CaseError::new("wave_maker.period", "is too short for the waves that the equation has there");
    let width = site.width(frequency).ok_or_else(too_short)?;
    let strength = 0.5 * height / site.gain(frequency, width).ok_or_else(too_short)?;
    Ok((
        formula(&format!("{strength:e} * tanh(t / {period:e})^2 * sin({frequency:e} * t)"), D)?,
        frequency,
        width,
    ))
}

fn formula(text: &str, dim: usize) -> Result<Function, CaseError> {
    let formula = Formula::parse(text, &["t", "x", "y"][..=dim], &Constants::new());
    formula
        .map(|formula| function_of(formula, dim))
        .map_err(|error| CaseError::new("wave_maker", error.to_string()))
}

/// A function of time, times a shape that is nowhere negative.
fn product(signal: Function, shape: &Function) -> Function {
    let (bounded_signal, bounded_shape, shape) = (signal.clone(), shape.clone(), shape.clone());
    let function = Function::batched(move |x, t, values| {
        let mut strength = [0.0];
        signal.evaluate(&[0.0; 2], t, &mut strength);
        shape.evaluate(x, t, values);
        values.iter_mut().for_each(|value| *value *= strength[0]);
    });
    function.with_bounds(move |region, time| {
        let unbounded = Bounds::new(f64::NEG_INFINITY, f64::INFINITY);
        let [signal, shape] =
            [&bounded_signal, &bounded_shape].map(|factor| factor.bounds(region, time).unwrap_or(unbounded));
        Bounds::new(
            (signal.low * shape.low).min(signal.low * shape.high),
            (signal.high * shape.low).max(signal.high * shape.high),
        )
    })
}
