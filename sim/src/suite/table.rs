//! The tests, as a table. A row is some moves; it is tried in each mode that it is for, and from
//! each of its starting places. So a new row, or a new place, is a new test.

use telex_link::{Machine, Mode, Role, Sequence};
use telex_text::Script;

use super::{
    Clause, Test, Then,
    moves::{Answerback, Move, Move::*},
    text::{
        ALPHABET,
        Text::{self, AfterLoss, Ascii, Foreign, Restored, Switched, Word, Words},
    },
};

/// Where the outcome of a test shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sight {
    Line,
    Paper,
    Lamps,
}

pub(super) const REQUEST: Move = Request("<");
pub(super) const CONFIRM: Move = Confirm("TTT");
pub(super) const CHANGE_BACK: Move = ChangeBack(&[]);
const IDENTIFY: Move = Identify("<");
const ANSWER: Move = Answer(Answerback::Whole);
const WALKS: u64 = 6;

/// A name, and the moves that lead there.
type Place = (&'static str, &'static [Move]);

const FRESH: &[Place] = &[("", &[])];
/// The ways to be in ITA2.
#[rustfmt::skip]
const AT_REST: &[Place] = &[
    ("", &[]),
    ("after-timeout", &[REQUEST, GiveUp]),
    ("after-giving-up", &[Begin, GiveUp]),
    ("after-change-back", &[REQUEST, Confirm("GGG"), CHANGE_BACK, ANSWER]),
    ("after-leaving", &[Begin, Lapse, IDENTIFY, Leave, Wru]),
    ("after-other-mode", &[Switch, REQUEST, Confirm("KKK"), CHANGE_BACK, ANSWER, Switch]),
];
const AGAIN: &[Place] = AT_REST.split_at(4).0;
/// The ways to be in an 8-bit mode.
#[rustfmt::skip]
const IN_MODE: &[Place] = &[
    ("", &[REQUEST, Confirm("DDD")]),
    ("as-initiator", &[Begin, IDENTIFY]),
    ("second-time", &[REQUEST, CONFIRM, CHANGE_BACK, ANSWER, REQUEST, Confirm("DDD")]),
];
const EITHER_END: &[Place] = IN_MODE.split_at(2).0;
const FOLLOWING: &[Place] = IN_MODE.split_at(1).0;

#[derive(Clone)]
struct Row {
    /// As for ISSCII-83.
    clause: Clause,
    name: String,
    demand: &'static str,
    places: &'static [Place],
    moves: Vec<Move>,
    then: Then,
    sight: Sight,
    only: Option<Mode>,
    /// The machine's end of the calls for which its first place is in the short set.
    brief: &'static [Role],
}

fn row(
    clause: Clause,
    name: &str,
    places: &'static [Place],
    moves: &[Move],
    demand: &'static str,
) -> Row {
    let (name, moves) = (name.into(), moves.into());
    Row {
        clause,
        name,
        demand,
        places,
        moves,
        then: Then::Verify,
        sight: Sight::Line,
        only: None,
        brief: &[],
    }
}

impl Row {
    fn then(self, then: Then) -> Self {
        Self { then, ..self }
    }

    fn on(self, sight: Sight) -> Self {
        Self { sight, ..self }
    }

    fn only(self, mode: Mode) -> Self {
        Self { only: Some(mode), ..self }
    }

    fn brief(self, brief: &'static [Role]) -> Self {
        Self { brief, ..self }
    }
}

/// Each of `inputs` in turn, between `before` and `after`.
fn each(before: &[Move], inputs: impl IntoIterator<Item = Move>, after: &[Move]) -> Vec<Move> {
    inputs.into_iter().flat_map(|input| [before, &[input], after].concat()).collect()
}

