//! Records as gauges, loggers and spreadsheets write them. Each sound one holds u = 0.02 t, from t = 0 to 5.

use proptest::prelude::*;
use undular_io::case::Document;
use undular_tables::{Curve, Overview, Reading, Selection};

use crate::{damaged, seeded};

/// From the keys beside `file`, under `key`.
pub fn selection(key: &str, keys: &str) -> Result<Selection, String> {
    let case = format!("pde.name = 'a'\ndomain.file = 'b'\ntime.end = 1\n{key} = {{ file = 'c', {keys} }}");
    let document = Document::parse("case", case.replace(",  }", " }").as_bytes()).unwrap();
    document.case(&[]).map(|case| case.tables[key].clone()).map_err(|error| error.to_string())
}

/// For a run that ends at t = 4.
fn record(text: &str, keys: &str) -> Result<Reading<Curve>, String> {
    Curve::record(text.as_bytes(), &selection("boundary.left.u", keys)?, [0.0, 4.0])
        .map_err(|error| error.to_string())
}

/// A header, and a row for each t from 0 to 5 with its u.
fn table(header: &str, row: impl Fn(u32, f64) -> String) -> String {
    (0..=5).fold(format!("{header}\n"), |text, t| text + &row(t, f64::from(t) / 50.0) + "\n")
}

fn plain() -> String {
    table("t,u", |t, u| format!("{t},{u}"))
}

/// Asserts the values, and returns the warnings.
#[track_caller]
fn read(text: &str, keys: &str) -> String {
    let reading = record(text, keys).unwrap_or_else(|error| panic!("{text}{keys}: {error}"));
    for t in [0.0, 0.3, 2.0, 3.0, 4.0] {
        let value = reading.function.at(t);
        assert!((value - 0.02 * t).abs() < 1e-12, "{text}{keys}: {value} at {t}");
    }
    reading.warnings.join("\n")
}

#[track_caller]
fn assert_refused(text: &str, keys: &str, cause: &str) {
    let message = record(text, keys).err().unwrap_or_else(|| panic!("{text}{keys} was read"));
    assert!(message.contains(cause), "{text}{keys}: {message}");
}

#[test]
fn names_with_spaces_find_their_columns() {
    let wide = |t: u32, u: f64| format!("{t:>10.4}{:>16.4}{u:>7.2}{:>7.2}", 7.0, -u);
    for header in [
        "time   paddle position   gauge1   gauge2",
        "time \"paddle position\" gauge1 gauge2",
        "time\tpaddle position\tgauge1\tgauge2",
        "      time paddle position gauge1 gauge2",
        "# time (s)  paddle position (m)  gauge1 (m above bed)  gauge2 (m)",
        "% time, paddle position, gauge1, gauge2",
    ] {
        assert_eq!(read(&table(header, wide), "column = 'gauge1'"), "");
    }
    let unaligned = table("time paddle position gauge1 gauge2", |t, u| format!("{t} 7 {u} 9"));
    assert_refused(&unaligned, "column = 'gauge1'", "line 1: these 5 names");
    assert_eq!(read(&unaligned, "column = 3"), "");
    assert_eq!(read(&table("t u paddle position", |t, u| format!("{t} {u} 7")), ""), "");
    let tabbed = table("time(s)     water surface(m)", |t, u| format!("{t}\t{u:E}"));
    assert_eq!(read(&tabbed, "column = 'water surface'"), "");
}

