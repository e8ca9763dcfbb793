//! Reads a scenario's statements and the times of its steps.

use std::{collections::BTreeMap, str::FromStr};

use telex_link::{Config, Echo, Machine, Span};
use telex_text::UnknownName;

use super::{
    Declaration, Offset, Scenario, Step, VERSION, Verb,
    error::{ParseError, Parsed},
    verbs::{fault, verb},
    words::{Word, Words},
};
use crate::{Fault, Side, visible};

/// Noise is drawn when its step comes, however long it then takes to arrive.
const MOST_NOISE: usize = 500_000;

#[derive(Default)]
struct Parser {
    scenario: Scenario,
    labels: BTreeMap<String, usize>,
    /// The codes of noise so far.
    noise: usize,
}

impl FromStr for Scenario {
    type Err = ParseError;

    fn from_str(text: &str) -> Parsed<Self> {
        if text.len() > Self::LONGEST {
            return Err(ParseError::new(
                1,
                1,
                format!("a scenario may be {} MiB at most", Self::LONGEST >> 20),
            ));
        }
        let text = text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n").replace('\r', "\n");
        let mut parser = Parser::default();
        for (number, line) in (1..).zip(text.lines()) {
            parser.line(&mut Words::split(number, line)?)?;
        }
        let title = text.lines().find_map(|line| line.trim().strip_prefix('#')).unwrap_or_default();
        parser.scenario.title = visible(&title.trim().replace(char::is_control, " "));
        if parser.scenario.steps.is_empty() {
            return Err(ParseError::new(
                text.lines().count().max(1),
                1,
                "a scenario needs two stations and at least one step",
            ));
        }
        let reflects =
            |side| parser.scenario.config(side, &Config::default()).echo == Echo::Reflect;
        let stations = &parser.scenario.stations;
        if Side::BOTH.into_iter().all(|side| reflects(side) && !stations[side as usize].scripted) {
            let line = text
                .lines()
                .take(parser.scenario.steps[0].line)
                .enumerate()
                .filter(|(_, line)| line.contains("reflect"))
                .last();
            return Err(ParseError::new(
                line.map_or(1, |(index, _)| index + 1),
                1,
                "echo=reflect at both ends is an echo loop, in which every code would go round for ever",
            ));
        }
        Ok(parser.scenario)
    }
}

impl Parser {
    fn line(&mut self, words: &mut Words) -> Parsed<()> {
        let Some(first) = words.next() else { return Ok(()) };
        if first.text.contains('+')
            || first.text.starts_with(|c: char| c.is_ascii_digit())
            || self.labels.contains_key(&first.text)
        {
            return self.step(&first, words);
        }
        match first.one_of("statement", &["version", "station", "line", "expect"]) {
            Ok("version") => {
                let version = words.expect("a version")?;
                if version.text != VERSION {
                    return Err(version.error(format!("this release reads version {VERSION}")));
                }
            }
            Ok("station") => self.station(words)?,
            Ok("line") => self.line_settings(words)?,
            Ok(_) => {
                words.expect("`invariants`")?.one_of("expectation", &["invariants"])?;
                self.scenario.invariants = Some(words.line);
            }
            Err(_) if self.scenario.side_of(&first.text).is_some() => {
                return Err(first.error("a step starts with its time, such as +0s"));
            }
            Err(error) => return Err(error),
        }
        words.finish()
    }

    fn station(&mut self, words: &mut Words) -> Parsed<()> {
        let name = words.expect("the station's name")?;
        if !name.text.chars().all(char::is_alphanumeric)
            || name.text.is_empty()
            || name.text == "line"
        {
            return Err(name.error("a station's name is letters and digits"));
        } else if self.scenario.stations.len() == 2 || self.scenario.side_of(&name.text).is_some() {
            return Err(name.error("a call has two stations, with different names"));
        }
        let mut station = Declaration { name: name.text, ..Declaration::default() };
        while let Some(word) = words.next() {
            if word.text.contains('=') {
                station.settings.push(setting(&word)?);
                continue;
            }
            let kinds =
                ["script", "live", "unchecked", "manual", "ita2", "bilingual", "multilingual"];
            match word.one_of("kind of station", &kinds)? {
                "script" => station.scripted = true,
                "live" => station.live = true,
                "unchecked" => station.unchecked = true,
                "manual" => station.settings.push(("manual".into(), "true".into())),
                _ => {
                    station.settings.push(("machine".into(), word.parse::<Machine>()?.to_string()))
                }
            }
        }
        self.scenario.stations.push(station);
        Ok(())
    }

    fn line_settings(&mut self, words: &mut Words) -> Parsed<()> {
        while let Some(word) = words.next() {
            match word.text.split_once('=') {
                None if word.text == "loop" => self.scenario.is_loop = true,
                Some(("latency", time)) => {
                    self.scenario.latency = time.parse::<Span>().map_err(|e| word.error(e))?.0
                }
                Some(("seed", seed)) => {
                    self.scenario.seed =
                        seed.parse().map_err(|_| word.error("a seed is a whole number"))?
                }
                _ => self.scenario.settings.push(setting(&word)?),
            }
        }
        Ok(())
    }

