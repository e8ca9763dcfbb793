//! What an operator's work should look like on the far paper, worked out with no station involved.

use std::{cell::RefCell, collections::HashMap, rc::Rc};

use telex_link::{Config, Mode};
use telex_text::{Converter, Encoding, Options, Output, ita2::Figures};

/// A sweep asks for the same few short texts millions of times, so this many are remembered.
const MOST_KNOWN: usize = 1024;
const LONGEST_KNOWN: usize = 4096;

/// Something that happens at a place in a text.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Mark {
    /// The text goes on in this mode.
    Mode(Mode),
    /// A key that ends a syllable, and prints this.
    Key(String),
}

/// A text, and the marks in it, each with its offset.
#[derive(Debug, Default)]
pub(crate) struct Typescript {
    pub(crate) text: String,
    marks: Vec<(usize, Mark)>,
}

impl Typescript {
    pub(crate) fn mark(&mut self, offset: usize, mark: Mark) {
        let index = self.marks.partition_point(|&(other, _)| other <= offset);
        self.marks.insert(index, (offset, mark));
    }

    /// Notes that the text from `offset` on is being sent again, in the mode that it had reached.
    pub(crate) fn rewind(&mut self, offset: usize) {
        self.marks.iter_mut().for_each(|(place, _)| *place = offset.min(*place));
    }

    /// The paper for the text from `start` on, with or without what the keys print.
    pub(crate) fn printout(&self, start: usize, config: &Config, with_keys: bool) -> String {
        let (mut paper, mut from) = (String::new(), start);
        let (mut mode, mut press) = (Mode::Ita2, None);
        let end = (self.text.len(), Mark::Mode(Mode::Ita2));
        for (offset, mark) in self.marks.iter().chain([&end]) {
            let piece = &self.text[from..from.max(*offset)];
            from += piece.len();
            let is_last = matches!(mark, Mark::Mode(_)) || from == self.text.len();
            match (&mut press, is_last) {
                _ if piece.is_empty() => {}
                (None, true) => paper += &whole(piece, mode, config),
                (press, _) => {
                    press.get_or_insert_with(|| Press::new(mode, config)).print(piece, &mut paper)
                }
            }
            match mark {
                &Mark::Mode(next) => (mode, press) = (next, None),
                Mark::Key(prints) if with_keys => paper += prints,
                Mark::Key(_) => {}
            }
        }
        paper
    }
}

/// Takes text into a mode and out again.
struct Press {
    encoder: Option<Converter>,
    decoder: Option<Converter>,
}

impl Press {
    fn new(mode: Mode, config: &Config) -> Self {
        let mut options = Options::default();
        (options.figures, options.no_respell) = (config.figures, !config.respell);
        let code = [Encoding::Iso15919Ita2, Encoding::Isscii83, Encoding::Iscii][mode as usize];
        let converter = |from, to| Converter::new(from, to, &options).ok();
        let decoder = (mode != Mode::Ita2).then(|| converter(code, Encoding::Utf8)).flatten();
        Self { encoder: converter(Encoding::Utf8, code), decoder }
    }

    fn print(&mut self, text: &str, paper: &mut String) {
        let mut bytes = Vec::from(text);
        for converter in [&mut self.encoder, &mut self.decoder].into_iter().flatten() {
            let mut output = Output::default();
            converter.push(&bytes, &mut output);
            converter.flush(&mut output);
            bytes = output.bytes;
        }
        paper.extend(String::from_utf8_lossy(&bytes).chars().filter(|&c| c != '\x07'));
    }
}

/// `text` as it prints when it is sent whole in `mode`.
fn whole(text: &str, mode: Mode, config: &Config) -> Rc<str> {
    type Known = HashMap<Box<str>, Vec<((Mode, Figures, bool), Rc<str>)>>;
    thread_local!(static KNOWN: RefCell<Known> = RefCell::default());
    let settings = (mode, config.figures, config.respell);
    KNOWN.with_borrow_mut(|known| {
        if let Some(entry) = known.get(text).into_iter().flatten().find(|it| it.0 == settings) {
            return entry.1.clone();
        }
        let mut paper = String::new();
        Press::new(mode, config).print(text, &mut paper);
        let paper: Rc<str> = paper.into();
        if known.len() == MOST_KNOWN {
            known.clear();
        }
        if text.len() <= LONGEST_KNOWN {
            known.entry(text.into()).or_default().push((settings, paper.clone()));
        }
        paper
    })
}

/// Whether every character of `text` is on `paper`, in order.
pub(crate) fn is_among(text: &str, paper: &str) -> bool {
    let mut paper = paper.chars();
    text.chars().all(|c| paper.any(|other| other == c))
}
