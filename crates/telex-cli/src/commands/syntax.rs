use std::path::PathBuf;

use anyhow::ensure;
use clap::Args;
use telex_text::{Options, Script, check_syllable, syllables};

use crate::{
    input::{Input, PIPE_IT_IN, Source},
    output::report,
};

/// A syllable longer than this, in bytes, is checked in parts.
const LONGEST_SYLLABLE: usize = 1024;

/// Point at syllables that break the word syntax of IS 13194
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  telex syntax --from iscii letter.iscii")]
pub(crate) struct Syntax {
    /// The input [default: stdin]
    file: Option<PathBuf>,
    /// The input's encoding
    #[arg(short, long, value_name = "ENC", default_value = "utf-8")]
    from: Source,
    /// The default script of ISCII input
    #[arg(long, value_name = "NAME", default_value = "devanagari")]
    script: Script,
}

impl Syntax {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let mut input = Input::open_text(self.file.as_deref(), self.from, PIPE_IT_IN)?;
        let name = input.name.clone();
        let (mut line, mut column, mut after_cr, mut errors) = (1u64, 1, false, 0u64);
        let mut check = |text: &str| {
            for syllable in syllables(text) {
                if let Err(error) = check_syllable(syllable) {
                    errors += 1;
                    report!(
                        "{name}:{line}:{column}: {}: {error}",
                        telex_sim::visible(&syllable.replace(char::is_control, ""))
                    )?;
                }
                match (syllable, std::mem::replace(&mut after_cr, syllable == "\r")) {
                    ("\n", true) => {}
                    ("\r" | "\n", _) => (line, column) = (line + 1, 1),
                    _ => column += syllable.chars().count(),
                }
            }
            anyhow::Ok(())
        };
        let mut held = String::new();
        input.stream_text(&Options::in_script(self.script), |piece| {
            held += piece;
            let unfinished =
                syllables(&held).last().map(str::len).filter(|&length| length < LONGEST_SYLLABLE);
            check(held.drain(..held.len() - unfinished.unwrap_or(0)).as_str())
        })?;
        check(&held)?;
        ensure!(errors == 0, "syllables that break the word syntax: {errors}");
        Ok(())
    }
}
