//! Follows the handshakes that cross a bridge, to know when its codes are letters.

use std::time::Duration;

use telex_link::{Config, Framing, Instant, Mode, Sequence};

use crate::Side;

/// A confirmation, with a stray code or two, is no longer than this.
const LONGEST: usize = 8;

#[derive(Debug)]
enum State {
    Letters,
    /// One end has identified. These codes from the other should be its confirmation.
    Identified {
        mode: Mode,
        initiator: Side,
        codes: Vec<u8>,
        until: Instant,
    },
    /// The codes are halves of bytes, until this change-back.
    Bytes {
        change_back: Vec<u8>,
    },
    /// A WRU will answer the change-back.
    Leaving,
}

#[derive(Debug)]
pub(super) struct Modes {
    state: State,
    recent: [[u8; LONGEST]; 2],
    patience: Duration,
}

/// Whether `codes` end with a request or an identification, which need no LTRS before them.
fn spells(codes: &[u8], sequence: Sequence) -> bool {
    codes.ends_with(&sequence.codes(Framing::default())[1..])
}

/// The framing under which `codes` hold OK, or two letters of a mnemonic (H-4.5).
fn confirmed(codes: &[u8], mode: Mode) -> Option<Framing> {
    let count = |part: &[u8]| codes.windows(part.len()).filter(|&window| window == part).count();
    Framing::ALL.iter().copied().find(|&framing| {
        Sequence::all().any(|sequence| match (sequence, mode) {
            (Sequence::Ok, Mode::Isscii83) => count(&sequence.codes(framing)) > 0,
            (Sequence::Mnemonic(_), Mode::Iscii) => count(&sequence.codes(framing)[..2]) >= 2,
            _ => false,
        })
    })
}

impl Modes {
    pub(super) fn new(config: &Config) -> Self {
        // The identification has yet to cross the second line.
        let patience = config.reply_timeout + config.code_time() * 5;
        Self { state: State::Letters, recent: [[0; LONGEST]; 2], patience }
    }

    pub(super) fn are_letters(&self, now: Instant) -> bool {
        match self.state {
            State::Letters => true,
            State::Identified { until, .. } => now > until,
            _ => false,
        }
    }

    pub(super) fn follow(&mut self, from: Side, code: u8, now: Instant) {
        if self.are_letters(now) {
            self.state = State::Letters;
        }
        self.recent[from as usize].rotate_left(1);
        self.recent[from as usize][LONGEST - 1] = code;
        let (own, other) = (&self.recent[from as usize], &self.recent[from.other() as usize]);
        let modes = [Mode::Isscii83, Mode::Iscii];
        if own.ends_with(&[code; 4])
            && let Some(mode) =
                modes.into_iter().find(|&mode| spells(own, Sequence::Identification(mode)))
            && modes.into_iter().any(|mode| spells(other, Sequence::Request(mode)))
        {
            let (initiator, until) = (from.other(), now + self.patience);
            self.state = State::Identified { mode, initiator, codes: Vec::new(), until };
            return;
        }
        match &mut self.state {
            State::Identified { mode, initiator, codes, .. } if *initiator == from => {
                codes.push(code);
                if let Some(framing) = confirmed(codes, *mode) {
                    self.state =
                        State::Bytes { change_back: Sequence::ChangeBack(*mode).codes(framing) };
                } else if codes.len() == LONGEST {
                    self.state = State::Letters;
                }
            }
            State::Bytes { change_back } if own.ends_with(change_back) => {
                self.state = State::Leaving
            }
            State::Leaving if own.ends_with(&Sequence::Wru.codes(Framing::default())) => {
                self.state = State::Letters
            }
            _ => {}
        }
    }
}
