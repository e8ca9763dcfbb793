//! One test for each clause. At 50 baud a code is 150 ms, so a request ends at 750 ms.

use crate::pair::{Indicator::*, Mode::*, *};

/// What H-2 and H-4 differ in.
struct Protocol {
    mode: Mode,
    request: &'static str,
    identification: &'static str,
    confirmation: &'static str,
    change_back: &'static str,
}

const H2: Protocol = Protocol {
    mode: Isscii83,
    request: HHHH,
    identification: DDDD,
    confirmation: OK,
    change_back: SS,
};
const H4: Protocol = Protocol {
    mode: Iscii,
    request: ZHHH,
    identification: IIII,
    confirmation: TTT,
    change_back: QWE,
};

impl Protocol {
    fn initiator(&self, settings: &str) -> Pair {
        let mut pair = Pair::alone(&format!("script=tamil {settings}"));
        pair.does(A, Command::Enter(self.mode));
        pair
    }

    fn responder(&self, settings: &str) -> Pair {
        let mut pair = Pair::alone(settings);
        pair.hears(self.request, ms(750));
        pair
    }

    /// A responder that is in the mode, at 10 s.
    fn active(&self, settings: &str) -> Pair {
        let mut pair = self.responder(settings);
        pair.hears(self.confirmation, ms(2500)).until(ms(3000)).forget().now = ms(10_000);
        pair
    }

    fn requests(&self) {
        let mut pair = self.initiator("");
        pair.until(ms(2000)).assert_sent(A, &[self.request]);
        assert_eq!((pair.lamp(A), pair.station(A).mode()), (vec![(ms(0), Flashing)], Ita2));
    }

    fn identifies(&self) {
        let mut pair = self.responder("");
        pair.until(ms(2000)).assert_sent(A, &[self.identification]);
        assert_eq!(pair.times(A, Event::Mode(self.mode)), [ms(750)]);
        assert_eq!((pair.lamp(A), pair.printed(A)), (vec![(ms(750), Flashing)], String::new()));
    }

    fn confirms(&self) {
        let mut pair = self.initiator("");
        pair.hears(self.identification, ms(1500))
            .run()
            .assert_sent(A, &[self.request, self.confirmation]);
        assert_eq!(pair.lamp(A), [(ms(0), Flashing), (ms(1500), On)]);
        assert_eq!((pair.station(A).mode(), pair.printed(A)), (self.mode, String::new()));
    }

    fn waits_two_seconds_for_identification(&self) {
        for (end, in_time) in around(ms(2750)) {
            let mut pair = self.initiator("manual=yes");
            pair.hears(self.identification, end).run();
            assert_eq!(pair.lamp(A)[1], if in_time { (end, On) } else { (ms(2750), Off) });
        }
        let mut pair = self.initiator("");
        pair.run().assert_sent(A, &[self.request; 3]);
        assert_eq!(pair.times(A, Event::Indicator(Off)), [ms(2750), ms(5500), ms(8250)]);
        self.initiator("manual=yes").run().assert_sent(A, &[self.request]);
    }

    fn lights_on_confirmation(&self) {
        let mut pair = self.responder("");
        pair.hears(self.confirmation, ms(2500)).run().assert_sent(A, &[self.identification]);
        assert_eq!((pair.lamp(A)[1], pair.printed(A)), ((ms(2500), On), String::new()));
    }

    /// `enough` is the part of the confirmation that suffices.
    fn waits_two_seconds_for_confirmation(&self, enough: &str) {
        for (end, in_time) in around(ms(3500)) {
            let mut pair = self.responder("manual=yes");
            pair.hears(enough, end).run().assert_sent(A, &[self.identification]);
            assert_eq!(pair.station(A).mode(), if in_time { self.mode } else { Ita2 });
        }
        let mut pair = self.responder("");
        pair.run().assert_sent(A, &[self.identification, self.request, self.request]);
        assert_eq!(pair.times(A, Event::Mode(Ita2)), [ms(3500)]);
        assert_eq!(pair.lamp(A)[1], (ms(3500), Off));
    }

    fn either_end_changes_back(&self) {
        for end in [A, B] {
            let mut pair = Pair::entered(self.mode, "", "");
            let start = pair.now;
            pair.does(end, Command::Enter(Ita2)).run().assert_sent(end, &[self.change_back, TELEX]);
            assert_eq!((pair.lamp(end), pair.modes()), (vec![(start, Off)], [Ita2; 2]));
        }
    }

    fn answers_change_back_with_wru(&self) {
        let mut pair = self.active("");
        pair.hears(self.change_back, ms(11_000)).until(ms(12_000)).assert_sent(A, &[WRU]);
        assert_eq!(pair.lamp(A), [(ms(11_000), Off)]);
        assert_eq!((pair.station(A).mode(), pair.printed(A)), (Ita2, String::new()));
    }

    fn answerback_confirms(&self) {
        let mut pair = self.active("");
        pair.hears(self.change_back, ms(11_000)).hears(TELEX, ms(15_000)).run();
        assert_eq!(pair.times(A, Event::Answerback("TELEX".into())), [ms(15_000)]);
        assert!(!pair.station(A).is_cleared());
    }

