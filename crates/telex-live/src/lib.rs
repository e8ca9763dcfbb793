//! The machines from outside that a [`Suite`](telex_sim::Suite) or a
//! [`Scenario`](telex_sim::Scenario) can be run against: a [`Program`] in virtual time, and
//! whatever is on a line, through a [`LineRig`].
//!
#![doc = concat!("```\n", include_str!("../examples/check_a_program.rs"), "```")]

mod line;
mod pipes;
mod program;

pub use line::{LineRig, Observer};
pub use program::Program;
