//! What differs between Unix and Windows, one module for each concern.

pub(crate) mod private;
pub(crate) mod terminal;
