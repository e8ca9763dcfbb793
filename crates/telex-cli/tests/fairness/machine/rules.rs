//! Everything that the machine could do otherwise. A switch changes these rules in some situations.

use super::{
    Act, End, Heard, Lamp, Milestone, Mode, State,
    ita2::{CR, FIGS, LF, LTRS, letters},
    nibbles::Recovery,
};

pub(crate) const MS: u64 = 1_000;
pub(crate) const NEVER: u64 = u64::MAX / 2;

/// Does what has been heard end in this sequence?
pub(crate) type Matcher = fn(&[u8], &[u8]) -> bool;
pub(crate) type When = fn(&Situation) -> bool;
pub(crate) type Change = fn(&mut Rules);
type Mistake = (fn(&Heard) -> bool, Act);

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Situation {
    pub(crate) state: State,
    /// The 8-bit mode in force, or the one in question.
    pub(crate) mode: Mode,
    /// The default script, by its mnemonic letter.
    pub(crate) script: u8,
    pub(crate) placed_call: bool,
    pub(crate) began_mode: bool,
    /// Requests sent so far in this attempt to change mode.
    pub(crate) requests: u32,
    pub(crate) wrus_heard: u32,
    pub(crate) change_backs: u32,
    pub(crate) last: Option<Milestone>,
}

pub(crate) struct Rules {
    pub(crate) mode: Mode,
    pub(crate) has_mode: bool,

    // Timers.
    pub(crate) identification_wait: u64,
    pub(crate) confirmation_wait: u64,
    pub(crate) answerback_wait: u64,
    pub(crate) counts_from_start: bool,
    pub(crate) counts_to_first_code: bool,
    pub(crate) restarts_timer: fn(u8) -> bool,
    pub(crate) stops_timer: fn(u8) -> bool,
    pub(crate) cancels_timer: bool,
    pub(crate) pause_before_repeat: u64,
    pub(crate) identification_delay: u64,
    pub(crate) confirmation_delay: u64,

    // Counts.
    pub(crate) requests: u32,
    /// How many requests an unconfirmed responder makes.
    pub(crate) own_requests: u32,
    pub(crate) resets_count: bool,
    pub(crate) wru_retries: u32,

    // What it sends: codes, but bytes for the confirmation and the change-back.
    pub(crate) greeting: Vec<u8>,
    pub(crate) answerback: Vec<u8>,
    pub(crate) wru: Vec<u8>,
    pub(crate) asks_before_request: bool,
    pub(crate) lead: Vec<u8>,
    pub(crate) request: Vec<u8>,
    pub(crate) identification: Vec<u8>,
    pub(crate) confirmation: Vec<u8>,
    pub(crate) frames_confirmation: bool,
    pub(crate) change_back: Vec<u8>,
    pub(crate) change_back_reply: Vec<u8>,

    // What it takes.
    pub(crate) takes_request: Matcher,
    pub(crate) takes_identification: Matcher,
    pub(crate) takes_ok: Matcher,
    pub(crate) takes_change_back: Matcher,
    pub(crate) takes_as_answerback: fn(u8) -> bool,
    pub(crate) answers_in: Mode,
    /// The letter of each identification that it follows, and the mode that it then enters.
    pub(crate) follows: Vec<(u8, Mode)>,
    pub(crate) mnemonics: Vec<u8>,
    pub(crate) mnemonic_length: usize,
    pub(crate) vote: fn(&[u8]) -> Option<u8>,
    pub(crate) mistake: Option<Mistake>,

    // Where it ends.
    pub(crate) when_unconfirmed: End,
    pub(crate) on_giving_up: End,
    pub(crate) on_leaving: End,
    pub(crate) on_change_back: End,
    pub(crate) on_answerback: End,
    pub(crate) without_answerback: End,

