//! Tests of the machine itself, by calls that owe nothing to the suite.

use std::collections::HashSet;

use crate::{
    bugs,
    machine::{Machine, Mode, Output, ita2, rules::MS},
    readings::READINGS,
    serve::{machine, switches},
};

const CODE_TIME: u64 = 150 * MS;
const CALLS: u64 = 20_000;

/// The other end of a call, and all that it sees.
struct Peer {
    machine: Machine,
    now: u64,
    seen: Vec<(u64, Output)>,
}

impl Peer {
    fn new(switches: &str, placed_call: bool) -> Self {
        Self { machine: machine(switches, placed_call, CODE_TIME), now: 0, seen: Vec::new() }
    }

    fn look(&mut self, at: u64) -> &mut Self {
        self.seen.extend(self.machine.output.drain(..).map(|output| (at, output)));
        self
    }

    fn wait(&mut self, time: u64) -> &mut Self {
        self.now += time;
        while let Some(at) = self.machine.wake_at().filter(|&at| at <= self.now) {
            self.machine.tick(at);
            self.look(at);
        }
        self
    }

    fn codes(&mut self, codes: &[u8]) -> &mut Self {
        for &code in codes {
            self.wait(CODE_TIME);
            self.machine.code(self.now, code);
            self.look(self.now);
        }
        self
    }

    fn letters(&mut self, text: &[u8]) -> &mut Self {
        self.codes(&ita2::encode(text).unwrap())
    }

    fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.codes(&framed(bytes))
    }

    fn operate(&mut self, command: &str) -> &mut Self {
        self.machine.operate(self.now, command);
        self.look(self.now)
    }
}

fn framed(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().flat_map(|byte| [byte >> 4, 0x10 | byte & 15]).collect()
}

#[rustfmt::skip]
const LETTERS: &[&[u8]] = &[
    b"HHH", b"AHHH", b"HHEHH", b"ZZHHH", b"DDDE", b"DDEDD", b"EDDDD", b"DDDD", b"IIII", b"OK", b"RYRY", b"PUNE\n",
];
#[rustfmt::skip]
const CODES: &[&[u8]] = &[
    &[0x1B, 0x09], &[0], &[0x0B], &[0x13], &[0x14; 4], &[0x09; 4], &[0x1B, 0x14, 0x14, 0x14, 0x14],
];
#[rustfmt::skip]
const CONFIRMATIONS: &[&[u8]] = &[
    b"O", b"XK", b"OXK", b"OOK", b"OK", b"HHH", b"XXX", b"XTT", b"TXT", b"TTX", b"TTK", b"KTT", b"TTT",
];
#[rustfmt::skip]
const DATA: &[&[u8]] = &[
    b"JZP %% 1-%\r\n", b"DDDD HHHH ok\r\n", b"\xA5 \xA5\r\n", b"\xB1 \xAD\xA5\r\n", b"\xB1\xB1\xAD\xA5",
    b"\xB3\xEF\x44\xB3 \xB3\xEF\x40\xB3\xEF\x30\xEF\x43\r\n\xCF\r\n",
    b"\xB9\xF6\xF8 \xD3\xBF\xE3\xF5\xE0 \xB8\xF2\xE3\xD5\xF0\r\n",
    b"\xB8\xE6 \xF2\xE4 \xBB\xF2\xD4\xF5 \xEF\x44\xB3\xEF\x30\xB3\r\n",
    b"\xD3\xFE \xEF\x44\x80\xB3z\xB3\xEF\x41 \xA5\x7F\xA5\r\n", &[b'x'; 69],
];
const TYPED: &str = r#"type "मर्ज़ी स्त्री धन a கப\nகப\n""#;

