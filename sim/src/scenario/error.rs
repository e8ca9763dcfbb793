//! What is wrong with a scenario, and where.

use std::fmt::Display;

use crate::visible;

/// A mistake in a scenario.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{line}:{column}: {message}")]
#[non_exhaustive]
pub struct ParseError {
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
    /// What is wrong, and what would be right.
    pub message: String,
}

impl ParseError {
    pub(super) fn new(line: usize, column: usize, message: impl Display) -> Self {
        Self { line, column, message: visible(&message.to_string().replace(char::is_control, "?")) }
    }
}

pub(super) type Parsed<T> = Result<T, ParseError>;
