//! Spells text from other scripts as a reader of the target script would.
//!
//! ISCII gives a letter the same code in every script, but the scripts do not spell a word with the
//! same letters. Text that is in the target script already is left alone, and so are the ATR codes.

use super::{
    ANUSVARA, ATR, CANDRABINDU, DEFAULT_FONT, EXT, HALANT, NUKTA, RA, ends_line, is_consonant,
    is_doubled, is_font, is_matra, is_modifier, script_of, unaspirated,
};
use crate::{
    Position,
    Script::{self, *},
    shortcut::Leg,
    stage::{Lookahead, Next, Rules},
};

const NGA: u8 = 0xB7;
const NYA: u8 = 0xBC;
const DDA: u8 = 0xBF;
const DDHA: u8 = 0xC0;
const NNA: u8 = 0xC1;
const TA: u8 = 0xC2;
const THA: u8 = 0xC3;
const NA: u8 = 0xC6;
/// Tamil's alveolar na.
const NNNA: u8 = 0xC7;
const BA: u8 = 0xCA;
const MA: u8 = 0xCC;
const YA: u8 = 0xCD;
/// Bengali and Odia's other ya, which is the one that sounds like y.
const YYA: u8 = 0xCE;
const RRA: u8 = 0xD0;
const LA: u8 = 0xD1;
const LLA: u8 = 0xD2;
const VA: u8 = 0xD4;
const SA: u8 = 0xD7;
const HA: u8 = 0xD8;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Respell {
    default: Script,
    /// `None` in a font that is not Indic.
    source: Option<Script>,
    target: Script,
    place: Place,
}

/// What the last code of the input was.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    WordStart,
    Ra,
    Sa,
    /// Another consonant, or a vowel after which Gurmukhi writes tippi.
    Short,
    Long,
    Modifier,
    Halant,
    Reph,
}

/// How many codes a rule takes, and what it writes for them.
type Rewrite = Option<(usize, Vec<u8>)>;

/// Returned by a rule that needs to see another code.
struct Undecided;

/// The codes from here on. Past the last one that has come, a word may go on or end.
#[derive(Clone, Copy)]
struct Ahead<'a> {
    codes: &'a [u8],
    is_final: bool,
}

