//! Judges what the machine prints and types, and what its lamps show.

use std::time::Duration;

use telex_link::{Command, Framed, Framer, Indicator, Mode, Sequence};
use telex_text::{Converter, Encoding, Options, Script, ita2::Case};

use super::{
    Clause, Found, Miss,
    moves::{State, hex, ita2},
    session::Session,
    table::Sight,
    text::{ATR, Text, misspelling},
};
use crate::scenario::quoted;

/// Paper and lamps may be this much behind the line.
const LAG: Duration = Duration::from_secs(1);
const MOST_PAPER: usize = 1 << 16;

/// What a program has reported in this call.
#[derive(Debug, Default)]
pub(super) struct Shown {
    paper: String,
    /// Nothing that we do not judge, such as a sequence, can be on the current line.
    pub(super) is_at_margin: bool,
    indicator: Indicator,
    mode: Mode,
}

impl Shown {
    /// Returns whether it is news.
    pub(super) fn add(&mut self, name: &str, detail: &str) -> bool {
        fn set<T: Copy + PartialEq>(lamp: &mut T, value: Option<T>) -> bool {
            value.is_none_or(|value| std::mem::replace(lamp, value) != value)
        }
        match name {
            "indicator" => set(&mut self.indicator, detail.parse().ok()),
            "mode" => set(&mut self.mode, detail.parse().ok()),
            "text" if self.paper.len() < MOST_PAPER => {
                self.paper += detail;
                true
            }
            _ => true,
        }
    }
}

fn convert(from: Encoding, bytes: &[u8], script: Script) -> String {
    let converter = Converter::new(from, Encoding::Utf8, &Options::in_script(script));
    converter.map(|converter| converter.convert(bytes).text().into()).unwrap_or_default()
}

