//! The command line as the user sees it: `-h` is short, `--help` has only what affects the command,
//! and a mistake gets a tip.

use std::{env, ffi::OsString};

use clap::{Arg, ArgMatches, Command, CommandFactory, FromArgMatches, parser::ValueSource};

use crate::{
    Cli, advice,
    commands::{self, Entry},
    status,
};

type Names = &'static [&'static str];

/// The options that `-h` shows. A command that is not listed has few, and shows them all.
fn usual_options(command: &str) -> Option<Names> {
    Some(match command {
        "demo" => &["baud", "machine"],
        "send" => &["text", "expect", "verify", "profile", "baud", "no-wru"],
        "listen" => &["once", "spool", "profile", "answerback", "baud"],
        "chat" => &["listen", "keyboard", "key-by-key", "log", "profile", "script", "baud"],
        "bridge" => &["gateway", "fault", "once", "profile", "baud", "trace"],
        "exchange" => &["profile", "spool", "phonebook", "directory", "number", "pin-file"],
        "web" => &["port", "profile", "baud"],
        "convert" => &["from", "to", "script", "to-script", "replace", "output", "list"],
        "run" => &["junit", "ladder", "live", "reply-timeout"],
        "sweep" => &["seeds", "shard"],
        "machine" => &["machine", "reply-timeout"],
        "check" => &["machine", "listen", "only", "list", "junit"],
        "inspect" => &["ladder", "scenario", "spectrum"],
        "probe" => &["output", "baud", "rts"],
        "selftest" => &["baud"],
        _ => return None,
    })
}

/// The station options that a command takes, since scripts pass them, and that never affect it.
fn idle_options(command: &str) -> &'static [Names] {
    const PORT: Names = &["driver-baud", "dtr", "rts", "cts", "spin-up", "clear-break"];
    const ITELEX: Names = &["accept-ascii", "directory"];
    const SOUND: Names = &["mark", "space", "audio-out", "ptt"];
    /// Only a relay or a message asks unbidden for an answerback, and only an exchange takes dialling.
    const UNATTENDED: Names = &["no-wru", "dialling"];
    const INDIC_TEXT: Names = &["no-romanize", "no-respell"];
    /// What only our own station reads. The suite and the tests of a line run none.
    const CONDUCT: Names = &[
        "script",
        "reply-timeout",
        "settle",
        "idle",
        "answerback-silence",
        "no-romanize",
        "no-respell",
        "shift",
        "columns",
        "fill",
        "unshift-on-space",
    ];
    /// What the suite reads besides, and the tests of a line do not.
    const CALL: Names = &["trace", "machine", "answerback", "framing", "manual", "echo"];
    match command {
        "demo" => &[PORT, ITELEX, SOUND, UNATTENDED, &["answerback"]],
        "send" => &[&["dialling", "accept-ascii"]],
        "listen" => &[UNATTENDED, INDIC_TEXT, &["fill", "spin-up"]],
        "chat" | "run" => &[UNATTENDED],
        "bridge" => &[INDIC_TEXT, &["dialling"]],
        "exchange" => &[INDIC_TEXT, &["machine"]],
        "web" => &[UNATTENDED, &["accept-ascii"]],
        "sweep" => &[PORT, ITELEX, SOUND, UNATTENDED, &["trace"]],
        "machine" => &[PORT, ITELEX, SOUND, UNATTENDED, &["trace", "baud", "code-length"]],
        "check" => &[CONDUCT, UNATTENDED],
        "inspect" => &[PORT, ITELEX, UNATTENDED, &["trace", "audio-out", "ptt"]],
        "probe" => &[CONDUCT, CALL, &["no-wru"]],
        "selftest" => &[CONDUCT, CALL, ITELEX, SOUND, UNATTENDED, &["figures"]],
        _ => &[],
    }
}

