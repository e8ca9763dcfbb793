//! `wav:` lines. `scripts/check_sound` has the tests that need minimodem or a sound server.

use std::io::Write;

use crate::harness::*;

#[test]
fn a_recording_is_read_with_no_options_and_drawn() {
    let scratch = Scratch::new();
    let (file, picture) = (scratch.path("a.wav"), scratch.path("a.svg"));
    let text = "WIND 5 = 17 KNOTS, FROM THE WEST";
    telex(&format!("send wav:{file} --mark 1900 --space 1450 --baud 75 --text '{text}'")).ok();
    let heard = telex(&format!("listen wav:{file}")).exits(0, "(the higher tone)");
    assert_eq!((heard.stdout.trim(), heard.stderr.contains("75 baud")), (text, true));
    telex(&format!("inspect {file} --spectrum {picture}")).ok();
    assert!(scratch.read("a.svg").contains(">space 14"));
}

#[test]
fn it_goes_through_a_pipe_romanized() {
    let sound = telex("send wav:- --text 'CQ नमक 73'").ok().bytes;
    assert_eq!(piped("listen wav:-", sound).ok().stdout.trim(), "CQ NAMAKA 73");
}

#[test]
fn what_cannot_be_read_or_written_is_an_error() {
    let scratch = Scratch::new();
    let header = &telex("send wav:- --text A").bytes[..44];
    piped("listen wav:-", [header, &[0; 200_000]].concat()).exits(1, "no teleprinter signal");
    let song = scratch.file("song.mp3", "ID3 and the rest of a song");
    telex(&format!("listen wav:{song}")).exits(1, &format!("sox -t mp3 {song} "));
    piped("listen wav:-", "fLaC and the rest").exits(1, "sox -t flac - -e signed -b 16 -t wav -");
    telex("send wav:- --text A --ptt /dev/ttyS0").exits(1, "only audio:");
    telex("send audio: --text A --ptt /dev/ttyS0:cts").exits(2, "PORT:rts or PORT:dtr");
    telex(&format!("send wav:{song} --text A")).exits(1, "will not be overwritten");
    telex("send wav:/dev/full --text A").exits(1, "space");
}

#[test]
fn a_short_call_is_printed_while_its_pipe_is_still_open() {
    let mut listener = Telex::start("listen wav:-");
    let sound = telex("send wav:- --text 'CQ DE K'").ok().bytes;
    listener.stdin.as_mut().unwrap().write_all(&sound).unwrap();
    listener.stdout.wait_for("CQ DE K");
}

#[test]
fn a_signal_that_is_not_five_bit_code_is_named_and_not_printed() {
    let mut sound = telex("send wav:- --text A").bytes[..44].to_vec();
    let frames =
        b"$$KITE,141,12:07:55,51.8812,-1.2645*9C4E".map(|byte| u16::from(byte) << 1 | 0x600);
    let mut turns = 0.0;
    for is_mark in frames.iter().flat_map(|frame| (0..11).map(move |bit| frame >> bit & 1 == 1)) {
        for _ in 0..48_000 / 100 {
            turns += if is_mark { 1425.0 } else { 1000.0 } / 48_000.0;
            sound.extend((((std::f64::consts::TAU * turns).sin() * 9000.0) as i16).to_le_bytes());
        }
    }
    assert_eq!(piped("listen wav:-", &sound).exits(1, "the signal is ASCII (100 baud").stdout, "");

    let sound = telex("send wav:- --baud 75 --text 'THE QUICK BROWN FOX'").ok().bytes;
    let heard = piped("listen wav:- --baud 50", sound).exits(1, "not the one that was asked for");
    assert_eq!((heard.stdout.as_str(), heard.stderr.contains("75 baud")), ("", true));
}
