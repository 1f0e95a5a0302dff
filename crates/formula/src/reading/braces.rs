//! Braces that group nothing. LaTeX does not print them, and editors of equations write many:
//! `{\displaystyle \frac{{{\partial^2}u}}{{\partial{x^2}}} = {\sin^2}u.}`

use super::names::Meaning;
use super::words::{Kind, Token};

/// The most tokens in a name with its scripts, as in `∂ _x ^ { 2 }`.
const LONGEST_SCRIPTED: usize = 6;

/// The tokens without such braces, and without the mark with which a displayed formula ends its sentence.
pub(super) fn without_idle_marks(mut tokens: Vec<Token<'_>>) -> Vec<Token<'_>> {
    let ends_sentence = |token: &Token<'_>| [",", ".", ";"].contains(&token.symbol());
    if tokens.len() > 1 {
        tokens.pop_if(|last| ends_sentence(last));
    }
    let closers = closers(&tokens);
    let mut is_idle = vec![false; tokens.len()];
    for (open, close) in closers.iter().enumerate().filter_map(|(open, close)| Some((open, (*close)?))) {
        let inner = &tokens[open + 1..close];
        let before = open.checked_sub(1);
        let is_whole = open == 0 && close + 1 == tokens.len();
        let has_mark = is_whole && inner.len() > 1 && ends_sentence(&tokens[close - 1]);
        let is_doubled = before.is_some_and(|outer| closers[outer] == Some(close + 1));
        if has_mark
            || is_whole && inner.iter().any(|token| token.symbol() == "=")
            || is_doubled
            || is_part_of_a_notation(before.map_or("", |index| tokens[index].symbol()), inner)
        {
            (is_idle[open], is_idle[close]) = (true, true);
            is_idle[close - 1] |= has_mark;
        }
    }
    tokens.into_iter().zip(is_idle).filter_map(|(token, is_idle)| (!is_idle).then_some(token)).collect()
}

/// For each opening brace, the index of the one that closes it.
fn closers(tokens: &[Token<'_>]) -> Vec<Option<usize>> {
    let (mut closers, mut pending) = (vec![None; tokens.len()], Vec::new());
    for (index, token) in tokens.iter().enumerate() {
        match token.symbol() {
            "{" => pending.push(index),
            "}" => pending.pop().into_iter().for_each(|open| closers[open] = Some(index)),
            _ => {}
        }
    }
    closers
}

/// Whether a group after some symbol is a function or an operator that waits for its operand, or the variable of a `∂`.
fn is_part_of_a_notation(before: &str, inner: &[Token<'_>]) -> bool {
    let [first, scripts @ ..] = inner else { return false };
    let is_script = |token: &Token<'_>| {
        matches!(token.kind, Kind::Number(_) | Kind::Subscript(_) | Kind::Symbol("^" | "{" | "}"))
    };
    let is_head = match first.kind {
        Kind::Name(Meaning::Variable(_)) => before == "∂",
        Kind::Name(Meaning::Function(..) | Meaning::Bessel(..)) => {
            scripts.first().is_none_or(|next| next.symbol() == "^")
        }
        Kind::Symbol("∂" | "∇" | "d") => before != "frac",
        _ => false,
    };
    is_head && inner.len() <= LONGEST_SCRIPTED && scripts.iter().all(is_script)
}
