//! Any bytes, between any two encodings, give the same result whole and a byte at a time. Only
//! the first can take a fast path.
#![no_main]

use std::sync::LazyLock;

use telex_text::{Converter, Encoding, Encoding::*, Options, Output, Script};

static ENCODINGS: LazyLock<Vec<Encoding>> = LazyLock::new(|| Encoding::all().collect());
const FAST: [(Encoding, Encoding); 5] =
    [(Utf8, Iscii), (Iscii, Utf8), (Utf8, Iso15919), (Iscii, Isscii83), (Isscii83, Iscii)];

/// Makes each byte of the upper half a character of `script`'s block, as chance seldom would.
fn indic(bytes: &[u8], script: u8) -> Vec<u8> {
    let start = 0x900 + 0x80 * u32::from(script % 10);
    let letter = |&byte: &u8| match byte {
        ..0x80 => Some(byte.into()),
        0xFE.. => char::from_u32(0x200C + u32::from(byte & 1)),
        _ => char::from_u32(start + u32::from(byte & 0x7F)),
    };
    bytes.iter().filter_map(letter).collect::<String>().into()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[from, to, script, flags, ref input @ ..] = data else { return };
    let any = |index: u8| ENCODINGS[usize::from(index) % ENCODINGS.len()];
    let (from, to) =
        if flags & 1 == 0 { FAST[usize::from(from) % FAST.len()] } else { (any(from), any(to)) };
    let mut options = Options::in_script(Script::ALL[usize::from(script & 15) % Script::ALL.len()]);
    options.keep_styles = flags & 2 != 0;
    options.romanization.strict_nasalization = flags & 4 != 0;
    options.to_script = (flags & 8 != 0).then_some(Script::Tamil);
    let input =
        if flags & 16 == 0 && from == Utf8 { indic(input, script >> 4) } else { input.into() };

    let converter = || Converter::new(from, to, &options);
    let (Ok(whole), Ok(mut piecewise)) = (converter(), converter()) else { return };
    let mut output = Output::default();
    input.chunks(1).for_each(|byte| piecewise.push(byte, &mut output));
    piecewise.finish(&mut output);
    assert_eq!(whole.convert(&input), output, "{from} to {to}");
    assert!(!to.is_text() || str::from_utf8(&output.bytes).is_ok());
});
