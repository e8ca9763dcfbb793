//! What one case is made of, and how it is drawn.

use std::{collections::BTreeMap, sync::LazyLock};

use super::text::{INDIC_WORDS, PICTURE, TAPE, Text, WORDS, ink};
use crate::{Address, Profile, Settings};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Program {
    Exchange { has_spool: bool },
    Gateway,
    Bridge,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Network {
    Itelex,
    Tcp,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Health {
    On,
    /// Its motor has no power, and its loop still returns what is sent.
    Off,
    DeadLoop,
    Unplugged,
    /// The port takes nothing.
    Hung,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sender {
    Ours {
        verifies: bool,
    },
    /// It acknowledges every 3.5 s, and waits for ours.
    Firmware,
    /// It acknowledges every second, sends by the clock, and clears without waiting.
    PiTelex,
    /// It never acknowledges.
    Unacknowledging,
    Ascii,
    /// Plain codes on TCP, all at once.
    Raw,
    /// It connects, and says nothing.
    Silent,
    /// As the firmware, until it has sent so many codes. It then goes quiet without clearing.
    Dead(usize),
    Flood,
    /// The operator dials a station that prints in this many milliseconds a code, and sends a tape.
    Operator(u64, Far),
}

/// What the station that the operator calls does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Far {
    Prints,
    Refuses,
    /// After so many codes.
    Dies(usize),
    Clears(usize),
}

/// What befalls the program, at its effect on a line or the spool with this number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Blow {
    Term(u32),
    Kill(u32),
}

#[derive(Debug, Clone)]
pub(super) struct Case {
    pub(super) program: Program,
    pub(super) network: Network,
    pub(super) profile: &'static str,
    /// Changes to the profile.
    pub(super) changes: &'static [(&'static str, &'static str)],
    /// How much longer than its settings say the machine takes over a code, in percent.
    pub(super) slowness: u32,
    /// What becomes of the machine, and after how many codes.
    pub(super) failure: Option<(Health, usize)>,
    pub(super) sender: Sender,
    /// Whether the sender asks WRU before the text, and after it.
    pub(super) asks: [bool; 2],
    pub(super) text: Text,
    pub(super) blow: Option<Blow>,
}

/// SplitMix64.
struct Dice(u64);

impl Dice {
    const fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % limit as u64) as usize
    }

    const fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    const fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

impl Case {
    /// A call that nothing goes wrong with.
    pub(super) fn new(program: Program, profile: &'static str, sender: Sender, text: &str) -> Self {
        Self {
            program,
            network: if sender == Sender::Raw { Network::Tcp } else { Network::Itelex },
            profile,
            changes: &[],
            slowness: 0,
            failure: None,
            sender,
            asks: [true; 2],
            text: Text::plain(text),
            blow: None,
        }
    }

    pub(super) fn settings(&self) -> Settings {
        static PROFILES: LazyLock<BTreeMap<&str, Settings>> = LazyLock::new(|| {
            let address = Address::Serial("model".into());
            let settings = |name| {
                let mut settings = Settings::for_line(&address);
                Profile::named(name).unwrap().apply(&mut settings);
                (name, settings.resolve(&address).1)
            };
            Profile::names().map(settings).collect()
        });
        let mut settings = PROFILES[self.profile].clone();
        self.changes.iter().for_each(|(name, value)| settings.set(name, value).unwrap());
        settings
    }

    pub(super) fn has_spool(&self) -> bool {
        self.program == Program::Exchange { has_spool: true }
    }

    /// Whether a WRU should be answered. A bridge answers none itself.
    pub(super) fn can_answer(&self) -> bool {
        self.program != Program::Bridge || self.settings().wru
    }

    pub(super) fn draw(seed: u64) -> Self {
        let dice = &mut Dice(seed);
        let (with, without) =
            (Program::Exchange { has_spool: true }, Program::Exchange { has_spool: false });
        let program = dice.pick(&[with, with, without, Program::Gateway, Program::Bridge]);
        let profile = dice.pick(&Profile::names().collect::<Vec<_>>());
        let mut case = Self::new(program, profile, Sender::Firmware, "");
        case.draw_sender(dice);
        case.text = case.draw_text(dice);
        case.slowness = dice.pick(&[0, 0, 0, 7, 30]);
        case.draw_faults(dice);
        case
    }

