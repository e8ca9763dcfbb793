//! The command line as the user sees it: `-h` is short, and a mistake gets a tip.

use std::env;

use clap::{Command, CommandFactory, FromArgMatches};

use crate::{Cli, advice};

/// The options that `-h` shows. A command that is not listed has few, and shows them all.
fn usual_options(command: &str) -> Option<&'static [&'static str]> {
    Some(match command {
        "demo" => &["baud", "machine"],
        "send" => &["text", "expect", "verify", "profile", "baud", "no-wru"],
        "listen" => &["once", "spool", "profile", "answerback", "baud"],
        "chat" => &["listen", "keyboard", "key-by-key", "profile", "script", "baud"],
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

fn shortened(command: Command) -> Command {
    let command = command.mut_subcommands(shortened);
    let Some(usual) = usual_options(command.get_name()) else { return command };
    command.mut_args(|argument| {
        let is_rare = argument.get_long().is_some_and(|name| !usual.contains(&name));
        argument.hide_short_help(is_rare)
    })
}

/// Reads the arguments, or says what is wrong with them and exits.
pub(crate) fn parse() -> Cli {
    let root = shortened(Cli::command());
    let parsed = root.clone().try_get_matches().and_then(|found| Cli::from_arg_matches(&found));
    parsed.unwrap_or_else(|mut error| {
        let command = env::args_os()
            .skip(1)
            .fold(&root, |command, word| command.find_subcommand(word).unwrap_or(command));
        advice::add_tip(&mut error, command);
        error.exit()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_option_exists_and_no_short_page_is_long() {
        let mut commands = vec![shortened(Cli::command())];
        while let Some(command) = commands.pop() {
            let name = command.get_name();
            let shown = command.get_arguments().filter(|option| !option.is_hide_short_help_set());
            let shown: Vec<_> = shown.filter_map(|option| option.get_long()).collect();
            assert!(shown.len() <= 7, "{name} shows {shown:?}");
            for usual in usual_options(name).unwrap_or_default() {
                assert!(shown.contains(usual), "{name} has no --{usual}");
            }
            commands.extend(command.get_subcommands().cloned());
        }
    }
}
