//! How codes are written as the bytes of a stream. Dialects do no I/O.

use std::collections::VecDeque;

use bytes::BytesMut;

use crate::{Error, Rejection};

/// Why a line is over.
#[derive(Debug)]
pub(crate) enum Ending {
    /// The peer cleared.
    Cleared,
    Failed(Error),
}

pub(crate) trait Dialect: Send {
    /// Takes bytes from the peer. Anything that they call for goes into `reply`.
    fn decode(
        &mut self,
        bytes: &[u8],
        codes: &mut VecDeque<u8>,
        reply: &mut BytesMut,
    ) -> Result<(), Ending>;

    fn encode(&mut self, codes: &[u8], bytes: &mut BytesMut);

    /// The most codes that should be on their way at once.
    fn window(&self) -> usize {
        4096
    }

    /// Whether the echo of what is sent never gets as far as the codes.
    fn cancels_echo(&self) -> bool {
        false
    }

    /// Why the line is over, now that the stream is.
    fn end_of_stream(&mut self) -> Ending {
        Ending::Cleared
    }

    /// Whether the far machine is ready to print.
    fn is_connected(&self) -> bool {
        true
    }

    /// The codes that the peer says it has not yet printed.
    fn backlog(&self) -> usize {
        0
    }

    /// Whether the peer must be told of our progress, even while nothing happens.
    fn acknowledges(&self) -> bool {
        false
    }

    /// Notes how many received codes have yet to be printed. `due` is true twice a second.
    fn acknowledge(&mut self, _unprinted: usize, _due: bool, _bytes: &mut BytesMut) {}

    /// Turns the call away, if the protocol has its own way to.
    fn reject(&mut self, _reason: &Rejection, _bytes: &mut BytesMut) -> bool {
        false
    }

    fn farewell(&mut self, _bytes: &mut BytesMut) {}
}

/// One code a byte. The top three bits are sent as zero and ignored on receipt.
pub(crate) struct Plain;

impl Dialect for Plain {
    fn decode(
        &mut self,
        bytes: &[u8],
        codes: &mut VecDeque<u8>,
        _: &mut BytesMut,
    ) -> Result<(), Ending> {
        codes.extend(bytes.iter().map(|byte| byte & 0x1F));
        Ok(())
    }

    fn encode(&mut self, codes: &[u8], bytes: &mut BytesMut) {
        bytes.extend_from_slice(codes);
    }
}
