//! Reverse transliteration, second half: what a word's punctuation means, and how it is spelled.
//!
//! Latin may have come from any script, so its letters go on as ISCII codes, to the rules that
//! respell every other script, unless the text shows its [origin](super::origin).

use super::{
    Letter::{self, *},
    Scheme,
    apostrophe::{Quoting, elides, is_apostrophe, may_be_avagraha},
    letter::Class,
    origin::{Clues, Origin, Witness},
    speller::{Place, Speller},
    spelling::Spelling,
};
use crate::{Fold, Language, Position, Romanization, Script, sign::Sign, stage::Next};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Token {
    Letter(Letter),
    /// The colon of rule 15.
    Separator,
    Text(char),
}

pub(super) struct Restorer {
    script: Script,
    language: Language,
    scheme: Scheme,
    spelling: &'static Spelling,
    literal: Speller,
    /// `None` if all text is read letter for letter.
    neutral: Option<Speller>,
    witness: Witness,
    pub(super) memory: Memory,
}

/// What one word leaves for the next.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Memory {
    quoting: Quoting,
    /// The last letter, if sandhi drops an a after it and only spaces have come since.
    eliding: Option<Letter>,
    pub(super) origin: Origin,
}

/// Whether `c` is punctuation that means the same wherever it stands, and leaves nothing behind.
pub(super) const fn is_plain(c: char) -> bool {
    !(c.is_ascii_alphabetic() || is_apostrophe(c) || matches!(c, '‘' | '|' | '/'))
}

fn place(tokens: &[(Token, Position)], index: usize) -> Place {
    fn neighbour(mut tokens: impl Iterator<Item = Token>) -> Option<(Letter, bool)> {
        match tokens.next()? {
            Token::Letter(letter) => Some((letter, false)),
            Token::Separator => match tokens.next()? {
                Token::Letter(letter) => Some((letter, true)),
                _ => None,
            },
            Token::Text(_) => None,
        }
    }
    Place {
        at: tokens[index].1,
        before: neighbour(tokens[..index].iter().rev().map(|&(token, _)| token)),
        after: neighbour(tokens[index + 1..].iter().map(|&(token, _)| token)),
    }
}

impl Restorer {
    pub(super) fn new(
        script: Script,
        options: Romanization,
        scheme: Scheme,
        respells: bool,
    ) -> Self {
        let spelling = Spelling::of(scheme);
        let witness = Witness { target: script, language: options.language, spelling };
        Self {
            script,
            language: options.language,
            scheme,
            spelling,
            literal: Speller::literal(script, options, scheme),
            neutral: respells.then(|| Speller::neutral(script, options, scheme)),
            memory: Memory { origin: witness.stated().unwrap_or_default(), ..Memory::default() },
            witness,
        }
    }

    pub(super) fn restore(&mut self, tokens: &[(Token, Position)], next: &mut Next<'_>) {
        let clues = (0..tokens.len()).map(|index| self.clues(tokens, index));
        let clues = clues.fold(Clues::NONE, std::ops::BitOr::bitor);
        let origin;
        [origin, self.memory.origin] = self.memory.origin.weigh(clues);
        let mut index = 0;
        while let Some(&(token, _)) = tokens.get(index) {
            index += match token {
                Token::Letter(letter) => {
                    self.letter(letter, &place(tokens, index), origin, next);
                    1
                }
                Token::Text(c) => self.text(c, tokens, index, next),
                Token::Separator => 1,
            };
            self.follow_sandhi(token);
        }
    }

    /// Writes the letter or [plain](is_plain) sign at `index`. Returns `None` if it has something to
    /// say of the origin, and so of the rest of its word.
    pub(super) fn restore_alone(
        &self,
        tokens: &[(Token, Position)],
        index: usize,
        next: &mut Next<'_>,
    ) -> Option<()> {
        let origin = self.memory.origin;
        match tokens[index] {
            (Token::Letter(letter), _) => self.letter(letter, &place(tokens, index), origin, next),
            (Token::Text(c), at) => next.char(c, at),
            (Token::Separator, _) => {}
        }
        (origin.weigh(self.clues(tokens, index)) == [origin; 2]).then_some(())
    }

    /// Notes a letter, a plain sign or white space that has been written some other way.
    #[inline]
    pub(super) fn pass_over(&mut self, token: Token) {
        if let Token::Text(c) = token {
            self.memory.quoting.follow(c, false);
        }
        self.follow_sandhi(token);
    }

    #[inline]
    fn follow_sandhi(&mut self, token: Token) {
        self.memory.eliding = match token {
            Token::Letter(Aa) => Some(Aa),
            Token::Letter(letter) => elides(letter).then_some(Oo),
            Token::Text(' ') => self.memory.eliding,
            // Sandhi runs on from one line of verse to the next.
            Token::Text('\r' | '\n') if self.language == Language::Sanskrit => self.memory.eliding,
            _ => None,
        };
    }

    fn clues(&self, tokens: &[(Token, Position)], index: usize) -> Clues {
        match tokens[index].0 {
            Token::Letter(letter) if self.neutral.is_some() && self.witness.stated().is_none() => {
                self.witness.letter(letter, &place(tokens, index), self.literal.has(letter))
            }
            _ => Clues::NONE,
        }
    }

