//! A browser console: two teleprinters, and the line between them.
//!
//! The page only presents. Each open page has a [`Simulation`](telex_sim::Simulation) of its own
//! here, or operates the one real line that the server was given.
//!
#![doc = concat!("```no_run\n", include_str!("../examples/console.rs"), "```")]

mod explain;
mod keyboard;
mod real;
mod request;
mod server;
mod session;
mod simulated;
mod view;

pub use real::Tap;
pub use server::Server;
