//! Lines that carry codes as two tones: `wav:FILE` and `audio:[DEVICE]`.

mod audio;
#[cfg(feature = "audio")]
mod card;
mod convert;
mod decoded;
mod playback;
mod recording;
mod settings;
mod wav;

pub(crate) use audio::Audio;
pub use audio::sound_devices;
pub use playback::{Analysis, analyse_recording};
pub(crate) use wav::Wav;