#[rustfmt::skip]
fn rows() -> Vec<Row> {
    use {Clause::{H1, H2, H3}, Mode::{Iscii, Isscii83}, Sight::{Lamps, Paper}, Then::{Disturb, FalseStart, Time}};
    const CALLED: &[Role] = &[Role::Called];
    const CALLER: &[Role] = &[Role::Caller];
    let (word, out) = (Send(Word), [CHANGE_BACK, ANSWER]);
    let scripts = || Script::ISCII.iter().copied();
    let spelling = |name, mode, text, bytes, demand| {
        let text: Text = Words(mode, text, bytes);
        [row(H1, name, FOLLOWING, &[Send(text)], demand).only(mode).on(Paper), row(H1, &format!("{name}-typed"), FOLLOWING, &[Type(text)], demand).only(mode)]
    };
    let mut rows = vec![
        row(H2(1), "request", AT_REST, &[Begin], "After the WRU exchange, the initiator sends {request}.").brief(CALLER),
        row(H2(1), "lamps", FRESH, &[Begin, Lapse, IDENTIFY, Leave, Wru, Begin, GiveUp], "The initiator's indicator flashes until it confirms, and is then on until the change-back.").on(Lamps),

        row(H2(2), "identification", AT_REST, &[REQUEST, CONFIRM, word], "The responder answers {request} with {identification}."),
        row(H2(2), "padded", FRESH, &each(&[], ["_<<_", "<\r\n", "<RY ", ">5<"].map(Request), &[CONFIRM, CHANGE_BACK, ANSWER]), "A request counts after padding or text, with or without LTRS."),
        row(H2(2), "false-start", FRESH, &each(&[], ["<HH ", "<HHHA", "<ZHH ", "<Z "].map(Request), &[CONFIRM, CHANGE_BACK, ANSWER]), "A request counts after part of one."),
        row(H2(2), "overlap", FRESH, &each(&[], ["<Z", "<ZH", "<ZHH", "<HHH"].map(Request), &[CONFIRM, CHANGE_BACK, ANSWER]), "ZHHH counts straight after part of a request.").only(Iscii),
        row(H2(2), "near-misses", AGAIN, &["H ", "HHH ", "HH HH ", "HHAHH ", "H H H H ", "AHHH ", "HH\r\nHH ", "HHHA "].map(Letters), "Only four letters in a row are a request.").only(Isscii83),
        row(H2(2), "near-misses", AGAIN, &["ZH ", "ZHH ", "ZH HH ", "ZAHHH ", "Z HHH ", "HHHZ ", "ZZZZ ", "ZZHH ", "HZHH ", "ZHHA "].map(Letters), "Only Z and three H in a row are a request.").only(Iscii),
        row(H2(2), "in-text", EITHER_END, &[Send(Ascii("HHHH ZHHH DDDD IIII ADDD 4444 TTTT")), Send(Ascii("OK GGG SS QWE")), Bytes(&[0xB9, 0xB8, b'K', b'Y']), word], "In the 8-bit mode, letters and nibbles that spell a sequence are text."),
        row(H2(2), "lamps", FRESH, &[REQUEST, CONFIRM, CHANGE_BACK, ANSWER, REQUEST, GiveUp], "The responder's indicator flashes until it is confirmed, and is then on until the change-back.").on(Lamps),

        row(H2(3), "confirmation", AT_REST, &[Begin, IDENTIFY, word], "The initiator answers {identification} with {confirmation}.").brief(CALLER),
        row(H2(3), "on-a-repeat", FRESH, &[Begin, Lapse, IDENTIFY, CHANGE_BACK, ANSWER, Begin, Lapse, Lapse, IDENTIFY], "An identification counts after any of the requests."),
        row(H2(3), "false-start", FRESH, &each(&[Begin], ["", "_<", "D ", "I ", "RY"].map(Identify), &out), "An identification counts with no LTRS, and after padding or noise."),
        row(H2(3), "overlap", FRESH, &each(&[Begin], ["D", "DD"].map(Identify), &out), "IIII counts straight after part of DDDD.").only(Iscii),
        row(H2(3), "near-misses", FRESH, &each(&[Begin], ["DDD ", "DD DD ", "DDDI ", "IIII "].map(Letters), &[GiveUp]), "Only DDDD answers HHHH.").only(Isscii83),
        row(H2(3), "near-misses", FRESH, &each(&[Begin], ["III ", "II II ", "IIDD ", "DDD "].map(Letters), &[GiveUp]), "Only IIII or DDDD answers ZHHH.").only(Iscii),
        row(H2(3), "unasked", AT_REST, &[Isscii83, Iscii].map(|mode| Stray(Sequence::Identification(mode))), "An identification that nobody asked for is text."),
        row(H2(3), "holds", FRESH, &[Begin, IDENTIFY, Idle], "Once it has confirmed, the initiator's timer has stopped."),

        row(H2(4), "timeout", AGAIN, &[Begin], "The initiator waits 2 s for {identification}.").then(Time).brief(CALLER),
        row(H2(4), "second-timeout", FRESH, &[Begin, Lapse], "The initiator waits 2 s after its first repeat.").then(Time),
        row(H2(4), "third-timeout", FRESH, &[Begin, Lapse, Lapse], "The initiator waits 2 s after its second repeat.").then(Time),
        row(H2(4), "noise", FRESH, &[Begin], "Noise does not restart the initiator's timer.").then(Disturb(2)),
        row(H2(4), "repeats", AT_REST, &[Begin, GiveUp, word, Idle], "An automatic initiator repeats its request twice, and a manual one once at most; then it is in ITA2."),
        row(H2(4), "count", FRESH, &[Begin, GiveUp], "An automatic initiator asks three times in all, and a manual one twice at most."),
        row(H2(4), "fallback", AGAIN, &[Begin, OfferLess, word, Leave], "DDDD in answer to ZHHH is confirmed with OK, and the mode is then ISSCII-83.").only(Iscii).brief(CALLER),
        row(H2(4), "fallback-on-a-repeat", FRESH, &[Begin, Lapse, OfferLess, Idle, CHANGE_BACK, ANSWER, Begin, IDENTIFY], "DDDD counts after a repeat too, and the next request is ZHHH again.").only(Iscii),

        row(H2(5), "confirmation", FRESH, &[REQUEST, CONFIRM], "The responder takes {confirmation}, and stays in its new mode.").brief(CALLED),
        row(H2(5), "holds", FRESH, &[REQUEST, CONFIRM, Idle, word], "Once it is confirmed, the responder's timer has stopped."),
        row(H2(5), "unasked", AGAIN, &[Stray(Sequence::Ok), Stray(Sequence::Mnemonic(Script::Tamil)), word], "A confirmation that nobody asked for changes nothing."),
        row(H2(5), "false-start", FRESH, &[REQUEST], "OK counts after part of itself, if it counts after anything.").only(Isscii83).then(FalseStart),
        row(H2(5), "vote", FRESH, &each(&[REQUEST], ["ATT", "TAT", "TTA", "XKK", "KXK", "KKX"].map(Confirm), &[word, CHANGE_BACK, ANSWER]), "The responder takes a mnemonic in which one letter is wrong.").only(Iscii),

        row(H2(6), "timeout", AGAIN, &[REQUEST], "Unless {confirmation} comes in 2 s, the responder returns to ITA2.").then(Time).brief(CALLED),
        row(H2(6), "own-timeout", FRESH, &[REQUEST, Lapse], "A responder that asks again waits 2 s for {identification}.").then(Time),
        row(H2(6), "own-second-timeout", FRESH, &[REQUEST, Lapse, Lapse], "It waits 2 s after its second request too.").then(Time),
        row(H2(6), "noise", FRESH, &[REQUEST], "Noise does not restart the responder's timer.").then(Disturb(1)),
        row(H2(6), "text", FRESH, &[REQUEST], "Text does not restart the responder's timer.").then(Disturb(2)),
        row(H2(6), "repeats", FRESH, &[REQUEST, GiveUp], "After that the request is repeated twice, and only by an automatic machine.").brief(CALLED),
        row(H2(6), "ends-in-ita2", AGAIN, &[REQUEST, GiveUp, word, Idle], "With no confirmation, the responder ends up in ITA2."),
        row(H2(6), "own-request", FRESH, &[REQUEST, GiveUp, REQUEST, CONFIRM, CHANGE_BACK, ANSWER, REQUEST, Lapse, IDENTIFY, word, CHANGE_BACK, ANSWER, REQUEST, GiveUp], "A responder that asks again goes on as the initiator, and counts afresh once a mode has held."),
        row(H2(6), "invalid", FRESH, &each(&[REQUEST], [&b"O"[..], b"K", b"KO", b"OX", b"XK", b"OXK", b"ok", b"TTT"].map(Bytes), &[GiveUp, Wru]), "Only OK confirms ISSCII-83.").only(Isscii83),
        row(H2(6), "invalid", FRESH, &each(&[REQUEST], [&b"XYZ"[..], b"XXX", b"ABD", b"T", b"TXY", b"XYT", b"CCC", b"ttt", b"OK"].map(Bytes), &[GiveUp, Wru]), "Letters that name no script are no mnemonic.").only(Iscii),

        row(H2(6), "in-ita2", FRESH, &each(&[REQUEST], ["OK", "TTT"].map(Letters), &[GiveUp, Wru]), "A confirmation in ITA2 letters is none."),
        row(H2(6), "other-letters", FRESH, &each(&[REQUEST], [b"EEE", b"FFF", b"HHH", b"III", b"JJJ", b"NNN", b"QQQ", b"RRR", b"SSS", b"UUU", b"VVV", b"WWW", b"YYY", b"ZZZ"].map(|letters| Bytes(letters)), &[GiveUp]), "Only ten letters make mnemonics.").only(Iscii),

        row(H2(7), "change-back", FRESH, &[Begin, IDENTIFY, Leave], "The initiator changes back with {change-back}, and is then in ITA2.").brief(CALLER),
        row(H2(7), "leaves", IN_MODE, &[word, Leave, Wru, word, Idle], "Either end changes back with {change-back}, and then stays in ITA2."),
        row(H2(7), "types-in-ita2", EITHER_END, &[Type(Word), Leave, Wru, Type(Word)], "After its change-back, the machine sends in ITA2."),

        row(H2(8), "wru", IN_MODE, &[CHANGE_BACK], "The change-back, {change-back}, is answered with WRU."),
        row(H2(8), "false-start", FRESH, &each(&[REQUEST, CONFIRM], [&b"text"[..], &[0xA5, b' '], &[0xB1], &[0xB1, 0xAD], &[0xA5], &[0xB8, 0xE1]].map(ChangeBack), &[ANSWER]), "The change-back counts after text, and after part of one."),
        row(H2(8), "near-misses", EITHER_END, &[&[0xA5][..], &[0xA5, 0xB8, 0xA5], &[0xA5, b'\r', b'\n', 0xA5], &[0xB1, 0xAD, 0xA5], b"%%", b"SS", b"JZP", b"ZZZ"].map(Bytes), "Only two avagrahas in a row are the change-back.").only(Isscii83),
        row(H2(8), "near-misses", EITHER_END, &[&[0xB1, 0xAD][..], &[0xAD, 0xA5], &[0xB1, 0xA5], &[0xB1, 0xB3, 0xA5], &[0xB1, 0xAD, 0xB3, 0xA5], &[0xB1, 0xB3, 0xAD, 0xA5], &[0xA5, 0xAD, 0xB1], &[0xA5, 0xA5], b"1-%", b"QWE", b"K\x1A\xDAP"].map(Bytes), "Only औऐआ is the change-back.").only(Iscii),
        row(H2(8), "unasked", AGAIN, &[Isscii83, Iscii].map(|mode| Stray(Sequence::ChangeBack(mode))), "In ITA2 the codes of a change-back are text."),

        row(H2(9), "answerback", IN_MODE, &[CHANGE_BACK, ANSWER, word, Idle], "An answerback confirms the change-back, and the call goes on in ITA2.").brief(CALLED),
        row(H2(9), "short", FOLLOWING, &[CHANGE_BACK, Answer(Answerback::Short), Idle], "A short answerback confirms it too."),
        row(H2(9), "slow", FOLLOWING, &[CHANGE_BACK, Answer(Answerback::Slow), Idle], "So does one that starts after a second."),
        row(H2(9), "types-in-ita2", FOLLOWING, &[CHANGE_BACK, ANSWER, Type(Word)], "After our change-back, the machine sends in ITA2."),
        row(H2(10), "clear-down", IN_MODE, &[CHANGE_BACK, Answer(Answerback::Missing)], "With no answerback after the change-back, the call clears down.").brief(CALLED),

        row(H1, "word", FOLLOWING, &[word], "Each byte is two codes, and prints as its character.").on(Paper).brief(CALLED),
        row(H1, "prints", IN_MODE, &[word, Send(Ascii("Telex 0189: a/z, {~}")), word], "Bytes with and without their top bit print as their characters.").on(Paper),
        row(H1, "sends", IN_MODE, &[Type(Word), Type(Ascii("Telex 0189")), Type(Word)], "What is typed goes out as bytes, each in two codes."),
        row(H1, "alphabet", FOLLOWING, &ALPHABET.map(Send), "Each consonant, vowel and sign prints as itself.").on(Paper),
        row(H1, "alphabet-typed", FOLLOWING, &ALPHABET.map(Type), "Each consonant, vowel and sign is sent as itself."),
        row(H1, "lost-half", EITHER_END, &[Send(AfterLoss(0)), word, Send(AfterLoss(1)), word], "After a lost half, the flag finds the next byte."),
        row(H1, "avagraha", FOLLOWING, &[Send(Words(Isscii83, "सोऽहम", &[0xDD, 0xEE, 0xA5, 0xDE, 0xD3]))], "One avagraha is text.").only(Isscii83).on(Paper),

        row(H3, "second-script", FRESH, &[REQUEST, CONFIRM, Bytes(&[0xB3, 0xEF, 0x43]), ChangeBack(&[0xEF, 0x45, 0xB3]), ANSWER, REQUEST, Confirm("DDD"), word, CHANGE_BACK, ANSWER, Begin, IDENTIFY, word], "Each handshake sets the default script anew.").only(Iscii).on(Paper),
        row(H3, "atr", EITHER_END, &scripts().map(|script| Send(Switched(script))).collect::<Vec<_>>(), "ATR selects a script until the line ends.").only(Iscii).on(Paper),
        row(H3, "line-end", FRESH, &[REQUEST, CONFIRM, Send(Switched(Script::Gujarati)), Send(Restored), word], "Each line starts in the default script, which ATR can select too.").only(Iscii).on(Paper),
        row(H3, "names", FRESH, &each(&[], scripts().map(Choose), &[Begin, IDENTIFY, word, CHANGE_BACK, ANSWER]), "The initiator names its default script by that script's mnemonic.").only(Iscii),
        row(H3, "typed", FRESH, &[REQUEST, CONFIRM, Type(Word), Type(Foreign(Script::Gujarati)), Type(Foreign(Script::Devanagari))], "Text in any but the default script is sent with ATR, on every line.").only(Iscii),
    ];
    rows.extend([
        spelling("conjuncts", Isscii83, "क्षत्रिय ज्ञान श्री", &[0xF6, 0xF7, 0xE2, 0xD4, 0x20, 0xF8, 0xE1, 0xCD, 0x20, 0xF9, 0xE3], "Four conjuncts have bytes of their own."),
        spelling("reph", Isscii83, "कर्म वर्षों अर्घ्य", &[0xB8, 0xD3, 0xF5, 0x20, 0xDA, 0xDC, 0xEE, 0xF5, 0xA2, 0x20, 0xA6, 0xBB, 0xF2, 0xD4, 0xF5], "The reph follows its syllable's consonants and matra."),
        spelling("nukta", Isscii83, "ज़िंदा फ़न", &[0xBF, 0xE2, 0xA2, 0xE0, 0xCB, 0xE1, 0x20, 0xD0, 0xE0, 0xCD], "The nukta follows a syllable that has a matra."),
        spelling("link", Isscii83, "राष्ट्र कई आम परम्", &[0xD5, 0xE1, 0xDC, 0xF2, 0xC2, 0xF2, 0xD5, 0x20, 0xB8, 0xF2, 0xE3, 0x20, 0xF2, 0xE1, 0xD3, 0x20, 0xCF, 0xD5, 0xD3, 0xF0], "LINK joins two consonants, and makes a vowel of a matra."),
        spelling("syllables", Iscii, "कर्म ज़िंदा और ऐसा औऐ आम", &[0xB3, 0xCF, 0xE8, 0xCC, 0x20, 0xBA, 0xE9, 0xDB, 0xA2, 0xC4, 0xDA, 0x20, 0xB1, 0xCF, 0x20, 0xAD, 0xD7, 0xDA, 0x20, 0xB1, 0xAD, 0x20, 0xA5, 0xCC], "ISCII has its characters in the order of speech."),
    ].into_iter().flatten());
    rows.extend(scripts().zip(0..).map(|(script, number)| {
        let (wrong, place) = (if script == Script::Devanagari { b'G' } else { b'D' }, number % 3);
        let moves = each(&[REQUEST], [None, Some((place, wrong))].map(|error| Name(script, error)), &[word, CHANGE_BACK, ANSWER]);
        row(H3, script.name(), FRESH, &moves, "Each of the ten mnemonics is taken, and sets the script that prints.").only(Iscii)
    }));
    rows
}

