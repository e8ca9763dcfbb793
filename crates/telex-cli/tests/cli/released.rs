//! What release 0.1.0 stored still opens, and a program written against it still works.
//!
//! The files in `tests/released/` were written by that release, and are never regenerated.

use serde_json::Value;
use telex_io::{Address, Call, Dialer, Listener, Profile, Settings};
use telex_link::{Command, Config, Event, Message, Outcome, Role};
use telex_sim::{Fault, Scenario, Side, Simulation, Trace};
use telex_text::{Converter, Encoding, Options, Script};

use crate::harness::*;

fn stored(name: &str) -> String {
    format!("{}/tests/released/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn read(name: &str) -> String {
    std::fs::read_to_string(stored(name)).unwrap()
}

#[test]
fn its_trace_scenario_and_profile_open() {
    let shown = telex(&format!("inspect {}", stored("trace.jsonl"))).ok().stdout;
    assert!(shown.contains("TTT (tamil)") && shown.contains("வணக்கம்"), "{shown}");
    telex(&format!("sim run {}", stored("scenario.telex"))).ok();
    let mut settings = Settings::for_line(&"serial:/dev/null".parse().unwrap());
    read("profile.toml").parse::<Profile>().unwrap().apply(&mut settings);
    let station = &settings.station;
    assert_eq!(
        (station.baud.to_string(), station.columns, settings.wru),
        ("45.45".into(), Some(72), false)
    );
}

#[test]
fn its_spool_is_added_to_and_every_field_keeps_its_meaning() {
    let spool = Scratch::new();
    for name in ["spool.txt", "spool.json"] {
        spool.file(name, read(name));
    }
    let (listen, line) =
        Telex::listening(&format!("listen tcp://:0 --once {FAST} --spool {}", spool.path("")));
    telex(&format!("send {line} {FAST} --text வணக்கம்")).ok();
    listen.wait().ok();
    let [old, new] = [read("spool.json"), spool.read(&spool.names()[0])]
        .map(|record| serde_json::from_str::<Value>(&record).unwrap());
    for (name, value) in old.as_object().unwrap() {
        match name.as_str() {
            "started" | "ended" | "peer" => assert!(new[name].is_string()),
            _ => assert_eq!(&new[name], value, "{name}"),
        }
    }
    assert_eq!(spool.read(&spool.names()[1]), read("spool.txt"));
    assert_eq!(spool.read("spool.json"), read("spool.json"));
}

#[tokio::test]
async fn a_program_against_its_four_libraries() {
    let options = Options::in_script(Script::Tamil);
    let iscii = Converter::new(Encoding::Utf8, Encoding::Iscii, &options).unwrap().convert("வா");
    assert_eq!(iscii.bytes, [0xD4, 0xDA]);

    let mut config = Config::default();
    config.set("baud", "75").unwrap();
    let mut call = Simulation::new(config.clone(), config.clone());
    call.strike(Side::B, 22, Fault::Lose);
    call.command(Side::A, Command::Send(Message::new("வா").unwrap().expecting("TELEX"))).unwrap();
    call.run();
    assert_eq!((call.outcome(Side::A), call.paper(Side::B)), (Some(&Outcome::Confirmed), "வா"));
    read("scenario.telex").parse::<Scenario>().unwrap().run(&config).result.unwrap();
    assert_eq!(Trace::read(&read("trace.jsonl")).unwrap().calls.len(), 1);

    let address = Address::Tcp { host: "127.0.0.1".into(), port: 0 };
    let mut settings = Settings::for_line(&address);
    settings.set("baud", "0").unwrap();
    let mut listener = Listener::bind(&address, &settings).await.unwrap();
    let line = Dialer::new(listener.address(), &settings).unwrap().dial().await.unwrap();
    let mut caller = Call::new(line, Role::Caller);
    caller.command(Command::Send(Message::new("Hello").unwrap())).unwrap();
    tokio::spawn(async move { while caller.next_event().await.is_some() {} });
    let mut called = Call::new(listener.accept().await.answer().await.unwrap(), Role::Called);
    let mut paper = String::new();
    while let Some(event) = called.next_event().await {
        if let Event::Text(text, _) = event {
            paper += &text;
        }
    }
    assert_eq!(paper, "HELLO");
}

/// A dialer can be shared between threads, or this does not compile.
const _: fn(&Dialer) -> &(dyn Send + Sync) = |dialer| dialer;
