//! The switchboard between a modelled machine and a station, in virtual time.

use telex_link::{Message, Outcome, Station};

use super::*;
use crate::Address;

const LETTERS: &[u8; 32] = b"\0E\nA SIU\rDRJNFCKTZLWHYPQOBG\0MXV\0";
const FIGURES: &[u8; 32] = b"\x003\n- '87\r\x054\x07,\0:(5+)2\x006019?\0\0./=\0";
const FIGS: u8 = 0x1B;
const LTRS: u8 = 0x1F;
const DATE: &str = "01.02.2026  12:34 UTC";

fn codes(text: &str) -> Vec<u8> {
    let find =
        |table: &[u8; 32], byte| table.iter().position(|&c| c == byte).map(|code| code as u8);
    let spell = |byte| {
        find(LETTERS, byte)
            .map_or_else(|| [FIGS, find(FIGURES, byte).unwrap()], |code| [LTRS, code])
    };
    text.bytes().flat_map(spell).collect()
}

/// LTRS CR LF S H E D, and fill.
fn drum() -> Vec<u8> {
    [LTRS, 0x08, 0x02, 0x05, 0x14, 0x01, 0x09].into_iter().chain([LTRS; 13]).collect()
}

struct World {
    board: Switchboard,
    now: Instant,
    network: Config,
    has_power: bool,
    has_drum: bool,
    motor: bool,
    in_figures: bool,
    paper: String,
    /// What the machine is about to send, and when.
    keys: VecDeque<(Instant, u8)>,
    peer: Option<Station>,
    in_flight: VecDeque<u8>,
    peer_paper: String,
    outcome: Option<Outcome>,
    spool: String,
    /// Everything but codes and records.
    actions: Vec<Action>,
}

impl World {
    fn new(changes: &[(&str, &str)], drum: Drum, has_spool: bool) -> Self {
        let mut settings = Settings::for_line(&Address::Serial("model".into()));
        changes.iter().for_each(|(name, value)| settings.set(name, value).unwrap());
        let mut network = Settings::for_line(&Address::ItelexNumber(0)).station;
        network.window = Some(16);
        let limits = Limits { lines: 30, ..Limits::default() };
        Self {
            board: Switchboard::new(settings.station.clone(), &settings, drum, limits, has_spool),
            now: Instant::ZERO,
            network,
            has_power: true,
            has_drum: drum == Drum::Expected,
            motor: false,
            in_figures: false,
            paper: String::new(),
            keys: VecDeque::new(),
            peer: None,
            in_flight: VecDeque::new(),
            peer_paper: String::new(),
            outcome: None,
            spool: String::new(),
            actions: Vec::new(),
        }
    }

    fn plain() -> Self {
        Self::new(&[], Drum::Expected, false)
    }

    fn input(&mut self, input: Input) {
        self.board.input(input, self.now);
    }

    fn press(&mut self, codes: impl IntoIterator<Item = u8>) {
        for code in codes {
            let after = self.keys.back().map_or(self.now, |&(at, _)| at);
            self.keys.push_back((after + Duration::from_millis(160), code));
        }
    }

    fn call(&mut self, message: Message) -> Result<(), Rejection> {
        self.board.ring(self.network.clone(), DATE, self.now)?;
        let mut peer = Station::new(self.network.clone(), Role::Caller, self.now);
        peer.set_backlog(16, self.now);
        peer.command(Command::Send(message), self.now).unwrap();
        (self.peer, self.outcome) = (Some(peer), None);
        self.in_flight.clear();
        Ok(())
    }

    fn answer(&mut self) {
        self.peer = Some(Station::new(self.network.clone(), Role::Called, self.now));
        self.input(Input::Connected(self.network.clone()));
    }

    fn print(&mut self, code: u8) {
        match (code, if self.in_figures { FIGURES } else { LETTERS }[usize::from(code)]) {
            (FIGS | LTRS, _) => self.in_figures = code == FIGS,
            (_, 0x05) if self.has_drum => self.press(drum()),
            (_, 0 | 0x05 | b'\r') => {}
            (_, c) => self.paper.push(c.into()),
        }
    }

