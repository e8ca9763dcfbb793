//! Cuts a line of a scenario into words, and writes text back as one.

use std::{collections::VecDeque, fmt::Display, str::FromStr};

use telex_text::UnknownName;

use super::ParseError;
use crate::visible::is_unsafe;

#[derive(Debug, Clone)]
pub(super) struct Word {
    pub(super) text: String,
    /// Some of it was in quotes, so it is no keyword.
    pub(super) is_quoted: bool,
    line: usize,
    column: usize,
}

impl Word {
    pub(super) fn error(&self, message: impl Display) -> ParseError {
        ParseError::new(self.line, self.column, message)
    }

    pub(super) fn parse<T: FromStr<Err: Display>>(&self) -> Result<T, ParseError> {
        self.text.parse().map_err(|error| self.error(error))
    }

    pub(super) fn number<T: FromStr + PartialOrd + Display>(
        &self,
        least: T,
        most: T,
    ) -> Result<T, ParseError> {
        let number = self.text.parse().ok().filter(|number| (&least..=&most).contains(&number));
        number.ok_or_else(|| self.error(format!("expected a number from {least} to {most}")))
    }

    pub(super) fn code(&self) -> Option<u8> {
        let is_hex = !self.is_quoted
            && self.text.len() == 2
            && self.text.bytes().all(|byte| byte.is_ascii_hexdigit());
        u8::from_str_radix(&self.text, 16).ok().filter(|_| is_hex)
    }

    pub(super) fn one_of(
        &self,
        kind: &'static str,
        names: &[&'static str],
    ) -> Result<&'static str, ParseError> {
        UnknownName::find(kind, &self.text, names.iter().map(|&name| (name, name)))
            .map_err(|error| self.error(error))
    }
}

/// The words of a line that have yet to be read.
pub(super) struct Words {
    words: VecDeque<Word>,
    pub(super) line: usize,
    end: usize,
}

impl Words {
    pub(super) fn split(line: usize, text: &str) -> Result<Self, ParseError> {
        let mut words = VecDeque::new();
        let mut chars = (1..).zip(text.chars()).peekable();
        let mut end = 1;
        loop {
            while chars.next_if(|(_, c)| c.is_whitespace()).is_some() {}
            let Some(&(column, _)) = chars.peek().filter(|&&(_, c)| c != '#') else { break };
            let mut word = Word { text: String::new(), is_quoted: false, line, column };
            let mut in_quotes = false;
            while let Some((column, c)) = chars.next_if(|&(_, c)| in_quotes || !c.is_whitespace()) {
                end = column + 1;
                match c {
                    '"' => (in_quotes, word.is_quoted) = (!in_quotes, true),
                    '\\' if in_quotes => word.text.push(
                        unescape(&mut chars.by_ref().map(|(_, c)| c)).ok_or_else(|| {
                            ParseError::new(
                                line,
                                column,
                                r#"unknown escape; use \n, \r, \t, \", \\ or \u{200D}"#,
                            )
                        })?,
                    ),
                    _ => word.text.push(c),
                }
            }
            if in_quotes {
                return Err(word.error("this quotation is never closed"));
            }
            words.push_back(word);
        }
        Ok(Self { words, line, end })
    }

    pub(super) fn next(&mut self) -> Option<Word> {
        self.words.pop_front()
    }

    pub(super) fn expect(&mut self, what: &str) -> Result<Word, ParseError> {
        self.next().ok_or_else(|| ParseError::new(self.line, self.end, format!("expected {what}")))
    }

    pub(super) fn quotation(&mut self) -> Result<Word, ParseError> {
        let word = self.expect("text in double quotes")?;
        if word.is_quoted { Ok(word) } else { Err(word.error("text goes in double quotes")) }
    }

    /// Removes `keyword NAME` from the end of the line.
    pub(super) fn take_suffix(&mut self, keyword: &str) -> Option<Word> {
        let index = self
            .words
            .len()
            .checked_sub(2)
            .filter(|&i| self.words[i].text == keyword && !self.words[i].is_quoted)?;
        self.words.drain(index..).next_back()
    }

    pub(super) fn finish(&mut self) -> Result<(), ParseError> {
        self.next()
            .map_or(Ok(()), |word| Err(word.error(format!("unexpected {}", quoted(&word.text)))))
    }

    /// The rest of the line, with single spaces.
    pub(super) fn rest(&self) -> String {
        let show = |word: &Word| {
            if word.is_quoted { quoted(&word.text) } else { word.text.escape_debug().to_string() }
        };
        self.words.iter().map(show).collect::<Vec<_>>().join(" ")
    }
}

fn unescape(chars: &mut impl Iterator<Item = char>) -> Option<char> {
    match chars.next()? {
        'n' => Some('\n'),
        'r' => Some('\r'),
        't' => Some('\t'),
        'u' if chars.next()? == '{' => char::from_u32(
            u32::from_str_radix(&chars.take_while(|&c| c != '}').collect::<String>(), 16).ok()?,
        ),
        c @ ('"' | '\\') => Some(c),
        _ => None,
    }
}

/// `text` in double quotes, on one line and free of controls and bidi marks.
pub(crate) fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' | '\n' | '\r' | '\t' => c.escape_default().to_string(),
        _ if is_unsafe(c) => c.escape_unicode().to_string(),
        _ => c.into(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
