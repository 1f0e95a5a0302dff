//! From words to names. A word that is no name may be several, as in `uu_x` and `μΔu_t`.

use super::braces::without_idle_marks;
use super::glyphs::greek_letter;
use super::lexer::{Lexeme, Located, lexemes};
use super::names::{LETTERS, Meaning, Names, Orders, spell};
use crate::FormulaError;

/// A longer word is taken for a mistake, which bounds the search for its parts.
const LONGEST_PRODUCT: usize = 24;
/// What a string's escapes make of the start of a command: `\nu` in double quotes is a new line and a `u`.
const ESCAPES: [(char, char); 5] = [('\n', 'n'), ('\t', 't'), ('\r', 'r'), ('\u{c}', 'f'), ('\u{b}', 'v')];

#[derive(Clone, Copy)]
pub(super) enum Kind<'a> {
    Number(f64),
    Name(Meaning<'a>),
    /// One that no name has taken, as after a bracket.
    Subscript(Orders),
    Symbol(&'static str),
    End,
}

pub(super) type Token<'a> = Located<'a, Kind<'a>>;

impl Token<'_> {
    pub fn symbol(&self) -> &'static str {
        if let Kind::Symbol(symbol) = self.kind { symbol } else { "" }
    }
}

/// All tokens, the last being [`Kind::End`].
pub(super) fn tokens<'a>(text: &'a str, names: &Names<'a>) -> Result<Vec<Token<'a>>, FormulaError> {
    let lexemes = lexemes(text)?;
    let mut tokens: Vec<Token<'a>> = Vec::new();
    for (index, Located { kind, text, position, after }) in lexemes.iter().enumerate() {
        let next = lexemes.get(index + 1).map(|next| &next.kind);
        let word =
            |word| Word { names, text, word, after: *after, next, last: tokens.last().map(|last| last.kind) };
        let kinds = match kind {
            Lexeme::Number(value) => Ok(vec![Kind::Number(*value)]),
            Lexeme::Symbol(symbol) => Ok(vec![Kind::Symbol(symbol)]),
            Lexeme::Word(own) => word(own).meanings(),
            Lexeme::Command => word(&text[1..]).command(),
        };
        for (part, kind) in
            kinds.map_err(|problem| FormulaError::new(*position, problem))?.into_iter().enumerate()
        {
            tokens.push(Token {
                kind,
                text,
                position: *position,
                after: if part == 0 { *after } else { '_' },
            });
        }
        // The braces of \operatorname{sech} and {\partial} group nothing.
        while let [.., open, inner, close] = tokens[..]
            && (open.symbol(), close.symbol()) == ("{", "}")
            && matches!(
                inner.kind,
                Kind::Name(Meaning::Function(..) | Meaning::Bessel(..)) | Kind::Symbol("∂" | "∇")
            )
        {
            tokens.truncate(tokens.len() - 3);
            tokens.push(inner);
        }
    }
    let mut tokens = without_idle_marks(tokens);
    tokens.push(Token { kind: Kind::End, text: "", position: text.chars().count(), after: ' ' });
    Ok(tokens)
}

/// A word in its place.
struct Word<'a, 'b> {
    names: &'b Names<'a>,
    /// As it was written.
    text: &'b str,
    word: &'b str,
    after: char,
    last: Option<Kind<'a>>,
    next: Option<&'b Lexeme>,
}

type Kinds<'a> = Vec<Kind<'a>>;

