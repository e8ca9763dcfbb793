//! The plainer spelling of each character that has one.
//!
//! A fold may lose a nicety. It never changes a number, drops a negation or adds a fact, so a sign
//! with no safe likeness is written as its name.

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

use crate::{Fold, Script};

/// One step from `c` towards the capitals and few signs that every teleprinter has.
pub(super) fn plainer(c: char) -> Option<(Fold, String)> {
    if c.is_ascii_lowercase() || matches!(c, 'а'..='я' | 'ё') {
        return Some((Fold::Case, c.to_uppercase().collect()));
    }
    if let Some((fold, text)) = listed(c) {
        return Some((fold, text.into()));
    }
    if let '\u{660}'..='\u{669}' | '\u{6F0}'..='\u{6F9}' = c {
        return Some((Fold::Digit, (u32::from(c) & 0xF).to_string()));
    }
    if Script::of(c).is_some() {
        return None;
    }
    let parts: String = c.nfkd().collect();
    let base: String = parts.chars().filter(|&part| !is_combining_mark(part)).collect();
    match parts.chars().next() {
        Some(first) if is_accent(first) => Some((Fold::Accent, base)),
        Some(first) if first == c || is_combining_mark(first) => None,
        _ if parts.ends_with('\u{338}') => Some((Fold::Sign, format!("(not){base}"))),
        _ if is_circled(c) => Some((Fold::Sign, format!("({base})"))),
        _ if base != parts && base.is_ascii() => Some((Fold::Accent, base)),
        _ if c.is_alphabetic() => Some((Fold::NearestLetter, parts.nfc().collect())),
        _ => Some((Fold::Sign, parts)),
    }
}

/// The combining marks, but for those that strike out and those that are letters.
pub(super) const fn is_accent(c: char) -> bool {
    matches!(c, '\u{300}'..='\u{333}' | '\u{339}'..='\u{362}')
}

const fn is_circled(c: char) -> bool {
    matches!(c, '①'..='⑳' | '⓪' | '㉑'..='㉟' | '㊱'..='㊿')
}

/// Whether `c` is a part of a number that is only written in another style.
pub(super) const fn is_restyled(c: char) -> bool {
    matches!(
        c,
        '\u{660}'..='\u{669}'
            | '\u{66B}'
            | '\u{66C}'
            | '\u{6F0}'..='\u{6F9}'
            | '൦'..='൯'
            | '，'..='９'
            | '\u{1D7CE}'..='\u{1D7FF}'
            | '\u{1FBF0}'..='\u{1FBF9}'
    ) || c.is_ascii_digit()
}

/// Whether `c` is written as one number over another.
pub(super) const fn is_fraction(c: char) -> bool {
    matches!(c, '¼'..='¾' | '⅐'..='⅟' | '↉' | '%' | '‰' | '٪' | '﹪' | '％')
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Level {
    Raised,
    Lowered,
}

impl Level {
    pub(super) const fn of(c: char) -> Option<Self> {
        match c {
            '²' | '³' | '¹' | '⁰'..='ⁿ' | 'ʰ'..='ʸ' | 'ˡ'..='ˣ' | 'ᴬ'..='ᵡ' | 'ᶛ'..='ᶿ' | 'ⱽ' => {
                Some(Self::Raised)
            }
            '₀'..='ₜ' | 'ᵢ'..='ᵪ' | 'ⱼ' => Some(Self::Lowered),
            _ => None,
        }
    }

    /// Its usual sign, and the word for an alphabet that lacks that.
    pub(super) const fn mark(self) -> (char, &'static str) {
        match self {
            Self::Raised => ('^', "(sup)"),
            Self::Lowered => ('_', "(sub)"),
        }
    }
}

/// The name of a sign whose usual likeness would read as arithmetic after a digit.
pub(super) const fn name_after_digit(c: char) -> Option<&'static str> {
    Some(match c {
        '&' | '﹠' | '＆' => "(and)",
        '|' | '｜' | '∣' | 'ǀ' | '¦' => "(bar)",
        '\\' | '﹨' | '＼' | '∖' => "(backslash)",
        '·' | '\u{387}' | '∙' | '⋅' | '‧' => "(dot)",
        _ => return None,
    })
}

