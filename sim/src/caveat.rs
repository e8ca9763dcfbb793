//! The calls of which the standard lets nobody promise a perfect paper.
//!
//! They are known from the settings and the commands alone, before a call is run.

use std::time::Duration;

use telex_link::{Command, Config, Echo, Instant, Machine, Mode, Shift};
use telex_text::{ita2::Figures, named_enum};

use crate::Side;

/// On a slower line than this, replies may miss their timeouts with no fault to blame.
const LONGEST_LATENCY: Duration = Duration::from_millis(500);
/// What two operators do further apart than this does not meet on the line.
const NEAR: Duration = Duration::from_secs(90);
/// A station that clears a silent call sooner than this may do so between two steps of it.
const SHORTEST_IDLE: Duration = Duration::from_secs(10);

named_enum! {
    /// Why a call's paper cannot be held to the strictest check.
    pub enum Caveat: "caveat" {
        /// The settings of the ends, or the message's own, rule out a delivery.
        Settings = "settings that do not fit",
        /// An operator ends the call, or types while a message or the far end's idle time does.
        CutShort = "a call that is cut short",
        /// With one shift or one loop for both directions, the ends garble each other. On a loop, a
        /// fault in the handshake can make them send at once too.
        Collision = "both ends at once on a one-way line",
        /// A literal machine does not break up text that spells a sequence.
        TextSpellsSequence = "text that spells a sequence",
        /// A literal machine does not mark where its answerback ends.
        UnmarkedAnswerback = "WRU to a machine that runs its answerback into its text",
        /// An answerback that nobody asked for looks like one that somebody did, and must give way
        /// to a handshake.
        HereIsCrosses = "HERE IS across a WRU or a change of mode",
        /// A request with no LTRS is four signs to an ITA2 machine that is in figures.
        BareRequest = "a request with no LTRS to an ITA2 machine",
        /// ISCII has one code for Gurmukhi's tippi and bindi, which only the letter before it tells
        /// apart. The line end of an answerback can come between them.
        PartedTippi = "an answerback between a letter and its tippi",
        /// On a faulty line, an operator's WRU can pass for the one that answers a change-back.
        WruAfterFault = "an operator's WRU after a fault",
    }
}

impl Caveat {
    /// Whether the text must be on the paper even so, with something else among it.
    pub(crate) const fn keeps_text(self) -> bool {
        matches!(self, Self::HereIsCrosses | Self::BareRequest)
    }
}

/// What is known of a call beforehand.
#[derive(Debug)]
pub(crate) struct Setup<'a> {
    pub(crate) configs: [&'a Config; 2],
    pub(crate) latency: Duration,
    pub(crate) is_loop: bool,
    pub(crate) has_fault: bool,
    pub(crate) commands: &'a [(Instant, Side, Command)],
}

/// The American table has no WRU, and the Soviet one has a letter in place of the bell.
pub(crate) const fn has_key(config: &Config, key: &Command) -> bool {
    !matches!((config.figures, key), (Figures::Us, Command::Wru) | (Figures::Mtk2, Command::Bell))
}

/// A kind of command.
type Kind = fn(&Command) -> bool;

const ANY: Kind = |_| true;
const WRU: Kind = |command| *command == Command::Wru;
const HERE_IS: Kind = |command| *command == Command::HereIs;
const TYPING: Kind = |command| matches!(command, Command::Text(_));
const MESSAGE: Kind = |command| matches!(command, Command::Send(_));
const ENDING: Kind =
    |command| matches!(command, Command::Clear | Command::Abandon | Command::Finish);
const TIPPI: Kind = |command| matches!(command, Command::Text(text) if text.starts_with('\u{A70}'));
const REQUEST: Kind = |command| match command {
    Command::Send(message) => message.script().is_some(),
    _ => matches!(command, Command::Enter(_)),
};
const TALK: Kind = |command| TYPING(command) || MESSAGE(command) || REQUEST(command);
const UNCHECKED_8_BIT: Kind =
    |command| matches!(command, Command::Send(m) if m.script().is_some() && !m.is_verified());

