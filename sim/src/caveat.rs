//! The calls of which the standard lets nobody promise a perfect paper.
//!
//! They are known from the settings and the commands alone, before a call is run.

use std::time::Duration;

use telex_link::{Command, Config, Echo, Instant, Machine, Mode, Shift};
use telex_text::{ita2::Figures, named_enum};

use crate::{Action, Side, invariants::Lapse};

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
        /// With one shift or one loop for both directions, the ends garble each other.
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
        /// A sender that is cut short or collides, or whose text is taken for a sequence or an
        /// answerback, cannot know that its message is whole, and must say so.
        BrokenMessage = "a message that is broken into",
    }
}

impl Caveat {
    /// Each case but ill-fitting settings excuses one verdict, and some only the milder half of it.
    pub(crate) const fn excuses(self, lapse: Lapse) -> bool {
        use {Caveat::*, Lapse::*};
        match self {
            Settings => matches!(lapse, Failure | Addition | Loss),
            HereIsCrosses | BareRequest => matches!(lapse, Addition),
            CutShort | Collision | TextSpellsSequence | UnmarkedAnswerback | PartedTippi => {
                matches!(lapse, Addition | Loss)
            }
            BrokenMessage => matches!(lapse, Failure),
            WruAfterFault => matches!(lapse, FalseConfirmation),
        }
    }
}

/// What is known of a call beforehand.
#[derive(Debug)]
pub(crate) struct Setup<'a> {
    pub(crate) configs: [&'a Config; 2],
    pub(crate) latency: Duration,
    pub(crate) is_loop: bool,
    pub(crate) has_fault: bool,
    pub(crate) actions: &'a [(Instant, Action)],
}

/// The American table has no WRU, and the Soviet one has a letter in place of the bell.
pub(crate) const fn has_key(config: &Config, key: &Command) -> bool {
    !matches!((config.figures, key), (Figures::Us, Command::Wru) | (Figures::Mtk2, Command::Bell))
}

/// Whether the line carries one direction at a time.
pub(crate) fn is_one_way(config: &Config) -> bool {
    config.echo != Echo::None || config.shift == Shift::Shared
}

/// Kinds of command, a bit for each.
type Kinds = u16;

const ANY: Kinds = 1;
const WRU: Kinds = 1 << 1;
const HERE_IS: Kinds = 1 << 2;
const TYPING: Kinds = 1 << 3;
const TIPPI: Kinds = 1 << 4;
const MESSAGE: Kinds = 1 << 5;
const UNCHECKED_8_BIT: Kinds = 1 << 6;
const REQUEST: Kinds = 1 << 7;
const ENDING: Kinds = 1 << 8;

fn kinds(command: &Command) -> Kinds {
    ANY | match command {
        Command::Wru => WRU,
        Command::HereIs => HERE_IS,
        Command::Text(text) if text.starts_with('\u{A70}') => TYPING | TIPPI,
        Command::Text(_) => TYPING,
        Command::Send(message) if message.script().is_none() => MESSAGE,
        Command::Send(message) if message.is_verified() => MESSAGE | REQUEST,
        Command::Send(_) => MESSAGE | REQUEST | UNCHECKED_8_BIT,
        Command::Enter(_) => REQUEST,
        Command::Clear | Command::Abandon | Command::Finish => ENDING,
        _ => 0,
    }
}

