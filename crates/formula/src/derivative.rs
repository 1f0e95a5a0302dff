//! Symbolic derivatives, in one forward pass. `None` stands for a slope that is zero everywhere.

use std::f64::consts::{FRAC_2_SQRT_PI, LOG2_E, LOG10_E};

use crate::graph::{Graph, Id, Node};
use crate::operation::Binary::{Add, AtMost, Chain, Divide, Multiply, Power, Subtract};
use crate::operation::{Binary, Unary};

pub(crate) fn differentiate(nodes: impl Iterator<Item = Node>, variable: usize) -> Vec<Node> {
    let mut graph = Graph::default();
    // The nodes are distinct, so they keep their indices.
    let nodes: Vec<(Id, Node)> = nodes.map(|node| (graph.insert(node), node)).collect();
    let mut slopes: Vec<Option<Id>> = Vec::new();
    for (id, node) in nodes {
        let slope = match node {
            Node::Variable(index) if index == variable => Some(graph.constant(1.0)),
            Node::Constant(_) | Node::Variable(_) => None,
            _ if node.operands().all(|operand| slopes[operand].is_none()) => None,
            Node::Unary(operation, a) => {
                graph.unary_slope(operation, a, id).and_then(|outer| graph.chain(outer, slopes[a]))
            }
            Node::Binary(operation, a, b) => {
                graph.binary_slope(operation, [a, b], id, [slopes[a], slopes[b]])
            }
            Node::Select(condition, a, b) => graph.either(condition, slopes[a], slopes[b]),
        };
        slopes.push(slope);
    }
    let root = slopes.pop().flatten().unwrap_or_else(|| graph.constant(0.0));
    graph.finish(root)
}

impl Graph {
    fn chain(&mut self, outer: Id, inner: Option<Id>) -> Option<Id> {
        Some(self.binary(Chain, outer, inner?))
    }

    fn sum(&mut self, a: Option<Id>, b: Option<Id>) -> Option<Id> {
        a.into_iter().chain(b).reduce(|a, b| self.binary(Add, a, b))
    }

    fn either(&mut self, condition: Id, a: Option<Id>, b: Option<Id>) -> Option<Id> {
        let zero = self.constant(0.0);
        a.or(b).map(|_| self.select(condition, a.unwrap_or(zero), b.unwrap_or(zero)))
    }

    /// `factor · (scale · a² + shift)^power`, the shape of most slopes.
    fn quadratic(&mut self, factor: f64, scale: f64, a: Id, shift: f64, power: f64) -> Id {
        [(Power, 2.0), (Multiply, scale), (Add, shift), (Power, power), (Multiply, factor)]
            .into_iter()
            .fold(a, |a, (operation, number)| self.with_number(operation, a, number))
    }

    /// `numerator / a`
    fn over(&mut self, numerator: f64, a: Id) -> Id {
        let numerator = self.constant(numerator);
        self.binary(Divide, numerator, a)
    }

    /// `f'(a)`, where `value` is `f(a)`.
    fn unary_slope(&mut self, operation: Unary, a: Id, value: Id) -> Option<Id> {
        Some(match operation {
            Unary::Sign | Unary::Floor | Unary::Round => return None,
            Unary::Negate => self.constant(-1.0),
            Unary::Abs => self.unary(Unary::Sign, a),
            Unary::Sqrt => self.over(0.5, value),
            Unary::Cbrt => self.quadratic(1.0, 3.0, value, 0.0, -1.0),
            Unary::Exp | Unary::Expm1 => self.unary(Unary::Exp, a),
            Unary::Ln => self.over(1.0, a),
            Unary::Log2 => self.over(LOG2_E, a),
            Unary::Log10 => self.over(LOG10_E, a),
            Unary::Log1p => {
                let shifted = self.with_number(Add, a, 1.0);
                self.over(1.0, shifted)
            }
            Unary::Sin => self.unary(Unary::Cos, a),
            Unary::Cos => {
                let sine = self.unary(Unary::Sin, a);
                self.unary(Unary::Negate, sine)
            }
            Unary::Tan => self.quadratic(1.0, 1.0, value, 1.0, 1.0),
            Unary::Asin => self.quadratic(1.0, -1.0, a, 1.0, -0.5),
            Unary::Acos => self.quadratic(-1.0, -1.0, a, 1.0, -0.5),
            Unary::Atan => self.quadratic(1.0, 1.0, a, 1.0, -1.0),
            Unary::Asinh => self.quadratic(1.0, 1.0, a, 1.0, -0.5),
            Unary::Acosh => self.quadratic(1.0, 1.0, a, -1.0, -0.5),
            Unary::Atanh => self.quadratic(1.0, -1.0, a, 1.0, -1.0),
            Unary::Sinh => self.unary(Unary::Cosh, a),
            Unary::Cosh => self.unary(Unary::Sinh, a),
            Unary::Tanh => {
                let sech = self.unary(Unary::Sech, a);
                self.binary(Multiply, sech, sech)
            }
            Unary::Sech => {
                let tanh = self.unary(Unary::Tanh, a);
                let product = self.binary(Multiply, value, tanh);
                self.unary(Unary::Negate, product)
            }
            Unary::Erf | Unary::Erfc => {
                let exponent = self.quadratic(-1.0, 1.0, a, 0.0, 1.0);
                let bell = self.unary(Unary::Exp, exponent);
                let factor = if operation == Unary::Erf { FRAC_2_SQRT_PI } else { -FRAC_2_SQRT_PI };
                self.with_number(Multiply, bell, factor)
            }
            Unary::Gamma => {
                let digamma = self.unary_slope(Unary::LnGamma, a, value)?;
                self.binary(Multiply, value, digamma)
            }
            Unary::LnGamma => {
                let order = self.constant(0.0);
                self.binary(Binary::Polygamma, order, a)
            }
            Unary::AiryAi => self.unary(Unary::AiryAiSlope, a),
            Unary::AiryBi => self.unary(Unary::AiryBiSlope, a),
            // Airy's equation is y'' = x y.
            Unary::AiryAiSlope | Unary::AiryBiSlope => {
                let function = if operation == Unary::AiryAiSlope { Unary::AiryAi } else { Unary::AiryBi };
                let y = self.unary(function, a);
                self.binary(Multiply, a, y)
            }
            // K' = (E / (1 − m) − K) / 2m and E' = (E − K) / 2m
            Unary::EllipticK | Unary::EllipticE => {
                let (k, mut e) = (self.unary(Unary::EllipticK, a), self.unary(Unary::EllipticE, a));
                if operation == Unary::EllipticK {
                    let one = self.constant(1.0);
                    let complement = self.binary(Subtract, one, a);
                    e = self.binary(Divide, e, complement);
                }
                let (gap, factor) = (self.binary(Subtract, e, k), self.over(0.5, a));
                self.binary(Multiply, gap, factor)
            }
        })
    }

