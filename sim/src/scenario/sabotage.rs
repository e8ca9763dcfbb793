//! Faults for a line between two real machines, in a scenario's words.

use std::{collections::VecDeque, str::FromStr, time::Duration};

use telex_link::{Config, Instant, Sequence, Span};
use telex_text::{UnknownName, ita2::LTRS};

use super::{
    ParseError,
    error::Parsed,
    verbs::fault,
    words::{Word, Words},
};
use crate::{Fault, Side, random::Random};

const MILLION: u64 = 1_000_000;

/// One rule for a [`Saboteur`], such as `lose the first DDDD`, `B>A flip 2 at 30`,
/// `cut for 3s on OK` or `lose rate 1%`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Sabotage {
    /// The sender whose codes it strikes, or `None` for both.
    from: Option<Side>,
    fault: Fault,
    /// How long a cut lasts, if it heals.
    lasting: Option<Duration>,
    when: When,
}

#[derive(Debug, Clone, PartialEq, Eq)]
enum When {
    /// The code with this number, from 1.
    At(usize),
    /// This occurrence of a sequence, from 1, or every one.
    On(Sequence, Option<usize>),
    /// So many codes in a million.
    Rate(u64),
}

impl FromStr for Sabotage {
    type Err = ParseError;

    fn from_str(text: &str) -> Parsed<Self> {
        let is_filler = |word: &&str| matches!(*word, "line" | "the" | "on" | "code");
        let mut words: Vec<_> = text.split_whitespace().filter(|word| !is_filler(word)).collect();
        let from = [("A>B", Side::A), ("B>A", Side::B)]
            .into_iter()
            .find(|(name, _)| words.first() == Some(name));
        let mut words = Words::split(1, &words.split_off(from.iter().count()).join(" "))?;
        let fault = fault(&mut words)?;
        const WHEN: &str = "when, as in `at 30`, `the first DDDD` or `rate 1%`";
        let mut word = words.expect(WHEN)?;
        if matches!(fault, Fault::Hold | Fault::Release | Fault::Heal | Fault::Noise(_)) {
            return Err(word.error("a bridge can lose, flip, insert, delay and cut"));
        }
        let mut lasting = None;
        if word.text == "for" && fault == Fault::Cut {
            lasting = Some(words.expect("a time")?.parse::<Span>()?.0);
            word = words.expect(WHEN)?;
        }
        let when = when(word, &mut words)?;
        words.finish()?;
        let from = from.map(|(_, side)| side).or(matches!(when, When::At(_)).then_some(Side::A));
        Ok(Self { from, fault, lasting, when })
    }
}

fn when(word: Word, words: &mut Words) -> Parsed<When> {
    let ordinal = |text: &str| {
        let named = ["first", "second", "third"]
            .iter()
            .position(|name| *name == text)
            .map(|index| index + 1);
        named
            .or(text.trim_end_matches(char::is_alphabetic).parse().ok())
            .filter(|&number| number > 0)
    };
    let sequence = |word: &Word| {
        let names = Sequence::all().map(|sequence| (sequence.to_string(), sequence));
        UnknownName::find("sequence", &word.text, names).map_err(|error| word.error(error))
    };
    Ok(match (word.text.as_str(), ordinal(&word.text)) {
        ("at", _) => {
            let word = words.expect("the number of a code")?;
            When::At(ordinal(&word.text).ok_or_else(|| word.error("codes are counted from 1"))?)
        }
        ("rate", _) => {
            let word = words.expect("a rate, such as 1% or 0.01")?;
            let (number, whole) =
                word.text.strip_suffix('%').map_or((&*word.text, 1.0), |number| (number, 100.0));
            let rate = number
                .parse()
                .ok()
                .map(|rate: f64| rate / whole)
                .filter(|rate| (0.0..=1.0).contains(rate));
            When::Rate(
                (rate.ok_or_else(|| word.error("a rate is from 0 to 1, or 0% to 100%"))?
                    * MILLION as f64) as u64,
            )
        }
        ("every", _) => When::On(sequence(&words.expect("a sequence")?)?, None),
        (_, Some(number)) => match words.next() {
            Some(word) => When::On(sequence(&word)?, Some(number)),
            None => When::At(number),
        },
        _ => When::On(sequence(&word)?, Some(1)),
    })
}

/// A fault that has struck.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Strike {
    /// Who sent the code.
    pub from: Side,
    /// Its number among the codes of that side, from 0.
    pub number: usize,
    /// What was done to it.
    pub fault: Fault,
}

#[derive(Debug)]
struct Rule {
    sabotage: Sabotage,
    /// The codes of its sequence, and how often that has gone by.
    codes: Vec<u8>,
    seen: usize,
}

#[derive(Debug, Default)]
struct Way {
    count: usize,
    /// The latest codes, of which the last `held` may be the start of a sequence to strike.
    recent: Vec<u8>,
    held: usize,
    held_until: Instant,
    cut_until: Option<Instant>,
    arriving: VecDeque<(Instant, u8)>,
}

