//! `wav:FILE` and `wav:-`. Calling it writes a recording, and listening on it reads one.

use std::{io, sync::Arc};

use telex_link::{Baud, Echo, Machine};

use super::{playback::Playback, recording::Recording};
use crate::{
    Abilities, Address, Calls, Error, Incoming, InvalidAddress, Line, LineKind, Pending, Settings,
};

pub(crate) struct Wav;

impl LineKind for Wav {
    fn scheme(&self) -> &'static str {
        "wav"
    }

    fn parse(&self, rest: &str) -> Result<Address, InvalidAddress> {
        match rest {
            "" => Err(InvalidAddress::new("name a file, as in wav:call.wav, or wav:- for a pipe")),
            _ => Ok(Address::other(self, rest, false)),
        }
    }

    fn abilities(&self) -> Abilities {
        Abilities { is_recording: true, ..Abilities::default() }
    }

    fn set_defaults(&self, settings: &mut Settings) {
        settings.station.baud = Baud::UNPACED;
    }

    /// Nobody can answer, so there is no WRU and no handshake.
    fn insist(&self, settings: &mut Settings) {
        settings.unpace();
        settings.follow_custom(settings.sent_signal());
        let station = &mut settings.station;
        (settings.wru, station.machine, station.echo, station.idle) =
            (false, Machine::Ita2, Echo::None, None);
    }

    fn dial<'a>(&self, address: &'a Address, settings: &'a Arc<Settings>) -> Pending<'a, Line> {
        Box::pin(async {
            let keyed = settings.sound.ptt.as_ref().map(|_| "only audio: can key a transmitter");
            let recording = keyed
                .map_or(settings.check_signal(), Err)
                .map_err(io::Error::other)
                .and_then(|()| Recording::create(address.path(), settings));
            let recording = recording.map_err(|error| Error::Recording(address.clone(), error))?;
            Ok(Line::over(recording, address.clone(), settings))
        })
    }

    fn listen<'a>(
        &self,
        address: &'a Address,
        settings: &'a Arc<Settings>,
    ) -> Pending<'a, Box<dyn Calls>> {
        Box::pin(async {
            let failed = |error| Error::Recording(address.clone(), error);
            settings.check_signal().map_err(|why| failed(io::Error::other(why)))?;
            let (playback, signal) =
                Playback::start(address.path().into(), settings.hints()).await.map_err(failed)?;
            let mut settings = Settings::clone(settings);
            settings.follow_custom(signal);
            tracing::warn!("{signal}, {} figures", settings.station.figures);
            if let Some(advice) = settings.lapsed_custom(signal) {
                tracing::warn!("{advice}");
            }
            let line = Some(Line::over(playback, address.clone(), &settings));
            Ok(Box::new(OneCall { address: address.clone(), line }) as Box<dyn Calls>)
        })
    }
}

struct OneCall {
    address: Address,
    line: Option<Line>,
}

impl Calls for OneCall {
    fn address(&self) -> &Address {
        &self.address
    }

    fn next(&mut self) -> Pending<'_, Incoming> {
        Box::pin(async {
            match self.line.take() {
                Some(line) => Ok(Incoming::ready(line)),
                None => std::future::pending().await,
            }
        })
    }
}
