//! Reads the codes in a log as sequences and text, as an eavesdropper would.

use std::{fmt, time::Duration};

use telex_link::{Framed, Framer, Framing, Instant, Mode, Sequence, Span};
use telex_text::{
    Converter, Encoding, Options, Output, Script,
    ita2::{CR, Case, FIGS, Figures, LF, LTRS},
};

use crate::{Entry, Fault, Happening, Log, Side, scenario::quoted};

const ANSWERBACK_LENGTH: usize = 20;
/// Text is cut into segments of this many codes, at the next space or not much later.
const TEXT_LENGTH: usize = 24;
/// A pause this long starts a new segment.
const PAUSE: Duration = Duration::from_millis(500);

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Meaning {
    Sequence(Sequence),
    Answerback(String),
    /// What it prints, and how many characters of it are not good text.
    Text(String, usize),
}

/// A run of codes from one side that mean one thing.
#[derive(Debug, Clone)]
pub(crate) struct Segment {
    pub(crate) side: Side,
    pub(crate) mode: Mode,
    /// Each with its start.
    pub(crate) codes: Vec<(Instant, u8)>,
    pub(crate) start: Instant,
    pub(crate) end: Instant,
    pub(crate) meaning: Meaning,
}

impl Segment {
    pub(crate) fn hex(&self) -> String {
        self.codes.iter().map(|(_, code)| format!("{code:02X}")).collect::<Vec<_>>().join(" ")
    }
}

impl fmt::Display for Meaning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sequence(sequence @ Sequence::Mnemonic(script)) => {
                write!(f, "{sequence} ({script})")
            }
            Self::Sequence(sequence @ Sequence::ChangeBack(_)) => {
                write!(f, "{sequence} (change-back)")
            }
            Self::Sequence(sequence) => write!(f, "{sequence}"),
            Self::Answerback(identity) => write!(f, "answerback {}", quoted(identity)),
            Self::Text(text, _) if text.is_empty() => f.write_str("shifts"),
            Self::Text(text, _) => f.write_str(&quoted(text)),
        }
    }
}

/// Follows one direction's mode from its codes alone.
struct Reader {
    sequences: Vec<(Sequence, Vec<u8>)>,
    mode: Mode,
    /// A request has gone out, so a confirmation may follow.
    requested: bool,
    framer: Framer,
    framing: Framing,
}

impl Reader {
    /// The sequence or answerback that `codes` start with, and its length.
    fn recognise(&self, codes: &[u8]) -> Option<(Option<Sequence>, usize)> {
        let mid_byte = self.mode != Mode::Ita2 && self.framer.is_mid_byte();
        let possible = |sequence| match sequence {
            Sequence::Request(_) => true,
            Sequence::Identification(_) => !mid_byte,
            Sequence::Ok | Sequence::Mnemonic(_) => self.requested,
            Sequence::ChangeBack(mode) => mode == self.mode && !mid_byte,
            // Under one layout WRU is also a letter, so there the pause after it has to tell.
            _ => {
                !mid_byte
                    && (self.mode == Mode::Ita2
                        || self.framing != Framing::HighB5One
                        || codes.len() == 2)
            }
        };
        let found = self
            .sequences
            .iter()
            .find(|(sequence, spelled)| codes.starts_with(spelled) && possible(*sequence));
        let answerback = match codes.get(..ANSWERBACK_LENGTH) {
            Some([LTRS, CR, LF, identity @ .., LTRS]) => {
                !mid_byte && identity[0] != CR && !identity.contains(&LF)
            }
            _ => false,
        };
        found
            .map(|(sequence, spelled)| (Some(*sequence), spelled.len()))
            .or(answerback.then_some((None, ANSWERBACK_LENGTH)))
    }

    /// The length of the signals that `codes` start with, among the 8-bit parts of a message.
    fn signals(&self, codes: &[u8]) -> Option<usize> {
        let run = || codes.iter().take_while(|code| matches!(**code, LTRS | FIGS)).count();
        let is_signal = self.mode != Mode::Ita2 && codes.starts_with(&[FIGS, LTRS, FIGS]);
        // Four shifts start a part, whose first half byte may look like a fifth.
        is_signal.then(run).map(|run| if run == 5 { 4 } else { run })
    }

    fn follow(&mut self, sequence: Option<Sequence>) {
        self.requested = matches!(sequence, Some(Sequence::Request(_)));
        self.framer = Framer::new(self.framing);
        self.mode = match sequence {
            Some(Sequence::Identification(mode)) => mode,
            Some(Sequence::Ok) => Mode::Isscii83,
            Some(Sequence::Mnemonic(_)) => Mode::Iscii,
            _ => Mode::Ita2,
        };
    }

