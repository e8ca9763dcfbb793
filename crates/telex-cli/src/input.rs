//! Files as people save them: with a BOM, in UTF-16, or in a legacy code page.

mod charset;

use std::{
    fs::File,
    io::{self, IsTerminal, Read},
    path::Path,
    str::FromStr,
};

use anyhow::{Context, anyhow, bail, ensure};
use encoding_rs::UTF_8;
use telex_text::{Converter, Encoding, Flaw, Options, Output, Problem, ProblemKind, UnknownName};

use self::charset::Charset;
use crate::{
    guard,
    platform::{console, files},
    status,
};

const CHUNK: usize = 64 << 10;
/// How much of a file shows what it is.
const SAMPLE: usize = 4096;
pub(crate) const PIPE_IT_IN: &str = "pipe it in, as in echo 'TEXT' | telex …";

/// What `--from` names: one of our encodings, or UTF-16 or a code page.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Source {
    pub(crate) encoding: Encoding,
    charset: Option<&'static encoding_rs::Encoding>,
}

impl Source {
    pub(crate) const TEXT: Self = Self { encoding: Encoding::Utf8, charset: None };
}

impl FromStr for Source {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        let charset = encoding_rs::Encoding::for_label_no_replacement(
            name.replace("utf16", "utf-16").as_bytes(),
        );
        match (name.parse(), charset) {
            (Err(_), Some(_)) => Ok(Self { encoding: Encoding::Utf8, charset }),
            (encoding, _) => Ok(Self { encoding: encoding?, charset: None }),
        }
    }
}

/// A file or stdin, read a chunk at a time.
pub(crate) struct Input {
    pub(crate) name: String,
    reader: Box<dyn Read>,
    source: Source,
    raw: Vec<u8>,
    /// How much of `raw` is the current chunk, and how many bytes came before it.
    filled: usize,
    offset: usize,
    /// It should be a form of ISCII, and has had nothing but ASCII so far.
    may_be_utf8: bool,
    decoder: Option<Charset>,
    decoded: Vec<u8>,
}

impl Input {
    pub(crate) fn open(path: Option<&Path>, source: Source) -> anyhow::Result<Self> {
        let (name, reader): (_, Box<dyn Read>) = match path.filter(|&path| path != "-") {
            Some(path) => {
                let file =
                    File::open(path).with_context(|| format!("cannot read {}", path.display()))?;
                guard::note_input(&file);
                (path.display().to_string(), Box::new(file))
            }
            None => {
                if io::stdin().is_terminal() {
                    status::say(format_args!(
                        "reading from the keyboard; end with {} on a line of its own",
                        console::END_OF_INPUT
                    ));
                }
                files::stdin().iter().for_each(guard::note_input);
                ("stdin".into(), Box::new(io::stdin()))
            }
        };
        Ok(Self {
            name,
            reader,
            source,
            raw: vec![0; CHUNK],
            filled: 0,
            offset: 0,
            may_be_utf8: {
                use Encoding::*;
                matches!(
                    source.encoding,
                    Iscii | IsciiIn(_) | WindowsIscii(_) | PcIscii | Isscii83 | KeralaIscii
                )
            },
            decoder: None,
            decoded: Vec::new(),
        })
    }

    /// As [`open`](Self::open). A file that is missing may be the text itself, which gets `advice`.
    pub(crate) fn open_text(
        path: Option<&Path>,
        source: Source,
        advice: &str,
    ) -> anyhow::Result<Self> {
        Self::open(path, source).map_err(|error| match path {
            Some(path) if !path.exists() => {
                anyhow!("{error:#}; if that is the text itself, {advice}")
            }
            _ => error,
        })
    }