/// The lines that have anything on them, in NFC and without joiners.
fn lines(text: &str) -> Vec<String> {
    let text = text.replace(['\u{200C}', '\u{200D}'], "");
    let text = convert(Encoding::Utf8, text.as_bytes(), Script::default());
    text.split(['\r', '\n'])
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .map(Into::into)
        .collect()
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

    /// The lamps must show the state that the machine is in.
    pub(super) fn check_lamps(&mut self) -> Result<(), Miss> {
        // H-2.4 has the initiator revert to ITA2, so it may already show its new mode.
        let (indicator, mode, lag) = match self.call.state {
            State::Cleared => return Ok(()),
            State::Waiting(wait) => (
                Indicator::Flashing,
                Some(wait.mode).filter(|_| wait.requests == 0),
                Duration::ZERO,
            ),
            State::Active(mode, _) => (Indicator::On, Some(mode), LAG),
            _ => (Indicator::Off, Some(Mode::Ita2), LAG / 2),
        };
        let deadline = self.now() + lag;
        let mut is_late = false;
        while !self.is_exploring && !self.call.is_cleared {
            let (habits, shown) = (&self.suite.habits, &self.call.shown);
            let wrong = match mode {
                _ if habits.has_indicator && shown.indicator != indicator => {
                    format!(
                        "its indicator {indicator} after {}, but it was {}",
                        self.call.cause.1, shown.indicator
                    )
                }
                Some(mode) if habits.has_mode_lamp && shown.mode != mode => {
                    format!(
                        "the mode {mode} after {}, but it showed {}",
                        self.call.cause.1, shown.mode
                    )
                }
                _ => break,
            };
            if is_late {
                return Err(self.call.cause.0.broken(format!("expected {wrong}")));
            }
            is_late = self.now() >= deadline;
            self.wait_until((self.now() + LAG / 20).min(deadline))?;
        }
        Ok(())
    }

    /// The mode and script that text goes in, and the clause that says how.
    fn alphabet(&self) -> (Mode, Script, Clause) {
        match self.call.state {
            State::Active(mode, script) => (mode, script, Clause::H1),
            _ => (Mode::Ita2, Script::default(), self.call.cause.0),
        }
    }

    pub(super) fn send_text(&mut self, text: Text) -> Found {
        let (mode, script, mut clause) = self.alphabet();
        let sample = text.sample(mode, script);
        let mut codes = match mode {
            Mode::Ita2 => ita2(&String::from_utf8_lossy(&sample.bytes)),
            _ => self.framed(&sample.bytes),
        };
        if let Text::AfterLoss(half) = text {
            codes.remove(half);
        }
        let is_mid_line = !self.call.shown.is_at_margin || matches!(text, Text::AfterLoss(_));
        self.call.shown.paper.clear();
        self.send(&codes)?;
        self.call.shown.is_at_margin = true;
        self.quiet(self.either(5000, 500))?;
        let expected = quoted(&sample.lines.join("\n"));
        if self.test.sight == Sight::Paper && self.rig.has_reader() {
            return match self.rig.shows_on_paper(&sample.lines)? {
                Some(true) => Ok(format!("its operator says that it printed {expected}")),
                Some(false) => Err(self.test.subject.broken(format!(
                    "expected {expected} on its paper, but its operator saw something else"
                ))),
                None => Err(Miss::Hidden("nobody said what it printed".into())),
            };
        } else if self.is_exploring || !self.suite.habits.has_paper {
            return Ok("it takes text as text".into());
        }
        let paper = &self.call.shown.paper;
        let (mut printed, mut wanted) = (lines(paper), lines(&sample.lines.join("\n")));
        if !paper.contains(['\r', '\n']) {
            wanted = vec![wanted.concat()];
        }
        // Assamese has a letter of its own for RA, which not every machine will have.
        if script == Script::Assamese || text == Text::Switched(Script::Assamese) {
            printed.iter_mut().for_each(|line| *line = line.replace('ৰ', "র"));
        }
        let is_right = match is_mid_line {
            true => printed.join("\n").ends_with(&wanted.join("\n")),
            false => printed == wanted,
        };
        if is_right {
            return Ok(format!("it prints {expected}"));
        }
        let scripts = |lines: &[String]| lines.concat().chars().rev().find_map(Script::of);
        let is_other_script = scripts(&printed).is_some() && scripts(&printed) != scripts(&wanted);
        if mode == Mode::Iscii
            && (is_other_script
                || matches!(text, Text::Switched(_) | Text::Foreign(_) | Text::Restored))
        {
            clause = Clause::H3;
        }
        let printed = quoted(&printed.join("\n").chars().take(200).collect::<String>());
        let after = &self.call.cause.1;
        Err(clause.broken(format!(
            "expected {expected} on its paper after {after}, but it printed {printed}"
        )))
    }

    /// The bytes that `codes` carry, but for NUL and DEL.
    fn unframed(&self, codes: &[u8]) -> Vec<u8> {
        let mut framer = Framer::new(self.framing);
        (codes.iter())
            .filter_map(|&code| match framer.push(code) {
                Some(Framed::Byte(byte)) if !matches!(byte, 0 | 0x7F) => Some(byte),
                _ => None,
            })
            .collect()
    }

    /// What codes from the machine would print. There is more than one right way to spell a word.
    fn read_text(&self, codes: &[u8], mode: Mode, script: Script) -> String {
        let (bytes, mut case) = (self.unframed(codes), Case::Letters);
        let letter = |&code: &u8| {
            case = Case::selected_by(code).unwrap_or(case);
            self.config().figures.char(code, case).filter(|&c| c != '\0')
        };
        let text = match mode {
            Mode::Ita2 => codes.iter().filter_map(letter).collect(),
            Mode::Iscii => convert(Encoding::Iscii, &bytes, script),
            _ => convert(Encoding::Isscii83, &bytes, script),
        };
        lines(&text.replace('ৰ', "র")).join("\n")
    }

    pub(super) fn have_it_type(&mut self, text: Text) -> Found {
        let (mode, script, clause) = self.alphabet();
        let wanted = lines(&text.sample(mode, script).lines.join("\n")).join("\n");
        let is_foreign = matches!(text, Text::Foreign(_));
        let clause = if is_foreign { Clause::H3 } else { clause };
        self.finish_hearing()?;
        // It may print its own text too.
        self.call.shown.is_at_margin = false;
        self.call.read = self.call.heard.len();
        let (mut codes, mut sent) = (Vec::new(), String::new());
        // It may hold the last syllable, or the whole line, until the line ends.
        for keys in [format!("{wanted} "), "\n".into()] {
            self.operate(Command::Text(keys))?;
            self.listen(self.now() + self.operator_time())?;
            codes.extend(self.await_silence(self.either(4000, 10_000))?);
            sent = self.read_text(&codes, mode, script);
            self.suite.habits.sends_atr |=
                codes.windows(2).any(|pair| pair == self.framing.split(ATR));
            if sent == wanted {
                self.suite.habits.types = true;
                let (bytes, wanted) = (self.unframed(&codes), quoted(&wanted));
                return match misspelling(&bytes).filter(|_| mode == Mode::Isscii83) {
                    None => Ok(format!("it sends {wanted}")),
                    Some(rule) => Err(clause.broken(format!(
                        "expected {rule} when {wanted} was typed, but it sent the bytes {}",
                        hex(bytes)
                    ))),
                };
            }
        }
        if codes.is_empty() && !self.suite.habits.types {
            return Err(Miss::Hidden("it ignores the command `type`".into()));
        } else if is_foreign && (!self.suite.habits.sends_atr || sent.contains(r"\n")) {
            return Err(Miss::Hidden(
                "its keyboard has only one line in the default script".into(),
            ));
        }
        let (wanted, sent, codes) =
            (quoted(&wanted), quoted(&sent), hex(codes.into_iter().take(24)));
        Err(clause.broken(format!(
            "expected {wanted} in {mode} when that was typed, but it sent {sent} [{codes}]"
        )))
    }

    pub(super) fn choose(&mut self, script: Script) -> Found {
        self.operate(Command::Script(script))?;
        self.call.script = Some(script);
        Ok(String::new())
    }

    /// The mnemonic must be that of the script which the operator chose.
    pub(super) fn check_choice(&mut self, named: Script) -> Result<(), Miss> {
        let first = *self.suite.habits.first_script.get_or_insert(named);
        self.suite.habits.chooses |= named != first;
        let Some(chosen) = self.call.script.take().filter(|&chosen| chosen != named) else {
            return Ok(());
        };
        // A program may ignore words that it does not know. One that refuses these would say so.
        let refuses =
            matches!(self.operate(Command::Script(Script::Sinhala)), Err(Miss::Hidden(_)));
        if !refuses && !self.suite.habits.chooses {
            self.call.state = State::Active(Mode::Iscii, named);
            return Err(Miss::Hidden("it ignores the command `script`".into()));
        }
        let [wanted, sent] = [chosen, named].map(Sequence::Mnemonic);
        Err(Clause::H3.broken(format!("expected {wanted} for {chosen}, but it sent {sent}")))
    }
}
