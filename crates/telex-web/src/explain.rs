//! A syllable's way down, from Unicode to holes in the tape.

use serde_json::{Value, json};
use telex_link::{Framing, Mode};
use telex_text::{Converter, Encoding, Options, Script};

/// More characters than any syllable has.
const LONGEST: usize = 32;

pub(crate) fn explain(text: &str, mode: Mode, default: Script, framing: Framing) -> Value {
    let text: String = text.chars().take(LONGEST).collect();
    // In another script than the line's default, it is carried under an ATR sent earlier.
    let script =
        Script::main_of(&text).filter(|script| Script::ISCII.contains(script)).unwrap_or(default);
    let convert = |to| {
        Converter::new(Encoding::Utf8, to, &Options::in_script(script))
            .map(|c| c.convert(&text).bytes)
            .unwrap_or_default()
    };
    let (iscii, isscii) = (convert(Encoding::Iscii), convert(Encoding::Isscii83));
    let framed = |bytes: &[u8]| bytes.iter().flat_map(|&byte| framing.split(byte)).collect();
    let codes: Vec<u8> = match mode {
        Mode::Ita2 => convert(Encoding::Ita2),
        Mode::Isscii83 => framed(&isscii),
        _ => framed(&iscii),
    };
    json!({
        "is": "explanation",
        "text": text,
        "mode": mode.name(),
        "latin": String::from_utf8_lossy(&convert(Encoding::Iso15919)),
        "unicode": text.chars().map(u32::from).collect::<Vec<_>>(),
        "iscii": iscii,
        "isscii": isscii,
        "codes": codes,
    })
}
