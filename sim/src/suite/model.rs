//! What the standard allows in answer to each move, and the state that the machine is then in.

use std::time::Duration;

use telex_link::{Command, Machine, Mode, Role, Sequence};
use telex_text::{
    Script,
    ita2::{LTRS, WRU},
};

use super::{
    Clause, Found, Miss,
    alphabet::Alphabet,
    moves::{Answerback, Move, State, Wait, ita2, spelled},
    session::Session,
    table::{CONFIRM, REQUEST},
    timing::TIMEOUT,
};

pub(super) fn confirmations(mode: Mode) -> Vec<Sequence> {
    match mode {
        Mode::Iscii => Script::ISCII.iter().copied().map(Sequence::Mnemonic).collect(),
        _ => vec![Sequence::Ok],
    }
}

impl Session<'_> {
    /// Makes a call, and then `moves`.
    pub(super) fn call(&mut self, moves: &[Move]) -> Found {
        let reading = self.open()?;
        if self.call.state != State::Ita2 {
            // It has asked for a mode by itself, as an unattended caller does.
            let ([Move::Begin, rest @ ..], State::Waiting(wait)) = (moves, self.call.state) else {
                return Err(Miss::Hidden("it asks for a mode as soon as it has called".into()));
            };
            if wait.mode != self.call.mode || rest.contains(&Move::Begin) {
                return Err(Miss::Hidden(format!("it asks only with {}", wait.sent.sequence)));
            }
        }
        self.make(moves, reading)
    }

    /// Makes each of `moves` that applies. Returns what was last shown of the test's own clause.
    pub(super) fn make(&mut self, moves: &[Move], mut reading: String) -> Found {
        let mut own = None;
        for &input in moves {
            if input.applies(self.call.state, self.call.mode) {
                reading = self.play(input)?;
                let is_own = match (self.test.subject, input) {
                    (subject, Move::Send(_) | Move::Type(_)) => {
                        matches!(subject, Clause::H1 | Clause::H3)
                    }
                    (_, Move::Idle | Move::Wru | Move::Switch) => false,
                    (subject, _) => subject == self.call.cause.0,
                };
                own = is_own.then(|| reading.clone()).or(own);
            }
        }
        Ok(own.unwrap_or(reading))
    }

    /// Notes that `input` has, by `clause`, left the machine in `state`, which its lamps must show.
    pub(super) fn reach(
        &mut self,
        state: State,
        clause: Clause,
        input: impl ToString,
    ) -> Result<(), Miss> {
        (self.call.state, self.call.cause) = (state, (clause, input.to_string()));
        self.check_lamps()
    }

    /// Makes one move, which must apply.
    pub(super) fn play(&mut self, input: Move) -> Found {
        let (state, asked) = (self.call.state, self.call.mode);
        match (input, state) {
            (Move::Wru, _) => self.ask_who(),
            (Move::Ask(letters), _) => self.ask_with(&ita2(letters)),
            (Move::Idle, _) => {
                let changes = self.call.shown.changes;
                self.quiet(self.either(35_000, 6000))?;
                self.check_steady(changes).map(|()| "it stays as it is".into())
            }
            (Move::Abandon, _) => {
                self.wait_until(self.now() + self.either(330_000, 0))?;
                if self.call.is_cleared || !self.is_blank(&self.unread()) {
                    self.call.state = State::Cleared;
                }
                self.call.cause.1 += " and five minutes of silence";
                self.check_lamps().map(|()| String::new())
            }
            (Move::Switch, _) => {
                let other = if asked == Mode::Iscii { Mode::Isscii83 } else { Mode::Iscii };
                self.call.mode = if self.config().machine.has(other) { other } else { asked };
                Ok(String::new())
            }
            (Move::Request(lead), _) => self.request(lead),
            (Move::Letters(letters), _) => {
                let codes = [&[LTRS], &ita2(letters)[..]].concat();
                if state != State::Ita2 || !letters.ends_with('\n') {
                    return self.ignored(&codes, input.to_string());
                }
                self.call.cause = (self.clause_of_text(), input.to_string());
                let text = letters.replace(['<', '>', '_'], "");
                self.have_it_print(&codes, &text, self.call.cause.0)?;
                Ok(format!("it does not act on {input}"))
            }
            (Move::RunOn(letters), _) => self.ignored(&ita2(letters), input.to_string()),
            (Move::Half(half), State::Waiting(_)) => {
                self.ignored(&self.framed(b"z")[half..=half], input.to_string())
            }
            (Move::Stray(sequence), _) => {
                let mut codes = sequence.codes(self.framing);
                // Under some layouts a nibble is WRU, if the machine is in figures.
                codes
                    .retain(|&code| code != WRU || matches!(sequence, Sequence::Identification(_)));
                self.ignored(&[&codes[..], &ita2("< ")].concat(), format!("a stray {sequence}"))
            }
            (Move::Bytes(bytes), _) => {
                let end: &[u8] = if matches!(state, State::Active(..)) { b" \r\n" } else { b"" };
                let codes = self.framed(&[bytes, end].concat());
                self.ignored(&codes, format!("the bytes {}", spelled(bytes)))
            }
            (Move::Trail(bytes), _) => self.ignored(&self.framed(bytes), input.to_string()),
            (Move::Half(half), State::Active(mode, _)) => {
                self.call.cause = (Clause::of(mode, 8), input.to_string());
                self.send(&self.framed(b"z")[half..=half]).map(|()| String::new())
            }
            (Move::Fallback, _) => {
                let is_multilingual = self.config().machine.has(Mode::Iscii);
                let moves = if is_multilingual {
                    [Move::Begin, Move::OfferLess]
                } else {
                    [REQUEST, CONFIRM]
                };
                self.call.mode = Mode::Iscii;
                let reading = self.make(&moves, String::new());
                self.call.mode = asked;
                reading
            }
            (Move::Choose(script), _) => self.choose(script),
            (Move::Begin, _) => self.begin(),
            (Move::TypeAndBegin, _) => self.type_and_begin(),
            (Move::ByHand, _) => {
                self.call.is_by_hand = true;
                Ok(String::new())
            }
            (Move::Cut(place), State::Waiting(wait)) => self.confirm_but_for(wait, place),
            (Move::Identify(lead), State::Waiting(wait)) => self.identify(wait, wait.mode, lead),
            (Move::OfferLess, State::Waiting(wait)) => self.identify(wait, Mode::Isscii83, "<"),
            (Move::Confirm(letters), State::Waiting(wait)) => {
                self.confirm(wait, letters.as_bytes())
            }
            (Move::Name(script, error), State::Waiting(wait)) => {
                let mut letters = [Alphabet::of(script).letter; 3];
                error.into_iter().for_each(|(place, letter)| letters[place] = letter);
                self.confirm(wait, &letters)
            }
            (Move::Lapse, State::Waiting(wait)) => self.lapse(wait),
            (Move::GiveUp, _) => self.give_up(),
            (Move::Expire, State::Waiting(wait)) => self.expire(wait),
            (Move::Send(text), _) => self.send_text(text),
            (Move::Unended(text), _) => self.send_unended(text),
            (Move::Damaged(damage), _) => self.send_damaged(damage),
            (Move::Type(text), _) => self.have_it_type(text),
            (Move::ChangeBack(lead), State::Active(mode, _)) => {
                self.send_bytes(lead)?;
                self.change_back(mode, Clause::of(mode, 8))
            }
            (Move::TypeAndLeave, State::Active(mode, _)) => self.type_and_leave(mode),
            (Move::Leave, State::Active(mode, _)) => self.leave(mode),
            (Move::Answer(Answerback::Missing), State::Asking(mode)) => self.withhold(mode, &[]),
            (Move::Answer(Answerback::Blank), State::Asking(mode)) => {
                self.withhold(mode, &ita2("_<_>"))
            }
            (Move::Answer(kind), State::Asking(mode)) => self.confirm_change_back(mode, kind),
            _ => Err(Miss::Hidden(format!("{input} does not apply here"))),
        }
    }

    /// Takes the machine from its state to a WRU that it answers in ITA2, which only that state
    /// would allow. Until a move shows otherwise, a failure is due to the last one made.
    pub(super) fn verify(&mut self) -> Result<(), Miss> {
        loop {
            match self.call.state {
                State::Waiting(_) => self.give_up()?,
                State::Active(..) | State::Ita2 if self.is_on_its_own() => break,
                State::Active(mode, _) => {
                    self.quiet(self.either(4000, 2500))?;
                    self.check_lamps()?;
                    self.change_back(mode, self.call.cause.0)?
                }
                // Most legs end here, and each code is an exchange with a program.
                State::Asking(mode) if self.rig.is_virtual() => {
                    self.confirm_change_back(mode, Answerback::Unfilled)?
                }
                State::Asking(mode) => self.confirm_change_back(mode, Answerback::Whole)?,
                // Nothing has happened that the opening WRU did not show.
                State::Ita2 if self.call.cause.0 == Clause::Wru && !self.rig.is_virtual() => break,
                State::Ita2 | State::Left => {
                    self.ask_who()?;
                    self.quiet(self.either(6000, 0))?;
                    return self.check_lamps();
                }
                State::Cleared => break,
            };
        }
        Ok(())
    }

    /// The clause that is broken if text in ITA2 is taken for something else.
    fn clause_of_text(&self) -> Clause {
        match self.test.subject {
            subject @ (Clause::Wru | Clause::H2(_) | Clause::H4(_)) => subject,
            _ => Clause::of(self.call.mode, 2),
        }
    }

    /// Sends codes that call for nothing, and leave the state as it is.
    fn ignored(&mut self, codes: &[u8], input: String) -> Found {
        let changes = self.call.shown.changes;
        self.send(codes)?;
        let reading = format!("it does not act on {input}");
        let clause = match &mut self.call.state {
            State::Waiting(wait) => {
                wait.is_disturbed = true;
                self.call.cause =
                    (Clause::of(wait.mode, if wait.requests > 0 { 3 } else { 6 }), input);
                return self.check_unlit().map(|()| reading);
            }
            State::Active(mode, _) => Clause::of(*mode, 8),
            _ => self.clause_of_text(),
        };
        self.call.cause = (clause, input);
        self.quiet(self.either(3000, 1500))?;
        self.check_steady(changes).map(|()| reading)
    }

    fn request(&mut self, lead: &str) -> Found {
        let (request, machine) = (Sequence::Request(self.call.mode), self.config().machine);
        let codes = [ita2(lead), ita2(&request.to_string())].concat();
        let (mode, clause) = match machine {
            Machine::Ita2 => return self.ignored(&codes, request.to_string()),
            _ if machine.has(self.call.mode) => (self.call.mode, Clause::of(self.call.mode, 2)),
            _ => (Mode::Isscii83, Clause::H4(4)),
        };
        self.quiet(Duration::ZERO)?;
        self.send_keyed(&codes, 1)?;
        let wanted = [Sequence::Identification(mode)];
        let before = self.call.heard.len();
        let sent = self.demand(&wanted, TIMEOUT, clause, &request.to_string())?;
        let wait = Wait { requests: 0, is_responder: true, ..Wait::begun(mode, sent) };
        self.reach(State::Waiting(wait), clause, request)?;
        let lead = match self.codes(before.min(sent.start), sent.start)[..] {
            [] => "with no LTRS before it",
            [LTRS] => "led by LTRS",
            _ => "with other padding before it",
        };
        Ok(format!("it answers {request} with {}, {lead}", sent.sequence))
    }

    pub(super) fn begin(&mut self) -> Found {
        let mode = self.call.mode;
        let (request, clause) = (Sequence::Request(mode), Clause::of(mode, 1));
        self.have_it_ask_who()?;
        let before = self.call.heard.len();
        match self.operate(Command::Enter(mode)) {
            // With no operator, a machine that asks again by H-2.6 can be provoked into it.
            Err(hidden @ Miss::Hidden(_)) if self.suite.role == Role::Called => {
                self.request("< ")?;
                self.play(Move::Lapse)?;
                return match self.call.state {
                    State::Waiting(_) => Ok(format!("with no confirmation, it sends {request}")),
                    _ => Err(hidden),
                };
            }
            done => done?,
        }
        let sent = self.demand(&[request], self.operator_time(), clause, "the command")?;
        self.suite.habits.leads |= sent.start > before && self.call.heard[sent.start - 1].1 == LTRS;
        self.reach(State::Waiting(Wait::begun(mode, sent)), clause, "the command")?;
        Ok(format!("it sends {request}"))
    }

    fn identify(&mut self, wait: Wait, mode: Mode, lead: &str) -> Found {
        let identification = Sequence::Identification(mode).to_string();
        let clause = if mode == wait.mode { Clause::of(mode, 3) } else { Clause::H4(4) };
        let mut codes = [ita2(lead), ita2(&identification)].concat();
        while codes.len() > identification.len() + 1 && !self.has_time_for(wait, &codes) {
            codes.remove(0);
        }
        let (lead, letters) = codes.split_at(codes.len() - identification.len());
        self.send(lead)?;
        self.check_lamps()?;
        self.send(letters)?;
        let sent = self.demand(&confirmations(mode), TIMEOUT, clause, &identification)?.sequence;
        let script = match sent {
            Sequence::Mnemonic(script) => self.check_choice(script).map(|()| script)?,
            _ => Script::Devanagari,
        };
        self.reach(State::Active(mode, script), clause, &identification)?;
        Ok(format!("it confirms {identification} with {sent}"))
    }

    fn confirm(&mut self, wait: Wait, letters: &[u8]) -> Found {
        let letters = if wait.mode == Mode::Iscii { letters } else { b"OK" };
        self.send_bytes(letters)?;
        self.confirmed(wait, letters, spelled(letters))
    }

    /// A byte follows, since a machine may wait for a third before it takes the vote.
    fn confirm_but_for(&mut self, wait: Wait, place: usize) -> Found {
        let mut codes = self.framed(b"GGG ");
        codes.remove(place);
        if wait.mode != Mode::Iscii || !self.has_time_for(wait, &codes) {
            return self.confirm(wait, b"GGG");
        }
        self.send(&codes)?;
        self.confirmed(wait, b"GGG", format!("GGG without its code number {}", place + 1))
    }

    fn confirmed(&mut self, wait: Wait, letters: &[u8], input: String) -> Found {
        // A machine with one default script takes ours in place of its operator's.
        (self.call.has_confirmed, self.call.script) = (true, None);
        let state = State::Active(wait.mode, Alphabet::named(letters).unwrap_or_default());
        self.reach(state, Clause::of(wait.mode, 5), &input)?;
        Ok(format!("it takes {input}"))
    }
}