    /// Takes the text that `codes` start with, and returns its length.
    fn text(&mut self, codes: &[u8]) -> usize {
        for (index, &code) in codes.iter().enumerate() {
            let rest = &codes[index..];
            if index > 0 && (self.recognise(rest).is_some() || self.signals(rest).is_some()) {
                return index;
            }
            let byte = self.framer.push(code);
            let ends_word = match self.mode {
                Mode::Ita2 => matches!(code, telex_text::ita2::SPACE | LF),
                _ => matches!(byte, Some(Framed::Byte(b' ' | b'\n'))),
            };
            if (index >= TEXT_LENGTH / 2 && ends_word)
                || (index >= 2 * TEXT_LENGTH && byte.is_some())
                || index > 3 * TEXT_LENGTH
            {
                return index + 1;
            }
        }
        codes.len()
    }
}

impl Log {
    /// Both directions as segments, in order of their start.
    pub(crate) fn segments(&self, framing: Option<Framing>) -> Vec<Segment> {
        let framings = Side::BOTH.map(|side| framing.unwrap_or(self.configs[side].framing));
        let mut segments: Vec<_> =
            Side::BOTH.into_iter().flat_map(|side| self.cut(side, framings[side])).collect();
        segments.sort_by_key(|segment| segment.start);
        let (mut script, mut cases) = (self.script, [Case::Letters; 2]);
        // An ATR holds from one segment of text to the next.
        let mut decoders: [Option<Converter>; 2] = [None, None];
        for segment in &mut segments {
            let decoder = &mut decoders[segment.side];
            decoder.take_if(|_| !matches!(segment.meaning, Meaning::Text(..)));
            let codes = segment.codes.iter().map(|&(_, code)| code);
            let mut ita2 = || {
                read_ita2(
                    codes.clone(),
                    self.configs[segment.side].figures,
                    &mut cases[segment.side],
                )
            };
            match &mut segment.meaning {
                Meaning::Sequence(Sequence::Mnemonic(agreed)) => script = *agreed,
                Meaning::Sequence(_) => _ = ita2(),
                Meaning::Answerback(identity) => *identity = ita2().trim().into(),
                Meaning::Text(text, _) if segment.mode == Mode::Ita2 => *text = ita2(),
                Meaning::Text(text, flaws) => {
                    let decoder = decoder.get_or_insert_with(|| decoder_for(segment.mode, script));
                    (*text, *flaws) = read_bytes(codes, framings[segment.side], decoder);
                }
            }
        }
        segments
    }

    fn cut(&self, side: Side, framing: Framing) -> Vec<Segment> {
        let code_time = self.configs[side].code_time();
        let spelled = |sequence: Sequence| (sequence, sequence.codes(framing));
        // A machine need not lead its sequences with LTRS.
        let bare = |(sequence, codes): (Sequence, Vec<u8>)| {
            (codes.len() == 5).then(|| (sequence, codes[1..].into()))
        };
        let sequences = Sequence::all()
            .map(spelled)
            .chain(Sequence::all().map(spelled).filter_map(bare))
            .collect();
        let mut reader = Reader {
            sequences,
            mode: self.modes[side],
            requested: false,
            framer: Framer::new(framing),
            framing,
        };
        let sent: Vec<_> = self.sent(side).collect();
        let mut segments = Vec::new();
        for mut burst in
            sent.chunk_by(|&(before, _), &(after, _)| after - before < code_time + PAUSE)
        {
            let all: Vec<u8> = burst.iter().map(|&(_, code)| code).collect();
            while let Some(&(start, _)) = burst.first() {
                let codes = &all[all.len() - burst.len()..];
                let signals = reader.signals(codes);
                let mode = if signals.is_some() { Mode::Ita2 } else { reader.mode };
                let (meaning, length) = match reader.recognise(codes) {
                    Some((sequence, length)) => {
                        reader.follow(sequence);
                        (
                            sequence.map_or(Meaning::Answerback(String::new()), Meaning::Sequence),
                            length,
                        )
                    }
                    None => {
                        let length = signals.unwrap_or_else(|| reader.text(codes));
                        (Meaning::Text(String::new(), 0), length)
                    }
                };
                let end = burst[length - 1].0 + code_time;
                segments.push(Segment {
                    side,
                    mode,
                    codes: burst[..length].into(),
                    start,
                    end,
                    meaning,
                });
                burst = &burst[length..];
            }
        }
        segments
    }

