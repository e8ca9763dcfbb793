use std::{fs::File, io::Read, path::PathBuf};

use anyhow::{Context, anyhow, ensure};
use clap::Args;
use telex_link::Mode;
use telex_sim::{Log, Side, Trace, layout_fits, visible};

use super::spectrum;
use crate::{
    options::StationOptions,
    output::{report, write_file},
    status,
};

const MOST_BREACHES: usize = 10;
const LONGEST_TRACE: u64 = 256 << 20;
/// Two days of codes at 50 baud.
const LONGEST_CAPTURE: usize = 1 << 20;

/// Annotate a trace or a raw capture, and say which nibble layouts fit it; or examine a WAV file
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  telex inspect call.jsonl --ladder call.svg --scenario call.telex
  telex inspect capture.bin --baud 45.45
  telex inspect radio.wav --spectrum radio.svg")]
pub(crate) struct Inspect {
    /// A file from --trace, or a capture of one direction with one code a byte
    #[arg(value_name = "TRACE")]
    file: PathBuf,
    /// Only this call of the trace, from 1
    #[arg(long, value_name = "N")]
    call: Option<usize>,
    /// Draw the first call as an SVG ladder
    #[arg(long, value_name = "FILE")]
    ladder: Option<PathBuf>,
    /// Write the first call as a scenario
    #[arg(long, value_name = "FILE")]
    scenario: Option<PathBuf>,
    /// Draw a WAV file's spectrum as SVG, with the tones that were chosen
    #[arg(long, value_name = "FILE", conflicts_with_all = ["call", "ladder", "scenario"])]
    spectrum: Option<PathBuf>,
    /// The mode that a capture starts in
    #[arg(long, default_value = "ita2")]
    mode: Mode,
    #[command(flatten)]
    station: StationOptions,
}

impl Inspect {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        if spectrum::is_recording(&self.file) || self.spectrum.is_some() {
            let settings = self.station.settings(&"wav:-".parse()?)?;
            return spectrum::inspect(
                &self.file,
                self.spectrum.as_ref().or(self.ladder.as_ref()),
                &settings,
            );
        }
        let mut calls: Vec<_> = (1..).zip(self.read()?).collect();
        let count = calls.len();
        calls.retain(|&(number, _)| self.call.is_none_or(|wanted| wanted == number));
        ensure!(!calls.is_empty(), "{} has {count} calls", self.file.display());
        for (number, log) in &mut calls {
            let fits = layout_fits(log);
            let fitting: Vec<_> =
                fits.iter().filter(|fit| fit.fits).map(|fit| fit.framing).collect();
            if let Some(&framing) =
                fitting.first().filter(|_| !fitting.contains(&log.config(Side::A).framing))
            {
                log.set_framing(framing);
            }
            report!("call {number}, read as {}", log.config(Side::A).framing)?;
            log.transcript().iter().try_for_each(|line| report!("{line}"))?;
            match fitting.iter().map(|framing| framing.name()).collect::<Vec<_>>()[..] {
                [] => report!("no 8-bit traffic shows the nibble layout")?,
                ref names => report!("nibble layouts that fit: {}", names.join(", "))?,
            }
        }
        let (_, log) = &calls[0];
        if let Some(path) = &self.ladder {
            write_file(path, &log.ladder(Default::default()))?;
        }
        let Some(path) = &self.scenario else { return Ok(()) };
        write_file(path, &log.to_scenario("A recorded call."))?;
        let (name, breaches) = (path.display(), log.breaches());
        status::say(format_args!("{name} expects what was recorded, right or wrong"));
        if !breaches.is_empty() {
            status::warning(format_args!(
                "the call breaks the standard, so {name} pins a fault as right; mend the steps marked BREAKS"
            ));
        }
        for breach in breaches.iter().take(MOST_BREACHES) {
            let (at, detail) = (breach.at.as_secs_f64(), visible(&breach.detail));
            status::warning(format_args!("{} at {at:.3}s: {detail}", breach.clause));
        }
        if breaches.len() > MOST_BREACHES {
            status::warning(format_args!("those are the first of {} breaches", breaches.len()));
        }
        Ok(())
    }

    fn read(&self) -> anyhow::Result<Vec<Log>> {
        let (name, mut bytes) = (self.file.display(), Vec::new());
        let read = File::open(&self.file)
            .inspect(crate::guard::note_input)
            .and_then(|file| file.take(LONGEST_TRACE + 1).read_to_end(&mut bytes));
        ensure!(
            read.with_context(|| format!("cannot read {name}"))? as u64 <= LONGEST_TRACE,
            "{name} is longer than {} MiB",
            LONGEST_TRACE >> 20
        );
        // A trace may be cut in the middle of a character, so this does not insist on UTF-8.
        let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
        if Trace::recognises(&text) {
            let trace = Trace::read(&text).map_err(|error| anyhow!("{name}: {error}"))?;
            if trace.is_cut_off {
                status::warning(format_args!("{name} is cut off, and its last line is left out"));
            }
            return Ok(trace.calls.into_iter().map(|(_, log)| log).collect());
        }
        // An adapter may set the top three bits, but it sets them alike on every code.
        let odd = bytes.iter().position(|byte| byte >> 5 != bytes[0] >> 5);
        ensure!(
            odd.is_none() && !bytes.is_empty(),
            "{name} is neither a trace nor a capture of five-bit codes (see offset {})",
            odd.unwrap_or(0)
        );
        ensure!(
            bytes.len() <= LONGEST_CAPTURE,
            "a capture may be {} MiB at most",
            LONGEST_CAPTURE >> 20
        );
        Ok(vec![Log::of_capture(&bytes, &self.station.config()?, self.mode)])
    }
}
