//! Real water as a user meets it: refusals, warnings, the envelope, the plots and the examples.

use undular_tests::{Scratch, assert_below, assert_near, figure};

use crate::scratch;

const TANK: &str = r#"
pde = { name = "peregrine", depth = 1 }
domain = { x = [-30, 30], elements = 120 }
initial = { eta = "0.1 * exp(-x^2 / 4)", u = 0 }
boundary.default = "wall"
time.end = 10
output.probes = [[5], [8]]
"#;

fn tank() -> Scratch {
    let scratch = scratch();
    scratch.write("tank.toml", TANK);
    scratch
}

#[test]
fn what_is_no_water_is_refused_with_its_cause() {
    let scratch = tank();
    for (settings, phrases) in [
        ("pde.depth=1-x/20", ["pde.depth", "dry"]),
        ("pde.depth=0", ["pde.depth", "dry"]),
        ("initial.eta=-1.2*exp(-x^2)", ["initial", "dry"]),
        ("pde.depth=if(x<3,1,0.5)", ["pde.depth", "jumps at [3.0000]"]),
        ("pde.depth=2+x/30 --set domain.periodic=['x']", ["pde.depth", "periodic sides"]),
        ("pde.depth=1+t", ["pde.depth", "not on t"]),
        ("pde.depth={mesh='z'}", ["pde.depth", "domain.file"]),
        ("pde.gravity=1+x", ["pde.gravity", "must be one number"]),
        ("pde.depth=2+x/30 --set constants.c=sqrt(depth)", ["constants.c", "pde.depth varies in space"]),
        ("boundary.left={eta='sin(t)'}", ["boundary.left.eta", "[wave_maker]"]),
        ("pde.name=green-naghdi --set boundary.left={u='sin(t)'}", ["boundary.left.u", "[wave_maker]"]),
        ("sponge.beach=5", ["sponge.beach", "left"]),
        ("wave_maker={x=40,height=0.1,period=9}", ["wave_maker.x", "outside"]),
        ("wave_maker={x=0,height=0.1,period=1}", ["wave_maker.period", "short"]),
    ] {
        scratch.undular(&format!("run tank.toml --out out --set {settings}")).exits(2).says(&phrases);
        assert!(!scratch.path("out").exists(), "{settings}");
    }
    scratch.undular("run soliton --set boundary.left=wall").exits(2).says(&["boundary.left", "wall"]);
}

#[test]
fn a_run_that_dries_ends_with_that_cause_and_a_breaker_gets_a_warning() {
    let scratch = tank();
    for name in ["boussinesq", "peregrine", "green-naghdi"] {
        let run = format!("run tank.toml --force --out out --set pde.name={name}");
        let ebb = "--set pde.depth=0.1 --set initial.eta=0 --set initial.u=4*tanh(x)*exp(-x^2/100)";
        scratch.undular(&format!("{run} {ebb}")).exits(1).says(&["the bed falls dry"]);
        assert!(scratch.json("out/summary.json")["cause"].as_str().unwrap().contains("dry"));
        scratch.undular(&format!("{run} --set initial.eta=exp(-x^2/25)")).exits(0).says(&["would break"]);
        assert!(!scratch.undular(&run).exits(0).stderr.contains("warning"), "{name}");
    }
}

#[test]
fn the_envelope_of_a_standing_wave_is_its_shape() {
    let scratch = scratch();
    scratch.solve("--pde peregrine --out out --set time.end=11 --set output.frames=1");
    let table = scratch.read("out/envelope.csv");
    assert!(table.starts_with("x,eta_max,eta_min"), "{table}");
    assert_eq!(table.lines().count(), 102);
    for line in table.lines().skip(1) {
        let row: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        let amplitude = 1e-8 * (row[0] * std::f64::consts::PI / 5.0).cos().abs();
        assert!((row[1] - amplitude).abs() < 1e-10 && (row[2] + amplitude).abs() < 1e-10, "{line}");
    }
}

#[test]
fn plots_show_the_bed_the_wave_height_and_the_measurements() {
    let scratch = tank();
    scratch.solve("tank.toml --out out --set pde.depth=1.5+x/60");
    scratch.write("gauges.csv", "time,far,near\n0,101,103\n2,102,104\n4,100,105\n");
    let plot = "plot out --no-animation --format csv --measured gauges.csv";
    scratch.undular(&format!("{plot} --columns near,far --shift 1.5 --scale 0.5 --offset -50")).exits(0);
    let has_row = |figure: &str, x: f64, y: f64| {
        scratch.read(&format!("out/plots/{figure}.csv")).lines().any(|line| {
            let numbers: Vec<f64> = line.split(',').filter_map(|cell| cell.parse().ok()).collect();
            numbers.windows(2).any(|pair| (pair[0] - x).abs() + (pair[1] - y).abs() < 1e-9)
        })
    };
    assert!(has_row("water", -30.0, -1.0) && has_row("water", 30.0, -2.0));
    assert!(has_row("gauges", 3.5, 2.0) && has_row("gauges", 3.5, 1.0));
    assert!(scratch.path("out/plots/wave-height.csv").exists());
    scratch.undular(&format!("{plot} --columns near,middle")).exits(2).says(&["middle", "far"]);
}

#[test]
fn the_bore_has_the_crest_of_a_fine_fixed_mesh() {
    let scratch = scratch();
    let example = scratch.solve("favre");
    assert_eq!(example["warnings"].as_array().unwrap().len(), 0);
    assert_below(&example, "estimated_error", 1e-3);
    let fine = scratch.solve(
        "favre --out fine --set method.mesh=fixed --set method.degree=5 --set method.integrator=explicit --set output.estimate=false",
    );
    assert_near(&example, "fields.eta.max", figure(&fine, "fields.eta.max"), 1e-4);
}

#[test]
fn the_wave_makers_of_the_examples_start_without_a_warning() {
    for (example, end) in [("dingemans", 3), ("whalin", 1), ("harbour", 5)] {
        let summary = scratch().solve(&format!("{example} --set time.end={end} --set output.estimate=false"));
        assert_eq!(summary["warnings"].as_array().unwrap().len(), 0, "{example}: {}", summary["warnings"]);
        assert!(figure(&summary, "invariants.energy.final") > 0.0, "{example}");
    }
}