impl<'a> Word<'a, '_> {
    fn is_called(&self) -> bool {
        self.next == Some(&Lexeme::Symbol("("))
    }

    fn command(&self) -> Result<Kinds<'a>, String> {
        let meaning = self.names.callable(self.word).or_else(|| self.names.exactly(self.word));
        let advice = match self.word {
            "pm" | "mp" => "; choose one sign",
            "in" | "forall" => "; the case's other keys give the domain, so leave this part out",
            "int" | "sum" => "; a formula has no integrals or sums",
            _ => "",
        };
        meaning
            .map(|meaning| vec![Kind::Name(meaning)])
            .ok_or(format!("unknown command '{}'{advice}", self.text))
    }

    fn meanings(&self) -> Result<Kinds<'a>, String> {
        let exact = self.names.exactly(self.text);
        self.check_escape(exact.is_some())?;
        if let Some(meaning) = self.name(self.word, exact, self.is_called())? {
            return Ok(vec![Kind::Name(meaning)]);
        }
        // The identity of (I − Δ)u.
        if ["I", "Id"].contains(&self.word)
            && matches!(self.last, Some(Kind::Symbol("(" | "[")))
            && matches!(self.next, Some(Lexeme::Symbol("+" | "-")))
            && self.names.vocabulary.dim > 0
        {
            return Ok(vec![Kind::Symbol("I")]);
        }
        let is_greek = greek_letter(self.word.split('_').next().unwrap_or_default()).is_some();
        let mut found = Vec::new();
        if !is_greek && self.word.chars().count() <= LONGEST_PRODUCT {
            found = self.products();
        }
        match &found[..] {
            [] => Err(self
                .names
                .unknown(if self.text.is_ascii() { self.word } else { self.text }, self.is_called())),
            [only] => Ok(only.clone()),
            [first, second, ..] => Err(self.ambiguous([first, second].map(|kinds| self.product_text(kinds)))),
        }
    }

    /// Refuses what may be the rest of a command whose backslash was lost, unless it stands as a plain formula has it.
    fn check_escape(&self, is_name: bool) -> Result<(), String> {
        let Some((_, letter)) = ESCAPES.iter().find(|(escape, _)| *escape == self.after) else {
            return Ok(());
        };
        let command = format!("{letter}{}", self.word.split('_').next().unwrap_or_default());
        let is_command = match greek_letter(&command) {
            Some(_) => !self.names.values(&command).is_empty(),
            None => ["frac", "tfrac", "right", "nabla", "times", "text", "tan", "tanh"].contains(&&*command),
        };
        let is_plain = is_name
            && !matches!(self.last, Some(Kind::Number(_) | Kind::Name(_) | Kind::Symbol(")")))
            && !matches!(
                self.next,
                Some(
                    Lexeme::Word(_)
                        | Lexeme::Command
                        | Lexeme::Symbol("(" | "{" | "[" | "∂" | "∇" | "∆" | "frac")
                )
            );
        if is_command && !is_plain {
            return Err(format!(
                "this is ambiguous: it may be '{}' after a blank, or \\{command} with its backslash taken for an \
                 escape; put LaTeX in single quotes, or in r\"...\" in Python",
                self.text
            ));
        }
        Ok(())
    }

    /// What a word means as one name. Before a bracket a function comes first, and elsewhere a value.
    fn name(
        &self,
        word: &str,
        exact: Option<Meaning<'a>>,
        is_called: bool,
    ) -> Result<Option<Meaning<'a>>, String> {
        let callable = self.names.callable(word);
        let is_shared = matches!(word, "gamma" | "Gamma" | "Γ" | "Ai" | "Bi")
            || matches!(callable, Some(Meaning::Bessel(..)));
        if is_called && callable.is_some() && !is_shared && !matches!(word, "Δ" | "Delta") {
            return Ok(callable);
        }
        let mut values = exact
            .or_else(|| self.names.exactly(word))
            .map_or_else(|| self.names.values(word), |own| vec![own]);
        // A paper may use both \epsilon and \varepsilon.
        if self.text.starts_with('\\')
            && values.iter().all(|own| matches!(own, Meaning::Constant(name, _) if name.is_ascii()))
        {
            values = self.names.exactly(&self.text[1..]).map_or(values, |own| vec![own]);
        }
        match (&values[..], callable) {
            (&[first, second, ..], _) => {
                Err(self.ambiguous([first, second].map(|own| self.names.name_of(own))))
            }
            (&[value], Some(callable)) if is_called => {
                let [value, callable] = [value, callable].map(|own| self.names.name_of(own));
                Err(self.ambiguous([format!("{value}*(...)"), format!("{callable}(...)")]))
            }
            // Without its bracket, this is a coefficient that the case has not named.
            ([], Some(_))
                if is_shared && !matches!(self.next, Some(Lexeme::Symbol("(" | "[" | "{" | "}" | "^"))) =>
            {
                Ok(None)
            }
            _ => Ok(values.first().copied().or(callable)),
        }
    }

    /// Up to two ways to take the word as several names.
    fn products(&self) -> Vec<Kinds<'a>> {
        let cuts: Vec<usize> = self.word.char_indices().map(|(at, _)| at).chain([self.word.len()]).collect();
        // For each cut, the ways to take what follows it.
        let mut tails: Vec<Vec<Kinds<'a>>> = vec![Vec::new(); cuts.len()];
        tails[cuts.len() - 1].push(Vec::new());
        for start in (0..cuts.len() - 1).rev() {
            for end in (start + 1..cuts.len()).rev() {
                let (piece, rest) = (&self.word[cuts[start]..cuts[end]], &self.word[cuts[end]..]);
                let Some(kind) =
                    (!tails[end].is_empty()).then(|| self.piece(piece, rest, start == 0)).flatten()
                else {
                    continue;
                };
                // A subscript takes all the letters that it can: uu_xx does not end in a factor x.
                let goes_on = |tail: &&Kinds<'a>| {
                    piece.contains('_')
                        && piece.ends_with(LETTERS)
                        && matches!(tail.first(), Some(Kind::Name(Meaning::Variable(_))))
                };
                let ways: Vec<Kinds<'a>> = tails[end]
                    .iter()
                    .filter(|tail| !goes_on(tail))
                    .map(|tail| [&[kind], &tail[..]].concat())
                    .collect();
                tails[start].extend(ways);
            }
            tails[start].truncate(2);
        }
        tails.swap_remove(0)
    }

    /// What a part of the word means, if it is followed by `rest`.
    fn piece(&self, piece: &str, rest: &str, is_first: bool) -> Option<Kind<'a>> {
        if let Some(subscript) = piece.strip_prefix('_') {
            return self.names.vocabulary.orders(subscript).filter(|_| is_first).map(Kind::Subscript);
        }
        let is_called = rest.is_empty() && self.is_called();
        let is_derivative = piece == "d" && is_first && self.names.vocabulary.dim > 0;
        match self.name(piece, None, is_called).ok()? {
            // Too many words have an e in them.
            Some(Meaning::Constant("e", std::f64::consts::E))
                if !(rest.is_empty() && self.next == Some(&Lexeme::Symbol("^"))) =>
            {
                None
            }
            // So have the shorter names of functions, and sinx is as likely a slip as it is sin(x).
            Some(Meaning::Function(..) | Meaning::Bessel(..)) if !rest.is_empty() => None,
            Some(Meaning::Operator(_) | Meaning::Gradient | Meaning::Divergence)
                if !rest.is_empty() && spell(piece) != "Delta" =>
            {
                None
            }
            Some(meaning) => Some(Kind::Name(meaning)),
            // The d of du/dt.
            None if is_derivative => Some(Kind::Symbol("d")),
            None if piece == "n"
                && self.names.vocabulary.has_normal
                && matches!(self.last, Some(Kind::Symbol("∂"))) =>
            {
                Some(Kind::Symbol("n"))
            }
            None => None,
        }
    }

    fn product_text(&self, kinds: &[Kind<'a>]) -> String {
        let names = kinds.iter().filter_map(|kind| {
            if let Kind::Name(own) = kind { Some(self.names.name_of(*own)) } else { None }
        });
        names.collect::<Vec<_>>().join("*")
    }

    fn ambiguous(&self, readings: [String; 2]) -> String {
        super::ambiguous(self.text, readings)
    }
}
