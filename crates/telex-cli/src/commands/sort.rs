use std::path::PathBuf;

use clap::Args;
use telex_text::{Options, Script, SortOrder};

use crate::{
    input::{Input, Source},
    output::Destination,
};

const LONGEST: usize = 512 << 20;

/// Sort lines in the dictionary order of a standard
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  telex sort --order malayalam words.txt")]
pub(crate) struct Sort {
    /// The input [default: stdin]
    file: Option<PathBuf>,
    /// iscii, malayalam or iranian
    #[arg(long)]
    order: SortOrder,
    /// The input's encoding; the output is UTF-8
    #[arg(short, long, value_name = "ENC", default_value = "utf-8")]
    from: Source,
    /// The default script of ISCII input
    #[arg(long, value_name = "NAME", default_value = "devanagari")]
    script: Script,
    /// Write to this file
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

impl Sort {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let text = Input::open(self.file.as_deref(), self.from)?
            .text(&Options::in_script(self.script), LONGEST)?;
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let mut lines: Vec<_> = text.lines().collect();
        lines.sort_by_cached_key(|&line| (self.order.key(line), line));
        let sorted: String = lines.into_iter().flat_map(|line| [line, "\n"]).collect();
        let mut destination = Destination::open(self.output.as_deref())?;
        destination.write(sorted.as_bytes())?;
        destination.commit()
    }
}
