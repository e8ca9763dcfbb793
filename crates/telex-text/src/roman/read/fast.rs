//! Reading Latin on the [fast path](crate::shortcut).
//!
//! In a plain word, what a letter becomes depends only on its two neighbours and on the text's
//! origin. The reader is asked once for each such trio, and for the whole of any other word.

use rustc_hash::FxHashMap;
use unicode_normalization::is_nfc;

use super::{
    Reader,
    lexer::{COLON, EDGE, Lexeme, Lexer, UNKNOWN},
};
use crate::{Position, roman::restore::Token, shortcut::packed, stage::Stage};

/// A longer word is left to the chain, which may cut it.
const LONGEST_WORD: usize = 250;
/// They take 280 kB. The largest of Debian's dictionaries has about half as many.
const TRIOS: usize = 14_000;

/// Three lexemes, whether a colon stands before the second and the third, and the text's origin.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Trio(u32);

impl Trio {
    /// The bits that each lexeme takes, with its colon.
    const WIDTH: u32 = 9;
    const PARTED: u32 = 1 << Lexeme::BITS;

    fn lexemes(self) -> [(Lexeme, bool); 3] {
        let parts = [2, 1, 0].map(|index| self.0 >> (index * Self::WIDTH));
        parts.map(|part| (part as Lexeme, part & Self::PARTED != 0))
    }
}

/// What the middle one of a trio becomes, [packed], with its length in the last byte.
type Written = [u8; 12];

/// Stands for a trio that is not plain.
const REFUSED: Written = [u8::MAX; _];

pub(super) type Trios = FxHashMap<Trio, Written>;

impl Reader {
    /// As [`Stage::convert_block`].
    pub(super) fn read_block(&mut self, input: &[u8], block: &mut Vec<u8>) -> usize {
        let (lexer, mut room, mut read) = (Lexer::of(self.scheme), [EDGE; _], 0);
        while let Some(length) = input[read..].iter().position(|&byte| byte <= b' ')
            && length <= LONGEST_WORD
        {
            let (word, gap) = (&input[read..][..length], input[read + length]);
            let (written, memory) = (block.len(), self.restorer.memory);
            if self.by_trios(lexer, lexer.lex(word, &mut room), block).is_none() {
                block.truncate(written);
                if self.as_a_whole(word, block).is_none() {
                    block.truncate(written);
                    self.restorer.memory = memory;
                    break;
                }
            }
            self.restorer.pass_over(Token::Text(gap.into()));
            block.push(gap);
            read += length + 1;
        }
        read
    }

    #[inline(never)]
    fn by_trios(&mut self, lexer: &Lexer, lexemes: &[Lexeme], block: &mut Vec<u8>) -> Option<()> {
        let origin = (self.restorer.memory.origin as u32) << (3 * Trio::WIDTH);
        let (mut window, mut parted, mut seen) = (0u32, 0, 0);
        for (index, &lexeme) in lexemes.iter().enumerate() {
            if lexeme == COLON && parted == 0 && lexemes[index + 1] != EDGE {
                parted = Trio::PARTED;
                continue;
            }
            window = window << Trio::WIDTH | std::mem::take(&mut parted) | u32::from(lexeme);
            seen += 1;
            if seen >= 3 {
                // The first one's own colon makes no difference.
                let trio = Trio(origin | window & ((Trio::PARTED << (2 * Trio::WIDTH)) - 1));
                let written = match self.trios.get(&trio) {
                    Some(&written) => written,
                    None => self.learn(lexer, trio),
                };
                let [.., length @ ..12] = written else { return None };
                let end = block.len() + usize::from(length);
                block.extend_from_slice(&written);
                block.truncate(end);
            }
        }
        if let [_, .., last, _] = *lexemes {
            self.restorer.pass_over(lexer.meaning(last).0);
        }
        Some(())
    }

    #[cold]
    fn learn(&mut self, lexer: &Lexer, trio: Trio) -> Written {
        if self.trios.len() == TRIOS {
            self.trios.clear();
        }
        let written = self.ask(lexer, trio).unwrap_or(REFUSED);
        self.trios.insert(trio, written);
        written
    }

    /// Returns `None` if the trio is not plain.
    fn ask(&mut self, lexer: &Lexer, trio: Trio) -> Option<Written> {
        let lexemes = trio.lexemes();
        if lexemes.iter().any(|&(lexeme, _)| lexeme == UNKNOWN) {
            return None;
        }
        let mut expected = Vec::new();
        for (lexeme, is_parted) in lexemes {
            let (token, chars) = lexer.meaning(lexeme);
            self.chars.extend(is_parted.then_some(&':').into_iter().chain(chars));
            expected.extend(is_parted.then_some(Token::Separator).into_iter().chain([*token]));
        }
        self.positions.resize(self.chars.len(), Position::START);
        let tokens = self.take_tokens();
        if !tokens.iter().map(|&(token, _)| token).eq(expected) {
            return None;
        }
        let (middle, mut text) = (1 + usize::from(lexemes[1].1), Vec::new());
        packed::write(&mut text, |next| self.restorer.restore_alone(&tokens, middle, next))?;
        let mut written = Written::default();
        let [bytes @ .., length] = &mut written;
        bytes.get_mut(..text.len())?.copy_from_slice(&text);
        *length = text.len() as u8;
        Some(written)
    }

    #[cold]
    fn as_a_whole(&mut self, word: &[u8], block: &mut Vec<u8>) -> Option<()> {
        let word = str::from_utf8(word).ok().filter(|word| is_nfc(word))?;
        packed::write(block, |next| {
            word.chars().for_each(|c| self.char(c, Position::START, next));
            self.flush(next);
            Some(())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Romanization, Script, roman::Scheme};

    /// A word that is wrongly refused still comes out right, but several times slower.
    #[test]
    fn everyday_words_are_plain() {
        for (scheme, words) in [
            (
                Scheme::Diacritic,
                "“Bhārata” kr̥ṣṇa, pra:uga gaṁgā। k͟huśa ŚĀNTI s\u{301}a\u{304}nti 15.",
            ),
            (Scheme::Iast, "saṃskṛtam saṁsāra duḥkha deva praüga (ṝ)"),
            (Scheme::SevenBit, ";saanti k,r.s.na, ga:ee ha~msii _khu;sa."),
        ] {
            let mut reader = Reader::new(scheme, Script::Devanagari, Romanization::default(), true);
            let (lexer, mut room) = (Lexer::of(scheme), [EDGE; _]);
            for word in words.split(' ') {
                let lexemes = lexer.lex(word.as_bytes(), &mut room);
                assert!(reader.by_trios(lexer, lexemes, &mut Vec::new()).is_some(), "{word}");
            }
        }
    }
}
