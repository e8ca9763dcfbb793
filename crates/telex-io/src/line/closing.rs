//! The ways in which we end a call.

use std::{
    io,
    pin::Pin,
    task::{Context, Waker},
};

use tokio::{io::AsyncWriteExt, time::timeout};

use super::{LINGER, Line};
use crate::{Ending, Error, Rejection};

impl Line {
    /// Closes the line, and tells the peer that its call has failed.
    pub async fn reject(self, reason: Rejection) {
        _ = self.part(Some(reason)).await;
    }

    /// As [`close`](Self::close), with the reason if the call has failed.
    pub(crate) async fn part(mut self, reason: Option<Rejection>) -> Result<(), Error> {
        self.dialect.encode(&std::mem::take(&mut self.unsent), &mut self.unwritten);
        if let Some(reason) =
            reason.filter(|reason| !self.dialect.reject(reason, &mut self.unwritten))
        {
            self.signal(reason.signal());
        }
        self.close().await
    }

    /// Sends what is left, clears the call, and says whether the line had failed.
    pub async fn close(mut self) -> Result<(), Error> {
        if let Some(Ending::Failed(error)) = self.ending.take_if(|ending| {
            matches!(ending, Ending::Failed(Error::Stalled | Error::Silent | Error::Unplugged(_)))
        }) {
            return Err(error);
        }
        self.dialect.encode(&self.unsent, &mut self.unwritten);
        self.dialect.farewell(&mut self.unwritten);
        let (is_wire, port) = (self.peer.is_wire(), self.lease.port().stream());
        let goodbye = async {
            port.write_all(&self.unwritten).await?;
            // A socket closed with bytes unread is reset, which can destroy what the peer has not
            // read yet.
            if !is_wire {
                port.shutdown().await?;
                tokio::io::copy(port, &mut tokio::io::sink()).await?;
            }
            io::Result::Ok(())
        };
        _ = timeout(LINGER, goodbye).await;
        self.unwritten.clear();
        if is_wire && !self.settings.serial.clear_break.is_zero() {
            self.send_break(self.settings.serial.clear_break).await?;
        }
        match self.ending.take() {
            Some(Ending::Failed(error)) => Err(error),
            _ => Ok(()),
        }
    }
}

impl Drop for Line {
    fn drop(&mut self) {
        // However the call ends, the peer should hear of it, and the motor must stop.
        self.dialect.farewell(&mut self.unwritten);
        if !self.unwritten.is_empty() && !self.peer.is_wire() {
            let cx = &mut Context::from_waker(Waker::noop());
            _ = Pin::new(self.lease.port().stream()).poll_write(cx, &self.unwritten);
        }
        _ = self.set_pins(false);
    }
}
