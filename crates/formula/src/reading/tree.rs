//! A formula as it was read, in which operands come first. It can be written in plain notation, and made a graph.

use super::names::{Meaning, Names, Quantity};
use crate::functions::Function;
use crate::graph::{self, Graph};
use crate::operation::{Binary, Unary};

/// The index of a term.
pub(super) type Id = usize;

#[derive(Clone)]
pub(super) enum Term<'a> {
    Number(f64),
    /// A variable, a constant or a quantity.
    Name(Meaning<'a>),
    /// `-` or `!`.
    Prefix(&'static str, Id),
    Infix(&'static str, Id, Id),
    Call(&'static str, Function, Vec<Id>),
    Operator(&'static str, Id),
}

impl Term<'_> {
    fn operands(&self) -> Vec<Id> {
        match *self {
            Self::Number(_) | Self::Name(_) => Vec::new(),
            Self::Prefix(_, a) | Self::Operator(_, a) => vec![a],
            Self::Infix(_, a, b) => vec![a, b],
            Self::Call(_, _, ref arguments) => arguments.clone(),
        }
    }

    /// How tightly it holds together.
    fn precedence(&self) -> u8 {
        match *self {
            Self::Infix(symbol, ..) => precedence(symbol),
            Self::Prefix(..) => PREFIX,
            Self::Number(number) if number < 0.0 => PREFIX,
            _ => u8::MAX,
        }
    }
}

pub(super) const COMPARISON: u8 = 3;
const PREFIX: u8 = 6;

/// Of an operator between two values, or 0 for any other symbol.
pub(super) fn precedence(symbol: &str) -> u8 {
    match symbol {
        "||" => 1,
        "&&" => 2,
        "<" | "<=" | ">" | ">=" | "==" | "!=" => COMPARISON,
        "+" | "-" => 4,
        "*" | "×" | "/" => 5,
        "^" => PREFIX + 1,
        _ => 0,
    }
}

/// What a graph has a variable for, beyond those of the vocabulary.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extra {
    Quantity(Quantity),
    Operator(&'static str, graph::Id),
}

#[derive(Default)]
pub(super) struct Tree<'a> {
    terms: Vec<Term<'a>>,
    is_constant: Vec<bool>,
    /// The axis and the value of each number among a field's arguments.
    pub coordinates: Vec<(usize, f64)>,
}

impl<'a> Tree<'a> {
    pub fn add(&mut self, term: Term<'a>) -> Id {
        let varies = matches!(term, Term::Name(Meaning::Variable(_) | Meaning::Quantity(_)));
        self.is_constant.push(!varies && term.operands().into_iter().all(|id| self.is_constant[id]));
        self.terms.push(term);
        self.terms.len() - 1
    }

    pub fn term(&self, id: Id) -> &Term<'a> {
        &self.terms[id]
    }

    pub fn is_constant(&self, id: Id) -> bool {
        self.is_constant[id]
    }

    /// A term in plain notation. Terms can be shared, so the text may be far longer than the tree: it ends in `...`
    /// beyond a length.
    pub fn text(&self, root: Id, names: &Names<'_>, longest: usize) -> String {
        enum Piece {
            Text(&'static str),
            /// In brackets unless it has this precedence.
            Term(Id, u8),
        }
        let (mut text, mut pending) = (String::new(), vec![Piece::Term(root, 0)]);
        while let Some(piece) = pending.pop() {
            if text.len() > longest {
                return text + "...";
            }
            let (id, least) = match piece {
                Piece::Text(own) => {
                    text += own;
                    continue;
                }
                Piece::Term(id, least) => (id, least),
            };
            let term = &self.terms[id];
            let own = term.precedence();
            let pieces = match *term {
                _ if own < least => vec![Piece::Text("("), Piece::Term(id, 0), Piece::Text(")")],
                Term::Number(number) => {
                    text += format!("{number:?}").trim_end_matches(".0");
                    continue;
                }
                Term::Name(meaning) => {
                    text += &names.name_of(meaning);
                    continue;
                }
                Term::Prefix(symbol, a) => vec![Piece::Text(symbol), Piece::Term(a, own + 1)],
                Term::Infix(symbol, a, b) => {
                    let space = if own < precedence("*") { " " } else { "" };
                    let left = own + u8::from(symbol == "^" || own == COMPARISON);
                    let joint = [space, symbol, space].map(Piece::Text);
                    [Piece::Term(a, left)].into_iter().chain(joint).chain([Piece::Term(b, own + 1)]).collect()
                }
                Term::Call(name, ..) | Term::Operator(name, _) => {
                    let joints = std::iter::once("(").chain(std::iter::repeat(", ")).map(Piece::Text);
                    let list =
                        joints.zip(term.operands()).flat_map(|(joint, id)| [joint, Piece::Term(id, 0)]);
                    [Piece::Text(name)].into_iter().chain(list).chain([Piece::Text(")")]).collect()
                }
            };
            pending.extend(pieces.into_iter().rev());
        }
        text
    }

    /// Adds the terms that `root` needs to a graph, and returns the root's node. The extras are its variables from `first_extra` on.
    pub fn lower(
        &self,
        root: Id,
        graph: &mut Graph,
        first_extra: usize,
        extras: &mut Vec<Extra>,
    ) -> graph::Id {
        let mut is_needed = vec![false; root + 1];
        is_needed[root] = true;
        for id in (0..=root).rev() {
            if is_needed[id] {
                self.terms[id].operands().into_iter().for_each(|operand| is_needed[operand] = true);
            }
        }
        let mut nodes = vec![0; root + 1];
        for id in (0..=root).filter(|&id| is_needed[id]) {
            let mut extra = |graph: &mut Graph, extra: Extra| {
                let known = if let Extra::Quantity(_) = extra {
                    extras.iter().position(|known| *known == extra)
                } else {
                    None
                };
                let index = known.unwrap_or(extras.len());
                extras.extend((index == extras.len()).then_some(extra));
                graph.insert(graph::Node::Variable(first_extra + index))
            };
            nodes[id] = match self.terms[id] {
                Term::Number(value) | Term::Name(Meaning::Constant(_, value)) => graph.constant(value),
                Term::Name(Meaning::Variable(index)) => graph.insert(graph::Node::Variable(index)),
                Term::Name(Meaning::Quantity(quantity)) => extra(graph, Extra::Quantity(quantity)),
                Term::Operator(name, a) => extra(graph, Extra::Operator(name, nodes[a])),
                Term::Prefix("-", a) => graph.unary(Unary::Negate, nodes[a]),
                Term::Prefix(_, a) => graph.with_number(Binary::Equal, nodes[a], 0.0),
                Term::Infix(symbol, a, b) => infix(graph, symbol, nodes[a], nodes[b]),
                Term::Call(_, function, ref arguments) => {
                    function.call(graph, &arguments.iter().map(|&id| nodes[id]).collect::<Vec<_>>())
                }
                // The parser makes no term of any other name.
                Term::Name(_) => graph.constant(f64::NAN),
            };
        }
        nodes[root]
    }
}

fn infix(graph: &mut Graph, symbol: &str, a: graph::Id, b: graph::Id) -> graph::Id {
    let (operation, a, b) = match symbol {
        "+" => (Binary::Add, a, b),
        "-" => (Binary::Subtract, a, b),
        "*" => (Binary::Multiply, a, b),
        "/" => (Binary::Divide, a, b),
        "^" => (Binary::Power, a, b),
        "<" => (Binary::Less, a, b),
        "<=" => (Binary::AtMost, a, b),
        ">" => (Binary::Less, b, a),
        ">=" => (Binary::AtMost, b, a),
        "==" => (Binary::Equal, a, b),
        "!=" => (Binary::Unequal, a, b),
        // The second operand of `||` and `&&` counts only where the first does not decide.
        _ => {
            let b = graph.with_number(Binary::Unequal, b, 0.0);
            let decided = graph.constant(f64::from(symbol == "||"));
            return if symbol == "||" { graph.select(a, decided, b) } else { graph.select(a, b, decided) };
        }
    };
    graph.binary(operation, a, b)
}
