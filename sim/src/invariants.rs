//! What must hold of any call once its line has healed.

use std::{ops::Range, time::Duration};

use telex_link::{
    ClearReason, Command, Config, Echo, Event, Failure, Indicator, Machine, Message, Mode, Outcome,
    Station,
};

use crate::printout::Printout;

/// On a slower line than this, replies may miss their timeouts with no fault to blame.
const LONGEST_LATENCY: Duration = Duration::from_millis(500);

/// A promise of the protocol that a call broke.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// It was still going at the horizon, or stopped with a message or a handshake unfinished.
    #[error("the call never ends")]
    Endless,
    /// Neither end cleared, and they are in these modes.
    #[error("the caller finishes in {0} and the called station in {1}")]
    ModesDiffer(Mode, Mode),
    /// Text arrived in the wrong mode and is missing from the paper, and yet it was confirmed.
    #[error("a message was confirmed although a mode mismatch lost it")]
    FalselyConfirmed,
    /// The far paper is not what was sent, and the line had no fault.
    #[error("the far paper differs from what was sent, on a line with no fault")]
    TextChanged,
    /// The far paper is not what was sent, and yet it was verified.
    #[error("a message was verified although the far paper differs from it")]
    FalselyVerified,
}

/// What an observer who can see both ends knows about one of them.
#[derive(Debug, Default)]
pub(crate) struct Watch {
    pub(crate) paper: String,
    pub(crate) outcome: Option<Outcome>,
    message: Option<Message>,
    /// Everything that it was told to send, and each mode that it has been in since it first was.
    text: String,
    modes: Vec<Mode>,
    /// Its operator pressed HERE IS.
    volunteered: bool,
    /// Its operator pressed WRU, and these are the answerbacks that it was shown.
    asked: bool,
    identities: Vec<String>,
    /// Its operator changed the mode or ended the call.
    meddled: bool,
    retried: bool,
    /// The mode that the message's text started out in.
    text_mode: Option<Mode>,
    /// Text arrived here that was sent in another mode.
    mismatched: bool,
    /// The line damaged what this end sent, once its text had started in ITA2.
    damaged_in_ita2: bool,
    /// Where on the paper the copy being verified starts, and the last copy that passed.
    copy_start: usize,
    good_copy: Option<Range<usize>>,
}

impl Watch {
    pub(crate) fn command(&mut self, command: &Command, mode: Mode) {
        let text = match command {
            Command::Text(text) => text,
            Command::Send(message) => self.message.insert(message.clone()).text(),
            other => {
                self.volunteered |= *other == Command::HereIs;
                self.asked |= *other == Command::Wru;
                self.meddled |= !matches!(other, Command::HereIs | Command::Wru | Command::Bell);
                // Any other key ends a syllable, as a change of mode does.
                self.modes.extend(self.modes.last().copied());
                return;
            }
        };
        self.text += &text.replace("\r\n", "\n").replace('\r', "\n");
        if self.modes.is_empty() {
            self.modes.push(mode);
        }
    }

    pub(crate) fn observe(&mut self, event: &Event) {
        match event {
            Event::Text(text, _) => self.paper += text,
            Event::Outcome(outcome) => self.outcome = Some(outcome.clone()),
            &Event::Mode(mode) if !self.modes.is_empty() => self.modes.push(mode),
            Event::Answerback(identity) if self.asked && !self.identities.contains(identity) => {
                self.identities.push(identity.clone());
            }
            Event::Retrying(_) => (self.retried, self.text_mode) = (true, None),
            Event::Verifying => self.copy_start = self.paper.len(),
            Event::Checked(true) => self.good_copy = Some(self.copy_start..self.paper.len()),
            _ => {}
        }
    }

    /// The mode of the code that `station` has just sent, if it is a message's text.
    pub(crate) fn sending(&mut self, station: &Station) -> Option<Mode> {
        self.message.as_ref().filter(|message| station.queued_text() < message.text().len())?;
        Some(*self.text_mode.get_or_insert(station.mode())).filter(|&mode| mode == station.mode())
    }

    pub(crate) fn receiving(&mut self, station: &Station, text: Option<Mode>) {
        let swallowing = station.mode() != Mode::Ita2 && station.indicator() == Indicator::Flashing;
        self.mismatched |= text.is_some_and(|mode| mode != station.mode() || swallowing);
    }

    pub(crate) fn damage(&mut self) {
        self.damaged_in_ita2 |= self.text_mode == Some(Mode::Ita2);
    }
}

/// What the line was like.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Conditions {
    pub(crate) had_fault: bool,
    pub(crate) latency: Duration,
    pub(crate) is_still_busy: bool,
}

type End<'a> = (&'a Station, &'a Watch);

