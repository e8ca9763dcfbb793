//! Puts Indic text as people type it into the letters that ISCII and ISO 15919 know.

use crate::{
    Fold, Position, Script,
    roman::Letter,
    shortcut::{Leg, Piece, Step},
    sign::Sign,
    stage::{Lookahead, Next, Rules},
};

pub(crate) struct Signs;

/// [`Signs`] on the fast path. It waits only after the short i, which is drawn before its consonant
/// and so is the vowel that people type before a nukta, in the scripts that use one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Marks {
    None,
    Written,
    ShortI(char),
}

impl Marks {
    pub(crate) fn step(&mut self, c: char, step: &mut Step) -> Option<()> {
        let held = match *self {
            Self::Written if belongs_to_consonant(c) => return None,
            Self::ShortI(matra) => vec![matra],
            _ => Vec::new(),
        };
        let mut stage = Lookahead::holding(Signs, held);
        step.run(&mut stage, Piece::Char(c))?;
        *self = match stage.ahead[..] {
            [] => Self::None,
            [matra]
                if Sign::of(matra) == Sign::Matra(Letter::I)
                    && Script::of(matra).is_some_and(Script::is_northern) =>
            {
                Self::ShortI(matra)
            }
            _ => {
                stage.ahead.into_iter().for_each(|mark| step.push(Piece::Char(mark)));
                Self::Written
            }
        };
        Some(())
    }
}

/// In Sikh scripture, a tone mark and a subjoined ya.
const UDAAT: char = '\u{A51}';
const YAKASH: char = '\u{A75}';

fn belongs_to_consonant(c: char) -> bool {
    Sign::of(c) == Sign::Nukta || c == YAKASH
}

/// The plainer spelling of a sign that has no code.
const fn plainer(c: char) -> Option<&'static str> {
    Some(match c {
        // Bengali's currency numerator is typed for the danda, which it resembles.
        '৷' => "।",
        '৳' => "Tk",
        '৲' | '૱' | '௹' => "Rs",
        'ੴ' => "ਇੱਕ ਓਅੰਕਾਰ",
        '৽' | '੶' | '૰' => "॰",
        '୲' | '൳' => "¼",
        '୳' | '൴' => "½",
        '୴' | '൵' => "¾",
        '൷' => "⅛",
        _ => return None,
    })
}

impl Rules for Signs {
    type Unit = char;

    fn leg(&self) -> Option<Leg> {
        Some(Leg::Signs(Marks::None))
    }

    fn waits(&self, ahead: &[char]) -> bool {
        match *ahead {
            [only] => matches!(Sign::of(only), Sign::Matra(_) | Sign::Modifier(_)),
            [first, second] => {
                matches!([first, second].map(Sign::of), [Sign::Matra(_), Sign::Modifier(_)])
            }
            _ => false,
        }
    }

    fn apply(&mut self, ahead: &[char], at: Position, next: &mut Next<'_>) -> usize {
        // A nukta that was typed after the vowel goes before it.
        if let [ref marks @ .., late] = *ahead
            && belongs_to_consonant(late)
            && self.waits(marks)
        {
            next.folded(Fold::Respelled, late, at);
            self.apply(&[late], at, next);
            marks.iter().for_each(|&mark| next.char(mark, at));
            return ahead.len();
        }
        let (fold, text) = match (ahead[0], plainer(ahead[0])) {
            (_, Some(text)) => (Fold::Sign, text),
            (UDAAT, _) => (Fold::Mark, ""),
            (YAKASH, _) => (Fold::NearestLetter, "\u{A4D}ਯ"),
            (c, _) => {
                next.char(c, at);
                return 1;
            }
        };
        next.folded(fold, ahead[0], at);
        next.text(text, at);
        1
    }
}
