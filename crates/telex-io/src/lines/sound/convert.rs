//! The command that turns a file that we cannot read into one that we can.

use std::path::Path;

use telex_modem::wav::InvalidWav;

/// How many of a file's first bytes show its kind.
pub(super) const TELLING: usize = 64;
const SOX_OUTPUT: &str = "-e signed -b 16";

/// What to do about `error`, in a file that begins with `start`.
pub(super) fn advice(error: &InvalidWav, start: &[u8], path: &Path) -> Option<String> {
    let has = |at: usize, magic: &[u8]| start.get(at..).is_some_and(|rest| rest.starts_with(magic));
    let sox = |kind: &str, effects: &str| {
        let (input, output) = ends(path, "-t wav -");
        format!("sox -t {kind} {input} {SOX_OUTPUT} {output}{effects}")
    };
    let ffmpeg = || {
        let (input, output) = ends(path, "-f wav -");
        format!("ffmpeg -i {input} {output}")
    };
    let command = match error {
        InvalidWav::Rate(_) => sox("wav", " rate 48000"),
        InvalidWav::Channels(_) => sox("wav", " remix 1"),
        // Of the compressed codings, sox has Microsoft's and IMA's ADPCM, and GSM.
        InvalidWav::Coding(0x02 | 0x11 | 0x31, _) => sox("wav", ""),
        InvalidWav::Coding(..) => ffmpeg(),
        InvalidWav::NotWav if has(0, b"fLaC") => sox("flac", ""),
        InvalidWav::NotWav if has(0, b"OggS") && has(29, b"vorbis") => sox("ogg", ""),
        InvalidWav::NotWav if has(0, b"FORM") && has(8, b"AIFF") => sox("aiff", ""),
        InvalidWav::NotWav if has(0, b".snd") => sox("au", ""),
        InvalidWav::NotWav if has(0, b"RIFX") => {
            sox("wav", "").replace(SOX_OUTPUT, "-L -e signed -b 16")
        }
        InvalidWav::NotWav if has(0, b"ID3") || is_mp3_frame(start) => sox("mp3", ""),
        InvalidWav::NotWav if has(4, b"ftyp") || OTHERS.iter().any(|magic| has(0, magic)) => {
            ffmpeg()
        }
        InvalidWav::NotWav if start.len() == TELLING => {
            let command = sox("raw -r 48000 -e signed -b 16 -c 1", "");
            return Some(format!("if it is bare samples, give their rate and form in: {command}"));
        }
        _ => return None,
    };
    let how = if path == "-" { "pipe it through" } else { "convert it with" };
    Some(format!("{how}: {command}"))
}

/// Opus, AIFF-C, Core Audio, Wave64, WebM, AMR, WavPack, Windows Media and AAC.
const OTHERS: [&[u8]; 9] = [
    b"OggS",
    b"FORM",
    b"caff",
    b"riff",
    b"\x1A\x45\xDF\xA3",
    b"#!AMR",
    b"wvpk",
    b"\x30\x26\xB2\x75",
    b"\xFF\xF1",
];

/// Eleven bits of sync, and layer III.
fn is_mp3_frame(start: &[u8]) -> bool {
    matches!(start, [0xFF, second, ..] if second & 0xE6 == 0xE2)
}

/// A command's input and output. The output is never a file that exists.
fn ends(path: &Path, to_pipe: &str) -> (String, String) {
    if path == "-" {
        return ("-".into(), to_pipe.into());
    }
    let name = path.to_string_lossy();
    let name = if name.starts_with(['-', '|']) { format!("./{name}") } else { name.into() };
    let is_plain = name.chars().all(|it| it.is_alphanumeric() || "/._-".contains(it));
    let input = match (is_plain, cfg!(windows)) {
        (true, _) => name,
        (false, true) => format!("\"{name}\""),
        (false, false) => format!("'{}'", name.replace('\'', r"'\''")),
    };
    let mut names = (1..).map(|n| if n == 1 { "new.wav".into() } else { format!("new{n}.wav") });
    (input, names.find(|name: &String| !Path::new(name).exists()).unwrap_or_default())
}
