//! From characters to tokens. LaTeX and Unicode end here, but for the Greek letters in words.

use super::glyphs::{self, ASIDES, FRACTIONS, LOOKS, SYMBOL_COMMANDS, SYMBOLS, lowered, raised, upright};
use crate::{FormulaError, MAX_LENGTH};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Lexeme {
    Number(f64),
    /// Letters and digits, with `_` before a subscript. It may be several names, as `uu_x` is.
    Word(String),
    /// A command that is not known here, and so may be the name of a function.
    Command,
    /// An operator or bracket, in the parser's spelling.
    Symbol(&'static str),
}

/// Something that was found in the text.
#[derive(Clone, Copy, Debug)]
pub(super) struct Located<'a, T> {
    pub kind: T,
    pub text: &'a str,
    /// The number of characters before it.
    pub position: usize,
    /// The character before it, or a blank if there is none or a command spaces it out.
    pub after: char,
}

/// Whether a constant may have this name: a plain one, or one word of LaTeX such as `\mu_0`.
pub(crate) fn is_name(text: &str) -> bool {
    let is_plain = text.chars().all(is_in_word) && text.starts_with(|c: char| !c.is_ascii_digit());
    is_plain || as_word(text).is_some()
}

/// The word that a whole text is.
pub(super) fn as_word(text: &str) -> Option<String> {
    let mut lexer = Lexer::new(text);
    let word = lexer.starts_word().then(|| lexer.word().ok())??;
    lexer.rest.is_empty().then_some(word)
}

fn is_in_word(c: char) -> bool {
    c.is_alphabetic() || c.is_ascii_digit() || c == '_'
}

fn number_length(text: &str) -> usize {
    let mantissa = text.find(|c: char| !(c.is_ascii_digit() || c == '.')).unwrap_or(text.len());
    // A second point that comes last is a full stop.
    if text[..mantissa].strip_suffix('.').is_some_and(|digits| digits.contains('.')) {
        return mantissa - 1;
    }
    let Some(exponent) = text[mantissa..].strip_prefix(['e', 'E']) else { return mantissa };
    let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    let rest = digits.trim_start_matches(|c: char| c.is_ascii_digit());
    if rest.len() < digits.len() { text.len() - rest.len() } else { mantissa }
}

/// The name of the command that a text starts with: letters, or one other character.
fn command_name(text: &str) -> Option<&str> {
    let name = text.strip_prefix('\\')?;
    let letters = name.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(name.len());
    Some(&name[..letters.max(name.chars().next()?.len_utf8())])
}

pub(super) fn lexemes(text: &str) -> Result<Vec<Located<'_, Lexeme>>, FormulaError> {
    if text.chars().nth(MAX_LENGTH).is_some() {
        return Err(FormulaError::new(
            MAX_LENGTH,
            format!("a formula is limited to {MAX_LENGTH} characters"),
        ));
    }
    let (mut lexer, mut found) = (Lexer::new(text), Vec::new());
    while !lexer.rest.is_empty() {
        let Lexer { rest, position, after } = lexer;
        let kinds = lexer.scan().map_err(|problem| FormulaError::new(position, problem))?;
        let text = &rest[..rest.len() - lexer.rest.len()];
        found.extend(kinds.into_iter().map(|kind| Located { kind, text, position, after }));
    }
    Ok(found)
}

#[derive(Clone, Copy)]
struct Lexer<'a> {
    rest: &'a str,
    position: usize,
    after: char,
}

impl<'a> Lexer<'a> {
    fn new(text: &'a str) -> Self {
        Self { rest: text, position: 0, after: ' ' }
    }

    fn advance(&mut self, bytes: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(bytes);
        self.position += taken.chars().count();
        self.after = taken.chars().next_back().unwrap_or(self.after);
        taken
    }

    fn take(&mut self, text: &str) -> bool {
        self.rest.starts_with(text) && !self.advance(text.len()).is_empty()
    }

    fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        self.advance(self.rest.find(|c| !test(c)).unwrap_or(self.rest.len()))
    }

    /// Takes the next piece of text, which may stand for no token or for several.
    fn scan(&mut self) -> Result<Vec<Lexeme>, String> {
        let first = self.rest.chars().next().unwrap_or(' ');
        let is_digit = |c: char| c.is_ascii_digit();
        if glyphs::is_blank(first) || first == '&' && self.is_alignment() {
            self.advance(first.len_utf8());
            Ok(Vec::new())
        } else if self.rest.strip_prefix('.').unwrap_or(self.rest).starts_with(is_digit) {
            Ok(vec![number(self.advance(number_length(self.rest)))?])
        } else if self.starts_word() {
            Ok(vec![Lexeme::Word(self.word()?)])
        } else if let Some(name) = command_name(self.rest) {
            self.advance(1 + name.len());
            self.command(name)
        } else if raised(first).is_some() {
            let exponent: String =
                self.take_while(|c| raised(c).is_some()).chars().filter_map(raised).collect();
            Ok(vec![Lexeme::Symbol("^"), Lexeme::Symbol("{"), number(&exponent)?, Lexeme::Symbol("}")])
        } else if let Some(&(_, parts)) = FRACTIONS.iter().find(|(glyph, _)| *glyph == first) {
            self.advance(first.len_utf8());
            Ok(fraction(parts))
        } else if let Some(&(_, symbol)) = SYMBOLS.iter().find(|(spelling, _)| self.take(spelling)) {
            Ok(vec![Lexeme::Symbol(symbol)])
        } else {
            Err(unexpected(first))
        }
    }

    /// Whether the `&` that comes next lines up the rows of a display, and is no "and".
    fn is_alignment(&self) -> bool {
        self.after == '='
            || self.rest[1..].trim_start().starts_with(['=', '+', '-', '\\'])
            || self.position == 0
    }

    fn greek_command(&self) -> Option<(char, usize)> {
        let name = command_name(self.rest)?;
        Some((glyphs::greek_letter(name)?, 1 + name.len()))
    }

    fn starts_word(&self) -> bool {
        let is_start = |c: char| is_in_word(c) && !c.is_ascii_digit() || lowered(c).is_some();
        self.rest.starts_with(is_start) || self.greek_command().is_some()
    }

    fn word(&mut self) -> Result<String, String> {
        let mut word = String::new();
        // After a command or a closing brace, only a subscript belongs to the same word.
        let (mut is_closed, mut is_lowered) = (false, false);
        while let Some(next) = self.next_in_word(&word) {
            let greek = self.greek_command().filter(|_| word.is_empty() || word.ends_with('_'));
            if let Some((letter, length)) = greek {
                word.push(letter);
                self.advance(length);
                is_closed = true;
            } else if next == '_' && self.rest[1..].trim_start().starts_with('{') {
                self.take_while(|c| c != '{');
                self.take("{");
                word.push('_');
                self.braced_subscript(&mut word)?;
                is_closed = true;
            } else if let Some(plain) = lowered(next) {
                word.extend((!is_lowered).then_some('_').into_iter().chain([plain]));
                self.advance(next.len_utf8());
            } else if is_in_word(next) && (next == '_' || !is_closed) {
                word.push(upright(next));
                self.advance(next.len_utf8());
                is_closed = false;
            } else {
                break;
            }
            is_lowered = lowered(next).is_some();
        }
        Ok(word)
    }

    /// The next character of a word. Editors of LaTeX put blanks before a subscript, as in `\mu _{0}`.
    fn next_in_word(&mut self, word: &str) -> Option<char> {
        if !word.contains('_') && self.rest.trim_start().starts_with('_') {
            self.take_while(char::is_whitespace);
        }
        self.rest.chars().next()
    }

    /// Adds what stands between the braces of a subscript, without its spaces, commas and fonts.
    fn braced_subscript(&mut self, word: &mut String) -> Result<(), String> {
        let mut depth = 1;
        while depth > 0 {
            let next = self.rest.chars().next().ok_or("this subscript has no '}'")?;
            let command = command_name(self.rest);
            self.advance(command.map_or(next.len_utf8(), |name| 1 + name.len()));
            match (next, command) {
                (_, Some(name)) if LOOKS.contains(&name) => {}
                (_, Some(name)) => match glyphs::greek_letter(name) {
                    Some(letter) => word.push(letter),
                    None => word.push_str(name),
                },
                ('{', _) => depth += 1,
                ('}', _) => depth -= 1,
                _ if next == ',' || glyphs::is_blank(next) => {}
                _ if is_in_word(next) => word.push(upright(next)),
                ('=', _) => {
                    return Err("a condition holds on its side, so leave out the bar and its place".into());
                }
                _ => return Err(format!("a subscript has only letters and digits, not {next:?}")),
            }
        }
        Ok(())
    }

    /// What a command stands for. Its name has been taken.
    fn command(&mut self, name: &str) -> Result<Vec<Lexeme>, String> {
        let symbol = |symbol| Ok(vec![Lexeme::Symbol(symbol)]);
        if let ("left" | "right", Some(bar)) =
            (name, ["|", "\\vert"].into_iter().find(|bar| self.rest.starts_with(bar)))
        {
            self.take(bar);
            symbol(if name == "left" { "⌊" } else { "⌋" })
        } else if name == "mathrm" && self.take("{d}") {
            symbol("∂")
        } else if LOOKS.contains(&name) {
            // A point after \left or \right is a bracket that does not show.
            let _ = matches!(name, "left" | "right") && self.take(".");
            self.after = ' ';
            Ok(Vec::new())
        } else if ASIDES.contains(&name) {
            let argument = self.take_while(|c| c != '}');
            if argument.contains("cases") || argument.contains("matrix") || !self.take("}") {
                return Err("a display of several cases is not read; write if(condition, a, b)".into());
            }
            Ok(Vec::new())
        } else if name == "eqno" {
            self.take_while(|_| true);
            Ok(Vec::new())
        } else if let Some(&(_, own)) = SYMBOL_COMMANDS.iter().find(|(known, _)| *known == name) {
            // Without braces, each argument of \frac12 is one digit.
            match self.rest.trim_start().as_bytes() {
                &[above @ b'0'..=b'9', below @ b'0'..=b'9', ..] if own == "frac" => {
                    self.advance(self.rest.len() - self.rest.trim_start().len() + 2);
                    Ok(fraction([above, below].map(|digit| f64::from(digit - b'0'))))
                }
                _ => symbol(own),
            }
        } else if matches!(name, "|" | "Vert" | "lVert") {
            Err(unexpected('‖'))
        } else if name == "log" && self.rest.starts_with('_') {
            Ok(vec![Lexeme::Word(format!("log{}", self.word()?))])
        } else {
            Ok(vec![Lexeme::Command])
        }
    }
}

fn number(digits: &str) -> Result<Lexeme, String> {
    match digits.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(Lexeme::Number(value)),
        Ok(_) => Err(format!("the number {digits} is too large")),
        Err(_) => Err(format!("'{digits}' is not a number")),
    }
}

fn fraction(parts: [f64; 2]) -> Vec<Lexeme> {
    let braced =
        parts.into_iter().flat_map(|part| [Lexeme::Symbol("{"), Lexeme::Number(part), Lexeme::Symbol("}")]);
    std::iter::once(Lexeme::Symbol("frac")).chain(braced).collect()
}

fn unexpected(character: char) -> String {
    let advice = match character {
        '‖' | '∥' => {
            return "a double bar is ambiguous: it may be the absolute value, which is written |...|, or a norm \
                    over the domain, which no formula can have"
                .into();
        }
        '&' => "; write '&&'",
        '%' => "; write mod(a, b)",
        '\'' | '′' | '″' => "; name the variable of a derivative, as in u_x or u_t",
        '±' | '∓' => "; choose one sign",
        _ if character.is_control() => {
            "; a backslash in double quotes is an escape, so put LaTeX in single quotes, or in r\"...\" in Python"
        }
        _ => "",
    };
    format!("unexpected character {character:?}{advice}")
}
