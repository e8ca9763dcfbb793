//! A call as an SVG sequence diagram of codes, timers and indicators.
//!
//! Time runs down the page. It is not to scale: each moment at which something happens gets room.

use std::{collections::BTreeMap, fmt::Write};

use telex_link::{Instant, Timer};

use crate::{
    Happening, Log, Side,
    junit::escaped,
    transcript::{Meaning, Segment, seconds},
};

const WIDTH: f32 = 610.0;
const LIFELINES: [f32; 2] = [195.0, 465.0];
const TOP: f32 = 62.0;
const ROW: f32 = 15.0;
const INK: &str = "#23201b";
const FAINT: &str = "#6f685c";
const RED: &str = "#b3261e";
const AMBER: &str = "#d98a00";
const BLUE: &str = "#1f5fa8";
const PAPER: &str = "#fbf8f0";

struct Ladder<'a> {
    log: &'a Log,
    /// The height of each moment.
    heights: BTreeMap<Instant, f32>,
    end: Instant,
    svg: String,
}

/// A timer's run: its kind, start, deadline and the moment that it stopped.
type TimerRun = (Side, Timer, Instant, Instant, Instant);

impl Log {
    /// The diagram, as an SVG document. Timers that are running at `now` are drawn up to it.
    pub fn ladder(&self, now: Instant) -> String {
        let segments = self.segments(None);
        let notes = self.notes();
        let timers = self.timer_runs(&segments, now);
        let mut rows = BTreeMap::new();
        let moments = segments.iter().flat_map(|segment| [segment.start, segment.end]);
        for at in moments.chain(timers.iter().flat_map(|&(_, _, start, _, stop)| [start, stop])) {
            rows.insert(at, 1);
        }
        for (&(at, _), lines) in &notes {
            let count = rows.entry(at).or_insert(1);
            *count = lines.len().max(*count);
        }
        let (mut heights, mut y, mut previous) = (BTreeMap::new(), TOP, None);
        for (&at, &lines) in &rows {
            y += previous.map_or(0.0, |previous: Instant| {
                14.0 + 12.0 * (at - previous).as_secs_f32().min(2.5)
            });
            heights.insert(at, y);
            (y, previous) = (y + ROW * (lines - 1) as f32, Some(at));
        }
        let mut ladder =
            Ladder { log: self, heights, end: previous.unwrap_or(now), svg: String::new() };
        ladder.frame(y + 26.0);
        Side::BOTH.into_iter().for_each(|side| ladder.indicator(side));
        timers.iter().for_each(|&run| ladder.timer(run));
        segments.iter().for_each(|segment| ladder.arrow(segment));
        notes.iter().for_each(|(&(at, side), lines)| ladder.notes(at, Side::BOTH[side], lines));
        ladder.svg + "</svg>\n"
    }

    fn notes(&self) -> BTreeMap<(Instant, usize), Vec<String>> {
        let mut notes = BTreeMap::<_, Vec<_>>::new();
        for entry in &self.entries {
            let note = match (&entry.what, entry.event()) {
                (_, Some(("text" | "other" | "wru" | "answerback" | "altered", _))) => continue,
                (_, Some((name, detail))) => format!("{} {detail}", name.replace('-', " ")),
                (Happening::Fault(fault), _) => format!("line: {fault}"),
                _ => continue,
            };
            notes.entry((entry.at, entry.side as usize)).or_default().push(note.trim_end().into());
        }
        notes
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
                    runs.push((side, timer, start, deadline, stop));
                }
            }
        }
        runs
    }
}

