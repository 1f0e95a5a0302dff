//! What a name means. `\mu`, `μ` and `mu` are one name, and `u_{3x}` is a derivative.

use std::cell::OnceCell;
use std::f64::consts::{E, PI};

use super::glyphs::{greek_letter, greek_name};
use super::lexer::as_word;
use crate::functions::{FUNCTIONS, Function};
use crate::{Constants, nearest};

/// The letters of the derivatives: along the axes, in time, and along the outward normal.
pub const LETTERS: [char; 5] = ['x', 'y', 'z', 't', 'n'];
pub(super) const TIME: usize = 3;
const NORMAL: usize = 4;

/// How often something is differentiated by each of [`LETTERS`].
pub type Orders = [usize; 5];

/// The names that a text may use.
#[derive(Clone, Copy)]
pub struct Vocabulary<'a> {
    /// The axes, the time, and whatever else has no derivatives of its own.
    pub variables: &'a [&'a str],
    /// Named numbers.
    pub constants: &'a Constants,
    /// The unknown functions, and then the given ones.
    pub functions: &'a [&'a str],
    /// How many of them are unknown.
    pub unknowns: usize,
    /// The number of axes along which derivatives may be taken. With none, there is no derivative in time either.
    pub dim: usize,
    /// Whether there is an outward normal to differentiate along.
    pub has_normal: bool,
    /// Whether x is a radius, so that its term of a divergence is the operator `divr` and not `dx`.
    pub is_radial: bool,
    /// Further linear operators, which are called as functions or written before their operand.
    pub operators: &'a [&'static str],
}

/// The operators that equations always have. The first four go with [`LETTERS`].
pub(super) const DERIVATIVES: [&str; 5] = ["dx", "dy", "dz", "dt", "dn"];

/// One of [`Vocabulary::functions`], or a derivative of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Quantity {
    /// Its index there.
    pub function: usize,
    /// All zero for the function itself.
    pub orders: Orders,
}

