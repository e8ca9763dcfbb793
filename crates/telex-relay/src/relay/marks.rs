//! What a relay prints about a message, each on a line of its own.

/// The call broke. It is the telex service's sign for "I cut off".
pub const BROKEN: &str = "BK";
/// The text above is not what its sender sent.
pub const FAILED: &str = "(THIS COPY FAILED ITS CHECK)";
/// The text above was to be checked, and the check never came.
pub const UNFINISHED: &str = "(THIS COPY IS UNFINISHED)";
/// The text below comes from the spool, and some of it may have been printed before.
pub const REPRINT: &str = "REPRINT";
