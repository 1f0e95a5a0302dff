//! The front end: from text, plain or as a paper prints it, to a list of steps. It does no algebra.
//!
//! ```text
//! characters ─ lexer ─▶ words and symbols ─ words, names ─▶ tokens ─ parser ─▶ tree ─▶ steps, or plain text
//! ```

mod braces;
mod glyphs;
mod lexer;
mod names;
mod parser;
mod tree;
mod words;

pub(crate) use lexer::is_name;
pub use names::{LETTERS, Orders, Quantity, Vocabulary, spelling};

use crate::graph::{Graph, Node};
use crate::program::Program;
use crate::{Formula, FormulaError, MAX_LENGTH, MOST_VARIABLES, Part};
use names::{Meaning, Names};
use tree::{Extra, Id, Term, Tree};
use words::Kind;

/// The refusal of a text that has two readings.
fn ambiguous(text: &str, [first, second]: [String; 2]) -> String {
    let subject = if text.is_empty() { "this".into() } else { format!("'{text}'") };
    format!("{subject} is ambiguous: it may be {first} or {second}; write the one that you mean")
}

/// A formula or an equation that has been read.
pub struct Reading<'a> {
    names: Names<'a>,
    tree: Tree<'a>,
    sides: Vec<Id>,
    /// The formula, or the equation's left side less its right.
    root: Id,
}

/// A reading as a list of steps, in which powers stay powers.
pub struct Steps {
    /// The variables beyond those of the vocabulary are the quantities, and an operator is a call.
    pub parts: Vec<Part>,
    /// The fields and their derivatives that it reads.
    pub quantities: Vec<Quantity>,
}

impl<'a> Reading<'a> {
    /// Reads a text that has no `=`.
    pub fn of_formula(text: &'a str, vocabulary: Vocabulary<'a>) -> Result<Self, FormulaError> {
        Self::new(text, vocabulary, false)
    }

    /// Reads a text that has one `=`.
    pub fn of_equation(text: &'a str, vocabulary: Vocabulary<'a>) -> Result<Self, FormulaError> {
        Self::new(text, vocabulary, true)
    }

    fn new(text: &'a str, vocabulary: Vocabulary<'a>, is_equation: bool) -> Result<Self, FormulaError> {
        let names = Names::new(vocabulary);
        let (mut tree, sides) = parser::parse(&words::tokens(text, &names)?, &names, is_equation)?;
        let root =
            if let [left, right] = sides[..] { tree.add(Term::Infix("-", left, right)) } else { sides[0] };
        Ok(Self { names, tree, sides, root })
    }

    /// How it was read, in the plain notation that has a sign for each product.
    pub fn text(&self) -> String {
        let sides = self.sides.iter().map(|&side| self.tree.text(side, &self.names, 2 * MAX_LENGTH));
        sides.collect::<Vec<_>>().join(" = ")
    }

    /// The axis and the value of each number that stands for a coordinate, as in `u(0, t)`. The reading leaves them out.
    pub fn coordinates(&self) -> &[(usize, f64)] {
        &self.tree.coordinates
    }

    fn lower(&self, graph: &mut Graph) -> (usize, Vec<Extra>) {
        let mut extras = Vec::new();
        (self.tree.lower(self.root, graph, self.names.vocabulary.variables.len(), &mut extras), extras)
    }

    /// Its steps.
    pub fn steps(&self) -> Steps {
        self.steps_in(Graph::keeping_powers())
    }

    pub(crate) fn steps_in(&self, mut graph: Graph) -> Steps {
        let (root, extras) = self.lower(&mut graph);
        let first = self.names.vocabulary.variables.len();
        let mut quantities = Vec::new();
        let part = |node| match node {
            Node::Variable(index) if index >= first => match extras[index - first] {
                Extra::Operator(name, argument) => Part::Call(name, vec![argument]),
                Extra::Quantity(quantity) => {
                    let known =
                        quantities.iter().position(|known| *known == quantity).unwrap_or(quantities.len());
                    quantities.extend((known == quantities.len()).then_some(quantity));
                    Part::Variable(first + known)
                }
            },
            _ => Part::of(node),
        };
        Steps { parts: graph.finish_whole(root).into_iter().map(part).collect(), quantities }
    }

    /// It as a formula, whose variables are those of the vocabulary and then the quantities. It must have no operator.
    pub fn formula(&self) -> Result<(Formula, Vec<Quantity>), FormulaError> {
        let mut graph = Graph::default();
        let (root, extras) = self.lower(&mut graph);
        if self.names.vocabulary.variables.len() + extras.len() > MOST_VARIABLES {
            return Err(FormulaError::new(
                0,
                format!("a formula can have at most {MOST_VARIABLES} variables"),
            ));
        }
        let quantity = |extra: &Extra| match *extra {
            Extra::Quantity(quantity) => Ok(quantity),
            Extra::Operator(name, _) => {
                Err(FormulaError::new(0, format!("work out {name}(...) here, as in u_x")))
            }
        };
        let quantities = extras.iter().map(quantity).collect::<Result<_, _>>()?;
        Ok((Formula { program: Program::new(graph.finish(root)) }, quantities))
    }
}

/// The variables and constants that a text names, or none if it has a word without a meaning.
pub fn mentions<'a>(text: &'a str, vocabulary: Vocabulary<'a>) -> Option<Vec<&'a str>> {
    let tokens = words::tokens(text, &Names::new(vocabulary)).ok()?;
    let names = tokens.into_iter().filter_map(|token| match token.kind {
        Kind::Name(Meaning::Constant(name, _)) => Some(name),
        Kind::Name(Meaning::Variable(index)) => Some(vocabulary.variables[index]),
        _ => None,
    });
    Some(names.collect())
}
