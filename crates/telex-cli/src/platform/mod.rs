//! What differs between Unix and Windows, one module for each concern.

pub(crate) mod console;
pub(crate) mod files;
pub(crate) mod process;
pub(crate) mod signals;
