//! What an operator's work should look like on the far paper, worked out with no station involved.

use std::{cell::RefCell, collections::HashMap, rc::Rc};

use telex_link::{Config, Mode};
use telex_text::{Converter, Encoding, Options, Output, ita2::Figures};

/// A sweep asks for the same few short texts millions of times, so this many are remembered.
const MOST_KNOWN: usize = 8192;
const LONGEST_KNOWN: usize = 1024;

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
        let end = (self.text.len(), Mark::Mode(Mode::Ita2));
        let (mut paper, mut from, mut mode) = (String::with_capacity(64), start, Mode::Ita2);
        let mut marks = self.marks.iter().chain([&end]);
        // Each run of text in one mode, which only keys divide.
        while let Some((to, next)) = marks.clone().find_map(|(offset, mark)| match mark {
            &Mark::Mode(next) => Some((from.max(*offset), next)),
            Mark::Key(_) => None,
        }) {
            let keys = marks.clone().map_while(|(offset, mark)| match mark {
                Mark::Key(prints) => Some((offset.saturating_sub(from), &prints[..])),
                Mark::Mode(_) => None,
            });
            let cuts = keys.clone().map(|(cut, _)| cut);
            let pieces = pressed(&self.text[from..to], cuts, mode, config);
            let mut pieces = pieces.iter().flat_map(|pieces| pieces.iter());
            for prints in keys.map(|(_, prints)| prints).chain([""]) {
                paper += pieces.next().map_or("", |piece| piece);
                paper += if with_keys { prints } else { "" };
                marks.next();
            }
            (from, mode) = (to, next);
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

    fn print(&mut self, text: &str) -> String {
        let mut bytes = Vec::from(text);
        for converter in [&mut self.encoder, &mut self.decoder].into_iter().flatten() {
            let mut output = Output::default();
            converter.push(&bytes, &mut output);
            converter.flush(&mut output);
            bytes = output.bytes;
        }
        String::from_utf8_lossy(&bytes).replace('\x07', "")
    }
}

/// What prints for each piece of `text`, if there is any, when it is sent in `mode` and keys cut it.
fn pressed(
    text: &str,
    cuts: impl Iterator<Item = usize>,
    mode: Mode,
    config: &Config,
) -> Option<Rc<[String]>> {
    type Printing = (Box<str>, Vec<usize>, Mode, Figures, bool);
    thread_local!(static KNOWN: RefCell<HashMap<Printing, Rc<[String]>>> = RefCell::default());
    if text.is_empty() {
        return None;
    }
    let printing = (text.into(), cuts.collect(), mode, config.figures, config.respell);
    KNOWN.with_borrow_mut(|known| {
        if known.len() == MOST_KNOWN {
            known.clear();
        }
        known.get(&printing).cloned().or_else(|| {
            let (mut press, mut from) = (Press::new(mode, config), 0);
            let print = |&to| press.print(&text[std::mem::replace(&mut from, to)..to]);
            let pieces: Rc<[String]> = printing.1.iter().chain([&text.len()]).map(print).collect();
            known.extend((text.len() <= LONGEST_KNOWN).then(|| (printing, pieces.clone())));
            Some(pieces)
        })
    })
}

/// Whether every character of `text` is on `paper`, in order.
pub(crate) fn is_among(text: &str, paper: &str) -> bool {
    let mut paper = paper.chars();
    text.chars().all(|c| paper.any(|other| other == c))
}