    fn side(&self, word: &Word, name: &str) -> Parsed<Side> {
        if self.scenario.stations.len() < 2 {
            return Err(word.error("declare two stations first, as in `station A multilingual`"));
        }
        let names = self.scenario.stations.iter().map(|station| &station.name).zip(Side::BOTH);
        self.scenario
            .side_of(name)
            .map_or_else(|| UnknownName::find("station", name, names), Ok)
            .map_err(|error| word.error(error))
    }

    fn step(&mut self, time: &Word, words: &mut Words) -> Parsed<()> {
        let (anchor, earliest, latest) = self.time(time)?;
        let label = words.take_suffix("as");
        let text = words.rest();
        let actor = words.expect("a station, or `line`")?;
        let (side, verb) = if actor.text == "line" {
            let direction = words.expect("a direction, as in A>B")?;
            let (from, to) = direction
                .text
                .split_once('>')
                .ok_or_else(|| direction.error("a direction is written A>B"))?;
            if self.side(&direction, from)? == self.side(&direction, to)? {
                return Err(direction.error("a direction has two different stations"));
            }
            (self.side(&direction, from)?, Verb::Line(fault(words)?))
        } else {
            let side = self.side(&actor, &actor.text)?;
            (side, verb(words, &self.scenario.stations[side as usize])?)
        };
        words.finish()?;
        if let Verb::Line(Fault::Noise(codes)) = verb {
            self.noise += usize::from(codes);
            if self.noise > MOST_NOISE {
                return Err(
                    time.error(format!("a scenario may have {MOST_NOISE} codes of noise at most"))
                );
            }
        }
        let may_vary = match verb {
            Verb::Sends(..) => !self.scenario.stations[side as usize].scripted,
            _ => matches!(verb, Verb::Shows(..) | Verb::Prints(_)),
        };
        if earliest != latest && !may_vary {
            return Err(time.error("this step happens at one time, not within a window"));
        }
        if let Some(label) = label {
            let is_name = label.text.starts_with(char::is_alphabetic)
                && label.text.chars().all(|c| c.is_alphanumeric() || c == '_');
            if !is_name
                || self.labels.insert(label.text.clone(), self.scenario.steps.len()).is_some()
            {
                return Err(label.error("a label is a new name, of letters, digits and _"));
            }
        }
        self.scenario.steps.push(Step {
            line: words.line,
            text,
            anchor,
            earliest,
            latest,
            side,
            verb,
        });
        Ok(())
    }

    /// `2s`, `+2s`, `label+2s-5c`, or any of them with `..` and the end of a window.
    fn time(&self, word: &Word) -> Parsed<(Option<usize>, Offset, Offset)> {
        let text = word.text.as_str();
        let (anchor, offsets) = match text.starts_with(char::is_alphabetic) {
            true => {
                let (label, offsets) = text.split_at(text.find(['+', '-']).unwrap_or(text.len()));
                let step = self.labels.get(label).copied().map_or_else(
                    || {
                        UnknownName::find(
                            "label",
                            label,
                            self.labels.iter().map(|(name, &step)| (name, step)),
                        )
                    },
                    Ok,
                );
                (Some(step.map_err(|error| word.error(error))?), offsets)
            }
            false => {
                (self.scenario.steps.len().checked_sub(1).filter(|_| text.starts_with('+')), text)
            }
        };
        let (earliest, latest) = offsets.split_once("..").unwrap_or((offsets, offsets));
        let (earliest, latest) = (offset(word, earliest)?, offset(word, latest)?);
        if latest.nanos < earliest.nanos && latest.codes <= earliest.codes {
            return Err(word.error("this window ends before it starts"));
        }
        Ok((anchor, earliest, latest))
    }
}

fn offset(word: &Word, mut text: &str) -> Parsed<Offset> {
    let mut offset = Offset::default();
    while !text.is_empty() {
        let sign = if text.starts_with('-') { -1 } else { 1 };
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let term;
        (term, text) = unsigned.split_at(unsigned.find(['+', '-']).unwrap_or(unsigned.len()));
        match term.strip_suffix('c').and_then(|count| count.parse::<u32>().ok()) {
            Some(count) => offset.codes += sign * i128::from(count),
            None => {
                offset.nanos += sign
                    * term.parse::<Span>().map_err(|error| word.error(error))?.0.as_nanos() as i128
            }
        }
    }
    Ok(offset)
}

fn setting(word: &Word) -> Parsed<(String, String)> {
    let (name, value) =
        word.text.split_once('=').ok_or_else(|| word.error("a setting is written name=value"))?;
    Config::default().set(name, value).map_err(|error| word.error(error))?;
    Ok((name.into(), value.into()))
}