impl Ahead<'_> {
    fn at(self, index: usize) -> Result<u8, Undecided> {
        self.codes.get(index).copied().or(self.is_final.then_some(b' ')).ok_or(Undecided)
    }

    fn has(self, index: usize, codes: &[u8]) -> Result<bool, Undecided> {
        for (index, &code) in (index..).zip(codes) {
            if self.at(index)? != code {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// If the first consonant has no vowel: the length of it and its halant, of whatever kind, and
    /// the consonant that follows in the same word.
    fn dead(self) -> Result<Option<(usize, Option<u8>)>, Undecided> {
        if self.at(1)? != HALANT {
            return Ok(None);
        }
        let length = if matches!(self.at(2)?, HALANT | NUKTA) { 3 } else { 2 };
        Ok(Some((length, Some(self.at(length)?).filter(|&code| is_consonant(code)))))
    }
}

const fn has_two_yas(script: Script) -> bool {
    matches!(script, Bengali | Assamese | Oriya)
}

/// The nasal of a stop's class.
const fn class_nasal(stop: u8) -> Option<u8> {
    Some(match stop {
        0xB3..=0xB6 => NGA,
        0xB8..=0xBB => NYA,
        0xBD..=0xC0 => NNA,
        0xC2..=0xC5 => NA,
        0xC8..=0xCB => MA,
        _ => return None,
    })
}

impl Respell {
    pub(crate) const fn new(default: Script, target: Script) -> Self {
        Self { default, source: Some(default), target, place: Place::WordStart }
    }

    fn rewrite(&self, ahead: Ahead<'_>) -> Result<Rewrite, Undecided> {
        // Bengali and Assamese share a block.
        let Some(source) = self.source.filter(|source| source.block() != self.target.block())
        else {
            return Ok(None);
        };
        let rules = [Self::leave_gurmukhi, Self::ya, Self::for_target, Self::plain_halant];
        for rule in rules {
            if let Some(rewrite) = rule(self, source, ahead)? {
                return Ok(Some(rewrite));
            }
        }
        Ok(None)
    }

    fn leave_gurmukhi(&self, source: Script, ahead: Ahead<'_>) -> Result<Rewrite, Undecided> {
        Ok(match ahead.codes[0] {
            _ if source != Punjabi => None,
            DDA if ahead.has(1, &[NUKTA, HALANT, HA])? => Some((4, vec![DDHA, NUKTA])),
            // Tippi doubles a nasal.
            ANUSVARA
                if matches!(self.place, Place::Short | Place::Ra)
                    && matches!(ahead.at(1)?, NA | MA) =>
            {
                Some((1, vec![ahead.at(1)?, HALANT]))
            }
            code if unaspirated(code) != code && ahead.has(1, &[HALANT, code])? => {
                Some((1, vec![unaspirated(code)]))
            }
            _ => None,
        })
    }

    fn ya(&self, source: Script, ahead: Ahead<'_>) -> Result<Rewrite, Undecided> {
        let ya = match (ahead.codes[0], self.place) {
            (YYA, _) if has_two_yas(source) && !has_two_yas(self.target) => YA,
            (YA | YYA, _) if !has_two_yas(self.target) => return Ok(None),
            (YA | YYA, Place::Halant) if self.target == Oriya => YYA,
            (YA | YYA, Place::Halant | Place::Reph) => YA,
            (YA, Place::Ra | Place::Sa | Place::Short | Place::Long)
                if !has_two_yas(source) && ahead.at(1)? != HALANT =>
            {
                YYA
            }
            _ => return Ok(None),
        };
        Ok(Some((1, vec![ya])))
    }

    /// A soft halant only chooses a shape, such as a chillu, in the script that it came from. So
    /// does an explicit one at the end of a word, or one that stops a southern conjunct.
    fn plain_halant(&self, _: Script, ahead: Ahead<'_>) -> Result<Rewrite, Undecided> {
        let is_shape = ahead.has(0, &[HALANT, NUKTA])?
            || ahead.has(0, &[HALANT, HALANT])?
                && (self.target.is_northern() || !is_consonant(ahead.at(2)?));
        Ok(is_shape.then(|| (2, vec![HALANT])))
    }

    fn for_target(&self, _: Script, ahead: Ahead<'_>) -> Result<Rewrite, Undecided> {
        match self.target {
            Punjabi => self.gurmukhi(ahead),
            Malayalam => self.malayalam(ahead),
            Tamil => self.tamil(ahead),
            Telugu | Kannada => self.anusvara_for_nasal(ahead),
            Oriya if ahead.codes[0] == VA => Ok(Some((1, vec![BA]))),
            // Before a velar, Bengali keeps the anusvara of the prefix in সংগীত.
            Bengali | Assamese | Oriya if ahead.codes[0] == ANUSVARA => {
                let nasal = class_nasal(ahead.at(1)?)
                    .filter(|&nasal| nasal != NGA || self.place != Place::Sa);
                Ok(nasal.map(|nasal| (1, vec![nasal, HALANT])))
            }
            Bengali | Assamese if ahead.codes[0] == TA => Ok(match ahead.dead()? {
                Some((_, Some(TA | THA | NA | BA | MA | YA | YYA | RA | VA))) | None => None,
                Some((length, _)) => Some((length, vec![TA, HALANT, NUKTA])),
            }),
            _ => Ok(None),
        }
    }

    fn anusvara_for_nasal(&self, ahead: Ahead<'_>) -> Result<Rewrite, Undecided> {
        let nasal = ahead.codes[0];
        let follows_vowel = matches!(self.place, Place::Ra | Place::Short | Place::Long);
        if !(follows_vowel && matches!(nasal, NGA | NYA | NNA | NA | MA) && ahead.at(1)? == HALANT)
        {
            return Ok(None);
        }
        let next = ahead.at(2)?;
        let doubles = self.target == Punjabi && is_doubled(nasal, next) && matches!(nasal, NA | MA);
        Ok((class_nasal(next) == Some(nasal) || doubles).then(|| (2, vec![ANUSVARA])))
    }

    fn gurmukhi(&self, ahead: Ahead<'_>) -> Result<Rewrite, Undecided> {
        match ahead.codes[0] {
            DDHA if ahead.at(1)? == NUKTA => Ok(Some((2, vec![DDA, NUKTA, HALANT, HA]))),
            CANDRABINDU if ahead.at(1)? != NUKTA => Ok(Some((1, vec![ANUSVARA]))),
            _ => self.anusvara_for_nasal(ahead),
        }
    }

    fn malayalam(&self, ahead: Ahead<'_>) -> Result<Rewrite, Undecided> {
        let code = if ahead.codes[0] == NNNA { NA } else { ahead.codes[0] };
        let plain = (code != ahead.codes[0]).then(|| (1, vec![code]));
        let (length, next) = match code {
            // Anusvara stays before ga and the aspirates of the first and last classes: സംഗീതം.
            ANUSVARA => {
                let nasal = class_nasal(ahead.at(1)?)
                    .filter(|_| !matches!(ahead.codes.get(1), Some(0xB4..=0xB6 | 0xC9..=0xCB)));
                return Ok(nasal.map(|nasal| (1, vec![nasal, HALANT])));
            }
            NNA | NA | MA | RA | LA | LLA if self.place != Place::WordStart => {
                match ahead.dead()? {
                    Some(dead) => dead,
                    None => return Ok(plain),
                }
            }
            _ => return Ok(plain),
        };
        let is_chillu = match (code, next) {
            (MA, None) => return Ok(Some((length, vec![ANUSVARA]))),
            (_, None) => true,
            (MA, _) | (_, Some(YA | YYA)) => false,
            (RA, _) => true,
            (_, Some(VA | RA | RRA))
            | (NA, Some(TA..=NNNA | MA))
            | (NNA, Some(0xBD..=NNA | MA)) => false,
            (_, Some(next)) => next != code,
        };
        Ok(is_chillu.then(|| (length, vec![code, HALANT, NUKTA])).or(plain))
    }

    fn tamil(&self, ahead: Ahead<'_>) -> Result<Rewrite, Undecided> {
        Ok(match ahead.codes[0] {
            ANUSVARA | CANDRABINDU if ahead.at(1)? != NUKTA => {
                Some((1, vec![class_nasal(ahead.at(1)?).unwrap_or(MA), HALANT]))
            }
            // The dental na starts a word, or comes before a dental stop.
            NA if self.place != Place::WordStart
                && !(ahead.at(1)? == HALANT && class_nasal(ahead.at(2)?) == Some(NA)) =>
            {
                Some((1, vec![NNNA]))
            }
            _ => None,
        })
    }

    fn follow(&mut self, code: u8) {
        self.place = match (code, self.place) {
            (HALANT, Place::Ra) => Place::Reph,
            (HALANT | NUKTA, Place::Halant | Place::Reph) | (NUKTA, _) => self.place,
            (HALANT, _) => Place::Halant,
            (RA, _) => Place::Ra,
            (SA, _) if has_two_yas(self.target) => Place::Sa,
            (0xA4 | 0xA6 | 0xDB | 0xDD | 0xDE, _) => Place::Short,
            _ if is_consonant(code) => Place::Short,
            _ if is_matra(code) || matches!(code, 0xA5..=0xB2) => Place::Long,
            _ if is_modifier(code) => Place::Modifier,
            _ => Place::WordStart,
        };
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
        matches!(codes, [ATR | EXT]) || self.rewrite(Ahead { codes, is_final: false }).is_err()
    }

    fn apply(&mut self, codes: &[u8], at: Position, next: &mut Next<'_>) -> usize {
        if let [prefix @ (ATR | EXT), operand, ..] = *codes {
            if prefix == ATR && is_font(operand) {
                self.source =
                    script_of(operand).or((operand == DEFAULT_FONT).then_some(self.default));
            }
            next.bytes(&codes[..2], at);
            return 2;
        }
        let rewrite = self.rewrite(Ahead { codes, is_final: true }).ok().flatten();
        let (length, written) =
            rewrite.as_ref().map_or((1, &codes[..1]), |(length, written)| (*length, written));
        next.bytes(written, at);
        codes[..length].iter().for_each(|&code| self.follow(code));
        if ends_line(codes[0]) {
            self.source = Some(self.default);
        }
        length
    }

    /// The Vedic signs have no codes, and some scripts have their own forms of them.
    fn foreign(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        let is_kannada = self.target == Kannada;
        let c = match c {
            'ᳵ' | 'ೱ' => {
                if is_kannada {
                    'ೱ'
                } else {
                    'ᳵ'
                }
            }
            'ᳶ' | 'ೲ' => {
                if is_kannada {
                    'ೲ'
                } else {
                    'ᳶ'
                }
            }
            'ৼ' | 'ഄ' if Script::of(c).map(Script::block) != Some(self.target.block()) => 'ꣳ',
            _ => c,
        };
        self.place = Place::WordStart;
        next.char(c, at);
    }
}
