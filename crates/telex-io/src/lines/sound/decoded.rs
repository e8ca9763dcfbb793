//! Codes that a decoding thread hands to a line.

use std::{
    collections::VecDeque,
    io,
    task::{Context, Poll, ready},
};

use tokio::{io::ReadBuf, sync::mpsc};

/// The thread waits when it is this many batches ahead.
const BATCHES: usize = 256;

pub(super) type Feed = mpsc::Sender<io::Result<Vec<u8>>>;

pub(super) struct Decoded {
    batches: mpsc::Receiver<io::Result<Vec<u8>>>,
    codes: VecDeque<u8>,
}

impl Decoded {
    pub(super) fn new() -> (Feed, Self) {
        let (feed, batches) = mpsc::channel(BATCHES);
        (feed, Self { batches, codes: VecDeque::new() })
    }

    /// The stream ends when the thread does.
    pub(super) fn poll_read(
        &mut self,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        while self.codes.is_empty() {
            let Some(batch) = ready!(self.batches.poll_recv(cx)) else { break };
            self.codes = batch?.into();
        }
        let length = self.codes.len().min(buffer.remaining());
        self.codes.drain(..length).for_each(|code| buffer.put_slice(&[code]));
        Poll::Ready(Ok(()))
    }

    pub(super) fn close(&mut self) {
        self.batches.close();
    }
}
