//! Draws made-up runs, and reads the pictures back.

use std::path::Path;

use tiny_skia::Pixmap;
use undular_io::results::{Frame, Layout, Reader, Step, Summary, Writer};
use undular_plot::{Chart, Figure, Series, Sheet, View, run};

/// A quadratic pulse on a mesh that sways.
fn line_frame(time: f64) -> Frame {
    let vertices =
        (0..=24).map(|i| f64::from(i) + (f64::from(i) * std::f64::consts::PI / 12.0).sin() * 3.0 * time);
    let mut points: Vec<f64> = vertices.collect();
    points.extend((0..24).map(|i| (points[i] + points[i + 1]) / 2.0).collect::<Vec<_>>());
    let values = vec![points.iter().map(|x| (-(x - 8.0 - 6.0 * time).powi(2) / 4.0).exp()).collect()];
    let cells = (0..24).flat_map(|i| [i, i + 1, 25 + i]).collect();
    Frame { time, dim: 1, degree: 2, vertex_count: 25, points, cells, values }
}

/// Linear elements on the unit square without its top right quarter.
fn plane_frame(time: f64, value: impl Fn(f64, f64) -> f64) -> Frame {
    let nodes = (0..21 * 21).map(|node| [f64::from(node % 21) / 20.0, f64::from(node / 21) / 20.0]);
    let values = vec![nodes.clone().map(|[x, y]| value(x, y)).collect()];
    let corners =
        (0..400).map(|cell| (cell / 20, cell % 20)).filter(|&(row, column)| row < 10 || column < 10);
    let cells =
        corners.flat_map(|(row, column)| [0, 1, 22, 0, 22, 21].map(|offset| 21 * row + column + offset));
    let (points, cells) = (nodes.flatten().collect(), cells.collect());
    Frame { time, dim: 2, degree: 1, vertex_count: 441, points, cells, values }
}

fn store(dir: &Path, steps: u8, frame: impl Fn(f64) -> Frame) -> Reader {
    let mut layout = Layout::new("made-up", vec!["u".into()], 1.0);
    layout.invariants = vec!["mass".into(), "energy".into()];
    layout.probes = vec![vec![0.5; frame(0.0).dim]];
    let mut writer = Writer::create(dir, &layout).unwrap();
    let time = |index: u8| f64::from(index) / f64::from(steps.max(1));
    for index in 0..=steps {
        let (time, size) = (time(index), time(index.min(1)));
        let (invariants, probes) = (vec![2.0, 1.0 - 1e-7 * time], vec![vec![time.sin()]]);
        let step =
            Step { time, size, rejected: usize::from(index == 2), min_element_size: 0.1, invariants, probes };
        writer.record(&step, index == 0, || frame(time)).unwrap();
    }
    writer.finish(&Summary::new("made-up"), &frame(time(steps))).unwrap();
    Reader::open(dir).unwrap()
}

/// Returns the names of the figures, and the number of pictures in the animation.
fn draw(steps: u8, frame: impl Fn(f64) -> Frame) -> (String, usize) {
    let dir = tempfile::tempdir().unwrap();
    let mut reader = store(dir.path(), steps, frame);
    let last = reader.nearest(1.0);
    let figures = run::figures(&mut reader, &[last]).unwrap();
    for (name, figure) in &figures {
        let svg = figure.to_svg();
        let mut drawn = svg.lines().filter(|line| !line.starts_with("<image"));
        assert!(drawn.all(|line| !line.contains("NaN") && !line.contains("inf")), "{name}");
    }
    let path = dir.path().join("animation.gif");
    run::animate(&mut reader, &path).unwrap();
    let pictures =
        gif::Decoder::new(std::fs::File::open(path).unwrap()).unwrap().into_iter().map(Result::unwrap);
    (figures.into_iter().map(|figure| figure.0).collect::<Vec<_>>().join(" "), pictures.count())
}

#[test]
fn a_run_on_a_line_has_all_its_pictures() {
    assert_eq!(draw(4, line_frame), ("profiles trajectories steps invariants probes".into(), 5));
}

#[test]
fn a_run_in_the_plane_has_all_its_pictures() {
    let drawn = draw(2, |time| plane_frame(time, |x, y| (6.0 * (x + y - time)).sin()));
    assert_eq!(drawn, ("mesh overview-u field steps invariants probes".into(), 3));
}

#[test]
fn a_run_without_steps_or_relief_is_drawn() {
    assert_eq!(draw(0, line_frame).1, 1);
    for flat in [0.0, 3.0, f64::NAN] {
        assert_eq!(draw(0, |time| plane_frame(time, |_, _| flat)).1, 1);
    }
}

#[test]
fn a_field_has_the_right_colour_in_the_right_place() {
    let sheet = Sheet::new(&plane_frame(0.0, |x, _| x), 0, "u");
    let image = Pixmap::decode_png(&Figure::row([View::field("", &sheet)]).to_png()).unwrap();
    let colour = |x: f64, y: f64| {
        // The axes of a lone panel are 480 pixels square, from (58, 34), at two image pixels to one.
        let pixel = image.pixel((116.0 + 960.0 * x) as u32, (68.0 + 960.0 * (1.0 - y)) as u32).unwrap();
        [pixel.red(), pixel.green(), pixel.blue()]
    };
    for (x, y) in [(0.1, 0.9), (0.4, 0.3), (0.9, 0.1)] {
        let expected = colorous::VIRIDIS.eval_continuous(x).as_array();
        assert!(colour(x, y).iter().zip(expected).all(|(seen, expected)| seen.abs_diff(expected) <= 3));
    }
    assert_eq!(colour(0.8, 0.8), [255; 3], "outside the domain");
}

#[test]
fn names_stay_text() {
    let name = "<b a=\"1\">&,";
    let figure = Figure::row([Chart::new(name, name, name).with(Series::new(name, [[0.0, 1.0]]))]);
    assert!(!figure.to_svg().contains("<b") && figure.to_svg().contains("&lt;b a=&quot;1&quot;&gt;&amp;,"));
    assert_eq!(figure.to_csv(), "panel,series,x,y,value\n1,\"<b a=\"\"1\"\">&,\",0.0,1.0,\n");
}