impl Setup<'_> {
    /// The caveat on what `from` prints at the other end, if there is one.
    pub(crate) fn caveat(&self, from: Side) -> Option<Caveat> {
        use Caveat::*;
        let (to, sender, receiver) = (from.other(), self.configs[from], self.configs[from.other()]);
        let does = |side, kind| self.times(side, kind).next().is_some();
        let meet = |ours, theirs| {
            let near = |at: Instant| move |other: Instant| (at - other).max(other - at) < NEAR;
            self.times(from, ours).any(|at| self.times(to, theirs).any(near(at)))
        };
        let has_modes = self.configs.map(|config| config.machine != Machine::Ita2);
        let is_one_way = self.is_loop || self.configs.iter().any(|c| c.shift == Shift::Shared);
        let is_late =
            |at: Instant| receiver.idle.is_some_and(|idle| at.elapsed() + SHORTEST_IDLE > idle);
        let cuts_short =
            |side: Side| does(side, ENDING) || does(side, MESSAGE) && does(side.other(), TALK);
        let asks = || meet(HERE_IS, WRU) || meet(HERE_IS, MESSAGE) || meet(HERE_IS, REQUEST);
        Some(match self.has_fault {
            _ if self.spells_a_sequence() => TextSpellsSequence,
            true if has_modes == [true; 2] && meet(UNCHECKED_8_BIT, WRU) => WruAfterFault,
            true if has_modes == [true; 2] && self.is_loop && does(from, UNCHECKED_8_BIT) => {
                Collision
            }
            true => return None,
            _ if !self.settings_fit() => Settings,
            _ if cuts_short(from) || cuts_short(to) || self.times(from, TYPING).any(is_late) => {
                CutShort
            }
            _ if is_one_way && meet(ANY, ANY) => Collision,
            _ if sender.literal && meet(ANY, WRU) => UnmarkedAnswerback,
            _ if meet(TIPPI, WRU) || does(from, TIPPI) && does(from, HERE_IS) => PartedTippi,
            _ if asks() => HereIsCrosses,
            _ if sender.literal && has_modes[from] && !has_modes[to] && does(from, REQUEST) => {
                BareRequest
            }
            _ => return None,
        })
    }

    fn times(&self, side: Side, is_wanted: Kind) -> impl Iterator<Item = Instant> {
        let commands = self.commands.iter();
        commands
            .filter(move |(_, by, command)| *by == side && is_wanted(command))
            .map(|entry| entry.0)
    }

    fn spells_a_sequence(&self) -> bool {
        Side::BOTH.into_iter().filter(|&side| self.configs[side].literal).any(|side| {
            let texts = self.commands.iter().map(|(_, by, command)| match command {
                Command::Text(text) if *by == side => text,
                Command::Send(message) if *by == side => message.text(),
                _ => "",
            });
            let text = texts.collect::<String>().to_ascii_uppercase();
            let asks = self.times(side.other(), REQUEST).next().is_some();
            let sequences = ["HHHH", "ZHHH", "ऽऽ", "औऐआ", "DDDD", "IIII"];
            sequences[..if asks { 6 } else { 4 }].iter().any(|name| text.contains(name))
        })
    }

    fn settings_fit(&self) -> bool {
        let [a, b] = self.configs;
        let line = |c: &Config| (c.baud, c.framing, c.figures);
        let suits_line = |config: &Config| {
            config.echo == if self.is_loop { Echo::Discard } else { Echo::None }
                && config.reply_timeout >= config.code_time() * 10
                && config.idle.is_none_or(|idle| idle >= SHORTEST_IDLE)
                && config.romanize
        };
        let essence = |text: &str| text.to_uppercase().replace(char::is_whitespace, "");
        let can_be_done = |(_, side, command): &(Instant, Side, Command)| {
            let (own, far) = (self.configs[*side], self.configs[side.other()]);
            let Command::Send(message) = command else { return has_key(far, command) };
            let is_in_ita2 = [own, far].iter().any(|c| c.machine.best_mode() == Mode::Ita2);
            let needs_eight_bit = || {
                let latin: String = message.text().chars().filter(char::is_ascii).collect();
                telex_link::Message::new(&latin).is_ok_and(|latin| latin.script().is_some())
            };
            (has_key(far, &Command::Wru) || !message.uses_wru())
                && message
                    .expected()
                    .is_none_or(|name| essence(name) == essence(far.answerback.as_str()))
                && !(is_in_ita2 && message.script().is_some() && needs_eight_bit())
        };
        line(a) == line(b)
            && self.latency <= LONGEST_LATENCY
            && suits_line(a)
            && suits_line(b)
            && self.commands.iter().all(can_be_done)
    }
}
