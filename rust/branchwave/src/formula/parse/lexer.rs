//! Cuts a formula into tokens, reducing Unicode, LaTeX and Mathematica marks to Python's.

use super::mistake::{Parsed, mistake};
use super::names::Names;
use super::special::is_special;
use super::spelling::{KEYWORDS, continues_name, starts_name};
use crate::Complex;

#[derive(Clone, Debug, PartialEq)]
pub enum TokenKind {
    Number(Complex),
    Name(String),
    /// A name after `np.` or the like, which no parameter shadows.
    Qualified(String),
    /// An operator, a bracket or a keyword.
    Symbol(&'static str),
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: TokenKind,
    /// The index of its first character.
    pub at: usize,
    pub after_space: bool,
}

#[rustfmt::skip]
const MODULES: &[&str] = &[
    "np", "numpy", "math", "cmath", "sympy", "sp", "mpmath", "mp", "scipy", "special", "sc",
];

/// Each symbol with its spellings. A spelling comes before those that it starts with.
#[rustfmt::skip]
const SYMBOLS: &[(&str, &[&str])] = &[
    ("^", &["**", "^"]),
    ("*", &["*", "·", "⋅", "∙", "×", "∗", "\\cdot", "\\times"]),
    ("/", &["/", "÷", "∕", "⁄", "\\div"]),
    ("%", &["%"]),
    ("+", &["+"]),
    ("-", &["-", "−", "–", "‐", "‑"]),
    ("<=", &["<=", "≤", "⩽", "\\le", "\\leq"]),
    (">=", &[">=", "≥", "⩾", "\\ge", "\\geq"]),
    ("==", &["=="]),
    ("!=", &["!=", "≠", "\\ne", "\\neq"]),
    ("<", &["<", "\\lt"]),
    (">", &[">", "\\gt"]),
    ("and", &["&&", "&", "∧", "\\land"]),
    ("or", &["∨", "\\lor"]),
    ("not", &["!", "¬", "\\neg"]),
    ("~", &["~"]),
    ("|", &["|", "\\vert", "\\lvert", "\\rvert"]),
    (",", &[","]),
    ("(", &["("]), (")", &[")"]),
    ("[", &["["]), ("]", &["]"]),
    ("{", &["{", "\\{"]), ("}", &["}", "\\}"]),
    ("frac", &["\\frac", "\\dfrac", "\\tfrac"]),
];

#[rustfmt::skip]
const LATEX_LAYOUT: &[&str] = &[
    "$", "\\,", "\\;", "\\:", "\\!", "\\ ", "\\quad", "\\displaystyle", "\\left", "\\right",
    "\\big", "\\bigl", "\\bigr", "\\Big", "\\Bigl", "\\Bigr", "\\bigg", "\\biggl", "\\biggr",
];
const LATEX_FONTS: &[&str] = &["\\mathrm{", "\\operatorname{", "\\text{", "\\mathit{"];

/// The tokens of a formula, the last being [`TokenKind::End`].
pub fn tokens(chars: &[char], names: &Names) -> Parsed<Vec<Token>> {
    let latex = chars.contains(&'\\') || chars.windows(2).any(|pair| pair == ['^', '{']);
    let mut lexer = Lexer { chars, names, latex, next: 0, after_space: false, tokens: Vec::new() };
    while let Some(first) = lexer.peek(0) {
        lexer.token(first)?;
    }
    lexer.push(TokenKind::End, chars.len());
    Ok(lexer.tokens)
}

fn lowered(superscript: char) -> Option<char> {
    let mut pairs = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻".chars().zip("0123456789+-".chars());
    pairs.find(|pair| pair.0 == superscript).map(|pair| pair.1)
}

struct Lexer<'a> {
    chars: &'a [char],
    names: &'a Names<'a>,
    /// In LaTeX, letters side by side are a product.
    latex: bool,
    next: usize,
    after_space: bool,
    tokens: Vec<Token>,
}

