//! Turns what happens in a call into frames for the page. It keeps only the recent past.

use std::time::Duration;

use serde_json::{Value, json};
use telex_link::{Command, Config, Direction, Event, Instant, Mode, Station};
use telex_sim::{Entry, Happening, Log, Side};
use telex_text::{Fold, ProblemKind, Style, Subject, syllables};

/// How many arrows the ladder shows, and how many entries it keeps at most.
const LADDER_ARROWS: usize = 12;
const LADDER_ENTRIES: usize = 4000;
const MOST_REMARKS: usize = 64;
const LADDER_EVERY: Duration = Duration::from_millis(100);

#[derive(Default)]
struct Sheet {
    mode: Mode,
    sent_style: Style,
    /// The last syllable received and the last sent, since more of each may follow.
    last: [String; 2],
    /// What has been said of the characters in the line that is going out.
    remarks: Vec<String>,
}

pub(crate) struct View {
    log: Log,
    sheets: [Sheet; 2],
    prints: Vec<Value>,
    punches: Vec<Value>,
    /// The page has yet to hear that this is a new call.
    is_new: bool,
    ladder: String,
    ladder_at: Option<Instant>,
}

impl View {
    pub(crate) fn new(configs: [Config; 2]) -> Self {
        let (sheets, prints, punches, ladder) = Default::default();
        Self {
            log: Log::new(configs),
            sheets,
            prints,
            punches,
            is_new: true,
            ladder,
            ladder_at: None,
        }
    }

    pub(crate) fn config(&self, side: Side) -> &Config {
        self.log.config(side)
    }

    pub(crate) fn add_entry(&mut self, entry: &Entry) {
        self.add(entry.at, entry.side, entry.what.clone());
    }

    pub(crate) fn add(&mut self, at: Instant, side: Side, what: Happening) {
        let sheet = &mut self.sheets[side];
        match &what {
            Happening::Sent(code) => self.punches.push(
                json!({ "side": side as u8, "code": code, "at": at.elapsed().as_secs_f64() }),
            ),
            Happening::Struck(start, fault) => {
                self.punches.push(json!({ "side": side as u8, "fault": fault.to_string(), "at": start.elapsed().as_secs_f64() }));
            }
            Happening::Did(Command::Toggle(attribute)) => {
                sheet.sent_style = sheet.sent_style.toggled(*attribute)
            }
            Happening::Event(Event::Mode(mode)) => sheet.mode = *mode,
            Happening::Event(Event::Text(text, style)) => self.print(side, false, text, *style),
            Happening::Event(Event::Typed(text)) => {
                let style =
                    if sheet.mode == Mode::Iscii { sheet.sent_style } else { Style::default() };
                if text.contains('\n') {
                    (sheet.sent_style, sheet.remarks) = Default::default();
                }
                return self.print(side, true, text, style);
            }
            &Happening::Event(Event::Altered(direction, subject, kind)) => {
                self.remark(side, direction, subject, kind)
            }
            Happening::Event(Event::GaveUp) if !self.config(side).manual => self.note(
                side,
                "the mode change failed; the next Indic message asks again, unless you press ITA2",
            ),
            Happening::Event(
                event @ (Event::Answerback(_)
                | Event::NoAnswerback
                | Event::Bell
                | Event::GaveUp
                | Event::Romanized
                | Event::Withheld
                | Event::NoConfirmation(Some(_))
                | Event::Service(_)
                | Event::Echoed
                | Event::Checked(_)
                | Event::Retrying(_)
                | Event::Outcome(_)
                | Event::Cleared(_)),
            ) => self.note(side, &event.to_string()),
            _ => {}
        }
        self.log.push(at, side, what);
        self.ladder_at = None;
    }

    pub(crate) fn note(&mut self, side: Side, text: &str) {
        self.sheets[side].last = Default::default();
        self.prints.push(json!({ "side": side as u8, "voice": "note", "text": text }));
    }

    /// Warns that a character was changed or lost, once in each line. It leaves the line whole.
    fn remark(&mut self, side: Side, direction: Direction, subject: Subject, kind: ProblemKind) {
        let text = match (direction, kind) {
            (_, ProblemKind::Approximated(Fold::Case)) => return,
            (Direction::Sent, ProblemKind::Unmappable) => {
                format!("{subject} cannot go by telex, so ? went in its place")
            }
            _ => Event::Altered(direction, subject, kind).to_string(),
        };
        let remarks = &mut self.sheets[side].remarks;
        if !remarks.contains(&text) {
            self.prints.push(json!({ "side": side as u8, "voice": "warning", "text": text }));
            remarks.truncate(MOST_REMARKS);
            remarks.push(text);
        }
    }

    fn print(&mut self, side: Side, is_sent: bool, text: &str, style: Style) {
        let sheet = &mut self.sheets[side];
        let last = &mut sheet.last[usize::from(is_sent)];
        let before = Some(std::mem::take(last)).filter(|last| last.len() < 256).unwrap_or_default();
        let mut printed = before.len();
        for syllable in syllables(&(before + text)) {
            if syllable.len() > printed {
                self.prints.push(json!({
                    "side": side as u8,
                    "voice": if is_sent { "sent" } else { "received" },
                    "text": syllable[printed..],
                    "joins": printed > 0,
                    "mode": sheet.mode.name(),
                    "styles": style.attributes().map(|attribute| attribute.name()).collect::<Vec<_>>(),
                }));
            }
            (printed, *last) = (printed.saturating_sub(syllable.len()), syllable.into());
        }
    }

    /// The ladder, if it looks different from the last one sent.
    fn new_ladder(&mut self, now: Instant) -> Option<&str> {
        if self.ladder_at.is_some_and(|at| now < at + LADDER_EVERY) {
            return None;
        }
        let too_many = self
            .log
            .entries()
            .iter()
            .nth_back(LADDER_ENTRIES)
            .map(|entry| entry.at + Duration::from_nanos(1));
        too_many.into_iter().for_each(|start| self.log.forget_before(start));
        self.log
            .start_of_last(LADDER_ARROWS)
            .into_iter()
            .for_each(|start| self.log.forget_before(start));
        self.ladder_at = Some(now);
        let ladder = self.log.ladder(now);
        (std::mem::replace(&mut self.ladder, ladder) != self.ladder).then_some(&self.ladder)
    }

    pub(crate) fn frame(&mut self, now: Instant, stations: [Option<&Station>; 2]) -> Value {
        let machine = |side: Side| {
            let kind = self.config(side).machine.name();
            let Some(station) = stations[side] else { return json!({ "kind": kind }) };
            let timer = station.timer().map(|(timer, deadline)| json!({ "name": timer.name(), "left": (deadline - now).as_secs_f32() }));
            json!({
                "kind": kind,
                "identity": station.config().answerback.as_str(),
                "mode": station.mode().name(),
                "script": station.script().name(),
                "indicator": station.indicator().name(),
                "cleared": station.is_cleared(),
                "timer": timer,
            })
        };
        let machines = Side::BOTH.map(machine);
        json!({
            "is": "frame",
            "time": now.elapsed().as_secs_f64(),
            "baud": self.config(Side::A).baud.to_string(),
            "new": std::mem::take(&mut self.is_new),
            "machines": machines,
            "prints": std::mem::take(&mut self.prints),
            "punches": std::mem::take(&mut self.punches),
            "ladder": self.new_ladder(now),
        })
    }
}
