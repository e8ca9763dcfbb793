//! Writes what happened as a scenario.

use std::{fmt::Write, time::Duration};

use telex_link::{Command, Config, Instant, Mode, Sequence, Span};

use super::{Scenario, VERSION, quoted};
use crate::{
    Fault, Happening, Log, Plan, Side, Simulation,
    transcript::{Meaning, Segment},
};

/// A recorded station's codes may come this much earlier or later when it is emulated.
const JITTER: Duration = Duration::from_millis(250);

pub(crate) fn command_text(command: &Command) -> String {
    match command {
        Command::Text(text) => format!("type {}", quoted(text)),
        Command::Bell => "bell".into(),
        Command::Wru => "wru".into(),
        Command::HereIs => "here-is".into(),
        Command::Enter(Mode::Ita2) => "leave".into(),
        Command::Enter(mode) => format!("enter {mode}"),
        Command::Script(script) => format!("script {script}"),
        Command::Toggle(attribute) => format!("toggle {attribute}"),
        Command::Send(message) => {
            let script = message.script().map(|script| format!(" script {script}"));
            let expect = message.expected().map(|identity| format!(" expect {}", quoted(identity)));
            let no_wru = (!message.uses_wru()).then(|| " no-wru".into());
            let verify = message.is_verified().then(|| match message.retries() {
                0 => " verify".into(),
                retries => format!(" verify retries {retries}"),
            });
            format!(
                "send {}{}",
                quoted(message.text()),
                [script, expect, no_wru, verify].into_iter().flatten().collect::<String>()
            )
        }
        Command::Finish => "finish".into(),
        Command::Abandon => "abandon".into(),
        _ => "clear".into(),
    }
}

fn station(name: &str, config: &Config, kind: &str) -> String {
    let setting = |(name, value): (&str, String)| match name {
        "machine" => String::new(),
        "answerback" => format!(" {name}={}", quoted(&value)),
        _ => format!(" {name}={value}"),
    };
    format!(
        "station {name} {}{kind}{}\n",
        config.machine,
        config.changes().into_iter().map(setting).collect::<String>()
    )
}

fn step(at: Instant, what: &str) -> String {
    format!("{:<14} {what}\n", Span(at.elapsed()))
}

/// A segment as the words of a `sends` step, by name if that spells exactly its codes.
fn words(segment: &Segment, config: &Config) -> String {
    let codes: Vec<u8> = segment.codes.iter().map(|&(_, code)| code).collect();
    match segment.meaning {
        Meaning::Sequence(sequence) if sequence.codes(config.framing) == codes => {
            sequence.to_string()
        }
        Meaning::Answerback(_) if config.answerback.codes(config.figures) == codes => {
            "answerback".into()
        }
        _ => format!("{}  # {}", segment.hex(), segment.meaning),
    }
}

/// Adds what the line did to a segment, before any comment.
fn with_fates(words: String, strikes: &[(usize, Fault)], segment: &Segment) -> String {
    let fate = |&(index, fault): &(usize, Fault)| match fault {
        Fault::Flip(bit) => format!(" flipping {} {bit}", index + 1),
        Fault::Insert(code) => format!(" inserting {} {code:02X}", index + 1),
        Fault::Delay(time) => format!(" delaying {} {}", index + 1, Span(time)),
        _ => format!(" losing {}", index + 1),
    };
    let is_lost =
        strikes.iter().filter(|&&(_, fault)| fault == Fault::Lose).count() == segment.codes.len();
    let fates = if is_lost { " lost".into() } else { strikes.iter().map(fate).collect::<String>() };
    let (codes, comment) = words.split_at(words.find("  #").unwrap_or(words.len()));
    [codes, &fates, comment].concat()
}

/// The commands and faults in a log, as steps.
fn actions(log: &Log) -> impl Iterator<Item = (Instant, String)> {
    log.entries.iter().filter_map(|entry| {
        let (name, other) = (&log.names[entry.side], &log.names[entry.side.other()]);
        match &entry.what {
            Happening::Did(command) => {
                Some((entry.at, format!("{name} does   {}", command_text(command))))
            }
            Happening::Fault(fault) => Some((entry.at, format!("line {name}>{other} {fault}"))),
            _ => None,
        }
    })
}

impl Plan {
    fn heading(&self, title: &str, kind: &str) -> String {
        let [a, b] = &self.configs;
        let wiring = if self.is_loop { " loop" } else { "" };
        let line = format!("line latency={} seed={}{wiring}\n\n", Span(self.latency), self.seed);
        format!(
            "# {title}\nversion {VERSION}\n{}{}{line}",
            station("A", a, kind),
            station("B", b, kind)
        )
    }

    /// A scenario that does the plan's actions and then checks the sweep's invariants.
    pub fn to_invariant_scenario(&self, title: &str) -> String {
        let steps: String =
            actions(self.replay().log()).map(|(at, what)| step(at, &what)).collect();
        self.heading(title, " unchecked") + &steps + "expect invariants\n"
    }