    /// Each fault that struck a segment, with the index of its code.
    pub(crate) fn strikes(&self, segment: &Segment) -> Vec<(usize, Fault)> {
        let from = self.entries.partition_point(|entry| entry.at < segment.start);
        let nearby = self.entries[from..].iter().take_while(|entry| {
            self.has_damage && entry.at < segment.end + Duration::from_secs(60)
        });
        let strike = |entry: &Entry| match entry.what {
            Happening::Struck(started, fault) if entry.side == segment.side => {
                Some((segment.codes.iter().position(|&(start, _)| start == started)?, fault))
            }
            _ => None,
        };
        nearby.filter_map(strike).collect()
    }

    /// What the faults did to a segment, in a word.
    pub(crate) fn damage(&self, segment: &Segment) -> Option<&'static str> {
        let faults: Vec<_> = self.strikes(segment).into_iter().map(|(_, fault)| fault).collect();
        match faults.iter().filter(|&&fault| fault == Fault::Lose).count() {
            _ if faults.is_empty() => None,
            lost if lost >= segment.codes.len() => Some("lost"),
            _ if faults.iter().all(|fault| matches!(fault, Fault::Delay(_))) => Some("delayed"),
            _ => Some("damaged"),
        }
    }

    /// The call, annotated, one line for each sequence, piece of text or event.
    pub fn transcript(&self) -> Vec<String> {
        let mut rows = Vec::new();
        for entry in &self.entries {
            let what = match (&entry.what, entry.event()) {
                (_, Some(("text" | "other", _))) => continue,
                (_, Some((name, detail))) => {
                    format!("shows  {name} {}", quoted(&detail).trim_matches('"'))
                }
                (Happening::Did(command), _) => {
                    format!("does   {}", crate::scenario::command_text(command))
                }
                (Happening::Fault(fault), _) => format!("line   {fault}"),
                _ => continue,
            };
            rows.push((entry.at, entry.side, what));
        }
        for segment in self.segments(None) {
            let damage =
                self.damage(&segment).map(|damage| format!(", {damage}")).unwrap_or_default();
            rows.push((
                segment.start,
                segment.side,
                format!("sends  {}{damage}  [{}]", segment.meaning, segment.hex()),
            ));
        }
        rows.sort_by_key(|&(at, ..)| at);
        let line = |(at, side, what): (Instant, Side, String)| {
            format!(
                "{:>9.3}s  {} {}",
                at.elapsed().as_secs_f64(),
                self.names[side],
                what.trim_end()
            )
        };
        rows.into_iter().map(line).collect()
    }

    /// The start of the segment that has only `count` others after it, if there are that many.
    pub fn start_of_last(&self, count: usize) -> Option<Instant> {
        self.segments(None).iter().nth_back(count).map(|segment| segment.start)
    }
}

pub(crate) fn seconds(time: Duration) -> String {
    Span(Duration::from_millis((time.as_micros() as u64 + 500) / 1000)).to_string()
}

fn read_ita2(codes: impl Iterator<Item = u8>, figures: Figures, case: &mut Case) -> String {
    let read = |code| {
        *case = Case::selected_by(code).unwrap_or(*case);
        figures.char(code, *case)
    };
    codes.filter_map(read).collect::<String>().replace("\r\n", "\n")
}

fn decoder_for(mode: Mode, script: Script) -> Converter {
    let (encoding, script) = match mode {
        Mode::Iscii if Script::ISCII.contains(&script) => (Encoding::Iscii, script),
        Mode::Iscii => (Encoding::Iscii, Script::Devanagari),
        _ => (Encoding::Isscii83, Script::Devanagari),
    };
    Converter::new(encoding, Encoding::Utf8, &Options::in_script(script))
        .expect("ISCII has the script")
}

fn read_bytes(
    codes: impl Iterator<Item = u8>,
    framing: Framing,
    decoder: &mut Converter,
) -> (String, usize) {
    let mut framer = Framer::new(framing);
    // 80 is a byte that neither code assigns.
    let byte = |framed| if let Framed::Byte(byte) = framed { byte } else { 0x80 };
    let bytes: Vec<u8> =
        codes.filter_map(|code| framer.push(code)).map(byte).filter(|&byte| byte != 0x7F).collect();
    let mut output = Output::default();
    decoder.push(&bytes, &mut output);
    decoder.flush(&mut output);
    let text = output.text().replace("\r\n", "\n");
    let is_flaw = |c: char| {
        c == char::REPLACEMENT_CHARACTER || (c.is_control() && !"\0\n\r\t\x05\x07".contains(c))
    };
    let flaws = text.chars().filter(|&c| is_flaw(c)).count();
    (text, flaws)
}