/// The tests of a machine that lacks the mode.
#[rustfmt::skip]
fn rows_without(machine: Machine) -> Vec<Row> {
    match machine {
        Machine::Ita2 => vec![row(Clause::H2(2), "ignored", FRESH, &[REQUEST, Send(Word)], "An ITA2 machine does not answer a request.").brief(&[Role::Called, Role::Caller])],
        _ => vec![
            row(Clause::H2(4), "bilingual", AGAIN.split_at(2).0, &[REQUEST, CONFIRM, Send(Word)], "A bilingual machine answers ZHHH with DDDD, and goes on in ISSCII-83.").brief(&[Role::Called]),
            row(Clause::H2(4), "bilingual-timeout", FRESH, &[REQUEST], "It then waits 2 s for OK.").then(Then::Time),
        ],
    }
}

impl Row {
    fn tests(&self, mode: Mode, role: Role) -> impl Iterator<Item = Test> {
        let subject = match self.clause {
            Clause::H2(number) => Clause::of(mode, number),
            clause => clause,
        };
        let words = [
            ("{request}", Sequence::Request(mode).to_string()),
            ("{identification}", Sequence::Identification(mode).to_string()),
            ("{confirmation}", if mode == Mode::Iscii { "a mnemonic" } else { "OK" }.into()),
            ("{change-back}", Sequence::ChangeBack(mode).to_string()),
        ];
        let demand = words
            .iter()
            .fold(self.demand.to_owned(), |text, (slot, word)| text.replace(slot, word));
        self.places.iter().map(move |&(place, path)| {
            let code = if subject == Clause::H1 { mode.name() } else { "" };
            let parts = [&subject.to_string(), code, &self.name, place];
            let moves = [path, &self.moves].concat();
            Test {
                clause: subject.to_string(),
                name: parts
                    .into_iter()
                    .filter(|part| !part.is_empty())
                    .collect::<Vec<_>>()
                    .join("/"),
                demand: demand.clone(),
                is_brief: place.is_empty() && self.brief.contains(&role),
                initiates: moves.contains(&Begin),
                subject,
                mode,
                moves,
                then: self.then,
                sight: self.sight,
            }
        })
    }
}