/// The sign that people mean when they type `c`, which looks like it.
const fn meant_by(c: char) -> Option<&'static str> {
    Some(match c {
        'º' | '˚' => "°",
        '∶' | 'ː' | '˸' | '꞉' | '։' => ":",
        '∗' | '⁎' | '✱' => "*",
        '∣' | 'ǀ' | '¦' => "|",
        '∼' | '˜' | '⁓' => "~",
        '∙' | '⋅' | '‧' => "·",
        '˗' | '⁃' | '➖' => "-",
        'ʹ' | 'ʻ' | 'ʽ' | 'ˈ' | 'ˊ' | 'ˋ' | '‵' | 'ꞌ' => "'",
        'ʺ' | '˝' | 'ˮ' | '〃' | '〝' | '〞' => "\"",
        '∖' => "\\",
        '⨯' | '✕' | '✖' => "×",
        'ǃ' => "!",
        'ˆ' => "^",
        '˂' | '⟨' => "<",
        '˃' | '⟩' => ">",
        '⩽' | '≦' => "≤",
        '⩾' | '≧' => "≥",
        _ => return None,
    })
}

fn listed(c: char) -> Option<(Fold, &'static str)> {
    let letter = |text| Some((Fold::NearestLetter, text));
    let sign = match c {
        '\u{AD}'
        | '\u{200B}'..='\u{200F}'
        | '\u{202A}'..='\u{202E}'
        | '\u{2060}'
        | '\u{2066}'..='\u{2069}'
        | '\u{FE00}'..='\u{FE0F}'
        | '\u{FEFF}' => {
            return Some((Fold::Invisible, ""));
        }
        'ß' => return letter("ss"),
        'æ' => return letter("ae"),
        'Æ' => return letter("AE"),
        'œ' => return letter("oe"),
        'Œ' => return letter("OE"),
        'ø' => return letter("o"),
        'Ø' => return letter("O"),
        'đ' | 'ð' => return letter("d"),
        'Đ' | 'Ð' => return letter("D"),
        'þ' => return letter("th"),
        'Þ' => return letter("TH"),
        'ł' => return letter("l"),
        'Ł' => return letter("L"),
        'ı' => return letter("i"),
        'µ' | 'μ' => "u",
        '‘' | '’' | '‚' | '‛' | '′' | '´' | '`' | 'ʼ' | '‹' | '›' => "'",
        '“' | '”' | '„' | '‟' | '″' | '«' | '»' => "\"",
        '"' => "''",
        '‐'..='―' | '−' | '•' | '_' => "-",
        '\t' => " ",
        '\u{B}' | '\u{C}' | '\u{85}' | '\u{2028}' | '\u{2029}' => "\n",
        '!' | '¡' | '·' | '।' | '॰' | '۔' | '٫' => ".",
        '॥' => "..",
        ';' | '،' | '٬' => ",",
        '؛' => ";",
        '¿' | '؟' => "?",
        '[' | '{' => "(",
        ']' | '}' => ")",
        '\\' | '|' | '⁄' | '∕' | '÷' => "/",
        '×' => "x",
        '٪' => "%",
        '%' => "0/0",
        '‰' => "0/00",
        '&' => "+",
        '±' => "+/-",
        '≤' => "<=",
        '≥' => ">=",
        '→' => "(arrow)",
        '<' => "(less than)",
        '>' => "(greater than)",
        '=' => "(equals)",
        '≈' => "(approx)",
        '¬' => "(not)",
        '+' => "(plus)",
        '*' => "(star)",
        '^' => "(caret)",
        '~' => "(tilde)",
        '@' => "(at)",
        '#' => "(hash)",
        '°' => "deg",
        '§' => "sec.",
        '©' => "(c)",
        '®' => "(r)",
        // Many countries have dollars and pounds.
        '$' => "(dollar)",
        '£' => "(pound)",
        '¥' => "(yen/yuan)",
        '¢' => "(cent)",
        '€' => "EUR",
        '₩' => "(won)",
        '₱' => "(peso)",
        '₹' => "Rs",
        '₽' => "RUB",
        '₴' => "UAH",
        '₸' => "KZT",
        '₺' => "TRY",
        '₪' => "ILS",
        '₫' => "VND",
        '₦' => "NGN",
        '฿' => "THB",
        '₾' => "GEL",
        '₼' => "AZN",
        '֏' => "AMD",
        '₮' => "MNT",
        _ => meant_by(c)?,
    };
    Some((Fold::Sign, sign))
}
