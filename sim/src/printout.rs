//! What a text should look like on the far paper, worked out with no station involved.

use std::{cell::RefCell, collections::HashMap, rc::Rc};

use telex_link::Mode;
use telex_text::{Converter, Encoding, Options};

/// Trying every cut takes cubic time, so a longer text that changes mode is not compared.
const LONGEST_IN_PARTS: usize = 600;
const MOST_KNOWN: usize = 4096;

/// `text` as it prints when it is sent whole in `mode`.
fn rendered(text: &str, mode: Mode) -> Rc<str> {
    thread_local! {
        /// A sweep asks for the same few texts millions of times.
        static KNOWN: RefCell<[HashMap<String, Rc<str>>; 3]> = RefCell::default();
    }
    KNOWN.with_borrow_mut(|known| {
        let known = &mut known[mode as usize];
        known.get(text).cloned().unwrap_or_else(|| {
            let printed: Rc<str> = render(text, mode).into();
            if known.len() < MOST_KNOWN && text.len() <= LONGEST_IN_PARTS {
                known.insert(text.into(), printed.clone());
            }
            printed
        })
    })
}

fn render(text: &str, mode: Mode) -> String {
    let convert = |from, to, input: &[u8]| {
        let converter = Converter::new(from, to, &Options::default());
        converter.map(|converter| converter.convert(input).bytes).unwrap_or_default()
    };
    let through =
        |code| convert(code, Encoding::Utf8, &convert(Encoding::Utf8, code, text.as_bytes()));
    let printed = match mode {
        Mode::Ita2 => convert(Encoding::Utf8, Encoding::Iso15919Ita2, text.as_bytes()),
        Mode::Isscii83 => through(Encoding::Isscii83),
        _ => through(Encoding::Iscii),
    };
    String::from_utf8_lossy(&printed).replace('\x07', "")
}

/// A paper, and what may be on it besides the text.
#[derive(Debug)]
pub(crate) struct Printout<'a> {
    pub(crate) paper: &'a str,
    /// Such as the answerback that an operator sent, or the requests that an ITA2 machine prints.
    pub(crate) extras: Vec<String>,
    /// Lines were wrapped, so spaces and line ends say nothing.
    pub(crate) is_wrapped: bool,
}

impl Printout<'_> {
    /// Whether the paper is `text`, sent in `modes` one after the other.
    pub(crate) fn shows(&self, text: &str, modes: &[Mode]) -> bool {
        let whole = |&mode: &Mode| self.is_exhausted(self.after(vec![0], &rendered(text, mode)));
        let distinct = Mode::ALL.iter().filter(|mode| modes.contains(mode));
        distinct.rev().any(whole) || self.shows_in_parts(text, modes)
    }

    pub(crate) fn contains(&self, text: &str, mode: Mode) -> bool {
        self.paper.contains(&*rendered(text, mode))
    }

    /// Tries every character of `text` as a place where a mode ended.
    fn shows_in_parts(&self, text: &str, modes: &[Mode]) -> bool {
        if text.len() > LONGEST_IN_PARTS {
            return modes.len() > 1;
        }
        let cuts: Vec<_> = text.char_indices().map(|(cut, _)| cut).chain([text.len()]).collect();
        // For each cut, the places in the paper where the text before it can end.
        let mut reached = vec![Vec::new(); cuts.len()];
        reached[0].push(0);
        for &mode in modes {
            for end in (1..cuts.len()).rev() {
                for start in 0..end {
                    if reached[start].is_empty() {
                        continue;
                    }
                    let part = rendered(&text[cuts[start]..cuts[end]], mode);
                    let places = self.after(reached[start].clone(), &part);
                    reached[end].extend(places);
                    reached[end].sort_unstable();
                    reached[end].dedup();
                }
            }
        }
        reached.pop().is_some_and(|places| self.is_exhausted(places))
    }

    /// The places in the paper where `text` can end, if it starts at one of `places`.
    fn after(&self, mut places: Vec<usize>, text: &str) -> Vec<usize> {
        for c in text.chars().filter(|c| !(self.is_wrapped && c.is_whitespace())) {
            if places.is_empty() {
                break;
            }
            self.skip_extras(&mut places);
            places.retain(|&place| self.paper[place..].starts_with(c));
            places.iter_mut().for_each(|place| *place += c.len_utf8());
        }
        places
    }

    fn is_exhausted(&self, mut places: Vec<usize>) -> bool {
        self.skip_extras(&mut places);
        places.contains(&self.paper.len())
    }

    fn skip_extras(&self, places: &mut Vec<usize>) {
        let gaps: &[&str] = if self.is_wrapped { &[" ", "\n"] } else { &[] };
        let mut index = 0;
        while let Some(&place) = places.get(index) {
            for extra in self.extras.iter().map(String::as_str).chain(gaps.iter().copied()) {
                if self.paper[place..].starts_with(extra)
                    && !places.contains(&(place + extra.len()))
                {
                    places.push(place + extra.len());
                }
            }
            index += 1;
        }
    }
}