/// Hides what the command does not read, and leaves what it seldom needs to `--help`.
fn trimmed(command: Command) -> Command {
    let (usual, idle) = (usual_options(command.get_name()), idle_options(command.get_name()));
    command.mut_subcommands(trimmed).mut_args(|option| {
        let Some(name) = option.get_long() else { return option };
        let is_idle = idle.iter().any(|names| names.contains(&name));
        let is_rare = usual.is_some_and(|usual| !usual.contains(&name));
        option.hide(is_idle).hide_short_help(is_rare)
    })
}

fn tree<'a>(entries: impl IntoIterator<Item = &'a Entry>) -> Command {
    let build = |entry: &Entry| trimmed((entry.add_arguments)(Command::new(entry.name)));
    Cli::command().subcommands(entries.into_iter().map(build))
}

pub(crate) fn whole_tree() -> Command {
    tree(commands::ALL)
}

/// Only the command that `words` choose, since building them all takes longer than a short job.
fn tree_for(words: &[OsString]) -> Command {
    let first =
        words.iter().find(|word| !matches!(word.to_str(), Some("-v" | "-vv" | "--verbose")));
    let chosen = commands::ALL.iter().find(|entry| first.is_some_and(|word| word == entry.name));
    chosen.map_or_else(whole_tree, |entry| tree([entry]))
}

/// Reads the arguments, or says what is wrong with them and exits.
pub(crate) fn parse() -> (Cli, &'static Entry, ArgMatches) {
    let words: Vec<_> = env::args_os().skip(1).collect();
    let mut root = tree_for(&words);
    let mut found = root.try_get_matches_from_mut(env::args_os()).unwrap_or_else(|mut error| {
        let command = words
            .iter()
            .fold(&root, |command, word| command.find_subcommand(word).unwrap_or(command));
        advice::add_tip(&mut error, command);
        error.exit()
    });
    warn_of_idle_options(&root, &found, "telex");
    let cli = Cli::from_arg_matches(&found).unwrap_or_else(|error| error.exit());
    let (name, arguments) = found.remove_subcommand().expect("a command is required");
    let entry = commands::ALL.iter().find(|entry| entry.name == name);
    (cli, entry.expect("the tree is built from this table"), arguments)
}

fn warn_of_idle_options(command: &Command, found: &ArgMatches, path: &str) {
    let was_given = |option: &&Arg| {
        found.value_source(option.get_id().as_str()) == Some(ValueSource::CommandLine)
    };
    let idle = command.get_arguments().filter(|option| option.is_hide_set());
    for name in idle.filter(was_given).filter_map(Arg::get_long) {
        status::warning(format_args!("--{name} has no effect on `{path}`"));
    }
    if let Some((name, found)) = found.subcommand()
        && let Some(command) = command.find_subcommand(name)
    {
        warn_of_idle_options(command, found, &format!("{path} {name}"));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_listed_option_exists_and_no_short_page_is_long() {
        let mut commands = vec![whole_tree()];
        while let Some(command) = commands.pop() {
            let name = command.get_name();
            let those = |is_wanted: fn(&&Arg) -> bool| -> Vec<_> {
                command.get_arguments().filter(is_wanted).filter_map(Arg::get_long).collect()
            };
            let shown = those(|option| !option.is_hide_set() && !option.is_hide_short_help_set());
            assert!(shown.len() <= 7, "{name} shows {shown:?}");
            for usual in usual_options(name).unwrap_or_default() {
                assert!(shown.contains(usual), "{name} has no --{usual}");
            }
            let hidden = those(|option| option.is_hide_set());
            for idle in idle_options(name).concat() {
                assert!(hidden.contains(&idle), "{name} has no --{idle}");
            }
            commands.extend(command.get_subcommands().cloned());
        }
    }

    #[test]
    fn only_the_chosen_command_is_built() {
        let built = |line: &str| {
            let words: Vec<_> = line.split(' ').map(OsString::from).collect();
            tree_for(&words).get_subcommands().count()
        };
        assert_eq!([built("convert send"), built("-v convert")], [1; 2]);
        assert_eq!([built("--help convert"), built("convret")], [commands::ALL.len(); 2]);
    }
}
