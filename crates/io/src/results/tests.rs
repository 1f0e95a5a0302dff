use std::collections::BTreeMap;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::*;

const STEPS: usize = 1000;

fn layout() -> Layout {
    let mut layout = Layout::new("test", vec!["u".into(), "a,\"b\"".into()], 1.0);
    layout.invariants = vec!["mass".into()];
    layout.probes = vec![vec![0.5]];
    layout.formats = Format::ALL.to_vec();
    layout
}

fn step(index: usize) -> Step {
    let time = index as f64 / STEPS as f64;
    let (invariants, probes) = (vec![1.0 / 3.0 + time], vec![vec![time.sin(), -1e-300]]);
    Step { time, size: 1e-3, rejected: index % 3, min_element_size: 0.1, invariants, probes }
}

/// Two quadratic elements whose shared vertex moves.
fn frame(index: usize) -> Frame {
    let time = step(index).time;
    let middle = 0.25 + time / 2.0;
    let points = vec![0.0, middle, 1.0, middle / 2.0, (middle + 1.0) / 2.0];
    let values = vec![points.iter().map(|x| x * x).collect(), vec![time; 5]];
    Frame { time, dim: 1, degree: 2, vertex_count: 3, points, cells: vec![0, 1, 3, 1, 2, 4], values }
}

fn record(writer: &mut Writer, indices: Range<usize>) {
    for index in indices {
        writer.record(&step(index), index % 250 == 0, || frame(index)).unwrap();
    }
}

fn unbroken_run() -> tempfile::TempDir {
    let dir = tempfile::tempdir().unwrap();
    let mut writer = Writer::create(dir.path(), &layout()).unwrap();
    record(&mut writer, 0..STEPS + 1);
    writer.finish(&Summary::new("test"), &frame(STEPS)).unwrap();
    dir
}

fn contents(dir: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let entries = [dir.to_owned(), dir.join("frames")].into_iter().filter_map(|dir| fs::read_dir(dir).ok());
    let files = entries.flatten().map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
    files.map(|path| (path.strip_prefix(dir).unwrap().to_owned(), fs::read(path).unwrap())).collect()
}

fn edit(path: PathBuf, change: impl FnOnce(&mut Vec<u8>)) {
    let mut bytes = fs::read(&path).unwrap();
    change(&mut bytes);
    fs::write(path, bytes).unwrap();
}

#[test]
fn a_run_reads_back_bit_for_bit_with_a_bounded_number_of_snapshots() {
    let dir = unbroken_run();
    let mut reader = Reader::open(dir.path()).unwrap();
    assert_eq!(reader.layout(), &layout());
    assert_eq!(reader.history().unwrap(), (0..=STEPS).map(step).collect::<Vec<_>>());
    assert!((150..=205).contains(&reader.times().len()));
    let outputs = reader.outputs().to_vec();
    let frames: Vec<Frame> = outputs.into_iter().map(|index| reader.frame(index).unwrap()).collect();
    assert_eq!(frames, [0, 250, 500, 750, 1000].map(frame));
}

#[test]
fn csv_runs_from_left_to_right_and_quotes_names() {
    let text = fs::read_to_string(unbroken_run().path().join("solution.csv")).unwrap();
    let lines: Vec<&str> = text.lines().collect();
    assert_eq!(lines[..4], ["x,u,\"a,\"\"b\"\"\"", "0.0,0.0,1.0", "0.375,0.140625,1.0", "0.75,0.5625,1.0"]);
}

#[test]
fn a_reopened_folder_ends_with_the_bytes_of_an_unbroken_one() {
    let expected = contents(unbroken_run().path());
    for (checkpoint, stop, is_killed) in [(1, 2, true), (251, 777, true), (333, 333, false), (3, 603, false)]
    {
        let dir = tempfile::tempdir().unwrap();
        let mut writer = Writer::create(dir.path(), &layout()).unwrap();
        record(&mut writer, 0..checkpoint);
        let position = writer.position().unwrap();
        record(&mut writer, checkpoint..stop);
        if is_killed {
            drop(writer);
            fs::write(dir.path().join("frames/.00009.vtu.77.partial"), "half").unwrap();
        } else {
            writer.finish(&Summary::new("interrupted"), &frame(stop - 1)).unwrap();
        }
        let mut writer = Writer::reopen(dir.path(), &position).unwrap();
        assert!(!dir.path().join("summary.json").exists());
        record(&mut writer, checkpoint..STEPS + 1);
        writer.finish(&Summary::new("test"), &frame(STEPS)).unwrap();
        assert!(contents(dir.path()) == expected, "checkpoint {checkpoint}");
    }
}