impl Lexer<'_> {
    fn token(&mut self, first: char) -> Parsed<()> {
        let at = self.next;
        if first.is_ascii_digit() || (first == '.' && self.digit_at(1)) {
            self.number()?;
        } else if starts_name(first) {
            self.word();
        } else if first.is_whitespace() {
            self.next += 1;
            self.after_space = true;
        } else if let Some((symbol, _)) = SYMBOLS.iter().find(|entry| self.eat_any(entry.1)) {
            self.push(TokenKind::Symbol(symbol), at);
        } else if self.eat_any(LATEX_LAYOUT) {
            self.after_space = true;
        } else if first == '\\' {
            self.command()?;
        } else if lowered(first).is_some() {
            self.superscript()?;
        } else {
            let kind = match first {
                '√' => TokenKind::Qualified("sqrt".into()),
                '∛' => TokenKind::Qualified("cbrt".into()),
                '½' => TokenKind::Number(0.5.into()),
                '=' if self.names.is_equation => TokenKind::Symbol("=="),
                '∂' if self.names.is_equation => TokenKind::Symbol("∂"),
                '∇' if self.names.is_equation => TokenKind::Symbol("∇"),
                '∆' if self.names.is_equation => TokenKind::Symbol("Δ"),
                '□' | '◻' | '☐' => {
                    return mistake(at, "authors differ on the sign of □; write u_tt - Δu");
                }
                '\'' | '′' | '″' if self.names.is_equation => {
                    return mistake(at, "a prime may mean space or time; write u_x or u_t");
                }
                '=' => {
                    return mistake(
                        at,
                        "unexpected '='; give only the right-hand side, or compare with ==. A whole \
                         equation goes in the argument equation",
                    );
                }
                _ => return mistake(at, format!("unexpected character {first:?}; remove it")),
            };
            if first == '½' && at > 0 && self.chars[at - 1].is_ascii_digit() {
                return mistake(at, "a mixed fraction is ambiguous; write it as a decimal");
            }
            self.next += 1;
            self.push(kind, at);
        }
        Ok(())
    }

    fn number(&mut self) -> Parsed<()> {
        let at = self.next;
        let mut text = self.digits();
        if self.eat(".") {
            text = format!("{text}.{}", self.digits());
        }
        // Without digits after it, the e of 2e is Euler's number. Mathematica writes 2*^3.
        let mantissa_end = self.next;
        if self.eat_any(&["e", "E", "*^"]) {
            let negative = !self.eat("+") && self.eat_any(&["-", "−"]);
            if self.digit_at(0) {
                text = format!("{text}e{}{}", if negative { "-" } else { "" }, self.digits());
            } else {
                self.next = mantissa_end;
            }
        }
        let Ok(size) = text.parse::<f64>() else { return mistake(at, "this is not a number") };
        let imaginary = !self.peek(1).is_some_and(continues_name) && self.eat_any(&["j", "J"]);
        self.push(
            TokenKind::Number(if imaginary { Complex::new(0.0, size) } else { size.into() }),
            at,
        );
        Ok(())
    }

    fn digits(&mut self) -> String {
        let mut digits = self.take_while(|c| c.is_ascii_digit());
        while !digits.is_empty() && self.digit_at(1) && self.eat("_") {
            digits += &self.take_while(|c| c.is_ascii_digit());
        }
        digits
    }

    fn word(&mut self) {
        let at = self.next;
        let word = self.take_while(continues_name);
        if self.names.is_equation && word.starts_with('Δ') && self.names.value(&word).is_none() {
            self.next = at + 1;
            return self.push(TokenKind::Symbol("Δ"), at);
        }
        if MODULES.contains(&&*word) && self.peek(1).is_some_and(starts_name) && self.eat(".") {
            let is_scipy = self.eat("special.") || word == "special";
            let name = self.take_while(continues_name);
            // Only the module tells SciPy's jn from SymPy's.
            let is_cylindrical = is_scipy && ["jn", "yn"].contains(&&*name);
            let name = if is_cylindrical { name.replace('n', "v") } else { name };
            return self.push(TokenKind::Qualified(name), at);
        }
        if let Some(keyword) = KEYWORDS.iter().find(|keyword| **keyword == word) {
            return self.push(TokenKind::Symbol(keyword), at);
        }
        let word = self.with_braced_subscript(word);
        // Plain xi or ut is more likely a missing name than a product; πz is not.
        let may_split = self.latex || word.chars().any(|c| !c.is_ascii() && c.is_alphabetic());
        // erf is no product even with a parameter f, but kv may be one.
        let may_split = may_split && !(word.len() > 2 && is_special(&word));
        let called = matches!(self.peek(0), Some('(' | '['));
        let factors = if may_split { self.names.factors(&word, called) } else { None };
        let mut at = at;
        for name in factors.unwrap_or_else(|| vec![&word]) {
            self.push(TokenKind::Name(name.into()), at);
            at += name.chars().count();
        }
    }

    /// LaTeX's `\alpha_1` and `\mathrm{e}`, and Mathematica's `\[Alpha]`.
    fn command(&mut self) -> Parsed<()> {
        let at = self.next;
        let (mut name, closed) = if self.eat_any(LATEX_FONTS) {
            (self.take_while(continues_name), self.eat("}"))
        } else if self.eat("\\[") {
            let name = self.take_while(continues_name);
            let lower = name.to_lowercase();
            (name.strip_prefix("Capital").map_or(lower, String::from), self.eat("]"))
        } else {
            self.next += 1;
            (self.take_while(|c| c.is_ascii_alphabetic()), true)
        };
        if name.is_empty() || !closed {
            return mistake(at, "this LaTeX is not understood; write it as plain text");
        }
        if self.eat("_") {
            name = format!("{name}_{}", self.take_while(|c| c.is_ascii_digit()));
        }
        if let Some(letter @ ('t' | 'x' | 'y' | 'z')) = self.peek(0).filter(|_| name.ends_with('_'))
        {
            // LaTeX lowers one letter, but whoever writes \phi_tt means both.
            name += &self.take_while(|next| next == letter);
        }
        let mut name = self.with_braced_subscript(name);
        if name.ends_with(|c: char| c.is_ascii_digit()) && self.peek(0) == Some('_') {
            name += &self.take_while(continues_name);
            name = self.with_braced_subscript(name);
        }
        self.push(TokenKind::Name(name), at);
        Ok(())
    }

    fn with_braced_subscript(&mut self, name: String) -> String {
        let start = self.next;
        if name.ends_with('_') && self.eat("{") {
            let subscript = self.take_while(|c| continues_name(c) || c == ' ');
            if self.eat("}") {
                return name + &subscript.replace(' ', "");
            }
        }
        self.next = start;
        name
    }

    fn superscript(&mut self) -> Parsed<()> {
        let at = self.next;
        let raised = self.take_while(|c| lowered(c).is_some());
        let Ok(exponent) = raised.chars().filter_map(lowered).collect::<String>().parse::<f64>()
        else {
            return mistake(at, "a superscript must be a whole number; write other powers with ^");
        };
        let exponent = TokenKind::Number(exponent.into());
        for kind in
            [TokenKind::Symbol("^"), TokenKind::Symbol("("), exponent, TokenKind::Symbol(")")]
        {
            self.push(kind, at);
        }
        Ok(())
    }

    fn push(&mut self, kind: TokenKind, at: usize) {
        self.tokens.push(Token { kind, at, after_space: std::mem::take(&mut self.after_space) });
    }

    fn peek(&self, ahead: usize) -> Option<char> {
        self.chars.get(self.next + ahead).copied()
    }

    fn digit_at(&self, ahead: usize) -> bool {
        self.peek(ahead).is_some_and(|c| c.is_ascii_digit())
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> String {
        let taken: String = self.chars[self.next..].iter().take_while(|c| wanted(**c)).collect();
        self.next += taken.chars().count();
        taken
    }

    fn eat(&mut self, spelling: &str) -> bool {
        if !spelling.chars().enumerate().all(|(ahead, c)| self.peek(ahead) == Some(c)) {
            return false;
        }
        let length = spelling.chars().count();
        let is_letter = |c: char| c.is_ascii_alphabetic();
        let is_command = spelling.starts_with('\\') && spelling.ends_with(is_letter);
        let whole = !(is_command && self.peek(length).is_some_and(is_letter));
        self.next += if whole { length } else { 0 };
        whole
    }

    fn eat_any(&mut self, spellings: &[&str]) -> bool {
        spellings.iter().any(|spelling| self.eat(spelling))
    }
}
