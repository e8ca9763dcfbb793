//! A person who thinks for minutes keeps their call, at 50 baud and in virtual time.

use std::{future::pending, time::Duration};

use telex_link::{ClearReason, Command, Event, Mode, Role};
use tokio::{
    io::{AsyncReadExt, duplex},
    time::{Instant, timeout},
};

use crate::{Address, Call, Line, Settings, bridge, gateway, lines::itelex::packets::Packets};

const THOUGHT: Duration = Duration::from_secs(900);
const TCP: &str = "tcp://peer:1";
const ITELEX: &str = "itelex://peer";
const PTY: &str = "pty:link";

/// The settings of a person's station, or with `idle` those of a listener.
fn settings(line: &str, idle: Option<u64>, options: &[(&str, &str)]) -> (Address, Settings) {
    let address = line.parse().unwrap();
    let mut settings = Settings::for_line(&address);
    options.iter().for_each(|(name, value)| settings.set(name, value).unwrap());
    match idle {
        Some(seconds) => settings.station.idle = Some(Duration::from_secs(seconds)),
        None => settings.attend(&address),
    }
    (address, settings)
}

fn cable(ends: [(Address, Settings); 2]) -> (Line, Line) {
    let ([near, far], (ours, theirs)) = (ends, duplex(1024));
    if near.0.scheme() == "itelex" {
        return (
            Line::speaking(Packets::caller(0), ours, near.0, near.1.into()),
            Line::speaking(Packets::called(0), theirs, far.0, far.1.into()),
        );
    }
    (Line::over(ours, near.0, &near.1), Line::over(theirs, far.0, &far.1))
}

/// What a station prints during `time`, with anything untoward in brackets.
async fn paper(call: &mut Call, time: Duration) -> String {
    let mut paper = String::new();
    let follow = async {
        while let Some(event) = call.next_event().await {
            match event {
                Event::Text(text, _) => paper += &text,
                Event::Cleared(_) | Event::Echoed | Event::FramingError | Event::BreakIn => {
                    paper += &format!("[{event:?}]")
                }
                _ => {}
            }
        }
    };
    _ = timeout(time, follow).await;
    paper
}

/// Thinks before, between and after `texts`, and returns the far paper.
async fn converse(near: Line, far: Line, mode: Mode, texts: &[&str]) -> String {
    let (mut person, mut peer) = (Call::new(near, Role::Caller), Call::new(far, Role::Called));
    let texts = texts.iter().map(|&text| Command::Text(text.into()));
    let mut printed = String::new();
    for command in [Command::Enter(Mode::Ita2), Command::Enter(mode)].into_iter().chain(texts) {
        person.command(command).unwrap();
        let (ours, theirs) = tokio::join!(paper(&mut person, THOUGHT), paper(&mut peer, THOUGHT));
        assert_eq!(ours, "");
        printed += &theirs;
    }
    assert_eq!(peer.station().mode(), mode);
    printed
}

#[tokio::test(start_paused = true)]
async fn a_listener_or_another_person_waits_in_every_mode_and_prints_nothing() {
    for (line, idle) in [
        (TCP, Some(30)),
        (ITELEX, Some(600)),
        (PTY, Some(10)),
        (TCP, None),
        (ITELEX, None),
        (PTY, None),
    ] {
        for (mode, figures, texts) in [
            (Mode::Ita2, "ita2", ["PAY 15", "00 NOW", "\n"]),
            (Mode::Ita2, "mtk2", ["МИ", "Р 19", "17 OK\n"]),
            (Mode::Isscii83, "ita2", ["नमस्", "कार 1", "2\n"]),
            (Mode::Iscii, "ita2", ["नम", "स्ते 1", "2\n"]),
        ] {
            let ends = [None, idle].map(|idle| settings(line, idle, &[("figures", figures)]));
            let (near, far) = cable(ends);
            assert_eq!(converse(near, far, mode, &texts).await, texts.concat(), "{line} {idle:?}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn the_call_stays_up_through_a_bridge_to_a_wire() {
    let (near, first) = cable([settings(TCP, None, &[]), settings(TCP, Some(120), &[])]);
    let (second, far) = cable([settings(PTY, Some(120), &[]), settings(PTY, Some(10), &[])]);
    tokio::select! {
        ended = bridge(first, second, Some(Duration::from_secs(120)), pending(), |_, _| {}) => panic!("{ended:?}"),
        printed = converse(near, far, Mode::Iscii, &["नम", "स्ते\n"]) => assert_eq!(printed, "नमस्ते\n"),
    }
}

#[tokio::test(start_paused = true)]
async fn a_gateway_waits_too_and_still_breaks_the_line_between_words() {
    let (near, first) = cable([settings(TCP, None, &[]), settings(TCP, Some(120), &[])]);
    let (mut printer, machine) =
        [(); 2].map(|()| settings(PTY, Some(10), &[("columns", "10")])).into();
    (printer.1.station.idle, printer.1.wru) = (None, false);
    let (second, far) = cable([printer, machine]);
    let calls = (Call::new(first, Role::Called), Call::new(second, Role::Caller));
    tokio::select! {
        ended = gateway(calls.0, calls.1, pending()) => panic!("{ended:?}"),
        printed = converse(near, far, Mode::Ita2, &["SEE YOU TOMORROW\n"]) => {
            assert_eq!(printed.trim(), "SEE YOU\nTOMORROW");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_caller_with_nobody_at_it_is_still_freed() {
    let (near, far) = cable([settings(TCP, Some(3600), &[]), settings(TCP, Some(30), &[])]);
    let (mut caller, mut listener) = (Call::new(near, Role::Caller), Call::new(far, Role::Called));
    let start = Instant::now();
    tokio::select! {
        _ = paper(&mut caller, THOUGHT) => panic!("the listener never cleared"),
        event = listener.next_event() => assert_eq!(event, Some(Event::Cleared(ClearReason::Idle))),
    }
    assert_eq!(start.elapsed().as_secs(), 30);
}

#[tokio::test(start_paused = true)]
async fn only_nulls_are_sent_and_none_on_a_loop_or_on_the_air() {
    for (line, echo, count) in [(PTY, "none", 8), (PTY, "discard", 0), ("audio:", "none", 0)] {
        let ((address, settings), (ours, mut theirs)) =
            (settings(line, None, &[("echo", echo)]), duplex(64));
        let mut call = Call::new(Line::over(ours, address, &settings), Role::Caller);
        paper(&mut call, Duration::from_secs(60)).await;
        drop(call);
        let mut sent = Vec::new();
        theirs.read_to_end(&mut sent).await.unwrap();
        assert_eq!(sent, vec![0; count], "{line} {echo}");
    }
}
