//! Folds characters into a small repertoire, and reports each one that it changes.

use super::folds::{Level, is_accent, is_fraction, is_restyled, name_after_digit, plainer};
use crate::{
    Fold, Position, ProblemKind, iscii,
    shortcut::Leg,
    stage::{Next, Stage},
};

/// They take no room, and so do not part two numbers.
const ARABIC_VOWELS: std::ops::RangeInclusive<char> = '\u{64B}'..='\u{652}';
const TAB_STOP: usize = 8;
/// A fold may need another, as in `ǆ`, `dž`, `dz`, `DZ`.
const DEEPEST_FOLD: u8 = 5;

/// The characters that an encoding has.
pub(crate) trait Repertoire: Send + Sized {
    fn has(&self, c: char) -> bool;

    /// The encoding's own stand-in for a character that it lacks.
    fn substitute(&self, _c: char) -> Option<(Fold, &'static str)> {
        None
    }

    /// As [`Stage::leg`].
    fn leg(folder: &Folder<Self>) -> Option<Leg> {
        Some(Leg::Column(folder.column))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Ascii;

impl Repertoire for Ascii {
    fn has(&self, c: char) -> bool {
        c.is_ascii()
    }

    fn leg(fit: &Folder<Self>) -> Option<Leg> {
        Some(Leg::Folder(fit.clone()))
    }
}

/// What the text so far ends with, as far as keeping numbers apart goes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Edge {
    Plain,
    Digit,
    /// A digit and a point or a comma.
    Point,
    /// A fold that a digit must not touch.
    Closed,
    /// An exclamation mark, which an equals sign would make a negation.
    Exclamation,
    /// The N of Nº.
    Numero,
    Shifted(Level),
}

/// Lets through only the characters of a repertoire.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Folder<R> {
    repertoire: R,
    as_bytes: bool,
    edge: Edge,
    /// An exclamation mark that the repertoire lacks, which may be the first half of `!=`.
    held: Option<Position>,
    /// The next byte is the operand of ATR or EXT.
    in_prefix: bool,
    /// Columns since the last tab stop, if the repertoire has no tab.
    column: Option<usize>,
}

impl Folder<Ascii> {
    /// Turns the characters that travel among ISCII bytes into bytes too.
    pub(crate) fn to_bytes(repertoire: Ascii) -> Self {
        Self { as_bytes: true, ..Self::new(repertoire) }
    }
}

impl<R: Repertoire> Folder<R> {
    pub(crate) fn new(repertoire: R) -> Self {
        let column = (!repertoire.has('\t')).then_some(0);
        Self {
            repertoire,
            as_bytes: false,
            edge: Edge::Plain,
            held: None,
            in_prefix: false,
            column,
        }
    }

    /// Spells any character in those that the repertoire has.
    pub(crate) fn spell(&self, c: char) -> Option<String> {
        if self.repertoire.has(c) { Some(c.into()) } else { Some(self.fold(c, 0)?.1) }
    }

    /// Spells `c`, which the repertoire lacks, in characters that it has. If that takes several
    /// folds, it names the one that matters most.
    fn fold(&self, c: char, depth: u8) -> Option<(Fold, String)> {
        let own = self.repertoire.substitute(c).map(|(fold, text)| (fold, text.to_owned()));
        let (mut fold, plainer) = own.or_else(|| plainer(c)).filter(|_| depth < DEEPEST_FOLD)?;
        let mut text = String::new();
        for c in plainer.chars() {
            if self.repertoire.has(c) {
                text.push(c);
            } else {
                let (further, spelled) = self.fold(c, depth + 1)?;
                fold = std::cmp::min_by_key(fold, further, |fold| fold.rank());
                text += &spelled;
            }
        }
        Some((fold, text))
    }

    fn spell_all(&self, text: &str) -> Option<String> {
        text.chars().map(|c| self.spell(c)).collect()
    }

