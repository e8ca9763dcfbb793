//! Reads what a step does or expects.

use telex_link::{
    ClearReason, Command, Config, Indicator, Message, Mode, Sequence, ServiceSignal, Span,
};
use telex_text::{Script, UnknownName, ita2};

use super::{
    Declaration, ParseError, Piece, Verb,
    error::Parsed,
    words::{Word, Words},
};
use crate::{Fault, log::EVENT_NAMES};

pub(super) fn verb(words: &mut Words, station: &Declaration) -> Parsed<Verb> {
    let word = words.expect("does, sends, shows, has, prints or silent")?;
    let verb =
        word.one_of("verb", &["does", "sends", "shows", "has", "prints", "silent", "unchecked"])?;
    if station.scripted && verb != "sends" && verb != "silent" {
        return Err(
            word.error(format!("{} is played by the script, so it can only send", station.name))
        );
    } else if station.unchecked && !station.scripted && verb == "sends" {
        return Err(
            word.error(format!("{} is unchecked, so its codes cannot be expected", station.name))
        );
    }
    Ok(match verb {
        "does" => Verb::Does(command(words)?),
        "sends" => sending(words)?,
        "shows" => {
            let name =
                words.expect("an event, as in `indicator on`")?.one_of("event", &EVENT_NAMES)?;
            Verb::Shows(name, words.next().map(|detail| value(name, &detail)).transpose()?)
        }
        "has" => {
            let name = words
                .expect("mode, indicator, script or paper")?
                .one_of("state", &["mode", "indicator", "script", "paper"])?;
            Verb::Has(name, value(name, &words.expect("its value")?)?)
        }
        "prints" => {
            let text = words.quotation()?;
            if text.text.is_empty() {
                return Err(text.error("to check that nothing is printed, write `has paper \"\"`"));
            }
            Verb::Prints(value("paper", &text)?)
        }
        "unchecked" => Verb::Unchecked(words.expect("for how long")?.parse::<Span>()?.0),
        _ => Verb::Silent(words.expect("for how long")?.parse::<Span>()?.0),
    })
}

/// The value of an event or a state, spelled as the log spells it.
fn value(name: &str, word: &Word) -> Parsed<String> {
    Ok(match name {
        "mode" => word.parse::<Mode>()?.to_string(),
        "indicator" => word.parse::<Indicator>()?.to_string(),
        "script" => word.parse::<Script>()?.to_string(),
        "cleared" => word.parse::<ClearReason>()?.to_string(),
        "service" => word.parse::<ServiceSignal>()?.to_string(),
        "checked" => word.one_of("result", &["whole", "damaged"])?.into(),
        "outcome" => word
            .one_of("outcome", &["verified", "confirmed", "sent", "not-sent", "unconfirmed"])?
            .into(),
        _ => super::codes::normalized(&word.text),
    })
}

pub(super) fn command(words: &mut Words) -> Parsed<Command> {
    let names = [
        "enter", "leave", "type", "send", "wru", "here-is", "bell", "script", "toggle", "finish",
        "clear", "abandon",
    ];
    Ok(match words.expect("a command, as in `enter iscii`")?.one_of("command", &names)? {
        "enter" => Command::Enter(words.expect("a mode")?.parse()?),
        "leave" => Command::Enter(Mode::Ita2),
        "type" => Command::Text(words.quotation()?.text),
        "send" => {
            let text = words.quotation()?;
            let mut message = Message::new(&text.text).map_err(|error| text.error(error))?;
            while let Some(option) = words.next() {
                message = match option
                    .one_of("option", &["expect", "no-wru", "script", "verify", "retries"])?
                {
                    "expect" => message.expecting(&words.quotation()?.text),
                    "script" => message.in_script(words.expect("a script")?.parse()?),
                    "verify" => {
                        let retries = message.retries();
                        message.verified(retries)
                    }
                    "retries" => message.verified(words.expect("how many")?.number(0, 100)?),
                    _ => message.without_wru(),
                };
            }
            Command::Send(message)
        }
        "wru" => Command::Wru,
        "here-is" => Command::HereIs,
        "bell" => Command::Bell,
        "script" => Command::Script(words.expect("a script")?.parse()?),
        "toggle" => Command::Toggle(words.expect("a display attribute")?.parse()?),
        "finish" => Command::Finish,
        "abandon" => Command::Abandon,
        _ => Command::Clear,
    })
}

fn code(word: &Word) -> Parsed<u8> {
    word.code()
        .filter(|&code| code < 0x20)
        .ok_or_else(|| word.error("a code is two hex digits, 00 to 1F"))
}

