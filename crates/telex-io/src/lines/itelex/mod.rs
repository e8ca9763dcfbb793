//! `itelex://HOST:PORT` and `itelex:NUMBER`: the TCP protocol of the hobbyists' telex network.

mod calls;
mod directory;
pub(crate) mod packets;
mod registration;

use std::{sync::Arc, time::Duration};

pub(crate) use calls::{answer, call};
pub(crate) use directory::look_up;
pub use directory::{Listing, search_directory};
pub(crate) use packets::Packets;
use registration::Registered;

use super::tcp::{self, Socket};
use crate::{
    Abilities, Address, Calls, InvalidAddress, Line, LineKind, Numbering, Pending, Settings,
    address::{Extension, endpoint},
};

const PORT: u16 = 134;

pub(crate) struct Itelex;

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

    fn abilities(&self) -> Abilities {
        Abilities { signals_calls: true, numbering: Numbering::Registers, ..Abilities::default() }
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
            call(tcp::dial(&address).await?, address, is_ascii, settings.clone()).await
        })
    }

    fn listen<'a>(
        &self,
        address: &'a Address,
        settings: &'a Arc<Settings>,
    ) -> Pending<'a, Box<dyn Calls>> {
        Box::pin(async {
            let socket = Socket::bind(address, settings, |stream, peer, settings| {
                answer(stream, Packets::called, peer, settings)
            })
            .await?;
            Ok(match settings.itelex.directory.as_ref().and(settings.itelex.subscriber.clone()) {
                Some(us) => Box::new(Registered::new(socket, settings.clone(), us)),
                None => Box::new(socket) as Box<dyn Calls>,
            })
        })
    }
}
