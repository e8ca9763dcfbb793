//! An exchange and a gateway, with a machine that has no answerback.

use crate::bench::*;

fn machine() -> Equipment {
    Equipment::new(config("wire shift=shared columns=20 fill=2"), Drum::None)
}

fn peer(role: Role, source: Source, now: Instant) -> Peer {
    Peer::new(Station::new(config("shift=shared"), role, now), role, source, false)
}

fn exchange(dialler: Dialler) -> Bench<Switchboard> {
    let mut limits = Limits::default();
    limits.lines = 30;
    Bench::new(Switchboard::exchange(machine(), dialler, limits, true))
}

fn gateway(source: Source) -> Bench<Switchboard> {
    Bench::new(Switchboard::gateway(
        machine(),
        peer(Role::Called, source, Instant::ZERO),
        None,
        Instant::ZERO,
    ))
}

impl Bench<Switchboard> {
    fn ring(&mut self) -> &mut Self {
        self.input(Input::Ring(peer(Role::Called, Source::Machine, self.now).into(), None))
    }

    fn connect(&mut self) -> &mut Self {
        self.input(Input::Connected(peer(Role::Caller, Source::Machine, self.now).into()))
    }

    fn did(&self, action: &Action) -> bool {
        self.actions.contains(action)
    }
}

fn message(text: &str) -> Message {
    Message::new(text).unwrap()
}

#[test]
fn a_copy_that_fails_its_check_is_marked_and_no_signal_reaches_the_machine() {
    let mut bench = gateway(Source::Machine);
    // WRU, the offer and "PAY " come before the FIGS.
    bench.loses = Some(2 + 16 + 4);
    bench.sends(message("PAY 1500").verified(1)).run(120);
    assert_eq!(bench.paper(Machine), "PAY QTPP (THIS COPY FAILED ITS CHECK) PAY 1500");
    assert!(
        bench.events.contains(&Event::Relayed)
            && bench.events.contains(&Event::Outcome(Outcome::Verified))
    );
    let shifts = bench.sent[Machine as usize].split(|code| ![LTRS, FIGS].contains(code));
    assert!(shifts.map(<[u8]>::len).all(|run| run < 16));
}

#[test]
fn a_message_that_a_station_would_take_in_parts_goes_whole() {
    let (mut bench, text) = (gateway(Source::Machine), "PAY 1500 ".repeat(300));
    bench.sends(message(&text).verified(0)).run(1200);
    assert_eq!(bench.paper(Machine), text.trim());
    assert!(bench.events.contains(&Event::Outcome(Outcome::Verified)));
    let shifts = bench.sent[Machine as usize].split(|code| ![LTRS, FIGS].contains(code));
    assert!(shifts.map(<[u8]>::len).all(|run| run < 16));
}

#[test]
fn a_copy_that_is_cut_off_is_marked() {
    for (message, paper) in [
        (
            message("ONE TWO THREE FOUR FIVE SIX SEVEN EIGHT NINE TEN ELEVEN").verified(0),
            "(THIS COPY IS UNFINISHED) BK",
        ),
        (message(&"कमल ".repeat(9)), " BK"),
    ] {
        let mut bench = gateway(Source::Machine);
        bench
            .sends(message)
            .run(14)
            .caller
            .as_mut()
            .unwrap()
            .command(Command::Clear, Instant::ZERO)
            .unwrap();
        assert!(bench.run(60).paper(Machine).ends_with(paper), "{}", bench.paper(Machine));
        assert_eq!(bench.ended(), Some((End::Broken, Fate::Printed)));
    }
}

#[test]
fn only_a_sender_with_no_carriage_has_its_lines_broken() {
    let line = codes("ONE TWO THREE FOUR FIVE");
    let line_feeds = |source, codes: Vec<u8>| {
        let mut bench = gateway(source);
        bench.keys(Network, codes).run(30);
        assert_eq!(bench.paper(Machine), "ONE TWO THREE FOUR FIVE");
        bench.sent[Machine as usize].iter().filter(|&&code| code == 0x02).count()
    };
    assert_eq!(line_feeds(Source::Machine, line.clone()), 0);
    assert_eq!(line_feeds(Source::Program, line.clone()), 1);
    assert_eq!(line_feeds(Source::Text, line.clone()), 1);
    assert_eq!(line_feeds(Source::Program, [vec![0], line].concat()), 0);
}

#[test]
fn our_answerback_leaves_a_machine_with_one_shift_in_letters() {
    let mut bench = exchange(Dialler::Keys);
    // FIGS WRU, and then R Y with no shift.
    bench.ring().keys(Network, [FIGS, 0x09]).run(6).keys(Network, [0x0A, 0x15]).run(3);
    assert_eq!((bench.paper(Network), bench.paper(Machine)), ("TELEX".into(), "RY".into()));
}

#[test]
fn a_request_that_is_only_text_is_broken_up() {
    let mut bench = exchange(Dialler::Keys);
    bench.input(Input::Reprint("AHHHH ZHHH".into())).run(30);
    let sent = &bench.sent[Machine as usize];
    assert!(!sent.windows(4).any(|four| matches!(four, [0x14 | 0x11, 0x14, 0x14, 0x14])));
    assert_eq!(
        (bench.paper(Machine), bench.ended()),
        ("AHHHH ZHHH".into(), Some((End::Reprinted, Fate::Printed)))
    );
}