    fn letter(&self, letter: Letter, place: &Place, origin: Origin, next: &mut Next<'_>) {
        let read = self.unless_iast(letter, place, next);
        let Some(neutral) = self.neutral.as_ref().filter(|_| origin != Origin::Target) else {
            return self.literal.letter(read, place, next);
        };
        // The habits that `Respell` would undo, had it been given the script's own codes.
        let read = match (letter, place.after) {
            (Tippi, Some((nasal @ (N | M), false))) => nasal,
            (M, None) if origin == Origin::Malayalam && place.closes_word() => Anusvara,
            _ if origin != Origin::Tamil && self.witness.may_be_chillu_r(letter, place) => R,
            _ => read,
        };
        neutral.letter(read, place, next);
    }

    /// Writes the punctuation at `index`, and returns how many tokens it took.
    fn text(
        &mut self,
        c: char,
        tokens: &[(Token, Position)],
        index: usize,
        next: &mut Next<'_>,
    ) -> usize {
        let at = tokens[index].1;
        let run = |is: fn(char) -> bool, start: usize| {
            let same = |&&(token, _): &&(Token, _)| matches!(token, Token::Text(c) if is(c));
            tokens[start..].iter().take(2).take_while(same).count()
        };
        let has_dandas = self.scheme == Scheme::Iast || self.language == Language::Sanskrit;
        let avagraha = || self.literal.character(Sign::Avagraha);
        match c {
            ':' if run(is_apostrophe, index + 1) > 0
                && let Some(avagraha) = avagraha() =>
            {
                next.char(avagraha, at);
                return 2;
            }
            // Two stand for a long a.
            _ if is_apostrophe(c)
                && let Some(avagraha) = avagraha() =>
            {
                let count = run(is_apostrophe, index);
                let after = place(tokens, index + count - 1).after;
                let place = Place { after, ..place(tokens, index) };
                let closes =
                    |at| run(is_apostrophe, at) > 0 && self::place(tokens, at).after.is_none();
                let is_quoted = place.before.is_none() && (index + count..tokens.len()).any(closes);
                if !is_quoted && self.is_avagraha(c, &place, next) {
                    (0..count).for_each(|_| next.char(avagraha, at));
                    if place.before.is_none() && self.memory.quoting == Quoting::Closed {
                        self.memory.quoting = Quoting::Doubtful;
                    }
                    return count;
                }
                // It closes a quotation that only a supposed avagraha can have opened.
                if self.memory.quoting == Quoting::Doubtful && place.after.is_none() {
                    next.folded(Fold::Apostrophe, c, at);
                }
            }
            '|' if has_dandas => {
                let count = run(|c| c == '|', index);
                next.char(['।', '॥'][count - 1], at);
                return count;
            }
            // Some editions type them as strokes: after a word, or around the number of a verse.
            '/' if has_dandas => {
                let count = run(|c| c == '/', index);
                let is_danda = match tokens.get(index + count) {
                    Some((Token::Text('0'..='9'), _)) => {
                        count == 2 && (index == 0 || tokens[index - 1].0 != Token::Text(':'))
                    }
                    Some(_) => false,
                    None => count == 2 || index == 0 || place(tokens, index).before.is_some(),
                };
                if is_danda {
                    next.folded(Fold::Guess, c, at);
                    next.char(['।', '॥'][count - 1], at);
                    return count;
                }
            }
            _ => {}
        }
        self.memory.quoting.follow(c, self::place(tokens, index).before.is_none());
        match c {
            'a'..='z' | '\u{300}'..='\u{36F}' => next.unmappable(c, at),
            _ => next.char(c, at),
        }
        1
    }

    fn is_avagraha(&self, c: char, place: &Place, next: &mut Next<'_>) -> bool {
        let Self { language, script, memory, .. } = *self;
        if let Some((before, _)) = place.before {
            return may_be_avagraha(language, script, before)
                && (place.after.is_some() || !memory.quoting.closes(language));
        }
        // At the start of a word it may as well open a quotation.
        let is_likely = place.after.is_some_and(|(after, _)| after.class() != Class::Vowel)
            && memory.eliding.is_some_and(|last| may_be_avagraha(language, script, last));
        if is_likely && language != Language::Sanskrit {
            next.folded(Fold::Apostrophe, c, place.at);
        }
        is_likely && (language == Language::Sanskrit || memory.eliding != Some(Aa))
    }

    /// Reports a letter that makes no sense here in ISO 15919, and does in IAST.
    fn unless_iast(&self, letter: Letter, place: &Place, next: &mut Next<'_>) -> Letter {
        let is = |neighbour: Option<(Letter, bool)>, class| {
            neighbour.is_some_and(|(letter, _)| letter.class() == class)
        };
        let looks_like_iast = self.scheme == Scheme::Diacritic
            && match letter {
                FlappedD | FlappedDh if is(place.before, Class::Consonant) => {
                    !is(place.after, Class::Vowel) || letter == FlappedDh
                }
                FlappedD => place.before.is_none() && !is(place.after, Class::Vowel),
                Ll => is(place.before, Class::Consonant) && is(place.after, Class::Consonant),
                Tippi => self.script != Script::Punjabi,
                _ => false,
            };
        if !looks_like_iast {
            return letter;
        }
        next.folded(Fold::Iast, self.spelling.initial(letter), place.at);
        if letter == Tippi { Anusvara } else { letter }
    }
}
