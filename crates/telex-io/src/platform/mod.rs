//! What differs between Unix and Windows, one module for each concern.

pub(crate) mod private;
#[cfg(feature = "serial")]
pub(crate) mod terminal;
