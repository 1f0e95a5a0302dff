//! Recursive descent, from tokens to a tree. This file has the operators that are written out, loosest first.
//! Below them come [`products`] that are implied, and their [`factors`].

mod derivatives;
mod factors;
mod products;
mod values;

use super::names::Names;
use super::tree::{COMPARISON, Id, Term, Tree, precedence};
use super::words::{Kind, Token};
use crate::functions::Function;
use crate::{FormulaError, MAX_DEPTH};
use values::{Operator, Value};

/// A message quotes no more of a term than this.
const LONGEST_QUOTE: usize = 60;

/// The error is boxed to keep the frames of the recursion small.
type Parsed<T> = Result<T, Box<FormulaError>>;

/// The tree of a formula or an equation, and the root of each side.
pub(super) fn parse<'a>(
    tokens: &[Token<'a>],
    names: &Names<'a>,
    is_equation: bool,
) -> Result<(Tree<'a>, Vec<Id>), FormulaError> {
    let mut parser = Parser {
        tokens,
        names,
        tree: Tree::default(),
        operators: Vec::new(),
        applications: 0,
        depth: 0,
        closer: "",
    };
    let sides = parser.sides(is_equation).map_err(|error| *error)?;
    Ok((parser.tree, sides))
}

struct Parser<'a, 'b> {
    /// What is left to read. The final [`Kind::End`] is never taken.
    tokens: &'b [Token<'a>],
    names: &'b Names<'a>,
    tree: Tree<'a>,
    operators: Vec<Operator>,
    /// How often one of them has been applied.
    applications: usize,
    depth: usize,
    /// What ends the innermost bracket. If that is a bar, the next one after a value is it.
    closer: &'static str,
}

impl<'a> Parser<'a, '_> {
    fn sides(&mut self, is_equation: bool) -> Parsed<Vec<Id>> {
        if self.tokens.len() == 1 {
            return self.refuse_at(0, "the formula is empty");
        } else if is_equation && self.tokens.iter().filter(|token| token.symbol() == "=").count() != 1 {
            return self.refuse_at(0, "it needs exactly one '=', as in \"u_t + u*u_x - u_xxt = 0\"");
        }
        let mut sides = vec![self.scalar_expression()?];
        if is_equation && self.take("=") {
            sides.push(self.scalar_expression()?);
        }
        match (self.tokens[0].kind, self.peek()) {
            (Kind::End, _) => Ok(sides),
            (_, ")") => self.refuse("this ')' has no '('"),
            (_, ",") if self.tokens.get(1).is_some_and(|next| next.after == ',') => {
                self.refuse("unexpected ','; decimals are written with a point")
            }
            (_, "," | ";") => self.refuse("the formula must end here; leave out what follows"),
            (_, "=") => self.refuse("unexpected character '='; compare with '=='"),
            _ => self.expected("an operator"),
        }
    }

    fn peek(&self) -> &'static str {
        self.tokens[0].symbol()
    }

    fn position(&self) -> usize {
        self.tokens[0].position
    }

    fn advance(&mut self) {
        self.tokens = &self.tokens[usize::from(self.tokens.len() > 1)..];
    }

    fn take(&mut self, symbol: &str) -> bool {
        let is_next = self.peek() == symbol;
        if is_next {
            self.advance();
        }
        is_next
    }

    fn require(&mut self, symbol: &str) -> Parsed<()> {
        if self.take(symbol) { Ok(()) } else { self.expected(&format!("'{}'", symbol.replace('⌋', "|"))) }
    }

    #[cold]
    fn refuse_at<T>(&self, position: usize, problem: &str) -> Parsed<T> {
        Err(Box::new(FormulaError::new(position, problem)))
    }

    fn refuse<T>(&self, problem: &str) -> Parsed<T> {
        self.refuse_at(self.position(), problem)
    }

    #[cold]
    fn expected<T>(&self, wanted: &str) -> Parsed<T> {
        let Token { kind, text, .. } = self.tokens[0];
        self.refuse(&match kind {
            Kind::End => format!("expected {wanted}, but the formula ends"),
            Kind::Number(_) => {
                format!("expected {wanted} before '{text}'; a product with a number last needs a '*'")
            }
            _ => format!("expected {wanted}, found '{text}'"),
        })
    }

    /// Refuses what starts at a position, and has two readings.
    #[cold]
    fn ambiguous<T>(&self, position: usize, readings: [String; 2]) -> Parsed<T> {
        self.refuse_at(position, &super::ambiguous("", readings))
    }

    /// A value for a message.
    fn quote(&self, value: Value) -> String {
        match value {
            Value::Scalar(id) => self.tree.text(id, self.names, LONGEST_QUOTE),
            _ => "...".into(),
        }
    }

    /// All recursion passes through here, which bounds the stack.
    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_DEPTH {
            return self.too_deep();
        }
        self.depth += 1;
        let result = rule(self);
        self.depth -= 1;
        result
    }

    #[cold]
    fn too_deep<T>(&self) -> Parsed<T> {
        self.refuse(&format!("nesting is limited to {MAX_DEPTH} levels"))
    }

    fn scalar_expression(&mut self) -> Parsed<Id> {
        let value = self.expression()?;
        self.scalar(value)
    }

    fn expression(&mut self) -> Parsed<Value> {
        let value = self.series(1)?;
        if self.take("?") { self.conditional(value) } else { Ok(value) }
    }

    /// What follows `condition ?`.
    #[inline(never)]
    fn conditional(&mut self, condition: Value) -> Parsed<Value> {
        let then = self.nested(Self::scalar_expression)?;
        self.require(":")?;
        let arguments = vec![self.scalar(condition)?, then, self.nested(Self::scalar_expression)?];
        Ok(Value::Scalar(self.tree.add(Term::Call("if", Function::If, arguments))))
    }

    /// The operator that comes next. Two bars are one, unless the first closes an absolute value.
    fn infix(&self) -> &'static str {
        match self.tokens {
            [first, second, ..]
                if [first.symbol(), second.symbol()] == ["|"; 2]
                    && second.after == '|'
                    && self.closer != "|" =>
            {
                "||"
            }
            _ => self.peek(),
        }
    }

    /// Operands that are joined from the left by operators of at least some precedence.
    fn series(&mut self, least: u8) -> Parsed<Value> {
        let mut left = self.signed(Self::product)?;
        // The right side of the last comparison, since `0 < x < 1` means `0 < x && x < 1`.
        let mut compared = None;
        while precedence(self.infix()) >= least && self.peek() != "^" {
            let (symbol, position) = (self.infix(), self.position());
            (0..1 + usize::from(symbol == "||")).for_each(|_| self.advance());
            let right =
                if symbol == "/" { self.divisor(left)? } else { self.series(precedence(symbol) + 1)? };
            let is_comparison = precedence(symbol) == COMPARISON;
            left = match compared.filter(|_| is_comparison) {
                Some(middle) => {
                    let holds = self.combine(symbol, position, middle, right)?;
                    self.combine("&&", position, left, holds)?
                }
                None => self.combine(symbol, position, left, right)?,
            };
            compared = is_comparison.then_some(right);
        }
        Ok(left)
    }

    /// What a rule reads, after any signs.
    fn signed(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<Value>) -> Parsed<Value> {
        let symbol = self.peek();
        if !["+", "-", "!"].contains(&symbol) {
            return rule(self);
        }
        self.advance();
        let operand = self.nested(move |parser| parser.signed(rule))?;
        self.prefixed(symbol, operand)
    }
}
