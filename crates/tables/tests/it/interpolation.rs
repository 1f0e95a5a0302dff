//! What joins the samples of a table.

use std::fmt::Write;

use proptest::collection::vec;
use proptest::prelude::*;
use undular_tables::{Curve, Surface};

use crate::seeded;

fn curve(knots: &[f64], values: &[f64]) -> Curve {
    let mut text = String::from("x,u\n");
    knots.iter().zip(values).for_each(|(x, u)| writeln!(text, "{x},{u}").unwrap());
    Curve::parse(text.as_bytes(), "x", "u").unwrap()
}

fn grid(x: &[f64], y: &[f64], value: impl Fn(usize, usize) -> f64) -> Surface {
    let mut text = String::from("x,y,u\n");
    for i in 0..x.len() {
        (0..y.len()).for_each(|j| writeln!(text, "{},{},{}", x[i], y[j], value(i, j)).unwrap());
    }
    Surface::parse(text.as_bytes(), "u").unwrap()
}

/// `count + 1` evenly spaced points.
fn across(from: f64, to: f64, count: u32) -> impl Iterator<Item = f64> + Clone {
    (0..=count).map(move |k| from + (to - from) * f64::from(k) / f64::from(count))
}

fn extremes(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    values.into_iter().fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
}

/// Knots whose spacing varies by up to a factor of a million.
fn wild_knots(count: usize) -> impl Strategy<Value = Vec<f64>> {
    vec(-3.0..3.0_f64, count).prop_map(|exponents| {
        let mut x = 0.0;
        let advance = |exponent| {
            x += 10_f64.powf(exponent);
            x
        };
        exponents.into_iter().map(advance).collect()
    })
}

/// Values as people type them, with plateaus, or any values.
fn values(count: usize) -> impl Strategy<Value = Vec<f64>> {
    prop_oneof![vec((0..3).prop_map(f64::from), count), vec(-1.0..1.0, count)]
}

/// Knots from 0 to 1 whose spacing varies by up to a factor of four.
fn jittered(intervals: usize, jitter: &[f64]) -> Vec<f64> {
    let shift = |i: usize| if i.is_multiple_of(intervals) { 0.0 } else { jitter[i % jitter.len()] };
    (0..=intervals).map(|i| (i as f64 + shift(i)) / intervals as f64).collect()
}

#[test]
fn a_typed_shape_keeps_its_height() {
    for (knots, values) in [
        (&[0.0, 2.0, 60.0, 62.0, 100.0][..], &[0.0, 0.1, 0.1, 0.0, 0.0][..]),
        (&[0.0, 2.0, 60.0, 62.0], &[0.0, 0.1, 0.1, 0.0]),
        (&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0], &[0.0, 0.0, 0.1, 0.1, 0.0, 0.0]),
        (&[0.0, 1.0, 50.0], &[0.0, 0.1, 0.0]),
    ] {
        let [low, high] = curve(knots, values).bounds(0.0, knots[knots.len() - 1]);
        assert!(low > -1e-15 && (high - 0.1).abs() < 1e-15, "{knots:?}: {low}, {high}");
    }
    let rounded =
        curve(&[0.0, 1.0, 2.0, 3.0, 60.0, 61.0, 62.0, 63.0], &[0.0, 5.0, 8.0, 10.0, 10.0, 8.0, 5.0, 0.0]);
    assert!(rounded.bounds(0.0, 63.0)[1] < 10.1);
}

