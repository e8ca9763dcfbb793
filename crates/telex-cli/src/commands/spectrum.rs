//! `telex inspect` on a recording.

use std::{
    fs::File,
    io::Read,
    path::{Path, PathBuf},
};

use anyhow::Context;
use telex_io::{Analysis, Settings, analyse_recording};

use crate::output::{report, write_file};

/// The plot's place in the picture, and the ranges that it covers.
const LEFT: f32 = 60.0;
const TOP: f32 = 60.0;
const WIDTH: f32 = 800.0;
const HEIGHT: f32 = 300.0;
const HERTZ: f32 = 4000.0;
const DECIBELS: f32 = 60.0;

pub(super) fn is_recording(path: &Path) -> bool {
    let mut start = [0; 4];
    let read = |file: File| {
        crate::guard::note_input(&file);
        (&file).read_exact(&mut start)
    };
    // Looking into a pipe would take its first bytes.
    path.is_file() && File::open(path).and_then(read).is_ok() && matches!(&start, b"RIFF" | b"RF64")
}

pub(super) fn inspect(
    path: &Path,
    picture: Option<&PathBuf>,
    settings: &Settings,
) -> anyhow::Result<()> {
    let analysis = analyse_recording(path, settings).with_context(|| path.display().to_string())?;
    let read = analysis.signal.map(|signal| format!("{signal}; {} codes", analysis.codes));
    let finding = match (read, analysis.foreign) {
        (Some(read), Some(foreign)) => format!("{read}; another signal is {foreign}"),
        (Some(read), None) => read,
        (None, Some(foreign)) => format!("the signal is {foreign}"),
        (None, None) => "no teleprinter signal was found".into(),
    };
    report!("{finding}")?;
    match picture {
        Some(picture) => write_file(picture, &draw(&analysis, &finding)),
        None => Ok(report!("to see its spectrum, add --spectrum FILE.svg")?),
    }
}

fn draw(analysis: &Analysis, title: &str) -> String {
    let x = |hertz: f32| LEFT + hertz / HERTZ * WIDTH;
    let y = |decibels: f32| TOP + (-decibels / DECIBELS).min(1.0) * HEIGHT;
    let (right, bottom) = (LEFT + WIDTH, TOP + HEIGHT);
    let text = |x: f32, y: f32, anchor: &str, text: &str| {
        format!("<text x='{x}' y='{y}' text-anchor='{anchor}'>{text}</text>")
    };
    let mut parts = vec![text(LEFT, 24.0, "start", title)];
    for hertz in (0..=8u8).map(|step| f32::from(step) * 500.0) {
        parts.push(format!("<path d='M{} {TOP}V{bottom}' stroke='#ddd'/>", x(hertz)));
        parts.push(text(x(hertz), bottom + 20.0, "middle", &format!("{hertz} Hz")));
    }
    for decibels in [0.0, -20.0, -40.0, -60.0] {
        parts.push(format!("<path d='M{LEFT} {}H{right}' stroke='#ddd'/>", y(decibels)));
        parts.push(text(LEFT - 6.0, y(decibels) + 5.0, "end", &format!("{decibels} dB")));
    }
    if let Some(signal) = analysis.signal {
        for (name, tone, other) in
            [("mark", signal.mark, signal.space), ("space", signal.space, signal.mark)]
        {
            parts.push(format!(
                "<path d='M{} {}V{bottom}' stroke='#c22' stroke-dasharray='4'/>",
                x(tone),
                TOP - 6.0
            ));
            parts.push(text(
                x(tone),
                TOP - 10.0,
                if tone < other { "end" } else { "start" },
                &format!("{name} {tone:.0}"),
            ));
        }
    }
    let loudest =
        analysis.spectrum.bins().map(|(_, power)| power).fold(f32::MIN_POSITIVE, f32::max);
    let point = |(hertz, power): (f32, f32)| {
        format!("{:.1},{:.1} ", x(hertz), y(10.0 * (power / loudest).log10()))
    };
    parts.push(format!(
        "<polyline points='{}' fill='none' stroke='#124'/>",
        analysis.spectrum.bins().map(point).collect::<String>()
    ));
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 900 400' font-family='sans-serif' font-size='14'>\n\
         <rect width='900' height='400' fill='white'/>\n{}\n</svg>\n",
        parts.join("\n")
    )
}
