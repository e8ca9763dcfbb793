//! Which options each command shows, in its help, its manual page and the shell.

use std::collections::BTreeSet;

use crate::harness::*;

fn names<'a>(lines: impl Iterator<Item = &'a str>, before: &str) -> BTreeSet<String> {
    let name = |line: &'a str| line.split_once(before)?.1.split([' ', '.', '\\']).next();
    lines.filter_map(name).map(String::from).collect()
}

fn in_help(command: &str) -> BTreeSet<String> {
    let page = telex(&format!("{command} --help")).ok().stdout;
    let is_option = |line: &&str| line.starts_with("      --") || line.starts_with("  -");
    names(page.lines().filter(is_option), "--")
}

#[test]
fn a_command_shows_only_the_options_that_affect_it() {
    assert_eq!(
        Vec::from_iter(in_help("selftest")).join(" "),
        "baud clear-break code-length cts driver-baud dtr help profile rts spin-up verbose"
    );
    for (command, shown, hidden) in [
        ("demo", "framing", "answerback"),
        ("send", "no-wru", "dialling"),
        ("listen", "accept-ascii", "no-wru"),
        ("exchange", "dialling", "machine"),
        ("check", "manual", "reply-timeout"),
        ("probe", "rts", "trace"),
        ("sim machine", "manual", "baud"),
    ] {
        let options = in_help(command);
        assert!(options.contains(shown) && !options.contains(hidden), "{command}: {options:?}");
    }
}

#[test]
fn an_option_that_does_nothing_is_taken_with_a_warning() {
    let ended = telex("sim sweep --seeds 1 --rts motor --no-wru --baud 75").ok();
    assert_eq!(
        ended.stderr,
        "warning: --no-wru has no effect on `telex sim sweep`\n\
         warning: --rts has no effect on `telex sim sweep`\n"
    );
    telex("sim sweep --seeds 1 --rts sideways").exits(2, "--rts: unknown");
}

#[test]
fn the_manual_and_the_shell_offer_what_the_help_does() {
    let (pages, script) = (Scratch::new(), telex("completions fish").ok().stdout);
    telex(&format!("man {}", pages.path(""))).ok();
    for command in ["demo", "send", "listen", "convert", "check", "probe", "selftest", "sim sweep"]
    {
        let help = in_help(command);
        let page = pages.read(&format!("telex-{}.1", command.replace(' ', "-")));
        let page = page.replace("\\-", "-");
        let items = page.split(".TP\n").skip(1).filter_map(|item| item.lines().next());
        assert_eq!(names(items, "\\fB--"), help, "the manual of {command}");
        let condition = format!("{}\"", command.rsplit(' ').next().unwrap());
        let offers =
            script.lines().filter(|line| line.contains(&condition) && !line.contains("; and not"));
        assert_eq!(names(offers, " -l "), help, "the completions of {command}");
    }
}
