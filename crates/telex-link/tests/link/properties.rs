use proptest::{collection::vec, prelude::*, sample::select, test_runner::RngSeed};

use crate::pair::*;

fn seeded() -> ProptestConfig {
    ProptestConfig {
        cases: 500,
        rng_seed: RngSeed::Fixed(13194),
        failure_persistence: None,
        ..Default::default()
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_message_arrives_whole(
        text in "[HZDI 1\n]{0,30}|([क-नप-रलव-ह](्[कतरय])?[ािीुे]?|[औऐआऽ \nH]){1,20}",
        framing in select(Framing::ALL),
        machine in select(vec!["bilingual", "multilingual"]),
        baud in select(vec!["0", "45.45", "100"]),
    ) {
        let settings = format!("framing={framing} baud={baud}");
        let mut pair = Pair::new(&settings, &format!("{settings} machine={machine}"));
        pair.sends(&text).run();
        prop_assert_eq!((pair.outcome(), pair.printed(B)), (Outcome::Confirmed, text));
    }

    #[test]
    fn whatever_a_peer_sends_the_call_ends_and_its_text_stays_text(
        bursts in vec((prop_oneof![select(vec![HHHH, ZHHH, DDDD, IIII, OK, TTT, SS, QWE, WRU, TELEX]).prop_map(String::from), "([01][0-9A-F] ){1,9}"], 0..2500u64), 0..25),
        echo in select(Echo::ALL),
    ) {
        let mut pair = Pair::alone(&format!("echo={echo}"));
        let mut time = 0;
        for (codes, gap) in bursts {
            time += gap + 50 * (codes.len() as u64 + 1);
            pair.hears(&codes, ms(time));
        }
        pair.sends("नमस्ते").run();
        prop_assert!(pair.station(A).is_cleared());
        prop_assert!(pair.printed(A).chars().all(|c| !c.is_control() || c == '\n' || c == '\t'));
    }
}
