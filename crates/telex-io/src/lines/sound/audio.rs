//! `audio:[DEVICE]`: a sound card, in both directions.

use std::io;

use crate::{Address, Error, InvalidAddress, LineKind, Port, Settings};

pub(crate) struct Audio;

impl LineKind for Audio {
    fn scheme(&self) -> &'static str {
        "audio"
    }

    fn parse(&self, rest: &str) -> Result<Address, InvalidAddress> {
        Ok(Address::other(self, rest, true))
    }

    fn set_defaults(&self, settings: &mut Settings) {
        settings.station.baud = "45.45".parse().expect("it is a speed");
    }

    fn open(&self, address: &Address, settings: &Settings) -> Result<Box<dyn Port>, Error> {
        let name = match address.path().to_string_lossy() {
            device if device.is_empty() => "the sound card".into(),
            _ => address.to_string(),
        };
        let failed = |error| Error::Open((&name).into(), error);
        settings.check_signal().map_err(|why| failed(io::Error::other(why)))?;
        if settings.sound.ed1000 && settings.sound.ptt.is_some() {
            return Err(failed(io::Error::other("ED1000 sounds all the time, so it has no --ptt")));
        }
        #[cfg(feature = "audio")]
        return super::card::open(&address.path().to_string_lossy(), settings, failed);
        #[cfg(not(feature = "audio"))]
        Err(failed(io::Error::other(
            "this build has no sound cards; build it with --features audio, or pipe wav:-",
        )))
    }
}

/// What may follow `audio:`, each with its description. There are none without the feature `audio`.
pub fn sound_devices() -> Vec<(String, String)> {
    #[cfg(feature = "audio")]
    return super::card::devices();
    #[cfg(not(feature = "audio"))]
    Vec::new()
}
