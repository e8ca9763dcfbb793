//! Builds the list of shipped scenarios, so that a new file needs no other change.

use std::{env, fs, io, path::Path};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=scenarios");
    let mut entries = Vec::new();
    for (folder, prefix) in [("ours", ""), ("standard", "standard-")] {
        for file in fs::read_dir(Path::new("scenarios").join(folder))? {
            if let Some(name) = file?.file_name().to_string_lossy().strip_suffix(".telex") {
                let path = format!(
                    r#"concat!(env!("CARGO_MANIFEST_DIR"), "/scenarios/{folder}/{name}.telex")"#
                );
                entries.push(format!(r#"("{prefix}{name}", include_str!({path})),"#));
            }
        }
    }
    entries.sort();
    let out = env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    fs::write(Path::new(&out).join("shipped.rs"), format!("&[{}]", entries.concat()))
}
