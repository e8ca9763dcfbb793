//! The scripts and their places in Unicode.

crate::named_enum! {
    /// One of the ten scripts of ISCII, or Sinhala, which only ISO 15919 covers.
    #[derive(Default)]
    #[allow(missing_docs)]
    pub enum Script: "script" {
        #[default]
        Devanagari = "devanagari" | "deva" | "dev" | "hindi" | "marathi" | "nepali" | "sanskrit"
            | "hi" | "mr" | "ne" | "sa" | "x-iscii-de",
        Bengali = "bengali" | "bangla" | "beng" | "bn" | "x-iscii-be",
        Tamil = "tamil" | "taml" | "ta" | "x-iscii-ta",
        Telugu = "telugu" | "telu" | "te" | "x-iscii-te",
        Assamese = "assamese" | "as" | "x-iscii-as",
        Oriya = "oriya" | "odia" | "orya" | "or" | "x-iscii-or",
        Kannada = "kannada" | "knda" | "kn" | "x-iscii-ka",
        Malayalam = "malayalam" | "mlym" | "ml" | "x-iscii-ma",
        Gujarati = "gujarati" | "gujr" | "gu" | "x-iscii-gu",
        Punjabi = "punjabi" | "gurmukhi" | "panjabi" | "guru" | "pa" | "x-iscii-pa",
        Sinhala = "sinhala" | "sinhalese" | "sinh" | "si",
    }
}

impl Script {
    /// The scripts of ISCII, in the order of their ATR codes, 42 to 4B.
    pub const ISCII: &'static [Self] = Self::ALL.split_at(10).0;

    /// The script that `c` belongs to. The dandas and Vedic accents belong to none.
    pub fn of(c: char) -> Option<Self> {
        Some(match c {
            '\u{951}'..='\u{954}' | '।' | '॥' | '॰' => return None,
            '\u{900}'..='\u{97F}' => Self::Devanagari,
            'ৰ' | 'ৱ' => Self::Assamese,
            '\u{980}'..='\u{9FF}' => Self::Bengali,
            '\u{A00}'..='\u{A7F}' => Self::Punjabi,
            '\u{A80}'..='\u{AFF}' => Self::Gujarati,
            '\u{B00}'..='\u{B7F}' => Self::Oriya,
            '\u{B80}'..='\u{BFF}' => Self::Tamil,
            '\u{C00}'..='\u{C7F}' => Self::Telugu,
            '\u{C80}'..='\u{CFF}' => Self::Kannada,
            '\u{D00}'..='\u{D7F}' => Self::Malayalam,
            '\u{D80}'..='\u{DFF}' => Self::Sinhala,
            _ => return None,
        })
    }

    /// The script that most of `text` is written in, if any of it is Indic.
    pub fn main_of(text: &str) -> Option<Self> {
        let mut counts = [0usize; Self::ALL.len()];
        let mut bengali_ras = 0;
        for c in text.chars() {
            bengali_ras += usize::from(c == 'র');
            if let Some(script) = Self::of(c) {
                counts[script as usize] += 1;
            }
        }
        // Assamese and Bengali share every letter but ra and va.
        if counts[Self::Assamese as usize] > bengali_ras {
            counts[Self::Assamese as usize] += std::mem::take(&mut counts[Self::Bengali as usize]);
        }
        let count = |script: &Self| counts[*script as usize];
        Self::ALL.iter().rev().copied().filter(|script| count(script) > 0).max_by_key(count)
    }

    /// The first code point of the script's Unicode block.
    pub(crate) const fn block(self) -> u32 {
        match self {
            Self::Devanagari => 0x900,
            Self::Bengali | Self::Assamese => 0x980,
            Self::Punjabi => 0xA00,
            Self::Gujarati => 0xA80,
            Self::Oriya => 0xB00,
            Self::Tamil => 0xB80,
            Self::Telugu => 0xC00,
            Self::Kannada => 0xC80,
            Self::Malayalam => 0xD00,
            Self::Sinhala => 0xD80,
        }
    }

    /// The character at `offset` in the script's block. All but Sinhala's are laid out alike.
    pub(crate) fn at(self, offset: u8) -> char {
        char::from_u32(self.block() + u32::from(offset)).expect("Indic blocks hold no surrogates")
    }

    /// Whether the script has two yas, and one letter for ba and va.
    pub(crate) const fn is_eastern(self) -> bool {
        matches!(self, Self::Bengali | Self::Assamese | Self::Oriya)
    }

    /// Whether the script is one of the five of the north, which have no short e and o.
    pub(crate) const fn is_northern(self) -> bool {
        self.block() < Self::Tamil.block()
    }
}
