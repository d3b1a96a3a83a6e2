//! What can go wrong.

use std::fmt;
use std::sync::Arc;

/// The result of a call that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a problem could not be built or solved.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Error {
    /// Bad input. The text names the argument, the value and the remedy.
    Invalid(String),
    /// A function supplied by the caller failed.
    Callback(Arc<dyn std::error::Error + Send + Sync>),
    /// The run was stopped from outside.
    Cancelled,
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Invalid(message) => out.write_str(message),
            Error::Callback(cause) => write!(out, "a supplied function failed: {cause}"),
            Error::Cancelled => out.write_str("the run was cancelled"),
        }
    }
}

impl std::error::Error for Error {}

/// An [`Error::Invalid`] with a formatted message.
macro_rules! invalid {
    ($($message:tt)*) => { $crate::Error::Invalid(format!($($message)*)) };
}
pub(crate) use invalid;

/// `None` if a supplied function fails on this work every time, as a table does beyond its ends.
/// A failure that does not repeat has another cause, such as Ctrl-C, and is passed on.
pub(crate) fn unless_it_always_fails<T>(mut work: impl FnMut() -> Result<T>) -> Result<Option<T>> {
    match work() {
        Err(error @ Error::Callback(_)) => match work() {
            Err(Error::Callback(_)) => Ok(None),
            _ => Err(error),
        },
        result => result.map(Some),
    }
}
