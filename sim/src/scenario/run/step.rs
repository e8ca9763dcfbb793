//! Does one step, or sees whether it has happened.

use std::time::Duration;

use telex_link::Instant;

use super::Run;
use crate::{
    Side,
    scenario::{
        Piece, Step, Verb,
        lenient::Aside,
        observed::{Progress, Window, time},
        quoted,
    },
};

impl Run {
    /// Tries to complete a step whose time has come. An error says what happened instead.
    pub(super) fn attempt(&mut self, index: usize) -> Result<Progress, String> {
        let Step { side, verb, line, .. } = self.scenario.steps[index].clone();
        let (now, tolerance) = (self.simulation.now(), self.tolerance());
        let Some((earliest, latest)) = self.window(index) else {
            return Ok(Progress::Waiting(None));
        };
        let span = Window { opens: earliest - tolerance, closes: latest + tolerance, now };
        let is_next = self.observed[side].sends.front() == Some(&index);
        let end = match verb {
            Verb::Sends(..) if !is_next => return Ok(Progress::Waiting(None)),
            Verb::Sends(pieces, _) if !self.is_played(side) => {
                let (lenient, config) = (self.is_live(side), &self.configs[side]);
                let closes = span.closes + config.code_time();
                match lenient.then(|| self.observed[side].skip_aside(&pieces[0], config)) {
                    Some(Aside::Unfinished) if now <= closes => {
                        return span.wait(closes, String::new);
                    }
                    Some(Aside::Question) => {
                        if self.is_played(side.other()) {
                            let codes = Piece::Answerback.codes(&self.configs[side.other()]);
                            self.simulation.play(side.other(), &codes);
                        }
                        return Ok(Progress::Waiting(Some(now + Duration::from_nanos(1))));
                    }
                    _ => {}
                }
                return self.observed[side].expect_codes(
                    &pieces,
                    &self.configs[side],
                    lenient,
                    tolerance,
                    span,
                );
            }
            Verb::Shows(name, detail) => {
                let detail = detail.filter(|_| !self.is_live(side) || name != "cleared");
                match self.observed[side].expect_event(name, detail.as_deref(), span) {
                    Err(_) if name != "cleared" && self.is_hidden(side, name) => {
                        self.refuse(line, earliest)
                    }
                    progress => return progress,
                }
            }
            Verb::Prints(text) => match self.observed[side].expect_text(&text, span) {
                Err(_) if self.is_hidden(side, "paper") => self.refuse(line, earliest),
                progress => return progress,
            },
            Verb::Unchecked(time) => {
                let observed = &mut self.observed[side];
                observed.matched = observed.codes.len();
                if now < earliest + time {
                    return Ok(Progress::Waiting(Some(earliest + time)));
                }
                earliest + time
            }
            Verb::Silent(time) => {
                let lenient = self.is_live(side).then_some(&self.configs[side]);
                return self.observed[side].expect_silence(
                    lenient,
                    earliest + tolerance,
                    earliest + time,
                    now,
                );
            }
            _ if now < earliest => return Ok(Progress::Waiting(Some(earliest))),
            _ if now > earliest && self.live.is_none() => {
                return Err(format!("that time had passed, at {}", time(now)));
            }
            Verb::Does(command) if self.is_live(side) => {
                self.commands.push_back(command);
                now
            }
            Verb::Does(command) => self
                .simulation
                .command(side, command)
                .map(|()| now)
                .map_err(|refusal| refusal.to_string())?,
            Verb::Line(fault) => {
                self.simulation.fault(side, fault);
                now
            }
            Verb::Sends(pieces, _) => {
                self.observed[side].sends.pop_front();
                let codes: Vec<_> =
                    pieces.iter().flat_map(|piece| piece.codes(&self.configs[side])).collect();
                self.simulation.play(side, &codes)
            }
            Verb::Has(name, expected) => match self.state(side, name) {
                _ if self.is_hidden(side, name) => self.refuse(line, now),
                actual if actual == expected => now,
                // What a program reports at this moment may be yet to come.
                _ if self.is_live(side) && now <= span.closes => {
                    return span.wait(span.closes, String::new);
                }
                actual => return Err(format!("it was {}", quoted(&actual))),
            },
        };
        Ok(Progress::Done(earliest, end))
    }

    /// Whether the station is live, and has reported nothing of this kind.
    fn is_hidden(&self, side: Side, name: &str) -> bool {
        self.is_live(side) && self.simulation.log().reported(side, name).is_none()
    }

    fn refuse(&mut self, line: usize, end: Instant) -> Instant {
        self.unobserved.push(line);
        end
    }

    fn state(&self, side: Side, name: &str) -> String {
        match (name, self.simulation.station(side)) {
            _ if self.is_live(side) => {
                self.simulation.log().reported(side, name).unwrap_or_default()
            }
            ("mode", Some(station)) => station.mode().to_string(),
            ("indicator", Some(station)) => station.indicator().to_string(),
            ("script", Some(station)) => station.script().to_string(),
            _ => self.simulation.paper(side).into(),
        }
    }
}
