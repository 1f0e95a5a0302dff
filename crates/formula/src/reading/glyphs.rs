//! The characters and LaTeX commands of printed mathematics, and what each stands for.

/// Each Greek letter with its name. A variant form has the name of the usual one.
#[rustfmt::skip]
const GREEK: [(char, &str); 42] = [
    ('α', "alpha"), ('β', "beta"), ('γ', "gamma"), ('δ', "delta"), ('ε', "epsilon"), ('ζ', "zeta"), ('η', "eta"),
    ('θ', "theta"), ('ι', "iota"), ('κ', "kappa"), ('λ', "lambda"), ('μ', "mu"), ('ν', "nu"), ('ξ', "xi"),
    ('π', "pi"), ('ρ', "rho"), ('σ', "sigma"), ('τ', "tau"), ('υ', "upsilon"), ('φ', "phi"), ('χ', "chi"),
    ('ψ', "psi"), ('ω', "omega"), ('Γ', "Gamma"), ('Δ', "Delta"), ('Θ', "Theta"), ('Λ', "Lambda"), ('Ξ', "Xi"),
    ('Π', "Pi"), ('Σ', "Sigma"), ('Υ', "Upsilon"), ('Φ', "Phi"), ('Ψ', "Psi"), ('Ω', "Omega"),
    ('ϵ', "epsilon"), ('ϑ', "theta"), ('ϰ', "kappa"), ('ϕ', "phi"), ('ϱ', "rho"), ('ς', "sigma"),
    // The signs for micro and ohm.
    ('\u{b5}', "mu"), ('\u{2126}', "Omega"),
];

const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉ₓᵧₜₙ";
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺";

/// Spellings of the parser's symbols. Each comes before any that is its prefix.
#[rustfmt::skip]
pub(super) const SYMBOLS: [(&str, &str); 51] = [
    ("<=", "<="), (">=", ">="), ("==", "=="), ("!=", "!="), ("&&", "&&"), ("**", "^"), ("<", "<"), (">", ">"),
    ("!", "!"), ("+", "+"), ("-", "-"), ("*", "*"), ("/", "/"), ("^", "^"), ("(", "("), (")", ")"), ("[", "["),
    ("]", "]"), ("{", "{"), ("}", "}"), ("|", "|"), (",", ","), (";", ";"), (".", "."), ("?", "?"), (":", ":"),
    ("=", "="), ("−", "-"), ("–", "-"), ("‐", "-"), ("×", "×"), ("·", "*"), ("⋅", "*"), ("∙", "*"), ("•", "*"),
    ("∗", "*"), ("÷", "/"), ("⁄", "/"), ("∕", "/"), ("≤", "<="), ("≥", ">="), ("≠", "!="), ("∣", "|"),
    ("∂", "∂"), ("𝜕", "∂"), ("∇", "∇"), ("𝛻", "∇"), ("∆", "∆"), ("△", "∆"), ("√", "√"), ("＝", "="),
];

/// The commands that are a symbol. `⌊` and `⌋` stand for the bars of an absolute value that say which side they are on.
#[rustfmt::skip]
pub(super) const SYMBOL_COMMANDS: [(&str, &str); 37] = [
    ("frac", "frac"), ("dfrac", "frac"), ("tfrac", "frac"), ("cfrac", "frac"), ("over", "over"), ("sqrt", "√"),
    ("partial", "∂"), ("nabla", "∇"), ("triangle", "∆"), ("bigtriangleup", "∆"), ("dot", "dot"), ("ddot", "ddot"),
    ("cdot", "*"), ("ast", "*"), ("times", "×"), ("le", "<="), ("leq", "<="), ("leqslant", "<="), ("ge", ">="),
    ("geq", ">="), ("geqslant", ">="), ("ne", "!="), ("neq", "!="), ("lt", "<"), ("gt", ">"), ("vert", "|"),
    ("mid", "|"), ("lvert", "⌊"), ("rvert", "⌋"), ("{", "["), ("}", "]"), ("colon", ":"),
    ("lbrace", "["), ("rbrace", "]"), ("lbrack", "["), ("rbrack", "]"), ("bullet", "*"),
];

/// The commands that only change how the rest looks: spaces, sizes and fonts.
#[rustfmt::skip]
pub(super) const LOOKS: [&str; 62] = [
    ",", ";", ":", "!", " ", "\\", "\n", "(", ")", "[", "]", "quad", "qquad", "thinspace", "enspace", "nonumber", "notag",
    "displaystyle", "textstyle", "limits", "left", "right", "middle", "big", "Big", "bigg", "Bigg", "bigl", "Bigl",
    "biggl", "Biggl", "bigr", "Bigr", "biggr", "Biggr", "bigm", "Bigm", "operatorname", "mathrm", "mathit", "mathsf",
    "mathbf", "mathcal", "mathop", "mathnormal", "boldsymbol", "bm", "text", "textrm", "textit", "textnormal", "mbox",
    "hbox", "rm", "it", "bf", "cal", "ensuremath", "nolimits", "vec", "textbf", "scriptstyle",
];

/// The commands that are left out along with their argument.
pub(super) const ASIDES: [&str; 6] = ["begin", "end", "label", "tag", "hspace", "phantom"];

/// Fractions that are one character.
pub(super) const FRACTIONS: [(char, [f64; 2]); 7] = [
    ('½', [1.0, 2.0]),
    ('⅓', [1.0, 3.0]),
    ('⅔', [2.0, 3.0]),
    ('¼', [1.0, 4.0]),
    ('¾', [3.0, 4.0]),
    ('⅙', [1.0, 6.0]),
    ('⅛', [1.0, 8.0]),
];

/// Spaces that print as nothing, and the marks round and within a displayed formula.
pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '$' | '~' | '\u{200b}' | '\u{2061}' | '\u{2062}' | '\u{feff}')
}

/// The letter that a name such as `mu` or `varphi` stands for.
pub(super) fn greek_letter(name: &str) -> Option<char> {
    let name = name.strip_prefix("var").unwrap_or(name);
    GREEK.iter().find(|(_, known)| *known == name).map(|&(letter, _)| letter)
}

pub(super) fn greek_name(letter: char) -> Option<&'static str> {
    GREEK.iter().find(|(known, _)| *known == letter).map(|&(_, name)| name)
}

/// The character that this is the lowered form of. Unicode has no lowered y, so a lowered γ is used for one.
pub(super) fn lowered(c: char) -> Option<char> {
    SUBSCRIPTS.chars().zip("0123456789xytn".chars()).find(|&(small, _)| small == c).map(|(_, plain)| plain)
}

pub(super) fn raised(c: char) -> Option<char> {
    SUPERSCRIPTS.chars().zip("0123456789-+".chars()).find(|&(small, _)| small == c).map(|(_, plain)| plain)
}

/// The usual form of a letter from the italic and bold alphabets of mathematics, which text from a PDF has.
pub(super) fn upright(c: char) -> char {
    const LATIN: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
    const GREEK: &str = "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡϴΣΤΥΦΧΨΩ∇αβγδεζηθικλμνξοπρςστυφχψω∂ϵϑϰϕϱϖ";
    let nth = |alphabet: &str, index: u32| alphabet.chars().cycle().nth(index as usize).unwrap_or(c);
    match u32::from(c) {
        code @ 0x1D400..=0x1D6A3 => nth(LATIN, code - 0x1D400),
        code @ 0x1D6A8..=0x1D7C9 => nth(GREEK, code - 0x1D6A8),
        0x210E => 'h',
        _ => c,
    }
}
