//! The real binary, as its users run it. These need pseudo-terminals and signals.

#![cfg(unix)]

mod advice;
mod bridge;
mod calls;
mod chat;
mod convert;
mod exchange;
mod findable;
mod harness;
mod help;
mod hooks;
mod itelex;
mod listen;
mod mechanical;
mod owners;
mod profiles;
mod promises;
mod released;
mod serial;
mod simulator;
mod sound;
mod verified;
mod web;