    /// The next chunk, as UTF-8 if it came in another form of text, or `None` at the end.
    pub(crate) fn read(&mut self) -> anyhow::Result<Option<&[u8]>> {
        self.offset += std::mem::take(&mut self.filled);
        // A byte-order mark must not be split.
        while self.filled < if self.offset == 0 { 4 } else { 1 } {
            match self.reader.read(&mut self.raw[self.filled..]) {
                Ok(0) => break,
                Ok(length) => self.filled += length,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => {
                    return Err(error).with_context(|| format!("cannot read {}", self.name));
                }
            }
        }
        if self.offset == 0 {
            self.decoder = self.sniff()?.map(Charset::new);
            // The system gives it memory only where it is written.
            self.decoded = vec![0; if self.decoder.is_some() { 4 * CHUNK } else { 0 }];
        }
        if self.may_be_utf8 && !self.raw[..self.filled].is_ascii() {
            self.may_be_utf8 = false;
            let (name, encoding) = (&self.name, self.source.encoding);
            ensure!(
                !is_utf8(&self.raw[..self.filled]),
                "{name} is not {encoding}; it looks like UTF-8, so try --from utf-8"
            );
        }
        let (raw, at_end) = (&self.raw[..self.filled], self.filled == 0);
        let Some(decoder) = &mut self.decoder else { return Ok((!at_end).then_some(raw)) };
        match decoder.decode(raw, &mut self.decoded) {
            Ok(written) => Ok((!at_end).then_some(&self.decoded[..written])),
            Err(back) => {
                let offset = (self.offset + raw.len()).saturating_sub(back);
                bail!("{}: malformed {} at offset {offset}", self.name, decoder.name())
            }
        }
    }

    /// The form of Unicode or the code page to decode first, from the start of the file.
    fn sniff(&self) -> anyhow::Result<Option<&'static encoding_rs::Encoding>> {
        let start = &self.raw[..self.filled.min(SAMPLE)];
        let is_ascii_text = matches!(self.source.encoding, Encoding::EaIscii | Encoding::Iso646(_));
        if !self.source.encoding.is_text() && !is_ascii_text {
            return Ok(None);
        }
        match (encoding_rs::Encoding::for_bom(start), self.source.charset, unmarked_utf16(start)) {
            _ if start.starts_with(b"\xFF\xFE\0\0") || start.starts_with(b"\0\0\xFE\xFF") => {
                bail!("{} is UTF-32; save it as UTF-8", self.name)
            }
            (Some((marked, _)), ..) => {
                Ok(Some(marked).filter(|&marked| marked != UTF_8 || is_ascii_text))
            }
            (None, None, Some(flag)) => {
                bail!(
                    "{} looks like UTF-16 with no byte-order mark; use --from {flag}, or save it as UTF-8",
                    self.name
                )
            }
            (None, charset, _) => Ok(charset),
        }
    }

    /// A problem as an error, with its likely cause.
    pub(crate) fn explain(&self, problem: Problem) -> anyhow::Error {
        // At the end of the input, the buffer still holds the last chunk.
        let chunk = if self.filled > 0 {
            &self.raw[..self.filled]
        } else {
            &self.raw[..self.offset.min(CHUNK)]
        };
        let high = |byte: &u8| *byte >= 0xA1;
        let in_runs = chunk.windows(2).filter(|pair| pair.iter().all(high)).count();
        let unicode = chunk.utf8_chunks().next().is_some_and(|start| {
            !start.valid().is_ascii() && start.valid().len() + 3 >= chunk.len()
        });
        let hint = match problem.kind {
            ProblemKind::Malformed(Flaw::InvalidUtf8) if unicode => {
                "; the file may be damaged or cut short"
            }
            ProblemKind::Malformed(Flaw::InvalidUtf8)
                if 2 * in_runs >= chunk.iter().filter(|byte| high(byte)).count().max(1) =>
            {
                "; it looks like ISCII, so try --from iscii"
            }
            ProblemKind::Malformed(Flaw::InvalidUtf8) => {
                "; it may be in a legacy code page, so save it as UTF-8, or try --from windows-1252"
            }
            ProblemKind::Malformed(_) if unicode && chunk.len() > 5 => {
                "; it looks like UTF-8, so try --from utf-8"
            }
            _ => "",
        };
        anyhow!("{}: {problem}{hint}", self.name)
    }

    /// Passes the whole input through `converter`, and gives `each` the output of every chunk.
    pub(crate) fn convert(
        &mut self,
        mut converter: Converter,
        mut each: impl FnMut(&Self, &Output) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let mut output = Output::default();
        while let Some(chunk) = self.read()? {
            converter.push(chunk, &mut output);
            each(self, &output)?;
            output.clear();
        }
        converter.finish(&mut output);
        each(self, &output)
    }

    /// Gives `each` the text in NFC, a piece at a time. A character that is lost is an error.
    pub(crate) fn stream_text(
        &mut self,
        options: &Options,
        mut each: impl FnMut(&str) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let converter = Converter::new(self.source.encoding, Encoding::Utf8, options)?;
        let mut tally = crate::tally::Tally::default();
        self.convert(converter, |input, output| {
            if let Some(&problem) = output.problems.iter().find(|problem| problem.fold().is_none())
            {
                return Err(input.explain(problem));
            }
            output.problems.iter().for_each(|problem| tally.add_problem(problem));
            each(&output.text())
        })?;
        tally.warn();
        Ok(())
    }

    /// The whole text, in NFC.
    pub(crate) fn text(&mut self, options: &Options, limit: usize) -> anyhow::Result<String> {
        let (mut text, name) = (String::new(), self.name.clone());
        self.stream_text(options, |piece| {
            text += piece;
            refuse_past(limit, text.len(), &name)
        })?;
        Ok(text)
    }
}

