use super::*;
use crate::address::Extension;

fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

/// Gives the bytes one at a time, as a peer may split its packets anywhere.
fn hear(itelex: &mut Packets, bytes: &str) -> (Vec<u8>, Vec<u8>, Result<(), Ending>) {
    let (mut codes, mut reply) = (VecDeque::new(), BytesMut::new());
    let result =
        hex(bytes).chunks(1).try_for_each(|byte| itelex.decode(byte, &mut codes, &mut reply));
    (codes.into(), reply.into(), result)
}

fn written(write: impl FnOnce(&mut BytesMut)) -> Vec<u8> {
    let mut bytes = BytesMut::new();
    write(&mut bytes);
    bytes.into()
}

#[test]
fn the_recorded_call_to_pitelex() {
    let mut itelex = Packets::caller(0);
    assert_eq!(written(|bytes| itelex.greet(bytes)), hex("07 01 01 01 01 00"));
    assert_eq!(hear(&mut itelex, "07 07 01 70 69 30 30 33 61").1, b"");
    assert!(!itelex.is_connected());

    let date =
        "02 1a 1f 1f 1f 1f 02 08 1b 19 1d 07 1d 19 07 19 0d 19 15 04 04 0d 03 0e 01 03 02 08";
    assert_eq!(hear(&mut itelex, date).0[..9], hex("1F 1F 1F 1F 08 02 1B 13 17"));
    assert!(itelex.is_connected() && itelex.backlog() > 0);
    assert_eq!(written(|bytes| itelex.acknowledge(0, true, bytes)), hex("06 01 1a"));
    assert_eq!((hear(&mut itelex, "06 01 e8").1, itelex.backlog()), (vec![], 24));
    assert_eq!((hear(&mut itelex, "06 01 00").1, itelex.backlog()), (vec![], 0));

    assert_eq!(written(|bytes| itelex.encode(&[0x1B, 0x09], bytes)), hex("02 02 1b 12"));
    assert_eq!(
        hear(&mut itelex, "02 12 1f 02 08 1b 1d 19 10 0a 01 04 1f 0d 0c 01 09 17 04 12").0.len(),
        18
    );
    // A tick is half a second. A count that stands still is repeated only every 3.5 s.
    let ticks = [(); 9].map(|()| written(|bytes| itelex.acknowledge(0, true, bytes)));
    let acknowledged: Vec<_> = (0..9).filter(|&tick| ticks[tick] == hex("06 01 2c")).collect();
    assert_eq!((acknowledged, ticks.concat().len()), (vec![0, 7], 6));
    assert_eq!(written(|bytes| itelex.farewell(bytes)), hex("03 00"));
    assert!(matches!(hear(&mut itelex, "06 01 02 03 00").2, Err(Ending::Cleared)));
}

#[test]
fn only_what_has_printed_is_acknowledged() {
    let mut itelex = Packets::called(0);
    assert_eq!(hear(&mut itelex, "07 01 01 01 01 00 02 03 01 02 03").1, b"\x07\x06\x01telex");
    assert_eq!(written(|bytes| itelex.acknowledge(2, true, bytes)), hex("06 01 01"));
    assert_eq!(written(|bytes| itelex.acknowledge(0, false, bytes)), b"");
}

#[test]
fn heartbeats_and_unknown_packets_do_not_start_the_printer() {
    let mut itelex = Packets::called(0);
    assert_eq!(hear(&mut itelex, "00 00 08 02 02 01 09 01 02").0, b"");
    assert!(!itelex.is_connected());
}

#[test]
fn a_rejection_is_put_in_words_and_stays_text() {
    let reason = |bytes| match hear(&mut Packets::caller(0), bytes).2 {
        Err(Ending::Failed(error)) => error.to_string(),
        other => panic!("{other:?}"),
    };
    assert_eq!(reason("04 05 6f 63 63 00 00"), "the call was rejected: the station is busy (occ)");
    assert_eq!(reason("04 02 1b 63"), "the call was rejected: the reason given is \"\\x1bc\"");
}

#[test]
fn another_extension_is_not_admitted() {
    assert_eq!(hear(&mut Packets::called(11), "01 01 0c").1, b"\x04\x02na");
}

#[test]
fn extensions() {
    let bytes = ["", "01", "99", "00", "1", "9", "0"]
        .map(|digits| Extension::from_digits(digits).unwrap().0);
    assert_eq!(bytes, [0, 1, 99, 100, 101, 109, 110]);
    assert!(Extension::from_digits("100").is_none());
}