    /// The WRU ends at 11.3 s, so the answerback's first code is due by 16.3 s and its last by 19.15 s.
    fn clears_without_answerback(&self) {
        for settings in ["manual=no", "manual=yes"] {
            for (end, in_time) in around(ms(19_150)) {
                let mut pair = self.active(settings);
                pair.hears(self.change_back, ms(11_000)).hears(TELEX, end).run();
                let cleared = pair.times(A, Event::Cleared(ClearReason::NoAnswerback));
                assert_eq!(cleared, if in_time { vec![] } else { vec![ms(16_300)] });
            }
        }
    }
}

macro_rules! clauses {
    ($($name:ident: $check:expr;)+) => {
        $(#[test] fn $name() { $check })+
    };
}

clauses! {
    h2_1_initiator_sends_hhhh_and_flashes: H2.requests();
    h2_2_responder_sends_dddd_and_flashes: H2.identifies();
    h2_3_initiator_sends_ok_and_lights: H2.confirms();
    h2_4_no_dddd_in_two_seconds: H2.waits_two_seconds_for_identification();
    h2_5_ok_lights_the_responder: H2.lights_on_confirmation();
    h2_6_no_ok_in_two_seconds: H2.waits_two_seconds_for_confirmation(OK);
    h2_7_two_avagrahas_change_back: H2.either_end_changes_back();
    h2_8_change_back_is_answered_with_wru: H2.answers_change_back_with_wru();
    h2_9_answerback_confirms_the_change_back: H2.answerback_confirms();
    h2_10_no_answerback_clears_down: H2.clears_without_answerback();
    h4_1_initiator_sends_zhhh_and_flashes: H4.requests();
    h4_2_responder_sends_iiii_and_flashes: H4.identifies();
    h4_3_initiator_sends_the_mnemonic_and_lights: H4.confirms();
    h4_4_no_iiii_in_two_seconds: H4.waits_two_seconds_for_identification();
    h4_5_the_mnemonic_lights_the_responder: H4.lights_on_confirmation();
    h4_6_no_mnemonic_in_two_seconds: H4.waits_two_seconds_for_confirmation("05 14 05 14");
    h4_7_au_ai_aa_changes_back: H4.either_end_changes_back();
    h4_8_change_back_is_answered_with_wru: H4.answers_change_back_with_wru();
    h4_9_answerback_confirms_the_change_back: H4.answerback_confirms();
    h4_10_no_answerback_clears_down: H4.clears_without_answerback();
}

#[test]
fn h4_4_dddd_continues_as_isscii83() {
    let mut pair = Pair::new("", "machine=bilingual");
    pair.does(A, Command::Enter(Iscii)).run().assert_sent(A, &[ZHHH, OK]);
    pair.assert_sent(B, &[DDDD]);
    assert_eq!(pair.modes(), [Isscii83; 2]);
}

#[test]
fn h4_5_any_one_lost_or_damaged_code_still_gives_the_script() {
    for position in 0..6 {
        for replacement in (0..32).map(Some).chain([None]) {
            let mut codes: Vec<_> = TTT.split(' ').map(String::from).collect();
            codes[position] = replacement.map_or(String::new(), |code| format!("{code:02X}"));
            let mut pair = H4.responder("");
            pair.hears(&codes.join(" "), ms(2400))
                .hears("0B 13", ms(6000))
                .run()
                .assert_sent(A, &[IIII]);
            assert_eq!(pair.printed(A), "க", "{codes:?}");
        }
    }
}

#[test]
fn h3_each_script_has_its_mnemonic_and_sets_both_directions() {
    let table = "A assamese B bengali D devanagari G gujarati K kannada L telugu M malayalam O oriya P punjabi T tamil";
    for entry in table.split(' ').collect::<Vec<_>>().chunks(2) {
        let mut pair = Pair::new(&format!("script={}", entry[1]), "");
        pair.does(A, Command::Enter(Iscii)).run();
        let letter = entry[0].as_bytes()[0];
        assert_eq!(pair.codes(A)[5..], [letter >> 4, 0x10 | letter & 0x0F].repeat(3));
        assert_eq!([A, B].map(|end| pair.station(end).script().name()), [entry[1]; 2]);
    }
}

#[test]
fn h3_atr_lasts_until_the_line_ends() {
    let mut pair = Pair::entered(Iscii, "script=tamil", "");
    pair.does(B, Command::Toggle(telex_text::Attribute::Bold)).types(B, "क\nக").run();
    pair.assert_sent(B, &["0E 1F 03 10", "0E 1F 04 12 0B 13", "00 1D 00 1A", "0B 13"]);
    let bold = |(_, event): &(_, Event)| match event {
        Event::Text(text, style) => Some((text.clone(), style.has(telex_text::Attribute::Bold))),
        _ => None,
    };
    let printed: Vec<_> = pair.ends[A].events.iter().filter_map(bold).collect();
    assert_eq!(printed, [("क".into(), true), ("\n".into(), false), ("க".into(), false)]);
}