fn refuse_past(limit: usize, length: usize, name: &str) -> anyhow::Result<()> {
    let (count, unit) = if limit >= 1 << 20 { (limit >> 20, "MiB") } else { (limit >> 10, "KiB") };
    ensure!(length <= limit, "{name} is longer than the limit of {count} {unit}");
    Ok(())
}

/// The name and the bytes of a file that is not text.
pub(crate) fn read_bytes(path: Option<&Path>, limit: usize) -> anyhow::Result<(String, Vec<u8>)> {
    let (Input { name, reader, .. }, mut bytes) = (Input::open(path, Source::TEXT)?, Vec::new());
    reader
        .take(limit as u64 + 1)
        .read_to_end(&mut bytes)
        .with_context(|| format!("cannot read {name}"))?;
    refuse_past(limit, bytes.len(), &name)?;
    Ok((name, bytes))
}

/// The whole of a text file.
pub(crate) fn read_text(path: &Path, limit: usize) -> anyhow::Result<String> {
    Input::open(Some(path), Source::TEXT)?.text(&Options::default(), limit)
}

/// Whether `sample` is UTF-8 by more than chance. A short ISCII word can pass for a character of
/// two bytes, but hardly for an Indic one, or for an accented letter in a Latin word.
fn is_utf8(sample: &[u8]) -> bool {
    let Some(start) = sample.utf8_chunks().next() else { return false };
    let is_cut = sample.len() >= SAMPLE && start.valid().len() + 3 >= sample.len();
    let chars: Vec<char> = start.valid().chars().collect();
    let is_latin = |pair: &[char]| {
        pair.iter().any(char::is_ascii_alphabetic) && pair.iter().any(|c| matches!(c, 'À'..='ſ'))
    };
    (start.invalid().is_empty() || is_cut)
        && (chars.iter().any(|c| c.len_utf8() > 2) || chars.windows(2).any(is_latin))
}

/// The `--from` for a sample in which every other byte is the high byte of Latin, Persian or Indic.
fn unmarked_utf16(sample: &[u8]) -> Option<&'static str> {
    let is_high_byte = |byte: &&u8| matches!(byte, 0x00 | 0x06 | 0x09..=0x0D | 0x20);
    let is_binary = sample.iter().any(|byte| matches!(byte, 0x00..=0x04 | 0x10..=0x1A));
    let fits = |first| {
        sample.iter().skip(first).step_by(2).filter(is_high_byte).count() * 20 >= sample.len() * 9
    };
    match (fits(1), fits(0)) {
        _ if !is_binary || sample.len() < 4 => None,
        (true, false) => Some("utf-16le"),
        (false, true) => Some("utf-16be"),
        _ => None,
    }
}
