//! The byte streams that lines run on.

use std::io;

use tokio::{
    io::{AsyncRead, AsyncWrite},
    net::TcpStream,
    sync::oneshot,
};

/// Bytes in both directions.
pub trait Stream: AsyncRead + AsyncWrite + Unpin + Send {}

impl<T: AsyncRead + AsyncWrite + Unpin + Send> Stream for T {}

/// A byte stream, and the controls that only a real serial port has. A
/// [`Dialect`](crate::Dialect) says what the bytes mean.
pub trait Port: Send {
    /// Never flush or shut down a serial port's stream: both block the thread in `tcdrain`.
    fn stream(&mut self) -> &mut dyn Stream;

    /// Whether a code arrives as soon as it is written, and not a code time later.
    fn is_instant(&self) -> bool {
        true
    }

    /// The bytes that the driver has taken and not yet sent.
    fn queued(&self) -> usize {
        0
    }

    /// Drops what was sent before this call and has not been read.
    fn discard_unread(&mut self) {}

    /// Raises or lowers DTR and RTS.
    fn set_pins(&mut self, _dtr: bool, _rts: bool) -> io::Result<()> {
        Ok(())
    }

    /// Whether CTS is up, if there is such a pin.
    fn cts(&mut self) -> Option<bool> {
        None
    }

    /// Whether a change of CTS wakes a task that is reading the stream. If not, the pin is looked at every 20 ms.
    fn wakes_for_cts(&self) -> bool {
        false
    }

    /// Changes the speed.
    fn set_speed(&mut self, _baud: u32) -> io::Result<()> {
        Ok(())
    }

    /// Opens the loop, or closes it again.
    fn set_break(&mut self, _on: bool) -> io::Result<()> {
        Ok(())
    }
}

impl Port for TcpStream {
    fn stream(&mut self) -> &mut dyn Stream {
        self
    }
}

#[cfg(test)]
impl Port for tokio::io::DuplexStream {
    fn stream(&mut self) -> &mut dyn Stream {
        self
    }
}

/// The use of a port for one call. A wire's port goes home afterwards, unless it has failed.
pub(crate) struct Lease {
    port: Option<Box<dyn Port>>,
    home: Option<oneshot::Sender<Box<dyn Port>>>,
}

impl Lease {
    pub(crate) fn owned(port: impl Port + 'static) -> Self {
        Self { port: Some(Box::new(port)), home: None }
    }

    pub(crate) fn returning(port: Box<dyn Port>) -> (Self, oneshot::Receiver<Box<dyn Port>>) {
        let (home, returned) = oneshot::channel();
        (Self { port: Some(port), home: Some(home) }, returned)
    }

    pub(crate) fn port(&mut self) -> &mut dyn Port {
        self.port.as_deref_mut().expect("the port is taken only on drop")
    }

    pub(crate) fn condemn(&mut self) {
        self.home = None;
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if let Some((home, port)) = self.home.take().zip(self.port.take()) {
            _ = home.send(port);
        }
    }
}
