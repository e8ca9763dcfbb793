//! `vidyut-peer FROM TO FILE` transliterates FILE. FROM and TO are vidyut-lipi's names of schemes.

use std::{env, error::Error, fs, io::Write};

use vidyut_lipi::{Lipika, Scheme};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().collect();
    let [_, from, to, path] = &arguments[..] else {
        return Err("give two schemes and a file".into());
    };
    let scheme = |name: &str| name.parse::<Scheme>().map_err(|_| format!("no scheme is {name}"));
    let text = Lipika::new().transliterate(fs::read_to_string(path)?, scheme(from)?, scheme(to)?);
    Ok(std::io::stdout().write_all(text.as_bytes())?)
}