    /// Folds `c` where it stands, with whatever must part it from the text before.
    fn fold_here(&self, c: char) -> Option<(Fold, String, Edge)> {
        let in_number = matches!(self.edge, Edge::Digit | Edge::Point);
        let (fold, text) = match (c, name_after_digit(c).filter(|_| in_number)) {
            ('\t', _) => (Fold::Sign, " ".repeat(TAB_STOP - self.column?)),
            // Anywhere else it is typed for the degree sign.
            ('º', _) if self.edge == Edge::Numero => (Fold::Sign, self.spell('o')?),
            // A bar or a dot over a digit makes it recur.
            _ if is_accent(c) && in_number => return None,
            (_, Some(name)) => (Fold::Sign, self.spell_all(name)?),
            _ => self.fold(c, 0)?,
        };
        let Some(last) = text.chars().rfind(|c| !ARABIC_VOWELS.contains(c)) else {
            // A mark that is dropped, such as a tatweel, may have stood between two numbers.
            let edge = if fold != Fold::Invisible && in_number { Edge::Closed } else { self.edge };
            return Some((fold, text, edge));
        };
        if is_restyled(c) {
            let gap = if last.is_numeric() { self.gap_before_digit() } else { "" };
            return Some((fold, gap.to_owned() + &text, self.edge_after(last)));
        }
        let is_number = text.starts_with(char::is_numeric);
        let edge = if self.edge == Edge::Numero { Edge::Plain } else { self.edge };
        let gap = match (Level::of(c), edge) {
            (Some(level), Edge::Shifted(before)) if level == before => String::new(),
            (Some(level), edge) => match level.mark() {
                (sign, _)
                    if self.repertoire.has(sign)
                        && (level == Level::Raised || edge != Edge::Plain) =>
                {
                    sign.into()
                }
                // M2 and H2O are how they are written on a typewriter.
                _ if edge == Edge::Plain => String::new(),
                (_, word) => self.spell_all(word)?,
            },
            // ITU-R M.1677: 5-1/2 and 2-0/0.
            (None, Edge::Digit) if is_number && is_fraction(c) => self.spell_all("-")?,
            (None, Edge::Plain | Edge::Exclamation) => String::new(),
            (None, _) if is_number => " ".into(),
            _ => String::new(),
        };
        let edge = match (Level::of(c), c) {
            (Some(level), _) => Edge::Shifted(level),
            (_, '!' | '！' | 'ǃ') => Edge::Exclamation,
            (_, 'n') => Edge::Numero,
            (_, '•' | '_' | '＿') => Edge::Closed,
            _ if last.is_numeric() || matches!(last, '.' | ',' | '،') => Edge::Closed,
            _ => Edge::Plain,
        };
        Some((fold, gap + &text, edge))
    }

    const fn gap_before_digit(&self) -> &'static str {
        match self.edge {
            Edge::Closed | Edge::Exclamation | Edge::Shifted(_) => " ",
            Edge::Plain | Edge::Digit | Edge::Point | Edge::Numero => "",
        }
    }

    /// The edge after `c` has been written as it is.
    fn edge_after(&self, c: char) -> Edge {
        match (c, self.edge) {
            _ if c.is_numeric() => Edge::Digit,
            ('N' | 'n', _) => Edge::Numero,
            ('.' | ',', Edge::Digit) => Edge::Point,
            ('.' | ',' | '/', Edge::Closed | Edge::Shifted(_)) => Edge::Closed,
            _ => Edge::Plain,
        }
    }

    /// Writes what must come before `c`, which is about to be written as it is.
    fn lead_in(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        if c.is_numeric() {
            self.emit(self.gap_before_digit(), at, next);
        }
        self.edge = self.edge_after(c);
    }

    fn fit(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        if (self.edge, c) == (Edge::Exclamation, '=') {
            self.emit(&self.spell_all("(not)").unwrap_or_default(), at, next);
        }
        if self.repertoire.has(c) {
            self.lead_in(c, at, next);
            return self.emit(c.encode_utf8(&mut [0; 4]), at, next);
        }
        let Some((fold, fitted, edge)) = self.fold_here(c) else {
            next.flush();
            // The stage that made a replacement character has reported it already.
            let reported = next.output.problems.last().is_some_and(|problem| problem.at == at);
            if !(c == char::REPLACEMENT_CHARACTER && reported) {
                next.report(ProblemKind::Unmappable, c, at);
            }
            self.edge = Edge::Plain;
            return self.emit(&self.spell('?').unwrap_or_default(), at, next);
        };
        next.folded(fold, c, at);
        self.edge = edge;
        self.emit(&fitted, at, next);
    }

    fn emit(&mut self, text: &str, at: Position, next: &mut Next<'_>) {
        for c in text.chars() {
            self.column = self.column.map(|column| match c {
                '\r' | '\n' => 0,
                _ => (column + usize::from(!c.is_control())) % TAB_STOP,
            });
            match u8::try_from(c) {
                Ok(byte) if self.as_bytes => next.byte(byte, at),
                _ => next.char(c, at),
            }
        }
    }
}

impl<R: Repertoire> Stage for Folder<R> {
    fn leg(&self) -> Option<Leg> {
        R::leg(self)
    }

    fn resume(&mut self, leg: Leg) {
        if let Leg::Column(column) = leg {
            self.column = column;
        }
    }

    fn byte(&mut self, byte: u8, at: Position, next: &mut Next<'_>) {
        self.flush(next);
        let is_prefix = matches!(byte, iscii::ATR | iscii::EXT) && !self.in_prefix;
        if !std::mem::replace(&mut self.in_prefix, is_prefix) && !is_prefix {
            let like = match byte {
                iscii::ZERO..=iscii::NINE => '0',
                0x80.. => 'a',
                _ => byte.into(),
            };
            self.lead_in(like, at, next);
        }
        next.byte(byte, at);
    }

    fn char(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        if let Some(start) = self.held.take_if(|_| c == '=') {
            next.folded(Fold::Sign, '!', start);
            self.edge = Edge::Exclamation;
        }
        self.flush(next);
        if c == '!' && !self.repertoire.has(c) {
            self.held = Some(at);
        } else {
            self.fit(c, at, next);
        }
    }

    fn flush(&mut self, next: &mut Next<'_>) {
        if let Some(at) = self.held.take() {
            self.fit('!', at, next);
        }
    }
}
