#![doc = include_str!("../README.md")]

mod names;
mod reader;
mod record;
mod writer;

pub use names::describe;
pub use reader::{InvalidTrace, TraceReader};
pub use record::{Record, Start};
pub use writer::TraceWriter;
