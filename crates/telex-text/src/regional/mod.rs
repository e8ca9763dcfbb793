//! The codes from standards other than IS 13194.

pub(crate) mod iranian;
pub(crate) mod iso646;
pub(crate) mod kerala;
