//! A call as an SVG sequence diagram of codes, timers and indicators.
//!
//! Time runs down the page, and is not to scale. Each label has a row to itself, so none can
//! collide, and the page is narrow enough to be read on a phone.

use std::fmt::Write;

use telex_link::{Instant, Timer};
use telex_text::syllables;

use crate::{
    Happening, Log, Side,
    junit::escaped,
    transcript::{Meaning, Segment, seconds},
};

const WIDTH: f32 = 380.0;
const LIFELINES: [f32; 2] = [72.0, 370.0];
const TOP: f32 = 48.0;
const LINE: f32 = 20.0;
/// How many characters fit between the lifelines.
const COLUMNS: usize = 30;
/// A sequence this short has its codes shown under it.
const MOST_CODES_SHOWN: usize = 6;
const INK: &str = "#23201b";
const FAINT: &str = "#6f685c";
const RED: &str = "#b3261e";
const AMBER: &str = "#d98a00";
const BLUE: &str = "#1f5fa8";
const PAPER: &str = "#fbf8f0";

#[derive(Clone, Copy)]
struct TimerRun {
    side: Side,
    timer: Timer,
    start: Instant,
    deadline: Instant,
    stop: Instant,
}

/// What a row shows.
enum Row<'a> {
    TimerStop(TimerRun),
    Note(Side, String),
    Indicator(Side, String),
    TimerStart(TimerRun),
    Arrow(&'a Segment),
}

struct Ladder<'a> {
    log: &'a Log,
    svg: String,
    /// The foot of the last row, and its moment.
    y: f32,
    at: Option<Instant>,
    /// For each side: its indicator and since where, and where its timer started.
    lamps: [(String, f32); 2],
    timers: [f32; 2],
}

impl Log {
    /// The diagram, as an SVG document. Timers that are running at `now` are drawn up to it.
    pub fn ladder(&self, now: Instant) -> String {
        let segments = self.segments(None);
        let timers = self.timer_runs(&segments, now);
        let mut rows: Vec<_> = timers.iter().map(|&run| (run.stop, Row::TimerStop(run))).collect();
        rows.extend(self.notes());
        rows.extend(timers.iter().map(|&run| (run.start, Row::TimerStart(run))));
        rows.extend(segments.iter().map(|segment| (segment.start, Row::Arrow(segment))));
        rows.sort_by_key(|&(at, _)| at);

        let lamps = self.indicators.clone().map(|state| (state, TOP));
        let mut ladder =
            Ladder { log: self, svg: String::new(), y: TOP, at: None, lamps, timers: [TOP; 2] };
        rows.into_iter().for_each(|(at, row)| ladder.row(at, row));
        ladder.finish()
    }

    fn notes(&self) -> impl Iterator<Item = (Instant, Row<'_>)> {
        self.entries.iter().filter_map(|entry| {
            let note = match (&entry.what, entry.event()) {
                (_, Some(("text" | "other" | "wru" | "answerback" | "altered", _))) => return None,
                (_, Some(("indicator", state))) => {
                    return Some((entry.at, Row::Indicator(entry.side, state)));
                }
                (_, Some((name, detail))) => format!("{} {detail}", name.replace('-', " ")),
                (Happening::Fault(fault), _) => format!("line: {fault}"),
                _ => return None,
            };
            Some((entry.at, Row::Note(entry.side, note.trim_end().into())))
        })
    }

    fn timer_runs(&self, segments: &[Segment], now: Instant) -> Vec<TimerRun> {
        let mut runs = Vec::new();
        for side in Side::BOTH {
            let changes = self.entries.iter().filter_map(|entry| match entry.what {
                Happening::Timer(timer) if entry.side == side => Some((entry.at, timer)),
                _ => None,
            });
            let changes: Vec<_> = changes.chain([(now, None)]).collect();
            for (&(set_at, timer), &(stop, _)) in changes.iter().zip(&changes[1..]) {
                let Some((timer, deadline)) =
                    timer.filter(|&(timer, _)| timer != Timer::Answerback)
                else {
                    continue;
                };
                // A timer is set as the last code of its sequence starts, and runs from its end.
                let sequence = segments.iter().find(|s| {
                    s.side == side && s.codes.last().is_some_and(|&(at, _)| at == set_at)
                });
                let start = sequence
                    .filter(|_| timer != Timer::Settle)
                    .map_or(set_at, |segment| segment.end);
                if stop > start {
                    runs.push(TimerRun { side, timer, start, deadline, stop });
                }
            }
        }
        runs
    }
}

/// Breaks a label after words where it can, and never within a syllable.
fn lines(label: &str) -> Vec<String> {
    let length = |text: &str| text.chars().count();
    let pieces = label.split_inclusive(' ').flat_map(|word| match length(word) > COLUMNS {
        true => syllables(word).collect(),
        false => vec![word],
    });
    let mut lines = Vec::<String>::new();
    for piece in pieces {
        match lines.last_mut().filter(|line| length(line) + length(piece.trim_end()) <= COLUMNS) {
            Some(line) => *line += piece,
            None => lines.push(piece.into()),
        }
    }
    lines
}

/// The place this far from a side's lifeline towards the other, and how text is anchored there.
fn inside(side: Side, distance: f32) -> (f32, &'static str) {
    match side {
        Side::A => (LIFELINES[0] + distance, "start"),
        Side::B => (LIFELINES[1] - distance, "end"),
    }
}

