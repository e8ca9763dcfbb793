//! What differs between Unix and Windows, one module for each concern.

pub(crate) mod files;