    /// A scenario that does the plan's actions and expects all that follows from them until `end`.
    pub fn to_scenario(&self, title: &str, end: Instant) -> String {
        let mut simulation = self.replay();
        simulation.run_until(end);
        // A scenario ends with its last code, so stop where no code is under way.
        let under_way = |simulation: &Simulation| {
            let last_end =
                |side| Some(simulation.log().sent(side).last()?.0 + self.configs[side].code_time());
            Side::BOTH.into_iter().filter_map(last_end).max().unwrap_or_default()
        };
        for _ in 0..1000 {
            let Some(at) = Some(under_way(&simulation)).filter(|&at| at > simulation.now()) else {
                break;
            };
            simulation.run_until(at);
        }
        let (log, end) = (simulation.log(), simulation.now());
        let mut steps: Vec<_> = actions(log).collect();
        for entry in &log.entries {
            if let Some((
                name @ ("indicator" | "mode" | "script" | "outcome" | "cleared"),
                detail,
            )) = entry.event()
            {
                steps.push((entry.at, format!("{} shows  {name} {detail}", log.names[entry.side])));
            }
        }
        for segment in log.segments(None) {
            let (name, config) = (&log.names[segment.side], &self.configs[segment.side]);
            for burst in segment
                .codes
                .chunk_by(|&(before, _), &(after, _)| after - before == config.code_time())
            {
                let part = Segment { codes: burst.into(), ..segment.clone() };
                steps.push((burst[0].0, format!("{name} sends  {}", words(&part, config))));
            }
        }
        steps.sort_by_key(|&(at, _)| at);
        let papers = Side::BOTH.map(|side| {
            (end, format!("{} has    paper {}", log.names[side], quoted(simulation.paper(side))))
        });
        let unchecked = if under_way(&simulation) > end { " unchecked" } else { "" };
        steps.retain(|(_, what)| unchecked.is_empty() || !what[2..].starts_with("sends"));
        self.heading(title, unchecked)
            + &steps.iter().chain(&papers).map(|(at, what)| step(*at, what)).collect::<String>()
    }
}

impl Log {
    /// A scenario in which the script plays the caller of this recording, and the called station
    /// is emulated and expected to answer as it did. If an emulation would not, because of an
    /// operator or a faulty line, the script plays that station too.
    pub fn to_scenario(&self, title: &str) -> String {
        let emulated = self.scenario_text(title, false);
        match emulated.parse::<Scenario>().map(|scenario| scenario.run(&Config::default()).result) {
            Ok(Ok(())) => emulated,
            _ => self.scenario_text(title, true),
        }
    }

    fn scenario_text(&self, title: &str, plays_both: bool) -> String {
        let segments = self.segments(None);
        let mut configs = self.configs.clone();
        let answers = || segments.iter().filter(|segment| segment.side == Side::B);
        for segment in &segments {
            let config = &mut configs[segment.side];
            (config.echo, config.idle) = Default::default();
            if let Meaning::Answerback(identity) = &segment.meaning {
                config.answerback = identity.parse().unwrap_or_default();
            }
        }
        let has = |side, sequence| {
            segments.iter().any(|s| s.side == side && s.meaning == Meaning::Sequence(sequence))
        };
        if has(Side::A, Sequence::Request(Mode::Iscii))
            && !has(Side::B, Sequence::Identification(Mode::Iscii))
        {
            let bilingual = has(Side::B, Sequence::Identification(Mode::Isscii83));
            _ = configs[1].set("machine", if bilingual { "bilingual" } else { "ita2" });
        }
        let kind = if answers().next().is_none() {
            " unchecked"
        } else if plays_both {
            " script"
        } else {
            ""
        };

        let mut text = format!("# {title}\nversion {VERSION}\n");
        if plays_both {
            text += "# An emulated B would not answer like this. So B is played, until --live replaces it.\n";
        }
        let breaches = self.breaches();
        if !breaches.is_empty() {
            text += "# This call breaks the standard, and so will a machine that passes. See each BREAKS.\n";
        }
        let mut breaches = breaches.iter().peekable();
        text += &(station("A", &configs[0], " script") + &station("B", &configs[1], kind) + "\n");
        let mut previous: Option<&Segment> = None;
        for (index, segment) in segments.iter().enumerate() {
            if let Some(breach) = breaches.next_if(|breach| breach.segment == index) {
                _ = writeln!(text, "# BREAKS {}: {}", breach.clause, breach.detail);
            }
            let pause = segment.start - previous.map_or(Instant::ZERO, |previous| previous.end);
            let pause = Duration::from_millis(pause.as_millis() as u64);
            let time = match segment.side == Side::B && !plays_both {
                true => {
                    format!("+{}..{}", Span(pause.saturating_sub(JITTER)), Span(pause + JITTER))
                }
                false => format!("+{}", Span(pause)),
            };
            _ = writeln!(
                text,
                "{time:<16} {} sends {}",
                self.names[segment.side],
                with_fates(words(segment, &configs[segment.side]), &self.strikes(segment), segment)
            );
            previous = Some(segment);
        }
        if previous.is_none() {
            text += &step(Instant::ZERO, "A silent 1s");
        }
        text
    }
}
