//! Sends a Hindi word over loopback TCP, receives it on stdout, and keeps it in a spool.

use std::{error::Error, fs, sync::mpsc};

use telex_io::{Listener, Settings, Spool, receive, send};
use telex_link::{Message, Outcome};

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error + Send + Sync>> {
    let any_port = "tcp://127.0.0.1:0".parse()?;
    let mut settings = Settings::for_listening(&any_port);
    // A real line runs at 50 baud, and this call would take a quarter of a minute.
    settings.set("baud", "0")?;
    let listener = Listener::bind(&any_port, &settings).await?;
    let address = listener.address().clone();

    let (directory, (announce, messages)) = (tempfile::tempdir()?, mpsc::channel());
    let spool =
        Spool::open(directory.path())?.on_message(move |path| _ = announce.send(path.to_owned()));

    let receiving = receive(listener, |_, _| tokio::io::stdout()).spool(spool).once();
    let sending = send(&address, &settings, Message::new("नमस्ते\n")?).retries(2);
    let (received, receipt) = tokio::join!(receiving, sending);

    received?;
    assert_eq!(receipt?.outcome, Outcome::Confirmed);
    assert_eq!(fs::read_to_string(messages.recv()?)?, "नमस्ते\n");
    Ok(())
}
