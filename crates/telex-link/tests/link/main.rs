//! The protocol, on a simulated pair of stations in virtual time.

mod annex_h;
mod answerback;
mod framing;
mod hearing;
mod machines;
mod message;
mod pair;
mod parts;
mod properties;
mod recovery;
mod relaying;
mod sending;
mod text;
