use std::path::PathBuf;

use anyhow::anyhow;
use clap::Args;
use telex_text::{Converter, Encoding, Language, Options, Problem, ProblemKind, Script, Subject};

use crate::{
    exit::Exit,
    input::{Input, PIPE_IT_IN, Source},
    output::{Destination, outln},
    status,
    tally::Tally,
};

/// Convert text between Unicode, ISCII, ITA2, ISO 15919 and more
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  telex convert --to iscii --script tamil letter.txt -o letter.iscii
  echo 'भारत' | telex convert --to iso15919")]
pub(crate) struct Convert {
    /// The input [default: stdin]
    file: Option<PathBuf>,
    /// The input's encoding. UTF-16 and code pages such as windows-1252 work too
    #[arg(short, long, value_name = "ENC", default_value = "utf-8")]
    from: Source,
    /// The output's encoding
    #[arg(short, long, value_name = "ENC", default_value = "utf-8")]
    to: Encoding,
    /// The default script on the ISCII or Latin side
    #[arg(long, value_name = "NAME", default_value = "devanagari")]
    script: Script,
    /// Transliterate all Indic text into this script
    #[arg(long, value_name = "NAME")]
    to_script: Option<Script>,
    /// Change script letter for letter, with no spelling rules: the way to read an archive
    #[arg(long)]
    no_respell: bool,
    /// Make any approximation an error
    #[arg(long, conflicts_with = "replace")]
    strict: bool,
    /// Write ? or U+FFFD for what cannot be converted, and go on
    #[arg(long)]
    replace: bool,
    /// Write to this file, which appears only if all goes well
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Start ISO 646 output with the escape sequence that names its version
    #[arg(long)]
    announce: bool,
    /// List the encodings
    #[arg(long)]
    list: bool,

    /// Write e and o for ē and ō in the northern scripts (option 9.1)
    #[arg(long, help_heading = "ISO 15919")]
    non_uniform_vowels: bool,
    /// Write class nasals and tildes for ṁ and m̐ (option 9.2)
    #[arg(long, help_heading = "ISO 15919")]
    strict_nasalization: bool,
    /// Write Malayalam ṟṟ and nṟ as ṯṯ and nṯ (option 9.3)
    #[arg(long, help_heading = "ISO 15919")]
    malayalam_alveolars: bool,
    /// Write the eyelash ra as a plain r (option 9.5)
    #[arg(long, help_heading = "ISO 15919")]
    one_way_urpha: bool,
    /// sanskrit, hindi, nepali, malayalam or modern, for the rules that need to know
    #[arg(long, value_name = "NAME", default_value = "unstated", help_heading = "ISO 15919")]
    language: Language,
}

impl Convert {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        if self.list {
            return Ok(Encoding::all()
                .try_for_each(|encoding| outln!("{encoding:<14} {}", encoding.description()))?);
        }
        let is_unicode = [self.from.encoding, self.to] == [Encoding::Utf8; 2];
        if is_unicode && self.to_script.is_none() && self.script != Script::Devanagari {
            status::warning(format_args!(
                "--script changes nothing in Unicode text; to transliterate, use --to-script {}",
                self.script
            ));
        }
        let converter = Converter::new(self.from.encoding, self.to, &self.options())
            .map_err(|error| Exit::Usage.because(error))?;
        let mut input = Input::open_text(self.file.as_deref(), self.from, PIPE_IT_IN)?;
        let mut destination = Destination::open(self.output.as_deref())?;
        let mut tally = Tally::default();
        input.convert(converter, |input, output| {
            let is_fatal = |problem: &&Problem| {
                if problem.fold().is_some() { self.strict } else { !self.replace }
            };
            if let Some(&problem) = output.problems.iter().find(is_fatal) {
                destination.write(&output.bytes[..problem.written])?;
                return Err(anyhow!("{}{}", input.explain(problem), self.advice(problem)));
            }
            tally.add_output(output);
            destination.write(&output.bytes)
        })?;
        tally.warn();
        // Windows will not replace a file that is open, and the output may be the input.
        drop(input);
        destination.commit()
    }

    fn options(&self) -> Options {
        let mut options = Options::in_script(self.script);
        (options.to_script, options.announce) = (self.to_script, self.announce);
        (options.no_respell, options.count_folds) = (self.no_respell, true);
        let latin = &mut options.romanization;
        latin.non_uniform_vowels = self.non_uniform_vowels;
        latin.strict_nasalization = self.strict_nasalization;
        latin.malayalam_alveolars = self.malayalam_alveolars;
        latin.one_way_urpha = self.one_way_urpha;
        latin.language = self.language;
        options
    }

    fn advice(&self, problem: Problem) -> String {
        let is_indic = matches!(problem.subject, Subject::Char(c) if Script::of(c).is_some());
        match (problem.kind, self.to) {
            (ProblemKind::Approximated(_), _) => ", which --strict forbids".into(),
            (ProblemKind::Unmappable, Encoding::Ita2 | Encoding::UsTty) if is_indic => {
                format!(" in {}; romanize it first, with --to iso15919-ita2", self.to)
            }
            (ProblemKind::Unmappable, _)
                if self.from.encoding == Encoding::Iso15919
                    && matches!(problem.subject, Subject::Char('r' | 'l')) =>
            {
                "; it looks like IAST, so try --from iast".into()
            }
            (ProblemKind::Unmappable, _) => {
                format!(" from {} to {}; --replace would go on", self.from.encoding, self.to)
            }
            _ => String::new(),
        }
    }
}
