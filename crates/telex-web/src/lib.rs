//! A browser console: two teleprinters, and the line between them.
//!
//! The page only presents. Each open page has a [`Simulation`](telex_sim::Simulation) of its own
//! here, or operates the one real line that the server was given.
//!
//! ```
//! # tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
//! let server = telex_web::Server::bind(0, Default::default()).await?;
//! assert!(server.url().starts_with("http://127.0.0.1:"));
//! tokio::spawn(server.run());
//! # std::io::Result::Ok(())
//! # })?;
//! # std::io::Result::Ok(())
//! ```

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
