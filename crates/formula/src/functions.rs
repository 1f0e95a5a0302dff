//! The functions that a formula can call.

use crate::graph::{Graph, Id};
use crate::operation::{Binary, Unary};

#[derive(Clone, Copy)]
pub(crate) enum Function {
    Of(Unary),
    ReciprocalOf(Unary),
    Pair(Binary),
    /// Two or more arguments.
    Fold(Binary),
    Ceil,
    Mod,
    If,
}

use Function::{Fold, Of, Pair, ReciprocalOf};

pub(crate) const FUNCTIONS: &[(&str, Function)] = &[
    ("sin", Of(Unary::Sin)),
    ("cos", Of(Unary::Cos)),
    ("tan", Of(Unary::Tan)),
    ("sinh", Of(Unary::Sinh)),
    ("cosh", Of(Unary::Cosh)),
    ("tanh", Of(Unary::Tanh)),
    ("sech", Of(Unary::Sech)),
    ("csch", ReciprocalOf(Unary::Sinh)),
    ("coth", ReciprocalOf(Unary::Tanh)),
    ("sec", ReciprocalOf(Unary::Cos)),
    ("csc", ReciprocalOf(Unary::Sin)),
    ("cot", ReciprocalOf(Unary::Tan)),
    ("asin", Of(Unary::Asin)),
    ("acos", Of(Unary::Acos)),
    ("atan", Of(Unary::Atan)),
    ("atan2", Pair(Binary::Atan2)),
    ("asinh", Of(Unary::Asinh)),
    ("acosh", Of(Unary::Acosh)),
    ("atanh", Of(Unary::Atanh)),
    ("exp", Of(Unary::Exp)),
    ("expm1", Of(Unary::Expm1)),
    ("log", Of(Unary::Ln)),
    ("ln", Of(Unary::Ln)),
    ("log1p", Of(Unary::Log1p)),
    ("log2", Of(Unary::Log2)),
    ("log10", Of(Unary::Log10)),
    ("sqrt", Of(Unary::Sqrt)),
    ("cbrt", Of(Unary::Cbrt)),
    ("pow", Pair(Binary::Power)),
    ("hypot", Pair(Binary::Hypot)),
    ("erf", Of(Unary::Erf)),
    ("erfc", Of(Unary::Erfc)),
    ("abs", Of(Unary::Abs)),
    ("sign", Of(Unary::Sign)),
    ("floor", Of(Unary::Floor)),
    ("ceil", Function::Ceil),
    ("round", Of(Unary::Round)),
    ("mod", Function::Mod),
    ("min", Fold(Binary::Min)),
    ("max", Fold(Binary::Max)),
    ("if", Function::If),
];

impl Function {
    pub fn named(name: &str) -> Option<Self> {
        FUNCTIONS.iter().find(|(known, _)| *known == name).map(|&(_, function)| function)
    }

    /// Adds the call to `graph`, or says how many arguments it takes.
    pub fn call(self, graph: &mut Graph, arguments: &[Id]) -> Result<Id, &'static str> {
        Ok(match (self, arguments) {
            (Of(operation), &[a]) => graph.unary(operation, a),
            (ReciprocalOf(operation), &[a]) => {
                let value = graph.unary(operation, a);
                graph.reciprocal(value)
            }
            (Self::Ceil, &[a]) => [Unary::Negate, Unary::Floor, Unary::Negate]
                .into_iter()
                .fold(a, |a, step| graph.unary(step, a)),
            (Pair(operation), &[a, b]) => graph.binary(operation, a, b),
            (Self::Mod, &[a, b]) => {
                let ratio = graph.binary(Binary::Divide, a, b);
                let periods = graph.unary(Unary::Floor, ratio);
                let whole = graph.binary(Binary::Multiply, periods, b);
                graph.binary(Binary::Subtract, a, whole)
            }
            (Fold(operation), [first, rest @ ..]) if !rest.is_empty() => {
                rest.iter().fold(*first, |a, &b| graph.binary(operation, a, b))
            }
            (Self::If, &[condition, then, otherwise]) => graph.select(condition, then, otherwise),
            (Of(_) | ReciprocalOf(_) | Self::Ceil, _) => return Err("one argument"),
            (Pair(_) | Self::Mod, _) => return Err("two arguments"),
            (Fold(_), _) => return Err("two or more arguments"),
            (Self::If, _) => return Err("three arguments: condition, then, otherwise"),
        })
    }
}
