//! Sends text, and judges what the machine prints.

use telex_link::Mode;
use telex_text::{Converter, Encoding, Options, Script};

use super::{
    Clause, Found, Miss,
    alphabet::{Alphabet, SPELLED_AS_PAIRS},
    moves::{Damage, State, ita2},
    session::Session,
    table::Sight,
    text::{Sample, Text},
};
use crate::scenario::quoted;

/// What is known of the machine's paper in this call.
#[derive(Debug, Default)]
pub(super) struct Page {
    /// Nothing that we do not judge, such as a sequence, can be on the current line.
    pub(super) is_at_margin: bool,
    /// Text whose line has not ended, so that it need not have printed yet.
    owed: Option<String>,
    /// Whether its Assamese has ৰ. ICU and .NET print the Bengali র, so either is fair, but not both.
    has_own_ra: Option<bool>,
}

pub(super) fn convert(from: Encoding, bytes: &[u8], script: Script) -> String {
    let converter = Converter::new(from, Encoding::Utf8, &Options::in_script(script));
    converter.map(|converter| converter.convert(bytes).text().into()).unwrap_or_default()
}

/// The lines that have anything on them, in NFC and without joiners.
pub(super) fn tidied(text: &str) -> String {
    let text = text.replace(['\u{200C}', '\u{200D}'], "");
    let text = SPELLED_AS_PAIRS.iter().fold(text, |text, (pair, one)| text.replace(pair, one));
    let text = convert(Encoding::Utf8, text.as_bytes(), Script::default());
    let lines = text.split(['\r', '\n']).map(str::trim).filter(|line| !line.is_empty());
    lines.collect::<Vec<_>>().join("\n")
}

/// The first line of `wanted` that is wrong and what came in its place, counting from the end.
pub(super) fn difference(wanted: &str, came: &str) -> [String; 2] {
    let mut lines = wanted.rsplit('\n').zip(came.rsplit('\n'));
    let is_aligned = wanted.lines().count() <= came.lines().count();
    let pair = lines.find(|(wanted, came)| is_aligned && wanted != came).unwrap_or((wanted, came));
    [pair.0, pair.1].map(|text| quoted(&text.chars().take(200).collect::<String>()))
}