    /// Passes on what is due, and says whether there was anything.
    fn turn(&mut self) -> bool {
        let (now, mut is_busy) = (self.now, false);
        self.board.set_backlogs(0, 0, now);
        self.board.advance(now);
        while let Some(action) = self.board.poll_action() {
            is_busy = true;
            match action {
                Action::ToMachine(code) if self.motor && self.has_power => self.print(code),
                Action::ToNetwork(code) => {
                    self.peer.iter_mut().for_each(|peer| peer.receive(code, now))
                }
                Action::Record(Event::Text(text, _)) => self.spool += &text,
                Action::Record(_) => {}
                Action::HangUp => {
                    self.peer.iter_mut().for_each(|peer| peer.hang_up(ClearReason::Remote))
                }
                Action::Motor(on) => self.motor = on,
                action => self.actions.push(action),
            }
        }
        if let Some((_, code)) = self.keys.pop_front_if(|(at, _)| *at <= now) {
            self.in_figures = code == FIGS || self.in_figures && code != LTRS;
            self.input(Input::FromMachine(code));
            return true;
        }
        let Some(peer) = &mut self.peer else { return is_busy };
        peer.set_backlog(self.in_flight.len() + self.board.unprinted(), now);
        peer.handle_timeout(now);
        self.in_flight.extend(peer.poll_transmit(now));
        while let Some(event) = peer.poll_event() {
            match event {
                Event::Outcome(outcome) => self.outcome = Some(outcome),
                Event::Text(text, _) | Event::Answerback(text) => self.peer_paper += &text,
                _ => {}
            }
        }
        let is_cleared = peer.is_cleared();
        match self.in_flight.pop_front_if(|_| self.board.is_listening()) {
            Some(code) => self.input(Input::FromNetwork(code)),
            None if is_cleared && self.board.is_listening() => {
                self.peer = None;
                self.input(Input::HungUp);
            }
            None => return is_busy,
        }
        true
    }

    fn run_for(&mut self, time: Duration) {
        let end = self.now + time;
        for _ in 0..1_000_000 {
            while self.turn() {}
            assert!(
                self.board.is_idle() || self.board.deadline().is_some(),
                "a state has no deadline"
            );
            let peer = self.peer.as_ref().and_then(Station::poll_timeout);
            let next = [self.board.deadline(), peer, self.keys.front().map(|&(at, _)| at)];
            match next.into_iter().flatten().min().filter(|&at| at <= end) {
                Some(at) => self.now = at.max(self.now),
                None => return self.now = end,
            }
        }
        panic!("time has stopped at {:?}", self.now);
    }

    fn run(&mut self, seconds: u64) {
        self.run_for(Duration::from_secs(seconds));
    }

    fn outcome(&self) -> &str {
        self.outcome.as_ref().map_or("none", Outcome::name)
    }

    fn ended(&self) -> Option<End> {
        let Some(&Action::Ended(end)) = self.actions.last() else { return None };
        (!self.motor && self.board.is_idle()).then_some(end)
    }
}

fn message(text: &str) -> Message {
    Message::new(text).unwrap()
}

#[test]
fn a_call_prints_its_date_line_and_text_and_gets_the_machines_answerback() {
    let mut world = World::plain();
    world.call(message("Send 1500 tons").expecting("SHED")).unwrap();
    assert_eq!(world.call(message("second")), Err(Rejection::Busy));
    world.run(60);
    assert_eq!(
        world.paper.split_whitespace().collect::<Vec<_>>().join(" "),
        "01.02.2026 12:34 UTC SEND 1500 TONS"
    );
    assert!(world.peer_paper.contains(DATE), "{}", world.peer_paper);
    assert_eq!((world.outcome(), world.ended()), ("confirmed", Some(End::Peer)));
}

#[test]
fn indic_text_is_romanized_on_paper_and_whole_in_the_spool() {
    let mut world = World::new(&[], Drum::None, true);
    world.call(message("नमस्ते भारत").verified(0)).unwrap();
    world.run(120);
    assert_eq!((world.outcome(), world.spool.trim()), ("verified", "नमस्ते भारत"));
    assert!(
        world.paper.contains("NAMASTEE BHAARATA") && !world.paper.contains("HHH"),
        "{}",
        world.paper
    );
}

#[test]
fn a_machine_that_is_off_confirms_nothing_unless_the_text_is_kept() {
    for (has_spool, outcome, end) in
        [(false, "not-sent", End::MachineOff), (true, "confirmed", End::Kept)]
    {
        let mut world = World::new(&[], Drum::Expected, has_spool);
        world.has_power = false;
        world.call(message("HELLO")).unwrap();
        world.run(60);
        assert_eq!((world.outcome(), world.ended()), (outcome, Some(end)));
        assert!(!has_spool || world.actions.contains(&Action::Keep));
    }
}

#[test]
fn a_kept_message_counts_as_printed_only_if_the_machine_answers() {
    let mut world = World::new(&[], Drum::Expected, true);
    for (has_power, end) in [(false, End::MachineOff), (true, End::Printed)] {
        world.has_power = has_power;
        world.board.reprint("KEPT".into(), world.now);
        world.run(60);
        assert_eq!((world.ended(), world.paper.contains("KEPT")), (Some(end), has_power));
    }
}

