//! A formula taken apart, for programs that do algebra on it.

use crate::functions::{FUNCTIONS, Function};
use crate::graph::{Graph, Node};
use crate::operation::{Binary, Unary};
use crate::reading::{Reading, Vocabulary};
use crate::{Constants, Formula, FormulaError};

/// One step of a formula. Steps come in a list, in which each refers to earlier ones by their index, and the last
/// is the whole. Constants are worked out, and whole powers are products.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Part {
    /// A number.
    Number(f64),
    /// A variable, by its index.
    Variable(usize),
    /// A function by its name, or one of `+ - * / ^ < <= == !=`. A `-` may have one argument.
    Call(&'static str, Vec<usize>),
}

impl Part {
    /// Reads `text`, in which `operators` are further functions of one argument. There may be any number of
    /// `variables`.
    pub fn parse(
        text: &str,
        variables: &[&str],
        operators: &[&'static str],
        constants: &Constants,
    ) -> Result<Vec<Self>, FormulaError> {
        let vocabulary = Vocabulary { operators, ..Vocabulary::plain(variables, constants) };
        Ok(Reading::of_formula(text, vocabulary)?.steps_in(Graph::default()).parts)
    }

    pub(crate) fn of(node: Node) -> Self {
        let name = match node {
            Node::Constant(bits) => return Self::Number(f64::from_bits(bits)),
            Node::Variable(index) => return Self::Variable(index),
            Node::Select(..) => "if",
            Node::Unary(Unary::Negate, _) | Node::Binary(Binary::Subtract, ..) => "-",
            Node::Binary(Binary::Add, ..) => "+",
            Node::Binary(Binary::Multiply | Binary::Chain, ..) => "*",
            Node::Binary(Binary::Divide, ..) => "/",
            Node::Binary(Binary::Power, ..) => "^",
            Node::Binary(Binary::Less, ..) => "<",
            Node::Binary(Binary::AtMost, ..) => "<=",
            Node::Binary(Binary::Equal, ..) => "==",
            Node::Binary(Binary::Unequal, ..) => "!=",
            Node::Unary(wanted, _) => {
                name_of(|function| matches!(function, Function::Of(own) if own == wanted))
            }
            Node::Binary(wanted, ..) => name_of(
                |function| matches!(function, Function::Pair(own) | Function::Fold(own) if own == wanted),
            ),
        };
        Self::Call(name, node.operands().collect())
    }
}

/// Every operation that is no operator comes from a function, so there is one.
fn name_of(is_it: impl Fn(Function) -> bool) -> &'static str {
    FUNCTIONS.iter().find(|(_, function)| is_it(*function)).map_or("?", |(name, _)| name)
}

impl Formula {
    /// Its steps.
    pub fn parts(&self) -> Vec<Part> {
        self.program.nodes().map(Part::of).collect()
    }
}
