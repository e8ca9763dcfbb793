//! Printing a profile, and choosing the default one.

use std::io::Write;

use crate::harness::*;

fn with_default(profile: &str, arguments: &str) -> Ended {
    Telex::spawn(command(arguments).env("TELEX_PROFILE", profile)).wait()
}

#[test]
fn each_printed_profile_reads_back_as_the_built_in_one() {
    for name in telex_io::Profile::names() {
        let file = telex(&format!("profiles {name}")).ok().stdout;
        assert_eq!(file.parse(), Ok(telex_io::Profile::named(name).unwrap()), "{name}");
    }
    assert!(telex("profiles model15").ok().stdout.contains("\nbaud = 45.45\n"));
    telex("profiles tw93").exits(2, "tw39");
}

#[test]
fn the_variable_names_the_default_profile_and_the_option_beats_it() {
    let scratch = Scratch::new();
    let american = scratch.file("mine.toml", telex("profiles rtty").ok().stdout);
    let sign_sent = |option: &str| {
        let (port, peer) = serve(|mut peer| the_rest(&mut peer));
        with_default(&american, &format!("send tcp://:{port} --no-wru --baud 0 --text + {option}"));
        peer.join().unwrap()
    };
    // Only the international table has +, on Z.
    assert!(sign_sent("--profile electronic").windows(2).any(|codes| codes == [0x1B, 0x11]));
    assert!(!sign_sent("").contains(&0x11));
}

#[test]
fn a_wrong_default_is_blamed_on_the_variable_and_spoils_no_simulation() {
    let scratch = Scratch::new();
    let send = "send tcp://:1 --text A";
    with_default("tw93", send).exits(2, "TELEX_PROFILE: unknown profile `tw93`");
    with_default(&scratch.path("gone.toml"), send).exits(1, "TELEX_PROFILE: cannot");
    with_default(&scratch.file("bad.toml", "colums = 3"), send).exits(1, "TELEX_PROFILE: /");
    with_default("", send).exits(3, "");
    with_default("tw93", "sim sweep --seeds 1").ok();
}

#[test]
fn the_default_profiles_echo_does_not_eat_a_callers_text() {
    let mut listen = command("listen tcp://:0 --once --baud 0");
    let listen = Telex::spawn(listen.env("TELEX_PROFILE", "siemens-t100"));
    let line = listen.stderr.wait_for("listening on ");
    let mut caller = connect(&line);
    caller.write_all(&WRU).unwrap();
    let answerback = take(&mut caller, TELEX.len());
    caller.write_all(&answerback[..8]).unwrap();
    drop(caller);
    assert_eq!(listen.wait().exits(0, "TELEX_PROFILE").stdout.trim(), "TELEX");
}
