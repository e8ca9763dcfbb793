//! `wav:` lines. `scripts/check_sound` has the tests that need minimodem or a sound server.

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
    telex(&format!("listen wav:{song}")).exits(1, "sox");
    telex(&format!("send wav:{song} --text A")).exits(1, "will not be overwritten");
    telex("send wav:/dev/full --text A").exits(1, "space");
}