    // Text.
    pub(crate) split: fn(u8) -> [u8; 2],
    pub(crate) join: fn(u8, u8) -> u8,
    pub(crate) recovery: Recovery,
    pub(crate) garbles_letters: fn(&[u8]) -> Vec<u8>,
    pub(crate) garbles_heard: fn(&[u8]) -> Vec<u8>,
    pub(crate) garbles_typed: fn(&[u8]) -> Vec<u8>,
    pub(crate) prints_in: u8,
    pub(crate) types_in: u8,
    pub(crate) ends_heard_atr: fn(u8) -> bool,
    pub(crate) ends_typed_atr: bool,
    pub(crate) converts_heard: bool,
    pub(crate) converts_typed: bool,
    pub(crate) moves_reph: bool,
    pub(crate) moves_nukta: bool,
    pub(crate) links_vowels: bool,

    // What it shows.
    pub(crate) lamp: Lamp,
    pub(crate) has_lamps: bool,
    pub(crate) has_paper: bool,
    pub(crate) prints_sequences: bool,
}

impl Rules {
    /// A sound, automatic, multilingual machine.
    pub(crate) fn standard(&Situation { mode, state, script, .. }: &Situation) -> Self {
        let exactly: Matcher = <[u8]>::ends_with;
        let mut answerback = [&[LTRS, CR, LF][..], &letters(b"AB")].concat();
        answerback.resize(20, LTRS);
        Self {
            mode,
            has_mode: true,

            identification_wait: 2000 * MS,
            confirmation_wait: 2000 * MS,
            answerback_wait: 6000 * MS,
            counts_from_start: false,
            counts_to_first_code: false,
            restarts_timer: |_| false,
            stops_timer: |_| false,
            cancels_timer: true,
            pause_before_repeat: 0,
            identification_delay: 0,
            confirmation_delay: 0,

            requests: 3,
            own_requests: 0,
            resets_count: true,
            wru_retries: 0,

            greeting: Vec::new(),
            answerback,
            wru: vec![FIGS, 0x09],
            asks_before_request: false,
            lead: vec![LTRS],
            request: mode.request(),
            identification: letters(&[mode.identification(); 4]),
            confirmation: if mode == Mode::Iscii { vec![script; 3] } else { b"OK".to_vec() },
            frames_confirmation: true,
            change_back: mode.change_back().to_vec(),
            change_back_reply: Vec::new(),

            takes_request: exactly,
            takes_identification: exactly,
            takes_ok: exactly,
            takes_change_back: exactly,
            takes_as_answerback: |code| ![0, CR, LF, FIGS, LTRS].contains(&code),
            answers_in: mode,
            follows: match mode {
                Mode::Isscii83 => vec![(b'D', Mode::Isscii83)],
                Mode::Iscii => vec![(b'I', Mode::Iscii), (b'D', Mode::Isscii83)],
            },
            mnemonics: b"ABDGKLMOPT".to_vec(),
            mnemonic_length: 3,
            vote: |three| match *three {
                [a, b, c] if a == b || a == c => Some(a),
                [_, b, c] if b == c => Some(b),
                _ => None,
            },
            mistake: None,

            when_unconfirmed: End::Ccitt,
            on_giving_up: End::Ccitt,
            on_leaving: End::Ccitt,
            on_change_back: End::Ccitt,
            on_answerback: End::Ccitt,
            without_answerback: End::Cleared,

            split: |byte| [byte >> 4, 0x10 | byte & 15],
            join: |first, second| first << 4 | second,
            recovery: Recovery::NextPair,
            garbles_letters: <[u8]>::to_vec,
            garbles_heard: <[u8]>::to_vec,
            garbles_typed: <[u8]>::to_vec,
            prints_in: script,
            types_in: script,
            ends_heard_atr: |byte| byte == b'\r' || byte == b'\n',
            ends_typed_atr: true,
            converts_heard: mode == Mode::Isscii83,
            converts_typed: mode == Mode::Isscii83,
            moves_reph: true,
            moves_nukta: true,
            links_vowels: true,

            lamp: match state {
                State::Requesting | State::Identified => Lamp::Flashing,
                State::On => Lamp::On,
                _ => Lamp::Off,
            },
            has_lamps: true,
            has_paper: true,
            prints_sequences: false,
        }
    }
}