impl Session<'_> {
    pub(super) fn require(&self, sight: Sight) -> Result<(), Miss> {
        let habits = &self.suite.habits;
        match sight {
            Sight::Paper if !habits.has_paper && !self.rig.has_reader() => Err(Miss::Hidden(
                if self.rig.is_virtual() {
                    "it reports no paper"
                } else {
                    "nobody is here to read its paper"
                }
                .into(),
            )),
            Sight::Lamps if !habits.has_indicator => {
                Err(Miss::Hidden("it reports no indicator".into()))
            }
            _ => Ok(()),
        }
    }

    /// The mode and script that text goes in, and the clause that says how.
    pub(super) fn alphabet(&self) -> (Mode, Script, Clause) {
        match self.call.state {
            State::Active(mode, script) => (mode, script, Clause::H1),
            _ => (Mode::Ita2, Script::default(), self.call.cause.0),
        }
    }

    fn codes_of(&self, sample: &Sample) -> Vec<u8> {
        match self.alphabet().0 {
            Mode::Ita2 => ita2(&String::from_utf8_lossy(&sample.bytes)),
            _ => self.framed(&sample.bytes),
        }
    }

    /// Sends text with no line end. It must have printed once a later line has ended.
    pub(super) fn send_unended(&mut self, text: Text) -> Found {
        let (mode, script, _) = self.alphabet();
        let sample = text.sample(mode, script);
        self.call.shown.paper.clear();
        self.call.page.owed = Some(tidied(sample.printed()));
        self.send(&self.codes_of(&sample)).map(|()| String::new())
    }

    pub(super) fn send_text(&mut self, text: Text) -> Found {
        let (mode, script, clause) = self.alphabet();
        let sample = text.sample(mode, script).end_line();
        let clause = if text.needs_atr() { Clause::H3 } else { clause };
        let (_, before) = self.call.cause.clone();
        self.call.cause.1 = format!("{before} and our text");
        let found = self.have_it_print(&self.codes_of(&sample), sample.printed(), clause);
        self.call.cause.1 = before;
        found
    }

    /// Sends a word twice, with halves out of turn between the two. In ISCII an ATR goes before them.
    pub(super) fn send_damaged(&mut self, damage: Damage) -> Found {
        let (mode, script, clause) = self.alphabet();
        let other = if mode == Mode::Iscii { Alphabet::of(script).next().script } else { script };
        let sample = Text::Word.sample(mode, other);
        let (word, halves) = (self.codes_of(&sample), self.framed(b"z"));
        let first = if mode == Mode::Iscii {
            self.codes_of(&Text::Opening(other).sample(mode, script))
        } else {
            word.clone()
        };
        self.call.cause = (clause, "a half out of turn".into());
        let broken: Vec<_> = damage.iter().map(|&half| halves[half]).collect();
        let codes = [&first[..], &broken, &word, &self.framed(b"\r\n")].concat();
        let Some(paper) = self.read_paper(&codes)? else {
            return Ok("it stays in its mode".into());
        };
        let (printed, word) =
            (tidied(&paper).replace('ৰ', "র"), sample.printed().replace('ৰ', "র"));
        let mark = printed.strip_suffix(&word).and_then(|start| Some(start.rsplit_once(&word)?.1));
        let is_letter = |sign: char| sign.is_alphanumeric() || Script::of(sign).is_some();
        if mark.is_some_and(|mark| !mark.contains(is_letter)) {
            return Ok(format!("it prints {}", quoted(&printed)));
        }
        let [word, printed] = [word, printed].map(|text| quoted(&text));
        Err(clause.broken(format!(
            "expected {word} on each side of a half out of turn, and no letter between, but it printed {printed}"
        )))
    }

    /// Sends codes that end a line, and returns what a program prints, if it reports its paper.
    fn read_paper(&mut self, codes: &[u8]) -> Result<Option<String>, Miss> {
        let (owed, changes) = (self.call.page.owed.take(), self.call.shown.changes);
        if owed.is_none() {
            self.call.shown.paper.clear();
        }
        self.send(codes)?;
        self.call.page.is_at_margin = true;
        self.quiet(self.either(5000, 500))?;
        self.check_steady(changes)?;
        if self.is_exploring || !self.suite.habits.has_paper {
            return Ok(None);
        }
        let paper = std::mem::take(&mut self.call.shown.paper);
        match owed.filter(|owed| !tidied(&paper).contains(owed)) {
            None => Ok(Some(paper)),
            Some(owed) => Err(self.test.subject.broken(format!(
                "expected {}, which came before the change of mode, on its paper, but it printed {}",
                quoted(&owed),
                quoted(&tidied(&paper))
            ))),
        }
    }

    /// Sends codes that end a line, and must print `text`.
    pub(super) fn have_it_print(&mut self, codes: &[u8], text: &str, clause: Clause) -> Found {
        let (is_mid_line, mut wanted) = (!self.call.page.is_at_margin, tidied(text));
        let paper = self.read_paper(codes)?;
        if self.test.sight == Sight::Paper && self.rig.has_reader() {
            return self.ask_reader(&wanted);
        }
        let Some(paper) = paper else { return Ok("it takes text as text".into()) };
        let printed = tidied(&paper);
        if !self.suite.habits.prints_line_ends {
            wanted = wanted.replace('\n', "");
        }
        if wanted.contains('ৰ') && !*self.call.page.has_own_ra.get_or_insert(printed.contains('ৰ'))
        {
            wanted = wanted.replace('ৰ', "র");
        }
        if printed == wanted || is_mid_line && printed.ends_with(&wanted) {
            return Ok(format!("it prints {}", quoted(&wanted)));
        }
        let script = |text: &str| text.chars().rev().find_map(Script::of);
        let is_other_script = script(&printed).is_some() && script(&printed) != script(&wanted)
            || printed.contains('ৰ') != wanted.contains('ৰ');
        let is_iscii = self.alphabet().0 == Mode::Iscii;
        let clause = if is_iscii && is_other_script { Clause::H3 } else { clause };
        let ([wanted, printed], after) = (difference(&wanted, &printed), &self.call.cause.1);
        Err(clause.broken(format!(
            "expected {wanted} on its paper after {after}, but it printed {printed}"
        )))
    }

    fn ask_reader(&mut self, wanted: &str) -> Found {
        let (lines, wanted): (Vec<_>, _) =
            (wanted.lines().map(Into::into).collect(), quoted(wanted));
        match self.rig.shows_on_paper(&lines)? {
            Some(true) => Ok(format!("its operator says that it printed {wanted}")),
            Some(false) => Err(self.test.subject.broken(format!(
                "expected {wanted} on its paper, but its operator saw something else"
            ))),
            None => Err(Miss::Hidden("nobody said what it printed".into())),
        }
    }
}