#[test]
fn the_operator_dials_types_ahead_and_clears_and_here_is_does_not_clear() {
    let mut world = World::plain();
    world.press([FIGS; 5].into_iter().chain(codes("12345-7+EARLY ")));
    world.run(8);
    assert_eq!(world.actions, [Action::Seized, Action::Dial("12345-7".into())]);
    assert_eq!(world.call(message("glare")), Err(Rejection::Busy));
    world.answer();
    world.press(drum());
    world.run(9);
    world.press(codes("LATE 1").into_iter().chain([LTRS; 5]));
    world.run(20);
    assert_eq!(
        (world.peer_paper.as_str(), world.ended()),
        ("EARLY \nSHEDLATE 1", Some(End::Operator))
    );
}

#[test]
fn every_wait_ends_by_itself() {
    for (number, seconds, end, printed) in [
        ("", 55, End::NoNumber, "GA"),
        ("000", 600, End::Idle, "GA"),
        ("55555", 72, End::Refused(ServiceSignal::NoCircuits), "NC"),
    ] {
        let mut world = World::plain();
        world.press([FIGS; 5]);
        world.run(3);
        world.press(codes(number));
        world.run(seconds - 3);
        assert_eq!(world.ended(), None, "{number}");
        world.run(8);
        assert_eq!(world.ended(), Some(end));
        assert!(world.paper.trim().ends_with(printed), "{}", world.paper);
    }
}

#[test]
fn a_silent_caller_and_a_wasteful_one_are_cleared() {
    let mut world = World::plain();
    world.board.ring(world.network.clone(), DATE, world.now).unwrap();
    world.run(62);
    assert_eq!(world.ended(), Some(End::Idle));

    world.paper.clear();
    world.call(message(&"X\n".repeat(100))).unwrap();
    world.run(200);
    assert_eq!((world.outcome(), world.ended()), ("unconfirmed", Some(End::OutOfPaper)));
    assert!((30..34).contains(&world.paper.lines().count()), "{}", world.paper);
}

#[test]
fn an_operator_who_seizes_a_ringing_line_gets_that_call() {
    let mut world =
        World::new(&[("cts", "call-low"), ("dialling", "rotary")], Drum::Expected, false);
    world.call(message("HELLO")).unwrap();
    world.input(Input::OffHook);
    world.run(60);
    assert_eq!((world.outcome(), world.ended()), ("confirmed", Some(End::Peer)));
    assert!(!world.actions.contains(&Action::Seized));
}

#[test]
fn after_any_fault_at_any_step_the_next_call_works() {
    let mut seed = 1u64;
    let mut below = |limit: u64| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 33) % limit
    };
    let tw39 = [("cts", "call-low"), ("dialling", "rotary"), ("spin-up", "1s")];
    let mut worlds = [World::plain(), World::new(&tw39, Drum::Expected, true)];
    for round in 0..10_000 {
        let world = &mut worlds[round % 2];
        let is_incoming = below(3) > 0;
        match is_incoming {
            true => world.call(message(["ONE 1", "एक"][below(2) as usize])).unwrap(),
            false if round % 2 == 0 => world.press([FIGS; 5].into_iter().chain(codes("55555+HI"))),
            false => {
                world.input(Input::OffHook);
                world.press([0x10; 5]);
            }
        }
        let mut is_noisy = false;
        for _ in 0..2 {
            world.run_for(Duration::from_millis(below(15_000)));
            match below(9) {
                0 => world.has_power = false,
                1 => {
                    world.has_power = false;
                    world.input(Input::Plugged(false));
                }
                2 => world.input(Input::OnHook),
                3 => world.input(Input::OffHook),
                4 => world.peer.iter_mut().for_each(|peer| peer.hang_up(ClearReason::LineFailed)),
                5 => world.peer = None,
                6 if world.peer.is_none() => world.answer(),
                7 => world.input(Input::Refused(ServiceSignal::Occupied)),
                _ => {
                    is_noisy = true;
                    world.press([(); 6].map(|()| below(32) as u8));
                }
            }
        }
        world.run(800);
        assert!(world.board.is_idle() && !world.motor, "round {round}");
        if is_incoming && world.outcome() == "confirmed" && !is_noisy {
            let is_printed = world.paper.contains("ONE 1") || world.paper.contains("EK");
            let is_kept = world.actions.contains(&Action::Keep) && !world.spool.trim().is_empty();
            assert!(is_printed || is_kept, "round {round}: {:?}", world.paper);
        }

        world.has_power = true;
        world.input(Input::Plugged(true));
        world.paper.clear();
        world.call(message("NEXT 2").expecting("SHED")).unwrap();
        world.run(60);
        assert!(
            world.outcome() == "confirmed" && world.paper.contains("NEXT 2"),
            "round {round}: {:?}",
            world.outcome
        );
        (world.paper, world.peer_paper, world.spool, world.actions) = Default::default();
    }
}