/// A bad line that is given codes as they come. It has no clock of its own.
#[derive(Debug)]
pub struct Saboteur {
    rules: Vec<Rule>,
    ways: [Way; 2],
    /// A pause this long ends a sequence.
    pause: Duration,
    random: Random,
    strikes: VecDeque<Strike>,
}

impl Saboteur {
    /// A line with the speed and framing of `config`. `seed` decides where the rates strike.
    pub fn new(rules: &[Sabotage], config: &Config, seed: u64) -> Self {
        let rule = |sabotage: &Sabotage| {
            let codes = match sabotage.when {
                When::On(sequence @ (Sequence::Request(_) | Sequence::Identification(_)), _) => {
                    sequence
                        .codes(config.framing)
                        .into_iter()
                        .filter(|&code| code != LTRS)
                        .collect()
                }
                When::On(sequence, _) => sequence.codes(config.framing),
                _ => Vec::new(),
            };
            Rule { sabotage: sabotage.clone(), codes, seen: 0 }
        };
        Self {
            rules: rules.iter().map(rule).collect(),
            ways: Default::default(),
            pause: config.code_time() * 2 + Duration::from_millis(100),
            random: Random(seed),
            strikes: VecDeque::new(),
        }
    }

    /// Takes a code that `from` has sent.
    pub fn push(&mut self, from: Side, code: u8, now: Instant) {
        let way = &mut self.ways[from];
        way.recent.drain(..way.recent.len().saturating_sub(8));
        way.recent.push(code);
        (way.count, way.held, way.held_until) = (way.count + 1, way.held + 1, now + self.pause);
        let (mut doubtful, mut struck) = (0, None);
        for rule in &mut self.rules {
            let When::On(_, wanted) = rule.sabotage.when else { continue };
            if rule.sabotage.from.is_some_and(|side| side != from) {
                continue;
            }
            let is_next = wanted.is_none_or(|wanted| wanted == rule.seen + 1);
            let length = rule.codes.len();
            if way.recent.ends_with(&rule.codes) {
                rule.seen += 1;
                struck = struck.or(Some((length, is_next.then(|| rule.sabotage.clone()))));
            } else if is_next {
                let begun = (1..length).rfind(|&begun| way.recent.ends_with(&rule.codes[..begun]));
                doubtful = doubtful.max(begun.unwrap_or(0));
            }
        }
        let Some((length, sabotage)) = struck else {
            return self.release(from, doubtful, None, now);
        };
        self.release(from, length, None, now);
        self.release(from, 0, sabotage, now);
        self.ways[from].recent.clear();
    }

    /// Lets go of all but the last `kept` codes. `sabotage` loses them all, or strikes the first.
    fn release(&mut self, from: Side, kept: usize, mut sabotage: Option<Sabotage>, now: Instant) {
        while self.ways[from].held > kept {
            let way = &mut self.ways[from];
            let (number, code) = (way.count - way.held, way.recent[way.recent.len() - way.held]);
            way.held -= 1;
            let due = self.rules.iter().map(|rule| &rule.sabotage).find(|rule| {
                rule.from.is_none_or(|side| side == from)
                    && match rule.when {
                        When::At(wanted) => wanted == number + 1,
                        When::Rate(rate) => self.random.below(MILLION) < rate,
                        When::On(..) => false,
                    }
            });
            let rule = sabotage.as_ref().or(due);
            if let Some(&Sabotage { fault: Fault::Cut, lasting, .. }) = rule {
                way.cut_until = Some(now + lasting.unwrap_or(Span::LONGEST));
            }
            let is_cut = way.cut_until.is_some_and(|until| now < until);
            let fault = if is_cut { Some(Fault::Lose) } else { rule.map(|rule| rule.fault) };
            match fault {
                None => way.arriving.push_back((now, code)),
                Some(Fault::Flip(bit)) => way.arriving.push_back((now, code ^ 1 << bit)),
                Some(Fault::Insert(stray)) => way.arriving.extend([(now, stray), (now, code)]),
                Some(Fault::Delay(time)) => way.arriving.push_back((now + time, code)),
                Some(_) => {}
            }
            self.strikes.extend(fault.map(|fault| Strike { from, number, fault }));
            sabotage.take_if(|rule| rule.fault != Fault::Lose);
        }
    }

    /// The next code from `from` that has come through.
    pub fn pop(&mut self, from: Side, now: Instant) -> Option<u8> {
        if self.ways[from].held_until <= now {
            self.release(from, 0, None, now);
        }
        Some(self.ways[from].arriving.pop_front_if(|&mut (at, _)| at <= now)?.1)
    }

    /// The next fault that has struck.
    pub fn poll_strike(&mut self) -> Option<Strike> {
        self.strikes.pop_front()
    }

    /// How many codes from `from` are on their way.
    pub fn backlog(&self, from: Side) -> usize {
        self.ways[from].held + self.ways[from].arriving.len()
    }

    /// When [`pop`](Self::pop) will next have something.
    pub fn deadline(&self) -> Option<Instant> {
        let times = |way: &Way| {
            [way.arriving.front().map(|&(at, _)| at), (way.held > 0).then_some(way.held_until)]
        };
        self.ways.iter().flat_map(times).flatten().min()
    }
}