#[test]
fn doubled_tabs_are_told_from_empty_cells() {
    let padded = |t: u32, u| format!("{t}{}7\t{u}", if t < 3 { "\t\t" } else { "\t" });
    for text in [
        table("time\t\ta\tu\tb", |t, u| format!("{t}\t7\t{u}\t9")),
        table("time\ta\tu\tb", |t, u| format!("{t}\t\t7\t{u}\t9")),
        table("time\ta\tu", padded),
        table("time\t\tu\tb", |t, u| format!("{t}\t\t{u}\t9")),
        table("time\ta\tu\tb", |t, u| format!("{t}\t\t{u}\t9")),
        table("\tt\ta\tu", |t, u| format!("{}\t{t}\t{}\t{u}", t + 10, if t == 2 { "" } else { "7" })),
    ] {
        assert_eq!(read(&text, ""), "");
    }
    assert_eq!(read(&table("", padded), "column = 3"), "");
    assert_refused(&table("time\ta\tu", padded).replace("\t\t7\t0.04", "\t\t0.04"), "", "line 4");
    assert_refused(&table("time\t\tu\tb", |t, u| format!("{t}\t{u}\t\t9")), "", "line 2");
}

#[test]
fn a_blank_cell_of_fixed_width_is_a_gap_in_its_own_column() {
    let text = table("time     a     u     b", |t, u| format!("{t:>4}{:>6.2}{u:>6.2}{:>6.2}", 7.0, -9.0));
    assert!(read(&text.replace("0.04", "    "), "").contains("1 gap was bridged, from t = 1 to 3 (line 4)"));
    assert_eq!(read(&text.replace("7.00  0.04", "      0.04"), ""), "");
    let mostly_blank = text.replacen("7.00", "    ", 4);
    assert_eq!(read(&mostly_blank, ""), "");
    assert_eq!(read(&text.replace("7.00", "    "), ""), "");
    assert_refused(
        &table("t u b", |t, u| format!("{t} {u:.2} 9.00")).replace(" 0.04", ""),
        "",
        "line 4: the row has 2 cells",
    );
}

#[test]
fn headers_and_numbers_as_programs_write_them() {
    let fortran = |t: u32, u: f64| format!("{:.3E} {u:.3E}", f64::from(t)).replace('E', "D");
    let commas = |t, u| format!("{t},7,{u}");
    for (text, keys) in [
        (table("t u", fortran), ""),
        (table("t u b", |t, u| format!("{t}.0E+00{:.2E}-0.1-103", -u)), "scale = -1"),
        (table("% exported\n% t,a,u", commas), ""),
        (table("! columns: t a u", |t, u| format!("{t} 7 {u} ! checked")), ""),
        (table("VARIABLES = \"t\", \"a\", \"u\"\nZONE I=6", |t, u| format!("{t} 7 {u}")), ""),
        (table("Run 7\n3,100\nLatitude,47.6\nt,a,u\ns,m,m\nposition,3.04,9.44", commas), ""),
        (table("time,gauge,gauge\n,west,east\n[s],[m],[m]", commas), "column = 'east'"),
        (table("time,1,2", commas), "column = '2'"),
        (table("time_s,a,u_m", commas), ""),
        (table("Zeit,a,Pegel", commas), "time = 'Zeit', column = 3"),
        (table("Flume test of March", commas), "column = 3"),
        (table("", |t, u| format!("{u};{t}").replace('.', ",")), "time = 2, column = 1"),
        (table("t u note", |t, u| format!("{t} {u}{}", if t == 1 { " paddle stuck" } else { "" })), ""),
        (table("t u", |t, u| format!("{t}.0 {u}").replace('.', ",")), ""),
        (table(&("Depth 0.8\nGauges,2\n".repeat(20) + "t,u"), |t, u| format!("{t},{u}")), ""),
        (table(&("# a note\n".repeat(3000) + "t,u"), |t, u| format!("{t},{u}")), ""),
        (
            table("agency\tsite\tt\tu\n5s\t15s\t20d\t14n", |t, u| format!("US\t0123\t{t}\t{u}")),
            "start = 'first'",
        ),
        (table("1 2 3\nflag t u", |t, u| format!("{} {t} {u}", if t == 2 { "0" } else { "?" })), ""),
        (table("% t u\n12\nRun 3\nu\tt", |t, u| format!("{u}\t{t}")), ""),
        (table("id t u", |t, u| format!("north {t} {u}")), ""),
        (plain().replace("3,", "t,u\n3,") + "Total,0.3\nEnd of record\n", ""),
        (
            table("t,u", |t, u| format!("{},{}", 10.0 + f64::from(t) * 2.0, 100.0 * u + 80.0)),
            "start = 10, time_scale = 0.5, scale = 0.01, offset = -0.8",
        ),
    ] {
        assert_eq!(read(&text, keys), "");
    }
    assert!(read(&table("Zeit,u", |t, u| format!("{t},{u}")), "").contains("'Zeit' is taken for t"));
}

