//! What the standard allows in answer to each move, and the state that the machine is then in.

use std::time::Duration;

use telex_link::{Command, Machine, Mode, Role, Sequence};
use telex_text::{
    Script,
    ita2::{CR, FIGS, LF, LTRS, WRU},
};

use super::{
    Clause, Found, Miss,
    alphabet::Alphabet,
    hearing::{Heard, REQUESTS, prints},
    moves::{Answerback, Move, State, Wait, hex, ita2, spelled},
    session::{PATIENCE, Session},
    table::{CONFIRM, REQUEST},
    timing::TIMEOUT,
};
use crate::transcript::seconds;

const SECOND: Duration = Duration::from_secs(1);
const ANSWERBACK_LENGTH: usize = 20;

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

    /// Connects, and goes through the WRU exchange.
    pub(super) fn open(&mut self) -> Found {
        self.connect()?;
        let is_caller = self.suite.role == Role::Caller;
        self.greet(if is_caller { self.either(2000, 120_000) } else { self.either(2000, 300) })?;
        if is_caller {
            self.have_it_ask_who()?;
        }
        match self.call.state {
            State::Waiting(wait) => Ok(format!("it sends {} by itself", wait.sent.sequence)),
            _ => self.ask_who(),
        }
    }

    /// Lets the machine say what it likes for `time`. It may ask who we are, and then for a mode.
    fn greet(&mut self, mut time: Duration) -> Result<(), Miss> {
        for _ in 0..4 {
            match self.expect(&[REQUESTS[0], REQUESTS[1], Sequence::Wru], time)? {
                Some(sent @ Heard { sequence: Sequence::Request(mode), .. }) => {
                    self.call.state = State::Waiting(Wait::begun(mode, sent));
                    self.suite.habits.is_unattended = true;
                    return Ok(());
                }
                Some(_) => self.answer()?,
                None => break,
            }
            time = self.either(2000, 1200);
        }
        self.await_silence(Duration::ZERO).map(drop)
    }

    /// H-2.1 has the initiator verify the other end, which may be its operator's job.
    fn have_it_ask_who(&mut self) -> Result<(), Miss> {
        if self.call.has_asked_who || self.call.state != State::Ita2 || !self.rig.is_virtual() {
            return Ok(());
        }
        match self.operate(Command::Wru) {
            Ok(()) => self.greet(TIMEOUT),
            Err(Miss::Hidden(_)) => Ok(()),
            Err(miss) => Err(miss),
        }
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

    /// Sends WRU, and returns the answer up to any WRU of the machine's own.
    pub(super) fn hear_answerback(&mut self, wru: &[u8]) -> Result<Vec<u8>, Miss> {
        let start = self.call.heard.len();
        self.send(wru)?;
        self.call.read = start;
        let deadline = self.now() + PATIENCE + self.code_time();
        loop {
            let codes = self.unread();
            let silence = if codes.len() < ANSWERBACK_LENGTH { SECOND } else { SECOND / 20 };
            let has_begun = codes.into_iter().any(prints);
            let until = if has_begun { self.now() + self.code_time() + silence } else { deadline };
            if !self.listen(until)? {
                let question = self.find(Sequence::Wru, self.framing);
                self.call.read = question.map_or(self.call.heard.len(), |heard| heard.start);
                return Ok(self.codes(start, self.call.read));
            }
        }
    }

    fn ask_who(&mut self) -> Found {
        self.ask_with(&[FIGS, WRU])
    }

    fn ask_with(&mut self, wru: &[u8]) -> Found {
        self.quiet(Duration::ZERO)?;
        let codes = self.hear_answerback(wru)?;
        let identity: Vec<_> = codes.iter().copied().filter(|&code| prints(code)).collect();
        let (clause, input) = self.call.cause.clone();
        let expected = format!("expected its answerback for a WRU after {input}");
        let is_twice = codes.len() > ANSWERBACK_LENGTH && {
            let (first, second) = identity.split_at(identity.len() / 2);
            first == second
        };
        if identity.is_empty() {
            return Err(clause.broken(format!("{expected}, but {}", self.came(&[]))));
        } else if is_twice || !self.call.identity.is_empty() && identity != self.call.identity {
            return Err(clause.broken(format!("{expected}, but it sent {}", hex(codes))));
        }
        self.call.identity = identity;
        self.send(&[LTRS])?;
        self.serve(&[], self.either(1500, 0), clause)?;
        if self.call.state == State::Left {
            (self.call.state, self.call.is_fresh) = (State::Ita2, true);
        }
        self.check_lamps()?;
        let line_end = if codes.contains(&CR) && codes.contains(&LF) { "with" } else { "with no" };
        Ok(format!("its answerback is {} codes, {line_end} CR LF", codes.len()))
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
        self.send(&codes)?;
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

    /// Sends the change-back. If no WRU comes, `suspect` is the clause that was broken.
    fn change_back(&mut self, mode: Mode, suspect: Clause) -> Found {
        let after = format!("the change-back that followed {}", self.call.cause.1);
        self.quiet(Duration::ZERO)?;
        self.send_keyed(&Sequence::ChangeBack(mode).codes(self.framing), 2)?;
        let (sent, clause) = (self.now(), Clause::of(mode, 8));
        let Some(heard) = self.spot(&[Sequence::Wru], PATIENCE)? else {
            let (blamed, came) =
                (if self.is_blank(&self.unread()) { suspect } else { clause }, self.came(&[]));
            return Err(blamed.broken(format!("expected WRU after {after}, but {came}")));
        };
        self.accept(heard, clause)?;
        self.check_prompt(heard, sent, PATIENCE, clause, "the change-back")?;
        let time = seconds(self.now() - sent);
        self.reach(State::Asking(mode), clause, "the change-back")?;
        Ok(format!("its WRU has come {time} after the change-back"))
    }

    fn leave(&mut self, mode: Mode) -> Found {
        let (wanted, clause) = (Sequence::ChangeBack(mode), Clause::of(mode, 7));
        if !self.suite.habits.is_unattended {
            self.finish_hearing()?;
        }
        // An unattended caller sends its message, and changes back by itself.
        if !self.suite.habits.is_unattended || self.expect(&[wanted], 4 * PATIENCE)?.is_none() {
            self.operate(Command::Enter(Mode::Ita2))?;
            self.demand(&[wanted], self.operator_time(), clause, "the command")?;
        }
        self.reach(State::Left, clause, "its change-back")?;
        Ok(format!("it sends {wanted}"))
    }

    fn confirm_change_back(&mut self, mode: Mode, kind: Answerback) -> Found {
        let clause = Clause::of(mode, 9);
        self.call.cause = (clause, "its WRU".into());
        match kind {
            Answerback::Other(letters) => self.send(&ita2(letters))?,
            Answerback::Unfilled => {
                let codes = self.config().answerback.codes(self.config().figures);
                self.send(
                    &codes[..codes.iter().rposition(|&code| code != LTRS).map_or(0, |at| at + 1)],
                )?
            }
            Answerback::Slow => {
                self.wait_until(self.now() + SECOND).and_then(|()| self.answer())?
            }
            _ => self.answer()?,
        }
        self.overrun()?;
        self.call.is_fresh = true;
        self.reach(State::Ita2, clause, "our answerback")?;
        // It may take a silence to tell it that the answerback is over.
        let silence =
            if kind == Answerback::Whole { SECOND * 3 / 2 } else { self.either(6000, 1500) };
        self.serve(&[], silence, clause)?;
        self.quiet(Duration::ZERO).map(|()| "it stays on the line, in ITA2".into())
    }

    /// Sends no answerback, but a code of `padding` now and then.
    fn withhold(&mut self, mode: Mode, padding: &[u8]) -> Found {
        if !self.rig.can_clear() {
            return Err(Miss::Hidden("a plain wire cannot show that a call has cleared".into()));
        }
        let (asked, limit) = (self.now(), self.either(60_000, 20_000));
        for &code in padding.iter().cycle() {
            if self.call.is_cleared || self.now() >= asked + limit {
                break;
            }
            self.send(&[code])?;
            self.wait_until(self.now() + SECOND * 3 / 2)?;
        }
        self.wait_until(asked + limit)?;
        self.overrun()?;
        self.call.state = State::Cleared;
        match self.call.is_cleared {
            true => Ok(format!("it clears after {}", seconds(self.now() - asked))),
            false => Err(Clause::of(mode, 10).broken(format!(
                "expected it to clear when no answerback came, but the call was still up after {}",
                seconds(limit)
            ))),
        }
    }
}
