//! The start of a call on an i-Telex port, in packets or in ASCII.

use std::{sync::Arc, time::Duration};

use telex_link::{Echo, Role};
use telex_text::ita2::Figures;
use tokio::{io::AsyncReadExt, time::timeout};

use super::packets::{self, Packets};
use crate::{
    Address, Error, Incoming, Line, Port, Settings,
    lines::ascii::{AsciiDialect, carry_ascii},
};

/// A station may take 30 s to start its machine, and a person as long to start typing.
const PATIENCE: Duration = Duration::from_secs(40);
/// How long a caller has to introduce itself.
pub(super) const GREETING_TIMEOUT: Duration = Duration::from_secs(5);

const fn extension(address: &Address) -> u8 {
    if let &Address::Itelex { extension, .. } = address { extension } else { 0 }
}

fn ascii_line(port: impl Port + 'static, role: Role, peer: Address, settings: &Settings) -> Line {
    let mut settings = settings.clone();
    // @ and % are taken, so such a call has only ITA2's signs.
    carry_ascii(&mut settings, Figures::Ita2);
    settings.station.echo = Echo::None;
    Line::speaking(AsciiDialect::itelex(role, extension(&peer)), port, peer, settings.into())
}

/// Places a call on a connection that has been made to `peer`.
pub(crate) async fn call(
    port: impl Port + 'static,
    peer: Address,
    is_ascii: bool,
    settings: Arc<Settings>,
) -> Result<Line, Error> {
    let line = match is_ascii {
        true => ascii_line(port, Role::Caller, peer, &settings),
        false => Line::speaking(Packets::caller(extension(&peer)), port, peer, settings),
    };
    line.connect(PATIENCE).await
}

/// Takes a call. Its first byte says whether it is in `packets`, which are given our extension.
pub(crate) fn answer(
    mut port: impl Port + 'static,
    packets: fn(u8) -> Packets,
    peer: Address,
    settings: Arc<Settings>,
) -> Incoming {
    let from = peer.clone();
    let greeting = async move {
        let first =
            timeout(GREETING_TIMEOUT, port.stream().read_u8()).await.ok().and_then(Result::ok);
        let (mut line, patience) = if first.is_some_and(packets::starts_packet) {
            (Line::speaking(packets(extension(&peer)), port, peer, settings), GREETING_TIMEOUT)
        } else if settings.itelex.accept_ascii {
            (ascii_line(port, Role::Called, peer, &settings), PATIENCE)
        } else {
            return Err(Error::AsciiCall);
        };
        line.unread(first.as_slice());
        line.connect(patience).await
    };
    Incoming::new(from, Box::pin(greeting))
}
