//! Traces, captures, and what is made from them.

use std::time::Duration;

use telex_link::{Command, Config, Framing, Instant, Message, Mode, Role};
use telex_sim::{
    Happening, Log, Scenario, Side, Simulation, Trace, TraceWriter, layout_fits, random_call,
};

use crate::config;

fn message(config: &Config, text: &str) -> Simulation {
    let mut call = Simulation::new(config.clone(), config.clone());
    call.command(Side::A, Command::Send(Message::new(text).unwrap())).unwrap();
    call.run();
    call
}

/// The trace that the called station would have written.
fn trace(call: &Simulation, config: &Config) -> String {
    let (writer, start) = TraceWriter::start(1, Role::Called, "peer", false, config);
    let lines =
        call.log().entries().iter().filter(|entry| entry.side == Side::B).map(|entry| match &entry
            .what
        {
            Happening::Sent(code) => writer.sent(entry.at, *code),
            Happening::Received(code) => writer.received(entry.at, *code),
            Happening::Event(event) => writer.event(entry.at, event),
            _ => String::new(),
        });
    TraceWriter::header() + &start + &lines.collect::<String>()
}

#[test]
fn version_1_of_the_trace_format_opens() {
    let text = r#"{"format":"telex-trace","version":1}
{"call":1,"us":0,"start":{"role":"caller","peer":"tcp://127.0.0.1:5050","instant":true,"settings":{"baud":"100"}}}
{"call":1,"us":0,"sent":27}
{"call":1,"us":75000,"sent":9}
{"call":1,"us":200000,"received":3}
{"call":1,"us":5150000,"event":"no-answerback"}
{"call":1,"us":51"#;
    let trace = Trace::read(text).unwrap();
    let expected = [
        "    0.000s  A sends  WRU  [1B 09]",
        "    0.200s  B sends  \"A\"  [03]",
        "    5.150s  A shows  no-answerback",
    ];
    assert_eq!(
        (trace.calls[0].1.transcript(), trace.is_cut_off),
        (expected.map(String::from).into(), true)
    );
    let error = Trace::read(&text.replace("\"sent\":9", "\"sent\":99")).unwrap_err();
    assert_eq!(error.to_string(), "line 4: 99 is not a five-bit code");
}

#[test]
fn a_trace_becomes_a_transcript_and_a_scenario_that_passes() {
    for settings in ["", "machine=bilingual answerback=PUNE", "baud=45.45 framing=low-b1-0"] {
        let config = config(settings);
        let trace = Trace::read(&trace(&message(&config, "नमस्ते 1"), &config)).unwrap();
        let log = &trace.calls[0].1;
        assert!(log.transcript().iter().any(|line| line.contains("A sends  \"नमस्ते \"")));
        let text = log.to_scenario("recorded");
        assert_eq!(
            text.parse::<Scenario>().unwrap().run(&Config::default()).result,
            Ok(()),
            "{text}"
        );
        assert!(
            text.parse::<Scenario>()
                .unwrap()
                .run(&crate::config("fill=0 echo=reflect"))
                .result
                .is_err()
        );
    }
}

#[test]
fn a_capture_of_one_direction_shows_its_layout() {
    for &framing in Framing::ALL {
        let call = message(&config(&format!("framing={framing}")), "வணக்கம்");
        let codes: Vec<u8> = call.log().sent(Side::A).map(|(_, code)| code).collect();
        let fits = layout_fits(&Log::of_capture(&codes, &Config::default(), Mode::Ita2));
        assert_eq!(
            fits.iter().filter(|fit| fit.fits).map(|fit| fit.framing).collect::<Vec<_>>(),
            [framing]
        );
    }
}

#[test]
fn any_call_can_be_written_as_a_scenario_that_passes() {
    for seed in 0..300 {
        let mut plan = random_call(seed, &Config::default());
        let end = Instant::ZERO + Duration::from_millis(seed * 100);
        plan.actions.retain(|&(at, _)| at <= end);
        let text = plan.to_scenario("replay", end);
        assert_eq!(
            text.parse::<Scenario>().unwrap().run(&Config::default()).result,
            Ok(()),
            "{seed}\n{text}"
        );
    }
}

#[test]
fn a_ladder_keeps_a_peers_text_as_text() {
    let call = message(&Config::default(), "क<script>&\x1B");
    let svg = call.log().ladder(call.now());
    assert!(svg.contains("क&#60;script&#62;&#38;\\u{1b}") && svg.contains("settle 3.05s"), "{svg}");
}

#[test]
fn a_transcript_keeps_the_script_to_the_end_of_its_line() {
    let mut call = Simulation::new(config(""), config(""));
    call.command(Side::A, Command::Enter(Mode::Iscii)).unwrap();
    call.command(Side::A, Command::Text("வணக்கம், நலமா?\nकमल".into())).unwrap();
    call.run();
    let transcript = call.log().transcript();
    let sent = |word| transcript.iter().any(|line| line.contains("sends") && line.contains(word));
    assert!(sent("நலமா") && sent("कमल"), "{transcript:#?}");
}

#[test]
fn a_call_with_no_codes_still_makes_a_scenario() {
    let text = Log::of_capture(&[], &config(""), Mode::Ita2).to_scenario("Silence.");
    assert_eq!(text.parse::<Scenario>().unwrap().run(&config("")).result, Ok(()));
}
