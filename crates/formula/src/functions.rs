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
    ("tgamma", Of(Unary::Gamma)),
    ("lgamma", Of(Unary::LnGamma)),
    ("polygamma", Pair(Binary::Polygamma)),
    ("besselj", Pair(Binary::BesselJ)),
    ("bessely", Pair(Binary::BesselY)),
    ("besseli", Pair(Binary::BesselI)),
    ("besselk", Pair(Binary::BesselK)),
    ("airyai", Of(Unary::AiryAi)),
    ("airybi", Of(Unary::AiryBi)),
    ("airyaiprime", Of(Unary::AiryAiSlope)),
    ("airybiprime", Of(Unary::AiryBiSlope)),
    ("ellipk", Of(Unary::EllipticK)),
    ("ellipe", Of(Unary::EllipticE)),
    ("sn", Pair(Binary::Sn)),
    ("cn", Pair(Binary::Cn)),
    ("dn", Pair(Binary::Dn)),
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

/// Other names that papers and other programs have for them.
const SYNONYMS: [(&str, &str); 22] = [
    ("gamma", "tgamma"),
    ("Gamma", "tgamma"),
    ("Ai", "airyai"),
    ("Bi", "airybi"),
    ("airy", "airyai"),
    ("arcsin", "asin"),
    ("arccos", "acos"),
    ("arctan", "atan"),
    ("arcsinh", "asinh"),
    ("arccosh", "acosh"),
    ("arctanh", "atanh"),
    ("arsinh", "asinh"),
    ("arcosh", "acosh"),
    ("artanh", "atanh"),
    ("cosec", "csc"),
    ("cosech", "csch"),
    ("sgn", "sign"),
    ("log_2", "log2"),
    ("log_10", "log10"),
    ("gammaln", "lgamma"),
    ("elliptick", "ellipk"),
    ("elliptice", "ellipe"),
];

impl Function {
    /// The function that has this name or synonym, with its name in [`FUNCTIONS`].
    pub fn named(name: &str) -> Option<(&'static str, Self)> {
        let name = SYNONYMS.iter().find(|(synonym, _)| *synonym == name).map_or(name, |(_, own)| own);
        FUNCTIONS.iter().find(|(known, _)| *known == name).copied()
    }

    /// Whether its second argument is the parameter `m` of an elliptic function.
    pub fn is_jacobian(self) -> bool {
        matches!(self, Pair(Binary::Sn | Binary::Cn | Binary::Dn))
    }

    /// Says how many arguments it takes, unless it takes this many.
    pub fn takes(self, count: usize) -> Result<(), &'static str> {
        let (fits, wanted) = match self {
            Of(_) | ReciprocalOf(_) | Self::Ceil => (count == 1, "one argument"),
            Pair(_) | Self::Mod => (count == 2, "two arguments"),
            Fold(_) => (count >= 2, "two or more arguments"),
            Self::If => (count == 3, "three arguments: condition, then, otherwise"),
        };
        if fits { Ok(()) } else { Err(wanted) }
    }

    /// Adds the call to `graph`. It is NaN with arguments that the function does not [take](Self::takes).
    pub fn call(self, graph: &mut Graph, arguments: &[Id]) -> Id {
        match (self, arguments) {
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
            _ => graph.constant(f64::NAN),
        }
    }
}
