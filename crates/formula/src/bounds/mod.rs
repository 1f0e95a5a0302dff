//! Interval arithmetic: bounds on a formula over a box of its variables.
//!
//! Sampling can miss a narrow pulse, but bounds cannot. They are tight if each variable occurs once. Otherwise
//! they are too wide, by an amount that shrinks with the box. They ignore round-off.

mod special;

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::graph::{Id, Node};
use crate::operation::{Binary, Unary};

/// What a formula can do within a box.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bounds {
    /// No value is less.
    pub low: f64,
    /// No value is greater.
    pub high: f64,
    /// Whether a comparison, `sign`, `floor` or `round` may switch as the chosen variable changes. A switch whose
    /// place depends on another variable that has a range, as that of `x < t` does, is not counted.
    pub may_jump: bool,
}

/// The least and the greatest value.
type Range = [f64; 2];

const ANYTHING: Range = [f64::NEG_INFINITY, f64::INFINITY];
const TRUE: Range = [1.0, 1.0];
const FALSE: Range = [0.0, 0.0];
const UNDECIDED: Range = [0.0, 1.0];

/// The bounds of the last node, with `may_jump` along the variable `along`.
pub(crate) fn bounds(
    nodes: impl ExactSizeIterator<Item = Node> + Clone,
    variables: &[Range],
    along: usize,
) -> Bounds {
    // The ends are kept apart. In pairs they would be written one by one and read as one, which stalls the processor.
    let mut ends = vec![0.0; 2 * nodes.len()];
    let (lows, highs) = ends.split_at_mut(nodes.len());
    let mut has_switch = false;
    for (id, node) in nodes.clone().enumerate() {
        let range_of = |id: Id| [lows[id], highs[id]];
        let (low, high) = match node {
            Node::Constant(bits) => (f64::from_bits(bits), f64::from_bits(bits)),
            Node::Variable(index) => variables[index].into(),
            Node::Unary(operation, a) => unary(operation, range_of(a)).into(),
            Node::Binary(Binary::Multiply, a, b) if a == b => magnitudes(range_of(a)).map(|a| a * a).into(),
            Node::Binary(operation, a, b) => match arithmetic(operation, range_of(a), range_of(b)) {
                Some(ends) => ends,
                None => binary(operation, range_of(a), range_of(b)).into(),
            },
            Node::Select(condition, then, otherwise) => {
                hull(branches(range_of(condition), then, otherwise).into_iter().flat_map(range_of)).into()
            }
        };
        has_switch |= is_switch(node);
        (lows[id], highs[id]) = if low <= high { (low, high) } else { ANYTHING.into() };
    }
    let range_of = |id: Id| [lows[id], highs[id]];
    let [low, high] = range_of(nodes.len() - 1);
    Bounds { low, high, may_jump: has_switch && may_jump(nodes, range_of, along) }
}

/// Those that a condition may take. One alone is given twice.
fn branches(condition: Range, then: Id, otherwise: Id) -> [Id; 2] {
    match condition {
        FALSE => [otherwise; 2],
        range if !contains(range, 0.0) => [then; 2],
        _ => [then, otherwise],
    }
}

/// [`Bounds::may_jump`] of the last node, given the ranges of all.
fn may_jump(nodes: impl Iterator<Item = Node>, range_of: impl Fn(Id) -> Range, along: usize) -> bool {
    struct Known {
        may_jump: bool,
        /// Whether it varies with a variable other than the chosen one.
        is_spread: bool,
    }
    let mut known: Vec<Known> = Vec::new();
    for (id, node) in nodes.enumerate() {
        let range = range_of(id);
        let is_spread = match node {
            Node::Variable(index) => index != along && !is_point(range),
            _ => node.operands().any(|id| known[id].is_spread),
        };
        let inherits = match node {
            Node::Select(condition, then, otherwise) => {
                let taken = branches(range_of(condition), then, otherwise);
                known[condition].may_jump || taken.iter().any(|&id| known[id].may_jump)
            }
            _ => node.operands().any(|id| known[id].may_jump),
        };
        known.push(Known {
            may_jump: inherits || is_switch(node) && !is_point(range) && !is_spread,
            is_spread,
        });
    }
    known.last().is_some_and(|last| last.may_jump)
}

fn is_switch(node: Node) -> bool {
    matches!(
        node,
        Node::Unary(Unary::Sign | Unary::Floor | Unary::Round, _)
            | Node::Binary(Binary::Less | Binary::AtMost | Binary::Equal | Binary::Unequal, ..)
    )
}