#[test]
fn half_written_records_are_skipped() {
    let dir = unbroken_run();
    let states = Reader::open(dir.path()).unwrap().times().len();
    for name in ["states.bin", "history.csv"] {
        edit(dir.path().join(name), |bytes| bytes.truncate(bytes.len() - 3));
    }
    let reader = Reader::open(dir.path()).unwrap();
    assert_eq!((reader.times().len(), reader.history().unwrap().len()), (states - 1, STEPS));
}

#[test]
fn damage_and_later_formats_are_named() {
    let dir = unbroken_run();
    let states = dir.path().join("states.bin");
    let whole = fs::read(&states).unwrap();
    // The top byte of each word in the header: magic, format, sizes and cells.
    for at in (3..60).step_by(4) {
        edit(states.clone(), |bytes| bytes[at] = 0xff);
        let message = Reader::open(dir.path()).unwrap_err().to_string();
        assert!(message.contains(if at == 11 { "update undular" } else { "states.bin is damaged" }));
        fs::write(&states, &whole).unwrap();
    }
    fs::write(dir.path().join("summary.json"), r#"{"format": 2}"#).unwrap();
    assert!(matches!(Summary::read(dir.path()), Err(ResultsError::Newer { format: 2, .. })));
    assert!(matches!(Reader::open(&dir.path().join("frames")), Err(ResultsError::NoResults(_))));
}

#[test]
fn a_summary_with_no_number_reads_back() {
    let dir = tempfile::tempdir().unwrap();
    let mut summary = Summary::new("rlw");
    summary.status = Status::Failed;
    summary.invariants.insert("energy".into(), Invariant { initial: 0.1, last: f64::INFINITY });
    summary.write(dir.path()).unwrap();
    assert!(summary.to_json().contains(r#""final": null"#));
    let read = Summary::read(dir.path()).unwrap();
    assert!(read.status == Status::Failed && read.invariants["energy"].last.is_nan());
}

#[test]
fn clearing_leaves_the_users_files() {
    let dir = unbroken_run();
    let mine = ["frames/notes.csv", "notes.txt"].map(PathBuf::from);
    mine.iter().for_each(|name| fs::write(dir.path().join(name), "mine").unwrap());
    clear(dir.path()).unwrap();
    assert_eq!(contents(dir.path()).into_keys().collect::<Vec<_>>(), mine);
}

/// Recovers a run whose first frame has had `from` replaced. Gives the files that were mended, and whether the
/// replacement is still there.
fn recover_with_replaced(from: &str, to: &str) -> (Vec<String>, bool) {
    let dir = tempfile::tempdir().unwrap();
    let mut writer = Writer::create(dir.path(), &layout()).unwrap();
    let mut first = frame(0);
    first.values[1] = vec![0.0, 2.5e-5, 1e16, 1.0, 1.0];
    writer.record(&step(0), true, || first).unwrap();
    let position = writer.position().unwrap();
    let path = dir.path().join("frames/00000.csv");
    let text = fs::read_to_string(&path).unwrap();
    assert!(text.contains(from), "{from} is not in {text}");
    let replaced = text.replacen(from, to, 1);
    fs::write(&path, &replaced).unwrap();
    let (_, mended) = Writer::recover(dir.path(), &layout(), &position).unwrap();
    (mended, fs::read_to_string(&path).unwrap() == replaced)
}

#[test]
fn a_frame_whose_numbers_are_spelled_differently_is_sound() {
    for (from, to) in [("0.000025", "2.5e-5"), ("1e16", "10000000000000000"), ("1.0,", "1,")] {
        assert_eq!(recover_with_replaced(from, to), (vec![], true), "{to}");
    }
}

#[test]
fn a_frame_with_any_other_change_is_written_again() {
    let changes = [
        ("0.000025", "2.5000000000000005e-5"),
        ("0.0,", "-0.0,"),
        ("0.000025\n", "0.000025,"),
        ("1e16\n", "1e16"),
        ("1e16\n", "1e160"),
        ("1e16\n", "1e16\n1,1,1\n"),
        ("x,u", "x,v"),
    ];
    for (from, to) in changes {
        assert_eq!(recover_with_replaced(from, to), (vec!["frames/00000.csv".to_owned()], false), "{to}");
    }
}