#[test]
fn a_column_is_never_guessed() {
    let commas = |t, u| format!("{t},7,{u}");
    for (text, keys, cause) in [
        (table("", commas), "", "column = N"),
        (table("t,a,b", commas), "", "1 't', 2 'a', 3 'b'"),
        (table("step,elapsed,u", commas), "", "time = \"NAME\""),
        (table("t,a,u", commas), "column = 4", "there are 3 columns"),
        (table("t,a,u", commas), "column = 1", "used twice"),
        (table("x,u", |t, u| format!("{t},{u}")), "", "no column is called 'time'"),
        (table("# level time", |t, u| format!("{u} {t}")), "", "no column is called 'u'"),
        (plain(), "column = 0", "from 1"),
        (plain(), "start = '01/03/2024'", "2024-03-01"),
        (plain(), "start = '2024-03-01'", "plain numbers"),
    ] {
        assert_refused(&text, keys, cause);
    }
    assert!(selection("initial.u", "start = 1").unwrap_err().contains("record in time"));
}

#[test]
fn timestamps_become_seconds() {
    // The record runs over the end of a leap day.
    let stamp = |t: u32, before: &str, after: &str| match t {
        0 | 1 => format!("{before}23:59:5{}", 8 + t),
        _ => format!("{after}00:00:0{}", t - 2),
    };
    for (header, before, after, between) in [
        ("Date Time, u", "2024-02-29 ", "2024-03-01 ", ","),
        ("when,u", "2024-02-29T", "2024-03-01T", "Z,"),
        ("\"Date\",\"Time (GMT)\",\"u\"", "2024/02/29,", "2024/03/01,", ","),
        ("Datum;Zeit;u", "29.02.2024;", "01.03.2024;", ";"),
        ("date time u", "02/29/2024 ", "03/01/2024 ", " "),
        ("timestamp u", "29/02/2024 ", "01/03/2024 ", " "),
        ("t,u", "29-Feb-2024 ", "1-Mar-2024 ", ".000+01:00,"),
        ("", "2024-02-29 ", "2024-03-01 ", " "),
    ] {
        let text = table(header, |t, u| format!("{}{between}{u}", stamp(t, before, after)));
        for start in ["start = 'first'", "start = '2024-02-29 23:59:58'", "start = 2024-02-29T23:59:58"] {
            assert_eq!(read(&text, start), "");
        }
        assert_refused(&text, "", "start = \"first\"");
    }
    let first = "start = 'first'";
    assert!(read(&table("t,u", |t, u| format!("{},{u}", stamp(t, "", ""))), first).contains("next day"));
    assert_eq!(read(&table("t,u", |t, u| format!("00:0{t}.0,{u}")), ""), "");
    let compact = table("t,u", |t, u| format!("{},{u}", stamp(t, "20240229", "20240301").replace(':', "")));
    assert_eq!(read(&compact, first), "");
    let noon = |t| if t < 2 { format!("11:59:5{} AM", 8 + t) } else { format!("12:00:0{} PM", t - 2) };
    assert_eq!(read(&table("date time u", |t, u| format!("3/1/2024 {} {u}", noon(t))), first), "");
    let zoned = table("t,u", |t, u| format!("2024-03-01T0{0}:00:0{t}+0{0}:00,{u}", t % 2));
    assert_eq!(read(&zoned, "start = '2024-02-29T19:00:00-05:00'"), "");

    let daily = table("date,u", |t, u| format!("0{}/03/2024,{u}", t + 1));
    assert_refused(&daily, first, "line 2: dates such as '01/03/2024'");
    assert_eq!(read(&daily, "start = 'first', date_order = 'dmy', time_scale = '1 / 86400'"), "");
}

