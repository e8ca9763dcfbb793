//! `vidyut-peer SCRIPT FILE` writes FILE in ISO 15919.

use std::{env, error::Error, fs, io::Write};

use vidyut_lipi::{Lipika, Scheme};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().collect();
    let [_, script, path] = &arguments[..] else { return Err("give a script and a file".into()) };
    let script: Scheme = script.parse().map_err(|_| "no such script")?;
    let latin = Lipika::new().transliterate(fs::read_to_string(path)?, script, Scheme::Iso15919);
    Ok(std::io::stdout().write_all(latin.as_bytes())?)
}
