//! The state machines by themselves, in virtual time at 50 baud. The sweep in `telex-io` runs them
//! with their driver.

mod bench;
mod bridge;
mod switchboard;
