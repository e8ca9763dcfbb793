//! Any bytes give an error or samples, cut anywhere, and any samples can be decoded.
#![no_main]

use telex_modem::{Hints, Receiver, wav::Reader};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let read = |size: usize| {
        let (mut reader, mut samples) = (Reader::default(), Vec::new());
        data.chunks(size).try_for_each(|bytes| reader.push(bytes, &mut samples))?;
        reader.finish().map(|()| (reader.rate(), samples))
    };
    let whole = read(usize::MAX);
    assert_eq!(whole, read(3));
    if let Ok((Some(rate), samples)) = whole {
        let mut receiver = Receiver::new(rate, Hints::default());
        receiver.push(&samples, &mut Vec::new());
        receiver.finish(&mut Vec::new());
    }
});
