//! Takes telnet's commands out of a stream of bytes (RFC 854).

pub(super) const IAC: u8 = 0xFF;
pub(super) const DONT: u8 = 0xFE;
pub(super) const DO: u8 = 0xFD;
pub(super) const WONT: u8 = 0xFC;
pub(super) const WILL: u8 = 0xFB;
pub(super) const SB: u8 = 0xFA;
pub(super) const SE: u8 = 0xF0;
const LONGEST_PARAMETERS: usize = 64;

#[derive(Debug, Default)]
pub(super) enum Telnet {
    #[default]
    Data,
    Command,
    Option(u8),
    /// Inside a subnegotiation, perhaps just after IAC.
    Parameters(Vec<u8>, bool),
}

pub(super) enum Item {
    Data(u8),
    /// WILL, WONT, DO or DONT, and its option.
    Negotiation(u8, u8),
    Parameters(Vec<u8>),
}

impl Telnet {
    pub(super) fn push(&mut self, byte: u8) -> Option<Item> {
        *self = match (std::mem::take(self), byte) {
            (Self::Data, IAC) => Self::Command,
            (Self::Data, _) | (Self::Command, IAC) => return Some(Item::Data(byte)),
            (Self::Command, WILL..=DONT) => Self::Option(byte),
            (Self::Command, SB) => Self::Parameters(Vec::new(), false),
            (Self::Command, _) => Self::Data,
            (Self::Option(verb), _) => return Some(Item::Negotiation(verb, byte)),
            (Self::Parameters(bytes, false), IAC) => Self::Parameters(bytes, true),
            (Self::Parameters(bytes, true), SE) => return Some(Item::Parameters(bytes)),
            (Self::Parameters(mut bytes, _), _) => {
                bytes.extend((bytes.len() < LONGEST_PARAMETERS).then_some(byte));
                Self::Parameters(bytes, false)
            }
        };
        None
    }
}
