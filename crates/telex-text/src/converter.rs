//! The public face of a chain of stages.

use std::{
    borrow::Cow,
    collections::{BTreeMap, BTreeSet},
    fmt,
};

use crate::{
    Encoding, Flaw, Fold, Options, Position, Problem, Style, Unsupported,
    route::Route,
    shortcut::{self, Shortcut, Tally, Words},
    stage::{Next, Stage},
    unicode::utf8::{Decoded, Utf8Decoder},
};

/// Input shorter than this is not worth a shortcut.
const SHORTCUT_MINIMUM: usize = 64;

/// Converts a stream from one [`Encoding`] to another.
pub struct Converter {
    stages: Vec<Box<dyn Stage>>,
    shortcut: Option<Shortcut>,
    /// With [`Options::count_folds`], the kinds that have been listed.
    listed: Option<BTreeSet<Fold>>,
    /// Present when the input is text.
    utf8: Option<Utf8Decoder>,
    /// The position of the next character.
    at: Position,
    /// The input's CR and LF.
    line_ends: [u8; 2],
    previous: u8,
}

/// What a [`Converter`] has produced. It only appends; call [`clear`](Self::clear) to reuse it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Output {
    /// The converted text.
    pub bytes: Vec<u8>,
    /// Everything that was not converted exactly.
    pub problems: Vec<Problem>,
    /// With [`Options::keep_styles`], each new style and the index in `bytes` where it starts.
    pub styles: Vec<(usize, Style)>,
    /// With [`Options::count_folds`], how many folds of each kind are left out of `problems`.
    pub counted: BTreeMap<Fold, u64>,
}

impl Output {
    /// The bytes as text, for the encodings that [are text](Encoding::is_text).
    pub fn text(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(&self.bytes)
    }

    /// Empties the output and keeps its memory.
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.problems.clear();
        self.styles.clear();
        self.counted.clear();
    }

    pub(crate) fn count(&mut self, fold: Fold, times: u64) {
        *self.counted.entry(fold).or_default() += times;
    }
}

impl Converter {
    /// Starts a conversion.
    pub fn new(from: Encoding, to: Encoding, options: &Options) -> Result<Self, Unsupported> {
        let listed = options.count_folds.then(BTreeSet::new);
        Ok(Self { listed, ..Self::along(from, Route::plan(from, to, options)?) })
    }

    pub(crate) fn along(from: Encoding, Route { stages, verbatim }: Route) -> Self {
        let line_ends = match from {
            Encoding::Ita2 | Encoding::UsTty | Encoding::Mtk2 => [crate::ita2::CR, crate::ita2::LF],
            _ => *b"\r\n",
        };
        let utf8 = from.is_text().then(Utf8Decoder::default);
        let shortcut = Shortcut::of(&stages, verbatim);
        Self {
            stages,
            shortcut,
            listed: None,
            utf8,
            at: Position::START,
            line_ends,
            previous: b' ',
        }
    }

    /// Converts a whole input.
    pub fn convert(mut self, input: impl AsRef<[u8]>) -> Output {
        let mut output = Output::default();
        self.push(input.as_ref(), &mut output);
        self.finish(&mut output);
        output
    }

    /// Converts the next chunk. Its last syllable or word may be held until the next call.
    pub fn push(&mut self, mut input: &[u8], output: &mut Output) {
        let mut shortcut = self.shortcut.take();
        let mut sifted = output.problems.len();
        while let Some((&byte, rest)) = input.split_first() {
            self.take(byte, output);
            input = rest;
            if let Some(shortcut) = &mut shortcut
                && matches!(byte, b' ' | b'\n')
                && input.len() >= SHORTCUT_MINIMUM
            {
                self.sift(sifted, output);
                let length = match shortcut {
                    Shortcut::Automaton => self.by_automaton(input, output),
                    Shortcut::Words(words) => self.by_words(words, input, output),
                };
                (input, sifted) = (&input[length..], output.problems.len());
            }
        }
        self.sift(sifted, output);
        self.shortcut = shortcut;
    }

    /// Converts some leading words, and returns their length.
    fn by_automaton(&mut self, input: &[u8], output: &mut Output) -> usize {
        let (is_text, countable) = (self.utf8.is_some(), self.countable());
        let length = shortcut::convert(&mut self.stages, is_text, countable, input, output);
        self.skip(&input[..length]);
        length
    }

    /// Converts all the whole words, and returns their length.
    fn by_words(&mut self, words: &mut Words, input: &[u8], output: &mut Output) -> usize {
        let (mut walk, mut length) = (words.walk(&self.stages, input), 0);
        loop {
            let (known, new) = walk.advance(&mut self.stages, output);
            self.skip(known);
            let Some(word) = new else { return length + known.len() };
            let (written, reported) = (output.bytes.len(), output.problems.len());
            word.iter().for_each(|&byte| self.take(byte, output));
            let problems = &output.problems[reported..];
            let tally =
                Tally::of(problems).filter(|_| problems.is_empty() || self.listed.is_some());
            walk.learn(&self.stages, word, &output.bytes[written..], tally);
            self.sift(reported, output);
            length += known.len() + word.len();
        }
    }

