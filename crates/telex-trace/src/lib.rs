//! The lines of a trace, which records every code and event of a call. It does no I/O.
//!
//! A [`TraceWriter`] makes the lines of one call, and a [`TraceReader`] gives them back as
//! [`Record`]s.
//!
#![doc = concat!("```\n", include_str!("../examples/write_and_read.rs"), "```")]

mod names;
mod reader;
mod record;
mod writer;

pub use names::describe;
pub use reader::{InvalidTrace, TraceReader};
pub use record::{Record, Start};
pub use writer::TraceWriter;
