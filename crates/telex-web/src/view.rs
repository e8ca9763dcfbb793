//! Turns what happens in a call into frames for the page. It keeps only the recent past.

use std::time::Duration;

use serde_json::{Value, json};
use telex_link::{Command, Config, Event, Instant, Mode, Station};
use telex_sim::{Entry, Happening, Log, Side};
use telex_text::{Style, syllables};

/// How many arrows the ladder shows, and how many entries it keeps at most.
const LADDER_ARROWS: usize = 12;
const LADDER_ENTRIES: usize = 4000;
const LADDER_EVERY: Duration = Duration::from_millis(100);

#[derive(Default)]
struct Sheet {
    mode: Mode,
    sent_style: Style,
    /// The last syllable, and whether it was sent, since more of it may follow.
    last: Option<(bool, String)>,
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
                    sheet.sent_style = Style::default();
                }
                return self.print(side, true, text, style);
            }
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
        self.sheets[side].last = None;
        self.prints.push(json!({ "side": side as u8, "voice": "note", "text": text }));
    }

    fn print(&mut self, side: Side, is_sent: bool, text: &str, style: Style) {
        let sheet = &mut self.sheets[side];
        let before = sheet
            .last
            .take()
            .filter(|(sent, last)| *sent == is_sent && last.len() < 256)
            .map(|(_, last)| last);
        let mut printed = before.as_ref().map_or(0, String::len);
        for syllable in syllables(&(before.unwrap_or_default() + text)) {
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
            (printed, sheet.last) =
                (printed.saturating_sub(syllable.len()), Some((is_sent, syllable.into())));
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
