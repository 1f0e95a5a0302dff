//! From characters to tokens.

use crate::{FormulaError, MAX_LENGTH};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind<'a> {
    Number(f64),
    Name(&'a str),
    /// An operator or bracket, in its canonical spelling.
    Symbol(&'static str),
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub kind: Kind<'a>,
    pub text: &'a str,
    pub position: usize,
}

/// A symbol comes before any that is its prefix.
const SYMBOLS: [&str; 19] =
    ["<=", ">=", "==", "!=", "&&", "||", "<", ">", "!", "+", "-", "*", "/", "^", "(", ")", ",", "?", ":"];

/// Other spellings, among them those of text pasted from a paper.
const ALIASES: [(&str, &str); 6] =
    [("**", "^"), ("−", "-"), ("×", "*"), ("·", "*"), ("≤", "<="), ("≥", ">=")];

pub(crate) fn is_name(text: &str) -> bool {
    !text.is_empty() && name_length(text) == text.len()
}

fn name_length(text: &str) -> usize {
    if text.starts_with(|c: char| c.is_ascii_digit()) {
        return 0;
    }
    text.find(|c: char| !(c.is_alphabetic() || c.is_ascii_digit() || c == '_')).unwrap_or(text.len())
}

fn number_length(text: &str) -> usize {
    let mantissa = text.find(|c: char| !(c.is_ascii_digit() || c == '.')).unwrap_or(text.len());
    let Some(exponent) = text[mantissa..].strip_prefix(['e', 'E']) else { return mantissa };
    let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    let rest = digits.trim_start_matches(|c: char| c.is_ascii_digit());
    if rest.len() < digits.len() { text.len() - rest.len() } else { mantissa }
}

/// The first token of `text` and its length in bytes.
fn scan(text: &str, first: char) -> Result<(Kind<'_>, usize), String> {
    if first.is_ascii_digit() || first == '.' {
        let digits = &text[..number_length(text)];
        return match digits.parse::<f64>() {
            Ok(value) if value.is_finite() => Ok((Kind::Number(value), digits.len())),
            Ok(_) => Err(format!("the number {digits} is too large")),
            Err(_) => Err(format!("'{digits}' is not a number")),
        };
    }
    let name = &text[..name_length(text)];
    if !name.is_empty() {
        return Ok((Kind::Name(name), name.len()));
    }
    let mut spellings = ALIASES.into_iter().chain(SYMBOLS.map(|symbol| (symbol, symbol)));
    if let Some((spelling, symbol)) = spellings.find(|(spelling, _)| text.starts_with(spelling)) {
        return Ok((Kind::Symbol(symbol), spelling.len()));
    }
    let advice = match first {
        '=' => "; compare with '=='",
        '&' => "; write '&&'",
        '|' => "; write abs(...) or '||'",
        '%' => "; write mod(a, b)",
        '²' | '³' => "; write powers with '^'",
        '[' | ']' | '{' | '}' => "; use round brackets",
        _ => "",
    };
    Err(format!("unexpected character {first:?}{advice}"))
}

/// All tokens, the last being [`Kind::End`].
pub(crate) fn tokens(text: &str) -> Result<Vec<Token<'_>>, FormulaError> {
    if text.chars().nth(MAX_LENGTH).is_some() {
        return Err(FormulaError::new(
            MAX_LENGTH,
            format!("a formula is limited to {MAX_LENGTH} characters"),
        ));
    }
    let (mut tokens, mut rest, mut position) = (Vec::new(), text, 0);
    while let Some(first) = rest.chars().next() {
        let mut length = first.len_utf8();
        if !first.is_whitespace() {
            let kind;
            (kind, length) = scan(rest, first).map_err(|problem| FormulaError::new(position, problem))?;
            tokens.push(Token { kind, text: &rest[..length], position });
        }
        position += rest[..length].chars().count();
        rest = &rest[length..];
    }
    tokens.push(Token { kind: Kind::End, text: "", position });
    Ok(tokens)
}
