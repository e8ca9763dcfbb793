//! The next step after a common mistake.

use std::{io, net::IpAddr, path::Path};

use clap::{
    Command,
    error::{ContextKind, ContextValue, ErrorKind},
};
use telex_io::{Address, Error};
use telex_text::{Encoding, Script};

/// Adds a tip to a mistake in the arguments of `command`.
pub(crate) fn add_tip(error: &mut clap::Error, command: &Command) {
    let has_tip = [ContextKind::SuggestedSubcommand, ContextKind::SuggestedArg]
        .iter()
        .any(|&kind| error.get(kind).is_some());
    let tip = match for_arguments(error, command) {
        None if error.use_stderr() && !has_tip => example(command),
        tip => tip,
    };
    if let Some(tip) = tip {
        let tip = telex_sim::visible(&tip).to_string();
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
}

fn for_arguments(error: &clap::Error, command: &Command) -> Option<String> {
    let context = |kind| error.get(kind).map(ToString::to_string).unwrap_or_default();
    let (argument, value) = (context(ContextKind::InvalidArg), context(ContextKind::InvalidValue));
    let (name, option) = (command.get_name(), argument.split(' ').next()?);
    let is_port = value.parse::<u16>().is_ok();
    Some(match (error.kind(), name, option) {
        (ErrorKind::ValueValidation, ..) if value.parse::<Script>().is_ok() => match option {
            "--to" => format!("{value} is a script; to write text in it, use --to-script {value}"),
            "--from" => format!(
                "{value} is a script; Unicode text needs no --from, and ISCII takes --from iscii --script {value}"
            ),
            _ => return None,
        },
        (ErrorKind::ValueValidation, _, "--to-script") if value.parse::<Encoding>().is_ok() => {
            format!("{value} is an encoding, so use --to {value}")
        }
        (ErrorKind::ValueValidation, _, "--to-script") => {
            "for Latin letters, use --to iso15919".into()
        }
        (ErrorKind::ValueValidation, _, "--to" | "--from") => {
            "`telex convert --list` names the encodings".into()
        }
        (ErrorKind::ValueValidation, "web", "[LINE]") if is_port => {
            format!("to serve the console on that port, use --port {value}")
        }
        (ErrorKind::ValueValidation, "exchange", "<NETWORK>") if is_port => {
            format!("to take i-Telex calls on that port, write itelex://:{value}")
        }
        (ErrorKind::UnknownArgument, "convert" | "sort" | "syntax", "--text") => {
            format!("pipe the text in: echo 'TEXT' | telex {name} …")
        }
        (ErrorKind::UnknownArgument, _, "--port" | "--host" | "--device") => {
            let takes_line = command.get_positionals().any(|argument| argument.get_id() == "line");
            takes_line.then(|| {
                format!("the line says where, as in `telex {name} tcp://127.0.0.1:5050` or `telex {name} /dev/ttyUSB0`")
            })?
        }
        (ErrorKind::UnknownArgument, ..) if option.starts_with('-') => return None,
        (ErrorKind::UnknownArgument, "send", _)
        | (ErrorKind::ArgumentConflict, "send", "--text")
            if !context(ContextKind::PriorArg).starts_with('-') =>
        {
            "put the message in quotes after --text, as in --text 'GOOD MORNING'".into()
        }
        (ErrorKind::UnknownArgument, "convert" | "sort", _) => {
            format!("one file is read at a time; to write to this one, use -o {argument}")
        }
        _ => return None,
    })
}

/// The first example on the command's help page.
fn example(command: &Command) -> Option<String> {
    let help = command.get_after_help()?.to_string();
    Some(format!("for example: {}", help.lines().nth(1)?.trim()))
}

/// What to try when a line cannot be opened.
pub(crate) fn for_line(error: &Error) -> Option<String> {
    match error {
        Error::NoSuchPort(path) | Error::NotAPort(path) => for_port(path),
        Error::Refused(address) if address.endpoint().is_some_and(|(host, _)| is_local(host)) => {
            Some(format!(
                "start the other end first, in another terminal: `telex listen {address}`, or `telex chat {address} --listen`"
            ))
        }
        Error::Listen(address, error) => for_listening(address, error.kind()),
        _ => None,
    }
}

fn is_local(host: &str) -> bool {
    host == "localhost" || host.parse().is_ok_and(|address: IpAddr| address.is_loopback())
}

fn for_listening(address: &Address, kind: io::ErrorKind) -> Option<String> {
    let (scheme, (_, port)) = (address.scheme(), address.endpoint()?);
    Some(match kind {
        io::ErrorKind::AddrInUse => {
            "another program has that port; stop it, or choose another port (0 picks a free one)"
                .into()
        }
        io::ErrorKind::PermissionDenied => {
            format!("ports below 1024 need privileges; try {scheme}://:2342")
        }
        _ => format!(
            "name this computer, not the caller: {scheme}://:{port} takes calls from this computer, and {scheme}://0.0.0.0:{port} from any"
        ),
    })
}

/// A word with no scheme is taken for a serial port, so this guesses what else it was meant to be.
fn for_port(path: &Path) -> Option<String> {
    let word = path.to_str()?;
    let extension = path.extension().unwrap_or_default();
    let is_device_name = word.starts_with("tty") || word.starts_with("cu.");
    let is_com_port =
        word.to_ascii_uppercase().starts_with("COM") && word[3..].parse::<u8>().is_ok();
    Some(match word {
        _ if extension.eq_ignore_ascii_case("wav") => format!("a recording is written wav:{word}"),
        _ if path.is_file() || extension == "txt" || word.contains(' ') || !word.is_ascii() => {
            "the line comes first, as in `telex send tcp://127.0.0.1:5050 letter.txt`; a message goes after --text".into()
        }
        _ if word.contains(['/', '\\']) || is_com_port && cfg!(windows) => return None,
        _ if is_device_name => format!("give the whole path, /dev/{word}"),
        _ if is_com_port => "on this system a port has a name such as /dev/ttyUSB0".into(),
        _ if word.parse::<u32>().is_ok() => format!("an i-Telex number is written itelex:{word}"),
        _ if is_local(word) || word.contains('.') => {
            format!("a computer is written tcp://{word}:PORT, or itelex://{word} for i-Telex")
        }
        _ => "a line is a port, such as /dev/ttyUSB0 or COM3, or an address, such as tcp://127.0.0.1:5050".into(),
    })
}
