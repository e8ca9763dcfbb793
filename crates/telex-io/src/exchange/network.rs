//! The calls that an exchange places.

use std::sync::Arc;

use telex_link::ServiceSignal;

use super::phonebook::Phonebook;
use crate::{
    Address, Error, Line, Pending, Rejection, Settings,
    address::Extension,
    lines::{itelex, tcp},
};

const SHORTEST_LISTED: u32 = 10_000;

/// Places a call to a number, as it was dialled.
pub(crate) type Network = Box<dyn Fn(&str) -> Pending<'static, Line> + Send>;

/// i-Telex, where a number is `NUMBER` or `NUMBER-EXTENSION`.
pub(super) fn itelex(phonebook: Phonebook, settings: Settings) -> Network {
    let settings = Arc::new(settings);
    Box::new(move |dialled| {
        let (digits, extension) = dialled.split_once('-').unwrap_or((dialled, ""));
        let (listed, number) = (phonebook.find(digits), digits.parse().unwrap_or(0));
        let (extension, settings) = (Extension::from_digits(extension), settings.clone());
        Box::pin(async move {
            let Extension(chosen) = extension.ok_or(Error::UnknownNumber(number))?;
            let (mut address, is_ascii) = match listed {
                Some(listed) => listed,
                None if number < SHORTEST_LISTED => return Err(Error::UnknownNumber(number)),
                None => itelex::look_up(&settings, number).await?,
            };
            if let (Address::Itelex { extension, .. }, 1..) = (&mut address, chosen) {
                *extension = chosen;
            }
            itelex::call(tcp::dial(&address).await?, address, is_ascii, settings).await
        })
    })
}

/// What the operator is told about a call that failed.
pub(super) fn signal(error: &Error) -> ServiceSignal {
    match error {
        Error::Rejected(Rejection::Other(_)) | Error::NoAnswer(_) => ServiceSignal::OutOfOrder,
        Error::Rejected(reason) => reason.signal(),
        Error::UnknownNumber(_) | Error::NoDirectory => ServiceSignal::NoParty,
        _ => ServiceSignal::NoCircuits,
    }
}
