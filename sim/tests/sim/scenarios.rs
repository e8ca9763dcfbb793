use telex_sim::{SHIPPED, Scenario};

use crate::config;

const HEAD: &str = "station A bilingual\nstation B bilingual\n";

fn failures(settings: &str) -> Vec<String> {
    let failure = |(name, text): &(&str, &str)| {
        let scenario: Scenario = text.parse().unwrap_or_else(|error| panic!("{name}:{error}"));
        scenario.run(&config(settings)).result.err().map(|failure| format!("{name}:{failure}"))
    };
    SHIPPED.iter().filter_map(failure).collect()
}

#[test]
fn every_shipped_scenario_passes() {
    assert!(SHIPPED.len() >= 40);
    assert_eq!(failures("").join("\n"), "");
}

#[test]
fn a_millisecond_either_way_fails_both_timers_boundaries() {
    for (timeout, boundary) in [("1999ms", "on-the-deadline"), ("2001ms", "past-the-deadline")] {
        let failures = failures(&format!("reply-timeout={timeout}")).join("\n");
        for clause in ["h2-04", "h2-06", "h4-04"] {
            assert!(failures.contains(&format!("{clause}-{boundary}")), "{timeout} {clause}");
        }
    }
}

#[test]
fn a_failure_gives_the_line_and_both_sides_of_the_story() {
    let enter = "0s A does enter isscii83\n";
    for (steps, expected) in [
        (
            "+0s A sends ZHHH",
            "4: expected `A sends ZHHH` at 0s, but 1F 14 was sent, the last code at 150ms",
        ),
        ("+1s A sends HHHH", "4: expected `A sends HHHH` at 1s, but A sent 1F at 0s"),
        (
            "+0s A sends HHHH\n+5s A has mode ita2",
            "5: expected nothing more from B, but B sent 1F at 750ms",
        ),
        (
            "+0s A sends HHHH 03",
            "4: expected `A sends HHHH 03` at 0s, but only 1F 14 14 14 14 was sent",
        ),
        (
            "+0s A has indicator on",
            "4: expected `A has indicator on` at 0s, but it was \"flashing\"",
        ),
        (
            "+0s A shows indicator on",
            "4: expected `A shows indicator on` at 0s, but the last was `indicator flashing` at 0s",
        ),
        ("+0s B prints \"H\"", "4: expected `B prints \"H\"` at 0s, but it had printed only \"\""),
        ("+0s A silent 1s", "4: expected `A silent 1s` at 0s, but 1F was sent at 0s"),
        (
            "+0s A sends HHHH losing 6",
            "4: expected `A sends HHHH losing 6` later, but that is only 5 codes long",
        ),
        (
            "+0s A does enter iscii",
            "4: expected `A does enter iscii` at 0s, but this machine is bilingual, and has no iscii mode",
        ),
    ] {
        let scenario: Scenario = format!("{HEAD}{enter}{steps}").parse().unwrap();
        assert_eq!(scenario.run(&config("")).result.unwrap_err().to_string(), expected);
    }
}

#[test]
fn a_mistake_gets_its_line_column_and_a_hint() {
    for (step, expected) in [
        ("0s A snds HHHH", "3:6: unknown verb `snds`; did you mean `sends`?"),
        ("0s A sends HHH", "3:12: unknown sequence `HHH`; did you mean `HHHH`?"),
        ("0s A sends 20", "3:12: a code is two hex digits, 00 to 1F"),
        ("0s C sends OK", "3:4: unknown station `C`; did you mean `A`?"),
        ("A sends OK", "3:1: a step starts with its time, such as +0s"),
        (
            "2 A sends OK",
            "3:1: `2` is not a time with its unit, such as 2s or 150ms, of 30 days at most",
        ),
        ("0s A prints \"क", "3:13: this quotation is never closed"),
        ("0s A shows", "3:11: expected an event, as in `indicator on`"),
        ("version 2", "3:9: this release reads version 1"),
        ("", "2:1: a scenario needs two stations and at least one step"),
    ] {
        assert_eq!(format!("{HEAD}{step}").parse::<Scenario>().unwrap_err().to_string(), expected);
    }
}

#[test]
fn a_byte_order_mark_and_any_line_end_read_alike() {
    let text = SHIPPED[0].1;
    for end in ["\r\n", "\r"] {
        assert_eq!(
            format!("\u{FEFF}{}", text.replace('\n', end)).parse::<Scenario>(),
            text.parse()
        );
    }
}