#[test]
fn the_crests_of_a_wave_with_ten_samples_a_period_are_not_cut() {
    let knots: Vec<f64> = across(0.0, 20.0, 32).collect();
    let wave = curve(&knots, &Vec::from_iter(knots.iter().map(|x| x.sin())));
    assert!(across(2.0, 18.0, 1000).all(|x| (wave.at(x) - x.sin()).abs() < 1e-3));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_curve_stays_near_the_two_samples_that_it_joins(knots in wild_knots(12), values in values(12)) {
        let curve = curve(&knots, &values);
        let [least, greatest] = extremes(values.iter().copied());
        let slack = (greatest - least) / 8.0 + 1e-12;
        for i in 0..11 {
            let [low, high] = extremes([values[i], values[i + 1]]);
            let [min, max] = extremes(across(knots[i], knots[i + 1], 40).map(|x| curve.at(x)));
            prop_assert!(low - slack <= min && max <= high + slack, "{min} to {max} in interval {i}");
        }
    }

    #[test]
    fn plateaus_between_two_levels_are_flat(knots in wild_knots(12), levels in any::<[bool; 6]>()) {
        let values: Vec<f64> = levels.iter().flat_map(|&level| [f64::from(level); 2]).collect();
        let [low, high] = curve(&knots, &values).bounds(knots[0], knots[11]);
        prop_assert!(low > -1e-12 && high < 1.0 + 1e-12, "{low} to {high}");
    }

    #[test]
    fn bounds_hold_every_value_and_are_reached(
        knots in (2..40_usize).prop_flat_map(wild_knots),
        values in values(40),
        fractions in [0.0..1.0, 0.0..1.0],
    ) {
        let curve = curve(&knots, &values);
        let [first, last] = curve.range();
        let ends = fractions.map(|fraction: f64| first + fraction * (last - first));
        let [from, to] = extremes(ends);
        let dense = knots.windows(2).flat_map(|pair| across(pair[0], pair[1], 300));
        let [min, max] = extremes(dense.map(|x| curve.at(x.clamp(from, to))));
        let [low, high] = curve.bounds(ends[0], ends[1]);
        prop_assert!((-1e-12..1e-4).contains(&(min - low)) && (-1e-12..1e-4).contains(&(high - max)));
    }

    #[test]
    fn smooth_data_are_met_to_fourth_order(phase in 0.0..7.0_f64, jitter in vec(-0.3..0.3, 7)) {
        let wave = |x: f64| (9.0 * x + phase).sin();
        for intervals in [40, 320] {
            let knots = jittered(intervals, &jitter);
            let curve = curve(&knots, &Vec::from_iter(knots.iter().map(|&x| wave(x))));
            let error = extremes(across(0.0, 1.0, 3001).map(|x| (curve.at(x) - wave(x)).abs()))[1];
            prop_assert!(error < 0.15 * (9.0 / intervals as f64).powi(4), "{error} on {intervals}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_grid_stays_near_the_corners_of_each_cell(x in wild_knots(7), y in wild_knots(7), values in values(49)) {
        let surface = grid(&x, &y, |i, j| values[7 * i + j]);
        let [least, greatest] = extremes(values.iter().copied());
        let slack = (greatest - least) / 8.0 + 1e-9;
        for (i, j) in (0..36).map(|cell| (cell / 6, cell % 6)) {
            let [low, high] = extremes([0, 1, 7, 8].map(|corner| values[7 * i + j + corner]));
            let points = across(x[i], x[i + 1], 8).flat_map(|x| across(y[j], y[j + 1], 8).map(move |y| [x, y]));
            let [min, max] = extremes(points.map(|[x, y]| surface.at(x, y)));
            prop_assert!(low - slack <= min && max <= high + slack, "{min} to {max} in cell {i}, {j}");
        }
    }

    #[test]
    fn smooth_data_on_a_grid_are_met_to_fourth_order(phase in 0.0..7.0_f64, jitter in vec(-0.3..0.3, 7)) {
        let wave = |x: f64, y: f64| (4.0 * x + y + phase).sin() + (4.0 * y - 2.0 * x + 2.0 * phase).cos();
        for intervals in [20, 80] {
            let knots = jittered(intervals, &jitter);
            let surface = grid(&knots, &knots, |i, j| wave(knots[i], knots[j]));
            let points = across(0.0, 1.0, 171).flat_map(|x| across(0.0, 1.0, 173).map(move |y| [x, y]));
            let error = extremes(points.map(|[x, y]| (surface.at(x, y) - wave(x, y)).abs()))[1];
            prop_assert!(error < 0.4 * (4.0 / intervals as f64).powi(4), "{error} on {intervals}");
        }
    }
}
