//! An unattended message.

use std::{
    borrow::Cow,
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use telex_text::{Converter, Encoding, Options, Output, Problem, Script, ita2::Figures};

use crate::{Config, Failure, Mode, carriage::printable, composer::is_indic, paper::encoding};

/// A text that is known to be sendable, and how to deliver it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Message {
    pub(crate) text: Arc<str>,
    /// The main script, if an 8-bit mode is worth asking for.
    script: Option<Script>,
    /// ITA2's own table is known to have something for each character.
    fits_ita2: bool,
    expect: Option<String>,
    uses_wru: bool,
    is_verbatim: bool,
    is_exact: bool,
    /// If it is to be verified, how many times it may be sent again.
    retries: Option<u8>,
}

/// Why a text cannot be sent to any machine.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Uncarriable {
    /// It holds a character that no mode has.
    #[error("{0}: telex carries only Latin letters and Indian scripts")]
    Character(Problem),
    /// It is longer than [`Message::LONGEST`].
    #[error("a message may be {} MiB at most", Message::LONGEST >> 20)]
    TooLong,
    /// A line of a picture is wider than the machine.
    #[error("line {line} is {width} columns wide, and the machine has {columns}")]
    #[allow(missing_docs)]
    TooWide { line: usize, width: usize, columns: usize },
    /// A picture has a character that the machine cannot print in one column.
    #[error("line {line}, column {column}: the machine cannot print {character:?} in one column")]
    #[allow(missing_docs)]
    NoLikeness { line: usize, column: usize, character: char },
    /// It must go [exactly](Message::exactly), and holds a character that this machine would change.
    #[error("line {line}, column {column}: {character:?} (U+{:04X}) cannot be sent exactly", u32::from(*character))]
    #[allow(missing_docs)]
    Inexact { line: usize, column: usize, character: char },
}

/// The first character of `text` that `encoding` has nothing for.
fn first_loss(text: &str, encoding: Encoding, figures: Figures) -> Option<Problem> {
    losses(text, encoding, figures).next()
}

fn losses(text: &str, encoding: Encoding, figures: Figures) -> impl Iterator<Item = Problem> {
    let mut options = Options::default();
    options.figures = figures;
    problems(text, encoding, options).filter(|problem| problem.fold().is_none())
}

fn problems(text: &str, encoding: Encoding, options: Options) -> impl Iterator<Item = Problem> {
    let mut converter = Converter::new(Encoding::Utf8, encoding, &options).ok();
    let chunks = text.as_bytes().chunks(16 << 10).map(Some).chain([None]);
    chunks.flat_map(move |chunk| {
        let mut output = Output::default();
        match (&mut converter, chunk) {
            (Some(converter), Some(chunk)) => converter.push(chunk, &mut output),
            (Some(converter), None) => converter.finish(&mut output),
            (None, _) => {}
        }
        output.problems
    })
}

/// The one character that a machine prints for `c`.
fn likeness(c: char, figures: Figures) -> Option<char> {
    let output = printable(if c == '\t' { ' ' } else { c }.encode_utf8(&mut [0; 4]), figures);
    let is_folded = output.problems.iter().all(|problem| problem.fold().is_some());
    match output.text().chars().collect::<Vec<_>>()[..] {
        [only] if is_folded && only != '\x05' => Some(only),
        _ => None,
    }
}

fn has_sinhala(text: &str) -> bool {
    text.chars().any(|c| Script::of(c) == Some(Script::Sinhala))
}

/// `text` with LF for every kind of line end.
pub(crate) fn with_lf(text: &str) -> Cow<'_, str> {
    if text.contains('\r') { whole_line_ends(text).replace('\r', "\n").into() } else { text.into() }
}

/// `text` with LF for CR LF, CR CR LF and LF CR. A CR that is left would overstrike.
fn whole_line_ends(text: &str) -> String {
    let (lines, last) = text
        .rsplit_once('\n')
        .map_or((None, text), |(lines, last)| (Some(lines), last.trim_start_matches('\r')));
    let lines = lines.into_iter().flat_map(|lines| lines.split('\n'));
    lines.flat_map(|line| [line.trim_matches('\r'), "\n"]).chain([last]).collect()
}

/// `text` without the fill and the end-of-file mark that old systems leave.
fn without_fill(text: &str) -> String {
    let text = text.replace(['\0', '\x7F'], "");
    let end = text.trim_end_matches(['\x1A', '\r', '\n']).len();
    text[..text[end..].find('\x1A').map_or(text.len(), |mark| end + mark)].into()
}

