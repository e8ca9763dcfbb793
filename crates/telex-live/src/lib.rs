//! The machines from outside that a [`Suite`](telex_sim::Suite) or a
//! [`Scenario`](telex_sim::Scenario) can be run against: a [`Program`] in virtual time, and
//! whatever is on a line, through a [`LineRig`].
//!
//! ```no_run
//! use telex_live::Program;
//! use telex_sim::{Suite, VirtualRig};
//!
//! let mut rig = VirtualRig::new("python3 machine.py".parse::<Program>()?);
//! let mut suite = Suite::new(&Default::default(), false);
//! for test in suite.tests() {
//!     println!("{}: {}", test.name, suite.run(&test, &mut rig)?.verdict);
//! }
//! # Ok::<(), telex_sim::Trouble>(())
//! ```

mod line;
mod program;

pub use line::{LineRig, Observer};
pub use program::Program;