/// A seeded call of whole handshakes, near misses, text and silences.
fn call(switches: &str, seed: u64) -> Vec<(u64, Output)> {
    let mut state = seed;
    let mut pick = |count: usize| {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % count
    };
    let mut peer = Peer::new(switches, pick(2) == 0);
    for _ in 0..4 {
        let mode = [Mode::Isscii83, Mode::Iscii][pick(2)];
        let pause = [1, 1, 1, 1900, 2700, 2900, 3500, 6000, 12_000][pick(9)] * MS;
        match pick(5) {
            0 | 1 => {
                let mnemonic = [b"ABDGKLMOPT"[pick(10)]; 3];
                let right = if mode == Mode::Iscii { &mnemonic[..] } else { b"OK" };
                peer.codes(&[ita2::LTRS]).codes(&mode.request()).wait(pause);
                match pick(6) {
                    0 => peer.letters(b"OK"),
                    1 | 2 => peer.bytes(CONFIRMATIONS[pick(CONFIRMATIONS.len())]),
                    _ => peer.bytes(right),
                }
            }
            2 | 3 => {
                peer.operate(["script devanagari", "script telugu"][pick(2)]);
                peer.operate(if mode == Mode::Iscii { "enter iscii" } else { "enter isscii83" });
                match pick(4) {
                    0 => peer.wait(pause),
                    _ => peer.wait(pause).letters(&[mode.identification(); 4]),
                }
            }
            _ => peer.operate("wru"),
        };
        for _ in 0..pick(4) {
            match pick(6) {
                0 => peer.letters(LETTERS[pick(LETTERS.len())]),
                1 => peer.codes(CODES[pick(CODES.len())]),
                2 | 3 => peer.bytes(DATA[pick(DATA.len())]),
                4 => peer.operate(TYPED),
                _ => peer.wait(pause),
            };
        }
        match pick(6) {
            0 => peer.operate("leave").codes(CODES[0]),
            1 | 2 => peer.bytes(mode.change_back()).wait(400 * MS).letters(b"\nPUNE"),
            3 => peer.bytes(mode.change_back()).codes(&[0][..pick(2)]).wait(10_000 * MS),
            _ => peer.wait(pause),
        };
    }
    peer.wait(20_000 * MS);
    peer.seen
}

fn differ(one: &str, other: &str) -> bool {
    (0..CALLS).any(|seed| call(one, seed) != call(other, seed))
}

pub(crate) fn every_switch_shows() {
    let mut names = HashSet::new();
    for name in bugs::all().map(|bug| bug.name).chain(READINGS.iter().map(|own| own.name)) {
        assert!(names.insert(name), "two switches are called {name}");
    }
    let bugs = bugs::all().map(|bug| (bug.name, bug.options));
    let readings = READINGS.iter().map(|reading| (reading.name, reading.options));
    // The machine follows these when no switch is on.
    let readings = readings.filter(|own| !["waits-to-be-asked-again", "from-end"].contains(&own.0));
    let hidden: Vec<_> = bugs
        .chain(readings)
        .filter(|&(name, options)| {
            let kind = switches(options, "");
            !differ(if kind.trim() == name { "" } else { &kind }, &switches(options, name))
        })
        .collect();
    assert!(hidden.is_empty(), "no call shows {hidden:?}");
}

/// The bytes are worked from the tables of the standard.
pub(crate) fn text_follows_the_tables() {
    let cases: [(&[u8], &str, &[u8]); 13] = [
        (b"OK", "भारत", b"\xD2\xE1\xD5\xC9"),
        (b"OK", "कई", b"\xB8\xF2\xE3"),
        (b"OK", "वर्षों", b"\xDA\xDC\xEE\xF5\xA2"),
        (b"OK", "क्षत्रिय", b"\xF6\xF7\xE2\xD4"),
        (b"OK", "स्त्री", b"\xDD\xF2\xF7\xE3"),
        (b"OK", "ज\u{93C}िंदा", b"\xBF\xE2\xA2\xE0\xCB\xE1"),
        (b"OK", "मर्ज\u{93C}ी", b"\xD3\xBF\xE3\xF5\xE0"),
        (b"OK", "कार्त्स्न्य", b"\xB8\xE1\xC9\xF2\xDD\xF2\xCD\xF2\xD4\xF5"),
        (b"OK", "पुनर्", b"\xCF\xE4\xCD\xD5\xF0"),
        (b"DDD", "भारत १२।", b"\xCB\xDA\xCF\xC2 \xF2\xF3\xEA"),
        (b"TTT", "தமிழ்", b"\xC2\xCC\xDB\xD3\xE8"),
        (b"AAA", "ভাৰত", b"\xCB\xDA\xCF\xC2"),
        (b"GGG", "ક க", b"\xB3 \xEF\x44\xB3"),
    ];
    for (confirmation, text, bytes) in cases {
        let bytes = [bytes, b"\r\n"].concat();
        let mut peer = Peer::new("", false);
        peer.letters(if confirmation == b"OK" { b"HHHH" } else { b"ZHHH" }).bytes(confirmation);
        peer.seen.clear();
        peer.bytes(&bytes).operate(&format!(r#"type "{text}\n""#));
        let seen: Vec<_> = peer.seen.into_iter().map(|seen| seen.1).collect();
        assert_eq!(seen, [Output::Print(format!("{text}\n")), Output::Send(framed(&bytes))]);
    }
}