#[derive(Clone, Copy)]
pub(super) enum Meaning<'a> {
    Variable(usize),
    Constant(&'a str, f64),
    Quantity(Quantity),
    Function(&'static str, Function),
    /// A Bessel function with its order, as in `J_0`.
    Bessel(&'static str, Function, f64),
    Operator(&'static str),
    Gradient,
    Divergence,
}

/// The one spelling of a name that has several: `mu_0` for `\mu_{0}` and `μ₀`.
pub fn spelling(name: &str) -> String {
    spell(&as_word(name).unwrap_or_else(|| name.into()))
}

/// The same for a word from the lexer.
pub(super) fn spell(word: &str) -> String {
    let stem = word.split('_').next().unwrap_or(word);
    let word =
        if stem.starts_with("var") && greek_letter(stem).is_some() { &word["var".len()..] } else { word };
    let mut spelt = String::new();
    for letter in word.chars() {
        match greek_name(letter) {
            Some(name) => spelt.push_str(name),
            None => spelt.push(letter),
        }
    }
    spelt
}

impl<'a> Vocabulary<'a> {
    /// That of a formula, which has no derivatives.
    pub fn plain(variables: &'a [&'a str], constants: &'a Constants) -> Self {
        let (functions, operators) = (&[][..], &[][..]);
        Self {
            variables,
            constants,
            functions,
            unknowns: 0,
            dim: 0,
            has_normal: false,
            is_radial: false,
            operators,
        }
    }

    /// The index in [`LETTERS`] of one that may be used here.
    pub(super) fn direction(&self, letter: char) -> Option<usize> {
        let index = LETTERS.iter().position(|&known| known == letter)?;
        (index < self.dim || index == TIME && self.dim > 0 || index == NORMAL && self.has_normal)
            .then_some(index)
    }

    /// What a subscript such as `xxt` or `3x` says.
    pub(super) fn orders(&self, subscript: &str) -> Option<Orders> {
        let (mut orders, mut count) = (Orders::default(), None);
        for letter in subscript.chars() {
            match (letter.to_digit(10), count.take()) {
                (Some(digit @ 1..), None) => count = Some(digit as usize),
                (Some(_), _) => return None,
                (None, count) => orders[self.direction(letter)?] += count.unwrap_or(1),
            }
        }
        (count.is_none() && !subscript.is_empty()).then_some(orders)
    }

    /// The name of a quantity in plain notation.
    pub fn name_of(&self, quantity: Quantity) -> String {
        let letters = LETTERS.into_iter().zip(quantity.orders);
        let letters: String =
            letters.flat_map(|(letter, count)| std::iter::repeat_n(letter, count)).collect();
        let joint = if letters.is_empty() { "" } else { "_" };
        format!("{}{joint}{letters}", self.functions[quantity.function])
    }
}

/// A vocabulary, ready for looking names up.
pub(super) struct Names<'a> {
    pub vocabulary: Vocabulary<'a>,
    /// The spellings of [`Vocabulary::functions`].
    stems: Vec<String>,
    /// Each variable and constant by its spelling, in their order. Plain formulas never need it.
    spellings: OnceCell<Vec<(String, Meaning<'a>)>>,
}

impl<'a> Names<'a> {
    pub fn new(vocabulary: Vocabulary<'a>) -> Self {
        let stems = vocabulary.functions.iter().map(|name| spelling(name)).collect();
        Self { vocabulary, stems, spellings: OnceCell::new() }
    }

    /// What has a value under just this name. A constant may be named like a derivative, and then keeps its meaning
    /// only if it is no unknown's, and no given function's in space.
    pub fn exactly(&self, name: &str) -> Option<Meaning<'a>> {
        let Vocabulary { variables, functions, constants, unknowns, .. } = self.vocabulary;
        let derivative = |(function, stem): (usize, &&str)| {
            let letters = name.strip_prefix(stem)?.strip_prefix('_')?;
            let orders =
                self.vocabulary.orders(letters).filter(|_| letters.chars().all(char::is_alphabetic))?;
            (function < unknowns || orders[TIME] == 0).then_some(Quantity { function, orders })
        };
        let own = functions.iter().position(|known| *known == name);
        let own = own.map(|function| Quantity { function, orders: Orders::default() });
        (variables.iter().position(|known| *known == name).map(Meaning::Variable))
            .or_else(|| {
                own.or_else(|| functions.iter().enumerate().find_map(derivative)).map(Meaning::Quantity)
            })
            .or_else(|| constants.entry(name).map(|(name, value)| Meaning::Constant(name, value)))
            .or(match name {
                "pi" | "π" => Some(Meaning::Constant("pi", PI)),
                "e" => Some(Meaning::Constant("e", E)),
                _ => None,
            })
    }

    /// Everything with a value that a word may be, in any spelling.
    pub fn values(&self, word: &str) -> Vec<Meaning<'a>> {
        let spelt = spell(word);
        let quantity = |(function, stem): (usize, &String)| {
            let orders = match spelt.strip_prefix(stem)? {
                "" => Orders::default(),
                // A name that has a subscript takes the letters into it: u_{1x}.
                rest => {
                    self.vocabulary.orders(rest.strip_prefix('_').or(stem.contains('_').then_some(rest))?)?
                }
            };
            Some(Meaning::Quantity(Quantity { function, orders }))
        };
        let spellings = self.spellings.get_or_init(|| {
            let variables = self.vocabulary.variables.iter().enumerate();
            let constants = self.vocabulary.constants.iter();
            (variables.map(|(index, name)| (spelling(name), Meaning::Variable(index))))
                .chain(constants.map(|(name, value)| (spelling(name), Meaning::Constant(name, value))))
                .collect()
        });
        let named = spellings.iter().filter(|(known, _)| *known == spelt).map(|&(_, meaning)| meaning);
        let mut found: Vec<Meaning<'a>> =
            self.stems.iter().enumerate().filter_map(quantity).chain(named).collect();
        // A constant is hidden by anything else of its name.
        if found.iter().any(|meaning| !matches!(meaning, Meaning::Constant(..))) {
            found.retain(|meaning| !matches!(meaning, Meaning::Constant(..)));
        }
        found
    }

    /// The function or operator that a word names.
    pub fn callable(&self, word: &str) -> Option<Meaning<'a>> {
        let Vocabulary { dim, is_radial, operators, .. } = self.vocabulary;
        let derivatives = (0..=TIME).filter(|&index| self.vocabulary.direction(LETTERS[index]).is_some());
        let mut all = derivatives.map(|index| DERIVATIVES[index]).chain(operators.iter().copied());
        let bessel = || {
            let (letter, order) = word.split_once('_')?;
            let name =
                format!("bessel{}", ["J", "Y", "I", "K"].contains(&letter).then(|| letter.to_lowercase())?);
            let (name, function) = Function::named(&name)?;
            Some(Meaning::Bessel(name, function, order.parse::<u8>().ok()?.into()))
        };
        match word {
            "lap" | "Δ" | "Delta" | "laplacian" if dim > 0 => Some(Meaning::Operator("lap")),
            "divr" if is_radial => Some(Meaning::Operator("divr")),
            "grad" | "nabla" if dim > 0 => Some(Meaning::Gradient),
            "div" if dim > 0 => Some(Meaning::Divergence),
            _ => (all.find(|known| *known == word).map(Meaning::Operator))
                .or_else(|| {
                    Function::named(if word == "Γ" { "Gamma" } else { word })
                        .map(|(name, own)| Meaning::Function(name, own))
                })
                .or_else(bessel),
        }
    }

    /// A meaning in plain notation.
    pub fn name_of(&self, meaning: Meaning<'_>) -> String {
        match meaning {
            Meaning::Variable(index) => self.vocabulary.variables[index].into(),
            Meaning::Quantity(quantity) => self.vocabulary.name_of(quantity),
            Meaning::Constant(name, _) => name.into(),
            Meaning::Function(name, _) | Meaning::Bessel(name, ..) | Meaning::Operator(name) => name.into(),
            Meaning::Gradient => "grad".into(),
            Meaning::Divergence => "div".into(),
        }
    }

    /// The refusal of a word that has no meaning, with the nearest that has one.
    pub fn unknown(&self, word: &str, is_called: bool) -> String {
        let Vocabulary { variables, functions, constants, dim, operators, .. } = self.vocabulary;
        let spelt = spell(word);
        let constants = constants.iter().map(|(name, _)| name);
        let known: Vec<&str> =
            variables.iter().chain(functions).copied().chain(constants).chain(["pi"]).collect();
        let near = nearest(&spelt, known.iter().copied());
        let is_letter = word.chars().count() == 1 || greek_letter(word).is_some();
        if is_called && !is_letter {
            let built_in =
                DERIVATIVES[..dim].iter().chain(["dt", "lap", "div", "grad"].iter().filter(|_| dim > 0));
            let names: Vec<&str> =
                built_in.chain(operators).copied().chain(FUNCTIONS.iter().map(|&(name, _)| name)).collect();
            return match nearest(&spelt, names.iter().copied()).or(near) {
                Some(near) => format!("unknown function '{word}'; did you mean '{near}'?"),
                None => format!("unknown function '{word}'; there are {}", names.join(", ")),
            };
        }
        let subscript = spelt
            .rsplit_once('_')
            .filter(|(stem, _)| stem.is_empty() || self.stems.iter().any(|own| own == stem));
        let letters = LETTERS.iter().filter(|&&letter| self.vocabulary.direction(letter).is_some());
        let advice = match near {
            _ if word == "n" && self.vocabulary.has_normal => {
                "; write u_n for the outward derivative of u".into()
            }
            _ if word == "r" && variables.contains(&"x") => {
                "; write x for a radius, or else name r under [constants]".into()
            }
            _ if dim > 0 && subscript.is_some() => {
                format!(
                    "; derivatives here are by {}",
                    letters.map(char::to_string).collect::<Vec<_>>().join(", ")
                )
            }
            Some(near) => format!("; did you mean '{near}'?"),
            None if known.len() <= 20 => format!("; known here: {}", known.join(", ")),
            None => String::new(),
        };
        format!("unknown name '{word}'{advice}")
    }
}
