//! Whether an expression jumps, or nearly does. The chain rule would miss a jump, and all that it does.
//!
//! A switch need not make one: `if(u > 0, u^2, 0)` joins its branches. So the places where a switch turns are found,
//! and the expression is evaluated on both sides. The search takes its scales from the expression itself.

use std::ops::RangeInclusive;

use super::probe::{Probe, SETTINGS, has_two_limits};
use super::{Expression, Factor, Variable};

/// The functions whose values jump. `if` jumps through its condition, which has one of these.
const SWITCHES: [&str; 7] = ["<", "<=", "==", "!=", "sign", "floor", "round"];
/// The functions that have no step in them, however their argument is scaled.
const STEPLESS: [&str; 3] = ["sin", "cos", "log"];
/// The functions that can make a jump of a quotient: by taking the sign off a zero, or by bounding a pole.
const FOLDS: [&str; 9] = ["abs", "hypot", "min", "max", "atan", "tanh", "erf", "erfc", "exp"];
/// Such a jump is looked for at the zeros of this many parts, the innermost first.
const MOST_LEVELS: usize = 32;
/// A step of such a width and at most such a height, as `tanh(u)` is, has not been made steep. It is left to the chain
/// rule, which needs no further field and so allows every form and integrator.
const GENTLE: RangeInclusive<f64> = 1.0..=4.0;
/// A step changes by less than this share of its height...
const LEVEL: f64 = 1e-3;
/// ...over one part in this many of the probe's values at either end, which are some powers of ten.
const MARGIN: usize = 16;
/// More factors than this are all taken to be steep, which is never wrong, and bounds the work.
const MOST_PROBED: usize = 1000;

impl Factor {
    fn reads_field(&self) -> bool {
        self.holds(&|own| matches!(own, Self::Field(_)))
    }

    pub fn is_switch(&self) -> bool {
        matches!(self, Self::Call(name, _) if SWITCHES.contains(name))
    }
}

impl Expression {
    /// A part that makes it jump as a variable changes.
    pub(super) fn jump(&self, by: Variable) -> Option<Self> {
        self.jumping_switch(by).or_else(|| self.jumping_quotient(by))
    }

    fn jumping_switch(&self, by: Variable) -> Option<Self> {
        let switches = self.collect(|own| (own.is_switch() && own.varies_with(by)).then(|| own.clone()));
        let probe = (!switches.is_empty()).then(|| Probe::new(self))?;
        let jumps = |switch: &Factor| match switch {
            _ if !switch.reads_field() => true,
            // These differ at single points only.
            Factor::Call("==" | "!=", _) => false,
            Factor::Call("sign", level) => !probe.is_continuous_across(&level[0]),
            Factor::Call("<" | "<=", sides) => {
                !probe.is_continuous_across(&(sides[0].clone() - sides[1].clone()))
            }
            _ => true,
        };
        switches.into_iter().find(jumps).map(Self::from)
    }

    /// Whether a term may jump without a switch, as `u/abs(u)`, `atan(1/u)` and `atan2(u, -1)` do. A rational function has
    /// only poles.
    fn may_jump_at_a_zero(&self) -> bool {
        let (mut has_quotient, mut has_fold, mut has_cut) = (false, false, false);
        self.visit(&mut |factor, exponent| {
            let name = if let Factor::Call(name, _) = factor { name } else { "" };
            has_quotient |= exponent < 0.0;
            has_fold |= FOLDS.contains(&name) || exponent.fract() != 0.0 && !factor.inner().is_empty();
            has_cut |= name == "atan2";
        });
        has_quotient && has_fold || has_cut
    }

    /// Such a term, if it does jump as a variable changes, at a zero of one of its parts.
    fn jumping_quotient(&self, by: Variable) -> Option<Self> {
        let varies = |part: &Self| part.holds(&|factor| factor.varies_with(by));
        let (suspects, _) = self.partition(|term| term.may_jump_at_a_zero() && varies(term));
        let probe = (!suspects.is_zero()).then(|| Probe::new(&suspects))?;
        let mut levels: Vec<(Self, Self)> = Vec::new();
        for term in suspects.summands() {
            term.visit(&mut |factor, _| {
                let leaf = factor.inner().is_empty().then(|| Self::from(factor.clone()));
                for level in leaf.iter().chain(factor.inner()) {
                    if levels.len() < MOST_LEVELS
                        && varies(level)
                        && levels.iter().all(|(known, _)| known != level)
                    {
                        levels.push((level.clone(), term.clone()));
                    }
                }
            });
        }
        let jumps = |level: &Self| probe.across(level, 0..probe.leaves.len(), has_two_limits).contains(&true);
        levels.into_iter().find(|(level, _)| jumps(level)).map(|(_, term)| term)
    }

    /// Whether a term has a switch on a field, or a jump without one.
    pub fn switches_with_a_field(&self) -> bool {
        self.holds(&|own| own.is_switch() && own.reads_field())
            || self.derivatives().into_iter().any(|own| self.jumping_quotient(Variable::Field(own)).is_some())
    }

    /// The terms without a derivative that have a steep step in some field, as `tanh(u / 0.01)` has. A step may lie
    /// between two points of the quadrature, and is then lost from a slope.
    pub fn steep_terms(&self) -> Self {
        let may_step = |own: &Factor| {
            matches!(own, Factor::Call(name, _) if !STEPLESS.contains(name) && !own.is_switch())
                && own.reads_field()
        };
        let (curved, _) = self.partition(|term| {
            let mut is_curved = false;
            term.visit(&mut |own, exponent| {
                is_curved |= may_step(own) || exponent < 0.0 && own.reads_field()
            });
            is_curved && !term.reads_derivative()
        });
        if curved.size() > MOST_PROBED || curved.len() > 1 && curved.is_steep_step() {
            return curved;
        }
        let has_step = |term: &Self| {
            term.is_steep_step()
                || term.holds(&|own| may_step(own) && Self::from(own.clone()).is_steep_step())
        };
        curved.partition(has_step).0
    }

    /// Whether it goes from one level to another with some field, and its height or its width is far from 1.
    fn is_steep_step(&self) -> bool {
        let probe = Probe::new(self);
        let Some(formula) = &probe.formula else { return false };
        probe.fields().any(|field| {
            let (grid, mut point) = (probe.grid(field), probe.point(SETTINGS[0]));
            let [values, slopes] = [formula, &formula.derivative(field)].map(|own| {
                let at = |&value: &f64| {
                    point[field] = value;
                    own.value(&point)
                };
                Vec::from_iter(grid.iter().map(at).filter(|own| !own.is_nan()))
            });
            let [first, .., last] = values[..] else { return false };
            let (height, margin) = ((last - first).abs(), values.len() / MARGIN);
            let steepest = slopes.iter().fold(0.0, |most: f64, own| most.max(own.abs()));
            values.iter().all(|value| (value - first).abs() < 2.0 * height)
                && (values[margin] - first).abs().max((values[values.len() - 1 - margin] - last).abs())
                    < LEVEL * height
                && !(GENTLE.contains(&(height / steepest)) && height <= *GENTLE.end())
        })
    }
}
