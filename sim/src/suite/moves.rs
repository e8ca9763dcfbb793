//! The states that a machine can be in, and the inputs that it can be given there.

use std::fmt;

use telex_link::{Mode, Sequence};
use telex_text::{
    Script,
    ita2::{FIGS, Figures, LTRS, NULL},
};

use super::{
    hearing::Spotted,
    misses::{change_back, holds, may_confirm},
    text::Text,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    Ita2,
    /// It has sent a request or an identification, and its 2 s are running.
    Waiting(Wait),
    Active(Mode, Script),
    /// It has answered our change-back with WRU.
    Asking(Mode),
    /// It has sent its change-back.
    Left,
    Cleared,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Wait {
    pub(super) mode: Mode,
    pub(super) sent: Spotted,
    /// How many requests it has made. With none, it waits for a confirmation.
    pub(super) requests: u8,
    /// It began as the responder, so any requests are those of H-2.6.
    pub(super) is_responder: bool,
    /// It has had a wrong reply, and may give up before its time.
    pub(super) is_disturbed: bool,
}

/// One input. Letters are spelled as for [`ita2`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Move {
    Wru,
    /// WRU, as these codes.
    Ask(&'static str),
    /// A long silence.
    Idle,
    /// One so long that a machine may end the call or the mode, but must say so.
    Abandon,
    /// From here on, the other 8-bit mode is the one to ask for.
    Switch,
    /// Our request, after these letters.
    Request(&'static str),
    /// Letters that are no request, or no identification. If they end a line, they must print.
    Letters(&'static str),
    /// Part of an identification, with no LTRS before it.
    RunOn(&'static str),
    /// A reply, when nothing was asked.
    Stray(Sequence),
    /// The operator chooses the default script.
    Choose(Script),
    /// The operator asks for the mode.
    Begin,
    /// The operator types, and at once asks for the mode.
    TypeAndBegin,
    /// Our next request or change-back is typed by hand, with a pause after each character.
    ByHand,
    /// Our identification, after these letters.
    Identify(&'static str),
    /// DDDD, whatever was asked for.
    OfferLess,
    /// The whole of H-4.4's way into ISSCII-83, with the machine at whichever end it can be.
    Fallback,
    /// OK, or in ISCII these letters.
    Confirm(&'static str),
    /// The script's mnemonic, with another letter in one place.
    Name(Script, Option<(usize, u8)>),
    /// A mnemonic that has lost the code at this place.
    Cut(usize),
    /// Bytes that are no confirmation, or no change-back.
    Bytes(&'static [u8]),
    /// Such bytes, with no line end after them.
    Trail(&'static [u8]),
    /// The first or the second half of a byte, alone.
    Half(usize),
    /// Silence, until the timer runs out.
    Lapse,
    /// Silence, until the machine stops asking.
    GiveUp,
    /// The shortest silence after which a responder must be back in ITA2.
    Expire,
    Send(Text),
    /// Text with no line end.
    Unended(Text),
    /// Text with halves out of turn in it.
    Damaged(Damage),
    /// The operator types.
    Type(Text),
    /// Our change-back, after these bytes.
    ChangeBack(&'static [u8]),
    /// The operator changes back.
    Leave,
    /// The operator types a word, and at once changes back.
    TypeAndLeave,
    Answer(Answerback),
}

/// Halves of a byte: 0 for the first, and 1 for the second.
pub(super) type Damage = &'static [usize];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Answerback {
    Whole,
    /// The same, without the LTRS that fill it out.
    Unfilled,
    /// One of another form.
    Other(&'static str),
    /// It starts after a second.
    Slow,
    Missing,
    /// Only nulls and shifts come.
    Blank,
}

impl Move {
    /// Whether the standard says what must come of this in `state`, with `mode` the one to ask for.
    pub(super) fn applies(self, state: State, mode: Mode) -> bool {
        use {Move::*, State::*};
        match (self, state) {
            // With these before it, HHHH would be complete too soon, or be ZHHH.
            (Request(lead), Ita2) => mode == Mode::Iscii || !lead.ends_with(['H', 'Z']),
            (Wru, Ita2 | Left)
            | (Ask(_) | TypeAndBegin, Ita2)
            | (ByHand, _)
            | (Idle | Abandon, Ita2 | Active(..)) => true,
            (Switch | Stray(_) | Choose(_) | Begin | Fallback, Ita2) => true,
            (Letters(_), Ita2) | (Lapse | GiveUp | Expire, Waiting(_)) => true,
            (Letters(letters), Waiting(wait)) if wait.requests == 0 => {
                !wait.is_disturbed && matches!(letters, "OK" | "TTT")
            }
            (Letters(letters), Waiting(wait)) => {
                !wait.is_disturbed
                    && !letters.contains('H')
                    && (wait.mode == Mode::Isscii83 || !letters.contains("IIII"))
            }
            (Identify(lead), Waiting(wait))
                if lead.ends_with(if wait.mode == Mode::Iscii { 'I' } else { 'D' }) =>
            {
                false
            }
            (Identify(_) | RunOn(_) | OfferLess, Waiting(wait)) => {
                wait.requests > 0 && !wait.is_disturbed
            }
            (Confirm(_) | Name(..) | Cut(_) | Half(_), Waiting(wait)) => {
                wait.requests == 0 && !wait.is_disturbed
            }
            (Bytes(bytes), Waiting(wait)) => {
                wait.requests == 0
                    && !wait.is_disturbed
                    // More would not end within its 2 s.
                    && bytes.len() <= 3
                    && !may_confirm(bytes, wait.mode)
                    && !holds(bytes, change_back(wait.mode))
            }
            (Bytes(bytes) | Trail(bytes), Active(mode, _)) => !holds(bytes, change_back(mode)),
            (ChangeBack(lead), Active(mode, _)) => {
                mode == Mode::Iscii || lead.last() != Some(&0xA5)
            }
            (Leave | TypeAndLeave | Half(_) | Damaged(_), Active(..)) | (Answer(_), Asking(_)) => {
                true
            }
            (Send(text) | Unended(text) | Type(text), Ita2) => {
                text.exists_in(Mode::Ita2, Script::Devanagari)
            }
            (Send(text) | Unended(text) | Type(text), Active(mode, script)) => {
                text.exists_in(mode, script)
            }
            _ => false,
        }
    }

    /// Whether it leaves nothing unfinished, so that any move that applies may follow it.
    pub(super) fn stands_alone(self) -> bool {
        use {Answerback::*, Move::*};
        match self {
            Letters(letters) => letters.ends_with([' ', '\n']),
            Abandon | Trail(_) | Half(_) | ByHand | Unended(_) | Type(Text::Opening(_)) => false,
            Answer(kind) => !matches!(kind, Missing | Blank),
            _ => true,
        }
    }
}

/// The codes of `letters`, in which `<` is LTRS, `>` is FIGS and `_` is a null.
pub(super) fn ita2(letters: &str) -> Vec<u8> {
    let code = |letter| match letter {
        '<' => Some(LTRS),
        '>' => Some(FIGS),
        '_' => Some(NULL),
        _ => Figures::default().code(letter).map(|(code, _)| code),
    };
    letters.chars().filter_map(code).collect()
}

/// Such letters, for a report.
fn named(letters: &str) -> String {
    let names = [("\r\n", " CR LF "), ("<", " LTRS "), (">", " FIGS "), ("_", " null ")];
    let letters = letters.trim().to_owned();
    let named = names.iter().fold(letters, |letters, (sign, name)| letters.replace(sign, name));
    named.split_whitespace().collect::<Vec<_>>().join(" ")
}

pub(super) fn hex(codes: impl IntoIterator<Item = u8>) -> String {
    codes.into_iter().map(|code| format!("{code:02X}")).collect::<Vec<_>>().join(" ")
}

/// Bytes as letters if they are, and otherwise in hex.
pub(super) fn spelled(bytes: &[u8]) -> String {
    match bytes.iter().all(u8::is_ascii_graphic) {
        true => String::from_utf8_lossy(bytes).into(),
        false => hex(bytes.iter().copied()),
    }
}

/// As a step of a random walk.
impl fmt::Display for Move {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Wru | Self::Ask(_) => f.write_str("WRU"),
            Self::Idle | Self::Abandon => f.write_str("a long silence"),
            Self::Switch => f.write_str("the other mode"),
            Self::Request(_) => f.write_str("our request"),
            Self::Letters(letters) | Self::RunOn(letters) => {
                write!(f, "the letters {}", named(letters))
            }
            Self::Stray(sequence) => write!(f, "a stray {sequence}"),
            Self::Choose(script) => write!(f, "its operator chooses {script}"),
            Self::TypeAndBegin => f.write_str("its text and request"),
            Self::TypeAndLeave => f.write_str("its text and change-back"),
            Self::ByHand => f.write_str("a slow typist"),
            Self::Begin => f.write_str("its request"),
            Self::Identify(_) => f.write_str("our identification"),
            Self::OfferLess => f.write_str("DDDD"),
            Self::Confirm(_) | Self::Name(..) | Self::Cut(_) => f.write_str("our confirmation"),
            Self::Fallback => f.write_str("ZHHH, DDDD and OK"),
            Self::Half(_) | Self::Damaged(_) => f.write_str("a half out of turn"),
            Self::Bytes(bytes) | Self::Trail(bytes) => write!(f, "the bytes {}", spelled(bytes)),
            Self::Lapse | Self::Expire => f.write_str("a timeout"),
            Self::GiveUp => f.write_str("no reply at all"),
            Self::Send(_) | Self::Unended(_) => f.write_str("our text"),
            Self::Type(_) => f.write_str("its text"),
            Self::ChangeBack(_) => f.write_str("our change-back"),
            Self::Leave => f.write_str("its change-back"),
            Self::Answer(Answerback::Missing | Answerback::Blank) => f.write_str("no answerback"),
            Self::Answer(_) => f.write_str("our answerback"),
        }
    }
}
