//! A fault in a formula, shown at its position.

use crate::Error;
use crate::error::invalid;

/// What is wrong with a formula, and at which character.
#[derive(Debug)]
pub struct Mistake {
    at: usize,
    message: String,
}

pub type Parsed<T> = std::result::Result<T, Mistake>;

pub fn mistake<T>(at: usize, message: impl Into<String>) -> Parsed<T> {
    Err(Mistake { at, message: message.into() })
}

impl Mistake {
    pub fn explain(&self, argument: &str, chars: &[char]) -> Error {
        const CONTEXT: usize = 40;
        let start = self.at.saturating_sub(CONTEXT);
        let end = chars.len().min(self.at + CONTEXT);
        let before = if start > 0 { "..." } else { "" };
        let after = if end < chars.len() { "..." } else { "" };
        let on_one_line = |&c: &char| if c.is_control() || c.is_whitespace() { ' ' } else { c };
        let excerpt: String = chars[start..end].iter().map(on_one_line).collect();
        let indent = " ".repeat(before.len() + self.at - start);
        invalid!("{argument}: {}\n    {before}{excerpt}{after}\n    {indent}^", self.message)
    }
}
