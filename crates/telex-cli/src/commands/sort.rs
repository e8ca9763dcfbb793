use std::{cmp::Reverse, collections::BinaryHeap, path::PathBuf};

use clap::Args;
use telex_text::{Options, Script, SortOrder};

use crate::{
    input::{Input, PIPE_IT_IN, Source},
    output::Destination,
};

const LONGEST: usize = 512 << 20;
/// The number of lines that are sorted at a time.
const RUN: usize = 1 << 15;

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
        let text = Input::open_text(self.file.as_deref(), self.from, PIPE_IT_IN)?
            .text(&Options::in_script(self.script), LONGEST)?;
        let text =
            if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text };
        let runs = self.sorted_runs(&text);
        drop(text);
        let mut destination = Destination::open(self.output.as_deref())?;
        self.merge(&runs, &mut destination)?;
        destination.commit()
    }

    /// Keys take far more room than short lines, so only one run's are kept at a time.
    fn sorted_runs(&self, text: &str) -> Vec<String> {
        let (mut lines, mut runs) = (text.lines().peekable(), Vec::new());
        while lines.peek().is_some() {
            let mut run: Vec<_> = lines.by_ref().take(RUN).collect();
            run.sort_unstable();
            let mut equals: Vec<_> = run.chunk_by(|a, b| a == b).collect();
            equals.sort_by_cached_key(|equal| self.order.key(equal[0]));
            runs.push(equals.into_iter().flatten().flat_map(|&line| [line, "\n"]).collect());
        }
        runs
    }

    fn merge(&self, runs: &[String], destination: &mut Destination) -> anyhow::Result<()> {
        let mut runs: Vec<_> = runs.iter().map(String::as_str).collect();
        let head = |index, run| {
            let (line, _) = str::split_once(run, '\n')?;
            Some(Reverse((self.order.key(line), line, index)))
        };
        let mut heads: BinaryHeap<_> =
            (0..runs.len()).filter_map(|index| head(index, runs[index])).collect();
        let mut sorted = String::new();
        while let Some(Reverse((_, line, index))) = heads.pop() {
            let equal = runs[index].lines().take_while(|&other| other == line).count();
            let (first, rest) = runs[index].split_at(equal * (line.len() + 1));
            runs[index] = rest;
            sorted += first;
            heads.extend(head(index, rest));
            if sorted.len() >= RUN || heads.is_empty() {
                destination.write(std::mem::take(&mut sorted).as_bytes())?;
            }
        }
        Ok(())
    }
}