impl Message {
    /// The longest text, in bytes. At 50 baud it would take three weeks.
    pub const LONGEST: usize = 16 << 20;

    /// Checks that `text` can be carried. An 8-bit mode is asked for only if ITA2 will not do.
    pub fn new(text: &str) -> Result<Self, Uncarriable> {
        Self::for_table(text, Figures::Ita2)
    }

    fn for_table(text: &str, figures: Figures) -> Result<Self, Uncarriable> {
        if text.len() > Self::LONGEST {
            return Err(Uncarriable::TooLong);
        }
        let text = &without_fill(text);
        // ISCII has no Sinhala, so that is always romanized.
        let script = if has_sinhala(text) {
            None
        } else if is_indic(text) || first_loss(text, Encoding::Iso15919Ita2, figures).is_some() {
            Some(Script::main_of(text).unwrap_or_default())
        } else {
            None
        };
        match first_loss(
            text,
            if script.is_some() { Encoding::Iscii } else { Encoding::Iso15919Ita2 },
            figures,
        ) {
            Some(problem) => Err(Uncarriable::Character(problem)),
            None => Ok(Self {
                text: with_lf(text).into(),
                script,
                fits_ita2: script.is_none() && figures == Figures::Ita2
                    || first_loss(text, Encoding::Iso15919Ita2, Figures::Ita2).is_none(),
                expect: None,
                uses_wru: true,
                is_verbatim: false,
                is_exact: false,
                retries: None,
            }),
        }
    }

    /// As [`new`](Self::new), but for a machine with these figures, and with `?` for each character
    /// that cannot be carried. Those are returned too.
    pub fn replacing(text: &str, figures: Figures) -> Result<(Self, Vec<Problem>), Uncarriable> {
        if text.len() > Self::LONGEST {
            return Err(Uncarriable::TooLong);
        }
        let encoding = if has_sinhala(text) || figures == Figures::Mtk2 && !is_indic(text) {
            Encoding::Iso15919Ita2
        } else {
            Encoding::Iscii
        };
        let lost: Vec<_> =
            losses(&text.replace(['\0', '\x7F', '\x1A'], " "), encoding, figures).collect();
        let offsets: BTreeSet<_> = lost.iter().map(|problem| problem.at.offset as usize).collect();
        let mut kept = String::with_capacity(text.len());
        let mut is_after_loss = false;
        for (offset, c) in text.char_indices() {
            // A joiner or a selector belongs to the emoji before it.
            if !(is_after_loss && matches!(c, '\u{200D}' | '\u{FE0F}')) {
                is_after_loss = offsets.contains(&offset);
                kept.push(if is_after_loss { '?' } else { c });
            }
        }
        Ok((Self::for_table(&kept, figures)?, lost))
    }

    /// A picture for the machine in `config`. It keeps every column, and every CR that overstrikes.
    /// A character that cannot be printed in one column is written as `stand_in`, if there is one,
    /// and those are counted.
    pub fn verbatim(
        text: &str,
        config: &Config,
        stand_in: Option<char>,
    ) -> Result<(Self, usize), Uncarriable> {
        let plain = Self::new(if text.len() > Self::LONGEST { text } else { "" })?;
        let (mut picture, mut likenesses, mut replaced) = (String::new(), BTreeMap::new(), 0);
        for (line, text) in (1..).zip(whole_line_ends(&without_fill(text)).split_inclusive('\n')) {
            for pass in text.split_inclusive(['\r', '\n']) {
                let (mut cells, end) = (String::new(), pass.trim_end_matches(['\r', '\n']).len());
                let mut width = 0;
                for character in pass[..end].chars() {
                    let likeness = *likenesses
                        .entry(character)
                        .or_insert_with(|| likeness(character, config.figures));
                    replaced += usize::from(likeness.is_none());
                    let cell = likeness.or(stand_in).ok_or(Uncarriable::NoLikeness {
                        line,
                        column: width + 1,
                        character,
                    })?;
                    let count = if character == '\t' { 8 - width % 8 } else { 1 };
                    cells.extend(std::iter::repeat_n(cell, count));
                    width += count * usize::from(!cell.is_control());
                }
                // Spaces past the margin print nothing.
                while config.columns.is_some_and(|columns| width > columns) && cells.ends_with(' ')
                {
                    cells.pop();
                    width -= 1;
                }
                if let Some(columns) = config.columns.filter(|&columns| width > columns) {
                    return Err(Uncarriable::TooWide { line, width, columns });
                }
                picture += &(cells + &pass[end..]);
            }
        }
        Ok((Self { text: picture.into(), is_verbatim: true, fits_ita2: false, ..plain }, replaced))
    }

