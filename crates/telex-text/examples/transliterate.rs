//! Turns a Hindi word into ISCII, and that into Latin letters.

use telex_text::{Converter, Encoding, Options, Unsupported};

fn main() -> Result<(), Unsupported> {
    let options = Options::default();
    let iscii = Converter::new(Encoding::Utf8, Encoding::Iscii, &options)?.convert("भारत");
    assert_eq!(iscii.bytes, [0xCB, 0xDA, 0xCF, 0xC2]);
    assert!(iscii.problems.is_empty());

    let latin =
        Converter::new(Encoding::Iscii, Encoding::Iso15919, &options)?.convert(&iscii.bytes);
    assert_eq!(latin.text(), "bhārata");
    println!("भारत is {:02X?} in ISCII, and {} in Latin letters", iscii.bytes, latin.text());
    Ok(())
}
