//! `rfc2217://HOST:PORT`: a serial port across a network, with its speed and pins.

use std::{
    io::{self, Write},
    pin::Pin,
    task::{Context, Poll, ready},
    time::Duration,
};

use tokio::{
    io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, ReadBuf},
    net::TcpStream,
    time::timeout,
};

use super::{
    tcp,
    telnet::{DO, DONT, IAC, Item, SB, SE, Telnet, WILL, WONT},
};
use crate::{
    Abilities, Address, Error, InvalidAddress, LineKind, Pending, Port, Settings, Stream,
    address::endpoint,
};

const PATIENCE: Duration = Duration::from_secs(5);
const BINARY: u8 = 0;
const NO_GO_AHEAD: u8 = 3;
const COM_PORT: u8 = 44;
const SET_SPEED: u8 = 1;
const SET_DATA_BITS: u8 = 2;
const SET_PARITY: u8 = 3;
const SET_STOP_BITS: u8 = 4;
const SET_CONTROL: u8 = 5;
const MODEM_STATE: u8 = 7;
const SET_MODEM_MASK: u8 = 11;
/// A server's command is the client's plus this.
const REPLY: u8 = 100;
const CTS: u8 = 0x10;

pub(crate) struct Rfc2217;

impl LineKind for Rfc2217 {
    fn scheme(&self) -> &'static str {
        "rfc2217"
    }

    fn parse(&self, rest: &str) -> Result<Address, InvalidAddress> {
        let (host, port) = endpoint(rest.trim_matches('/'), None)?;
        Ok(Address::other(self, crate::address::authority(&host, port), true))
    }

    fn set_defaults(&self, settings: &mut Settings) {
        settings.suit_a_uart();
    }

    fn abilities(&self) -> Abilities {
        Abilities { can_loop: true, ..Abilities::default() }
    }

    fn attach<'a>(
        &self,
        address: &'a Address,
        settings: &'a Settings,
    ) -> Pending<'a, Box<dyn Port>> {
        Box::pin(async {
            let opened = RemotePort::open(address, settings).await;
            let mut port = opened.map_err(|error| Error::connecting(address, error))?;
            let (dtr, rts) = settings.serial.pins(false);
            port.set_pins(dtr, rts)?;
            Ok(Box::new(port) as Box<dyn Port>)
        })
    }
}

struct RemotePort {
    stream: TcpStream,
    server: Server,
}

/// What the server has told us.
#[derive(Default)]
struct Server {
    telnet: Telnet,
    has_set_speed: bool,
    cts: Option<bool>,
}

fn command(kind: u8, value: &[u8]) -> Vec<u8> {
    let escaped =
        value.iter().flat_map(|&byte| std::iter::repeat_n(byte, 1 + usize::from(byte == IAC)));
    [IAC, SB, COM_PORT, kind].into_iter().chain(escaped).chain([IAC, SE]).collect()
}

impl Server {
    /// Returns the byte if it is data. Anything that it calls for goes into `reply`.
    fn push(&mut self, byte: u8, reply: &mut Vec<u8>) -> Option<u8> {
        match self.telnet.push(byte)? {
            Item::Data(byte) => return Some(byte),
            Item::Negotiation(_, BINARY | NO_GO_AHEAD | COM_PORT) => {}
            Item::Negotiation(WILL, option) => reply.extend([IAC, DONT, option]),
            Item::Negotiation(DO, option) => reply.extend([IAC, WONT, option]),
            Item::Negotiation(..) => {}
            Item::Parameters(bytes) => match bytes[..] {
                [COM_PORT, kind, ..] if kind == REPLY + SET_SPEED => self.has_set_speed = true,
                [COM_PORT, kind, state] if kind == REPLY + MODEM_STATE => {
                    self.cts = Some(state & CTS != 0)
                }
                _ => {}
            },
        }
        None
    }
}

impl RemotePort {
    async fn open(address: &Address, settings: &Settings) -> io::Result<Self> {
        let place = address.path().to_string_lossy();
        let (host, port) = endpoint(place.trim_matches('/'), None).map_err(io::Error::other)?;
        let mut port = Self { stream: tcp::connect(&host, port).await?, server: Server::default() };
        match timeout(PATIENCE, port.set_up(settings)).await {
            Ok(Ok(())) => Ok(port),
            _ => Err(io::Error::other(
                "it did not set the speed; is the port busy, or a raw one for tcp://?",
            )),
        }
    }

    async fn set_up(&mut self, settings: &Settings) -> io::Result<()> {
        let Self { stream, server } = self;
        let offers = [
            (WILL, BINARY),
            (DO, BINARY),
            (WILL, NO_GO_AHEAD),
            (DO, NO_GO_AHEAD),
            (WILL, COM_PORT),
        ];
        stream.write_all(offers.map(|(verb, option)| [IAC, verb, option]).as_flattened()).await?;
        // Five bits, no parity, two stop bits, no flow control, and news of every pin.
        let setup = [
            (SET_DATA_BITS, 5),
            (SET_PARITY, 1),
            (SET_STOP_BITS, 2),
            (SET_CONTROL, 1),
            (SET_MODEM_MASK, 0xFF),
        ];
        stream.write_all(&setup.map(|(kind, value)| command(kind, &[value])).concat()).await?;
        stream.write_all(&command(SET_SPEED, &settings.port_speed().to_be_bytes())).await?;

        while !server.has_set_speed {
            let mut reply = Vec::new();
            server.push(stream.read_u8().await?, &mut reply);
            stream.write_all(&reply).await?;
        }
        Ok(())
    }

    /// Commands are a few bytes on a line that is paced, so there is always room for them.
    fn tell(&self, bytes: &[u8]) -> io::Result<()> {
        (&*socket2::SockRef::from(&self.stream)).write_all(bytes)
    }
}

impl Port for RemotePort {
    fn stream(&mut self) -> &mut dyn Stream {
        self
    }

    fn is_instant(&self) -> bool {
        false
    }

    fn set_pins(&mut self, dtr: bool, rts: bool) -> io::Result<()> {
        self.tell(
            &[if dtr { 8 } else { 9 }, if rts { 11 } else { 12 }]
                .map(|value| command(SET_CONTROL, &[value]))
                .concat(),
        )
    }

    fn cts(&mut self) -> Option<bool> {
        self.server.cts
    }

    fn wakes_for_cts(&self) -> bool {
        true
    }

    fn set_speed(&mut self, baud: u32) -> io::Result<()> {
        self.tell(&command(SET_SPEED, &baud.to_be_bytes()))
    }

    fn set_break(&mut self, on: bool) -> io::Result<()> {
        self.tell(&command(SET_CONTROL, &[if on { 5 } else { 6 }]))
    }
}

impl AsyncRead for RemotePort {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        data: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let (before, mut bytes) = (data.filled().len(), vec![0; data.remaining()]);
        // No bytes would mean the end, so commands alone are not enough to return with.
        while data.filled().len() == before {
            let (mut raw, mut reply) = (ReadBuf::new(&mut bytes), Vec::new());
            ready!(Pin::new(&mut self.stream).poll_read(cx, &mut raw))?;
            if raw.filled().is_empty() {
                break;
            }
            raw.filled()
                .iter()
                .filter_map(|&byte| self.server.push(byte, &mut reply))
                .for_each(|byte| data.put_slice(&[byte]));
            self.tell(&reply)?;
        }
        Poll::Ready(Ok(()))
    }
}

/// A five-bit code is never IAC, so it needs no escape.
impl AsyncWrite for RemotePort {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        codes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write(cx, codes)
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}
