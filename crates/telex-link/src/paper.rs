//! Turns received characters into text that is safe to show.

use telex_text::{Converter, Encoding, Options, Output, ProblemKind, Script, Style, Subject};

use crate::{
    Direction, Event, Mode,
    attributes::Attributes,
    carriage::from_byte,
    event::Events,
    receiver::Item,
    sequence::{BEL, DEL, FINAL_HALANT},
    verification::Digest,
};

const CANDRABINDU: u8 = 0xA1;

#[derive(Debug, Default)]
pub(crate) struct Paper {
    mode: Mode,
    script: Script,
    /// Made when an 8-bit mode first has text to print.
    decoder: Option<Converter>,
    output: Output,
    style: Style,
    pub(crate) overstrikes: bool,
    /// It is kept only for its digest, and prints nothing.
    is_proof: bool,
    mid_line: bool,
    /// A carriage return has not yet met its line feed.
    returned: bool,
    /// The next line end closes our own answerback, which is not on this paper.
    pub(crate) after_own_answerback: bool,
    /// The last two bytes of an 8-bit mode.
    last_bytes: [u8; 2],
    attributes: Attributes,
    /// Of every character decoded, before the carriage has had its say.
    pub(crate) digest: Digest,
}

pub(crate) const fn encoding(mode: Mode) -> Encoding {
    match mode {
        Mode::Ita2 => Encoding::Iso15919Ita2,
        Mode::Isscii83 => Encoding::Isscii83,
        Mode::Iscii => Encoding::Iscii,
    }
}

impl Paper {
    /// For a sender to work out the digest of its peer's paper.
    pub(crate) fn proof() -> Self {
        Self { is_proof: true, ..Self::default() }
    }

    pub(crate) const fn mode(&self) -> Mode {
        self.mode
    }

    pub(crate) fn change_mode(&mut self, mode: Mode, script: Script, events: &mut Events) {
        self.decode(events, Converter::finish);
        (self.mode, self.script, self.decoder) = (mode, script, None);
        (self.style, self.last_bytes, self.attributes) = Default::default();
    }

    /// Ends the ATR codes in force, as the line end in an answerback does.
    pub(crate) fn reset_attributes(&mut self, events: &mut Events) {
        if !self.attributes.is_default() {
            self.change_mode(self.mode, self.script, events);
        }
    }

    /// Ends the line, and starts a new digest.
    pub(crate) fn start_afresh(&mut self, events: &mut Events) {
        if self.mid_line {
            self.strike('\n', events);
        }
        self.digest = Digest::default();
    }

    pub(crate) fn print(&mut self, item: Item, events: &mut Events) {
        let event = match item {
            // The bell may ring in the middle of a syllable, and is no part of it.
            Item::Byte(BEL) => {
                self.flush(events);
                return self.decoded(BEL.into(), events);
            }
            Item::Byte(byte) => {
                self.last_bytes = [self.last_bytes[1], byte];
                if self.mode == Mode::Iscii {
                    self.attributes.follow(byte);
                }
                if self.decoder.is_none() {
                    self.decoder = self.new_decoder();
                }
                return self.decode(events, |decoder, output| decoder.push(&[byte], output));
            }
            Item::Char(byte) => return self.decoded(from_byte(byte), events),
            // Ours: the typist paused there, and the halant did not mean to stop a conjunct.
            Item::Fill(DEL)
                if self.mode == Mode::Isscii83 && self.last_bytes[1] == FINAL_HALANT =>
            {
                return self.flush(events);
            }
            Item::Fill(_) => return,
            Item::National(code) => {
                Event::Altered(Direction::Received, Subject::Byte(code), ProblemKind::Unmappable)
            }
            Item::Damaged => Event::FramingError,
        };
        self.decode(events, Converter::finish);
        self.decoded(char::REPLACEMENT_CHARACTER, events);
        events.push(event);
    }

    fn new_decoder(&self) -> Option<Converter> {
        let mut options = Options::in_script(self.script);
        options.keep_styles = true;
        Converter::new(encoding(self.mode), Encoding::Utf8, &options).ok()
    }

    /// Prints what no later key can change. Returns whether a syllable is left that should be
    /// [flushed](Self::flush) if none comes.
    pub(crate) fn pause(&mut self, events: &mut Events) -> bool {
        let mut holds = false;
        self.decode(events, |decoder, output| holds = decoder.pause(output));
        // A candrabindu with no letter to sit on can only be the first half of ॐ.
        holds && !matches!(self.last_bytes, [0..0x80, CANDRABINDU])
    }

    /// Prints the syllable that the decoder holds.
    pub(crate) fn flush(&mut self, events: &mut Events) {
        self.decode(events, Converter::flush);
    }

    fn decode(&mut self, events: &mut Events, step: impl FnOnce(&mut Converter, &mut Output)) {
        let Some(decoder) = &mut self.decoder else { return };
        step(decoder, &mut self.output);
        let Output { bytes, problems, styles, .. } = &self.output;
        if !(bytes.is_empty() && problems.is_empty() && styles.is_empty()) {
            self.print_output(events);
        }
    }

    fn print_output(&mut self, events: &mut Events) {
        let mut output = std::mem::take(&mut self.output);
        self.digest.push(&output.bytes);
        let mut styles = output.styles.iter().peekable();
        for (index, c) in output.text().char_indices() {
            while let Some(&(_, style)) = styles.next_if(|&&(start, _)| start <= index) {
                self.style = style;
            }
            self.strike(c, events);
        }
        self.style = styles.last().map_or(self.style, |&(_, style)| style);
        for problem in &output.problems {
            events.push(Event::Altered(Direction::Received, problem.subject, problem.kind));
        }
        output.clear();
        self.output = output;
    }

    fn decoded(&mut self, c: char, events: &mut Events) {
        self.digest.push(c.encode_utf8(&mut [0; 4]).as_bytes());
        self.strike(c, events);
    }

    fn strike(&mut self, c: char, events: &mut Events) {
        match c {
            _ if self.is_proof => {}
            '\r' => self.returned = self.mid_line,
            '\n' => {
                if !std::mem::take(&mut self.after_own_answerback) || self.mid_line {
                    events.print('\n', self.style);
                }
                (self.mid_line, self.returned) = (false, false);
            }
            _ if c == char::from(BEL) => events.push(Event::Bell),
            _ => {
                // Where text cannot overprint, a carriage return on its own starts a new line.
                if self.returned && self.overstrikes {
                    self.returned = false;
                    events.print('\r', self.style);
                } else if self.returned {
                    self.strike('\n', events);
                }
                (self.mid_line, self.after_own_answerback) = (true, false);
                events.print(pictured(c), self.style);
            }
        }
    }
}

/// A control character as its picture, so that a peer's text stays text.
pub(crate) fn pictured(c: char) -> char {
    match c {
        '\t' | '\n' => c,
        '\0'..' ' => char::from_u32(0x2400 + u32::from(c)).unwrap_or(char::REPLACEMENT_CHARACTER),
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}
