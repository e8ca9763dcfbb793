//! A bridge from an American machine to an international one.

use std::collections::VecDeque;

use crate::bench::*;

const ZHHH: [u8; 5] = [LTRS, 0x11, 0x14, 0x14, 0x14];
const IIII: [u8; 5] = [LTRS, 0x06, 0x06, 0x06, 0x06];
/// The mnemonic TTT, and the change-back, as Annex H and our default framing have them.
const TTT: [u8; 6] = [0x05, 0x14, 0x05, 0x14, 0x05, 0x14];
const QWE: [u8; 6] = [0x0B, 0x11, 0x0A, 0x1D, 0x0A, 0x15];
/// An American `$`, which is also the byte B9 under another framing.
const DOLLAR: [u8; 2] = [FIGS, 0x09];

type Queues = [VecDeque<u8>; 2];

fn bridge<'a>(path: &'a mut Queues, first: &str, second: &str) -> Bench<Bridge<'a, Queues>> {
    let lines = [first, second].map(|settings| Equipment::new(config(settings), Drum::Expected));
    Bench::new(Bridge::new(lines, path, None, Instant::ZERO))
}

/// What the second line gets for a dollar sign that follows a request, its identification and `then`.
fn dollar_after(then: &[(Side, &[u8])]) -> Vec<u8> {
    let mut path = Queues::default();
    let mut bench = bridge(&mut path, "figures=us-tty", "");
    bench.keys(Network, ZHHH).keys(Machine, IIII);
    then.iter().for_each(|&(side, codes)| _ = bench.keys(side, codes.to_vec()));
    bench.run(9).sent[Machine as usize].clear();
    bench.keys(Network, DOLLAR).run(9).sent[Machine as usize].clone()
}

#[test]
fn signs_are_translated_except_while_an_eight_bit_mode_holds() {
    assert_eq!(dollar_after(&[(Network, &TTT)]), DOLLAR);
    assert_eq!(dollar_after(&[(Network, &TTT[1..])]), DOLLAR);
    assert_eq!(read(&dollar_after(&[])), "(DOLLAR)");
    assert_eq!(
        read(&dollar_after(&[(Network, &TTT), (Network, &QWE), (Machine, &[FIGS, 0x09])])),
        "(DOLLAR)"
    );
}

#[test]
fn an_operator_is_told_if_the_far_end_breaks_and_not_if_it_takes_everything() {
    for (ending, paper, fate) in
        [(Input::Broken(Machine), "BK", Fate::Failed), (Input::Cleared(Machine), "", Fate::Printed)]
    {
        let mut path = Queues::default();
        let mut bench = bridge(&mut path, "wire", "");
        bench.keys(Network, codes("RYRY")).run(5).input(ending).run(5);
        assert_eq!(
            (bench.paper(Network).as_str(), bench.ended().map(|(_, fate)| fate)),
            (paper, Some(fate))
        );
    }
}

#[test]
fn a_machine_is_asked_whether_it_printed_unless_the_caller_has_heard_that() {
    for (answer, fate) in [("", Fate::Failed), ("\r\nSHED", Fate::Printed)] {
        let mut path = Queues::default();
        let mut bench = bridge(&mut path, "", "wire");
        bench.keys(Network, codes("RY")).run(2).keys(Machine, codes(answer)).run(5);
        bench.input(Input::Cleared(Network)).run(9);
        assert_eq!(bench.sent[Machine as usize].ends_with(&[FIGS, 0x09]), answer.is_empty());
        assert_eq!(bench.ended().map(|(_, fate)| fate), Some(fate));
        let signal = answer.is_empty().then_some(ServiceSignal::OutOfOrder);
        assert!(bench.actions.contains(&Action::HangUp(Network, signal)));
    }
}
