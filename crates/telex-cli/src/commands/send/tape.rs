//! `--tape`: a tape image, code for code.

use std::{path::Path, time::Duration};

use anyhow::ensure;
use telex_io::{Address, Dialer, Settings, play};
use telex_link::{Message, Role};

use crate::{exit::Exit, input::read_bytes, signals::Stop, status, tracefile::TraceFile};

/// Long enough for a busy station to say so.
const LINGER: Duration = Duration::from_millis(300);

pub(super) fn read(path: Option<&Path>, mirror: bool) -> anyhow::Result<Vec<u8>> {
    let (name, bytes) = read_bytes(path, Message::LONGEST)?;
    ensure!(!bytes.is_empty(), "{name} is empty, so there is nothing to send");
    // A reader may set the top three bits, but it sets them alike on every code.
    let top = if bytes[0] >= 0xE0 { 7 } else { 0 };
    if let Some(offset) = bytes.iter().position(|byte| byte >> 5 != top) {
        anyhow::bail!(
            "{name}: byte {:#04X} at offset {offset} is no five-bit code; for text, leave out --tape",
            bytes[offset]
        );
    }
    Ok(bytes
        .into_iter()
        .map(|byte| if mirror { byte.reverse_bits() >> 3 } else { byte & 0x1F })
        .collect())
}

pub(super) async fn send(
    codes: &[u8],
    address: &Address,
    settings: &Settings,
    trace: &TraceFile,
) -> anyhow::Result<()> {
    let (stop, mut dialer) = (Stop::on_signals()?, Dialer::new(address, settings)?);
    let mut line = stop
        .unless(dialer.dial())
        .await
        .ok_or_else(|| Exit::NoConnection.because("interrupted"))??;
    let tap = trace.tap(&mut line, Role::Caller);
    let is_whole = stop.unless(play(&mut line, codes, LINGER, tap)).await == Some(true)
        && line.ended().is_none();
    line.close().await?;
    ensure!(is_whole, Exit::Unconfirmed.because("the call ended before the tape did"));
    status::say(format_args!("{} codes sent, with no answerback to confirm them", codes.len()));
    Ok(())
}
