//! `tcp://HOST:PORT`: one code a byte, as `ser2net` and `socat` carry it.

mod socket;

use std::{collections::VecDeque, sync::Arc};

use bytes::BytesMut;
pub(crate) use socket::{Answered, Socket, connect, dial};

use super::telnet::{DONT, IAC, WILL};
use crate::{
    Abilities, Address, Calls, Dialect, Ending, Error, Incoming, InvalidAddress, Line, LineKind,
    Pending, Plain, Settings, address::endpoint,
};

pub(crate) struct Tcp;

impl LineKind for Tcp {
    fn scheme(&self) -> &'static str {
        "tcp"
    }

    fn parse(&self, rest: &str) -> Result<Address, InvalidAddress> {
        endpoint(rest.trim_matches('/'), None).map(|(host, port)| Address::Tcp { host, port })
    }

    fn abilities(&self) -> Abilities {
        Abilities { can_loop: true, ..Abilities::default() }
    }

    fn dial<'a>(&self, address: &'a Address, settings: &'a Arc<Settings>) -> Pending<'a, Line> {
        Box::pin(async {
            Ok(Line::speaking(
                Raw::Opening,
                dial(address).await?,
                address.clone(),
                settings.clone(),
            ))
        })
    }

    fn listen<'a>(
        &self,
        address: &'a Address,
        settings: &'a Arc<Settings>,
    ) -> Pending<'a, Box<dyn Calls>> {
        Box::pin(async {
            let socket = Socket::bind(address, settings, |stream, peer, settings| {
                Incoming::ready(Line::speaking(Plain, stream, peer, settings))
            });
            Ok(Box::new(socket.await?) as Box<dyn Calls>)
        })
    }
}

/// [`Plain`], on a port that may turn out to speak telnet.
#[derive(Clone, Copy)]
enum Raw {
    Opening,
    AfterIac,
    Codes,
}

impl Dialect for Raw {
    fn decode(
        &mut self,
        bytes: &[u8],
        codes: &mut VecDeque<u8>,
        reply: &mut BytesMut,
    ) -> Result<(), Ending> {
        *self = match (*self, bytes) {
            (Self::Opening, [IAC]) => Self::AfterIac,
            (Self::Opening, [IAC, WILL..=DONT, ..]) | (Self::AfterIac, [WILL..=DONT, ..]) => {
                return Err(Ending::Failed(Error::Telnet));
            }
            _ => Self::Codes,
        };
        Plain.decode(bytes, codes, reply)
    }

    fn encode(&mut self, codes: &[u8], bytes: &mut BytesMut) {
        Plain.encode(codes, bytes);
    }
}