impl Ladder<'_> {
    fn text(&mut self, (x, anchor): (f32, &str), y: f32, colour: &str, extra: &str, text: &str) {
        let text = escaped(text);
        _ = writeln!(
            self.svg,
            r#"<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{colour}" {extra}>{text}</text>"#
        );
    }

    fn path(&mut self, path: &str, colour: &str, extra: &str) {
        _ = writeln!(self.svg, r#"<path d="{path}" fill="none" stroke="{colour}" {extra}/>"#);
    }

    /// Writes a label on as many new lines as it needs.
    fn label(&mut self, place: (f32, &str), colour: &str, extra: &str, label: &str) {
        for line in lines(label) {
            self.y += LINE;
            self.text(place, self.y - 5.0, colour, extra, line.trim_end());
        }
    }

    fn row(&mut self, at: Instant, row: Row<'_>) {
        if self.at.replace(at) != Some(at) {
            self.y += 6.0;
            let time = format!("{:.3}", at.elapsed().as_secs_f64());
            self.text(
                (LIFELINES[0] - 8.0, "end"),
                self.y + LINE - 5.0,
                FAINT,
                r#"font-size="13""#,
                &time,
            );
        }
        match row {
            Row::Note(side, note) => self.label(inside(side, 18.0), INK, "", &note),
            Row::Indicator(side, state) => {
                self.label(inside(side, 18.0), INK, "", &format!("indicator {state}"));
                self.lamp(side, state, self.y - LINE / 2.0);
            }
            Row::TimerStart(run) => {
                let label = format!("waits {}", seconds(run.deadline - run.start));
                self.label(inside(run.side, 18.0), BLUE, "", &label);
                self.timers[run.side] = self.y - LINE / 2.0;
            }
            Row::TimerStop(run) => self.timer(run),
            Row::Arrow(segment) => self.arrow(segment),
        }
    }

    /// Draws the lamp along the lifeline, down to a change: broken if it flashed, solid if it was on.
    fn lamp(&mut self, side: Side, next: String, y: f32) {
        let (state, since) = std::mem::replace(&mut self.lamps[side], (next, y));
        let style = match state.as_str() {
            "flashing" => r#"stroke-width="7" stroke-dasharray="4 3""#,
            "on" => r#"stroke-width="7""#,
            _ => return,
        };
        self.path(&format!("M{} {since}V{y}", LIFELINES[side]), AMBER, style);
    }

    fn timer(&mut self, TimerRun { side, timer, start, deadline, stop }: TimerRun) {
        let (colour, label) = match (timer, stop >= deadline) {
            (Timer::Settle, _) => (BLUE, format!("settle {}", seconds(stop - start))),
            (_, true) => (RED, format!("{} timeout", seconds(deadline - start))),
            (_, false) => {
                (BLUE, format!("{} of {}", seconds(stop - start), seconds(deadline - start)))
            }
        };
        self.label(inside(side, 18.0), colour, "", &label);
        let (bar, tick) = (inside(side, 9.0).0, inside(side, 14.0).0);
        let path = format!("M{tick} {}H{bar}V{}H{tick}", self.timers[side], self.y - LINE / 2.0);
        self.path(&path, colour, r#"stroke-width="1.5""#);
    }

    fn arrow(&mut self, segment: &Segment) {
        let damage = self.log.damage(segment);
        let colour = if damage.is_some() { RED } else { INK };
        let middle = ((LIFELINES[0] + LIFELINES[1]) / 2.0, "middle");
        let weight =
            if matches!(segment.meaning, Meaning::Sequence(_)) { "bold" } else { "normal" };
        let label = segment.meaning.to_string()
            + &damage.map(|damage| format!(" {damage}")).unwrap_or_default();
        self.label(middle, colour, &format!(r#"font-size="15" font-weight="{weight}""#), &label);

        let (from, y) = (LIFELINES[segment.side], self.y + 3.0);
        let to = inside(segment.side.other(), if damage == Some("lost") { 70.0 } else { 5.0 }).0;
        let back = 9.0 * (from - to).signum();
        let head = match damage {
            Some("lost") => "m-4 -4l8 8m0 -8l-8 8".into(),
            _ => format!("m{back} -4L{to} {y}l{back} 4"),
        };
        let dashes = if damage.is_some() { r#"stroke-dasharray="5 3""# } else { "" };
        self.path(&format!("M{from} {y}H{to}"), colour, dashes);
        self.path(&format!("M{to} {y}{head}"), colour, r#"stroke-width="1.5""#);
        self.y += 6.0;
        if segment.codes.len() <= MOST_CODES_SHOWN {
            self.label(middle, FAINT, r#"font-size="13" font-family="monospace""#, &segment.hex());
        }
    }

    fn finish(mut self) -> String {
        let (foot, height) = (self.y + 8.0, self.y + 16.0);
        Side::BOTH.into_iter().for_each(|side| self.lamp(side, String::new(), foot));
        let rows = std::mem::take(&mut self.svg);
        _ = writeln!(
            self.svg,
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" width="{WIDTH}" height="{height}" font-family="sans-serif" font-size="14">
<rect width="100%" height="100%" fill="{PAPER}"/>"#
        );
        self.text((LIFELINES[0] - 8.0, "end"), 38.0, FAINT, r#"font-size="13""#, "seconds");
        for side in Side::BOTH {
            let (log, place) = (self.log, inside(side, 0.0));
            self.text(place, 20.0, INK, r#"font-size="15" font-weight="bold""#, &log.names[side]);
            self.text(place, 38.0, FAINT, r#"font-size="13""#, log.configs[side].machine.name());
            self.path(&format!("M{} {TOP}V{foot}", LIFELINES[side]), FAINT, "");
        }
        self.svg + &rows + "</svg>\n"
    }
}