/// Every test for `machine` at this end of the call, in the order of the clauses.
pub(super) fn tests(machine: Machine, role: Role) -> Vec<Test> {
    let once = [
        row(Clause::Wru, "", FRESH, &[], "The machine answers WRU with its answerback.")
            .brief(&[Role::Called]),
        row(Clause::Wru, "again", FRESH, &[Wru, Send(Word), Idle, Wru], "It answers every WRU."),
    ];
    let walks = (1..=WALKS).filter(|_| machine != Machine::Ita2).map(|seed| {
        let demand = "Whatever the order of its inputs, the machine keeps to the standard.";
        row(Clause::Walk, &seed.to_string(), FRESH, &[], demand).then(Then::Walk(seed))
    });
    let mut tests = Vec::new();
    for row in once.into_iter().chain(walks) {
        tests.extend(
            row.tests(if machine.has(Mode::Iscii) { Mode::Iscii } else { Mode::Isscii83 }, role),
        );
    }
    for mode in [Mode::Isscii83, Mode::Iscii] {
        let rows = if machine.has(mode) { rows() } else { rows_without(machine) };
        for row in rows.iter().filter(|row| row.only.is_none_or(|only| only == mode)) {
            tests.extend(row.tests(mode, role));
        }
    }
    // The handshakes come before the text that depends on them.
    tests.sort_by_key(|test| {
        (matches!(test.subject, Clause::H1 | Clause::H3 | Clause::Walk), test.subject)
    });
    tests
}

/// Every move that the tests of `machine` make, as often as they make it.
pub(super) fn moves(machine: Machine) -> Vec<Move> {
    tests(machine, Role::Called).into_iter().flat_map(|test| test.moves).collect()
}
