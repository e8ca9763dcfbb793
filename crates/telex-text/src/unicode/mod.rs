//! Stages that work on Unicode alone.

pub(crate) mod fit;
pub(crate) mod nfc;
pub(crate) mod utf8;

pub(crate) const ZWNJ: char = '\u{200C}';
pub(crate) const ZWJ: char = '\u{200D}';