    /// Releases the held syllable, for someone who is waiting to see it. More input may follow,
    /// but it can no longer change that syllable.
    pub fn flush(&mut self, output: &mut Output) {
        let start = output.problems.len();
        self.chain(output).flush();
        self.sift(start, output);
    }

    /// Releases what the next key could only add to, and returns whether more is held. A syllable
    /// of ISSCII-83 stays, because its reph comes last, and so does a code that a nukta would change.
    pub fn pause(&mut self, output: &mut Output) -> bool {
        let start = output.problems.len();
        let holds = self.chain(output).pause();
        self.sift(start, output);
        holds
    }

    /// Ends the input, and reports it if it stops in the middle of a character.
    pub fn finish(&mut self, output: &mut Output) {
        let start = output.problems.len();
        if let Some(cut_short) = self.utf8.as_mut().and_then(Utf8Decoder::abandon) {
            self.pass(cut_short, output);
        }
        self.chain(output).finish();
        self.sift(start, output);
    }

    /// Of the problems from `start` on, counts those that need not be listed.
    fn sift(&mut self, start: usize, output: &mut Output) {
        if let Some(listed) = &mut self.listed {
            for problem in output.problems.split_off(start) {
                match problem.fold() {
                    Some(fold) if !listed.insert(fold) => output.count(fold, 1),
                    _ => output.problems.push(problem),
                }
            }
        }
    }

    fn countable(&self) -> Option<Tally> {
        let mut tally = Tally::default();
        self.listed.as_ref()?.iter().for_each(|&fold| tally.count(fold, 1));
        Some(tally)
    }

    fn chain<'a>(&'a mut self, output: &'a mut Output) -> Next<'a> {
        Next { stages: &mut self.stages, output }
    }

    fn take(&mut self, byte: u8, output: &mut Output) {
        let Some(utf8) = &mut self.utf8 else {
            let at = self.advance(byte, 1);
            return self.chain(output).byte(byte, at);
        };
        let (abandoned, decoded) = utf8.push(byte);
        if let Some(abandoned) = abandoned {
            self.pass(abandoned, output);
        }
        if let Some(decoded) = decoded {
            self.pass(decoded, output);
        }
    }

    fn pass(&mut self, decoded: Decoded, output: &mut Output) {
        match decoded {
            Decoded::Char('\u{FEFF}') if self.at.offset == 0 => self.at.offset = 3,
            Decoded::Char(c) => {
                let at = self.advance(u8::try_from(c).unwrap_or(u8::MAX), c.len_utf8());
                self.chain(output).char(c, at);
            }
            Decoded::Invalid { first, length } => {
                let at = self.advance(first, length.into());
                self.chain(output).malformed(Flaw::InvalidUtf8, first, at);
            }
        }
    }

    /// Steps over one character and returns its position.
    fn advance(&mut self, code: u8, length: usize) -> Position {
        let here = self.at;
        let [cr, lf] = self.line_ends;
        self.at.offset += length as u64;
        if code == cr || (code == lf && self.previous != cr) {
            self.at.line = self.at.line.saturating_add(1);
            self.at.column = 1;
        } else if code != lf {
            self.at.column = self.at.column.saturating_add(1);
        }
        self.previous = code;
        here
    }

    /// Does what [`advance`](Self::advance) would for each character of `input`.
    fn skip(&mut self, input: &[u8]) {
        let Some(&last) = input.last() else { return };
        let add = |to: u32, count: usize| to.saturating_add(count.try_into().unwrap_or(u32::MAX));
        let mut last_line = input;
        if let Some(end) = memchr::memrchr2(b'\r', b'\n', input) {
            let lone_crs = memchr::memchr_iter(b'\r', input)
                .filter(|&index| input.get(index + 1) != Some(&b'\n'))
                .count();
            let counted = usize::from(self.previous == b'\r' && input[0] == b'\n');
            let lines = memchr::memchr_iter(b'\n', input).count() + lone_crs - counted;
            self.at.line = add(self.at.line, lines);
            self.at.column = 1;
            last_line = &input[end + 1..];
        }
        let columns = match self.utf8 {
            Some(_) => last_line.iter().filter(|&&byte| byte & 0xC0 != 0x80).count(),
            None => last_line.len(),
        };
        self.at.column = add(self.at.column, columns);
        self.at.offset += input.len() as u64;
        self.previous = last;
    }
}

impl fmt::Debug for Converter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Converter").field("at", &self.at).finish_non_exhaustive()
    }
}
