//! ISCII's display attributes (IS 13194 Annex E).

use crate::iscii::ATR;

crate::named_enum! {
    /// A display attribute. ATR toggles it and the end of the line switches it off.
    #[allow(missing_docs)]
    pub enum Attribute: "display attribute" {
        Bold = "bold",
        Italic = "italic",
        Underline = "underline",
        Expanded = "expanded",
        Highlight = "highlight",
        Outline = "outline",
        Shadow = "shadow",
        TopHalf = "top-half",
        LowerHalf = "lower-half",
        DoubleSize = "double-size",
    }
}

impl Attribute {
    const FIRST_OPERAND: u8 = 0x30;

    /// The ISCII bytes that toggle the attribute.
    pub const fn toggle(self) -> [u8; 2] {
        [ATR, Self::FIRST_OPERAND + self as u8]
    }

    pub(crate) fn from_operand(operand: u8) -> Option<Self> {
        Self::ALL.get(usize::from(operand.checked_sub(Self::FIRST_OPERAND)?)).copied()
    }
}

/// The set of attributes in force. The default is plain text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Style(u16);

impl Style {
    /// Whether `attribute` is on.
    pub const fn has(self, attribute: Attribute) -> bool {
        self.0 & 1 << attribute as u16 != 0
    }

    /// The same style with `attribute` switched the other way.
    #[must_use]
    pub const fn toggled(self, attribute: Attribute) -> Self {
        Self(self.0 ^ 1 << attribute as u16)
    }

    /// The attributes that are on.
    pub fn attributes(self) -> impl Iterator<Item = Attribute> {
        Attribute::ALL.iter().copied().filter(move |&attribute| self.has(attribute))
    }
}
