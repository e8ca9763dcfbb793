//! `--on-message`.

use std::io::Write;

use crate::harness::*;

/// `listen` with a hook, which is this shell script.
fn listening(scratch: &Scratch, script: &str, options: &str) -> (Telex, String) {
    let (spool, hook) = (scratch.path("in box"), scratch.file("hook", script));
    Telex::listening(&format!(
        "listen tcp://:0 {FAST} {options} --spool '{spool}' --on-message 'sh {hook} \"a word\"'"
    ))
}

#[test]
fn a_hook_gets_the_text_and_its_final_record_and_no_shell_does() {
    let scratch = Scratch::new();
    let script = r#"sleep 0.3; echo "$#:$1:$(cat "$2")"; grep '"ended": "' "${2%txt}json""#;
    let (listen, line) = listening(&scratch, script, "--once");
    let text = format!("क$(touch {})", scratch.path("run"));
    telex(&format!("send {line} {FAST} --text '{text}'")).ok();
    let ended = listen.wait().exits(0, &format!("2:a word:{text}\n  \"ended\""));
    assert_eq!(ended.stdout, text + "\n");
    assert!(!ended.stderr.contains("warning"), "{}", ended.stderr);
    assert_eq!(scratch.names(), ["hook", "in box"]);
}

#[test]
fn each_message_of_a_call_has_one_run_and_a_call_with_no_text_none() {
    let scratch = Scratch::new();
    let (listen, line) = listening(&scratch, r#"echo "ran:$(cat "$2")""#, "");
    drop(connect(&line));
    let mut caller = connect(&line);
    for letter in [0x0A, 0x15] {
        caller.write_all(&[&[0x1F, letter][..], &WRU].concat()).unwrap();
        take(&mut caller, TELEX.len());
    }
    drop(caller);
    listen.stderr.wait_for("call 2 ended");
    let stderr = listen.stop().ok().stderr;
    let mut runs: Vec<_> = stderr.lines().filter(|line| line.starts_with("ran:")).collect();
    runs.sort();
    assert_eq!(runs, ["ran:R", "ran:Y"]);
}

#[test]
fn a_hook_that_fails_or_is_missing_is_logged() {
    let scratch = Scratch::new();
    for (hook, logged) in
        [("false", "false failed (exit status: 1)"), ("/none", "cannot run /none")]
    {
        let (listen, line) = Telex::listening(&format!(
            "listen tcp://:0 {FAST} --once --spool {} --on-message {hook}",
            scratch.path("")
        ));
        telex(&format!("send {line} {FAST} --text A")).ok();
        listen.wait().exits(0, &format!(".txt: {logged}"));
    }
}

#[test]
fn hooks_that_hang_hold_up_no_call_and_do_not_outlive_us() {
    let scratch = Scratch::new();
    let script = "(while kill -0 $PPID 2> /dev/null; do sleep 0.5; done; echo OUTLIVED) & wait";
    let (listen, line) = listening(&scratch, script, "");
    for _ in 0..10 {
        telex(&format!("send {line} {FAST} --text A")).ok();
    }
    let stderr = listen.stop().ok().stderr;
    assert!(!stderr.contains("OUTLIVED"));
    assert_eq!(
        stderr.matches(".txt: telex stopped before it had finished").count(),
        10,
        "{stderr}"
    );
}

#[test]
fn an_exchange_runs_its_hook() {
    let (scratch, machine) = (Scratch::new(), Pty::raw());
    let (exchange, line) = Telex::listening(&format!(
        "exchange {} itelex://:0 --baud 0 --no-wru --spool {} --on-message cat",
        machine.path,
        scratch.path("")
    ));
    telex(&format!("send {line} --baud 0 --text FORWARDED")).ok();
    exchange.stderr.wait_for("FORWARDED");
}

#[test]
fn a_hook_needs_a_spool_and_a_program() {
    telex("listen tcp://:0 --on-message cat").exits(2, "--spool");
    telex("listen tcp://:0 --spool x --on-message ''").exits(2, "it names no program");
}