    /// The slope in `x` of a Bessel function, from those of the orders on either side.
    fn bessel_slope(&mut self, operation: Binary, order: Id, x: Id) -> Id {
        let [below, above] = [-1.0, 1.0].map(|step| {
            let order = self.with_number(Add, order, step);
            self.binary(operation, order, x)
        });
        let (joint, factor) = match operation {
            Binary::BesselI => (Add, 0.5),
            Binary::BesselK => (Add, -0.5),
            _ => (Subtract, 0.5),
        };
        let both = self.binary(joint, below, above);
        self.with_number(Multiply, both, factor)
    }

    /// `sn' = cn dn`, `cn' = −sn dn` and `dn' = −m sn cn`.
    fn jacobi_slope(&mut self, operation: Binary, u: Id, m: Id) -> Id {
        let [sn, cn, dn] = [Binary::Sn, Binary::Cn, Binary::Dn].map(|function| self.binary(function, u, m));
        let minus_sn = self.unary(Unary::Negate, sn);
        let [first, second] = match operation {
            Binary::Sn => [cn, dn],
            Binary::Cn => [minus_sn, dn],
            _ => [minus_sn, self.binary(Multiply, m, cn)],
        };
        self.binary(Multiply, first, second)
    }

    /// The slope of `value = a ∘ b`, from the slopes of `a` and `b`.
    fn binary_slope(
        &mut self,
        operation: Binary,
        [a, b]: [Id; 2],
        value: Id,
        [da, db]: [Option<Id>; 2],
    ) -> Option<Id> {
        let [by_a, by_b] = match operation {
            Binary::Less | AtMost | Binary::Equal | Binary::Unequal => return None,
            Binary::Min | Binary::Max => {
                let (low, high) = if operation == Binary::Min { (a, b) } else { (b, a) };
                let takes_a = self.binary(AtMost, low, high);
                return self.either(takes_a, da, db);
            }
            Add => return self.sum(da, db),
            Subtract => {
                let negated = db.map(|db| self.unary(Unary::Negate, db));
                return self.sum(da, negated);
            }
            Multiply | Chain => [b, a],
            Divide => {
                let ratio = self.binary(Divide, value, b);
                [self.reciprocal(b), self.unary(Unary::Negate, ratio)]
            }
            Power => {
                let lowered = self.with_number(Subtract, b, 1.0);
                let (power, logarithm) = (self.binary(Power, a, lowered), self.unary(Unary::Ln, a));
                [self.binary(Chain, power, b), self.binary(Chain, logarithm, value)]
            }
            // The slope by an order, or by the parameter m, is not known.
            Binary::BesselJ | Binary::BesselY | Binary::BesselI | Binary::BesselK => {
                [self.constant(f64::NAN), self.bessel_slope(operation, a, b)]
            }
            Binary::Polygamma => {
                let next = self.with_number(Add, a, 1.0);
                [self.constant(f64::NAN), self.binary(operation, next, b)]
            }
            Binary::Sn | Binary::Cn | Binary::Dn => {
                [self.jacobi_slope(operation, a, b), self.constant(f64::NAN)]
            }
            Binary::Hypot => [a, b].map(|side| self.binary(Divide, side, value)),
            Binary::Atan2 => {
                let radius = self.binary(Binary::Hypot, a, b);
                let square = self.binary(Multiply, radius, radius);
                [b, self.unary(Unary::Negate, a)].map(|side| self.binary(Divide, side, square))
            }
        };
        let (first, second) = (self.chain(by_a, da), self.chain(by_b, db));
        self.sum(first, second)
    }
}
