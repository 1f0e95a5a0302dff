//! The change of E₁ and E₂ on moving and fixed meshes, in the paper's colours.

use anyhow::Result;
use undular_plot::{Chart, Series};

use crate::repro::plan::Run;

/// Each invariant's key in the summary, and the paper's name for it.
pub const INVARIANTS: [(&str, &str); 2] = [("mass", "E₁"), ("energy", "E₂")];

/// Blue for E₁ and red for E₂; solid on the moving mesh, which comes first, and dashed on the fixed one.
fn curves<T>(meshes: [T; 2], points: impl Fn(&T, &str) -> Result<Vec<[f64; 2]>>) -> Result<Vec<Series>> {
    let mut curves = Vec::new();
    for (colour, (key, name)) in INVARIANTS.into_iter().enumerate() {
        curves.push(Series::new(&format!("{name}, moving"), points(&meshes[0], key)?).colour(colour));
        curves.push(Series::new(&format!("{name}, fixed"), points(&meshes[1], key)?).colour(colour).dashed());
    }
    Ok(curves)
}

pub fn against_time(title: &str, meshes: [&Run; 2]) -> Result<Chart> {
    let change = |run: &&Run, key: &str| {
        let values = run.invariant(key)?;
        Ok(values.iter().map(|&[time, value]| [time, value - values[0][1]]).collect())
    };
    Ok(Chart::new(title, "t", "E(t) − E(0)").with_all(curves(meshes, change)?))
}

pub fn against_size(title: &str, meshes: [&[Run]; 2]) -> Result<Chart> {
    let changes = |runs: &&[Run], key: &str| {
        runs.iter().map(|run| Ok([run.summary()?.elements as f64, run.change(key)?.abs()])).collect()
    };
    let curves = curves(meshes, changes)?.into_iter().map(Series::markers);
    Ok(Chart::new(title, "N", "|E(T) − E(0)|").log_x().log_y().with_all(curves))
}

/// Says how fast the change of E₂ falls from the first of the runs to the last.
pub fn energy_rate(moving: &[Run]) -> Result<String> {
    let [first, last] = [&moving[0], &moving[moving.len() - 1]];
    let refinement = last.summary()?.elements as f64 / first.summary()?.elements as f64;
    let slope = (last.change("energy")? / first.change("energy")?).abs().ln() / refinement.ln();
    Ok(format!("On the moving mesh the change of E₂ has a mean slope of {slope:.1}; the paper reports −1.6.")
        .replace('-', "−"))
}
