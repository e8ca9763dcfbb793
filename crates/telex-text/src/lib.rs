//! Streaming converters between Unicode and the codes that teleprinters use for Indian scripts:
//! ISCII in all its forms, ISSCII-83, ITA2, ISO 15919, ISO 646, and the Kerala and Iranian codes.
//!
//! One [`Converter`] joins any two [`Encoding`]s. It does no I/O, holds at most a word, and gives
//! the same result however its input is cut into chunks. Whatever it cannot convert exactly it
//! lists as a [`Problem`], and the caller decides whether to go on.
//!
#![doc = concat!("```\n", include_str!("../examples/transliterate.rs"), "```")]

mod converter;
mod encoding;
mod iscii;
mod isscii;
pub mod ita2;
mod keyboard;
mod names;
mod options;
mod problem;
mod regional;
mod roman;
mod route;
mod script;
mod shortcut;
mod sign;
mod sort;
mod stage;
mod style;
mod syllable;
mod unicode;

pub use converter::{Converter, Output};
pub use encoding::Encoding;
pub use names::UnknownName;
pub use options::{Language, Options, Romanization};
pub use problem::{Flaw, Fold, Position, Problem, ProblemKind, Subject};
pub use regional::iso646::Iso646Version;
pub use route::Unsupported;
pub use script::Script;
pub use sort::{SortKey, SortOrder};
pub use style::{Attribute, Style};
pub use syllable::{SyntaxError, check_syllable, syllables};
