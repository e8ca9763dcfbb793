//! `itelex://HOST:PORT` and `itelex:NUMBER`: the TCP protocol of the hobbyists' telex network.

mod directory;
mod packets;
mod registration;
mod subscriber;

use std::{sync::Arc, time::Duration};

pub(crate) use directory::look_up;
pub use directory::{Listing, search_directory};
pub use packets::Rejection;
pub(crate) use packets::{Extension, Packets};
use registration::Registered;
pub use subscriber::{InvalidPin, SecretPin, Subscriber};
use telex_link::Echo;
use telex_text::ita2::Figures;
use tokio::{net::TcpStream, time::timeout};

use super::{
    Calls, LineKind, Pending,
    ascii::{AsciiDialect, carry_ascii},
    tcp::{self, Socket},
};
use crate::{
    Address, Error, Incoming, InvalidAddress, Line, Settings, address::endpoint, port::Lease,
    settings::Setter,
};

const PORT: u16 = 134;
const DIRECTORY_PORT: u16 = 11811;
/// A station may take 30 s to start its machine.
const PATIENCE: Duration = Duration::from_secs(40);
/// How long a caller has to introduce itself.
pub(super) const GREETING_TIMEOUT: Duration = Duration::from_secs(5);

/// The settings of an i-Telex line.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ItelexSettings {
    /// Whether to take plain ASCII calls.
    pub accept_ascii: bool,
    /// The directory server's host and port.
    pub directory: Option<(String, u16)>,
    /// Who we are. A listener registers this with the directory, or logs in to its relay with it.
    pub subscriber: Option<Subscriber>,
}

impl ItelexSettings {
    #[rustfmt::skip]
    #[allow(clippy::unit_arg)]
    pub(crate) const NAMES: &[(&str, Setter)] = &[
        ("accept-ascii", |s, v| Ok(s.itelex.accept_ascii = v.parse()?)),
        ("directory", |s, v| Ok(s.itelex.directory = Some(endpoint(v, Some(DIRECTORY_PORT))?))),
    ];
}

pub(super) struct Itelex;

impl LineKind for Itelex {
    fn scheme(&self) -> &'static str {
        "itelex"
    }

    fn parse(&self, rest: &str) -> Result<Address, InvalidAddress> {
        let Some(place) = rest.strip_prefix("//") else {
            let invalid = |_| {
                InvalidAddress::new(format!(
                    "`{rest}` is not a number; a host is written itelex://HOST:PORT"
                ))
            };
            return rest.parse().map(Address::ItelexNumber).map_err(invalid);
        };
        let (place, digits) = place.split_once('/').unwrap_or((place, ""));
        let (host, port) = endpoint(place, Some(PORT))?;
        let invalid =
            || InvalidAddress::new(format!("`{digits}` is not an extension of one or two digits"));
        Ok(Address::Itelex {
            host,
            port,
            extension: Extension::from_digits(digits).ok_or_else(invalid)?.0,
        })
    }

    fn set_defaults(&self, settings: &mut Settings) {
        settings.suit_a_carriage();
        settings.station.answerback_silence = Duration::from_secs(3);
        // As long as the network's own firmware allows: people type slowly.
        settings.usual_idle = Some(Duration::from_secs(600));
    }

    fn dial<'a>(&self, address: &'a Address, settings: &'a Arc<Settings>) -> Pending<'a, Line> {
        Box::pin(async move {
            let (address, is_ascii) = match *address {
                Address::ItelexNumber(number) => look_up(settings, number).await?,
                _ => (address.clone(), false),
            };
            call(address, is_ascii, settings.clone()).await
        })
    }

    fn listen<'a>(
        &self,
        address: &'a Address,
        settings: &'a Arc<Settings>,
    ) -> Pending<'a, Box<dyn Calls>> {
        Box::pin(async {
            let socket = Socket::bind(address, settings, |stream, peer, settings| {
                Incoming::new(peer.clone(), Box::pin(answer(stream, peer, settings)))
            })
            .await?;
            Ok(match settings.itelex.directory.clone().zip(settings.itelex.subscriber.clone()) {
                Some((server, us)) => {
                    Box::new(Registered::new(socket, settings.clone(), server, us))
                }
                None => Box::new(socket) as Box<dyn Calls>,
            })
        })
    }
}

const fn extension(address: &Address) -> u8 {
    if let &Address::Itelex { extension, .. } = address { extension } else { 0 }
}

fn ascii_line(peer: Address, settings: &Settings, stream: TcpStream, ours: Option<u8>) -> Line {
    let mut settings = settings.clone();
    // @ and % are taken, so such a call has only ITA2's signs.
    carry_ascii(&mut settings, Figures::Ita2);
    settings.station.echo = Echo::None;
    Line::new(peer, settings.into(), Lease::owned(stream), Box::new(AsciiDialect::itelex(ours)))
}

pub(crate) async fn call(
    address: Address,
    is_ascii: bool,
    settings: Arc<Settings>,
) -> Result<Line, Error> {
    let (stream, extension) = (tcp::dial(&address).await?, extension(&address));
    if is_ascii {
        let mut line = ascii_line(address, &settings, stream, None);
        if extension != 0 {
            line.greet(format!("*{}*", Extension(extension)).as_bytes());
        }
        return Ok(line);
    }
    let mut line = Line::new(address, settings, Lease::owned(stream), Box::new(Packets::caller()));
    line.greet(&packets::greeting(extension));
    line.connect(PATIENCE).await
}

async fn answer(stream: TcpStream, peer: Address, settings: Arc<Settings>) -> Result<Line, Error> {
    let (mut first, ours) = ([0], extension(&peer));
    let has_greeted = timeout(GREETING_TIMEOUT, stream.peek(&mut first)).await.is_ok();
    if has_greeted && packets::starts_packet(first[0]) {
        Line::new(peer, settings, Lease::owned(stream), Box::new(Packets::called(ours)))
            .connect(GREETING_TIMEOUT)
            .await
    } else if settings.itelex.accept_ascii {
        Ok(ascii_line(peer, &settings, stream, Some(ours)))
    } else {
        Err(Error::AsciiCall)
    }
}