fn unary(operation: Unary, a: Range) -> Range {
    use Unary::*;
    // A monotonic function takes its extremes at the ends.
    let at_ends = |range: Range| match is_point(range) {
        true => hull([operation.apply(range[0])]),
        false => hull(range.map(|end| operation.apply(end))),
    };
    let within = |low: f64, high: f64| at_ends(a.map(|end| end.clamp(low, high)));
    match operation {
        Negate | Sign | Floor | Round | Cbrt | Exp | Expm1 | Atan | Sinh | Tanh | Asinh | Erf | Erfc => {
            at_ends(a)
        }
        Sqrt | Ln | Log2 | Log10 => within(0.0, f64::INFINITY),
        Log1p => within(-1.0, f64::INFINITY),
        Acosh => within(1.0, f64::INFINITY),
        Asin | Acos | Atanh => within(-1.0, 1.0),
        Abs | Cosh | Sech => at_ends(magnitudes(a)),
        Sin | Cos => {
            let crest = if operation == Sin { FRAC_PI_2 } else { 0.0 };
            let [low, high] = at_ends(a);
            [
                if meets(a, crest + PI, TAU) { -1.0 } else { low },
                if meets(a, crest, TAU) { 1.0 } else { high },
            ]
        }
        Tan if meets(a, FRAC_PI_2, PI) => ANYTHING,
        Tan => at_ends(a),
        EllipticK | EllipticE => within(f64::MIN, 1.0),
        Gamma | LnGamma => special::gamma(operation, a),
        AiryAi | AiryAiSlope | AiryBi | AiryBiSlope => special::airy(operation, a),
    }
}

/// The commonest operations, written out, unless an infinite end could make them NaN.
#[inline(always)]
fn arithmetic(operation: Binary, a: Range, b: Range) -> Option<(f64, f64)> {
    match operation {
        Binary::Add if is_finite(a) => Some((a[0] + b[0], a[1] + b[1])),
        Binary::Subtract if is_finite(a) => Some((a[0] - b[1], a[1] - b[0])),
        Binary::Multiply if is_finite(a) && is_finite(b) => {
            let [first, second] = [a[0], a[1]].map(|a| ordered(a * b[0], a * b[1]));
            Some((ordered(first.0, second.0).0, ordered(first.1, second.1).1))
        }
        _ => None,
    }
}

/// The lesser and the greater of two numbers.
#[inline(always)]
fn ordered(a: f64, b: f64) -> (f64, f64) {
    (if a < b { a } else { b }, if a > b { a } else { b })
}

/// Any operation. It stays out of the loop, so that the results of [`arithmetic`] stay in registers.
#[inline(never)]
fn binary(operation: Binary, a: Range, b: Range) -> Range {
    use Binary::*;
    // A function that is monotonic in each argument takes its extremes at the corners.
    let at_corners = |a: Range, b: Range| hull(a.into_iter().flat_map(|a| b.map(|b| operation.apply(a, b))));
    match operation {
        _ if is_point(a) && is_point(b) => [operation.apply(a[0], b[0]); 2],
        Add | Subtract | Min | Max | Less | AtMost => at_corners(a, b),
        Multiply | Chain if a == FALSE || b == FALSE => FALSE,
        Multiply | Chain => at_corners(a, b),
        Divide if contains(b, 0.0) => ANYTHING,
        Divide => at_corners(a, b),
        Power if a[0] >= 0.0 => at_corners(a, b),
        Power if is_point(b) && b[0] % 2.0 == 0.0 => at_corners(magnitudes(a), b),
        Power if is_point(b) && b[0] > 0.0 => {
            hull(at_corners(a, b).into_iter().chain([a[1].min(0.0).powf(b[0])]))
        }
        Power => ANYTHING,
        Hypot => at_corners(magnitudes(a), magnitudes(b)),
        // The angle jumps on the negative axis.
        Atan2 if contains(a, 0.0) && b[0] <= 0.0 => [-PI, PI],
        Atan2 => at_corners(a, b),
        Equal | Unequal if a[0] <= b[1] && b[0] <= a[1] => UNDECIDED,
        Equal => FALSE,
        Unequal => TRUE,
        BesselJ | BesselY | BesselI | BesselK if is_point(a) => special::bessel(operation, a[0], b),
        Polygamma if is_point(a) && b[0] > 0.0 => at_corners(a, b),
        Sn | Cn | Dn => special::jacobi(operation, a, b),
        BesselJ | BesselY | BesselI | BesselK | Polygamma => ANYTHING,
    }
}

/// The range of some values. NaN is left out.
fn hull(values: impl IntoIterator<Item = f64>) -> Range {
    let widen = |[low, high]: Range, value: f64| {
        [if value < low { value } else { low }, if value > high { value } else { high }]
    };
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}

/// The range of the absolute value.
fn magnitudes(range: Range) -> Range {
    let [least, most] = hull(range.map(f64::abs));
    [if contains(range, 0.0) { 0.0 } else { least }, most]
}

fn is_finite([low, high]: Range) -> bool {
    low.is_finite() && high.is_finite()
}

fn is_point([low, high]: Range) -> bool {
    low == high
}

fn contains([low, high]: Range, value: f64) -> bool {
    low <= value && value <= high
}

/// Whether a range holds `phase` plus a multiple of `period`.
fn meets([low, high]: Range, phase: f64, period: f64) -> bool {
    ((low - phase) / period).ceil() <= (high - phase) / period
}
