//! Spells text from other scripts, or from Latin, as a reader of the target script would.
//!
//! ISCII gives a letter the same code in every script, but the scripts do not spell a word with the
//! same letters. Text that is in the target script already is left alone, and so are the ATR codes.

mod codes;
mod context;
mod leave;
mod loans;
mod north;
mod south;

use self::{
    codes::{NNNA, PHA},
    context::{Context, Place, Rewrite, Verdict},
};
use super::{ATR, DEFAULT_FONT, EXT, ends_line, is_consonant, is_font, letter, script_of};
use crate::{
    Position,
    Script::{self, *},
    Subject,
    shortcut::Leg,
    sign::Sign,
    stage::{Lookahead, Next, Rules},
};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Respell {
    default: Source,
    source: Source,
    target: Script,
    place: Place,
    /// On the way into Tamil: there has been a ன, and since then no letter that Tamil lacks.
    has_both_nas: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    Script(Script),
    Latin,
    /// A font that is not Indic.
    Other,
}

impl Respell {
    pub(crate) const fn new(default: Script, target: Script) -> Self {
        Self::from(Source::Script(default), target)
    }

    pub(crate) const fn from_latin(target: Script) -> Self {
        Self::from(Source::Latin, target)
    }

    const fn from(default: Source, target: Script) -> Self {
        Self { default, source: default, target, place: Place::WordStart, has_both_nas: false }
    }

    fn rewrite(&self, codes: &[u8], is_final: bool) -> Verdict {
        let source = match self.source {
            // Bengali and Assamese share a block.
            Source::Script(source) if source.block() != self.target.block() => Some(source),
            Source::Latin => None,
            _ => return Ok(None),
        };
        let Self { target, place, has_both_nas, .. } = *self;
        let word = Context { source, target, place, has_both_nas, codes, is_final };
        for rule in [leave::habits, loans::vowels, enter, leave::shapes] {
            if let Some(rewrite) = rule(word)? {
                return Ok(Some(rewrite));
            }
        }
        Ok(None)
    }

    fn follow(&mut self, code: u8) {
        self.place = self.place.after(code, self.target);
        if self.target == Tamil && is_consonant(code) && code != PHA {
            self.has_both_nas = code == NNNA || self.has_both_nas && letter(Tamil, code).is_some();
        }
    }

    /// The letter that a report names: the one in the input, or for Latin the one written.
    fn subject(&self, read: u8, written: &[u8]) -> Subject {
        let named = match self.source {
            Source::Script(source) => letter(source, read),
            _ => written.first().and_then(|&code| letter(self.target, code)),
        };
        named.or(letter(Devanagari, read)).map_or(read.into(), Subject::from)
    }
}

/// Takes on the habits of the target script.
fn enter(word: Context<'_>) -> Verdict {
    match word.target {
        Punjabi => north::gurmukhi(word),
        Bengali | Assamese | Oriya => north::eastern(word),
        Telugu | Kannada => south::telugu_or_kannada(word),
        Tamil => south::tamil(word),
        Malayalam => south::malayalam(word),
        _ => Ok(None),
    }
}

impl Rules for Respell {
    type Unit = u8;

    fn leg(&self) -> Option<Leg> {
        Some(Leg::Respell(Lookahead::new(self.clone())))
    }

    fn resume(&mut self, leg: Leg) {
        if let Leg::Respell(leg) = leg {
            *self = leg.rules;
        }
    }

    fn waits(&self, codes: &[u8]) -> bool {
        matches!(codes, [ATR | EXT]) || self.rewrite(codes, false).is_err()
    }

    fn apply(&mut self, codes: &[u8], at: Position, next: &mut Next<'_>) -> usize {
        if let [prefix @ (ATR | EXT), operand, ..] = *codes {
            if prefix == ATR && is_font(operand) {
                self.source = match script_of(operand) {
                    Some(script) => Source::Script(script),
                    None if operand == DEFAULT_FONT => self.default,
                    None => Source::Other,
                };
            }
            next.bytes(&codes[..2], at);
            return 2;
        }
        let taken = match self.rewrite(codes, true) {
            Ok(Some(Rewrite { taken, codes: written, fold })) => {
                if let Some(fold) = fold {
                    next.folded(fold, self.subject(codes[0], &written), at);
                }
                next.bytes(&written, at);
                taken
            }
            _ => {
                next.byte(codes[0], at);
                1
            }
        };
        codes[..taken].iter().for_each(|&code| self.follow(code));
        if ends_line(codes[0]) {
            self.source = self.default;
        }
        taken
    }

    /// The Vedic signs have no codes, and some scripts have their own forms of them. The figures
    /// and punctuation of Latin text come this way too.
    fn foreign(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        let c = match (c, self.target) {
            ('ᳵ', Kannada) => 'ೱ',
            ('ᳶ', Kannada) => 'ೲ',
            _ if Script::of(c).map(Script::block) == Some(self.target.block()) => c,
            ('ೱ', _) => 'ᳵ',
            ('ೲ', _) => 'ᳶ',
            ('ৼ' | 'ഄ', _) => 'ꣳ',
            _ => c,
        };
        if c.is_ascii() {
            self.follow(c as u8);
        } else if !matches!(Sign::of(c), Sign::Accent(_)) {
            self.place = Place::WordStart;
        }
        next.char(c, at);
    }
}
