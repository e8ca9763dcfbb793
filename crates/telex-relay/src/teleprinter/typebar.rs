//! Turns what a machine is to print into codes, at the last moment, so that they suit its shift.

use std::{collections::VecDeque, time::Duration};

use telex_link::{Carriage, Config, Instant, Stroke};
use telex_text::ita2::{CR, LTRS, WRU};

const H: u8 = 0x14;
const Z: u8 = 0x11;

/// Something that waits for the machine.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Item {
    Raw(u8),
    /// A code that is sent as it is, and is known to be a letter.
    Bridged(Stroke),
    Translated(Stroke),
    Text(Stroke),
    Composed(char),
    Ask,
}

impl Item {
    /// What it puts on paper, if it is text.
    pub(super) const fn prints(self) -> Option<char> {
        match self {
            Self::Text(stroke) => stroke.prints,
            Self::Composed(c) => Some(c),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub(super) struct Typebar {
    pub(super) carriage: Carriage,
    /// What is left of the item in hand.
    codes: VecDeque<u8>,
    /// The last three codes that were sent.
    recent: [u8; 3],
    /// The time that a sender's line feed and fill would give the carriage.
    return_time: Duration,
    returned_at: Instant,
    must_wake: bool,
}

impl Typebar {
    pub(super) fn new(config: &Config) -> Self {
        let codes = if config.fill > 0 { u32::from(config.fill) + 1 } else { 0 };
        Self {
            carriage: Carriage::new(config),
            codes: VecDeque::new(),
            recent: [LTRS; 3],
            return_time: config.code_time() * codes,
            returned_at: Instant::ZERO,
            must_wake: false,
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.codes.is_empty()
    }

    pub(super) fn clear(&mut self) {
        self.codes.clear();
        self.carriage.turn_round();
        self.must_wake = false;
    }

    pub(super) const fn wake(&mut self, is_needed: bool) {
        self.must_wake = is_needed;
    }

    pub(super) fn take_wake(&mut self) -> bool {
        std::mem::take(&mut self.must_wake)
    }

    /// When `item` may start. A caller's text gets time for the carriage in place of any fill that
    /// it lacks, so that it still passes code for code.
    pub(super) fn ready_for(&self, item: Item) -> Instant {
        let prints = match item {
            Item::Bridged(stroke) | Item::Translated(stroke) => stroke.prints,
            _ => item.prints(),
        };
        if prints >= Some(' ') { self.returned_at } else { Instant::ZERO }
    }

    pub(super) fn load(&mut self, item: Item) {
        let codes = match item {
            Item::Raw(code) | Item::Bridged(Stroke { code, .. }) => {
                self.carriage.follow(code);
                return self.codes.push_back(code);
            }
            Item::Translated(stroke) | Item::Text(stroke) => self.carriage.pass(stroke),
            Item::Composed(c) => self.carriage.spell(c),
            Item::Ask => self.carriage.pass(Stroke::new(WRU, Some(Stroke::WRU))),
        };
        // Text is never a command: HHHH and ZHHH would ask the machine for an 8-bit mode.
        if item.prints() == Some('H') && codes == [H] && matches!(self.recent, [H | Z, H, H]) {
            self.codes.push_back(LTRS);
        }
        self.codes.extend(codes);
    }

    pub(super) fn pop(&mut self) -> Option<u8> {
        self.codes.pop_front()
    }

    /// Notes a code that has gone out, and ends at `end`.
    pub(super) fn sent(&mut self, code: u8, end: Instant) {
        self.recent = [self.recent[1], self.recent[2], code];
        if code == CR {
            self.returned_at = end + self.return_time;
        }
    }
}