    fn draw_sender(&mut self, dice: &mut Dice) {
        use Sender::*;
        let is_exchange = matches!(self.program, Program::Exchange { .. });
        let ours = Ours { verifies: self.program != Program::Bridge && dice.one_in(2) };
        let (cut, ms) = (dice.below(40), dice.pick(&[150, 165, 600]));
        let operator = Operator(
            ms,
            dice.pick(&[Far::Prints, Far::Prints, Far::Refuses, Far::Dies(cut), Far::Clears(cut)]),
        );
        self.network = if is_exchange || dice.one_in(2) { Network::Itelex } else { Network::Tcp };
        self.sender = match (dice.below(40), self.network) {
            (0, _) => Flood,
            (1, _) => Silent,
            (2..12, _) if self.can_answer() => ours,
            (_, Network::Tcp) => Raw,
            (12..18, _) if is_exchange => operator,
            _ => dice.pick(&[Firmware, Firmware, PiTelex, Unacknowledging, Ascii, Dead(cut)]),
        };
        self.asks = [(); 2].map(|()| self.can_answer() && (self.sender == ours || dice.one_in(2)));
    }

    fn draw_text(&self, dice: &mut Dice) -> Text {
        let is_ours = matches!(self.sender, Sender::Ours { .. });
        if !is_ours && !matches!(self.sender, Sender::Ascii | Sender::PiTelex) && dice.one_in(4) {
            return Text::exact(dice.pick(&[PICTURE, TAPE]));
        }
        // Only a relay can wrap, and only for a sender that has no carriage of its own.
        let is_wrapped = self.program != Program::Bridge
            && (is_ours || matches!(self.sender, Sender::Ascii | Sender::Raw));
        let count = if dice.one_in(8) { 8 + dice.below(12) } else { 1 + dice.below(4) };
        let line_end = if is_ours || self.sender == Sender::Ascii { "\n" } else { "\r\n<<<" };
        let (mut sent, mut printed) = (format!("{line_end}QSL"), String::from("QSL"));
        for index in 1..=count {
            let (word, on_paper) = match dice.below(8) {
                0 if is_ours => dice.pick(INDIC_WORDS),
                1 if is_ours
                    || self.program != Program::Bridge && self.sender == Sender::Firmware =>
                {
                    ("AHHHH", "AHHHH")
                }
                _ => [dice.pick(WORDS); 2].into(),
            };
            sent += if index % 6 == 0 && !is_wrapped { line_end } else { " " };
            (sent, printed) = (sent + word, printed + on_paper);
        }
        Text { sent, printed: ink(&printed), is_exact: false }
    }

    /// A machine fails only in ways that its line can show. With no echo and no answerback,
    /// "printed" means no more than written.
    fn draw_faults(&mut self, dice: &mut Dice) {
        let settings = self.settings();
        let is_asked = settings.wru;
        let mut failures = vec![Health::Unplugged, Health::Hung];
        failures.extend(is_asked.then_some(Health::Off));
        failures.extend(
            (is_asked || settings.station.echo == telex_link::Echo::Discard)
                .then_some(Health::DeadLoop),
        );
        let is_operator = matches!(self.sender, Sender::Operator(..));
        if !is_operator && dice.one_in(2) {
            self.failure =
                Some((dice.pick(&failures), if dice.one_in(4) { 0 } else { dice.below(110) }));
        }
        let step = 1 + dice.below(220) as u32;
        // A program that has been killed can tell its operator only through a spool.
        let blows = [
            Blow::Term(step),
            if is_operator && !self.has_spool() { Blow::Term(step) } else { Blow::Kill(step) },
        ];
        // Only an exchange has a limit on paper, to end a flood.
        let is_endless =
            self.sender == Sender::Flood && !matches!(self.program, Program::Exchange { .. });
        // Nor can one that has ended a call, and then itself, know that its operator types on.
        let outlives_call = matches!(self.sender, Sender::Operator(_, Far::Clears(_)));
        self.blow = (is_endless || !outlives_call && dice.one_in(3)).then(|| dice.pick(&blows));
    }
}
