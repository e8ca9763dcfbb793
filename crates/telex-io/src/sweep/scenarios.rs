//! Single cases, with what the oracle leaves open: the words on the paper, and the times.

use std::time::Duration;

use super::{
    case::{Case, Far, Health, Program, Sender},
    oracle::judge,
    text::{Text, WRU},
    world::{Story, play},
};

const EXCHANGE: Program = Program::Exchange { has_spool: true };
const ORDER: &str = "\r\n<<<PAY TWO 1500";

fn judged(case: &Case) -> Story {
    let story = play(case);
    assert_eq!(judge(case, &story), Ok(()), "{story}");
    story
}

#[test]
fn what_is_kept_does_not_depend_on_the_machine() {
    for (profile, health) in
        [("creed-7", Health::Unplugged), ("siemens-t100", Health::DeadLoop), ("v10", Health::Off)]
    {
        for asks in [[false; 2], [true; 2]] {
            let story = judged(&Case {
                failure: Some((health, 0)),
                asks,
                ..Case::new(EXCHANGE, profile, Sender::PiTelex, ORDER)
            });
            assert_eq!((story.kept.trim(), story.first_paper.as_str()), ("PAY TWO 1500", ""));
            assert!(
                story.paper.starts_with("\r\nREPRINT OF ")
                    && story.paper.ends_with("\nPAY TWO 1500\r\n\r\n"),
                "{story}"
            );
        }
    }
}

#[test]
fn a_wru_during_the_date_line_is_answered_after_it() {
    let story = judged(&Case::new(EXCHANGE, "tw39", Sender::PiTelex, ORDER));
    let lines: Vec<_> = story.account.heard.lines().filter(|line| !line.is_empty()).collect();
    let shape = lines[0].replace(|c: char| c.is_ascii_digit(), "0");
    assert_eq!((shape.as_str(), &lines[1..]), ("00.00.0000  00:00", &["47 SHED"; 2][..]));
}

#[test]
fn the_answerback_starts_within_a_second_and_a_half_of_the_machines_being_free() {
    let usual = |program| Case {
        asks: [false, true],
        ..Case::new(program, "siemens-t100", Sender::Firmware, ORDER)
    };
    // This machine may have a drum, and proves to have none.
    let drumless = Case {
        changes: &[("answerback", "TELEX 2")],
        failure: Some((Health::Off, 49)),
        ..usual(EXCHANGE)
    };
    for case in [usual(EXCHANGE), usual(Program::Gateway), drumless] {
        let story = play(&case);
        let last_figure = story.codes.iter().rposition(|&(_, code)| code == 0x16).unwrap();
        let free_at = story.account.asked_at.unwrap().max(story.codes[last_figure].0);
        let &(answered_at, _) = story.account.codes.iter().find(|&&(at, _)| at > free_at).unwrap();
        assert!(
            answered_at - free_at <= Duration::from_millis(1500),
            "{:?}\n{story}",
            answered_at - free_at
        );
        assert!(story.account.has_finished && story.kept.is_empty(), "{story}");
    }
}

#[test]
fn a_tape_from_a_fast_machine_all_reaches_a_slow_one_after_the_operator_clears() {
    let tape = "RYRYRYRYRY 1234567890\r\n<<".repeat(30);
    let case = Case::new(EXCHANGE, "twm", Sender::Operator(165, Far::Prints), "");
    judged(&Case { changes: &[("baud", "100")], text: Text::exact(&tape), ..case });
}

#[test]
fn a_dead_caller_frees_the_station_in_thirty_seconds() {
    let story = judged(&Case {
        asks: [false; 2],
        ..Case::new(EXCHANGE, "creed-7", Sender::Dead(9), ORDER)
    });
    let (last_letter, break_sign) = (
        story.codes.iter().find(|code| code.1 == 0x15),
        story.codes.iter().rfind(|code| code.1 == 0x0F),
    );
    assert!(
        (25..36).contains(&(break_sign.unwrap().0 - last_letter.unwrap().0).as_secs()),
        "{story}"
    );
    assert!(
        story.paper.ends_with("\r\nBK\r\n")
            && story.log[0].contains("nothing has come from the peer"),
        "{story}"
    );
}

#[test]
fn a_v10_machine_is_kept_awake_by_a_code_that_prints_nothing() {
    let story = judged(&Case::new(EXCHANGE, "v10", Sender::Silent, ORDER));
    let gaps = story.codes.windows(2).map(|pair| ((pair[1].0 - pair[0].0).as_secs(), pair[1].1));
    assert_eq!(gaps.filter(|&(gap, _)| gap > 1).collect::<Vec<_>>(), [(30, WRU[0])]);
}