pub(super) fn fault(words: &mut Words) -> Parsed<Fault> {
    let names = ["lose", "flip", "insert", "delay", "hold", "release", "cut", "heal", "noise"];
    Ok(match words.expect("a fault")?.one_of("fault", &names)? {
        "lose" => Fault::Lose,
        "flip" => Fault::Flip(words.expect("a bit, 0 to 4")?.number(0, 4)?),
        "insert" => Fault::Insert(code(&words.expect("a code")?)?),
        "delay" => Fault::Delay(words.expect("a time")?.parse::<Span>()?.0),
        "hold" => Fault::Hold,
        "release" => Fault::Release,
        "cut" => Fault::Cut,
        "heal" => Fault::Heal,
        _ => Fault::Noise(words.expect("a number of codes")?.number(1, 1000)?),
    })
}

/// What a word after `sends` is.
#[derive(Clone)]
enum Part {
    Piece(Piece),
    TextIn(Mode),
    Lost,
    Losing,
    Flipping,
    Delayed,
    Delaying,
    Inserting,
}

fn sending(words: &mut Words) -> Parsed<Verb> {
    let named = |name: &str, part| (name.to_owned(), part);
    let codes = [
        ("LTRS", ita2::LTRS),
        ("FIGS", ita2::FIGS),
        ("CR", ita2::CR),
        ("LF", ita2::LF),
        ("SP", ita2::SPACE),
    ];
    let vocabulary = || {
        (Sequence::all()
            .map(|sequence| (sequence.to_string(), Part::Piece(Piece::Sequence(sequence)))))
        .chain(codes.map(|(name, code)| named(name, Part::Piece(Piece::Code(code)))))
        .chain(Mode::ALL.iter().map(|&mode| named(mode.name(), Part::TextIn(mode))))
        .chain([
            named("answerback", Part::Piece(Piece::Answerback)),
            named("mnemonic", Part::Piece(Piece::Mnemonic)),
        ])
        .chain([
            named("lost", Part::Lost),
            named("losing", Part::Losing),
            named("flipping", Part::Flipping),
            named("delayed", Part::Delayed),
            named("delaying", Part::Delaying),
            named("inserting", Part::Inserting),
        ])
    };
    let (mut pieces, mut faults) = (Vec::new(), Vec::new());
    let first = words.expect("what is sent, such as HHHH, 1F or \"TEXT\"")?;
    let mut next = Some(first.clone());
    while let Some(word) = next {
        let mut position = || {
            Ok::<_, ParseError>(Some(
                words.expect("which code, from 1")?.number(1, usize::MAX)? - 1,
            ))
        };
        let part = match word.code() {
            _ if word.is_quoted => Part::Piece(text(Mode::Ita2, &word)?),
            Some(_) => Part::Piece(Piece::Code(code(&word)?)),
            None => UnknownName::find("sequence", &word.text, vocabulary())
                .map_err(|error| word.error(error))?,
        };
        match part {
            Part::Piece(piece) => pieces.push(piece),
            Part::TextIn(mode) => pieces.push(text(mode, &words.quotation()?)?),
            Part::Lost => faults.push((None, Fault::Lose)),
            Part::Losing => faults.push((position()?, Fault::Lose)),
            Part::Flipping => faults
                .push((position()?, Fault::Flip(words.expect("a bit, 0 to 4")?.number(0, 4)?))),
            Part::Inserting => {
                faults.push((position()?, Fault::Insert(code(&words.expect("a code")?)?)))
            }
            Part::Delaying => {
                faults.push((position()?, Fault::Delay(words.expect("a time")?.parse::<Span>()?.0)))
            }
            Part::Delayed => {
                faults.push((Some(0), Fault::Delay(words.expect("a time")?.parse::<Span>()?.0)))
            }
        }
        next = words.next();
    }
    if pieces.is_empty() {
        return Err(first.error("say what is sent before what happens to it"));
    }
    Ok(Verb::Sends(pieces, faults))
}

fn text(mode: Mode, word: &Word) -> Parsed<Piece> {
    match super::codes::encode(mode, &word.text, &Config::default())
        .problems
        .iter()
        .find(|problem| problem.fold().is_none())
    {
        Some(problem) => Err(word.error(format!(
            "{mode} has no {}; Indic text is written iscii \"…\" or isscii83 \"…\"",
            problem.subject
        ))),
        None if word.text.is_empty() => Err(word.error("there is nothing to send")),
        None => Ok(Piece::Text(mode, word.text.clone())),
    }
}
