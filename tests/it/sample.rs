//! `undular sample`.

use undular_tests::Scratch;

use crate::scratch;

/// A folder with a run whose solution is `x² y + t`, which cubic elements hold exactly.
fn with_run() -> Scratch {
    let scratch = scratch();
    let case = "pde = { name = 'custom', equations = ['u_t = 1'] }\ndomain = { x = [0, 2], y = [0, 1], elements = 16 }\n\
                exact.u = 'x^2 * y + t'\ntime.end = 1\nmethod = { degree = 3, mesh = 'fixed' }\noutput = { frames = 4, formats = [] }";
    scratch.write("case.toml", case);
    scratch.solve("case.toml --out out");
    scratch
}

fn rows(csv: &str) -> Vec<Vec<f64>> {
    csv.lines().skip(1).map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect()).collect()
}

#[test]
fn it_prints_the_polynomials_by_time_and_then_by_point() {
    let scratch = with_run();
    scratch.write("points.csv", "name,y,x\na,0.9,1.7\nb,0.1,0.3\n");
    for (times, expected) in
        [("all", &[0.0, 0.25, 0.5, 0.75, 1.0][..]), ("last", &[1.0]), ("0.75,0.25", &[0.25, 0.75])]
    {
        let csv = scratch.undular(&format!("sample out --points points.csv --times {times}")).exits(0).stdout;
        assert!(csv.starts_with("t,x,y,u\n"), "{csv}");
        let wanted: Vec<_> = expected.iter().flat_map(|&t| [[t, 1.7, 0.9], [t, 0.3, 0.1]]).collect();
        assert_eq!(rows(&csv).len(), wanted.len());
        for (row, [t, x, y]) in rows(&csv).iter().zip(wanted) {
            assert!(row[..3] == [t, x, y] && (row[3] - (x * x * y + t)).abs() < 1e-9, "{row:?}");
        }
    }
}

#[test]
fn what_it_cannot_give_is_named() {
    let scratch = with_run();
    let sample = |points: &str, rest: &str| {
        scratch.write("points.csv", points);
        scratch.undular(&format!("sample out --points points.csv {rest}"))
    };
    assert!(rows(&sample("3 0.5\n", "").exits(0).says(&["outside the domain"]).stdout)[0][3].is_nan());
    sample("x,y\n1,0.5\n", "--times 0.3").exits(2).says(&["no output time", "0.25"]);
    sample("x,z\n1,0.5\n", "").exits(2).says(&["no column is called 'y'"]);
    sample("x,y\n1,0.5\n1.5,0.2\n1,deep\n", "").exits(2).says(&["line 4"]);
    scratch.undular("sample missing --points points.csv").exits(2);
}