#[test]
fn a_caller_goes_before_a_reprint_that_has_not_begun_and_a_second_caller_is_refused() {
    let machine = Equipment::new(config("wire"), Drum::Expected);
    let mut bench =
        Bench::new(Switchboard::exchange(machine, Dialler::Keys, Limits::default(), true));
    bench
        .input(Input::Reprint("KEPT".into()))
        .run(1)
        .ring()
        .keys(Machine, codes("\r\nSHED"))
        .run(5);
    assert!(bench.did(&Action::Ended(End::Postponed, Fate::Kept)) && bench.did(&Action::Answer));
    assert_eq!(bench.paper(Machine), "");
    assert!(bench.ring().did(&Action::TurnAway(ServiceSignal::Occupied)));
}

#[test]
fn the_operator_dials_types_ahead_and_clears_and_here_is_does_not_clear() {
    let mut bench = exchange(Dialler::Keys);
    bench.keys(Machine, [FIGS; 5].into_iter().chain(codes("12345-7+EARLY "))).run(8);
    assert!(bench.did(&Action::Dial("12345-7".into())));
    assert!(bench.ring().did(&Action::TurnAway(ServiceSignal::Occupied)));
    let drum = [LTRS, 0x08, 0x02, 0x05, 0x14, 0x01, 0x09].into_iter().chain([LTRS; 13]);
    bench.connect().keys(Machine, drum).run(9);
    bench.keys(Machine, codes(" LATE 1").into_iter().chain([LTRS; 5])).run(20);
    assert_eq!(bench.paper(Network), "EARLY SHED LATE 1");
    assert_eq!(bench.ended(), Some((End::Operator, Fate::Printed)));
}

#[test]
fn an_operator_gets_bk_only_for_text_that_went_nowhere_and_only_when_it_can_be_read() {
    for (later, paper) in [("", ""), ("ARE YOU THERE", "BK")] {
        let mut bench = exchange(Dialler::Keys);
        bench.ring().keys(Machine, codes("HI")).run(9).input(Input::Backlog(Network, 0));
        bench.input(Input::Cleared(Network)).run(30).keys(Machine, codes(later));
        assert_eq!(bench.run(4).paper(Machine), "");
        assert_eq!(bench.run(9).paper(Machine), paper);
    }
    let mut bench = gateway(Source::Machine);
    bench.keys(Machine, codes(&"RY".repeat(40))).run(5).input(Input::Broken(Network));
    assert_eq!((bench.run(18).paper(Machine), bench.ended()), ("BK".into(), None));
    assert_eq!(bench.run(9).paper(Machine), "BK BK");
}

#[test]
fn text_that_spells_a_request_prints_once() {
    let mut bench = gateway(Source::Machine);
    // A H H H H, space, S O, space, Z H H H.
    bench.keys(
        Network,
        [LTRS, 0x03, 0x14, 0x14, 0x14, 0x14, 0x04, 0x05, 0x18, 0x04, 0x11, 0x14, 0x14, 0x14],
    );
    bench.keys(Network, codes(" THERE")).run(30);
    assert_eq!(bench.paper(Machine), "AHHHH SO ZHHH THERE");
}

#[test]
fn an_echo_that_has_lost_its_place_is_not_sent_to_the_caller() {
    let machine = Equipment::new(config("wire echo=discard"), Drum::None);
    let caller = peer(Role::Called, Source::Machine, Instant::ZERO);
    let mut bench = Bench::new(Switchboard::gateway(machine, caller, None, Instant::ZERO));
    // Q W E R T Y U I go out, and only the last three come back.
    bench
        .keys(Network, [0x17, 0x13, 0x01, 0x0A, 0x10, 0x15, 0x07, 0x06])
        .keys(Machine, [0x15, 0x07, 0x06])
        .run(9);
    assert_eq!(
        (bench.paper(Network), bench.ended()),
        (String::new(), Some((End::MachineOff, Fate::Failed)))
    );
}

#[test]
fn every_wait_ends_by_itself() {
    for (number, seconds, end, printed) in [
        ("", 55, End::NoNumber, "GA"),
        ("000", 600, End::Idle, "GA"),
        ("55555", 92, End::Refused(ServiceSignal::NoCircuits), "GA NC"),
    ] {
        let mut bench = exchange(Dialler::Keys);
        bench.keys(Machine, [FIGS; 5]).run(3).keys(Machine, codes(number)).run(seconds - 3);
        assert_eq!(bench.ended(), None, "{number}");
        assert_eq!(
            (bench.run(8).ended(), bench.paper(Machine)),
            (Some((end, Fate::Printed)), printed.into())
        );
    }
}

#[test]
fn a_silent_caller_and_a_wasteful_one_are_cleared() {
    let mut bench = exchange(Dialler::Keys);
    assert_eq!(bench.ring().run(59).ended(), None);
    assert_eq!(bench.run(3).ended(), Some((End::Idle, Fate::Printed)));

    bench.ring().keys(Network, codes(&"X\r\n".repeat(100))).run(200);
    assert!(bench.did(&Action::HangUp(Network, Some(ServiceSignal::NotAdmitted))));
    assert_eq!(bench.ended(), Some((End::OutOfPaper, Fate::Printed)));
    assert_eq!(bench.paper(Machine), "X ".repeat(31) + "BK");
}

#[test]
fn an_operator_who_seizes_a_ringing_line_gets_that_call() {
    let mut bench = exchange(Dialler::Rotary);
    bench.ring().input(Input::OffHook).sends(message("HELLO")).run(60);
    assert!(
        bench.events.contains(&Event::Outcome(Outcome::Confirmed)) && !bench.did(&Action::Seized)
    );
}