#[test]
fn a_buoy_s_record_has_its_time_in_parts_and_the_newest_row_first() {
    let rows = |t: u32, _| format!("2024 03 01 00 00 {:02} 1 {:8.3}", 5 - t, 4718.1 - f64::from(t) / 50.0);
    let text = table("#YY  MM DD hh mm ss T   HEIGHT\n#yr  mo dy hr mn  s -        m", rows);
    let keys = "start = 'first', offset = -4718";
    assert_eq!(read(&text, &format!("{keys}, column = 'HEIGHT'")), "");
    assert_eq!(read(&table("", rows), &format!("{keys}, column = 8, time = [1, 2, 3, 4, 5, 6]")), "");
    assert!(read(&text.replace("4718.040", "      MM"), &format!("{keys}, column = 8")).starts_with("1 gap"));
    assert!(
        read(&text.replace("4718.040", "9999.000"), &format!("{keys}, column = 8")).contains("9999 is far")
    );

    let overview = Overview::of(text.as_bytes()).unwrap();
    assert_eq!(overview.layout, "a table of 6 rows from line 3, with blanks between cells");
    let height = &overview.columns[7];
    assert_eq!((height.names.join(" "), height.range), ("HEIGHT m".into(), Some([4718.0, 4718.1])));
    assert!(overview.notes[0].ends_with("to 2024 03 01 00 00 05, which is 5 s"), "{:?}", overview.notes);
}

#[test]
fn gaps_are_bridged_and_counted() {
    for (mark, keys) in
        [("", ""), ("NaN", ""), ("#N/A", ""), ("-999.0", "missing = -999"), ("err", "missing = [7, 'ERR']")]
    {
        let one = plain().replace("0.02", mark);
        assert_eq!(read(&one, keys), "1 gap was bridged, from t = 0 to 2 (line 3)");
        let two = one.replace("0.06", mark).replace("0.08", mark);
        assert_eq!(read(&two, keys), "2 gaps were bridged, the longest from t = 2 to 5 (line 5)");
    }
    assert_refused(&plain().replace("0.02", "err"), "", "line 3: column u: 'err'");
    assert_refused(&plain().replace("0,0\n", "0,\n"), "", "Line 2 has no usable value");
    let logged = (0..=20)
        .filter(|&k| k != 6)
        .map(|k| format!("2024-03-01 00:00:{},{}\n", f64::from(k) / 4.0, f64::from(k) / 200.0));
    assert_eq!(
        read(&logged.collect::<String>(), "start = 'first'"),
        "1 gap was bridged, from t = 1.25 to 1.75"
    );
}

#[test]
fn a_fill_value_gets_a_warning_unless_it_is_among_its_like() {
    let filled = plain().replace("0.04", "-999");
    assert!(read(&filled, "").starts_with("line 4: -999 is far from the other values"));
    assert_eq!(record(&filled, "missing = []").unwrap().function.at(2.0), -999.0);
    for text in ["t,u\n0,950\n2,999\n4,1010\n", "t,u\n0,0\n2,999\n4,999\n"] {
        let reading = record(text, "").unwrap();
        assert_eq!((reading.function.at(2.0), reading.warnings.len()), (999.0, 0));
    }
    assert!(record("t,u\n0,99.00\n4,99.00\n", "").unwrap().warnings[0].contains("every value is 99"));
}

