//! Where a call's text goes.

use std::io;

use telex_link::Event;
use tokio::io::{AsyncWrite, AsyncWriteExt};

use super::ReceiveError;

/// Where the text of one call goes. Anything that is [`AsyncWrite`] will do.
///
/// The call waits while the paper works. After an error it is cleared, and is not confirmed.
pub trait Paper: Send + 'static {
    /// Takes some text, as in [`Event::Text`].
    fn print(&mut self, text: &str) -> impl Future<Output = io::Result<()>> + Send;

    /// Returns once all the text so far is safe. The caller is about to be told that it is.
    fn sync(&mut self) -> impl Future<Output = io::Result<()>> + Send;

    /// Is called once, when the call is over, however it ended.
    fn finish(&mut self) -> impl Future<Output = io::Result<()>> + Send {
        self.sync()
    }

    /// Is shown each event of the call, after the text before it has been printed.
    fn note(&mut self, _event: &Event) {}

    /// Is told why the call with this number failed. By default that is logged.
    fn failed(&mut self, number: u64, error: &ReceiveError) {
        tracing::warn!("call {number}: {error}");
    }
}

impl<W: AsyncWrite + Unpin + Send + 'static> Paper for W {
    async fn print(&mut self, text: &str) -> io::Result<()> {
        self.write_all(text.as_bytes()).await
    }

    async fn sync(&mut self) -> io::Result<()> {
        self.flush().await
    }
}