impl Ladder<'_> {
    fn y(&self, at: Instant) -> f32 {
        self.heights.range(..=at).next_back().map_or(TOP, |(_, &y)| y)
    }

    fn text(&mut self, x: f32, y: f32, anchor: &str, colour: &str, extra: &str, text: &str) {
        let text = escaped(text);
        _ = writeln!(
            self.svg,
            r#"<text x="{x}" y="{y:.1}" text-anchor="{anchor}" fill="{colour}" {extra}>{text}</text>"#
        );
    }

    fn path(&mut self, path: &str, colour: &str, extra: &str) {
        _ = writeln!(self.svg, r#"<path d="{path}" fill="none" stroke="{colour}" {extra}/>"#);
    }

    fn frame(&mut self, height: f32) {
        _ = writeln!(
            self.svg,
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height:.0}" width="{WIDTH}" height="{height:.0}" font-family="sans-serif" font-size="12">
<rect width="100%" height="100%" fill="{PAPER}"/>"#
        );
        for side in Side::BOTH {
            let (x, name, machine) =
                (LIFELINES[side], &self.log.names[side], self.log.configs[side].machine);
            self.text(x, 22.0, "middle", INK, r#"font-size="15" font-weight="bold""#, name);
            self.text(x, 38.0, "middle", FAINT, "", machine.name());
            self.path(&format!("M{x} 46V{:.1}", height - 8.0), FAINT, "");
        }
        for (at, y) in self.heights.clone() {
            self.text(
                58.0,
                y + 4.0,
                "end",
                FAINT,
                r#"font-size="11""#,
                &format!("{:.3} s", at.elapsed().as_secs_f64()),
            );
        }
    }

    /// Draws the lamp along the lifeline: broken while it flashes, solid while it is on.
    fn indicator(&mut self, side: Side) {
        let changes = self.log.entries.iter().filter(|entry| entry.side == side);
        let changes = changes.filter_map(|entry| {
            Some((entry.at, entry.event().filter(|(name, _)| *name == "indicator")?.1))
        });
        let first = (Instant::ZERO, self.log.indicators[side].clone());
        let changes: Vec<_> =
            [first].into_iter().chain(changes).chain([(self.end, String::new())]).collect();
        for ((from, state), (to, _)) in changes.iter().zip(&changes[1..]) {
            let style = match state.as_str() {
                "flashing" => r#"stroke-width="7" stroke-dasharray="4 3""#,
                "on" => r#"stroke-width="7""#,
                _ => continue,
            };
            self.path(
                &format!("M{} {:.1}V{:.1}", LIFELINES[side], self.y(*from), self.y(*to)),
                AMBER,
                style,
            );
        }
    }

    fn timer(&mut self, (side, timer, start, deadline, stop): TimerRun) {
        let (inward, anchor) = if side == Side::A { (1.0, "start") } else { (-1.0, "end") };
        let (x, top, bottom) = (LIFELINES[side] + 11.0 * inward, self.y(start), self.y(stop));
        let expired = stop >= deadline && timer != Timer::Settle;
        let colour = if expired { RED } else { BLUE };
        let tick = -5.0 * inward;
        self.path(
            &format!("M{} {top:.1}H{x}V{bottom:.1}h{tick}", x + tick),
            colour,
            r#"stroke-width="1.5""#,
        );
        let label = match (timer, stop >= deadline) {
            (Timer::Settle, _) => format!("settle {}", seconds(stop - start)),
            (_, true) => format!("{} timeout", seconds(deadline - start)),
            (_, false) => format!("{} of {}", seconds(stop - start), seconds(deadline - start)),
        };
        self.text(x + 4.0 * inward, bottom - 9.0, anchor, colour, r#"font-size="10""#, &label);
    }

    fn arrow(&mut self, segment: &Segment) {
        let damage = self.log.damage(segment);
        let (from, to) = (LIFELINES[segment.side], LIFELINES[segment.side.other()]);
        let (top, bottom) = (self.y(segment.start), self.y(segment.end));
        let colour = if damage.is_some() { RED } else { INK };
        let reach = if damage == Some("lost") { 0.72 } else { 1.0 - 5.0 / (to - from).abs() };
        let (x, y) = (from + (to - from) * reach, top + (bottom - top) * reach);
        let back = 8.0 * (from - to).signum();
        let head = match damage {
            Some("lost") => "m-4 -4l8 8m0 -8l-8 8".into(),
            _ => format!("m{back} -4L{x:.1} {y:.1}l{back} 3"),
        };
        let dashes = if damage.is_some() { r#"stroke-dasharray="5 3""# } else { "" };
        self.path(&format!("M{from} {top:.1}L{x:.1} {y:.1}"), colour, dashes);
        self.path(&format!("M{x:.1} {y:.1}{head}"), colour, r#"stroke-width="1.5""#);

        let weight =
            if matches!(segment.meaning, Meaning::Sequence(_)) { "bold" } else { "normal" };
        let label = segment.meaning.to_string()
            + &damage.map(|damage| format!(" {damage}")).unwrap_or_default();
        let (x, y) = (from + (to - from) * 0.45, top + (bottom - top) * 0.45);
        let halo = format!(
            r#"stroke="{PAPER}" stroke-width="7" stroke-linejoin="round" paint-order="stroke""#
        );
        self.text(
            x,
            y - 4.0,
            "middle",
            colour,
            &format!(r#"font-size="13" font-weight="{weight}" {halo}"#),
            &label,
        );
        if segment.codes.len() <= 6 {
            self.text(
                x,
                y + 11.0,
                "middle",
                FAINT,
                &format!(r#"font-size="9" font-family="monospace" {halo}"#),
                &segment.hex(),
            );
        }
    }

    fn notes(&mut self, at: Instant, side: Side, lines: &[String]) {
        let (x, anchor) = if side == Side::A {
            (LIFELINES[0] - 12.0, "end")
        } else {
            (LIFELINES[1] + 12.0, "start")
        };
        for (index, line) in lines.iter().enumerate() {
            self.text(x, self.y(at) + 4.0 + ROW * index as f32, anchor, INK, "", line);
        }
    }
}
