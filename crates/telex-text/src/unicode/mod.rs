//! Stages that work on Unicode alone.

pub(crate) mod folder;
mod folds;
pub(crate) mod nfc;
pub(crate) mod signs;
pub(crate) mod utf8;

pub(crate) const ZWNJ: char = '\u{200C}';
pub(crate) const ZWJ: char = '\u{200D}';