    /// Folds nothing, not even small letters into capitals. The text goes in an 8-bit mode unless
    /// ITA2 has all of it, and none goes to a peer that lacks a mode to carry it exactly.
    pub fn exactly(mut self, config: &Config) -> Result<Self, Uncarriable> {
        if self.first_change(Mode::Ita2, config).is_some() {
            self.script = self.script.or(Some(Script::default()));
        }
        let mode = self.script.map_or(Mode::Ita2, |_| config.machine.best_mode());
        let Some(offset) = self.first_change(mode, config) else {
            return Ok(Self { is_exact: true, ..self });
        };
        let (before, rest) = self.text.split_at(self.text.floor_char_boundary(offset));
        Err(Uncarriable::Inexact {
            line: before.matches('\n').count() + 1,
            column: before.chars().rev().take_while(|&c| c != '\n').count() + 1,
            character: rest.chars().next().unwrap_or_default(),
        })
    }

    /// The offset of the first character that `mode` would not carry as it is.
    fn first_change(&self, mode: Mode, config: &Config) -> Option<usize> {
        let script = self.script.filter(|_| mode == Mode::Iscii).unwrap_or_default();
        let mut options = Options::in_script(script);
        (options.figures, options.no_respell) = (config.figures, !config.respell);
        let is_changed = |c| match (c, mode) {
            ('\x05', _) => true,
            ('\n', _) => false,
            (_, Mode::Ita2) => config.figures.spell(c).is_none(),
            _ => c == '\t' && config.columns.is_some(),
        };
        let problem = problems(&self.text, encoding(mode), options).next();
        self.text.find(is_changed).into_iter().chain(problem.map(|p| p.at.offset as usize)).min()
    }

    /// Fails if the text must go exactly, and `mode` would change it.
    pub(crate) fn stays_exact(&self, mode: Mode, config: &Config) -> Result<(), Failure> {
        let is_changed = self.is_exact && self.first_change(mode, config).is_some();
        if is_changed { Err(Failure::Inexact) } else { Ok(()) }
    }

    /// Whether the text may go in `mode`.
    pub(crate) fn suits(&self, mode: Mode, config: &Config) -> Result<(), Failure> {
        self.stays_exact(mode, config)?;
        let is_lost = || {
            !config.romanize && is_indic(&self.text)
                || !(self.fits_ita2 && config.figures != Figures::Us)
                    && first_loss(&self.text, Encoding::Iso15919Ita2, config.figures).is_some()
        };
        match mode {
            Mode::Ita2 if is_lost() => Err(Failure::NeedsEightBit),
            _ => Ok(()),
        }
    }

    /// Whether it is a picture, which is never wrapped.
    pub const fn is_verbatim(&self) -> bool {
        self.is_verbatim
    }

    /// Sends nothing unless the peer's answerback is `identity`. Case and spacing are ignored.
    #[must_use]
    pub fn expecting(self, identity: &str) -> Self {
        Self { expect: Some(identity.into()), ..self }
    }

    /// For a machine with no answerback. The best outcome is then [`Outcome::Sent`](crate::Outcome::Sent).
    #[must_use]
    pub fn without_wru(self) -> Self {
        Self { uses_wru: false, ..self }
    }

    /// Has the peer check the text, and sends it again up to `retries` times in the same call. A
    /// long text goes in parts, each with that many retries. Nothing is sent to a peer that cannot
    /// check it. The only good outcome is then [`Outcome::Verified`](crate::Outcome::Verified).
    #[must_use]
    pub fn verified(self, retries: u8) -> Self {
        Self { retries: Some(retries), ..self }
    }

    /// Asks for `script` as the default, in place of the text's main script.
    #[must_use]
    pub fn in_script(self, script: Script) -> Self {
        Self {
            script: self
                .script
                .map(|main| if Script::ISCII.contains(&script) { script } else { main }),
            ..self
        }
    }

    /// The text, with LF line ends.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The answerback that it expects.
    pub fn expected(&self) -> Option<&str> {
        self.expect.as_deref()
    }

    /// Whether it asks for answerbacks.
    pub const fn uses_wru(&self) -> bool {
        self.uses_wru
    }

    /// Whether the peer must check it.
    pub const fn is_verified(&self) -> bool {
        self.retries.is_some()
    }

    /// How many times it may be sent again.
    pub fn retries(&self) -> u8 {
        self.retries.unwrap_or(0)
    }

    /// The default script that the message asks for, or `None` if it goes in ITA2 to any peer.
    pub const fn script(&self) -> Option<Script> {
        self.script
    }
}
