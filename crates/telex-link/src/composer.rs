//! Lays out outgoing text and encodes it, a syllable at a time, for the mode of the moment.

use std::collections::VecDeque;

use telex_text::{
    Converter, Encoding, Fold, Options, Output, ProblemKind, Script, Subject, ita2::Figures,
    syllables,
};

use crate::{
    Config, Direction, Event, Mode,
    carriage::to_byte,
    event::Events,
    paper::{encoding, pictured},
};

/// The most text, in bytes, that is looked at to find the end of a word or syllable.
const LOOKAHEAD: usize = 1024;
const TAB_STOP: usize = 8;
/// Gurmukhi's addak doubles the consonant after it, and its tippi doubles a nasal.
const TIPPI: char = '\u{A70}';
const ADDAK: char = '\u{A71}';

/// A run of capitals, figures and spaces is its own ITA2, and goes round the encoder.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Bypass {
    /// The last piece may change the next, as a fraction parts itself from a figure after it.
    Closed,
    Open,
    /// The encoder has yet to see this, the last of the run, which may change the piece after it.
    Taken(u8),
}

#[derive(Debug)]
pub(crate) struct Composer {
    figures: Figures,
    columns: Option<usize>,
    local_copy: bool,
    respells: bool,
    mode: Mode,
    script: Script,
    /// Made when the mode first has text to carry.
    encoder: Option<Converter>,
    bypass: Bypass,
    output: Output,
    /// Encoded, and not yet cut into codes.
    ready: VecDeque<u8>,
    pub(crate) column: usize,
    after_digit: bool,
    /// An answerback has left the peer's carriage in the middle of a line.
    pub(crate) needs_new_line: bool,
    pub(crate) wraps: bool,
    has_romanized: bool,
}

/// Whether `text` needs an 8-bit mode or romanization.
pub(crate) fn is_indic(text: &str) -> bool {
    text.chars().any(|c| !c.is_ascii() && Script::of(c).is_some())
}

impl Composer {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            figures: config.figures,
            columns: config.columns,
            local_copy: config.local_copy,
            respells: config.respell,
            mode: Mode::Ita2,
            script: Script::Devanagari,
            encoder: None,
            bypass: Bypass::Open,
            output: Output::default(),
            ready: VecDeque::new(),
            column: 0,
            after_digit: false,
            needs_new_line: false,
            wraps: true,
            has_romanized: false,
        }
    }

    /// Changes the code. Whatever the old one still holds must have been taken first.
    pub(crate) fn change_mode(&mut self, mode: Mode, script: Script) {
        (self.mode, self.script, self.encoder, self.has_romanized) = (mode, script, None, false);
        self.bypass = Bypass::Open;
    }

    pub(crate) const fn mode(&self) -> Mode {
        self.mode
    }

    pub(crate) fn pop(&mut self) -> Option<u8> {
        self.ready.pop_front()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.ready.is_empty()
    }

    pub(crate) fn discard(&mut self) {
        self.ready.clear();
    }

    /// Encodes the first piece of `text`, and returns its length.
    pub(crate) fn compose(&mut self, text: &str, events: &mut Events) -> usize {
        let window = &text[..text.floor_char_boundary(LOOKAHEAD)];
        let piece = self.first_piece(window);
        if std::mem::take(&mut self.needs_new_line) && self.columns.is_some() {
            self.new_line(events);
        }
        match piece {
            "\n" => self.new_line(events),
            " " if self.overflows(1, first_word(&window[1..])) => self.wrap(events),
            // ENQ would ask for an answerback, and receivers drop the other two.
            "\x05" | "\0" | "\x7F" => {
                let subject = Subject::Char(piece.as_bytes()[0].into());
                events.push(Event::Altered(
                    Direction::Sent,
                    subject,
                    ProblemKind::Approximated(Fold::Invisible),
                ));
            }
            "\t" if self.mode == Mode::Ita2 || self.columns.is_some() => {
                let spaces = " ".repeat(TAB_STOP - self.column % TAB_STOP);
                events.push(Event::Altered(
                    Direction::Sent,
                    Subject::Char('\t'),
                    ProblemKind::Approximated(Fold::Sign),
                ));
                if self.overflows(0, &spaces) {
                    self.new_line(events)
                } else {
                    self.encode(&spaces, events)
                }
            }
            _ => {
                // A fold may need a sign to part it from the number before it.
                let joint = if self.after_digit {
                    self.width(&format!("0{piece}")).saturating_sub(1 + self.width(piece))
                } else {
                    0
                };
                if self.overflows(joint, piece) {
                    self.wrap(events);
                }
                self.encode(piece, events);
            }
        }
        piece.len()
    }

    /// Whether `text` is a single piece, which the text after it might belong to.
    pub(crate) fn is_last_piece(&self, text: &str) -> bool {
        text.len() < LOOKAHEAD && is_indic(text) && self.first_piece(text).len() == text.len()
    }

    /// Whether the codes for the end of `piece` depend on the next key.
    pub(crate) fn is_unfinished(&self, piece: &str) -> bool {
        piece.chars().next_back().is_some_and(|last| match self.mode {
            Mode::Iscii => last == ADDAK,
            Mode::Isscii83 => awaits_consonant(last),
            _ => awaits_consonant(last) || has_inherent_vowel(last),
        })
    }

    /// A syllable, or a whole word where it is romanized, since some rules look at its end.
    fn first_piece<'a>(&self, text: &'a str) -> &'a str {
        if let [0..0x80] | [b'\n' | b' '..0x80, 0..0x80, ..] = text.as_bytes() {
            return &text[..1];
        }
        let syllable = first_cluster(text);
        if self.mode != Mode::Ita2 || !is_indic(syllable) {
            return syllable;
        }
        let word = first_word(text);
        if self.columns.is_some_and(|columns| self.width(word) > columns) { syllable } else { word }
    }

    /// Whether `text`, after `gap` columns, would pass the margin when a new line would help.
    pub(crate) fn overflows(&self, gap: usize, text: &str) -> bool {
        self.columns.filter(|_| self.wraps).is_some_and(|columns| {
            self.column > 0 && self.column + gap + self.width(text) > columns
        })
    }

    /// The columns that `text` takes. In the 8-bit modes a character counts as one, which is never
    /// too few.
    fn width(&self, text: &str) -> usize {
        match self.mode {
            Mode::Ita2 if !text.bytes().all(|byte| byte.is_ascii_alphanumeric()) => {
                self.new_encoder().convert(text).text().chars().count()
            }
            _ => text.chars().count(),
        }
    }

    fn new_encoder(&self) -> Converter {
        let mut options = Options::in_script(self.script);
        (options.figures, options.no_respell) = (self.figures, !self.respells);
        Converter::new(Encoding::Utf8, encoding(self.mode), &options)
            .expect("only ISCII's scripts are agreed")
    }

    fn wrap(&mut self, events: &mut Events) {
        events.push(Event::Wrapped);
        self.new_line(events);
    }

    fn new_line(&mut self, events: &mut Events) {
        self.encode("\r\n", events);
        self.column = 0;
    }

    fn convert(&mut self, piece: &[u8]) {
        let is_plain = |byte: &u8| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b' ' | b'\r' | b'\n');
        let plain_end =
            piece.last().filter(|_| self.mode == Mode::Ita2 && piece.iter().all(is_plain));
        if let (Some(&last), Bypass::Open | Bypass::Taken(_)) = (plain_end, self.bypass) {
            self.bypass = Bypass::Taken(last);
            return self.output.bytes.extend_from_slice(piece);
        }
        if self.encoder.is_none() {
            self.encoder = Some(self.new_encoder());
        }
        let Some(encoder) = &mut self.encoder else { return };
        if let Bypass::Taken(last) = self.bypass {
            encoder.push(&[last], &mut self.output);
            encoder.flush(&mut self.output);
            self.output.clear();
        }
        encoder.push(piece, &mut self.output);
        encoder.flush(&mut self.output);
        self.bypass = if plain_end.is_some() { Bypass::Open } else { Bypass::Closed };
    }

    fn encode(&mut self, piece: &str, events: &mut Events) {
        let ita2 = self.mode == Mode::Ita2;
        if ita2 && is_indic(piece) && !std::mem::replace(&mut self.has_romanized, true) {
            events.push(Event::Romanized);
        }
        self.convert(piece.as_bytes());
        if self.local_copy {
            let printed = if ita2 { self.output.text() } else { piece.into() };
            let visible = printed.chars().filter(|c| !matches!(c, '\r' | '\x07'));
            events.push(Event::Typed(visible.map(pictured).collect()));
        }
        if ita2 && !self.output.bytes.is_ascii() {
            self.output.bytes = self.output.text().chars().map(to_byte).collect();
        }
        let printed = self.output.bytes.iter().filter(|byte| !byte.is_ascii_control());
        self.column += if ita2 { printed.count() } else { piece.chars().count() };
        self.after_digit =
            self.columns.is_some() && self.output.bytes.last().is_some_and(u8::is_ascii_digit);
        self.output.bytes.iter().for_each(|&byte| self.ready.push_back(byte));
        for problem in &self.output.problems {
            events.push(Event::Altered(Direction::Sent, problem.subject, problem.kind));
        }
        self.output.clear();
    }
}