pub(crate) fn check(
    ends: [(Option<&Station>, &Watch); 2],
    line: Conditions,
) -> Result<(), Violation> {
    let unfinished = |&(station, watch): &(Option<&Station>, &Watch)| {
        (watch.message.is_some() && watch.outcome.is_none())
            || station.is_some_and(|station| {
                station.indicator() == Indicator::Flashing || station.queued_text() > 0
            })
    };
    if line.is_still_busy || ends.iter().any(unfinished) {
        return Err(Violation::Endless);
    }
    let [(Some(a), a_watch), (Some(b), b_watch)] = ends else { return Ok(()) };
    if !(a.is_cleared() || b.is_cleared() || a.mode() == b.mode()) {
        return Err(Violation::ModesDiffer(a.mode(), b.mode()));
    }
    let is_sound =
        !line.had_fault && line.latency <= LONGEST_LATENCY && agree(a.config(), b.config());
    let (a, b) = ((a, a_watch), (b, b_watch));
    compare(a, b, is_sound).and_then(|()| compare(b, a, is_sound))
}

/// Whether two stations with these settings should understand each other.
fn agree(a: &Config, b: &Config) -> bool {
    let line = |config: &Config| (config.baud, config.framing, config.figures);
    let is_usual = |config: &Config| {
        let is_patient = config.reply_timeout >= config.code_time() * 10;
        config.echo == Echo::None && config.romanize && config.idle.is_none() && is_patient
    };
    line(a) == line(b) && is_usual(a) && is_usual(b)
}

/// Compares what one end was given with the other's paper.
fn compare(
    (station, sender): End<'_>,
    (far, receiver): End<'_>,
    is_sound: bool,
) -> Result<(), Violation> {
    let (config, mut extras) = (station.config(), Vec::new());
    // A literal machine does not part its answerback from its text, so both are printed.
    // Nor can an ITA2 machine that asks amid requests tell which is the answer.
    let is_confused = receiver.asked && far.config().machine == Machine::Ita2;
    if sender.volunteered || config.literal || is_confused {
        let line = format!("\n{}", config.answerback);
        extras.extend((1..=line.len()).map(|length| line[..length].to_owned()));
    }
    // An ITA2 machine prints the sequences.
    if far.config().machine == Machine::Ita2 {
        extras.extend(["HHHH", "ZHHH", "DDDD", "IIII"].map(String::from));
    }
    // A request that no LTRS leads is only four signs to a machine that is in figures.
    if config.literal && (far.config().machine == Machine::Ita2 || sender.asked) {
        extras.extend(["\u{FFFD}".repeat(4), format!("+{}", "\u{FFFD}".repeat(3))]);
    }
    // Romanization parts two vowels with a colon, and a key in mid-syllable makes one into two.
    extras.extend((sender.modes.len() > 1 && sender.message.is_none()).then(|| ":".into()));
    let is_wrapped = config.columns.is_some() || far.config().columns.is_some();
    let printout = Printout { paper: &receiver.paper, extras, is_wrapped };
    let message = sender.message.as_ref().map_or("", Message::text);

    let must_be_whole = match &sender.outcome {
        Some(Outcome::Verified) => {
            let copy = receiver.good_copy.clone().ok_or(Violation::FalselyVerified)?;
            let is_all_there_is =
                !sender.retried && sender.text == message && !sender.volunteered && !sender.meddled;
            let start = if is_all_there_is { 0 } else { copy.start };
            // The paper may have been torn off.
            let Some(paper) = receiver.paper.get(start..copy.end) else { return Ok(()) };
            let mode = sender.text_mode.unwrap_or_default();
            let is_whole =
                Printout { paper, extras: Vec::new(), is_wrapped }.shows(message, &[mode]);
            return if is_whole { Ok(()) } else { Err(Violation::FalselyVerified) };
        }
        // ITA2 text that came in place of a confirmation is printed late. If the line damaged it
        // too, the paper cannot show which was at fault, and plain telex has no checksum.
        Some(Outcome::Confirmed)
            if receiver.mismatched
                // An operator's WRU cannot be told from the one that answers a change-back.
                && !receiver.asked
                // Nor can a literal machine know that its text has spelt a request.
                && !config.literal
                && !is_sound
                && !sender.damaged_in_ita2
                && sender.text_mode.is_some_and(|mode| !printout.contains(message, mode)) =>
        {
            return Err(Violation::FalselyConfirmed);
        }
        Some(Outcome::NotSent(failure) | Outcome::Unconfirmed(failure)) => {
            let has_cause = matches!(
                failure,
                Failure::WrongAnswerback { .. }
                    | Failure::NeedsEightBit
                    | Failure::Cleared(ClearReason::Local | ClearReason::Remote)
            );
            let spelt_a_request = config.literal && *failure == Failure::Interrupted;
            let rang_into_answerback = far.config().literal && *failure == Failure::Noise;
            !has_cause && !rang_into_answerback && !spelt_a_request && !receiver.meddled
        }
        Some(_) => true,
        // Text that is still on its way when the call is cleared is not promised to anyone.
        None => !far.is_cleared() || sender.text.is_empty(),
    };
    // Keys typed straight after a literal machine's answerback are shown as a part of it.
    let runs_on = |identity: &String| {
        identity.len() > config.answerback.as_str().len()
            && identity.starts_with(config.answerback.as_str())
    };
    let is_shown_elsewhere = config.literal && receiver.identities.iter().any(runs_on);
    if is_sound
        && !is_shown_elsewhere
        && must_be_whole
        && !printout.shows(&sender.text, &sender.modes)
    {
        return Err(Violation::TextChanged);
    }
    Ok(())
}
