use proptest::prelude::*;
use undular_tables::{Curve, Surface};

use crate::{damaged, seeded, utf16};

const CLEAN: &str = "x,u\n0,1.5\n0.5,2.25\n1,-0.125\n1500.5,3e-4\n";

fn curve(points: impl IntoIterator<Item = (f64, f64)>) -> Curve {
    let rows: String = points.into_iter().map(|(x, u)| format!("{x},{u}\n")).collect();
    Curve::parse(format!("x,u\n{rows}").as_bytes(), "x", "u").unwrap()
}

#[test]
fn files_as_people_save_them_give_the_same_numbers() {
    let rows = CLEAN.strip_prefix("x,u\n").unwrap();
    let european = CLEAN.replace(',', ";").replace('.', ",");
    let marked = format!("\u{FEFF}{CLEAN}");
    let texts = [
        marked.clone(),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', ",\n\n  \n,,\n"),
        CLEAN.replace(',', ";"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " , "),
        CLEAN.replace("-0", "−0"),
        format!("sep=;\n{european}"),
        european.replace(';', "\t"),
        european.lines().map(|line| format!("\"{}\"\n", line.replace(';', "\",\""))).collect(),
        format!("Profile of u against x, gauge 7\nDate,2020\n\nX (m),U [m/s]\n{rows}"),
        format!("x,u\nm,m/s2\n{rows}"),
        format!("# x u\n{}", rows.replace(',', "   ")),
        format!("# made by a script\n{rows}# the end\n"),
        ",u,note,x\n0,3e-4,\"a, b\nc\",1500.5\n1,1.5,,0\n2,-0.125,,1\n3,2.25,,0.5\n4,2.25,,0.5\n".into(),
        european,
    ];
    let encodings = [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        [b"H\xF6he\n", CLEAN.as_bytes()].concat(),
    ];
    for bytes in texts.into_iter().map(String::into_bytes).chain(encodings) {
        let text = String::from_utf8_lossy(&bytes);
        let curve = Curve::parse(&bytes, "x", "u").unwrap_or_else(|error| panic!("{text:?}: {error}"));
        assert_eq!([0.0, 0.5, 1.0, 1500.5].map(|x| curve.at(x)), [1.5, 2.25, -0.125, 3e-4], "{text:?}");
    }
}

#[test]
fn what_cannot_be_read_for_certain_is_refused() {
    for (text, cause) in [
        ("", "empty"),
        ("x,u\n", "no rows"),
        ("x,u\n1,2\n", "two different values of x"),
        ("x,height\n0,1\n1,2\n", "column = "),
        ("x,U,U\n0,1,2\n1,2,3\n", "several columns"),
        ("x,u\n0,1\n\n\n1,n/a\n", "line 5: column u: 'n/a'"),
        ("x,u\n0,1\n1,NaN\n", "line 3"),
        ("x,u\n0,1\n#DIV/0!,3\n1,2\n", "line 3"),
        ("x,u\n0,\n1,2\n2,3\n", "line 2: column u: the cell is empty"),
        ("x,u\n0,0,1,5\n1,0,2,5\n", "4 cells"),
        ("x,u\n0,1\n1,500.5,2\n", "3 cells"),
        ("x,u\n0,1.5\n\"1,500\",2\n", "different decimal marks"),
        ("x,u\n0,1\n\"1,500\",2\n", "thousands separator"),
        ("x;u\n0;1\n1.500;2\n", "thousands separator"),
        ("x;u\n0;1\n1.500,5;2\n", "thousands separators"),
        ("x,u\n0,1\n1,2\n1,3\n", "two values, 2 and 3, at x = 1"),
        ("PK\u{3}\u{4}", "workbook"),
    ] {
        let message = Curve::parse(text.as_bytes(), "x", "u").expect_err(text).to_string();
        assert!(message.contains(cause), "{text:?}: {message}");
    }
}

#[test]
fn a_smooth_function_and_its_curvature_converge_at_orders_four_and_two() {
    let wave = |x: f64| (-x * x).exp();
    let errors = |n: usize| {
        let uneven = (0..=n).map(|i| 6.0 * i as f64 / n as f64 - 3.0).map(|s| s + 0.2 * (s + 1.0).sin());
        let curve = curve(uneven.map(|x| (x, wave(x))));
        (0..1000).map(|i| 0.005 * f64::from(i) - 2.5).fold([0.0_f64; 2], |[value, bend], x| {
            let curvature = (curve.at(x - 1e-4) - 2.0 * curve.at(x) + curve.at(x + 1e-4)) / 1e-8;
            [
                value.max((curve.at(x) - wave(x)).abs()),
                bend.max((curvature - (4.0 * x * x - 2.0) * wave(x)).abs()),
            ]
        })
    };
    let (coarse, fine) = (errors(40), errors(160));
    let orders = [0, 1].map(|i| (coarse[i] / fine[i]).log2() / 2.0);
    assert!(orders[0] > 3.8 && orders[1] > 1.8, "{orders:?}");
}

#[test]
fn a_surface_converges_at_order_four_and_needs_a_full_grid() {
    let wave = |x: f64, y: f64| (x + 2.0 * y).exp() + x * y;
    let text = |n: usize| -> String {
        let points =
            (0..=n).flat_map(|j| (0..=2 * n).map(move |i| (i as f64 / n as f64, j as f64 / n as f64)));
        points.map(|(x, y)| format!("{y},{x},{}\n", wave(x, y))).fold("y,x,u\n".into(), |all, row| all + &row)
    };
    let error = |n: usize| {
        let surface = Surface::parse(text(n).as_bytes(), "u").unwrap();
        assert_eq!(surface.ranges(), [[0.0, 2.0], [0.0, 1.0]]);
        let points = (0..2000).map(|k| (f64::from(k) * 0.001, (f64::from(k) * 0.618_034).fract()));
        points.map(|(x, y)| (surface.at(x, y) - wave(x, y)).abs()).fold(0.0, f64::max)
    };
    assert!(error(10) / error(20) > 12.0);
    let holed = text(2).replacen("0,0.5,", "0,0.6,", 1);
    assert!(Surface::parse(holed.as_bytes(), "u").unwrap_err().problem.contains("no row for x = 0.5, y = 0"));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_ramp_between_two_levels_stays_between_them(
        widths in proptest::collection::vec(1e-3..1e2, 5..20),
        place in any::<proptest::sample::Index>(),
    ) {
        let jump = 2 + place.index(widths.len() - 3);
        let knots = widths.iter().scan(0.0, |x, width| { *x += width; Some(*x) });
        let curve = curve(knots.enumerate().map(|(i, x)| (x, f64::from(i >= jump))));
        let [low, high] = curve.range();
        for value in (0..=500).map(|i| curve.at(low + (high - low) * f64::from(i) / 500.0)) {
            prop_assert!((-1e-12..=1.0 + 1e-12).contains(&value), "{value}");
        }
    }

    #[test]
    fn the_curve_passes_through_every_sample(values in proptest::collection::vec(-1e6..1e6, 2..30)) {
        let points = || values.iter().enumerate().map(|(i, &u)| ((i * i) as f64, u));
        let curve = curve(points().rev());
        prop_assert!(points().all(|(x, u)| curve.at(x) == u));
    }

    #[test]
    fn a_damaged_file_gives_an_error_or_numbers(bytes in damaged(CLEAN.into())) {
        if let Ok(curve) = Curve::parse(&bytes, "x", "u") {
            prop_assert!(curve.range().iter().all(|&x| curve.at(x).is_finite()));
        }
    }
}
