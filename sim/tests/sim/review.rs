//! The breaches in a recorded call.

use telex_link::Config;
use telex_sim::{Log, SHIPPED, Scenario};

fn recorded(steps: &str) -> Log {
    let text = format!("station A script\nstation B script\n{}", steps.replace("; ", "\n"));
    text.parse::<Scenario>().unwrap().run(&Config::default()).log
}

#[test]
fn each_breach_is_marked_with_its_clause() {
    const ON: &str = "0s A sends HHHH; +0s B sends DDDD; +0s A sends OK";
    for (steps, clause) in [
        ("0s A sends HHHH; +0s B sends IIII".into(), "H-2.2"),
        ("0s A sends ZHHH; +3s B sends IIII".into(), "H-4.2"),
        ("0s A sends ZHHH; +0s B sends IIII; +0s A sends OK".into(), "H-4.3"),
        ("0s A sends HHHH; +0s B sends DDDD; +2s A sends HHHH".into(), "H-2.3"),
        ("0s B sends WRU; +0s A sends HHHH; +600ms A sends HHHH".into(), "H-2.4"),
        (format!("0s B sends WRU{}", "; +2s A sends HHHH".repeat(4)), "H-2.4"),
        (format!("{ON}; +2s B sends HHHH"), "H-2.5"),
        ("0s A sends HHHH; +0s B sends DDDD; +600ms B sends HHHH".into(), "H-2.6"),
        (
            "0s A sends HHHH; +0s B sends DDDD; +2.3s A sends OK; +1s A sends SS; +0s B sends WRU"
                .into(),
            "H-2.6",
        ),
        (format!("{ON}; +1s A sends SS; +9s A sends WRU"), "H-2.8"),
        (format!("{ON}; +1s A sends SS; +0s B sends WRU; +9s B sends HHHH"), "H-2.10"),
    ] {
        let log = recorded(&steps);
        let text = log.to_scenario("A call.");
        assert!(text.contains(&format!("# BREAKS {clause}: expected")), "{steps}\n{text}");
        text.parse::<Scenario>().unwrap();
    }
}

#[test]
fn a_sound_call_has_none() {
    let is_sound = |name: &str| name.starts_with("message-") || name.starts_with("h2-04-three");
    for (name, text) in SHIPPED.iter().filter(|(name, _)| is_sound(name)) {
        let report = text.parse::<Scenario>().unwrap().run(&Config::default());
        assert_eq!(report.log.breaches(), [], "{name}");
    }
}
