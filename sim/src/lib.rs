//! A deterministic simulator for the telex protocol, around the same
//! [`Station`](telex_link::Station) that live calls use.
//!
//! Write a test as a [`Scenario`], or drive a [`Simulation`] from Rust. Either way time is
//! virtual, and the same seed gives the same trace on every platform.
//!
//! ```
//! use telex_sim::Scenario;
//!
//! let scenario: Scenario = "
//!     station A bilingual
//!     station B bilingual
//!     0s          A does   enter isscii83
//!     +0s         A sends  HHHH   as request
//!     +0s         B sends  DDDD   lost
//!     request+2s  A shows  indicator off
//!     +0s         A sends  HHHH
//! ".parse()?;
//! scenario.run(&Default::default()).result?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod caveat;
mod channel;
mod conformance;
mod firmware;
mod invariants;
mod junit;
mod ladder;
mod layouts;
mod log;
mod plan;
mod printout;
mod random;
mod rig;
mod scenario;
mod simulation;
mod suite;
mod sweep;
mod trace;
mod transcript;
mod visible;

pub use caveat::Caveat;
pub use channel::Fault;
#[allow(deprecated)]
pub use conformance::{Finding, Probe, conformance_suite, summarize};
pub use firmware::{Emulated, Firmware, Reply, Stimulus};
pub use invariants::Violation;
pub use junit::{TestCase, junit};
pub use layouts::{LayoutFit, layout_fits};
pub use log::{Entry, Happening, Log, Side};
pub use plan::{Action, Plan};
pub use rig::{Rig, Seen, Trouble, VirtualRig};
/// Another name for [`FailedStep`].
pub use scenario::FailedStep as Failure;
pub use scenario::{
    FailedStep, Live, ParseError, Report, Run, Sabotage, Saboteur, Scenario, Strike,
};
pub use simulation::Simulation;
pub use suite::{Breach, Suite, Test, TestResult, Verdict};
pub use sweep::{random_call, shrink};
pub use telex_trace::{InvalidTrace, TraceWriter};
pub use trace::Trace;
pub use visible::visible;

/// The names of the events that a scenario can expect.
pub const EVENTS: &[&str] = &log::EVENT_NAMES;

/// The name and text of each scenario that comes with telex.
pub const SHIPPED: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/shipped.rs"));
