//! How codes are written as the bytes of a stream. Dialects do no I/O.

use std::{collections::VecDeque, time::Duration};

use bytes::BytesMut;

use crate::{Error, Rejection};

/// Why a line is over.
#[derive(Debug)]
#[non_exhaustive]
pub enum Ending {
    /// The peer cleared.
    Cleared,
    /// The peer went, without clearing.
    Dropped,
    /// The line failed, or the peer refused the call.
    Failed(Error),
}

/// How codes are written as the bytes of a [`Port`](crate::Port).
pub trait Dialect: Send {
    /// Takes bytes from the peer. Anything that they call for goes into `reply`.
    fn decode(
        &mut self,
        bytes: &[u8],
        codes: &mut VecDeque<u8>,
        reply: &mut BytesMut,
    ) -> Result<(), Ending>;

    /// Writes codes for the peer.
    fn encode(&mut self, codes: &[u8], bytes: &mut BytesMut);

    /// Writes what a call opens with.
    fn greet(&mut self, _bytes: &mut BytesMut) {}

    /// The most codes that should be on their way at once.
    fn window(&self) -> usize {
        4096
    }

    /// Whether its bytes are characters, which it spells as codes. If so it must cancel their echo.
    fn carries_text(&self) -> bool {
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

    /// The silence that shows the peer to be dead, if it is one that is never silent.
    fn longest_silence(&self) -> Option<Duration> {
        None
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

    /// Writes what a call ends with. It may be called again, and must then write nothing.
    fn farewell(&mut self, _bytes: &mut BytesMut) {}
}

/// One code a byte. The top three bits are sent as zero and ignored on receipt.
#[derive(Debug, Clone, Copy)]
pub struct Plain;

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