impl Setup<'_> {
    /// The caveats on what `senders` print at the other end.
    pub(crate) fn caveats(&self, senders: &[Side]) -> impl Iterator<Item = Caveat> + use<> {
        let mut done = [0; 2];
        self.commands().for_each(|(_, side, command)| done[side] |= kinds(command));
        let mut found = 0u16;
        let mut note = |caveat: Caveat, applies: bool| found |= u16::from(applies) << caveat as u16;
        let is_spelled = !self.has_fault && self.spells_a_sequence(done);
        note(Caveat::TextSpellsSequence, is_spelled);
        note(Caveat::Settings, !self.has_fault && !self.settings_fit());
        senders.iter().for_each(|&from| self.note_caveats(from, done, is_spelled, &mut note));
        Caveat::ALL.iter().copied().filter(move |&caveat| found >> caveat as u16 & 1 == 1)
    }

    fn note_caveats(
        &self,
        from: Side,
        done: [Kinds; 2],
        is_spelled: bool,
        mut note: impl FnMut(Caveat, bool),
    ) {
        use Caveat::*;
        let (to, sender) = (from.other(), self.configs[from]);
        let does = |side: Side, kinds| done[side] & kinds != 0;
        let meet = |ours, theirs| {
            let near = |at: Instant| move |other: Instant| other < at + NEAR && at < other + NEAR;
            does(from, ours)
                && does(to, theirs)
                && self.times(to, theirs).any(|at| self.times(from, ours).any(near(at)))
        };
        let has_modes = self.configs.map(|config| config.machine != Machine::Ita2);
        if self.has_fault {
            return note(WruAfterFault, has_modes == [true; 2] && meet(UNCHECKED_8_BIT, WRU));
        }
        let takes_turns = self.is_loop || self.configs.into_iter().any(is_one_way);
        let is_late = |side: Side| {
            let is_after =
                |idle| self.times(side, TYPING).any(|at| at.elapsed() + SHORTEST_IDLE > idle);
            self.configs[side.other()].idle.is_some_and(is_after)
        };
        let cuts_short = |side: Side| {
            does(side, ENDING)
                || does(side, MESSAGE) && does(side.other(), TYPING | MESSAGE | REQUEST)
        };
        note(
            CutShort,
            cuts_short(from)
                || cuts_short(to)
                || is_late(from)
                || sender.echo == Echo::Reflect && is_late(to),
        );
        let (collides, is_unmarked) =
            (takes_turns && meet(ANY, ANY), sender.literal && meet(ANY, WRU));
        note(Collision, collides);
        note(UnmarkedAnswerback, is_unmarked);
        let is_broken = collides || is_unmarked || is_spelled || cuts_short(from) || cuts_short(to);
        note(BrokenMessage, does(from, MESSAGE) && is_broken);
        note(PartedTippi, meet(TIPPI, WRU) || does(from, TIPPI) && does(from, HERE_IS));
        note(HereIsCrosses, meet(HERE_IS, WRU | MESSAGE | REQUEST));
        note(
            BareRequest,
            sender.literal && has_modes[from] && !has_modes[to] && does(from, REQUEST),
        );
    }

    fn commands(&self) -> impl Iterator<Item = (Instant, Side, &Command)> {
        self.actions.iter().filter_map(|(at, action)| match action {
            Action::Command(side, command) => Some((*at, *side, command)),
            Action::Fault(..) => None,
        })
    }

    fn times(&self, side: Side, wanted: Kinds) -> impl Iterator<Item = Instant> {
        let is_wanted = move |by, command| by == side && kinds(command) & wanted != 0;
        self.commands().filter_map(move |(at, by, command)| is_wanted(by, command).then_some(at))
    }

    fn spells_a_sequence(&self, done: [Kinds; 2]) -> bool {
        Side::BOTH.into_iter().filter(|&side| self.configs[side].literal).any(|side| {
            let texts = self.commands().map(|(_, by, command)| match command {
                Command::Text(text) if by == side => text,
                Command::Send(message) if by == side => message.text(),
                _ => "",
            });
            let mut last = [' '; 4];
            texts.flat_map(str::chars).any(|c| {
                last = [last[1], last[2], last[3], c.to_ascii_uppercase()];
                match last {
                    ['H' | 'Z', 'H', 'H', 'H'] | [.., 'ऽ', 'ऽ'] | [_, 'औ', 'ऐ', 'आ'] => {
                        true
                    }
                    ['D', 'D', 'D', 'D'] | ['I', 'I', 'I', 'I'] => {
                        done[side.other()] & REQUEST != 0
                            || self.configs[side.other()].echo == Echo::Reflect
                    }
                    _ => false,
                }
            })
        })
    }

    fn settings_fit(&self) -> bool {
        let [a, b] = self.configs;
        let line = |c: &Config| (c.baud, c.framing, c.figures);
        let suits_line = |config: &Config, far: &Config| {
            let suits_echo = match config.echo {
                Echo::Reflect => {
                    !self.is_loop
                        && (far.echo, far.machine, far.shift)
                            == (Echo::None, Machine::Ita2, Shift::Separate)
                }
                echo => self.is_loop == (echo == Echo::Discard),
            };
            suits_echo
                && config.reply_timeout >= config.code_time() * 10
                && config.idle.is_none_or(|idle| idle >= SHORTEST_IDLE)
                && config.romanize
        };
        let essence = |text: &str| text.to_uppercase().replace(char::is_whitespace, "");
        let can_be_done = |(_, side, command): (Instant, Side, &Command)| {
            let (own, far) = (self.configs[side], self.configs[side.other()]);
            let Command::Send(message) = command else { return has_key(far, command) };
            let is_in_ita2 = [own, far].iter().any(|c| c.machine.best_mode() == Mode::Ita2);
            let needs_eight_bit = || {
                let is_sign =
                    |c: &char| c.is_ascii() && !c.is_ascii_alphanumeric() && !" \n".contains(*c);
                let latin: String = message.text().chars().filter(is_sign).collect();
                !latin.is_empty()
                    && telex_link::Message::new(&latin).is_ok_and(|latin| latin.script().is_some())
            };
            (has_key(far, &Command::Wru) || !message.uses_wru())
                && message
                    .expected()
                    .is_none_or(|name| essence(name) == essence(far.answerback.as_str()))
                && !(is_in_ita2 && message.script().is_some() && needs_eight_bit())
        };
        line(a) == line(b)
            && self.latency <= LONGEST_LATENCY
            && suits_line(a, b)
            && suits_line(b, a)
            && self.commands().all(can_be_done)
    }
}
