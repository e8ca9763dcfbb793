//! Folds characters into a small repertoire, and reports each one that it changes.

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

use crate::{
    Fold, Position, ProblemKind, Script,
    stage::{Next, Stage},
};

/// A fold may need another, as in `ǆ`, `dž`, `dz`, `DZ`.
const DEEPEST_FOLD: u8 = 4;

/// The characters that an encoding has.
pub(crate) trait Repertoire: Send {
    fn has(&self, c: char) -> bool;

    /// The encoding's own stand-in for a character that it lacks.
    fn substitute(&self, _c: char) -> Option<(Fold, &'static str)> {
        None
    }
}

pub(crate) struct Ascii;

impl Repertoire for Ascii {
    fn has(&self, c: char) -> bool {
        c.is_ascii()
    }
}

/// Lets through only the characters of a repertoire.
pub(crate) struct Fit<R> {
    repertoire: R,
    as_bytes: bool,
}

impl Fit<Ascii> {
    /// Turns the characters that travel among ISCII bytes into bytes too.
    pub(crate) fn to_bytes(repertoire: Ascii) -> Self {
        Self { repertoire, as_bytes: true }
    }
}

impl<R: Repertoire> Fit<R> {
    pub(crate) fn new(repertoire: R) -> Self {
        Self { repertoire, as_bytes: false }
    }

    /// Spells any character in those that the repertoire has.
    pub(crate) fn spell(&self, c: char) -> Option<String> {
        if self.repertoire.has(c) { Some(c.into()) } else { Some(self.fold(c, 0)?.1) }
    }

    /// Spells `c`, which the repertoire lacks, in characters that it has.
    fn fold(&self, c: char, depth: u8) -> Option<(Fold, String)> {
        let own = self.repertoire.substitute(c).map(|(fold, text)| (fold, text.to_owned()));
        let (fold, plainer) = own.or_else(|| plainer(c)).filter(|_| depth < DEEPEST_FOLD)?;
        let mut fitted = String::new();
        for c in plainer.chars() {
            match self.repertoire.has(c) {
                true => fitted.push(c),
                false => fitted += &self.fold(c, depth + 1)?.1,
            }
        }
        Some((fold, fitted))
    }

    fn emit(&self, c: char, at: Position, next: &mut Next<'_>) {
        match u8::try_from(c) {
            Ok(byte) if self.as_bytes => next.byte(byte, at),
            _ => next.char(c, at),
        }
    }
}

impl<R: Repertoire> Stage for Fit<R> {
    fn char(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        if self.repertoire.has(c) {
            return self.emit(c, at, next);
        }
        let Some((fold, fitted)) = self.fold(c, 0) else {
            next.flush();
            // The stage that made a replacement character has reported it already.
            let reported = next.output.problems.last().is_some_and(|problem| problem.at == at);
            if !(c == char::REPLACEMENT_CHARACTER && reported) {
                next.report(ProblemKind::Unmappable, c, at);
            }
            let mark = self.spell('?').unwrap_or_default();
            return mark.chars().for_each(|c| self.emit(c, at, next));
        };
        next.folded(fold, c, at);
        fitted.chars().for_each(|c| self.emit(c, at, next));
    }
}

/// One step from `c` towards the capitals and few signs that every teleprinter has.
fn plainer(c: char) -> Option<(Fold, String)> {
    if c.is_ascii_lowercase() {
        return Some((Fold::Case, c.to_ascii_uppercase().into()));
    }
    if let Some((fold, text)) = listed(c) {
        return Some((fold, text.into()));
    }
    if Script::of(c).is_some() {
        return None;
    }
    let parts: String = c.nfkd().collect();
    let base: String = parts.chars().filter(|&part| !is_combining_mark(part)).collect();
    match parts.chars().next() {
        Some('\u{300}'..='\u{36F}') => Some((Fold::Accent, base)),
        Some(first) if first == c || is_combining_mark(first) => None,
        _ if base != parts && base.is_ascii() => Some((Fold::Accent, base)),
        _ if c.is_alphabetic() => Some((Fold::NearestLetter, parts.nfc().collect())),
        _ => Some((Fold::Sign, parts)),
    }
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
        '‘' | '’' | '‚' | '‛' | '′' | '´' | '`' | 'ʼ' | '‹' | '›' | '^' => "'",
        '“' | '”' | '„' | '‟' | '″' | '«' | '»' => "\"",
        '"' => "''",
        '‐'..='―' | '−' | '•' | '_' | '~' | '=' => "-",
        '\t' => " ",
        '\u{B}' | '\u{C}' | '\u{85}' | '\u{2028}' | '\u{2029}' => "\n",
        '!' | '¡' | '·' | '।' => ".",
        '॥' => "..",
        ';' => ",",
        '¿' => "?",
        '[' | '{' | '<' => "(",
        ']' | '}' | '>' => ")",
        '\\' | '|' | '⁄' | '÷' => "/",
        '*' | '×' => "x",
        '%' => "0/0",
        '‰' => "0/00",
        '&' => "+",
        '+' => "&",
        '@' => "(at)",
        '#' => "no.",
        '°' => "deg",
        '§' => "sec.",
        '©' => "(c)",
        '®' => "(r)",
        '$' => "USD",
        '£' => "GBP",
        '€' => "EUR",
        '¥' => "JPY",
        '₹' => "Rs",
        _ => return None,
    };
    Some((Fold::Sign, sign))
}