#[test]
fn only_rows_in_the_run_can_be_refused() {
    for bad in
        ["{t},oops", "{t},1,2,3", "{t},\"1,5\"", "{t}x,1", "{t},1\n{t},2", "{t},1e400", "sensor restarted"]
    {
        let with =
            |after: &str, t: &str| plain().replacen(after, &format!("{after}{}\n", bad.replace("{t}", t)), 1);
        assert_eq!(read(&(with("5,0.1\n", "6") + "7,0.14\n"), ""), "");
        assert_eq!(read(&with("t,u\n", "-1"), ""), "");
        assert_refused(&with("2,0.04\n", "2.5"), "", "line ");
    }
    assert_eq!(read(&(plain() + "6,-999\n7,0.14\n"), ""), "");
    for first in ["0.O,0\n", "NaN,0\n", ",0\n", "#REF!,0\n"] {
        assert_refused(&plain().replace("0,0\n", first), "start = 'first'", "line 2");
    }
    assert_refused(&plain().replace("0,0\n", ""), "", "start =");
    assert_refused(
        &plain().replace("t,u\n0,0\n", "0,NaN\n"),
        "start = 'first'",
        "Line 1 has no usable value",
    );
}

#[test]
fn a_clock_that_goes_back_gets_a_warning() {
    let rows = [0.0, 0.5, 1.0, 1.5, 2.0, 0.25, 2.5, 3.0, 3.5, 4.0].map(|t| format!("{t} {}\n", t / 50.0));
    assert!(read(&rows.concat(), "").starts_with("line 6: the time is out of order"));
}

#[test]
fn a_profile_may_be_joined_by_straight_lines() {
    let keys = selection("initial.u", "x = 'chainage', column = 'bed', interpolation = 'linear'").unwrap();
    let bed = Curve::profile(b"id,bed,chainage\n1,0.8,0\n2,0.8,10\n3,0.2,22\n4,0.2,26", &keys, [0.0, 26.0])
        .unwrap()
        .function;
    assert!((bed.at(13.0) - 0.65).abs() < 1e-15);
    assert_eq!(bed.bounds(0.0, 26.0), [0.2, 0.8]);
}

proptest! {
    #![proptest_config(seeded(400))]

    /// Whatever the names and the layout, and with one cell blank, the result is right or a refusal.
    #[test]
    fn the_wrong_column_is_never_read(
        names in proptest::sample::subsequence(vec!["paddle position", "b", "wave gauge 2", "p (Pa)"], 1..4),
        place in any::<proptest::sample::Index>(),
        separator in proptest::sample::select(&[" ", "   ", "\t", "\t\t", ",", "; "][..]),
        width in proptest::sample::select(&[0, 16][..]),
        blank in proptest::option::of((1..4_u32, any::<proptest::sample::Index>())),
    ) {
        let place = place.index(names.len() + 1);
        let line = |first: String, mut cells: Vec<String>, own: String| {
            cells.insert(place, own);
            cells.insert(0, first);
            cells
        };
        let join = |cells: Vec<String>| Vec::from_iter(cells.iter().map(|cell| format!("{cell:>width$}"))).join(separator);
        let header = join(line("time".into(), names.iter().map(|name| name.to_string()).collect(), "u".into()));
        let text = table(&header, |t, u| {
            let mut cells = line(format!("{t}.00"), vec!["7.00".into(); names.len()], format!("{u:.2}"));
            if let Some((_, column)) = blank.filter(|&(row, _)| row == t) {
                cells[1 + column.index(names.len() + 1)].clear();
            }
            join(cells)
        });
        match record(&text, "") {
            Ok(_) => _ = read(&text, ""),
            Err(message) => prop_assert!(message.starts_with("line ") && (width == 0 || separator == "\t\t"), "{text}{message}"),
        }
    }

    #[test]
    fn a_damaged_record_gives_an_error_or_numbers(
        bytes in prop_oneof![
            damaged(table("#date  time   u", |t, u| format!("01/03/24 00:00:0{t}  {u:.2}")).into()),
            damaged(table("t\t\tu", |t, u| format!("{t}\t{u}")).into()),
        ]
    ) {
        let selection = selection("boundary.left.u", "start = 'first'").unwrap();
        if let Ok(reading) = Curve::record(&bytes, &selection, [0.0, 4.0]) {
            prop_assert!(reading.function.bounds(0.0, 4.0).iter().all(|value| value.is_finite()));
            prop_assert!(Overview::of(&bytes).is_ok());
        }
    }
}
