//! `undular plot`, and the picture of `undular converge`.

use crate::scratch;

const SOLITON: &str = "soliton --set domain.elements=30 --set time.end=1 --set output.frames=2 --out run";

#[test]
fn a_run_without_exports_is_drawn() {
    let scratch = scratch();
    scratch.solve(&format!("{SOLITON} --set output.formats=[] --set output.probes=[[41]]"));
    scratch.undular("plot run").exits(0);
    let files = scratch.tree("run/plots");
    let names = [
        "animation.gif",
        "error.png",
        "invariants.png",
        "probes.png",
        "profiles.png",
        "steps.png",
        "trajectories.png",
    ];
    assert_eq!(files.keys().collect::<Vec<_>>(), names);
    assert!(files["animation.gif"].starts_with(b"GIF89a") && files["profiles.png"].starts_with(b"\x89PNG"));
}

#[test]
fn a_profile_follows_the_wave_inside_coarse_quartic_elements() {
    let scratch = scratch();
    scratch.solve(&format!("{SOLITON} --set method.degree=4"));
    scratch.undular("plot run --format csv --times 1 --no-animation --out data").exits(0);
    let data = scratch.read("data/profiles.csv");
    assert!(data.lines().count() > 4 * 30 * 4);
    for line in data.lines().skip(1) {
        let [x, u] = [2, 3].map(|column| line.split(',').nth(column).unwrap().parse::<f64>().unwrap());
        let exact = 0.15 / (0.5 * (0.1_f64 / 1.1).sqrt() * (x - 41.1)).cosh().powi(2);
        assert!((u - exact).abs() < 1e-4, "{line}");
    }
}

#[test]
fn what_cannot_be_drawn_is_refused() {
    let scratch = scratch();
    scratch.undular("plot nowhere").exits(2).says(&["nowhere holds no results"]);
    scratch.solve(SOLITON);
    scratch.undular("plot run --times 0,7").exits(2).says(&["7 is outside", "from 0 to 1"]);
    scratch.write("run/states.bin", "not the states of any run of this program");
    scratch.undular("plot run").exits(2).says(&["states.bin is damaged"]);
}

#[test]
fn converge_draws_its_errors() {
    let scratch = scratch();
    scratch.undular("converge soliton --set time.end=1 --elements 40,80 --out study").exits(0);
    let picture = scratch.read("study/convergence.svg");
    assert!(picture.contains("aria-label=\"u: l2\"") && picture.contains("aria-label=\"slope −"));
}

#[test]
fn slices_show_a_cubic_in_space_exactly() {
    let scratch = scratch();
    scratch.write(
        "cubic.toml",
        r#"pde.name = "sobolev"
        domain = { x = [0, 1], y = [0, 2], z = [0, 1], elements = 200 }
        initial.u = "x^3 + x * y * z - 2 * y^2 * z"
        time.end = 0.01
        method = { degree = 3, mesh = "fixed" }
        output = { frames = 1, estimate = false }"#,
    );
    scratch.solve("cubic.toml --out run");
    // Through the elements, along their faces, and on a side of the box.
    for z in [0.37, 0.5, 1.0] {
        scratch.undular(&format!("plot run --slice z={z} --times 0 --format csv --no-animation")).exits(0);
        let data = scratch.read("run/plots/field.csv");
        assert!(data.lines().count() > 100);
        for line in data.lines().skip(1) {
            let [u, y, x] =
                [0, 1, 2].map(|column| line.rsplit(',').nth(column).unwrap().parse::<f64>().unwrap());
            assert!((u - (x.powi(3) + x * y * z - 2.0 * y * y * z)).abs() < 1e-12, "{line}");
        }
    }
    scratch.undular("plot run --format svg").exits(0);
    assert!(scratch.read("run/plots/mesh.svg").contains("Mesh at y = 1,"));
    scratch.undular("plot run --slice z=1.5").exits(2).says(&["z=1.5", "misses the domain"]);
    scratch.undular("plot run --slice w").exits(2).says(&["such as z=0.5"]);
}