/// The first syllable, with those that a halant or an addak at its end ties to it.
fn first_cluster(text: &str) -> &str {
    let mut syllables = syllables(text);
    let mut length = syllables.next().map_or(0, str::len);
    while text[..length].ends_with(awaits_consonant)
        && let Some(syllable) = syllables.next().filter(|syllable| is_indic(syllable))
    {
        length += syllable.len();
    }
    &text[..length]
}

/// The place of `c` in its script's block. ISCII's scripts are all laid out alike.
fn offset(c: char) -> Option<u32> {
    Script::of(c).filter(|script| Script::ISCII.contains(script)).map(|_| u32::from(c) & 0x7F)
}

fn awaits_consonant(c: char) -> bool {
    matches!(c, ADDAK | TIPPI) || offset(c) == Some(0x4D)
}

/// Whether `c` is a consonant or its nukta.
fn has_inherent_vowel(c: char) -> bool {
    matches!(offset(c), Some(0x15..=0x39 | 0x3C | 0x58..=0x5F))
}

fn first_word(text: &str) -> &str {
    text.split(|c: char| c == ' ' || c.is_control()).next().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Typed text that waits for its next key must not grow past what is ever looked at.
    #[test]
    fn a_word_that_fills_the_lookahead_does_not_wait_for_more() {
        let (composer, word) = (Composer::new(&Config::default()), "क".repeat(LOOKAHEAD / 3));
        assert!(composer.is_last_piece(&word));
        assert!(!composer.is_last_piece(&(word + "A")));
    }

    #[test]
    fn capitals_that_go_round_the_encoder_still_part_a_fold_from_a_figure() {
        for text in ["PAY 15½", "½25 AND 12²", "AB 12.½ 3", "25। 30", "12 ½A1"] {
            let (mut composer, mut done) = (Composer::new(&Config::default()), 0);
            while done < text.len() {
                done += composer.compose(&text[done..], &mut Events::default());
            }
            let sent: Vec<_> = std::iter::from_fn(|| composer.pop()).collect();
            assert_eq!(sent, composer.new_encoder().convert(text).bytes, "{text}");
        }
    }
}
