//! What is tested, as rows of moves.

use telex_link::{
    Machine,
    Mode::{self, Iscii, Isscii83},
    Role, Sequence,
};
use telex_text::Script;

use super::{
    Clause::{self, H1, H2, H3},
    Then::{self, Disturb, FalseStart, Time},
    alphabet::{self, Alphabet},
    misses::{Misses, change_back},
    moves::{
        Answerback::{self, Other},
        Move,
        Move::*,
    },
    table::{
        ANSWER, ASKING, AT_REST, CHANGE_BACK, CONFIRM, EITHER_END, FOLLOWING, FRESH, IDENTIFY,
        IN_MODE, REQUEST, Row,
        Sight::{Lamps, Paper},
        row,
    },
    text::Text::{
        self, Ascii, Attributes, Foreign, Ita2, Mixed, Opening, Repertoire, Switched, Words,
    },
};

const CALLED: &[Role] = &[Role::Called];
const CALLER: &[Role] = &[Role::Caller];
const WORD: Move = Send(Text::Word);
const TYPED: Move = Type(Text::Word);
const WALKS: [&str; 6] = ["1", "2", "3", "4", "5", "6"];

/// Every code that prints the same on every machine.
const ITA2: Text = Ita2(&["ABCDEFGHIJKLM NOPQRSTUVWXYZ", ">0123456789<A>-?:().,'=/+<B"]);
/// All but `$`, which ISSCII-83 prints as rupees, and the two that `type` would have to escape. The
/// last line is as long as a teleprinter's, 69 characters.
const ASCII: Text = Ascii(&[
    "ABCDEFGHIJKLMNOPQRSTUVWXYZ",
    "abcdefghijklmnopqrstuvwxyz 0123456789 !#%&'()*+,-./:;<=>?@[]^_`{|}~ A",
]);

/// The rows that are for no one mode.
#[rustfmt::skip]
pub(super) fn once(machine: Machine) -> Vec<Row> {
    let mut rows = vec![
        row(Clause::Wru, "", FRESH, &[], "The machine answers WRU with its answerback.").brief(CALLED),
        row(Clause::Wru, "again", FRESH, &[Wru, WORD, Idle, Wru], "It answers every WRU, which is D in figures, and nothing else.")
            .or_each(&[], [">>D", ">_D", ">12D"].map(Ask), &[]).or_each(&[], ["D ", ">5<D ", ">J< ", "_>_<"].map(Letters), &[]),
        row(Clause::Wru, "ita2", FRESH, &[Send(ITA2)], "Each letter and figure of ITA2 prints as itself.").on(Paper),
        row(Clause::Wru, "ita2-typed", FRESH, &[Type(ITA2)], "Each letter and figure of ITA2 is sent as itself.")
            .or(&[Type(Ita2(&[">12"])), Wru, Type(Ita2(&[">34"])), Wru, TYPED]),
    ];
    rows.extend(WALKS.into_iter().zip(1..).filter(|_| machine != Machine::Ita2).map(|(name, seed)| {
        row(Clause::Walk, name, FRESH, &[], "Whatever the order of its inputs, the machine keeps to the standard.").then(Then::Walk(seed))
    }));
    rows
}

/// The rows of a machine that has `mode`.
pub(super) fn of(mode: Mode) -> Vec<Row> {
    [entering(mode), leaving(mode), data(), scripts()].into_iter().flatten().collect()
}

/// The rows of a machine that lacks a mode.
#[rustfmt::skip]
pub(super) fn without(machine: Machine) -> Vec<Row> {
    match machine {
        Machine::Ita2 => vec![row(H2(2), "ignored", FRESH, &[REQUEST, WORD], "An ITA2 machine does not answer a request.").brief(&[Role::Called, Role::Caller])],
        _ => vec![
            row(H2(4), "bilingual", AT_REST.split_at(2).0, &[REQUEST, CONFIRM, WORD], "A bilingual machine answers ZHHH with DDDD, and goes on in ISSCII-83.").brief(CALLED)
                .or(&[REQUEST, Bytes(b"TTT"), GiveUp]),
            row(H2(4), "bilingual-timeout", FRESH, &[REQUEST], "It then waits 2 s for OK.").then(Time),
        ],
    }
}

/// Clauses .1 to .6.
#[rustfmt::skip]
fn entering(mode: Mode) -> Vec<Row> {
    let misses = Misses::of(mode);
    let requests: Vec<_> = misses.requests.iter().map(|letters| Letters(letters)).collect();
    let identifications = misses.identifications.iter().map(|letters| Letters(letters));
    let confirmations = misses.confirmations.iter().map(|bytes| Bytes(bytes));
    let (start, half, other) = if mode == Iscii { ("ZH", "II", "DDD") } else { ("HH", "DD", "IIII") };
    let leads = ["_<<_", "<\r\n", "<RY ", ">5<", "<H ", "<HH ", "<HHH ", "<HHHA", "<Z ", "<ZH ", "<ZHHA", "<DDDD", "<Z", "<ZH", "<ZHH", "<H", "<HH", "<HHH"];
    let overlaps: &[_] = if mode == Iscii { &["D", "DD", "DDD"] } else { &["I", "III"] };
    vec![
        row(H2(1), "request", AT_REST, &[Begin], "After the WRU exchange, the initiator sends {request}.").brief(CALLER),
        row(H2(1), "lamps", FRESH, &[Begin, Lapse, IDENTIFY, Leave, Wru, Begin, GiveUp], "The initiator's indicator flashes until it confirms, and is then on until the change-back.").on(Lamps),

        row(H2(2), "identification", AT_REST, &[REQUEST, CONFIRM, WORD], "The responder answers {request} with {identification}."),
        row(H2(2), "false-start", FRESH, &[Unended(Ita2(&["RY >12 <AB"])), Request(""), CONFIRM, WORD], "A request counts after padding, text or part of one, with or without LTRS, and the text prints.")
            .or(&[REQUEST, GiveUp, Request(""), CONFIRM]).or(&[ByHand, REQUEST, CONFIRM]).or_each(&[], leads.map(Request), &[CONFIRM]),
        row(H2(2), "near-misses", FRESH, &requests, "Only the four letters of {request}, in a row, are a request. Anything else is text.")
            .or_each(&[], [">HHHH< ", ">ZHHH< ", "Z>HHH< ", "HH>HH< "].map(Letters), &[])
            .or(&[Letters(start), Begin, IDENTIFY, Leave, Wru, Letters("HH "), Letters(start), Letters(" ")]),
        row(H2(2), "too-short", AT_REST, &["H\r\n", "HHH\r\n", "ZHH\r\n", "HHZH\r\n"].map(Letters), "Nothing that went before makes a request of part of one."),
        row(H2(2), "in-text", EITHER_END, &[Send(Ascii(&["HHHH ZHHH DDDD IIII ADDD 4444 TTTT", "OK GGG SS QWE"])), Bytes(b"\xB9\xB8KYK\x91"), WORD], "In the 8-bit mode, letters and nibbles that spell a sequence are text."),
        row(H2(2), "lamps", FRESH, &[REQUEST, CONFIRM, CHANGE_BACK, ANSWER, REQUEST, GiveUp], "The responder's indicator flashes until it is confirmed, and is then on until the change-back.").on(Lamps),

        row(H2(3), "confirmation", AT_REST, &[Begin, IDENTIFY, WORD], "The initiator answers {identification} with {confirmation}.").brief(CALLER),
        row(H2(3), "on-a-repeat", ASKING, &[IDENTIFY, Idle, WORD], "An identification counts after any of the requests, and stops the timer.")
            .or(&[Identify("")]),
        row(H2(3), "false-start", FRESH, &[Begin, Identify("_<")], "An identification counts after padding, noise or part of one.")
            .or_each(&[Begin], ["\r\n", ">5<", "D ", "DDD ", "I ", "III ", "RY", "H"].iter().chain(overlaps).map(|lead| Identify(lead)), &[]),
        row(H2(3), "near-misses", FRESH, &[Begin, Letters(">8888<"), GiveUp], "Only the four letters of an identification, in a row and after one request, answer it.")
            .or_each(&[Begin], identifications, &[Lapse, IDENTIFY]),
        row(H2(3), "too-short", ASKING, &[Letters(half), Lapse, Letters(half), Lapse, Letters(other), GiveUp, Letters(" ")], "Parts of an identification do not add up from one request to the next.")
            .or(&[Letters(half), Lapse, RunOn(half), GiveUp, Letters(" ")]),
        row(H2(3), "unasked", AT_REST, &[Isscii83, Iscii].map(|mode| Stray(Sequence::Identification(mode))), "An identification that nobody asked for is text."),

        row(H2(4), "timeout", AT_REST, &[Begin], "The initiator waits 2 s for {identification}.").then(Time).brief(CALLER),
        row(H2(4), "later-timeouts", FRESH, &[Begin, Lapse], "The initiator waits 2 s after each repeat, and after a request that follows text.").then(Time)
            .or(&[Begin, Lapse, Lapse]).or(&[Begin, GiveUp, Begin, Lapse]).or(&[Begin, IDENTIFY, CHANGE_BACK, ANSWER, TypeAndBegin]),
        row(H2(4), "noise", ASKING.split_at(2).0, &[], "Neither noise nor text restarts the initiator's timer.").then(Disturb),
        row(H2(4), "repeats", AT_REST, &[Begin, GiveUp, WORD, TYPED, Idle], "An automatic initiator repeats its request twice, and a manual one once at most; then it is in ITA2."),
        row(H2(4), "count", FRESH, &[Begin, GiveUp], "An automatic initiator asks three times in all, and a manual one twice at most.")
            .or(&[Begin, Lapse, Lapse, IDENTIFY, CHANGE_BACK, ANSWER, Begin, GiveUp]).or(&[Begin, Letters("RY "), Lapse, Letters("_"), GiveUp]),
        row(H2(4), "fallback", AT_REST, &[Begin, OfferLess, WORD, Leave], "DDDD in answer to ZHHH is confirmed with OK, and the mode is then ISSCII-83.").only(Iscii).brief(CALLER),
        row(H2(4), "fallback-on-a-repeat", ASKING, &[OfferLess, Idle, CHANGE_BACK, ANSWER, Begin, IDENTIFY], "DDDD counts after a repeat too, and the next request is ZHHH again.").only(Iscii),

        row(H2(5), "confirmation", AT_REST, &[REQUEST, CONFIRM], "The responder takes {confirmation}, and stays in its new mode.").brief(CALLED),
        row(H2(5), "holds", FRESH, &[REQUEST, CONFIRM, Idle, WORD], "Once it is confirmed, the responder's timer has stopped.")
            .or(&[REQUEST, GiveUp, REQUEST, Confirm("XTT"), Idle, WORD]).or(&[REQUEST, CONFIRM, Abandon, WORD])
            .or_each(&[REQUEST], [0, 1].map(Half), &[GiveUp, REQUEST, Confirm("XTT"), WORD]),
        row(H2(5), "unasked", AT_REST, &[Stray(Sequence::Ok), Stray(Sequence::Mnemonic(Script::Tamil)), WORD], "A confirmation that nobody asked for changes nothing."),
        row(H2(5), "false-start", FRESH, &[REQUEST], "OK counts after part of itself, if it counts after anything.").only(Isscii83).then(FalseStart),
        row(H2(5), "vote", FRESH, &[REQUEST, Confirm("ATT"), WORD], "The responder takes a mnemonic in which one letter is wrong, or has lost a half.").only(Iscii)
            .or_each(&[REQUEST], ["TAT", "TTA", "XKK", "KXK", "KKX", "?GG", "G?G", "GG?", "mMM", "MmM", "MMm"].map(Confirm), &[WORD])
            .or_each(&[REQUEST], (0..6).map(Cut), &[WORD]),

        row(H2(6), "timeout", AT_REST, &[REQUEST], "Unless {confirmation} comes in 2 s, the responder returns to ITA2.").then(Time).brief(CALLED),
        row(H2(6), "own-timeouts", FRESH, &[REQUEST, Lapse], "A responder that asks again waits 2 s for {identification}, each time.").then(Time)
            .or(&[REQUEST, Lapse, Lapse]).or(&[REQUEST, Lapse, Lapse, Lapse]),
        row(H2(6), "noise", FRESH, &[REQUEST], "Neither noise nor text restarts the responder's timer.").then(Disturb),
        row(H2(6), "repeats", FRESH, &[REQUEST, GiveUp], "After that the request is repeated twice, and only by an automatic machine.").brief(CALLED),
        row(H2(6), "ends-in-ita2", AT_REST, &[REQUEST, GiveUp, WORD, Idle], "With no confirmation, the responder ends up in ITA2.")
            .or(&[REQUEST, GiveUp, TYPED]),
        row(H2(6), "asked-again", FRESH, &[REQUEST, GiveUp, REQUEST, Expire, REQUEST, Expire, REQUEST, Expire, REQUEST, CONFIRM, WORD], "Once its timer has run out, the responder answers each new request."),
        row(H2(6), "own-request", FRESH, &[REQUEST, GiveUp, REQUEST, CONFIRM, CHANGE_BACK, ANSWER, REQUEST, Lapse, IDENTIFY, WORD, CHANGE_BACK, ANSWER, REQUEST, GiveUp], "A responder that asks again goes on as the initiator, and counts afresh once a mode has held."),
        row(H2(6), "invalid", FRESH, &[REQUEST, Letters(if mode == Iscii { "TTT" } else { "OK" }), GiveUp], "Only {confirmation}, in the 8-bit code, is a confirmation.")
            .or_each(&[REQUEST], confirmations, &[GiveUp]),
    ]
}

/// Clauses .7 to .10.
#[rustfmt::skip]
fn leaving(mode: Mode) -> Vec<Row> {
    let misses: Vec<_> = Misses::of(mode).change_backs.iter().map(|bytes| Bytes(bytes)).collect();
    let (start, end) = change_back(mode).split_at(change_back(mode).len() - 1);
    let leads: [&[u8]; 7] = [b"text", b"\xA5 ", b"\xB1", b"\xB1\xAD", b"\xB1\xAD\xB1", b"\xA5", b"\xB8\xF2"];
    let answers = [Other("<\r\nTEST"), Other("<TESTER"), Other("<\r\n>4711<"), Other("<\r\n>41 <ABC"), Answerback::Slow];
    vec![
        row(H2(7), "change-back", FRESH, &[Begin, IDENTIFY, Leave], "The initiator changes back with {change-back}, and is then in ITA2.").brief(CALLER),
        row(H2(7), "leaves", IN_MODE, &[Unended(Text::Word), Leave, Wru, WORD, Idle], "Either end changes back with {change-back}, and is then in ITA2, both ways.")
            .or(&[TypeAndLeave, Wru, TYPED]),

        row(H2(8), "wru", IN_MODE, &[CHANGE_BACK], "The change-back, {change-back}, is answered with WRU."),
        row(H2(8), "false-start", EITHER_END, &[Unended(Text::Word), CHANGE_BACK, ANSWER, WORD], "The change-back counts after text, a lost half or part of one, and the text prints.")
            .or_each(&[], leads.map(ChangeBack), &[]).or_each(&[], [0, 1].map(Half), &[CHANGE_BACK]).or(&[TYPED, CHANGE_BACK]).or(&[ByHand, CHANGE_BACK]),
        row(H2(8), "near-misses", EITHER_END, &misses, "Only the bytes of {change-back}, in a row, are the change-back. Anything else is text.")
            .or(&[Send(Words(&alphabet::HELD[usize::from(mode == Iscii)]))])
            .or(&[CHANGE_BACK, ANSWER, REQUEST, CONFIRM, Bytes(end)])
            .or(&[Trail(start), Leave, Wru, Begin, IDENTIFY, Bytes(end)]).or(&[Trail(start), Leave, Wru, REQUEST, CONFIRM, Bytes(end)]),
        row(H2(8), "unasked", AT_REST, &[Isscii83, Iscii].map(|mode| Stray(Sequence::ChangeBack(mode))), "In ITA2 the codes of a change-back are text."),

        row(H2(9), "answerback", IN_MODE, &[CHANGE_BACK, ANSWER, WORD, Idle], "An answerback confirms the change-back, and the call goes on in ITA2, both ways.").brief(CALLED)
            .or(&[CHANGE_BACK, ANSWER, TYPED]),
        row(H2(9), "any-answerback", EITHER_END, &[CHANGE_BACK, ANSWER], "It may be short, have figures or no line end, or start after a second.")
            .or_each(&[CHANGE_BACK], answers.map(Answer), &[Idle]),
        row(H2(10), "clear-down", IN_MODE, &[CHANGE_BACK, Answer(Answerback::Missing)], "With no answerback after the change-back, the call clears down.").brief(CALLED),
        row(H2(10), "second-time", FOLLOWING, &[CHANGE_BACK, ANSWER, REQUEST, CONFIRM, CHANGE_BACK, Answer(Answerback::Missing)], "Each change-back needs an answerback of its own."),
        row(H2(10), "padding", FOLLOWING, &[CHANGE_BACK, Answer(Answerback::Blank)], "Nulls and shifts are no answerback."),
    ]
}

/// H-1: the framing, and the two codes.
#[rustfmt::skip]
fn data() -> Vec<Row> {
    use alphabet::{CONJUNCTS, KEYLESS, LETTERS, LINK, NUKTA, ONLY_HEARD, ONLY_TYPED, PAIRS, REPH, SYLLABLES};
    let spellings = || [&CONJUNCTS, &REPH, &NUKTA, &LINK, &SYLLABLES].map(Words);
    let alphabets = [Words(&LETTERS), Repertoire(None), ASCII];
    let damage: [&[usize]; 4] = [&[0], &[1], &[0, 0, 0], &[1, 1, 1]];
    vec![
        row(H1, "word", IN_MODE, &[WORD, Send(Ascii(&["Telex 0189: a/z, {~}"])), WORD], "Each byte is two codes, and prints as its character.").on(Paper).brief(CALLED),
        row(H1, "word-typed", IN_MODE, &[TYPED, Type(Ascii(&["Telex", "0189"])), TYPED], "What is typed goes out as bytes, each in two codes."),
        row(H1, "alphabet", EITHER_END, &[&alphabets.map(Send)[..], &[Words(&ONLY_HEARD), Words(&PAIRS), Ascii(&["\"a\\b\""])].map(Send)].concat(), "Each byte prints as the code table says.").on(Paper),
        row(H1, "alphabet-typed", EITHER_END, &alphabets.map(Type), "Each character is sent as the code table says.")
            .or(&[Type(Words(&ONLY_TYPED))]).or_each(&[], KEYLESS.iter().map(|sign| Type(Words(sign))), &[]),
        row(H1, "spelling", EITHER_END, &spellings().map(Send), "Conjuncts, the reph, the nukta and LINK are read by the notes to the tables.").on(Paper),
        row(H1, "spelling-typed", EITHER_END, &spellings().map(Type), "Conjuncts, the reph, the nukta and LINK are sent by the notes to the tables."),
        row(H1, "lost-half", EITHER_END, &damage.map(|halves| [Damaged(halves), WORD]).concat(), "After a lost half, the flag finds the next byte.")
            .or_each(&[], [Half(0), Trail(&[alphabet::ATR]), Trail(&[0xF2])], &[Leave, Wru, REQUEST, CONFIRM, WORD]),
    ]
}

/// H-3.
#[rustfmt::skip]
fn scripts() -> Vec<Row> {
    let scripts = || Script::ISCII.iter().copied();
    let (gujarati, tamil) = (Script::Gujarati, Script::Tamil);
    let mut rows = vec![
        row(H3, "second-script", FRESH, &[REQUEST, CONFIRM, Bytes(&[0xB3, 0xEF, 0x43]), ChangeBack(&[0xEF, 0x45, 0xB3]), ANSWER, REQUEST, Confirm("DDD"), WORD, CHANGE_BACK, ANSWER, Begin, IDENTIFY, WORD], "Each handshake sets the default script anew.").on(Paper)
            .or(&[REQUEST, CONFIRM, Trail(&[0xEF, 0x45, 0xB3]), Leave, Wru, Begin, IDENTIFY, WORD])
            .or(&[REQUEST, CONFIRM, ChangeBack(&[0xEF, 0x45, 0xB3]), ANSWER, Switch, REQUEST, CONFIRM, WORD])
            .or(&[REQUEST, CONFIRM, Send(Foreign(gujarati)), TYPED, Type(Foreign(gujarati)), WORD])
            .or(&[REQUEST, CONFIRM, Send(Foreign(gujarati)), Type(Opening(gujarati))])
            .or(&[Choose(gujarati), REQUEST, CONFIRM, WORD, TYPED])
            .or(&[Choose(gujarati), REQUEST, CONFIRM, Type(Opening(gujarati))])
            .or(&[REQUEST, CONFIRM, Send(Ascii(&["GGG", "DDD OK"])), WORD]),
        row(H3, "atr", EITHER_END, &scripts().map(|script| Send(Switched(script))).collect::<Vec<_>>(), "ATR selects a script until the line ends.").on(Paper),
        row(H3, "line-end", FRESH, &[REQUEST, CONFIRM, Send(Switched(gujarati)), Send(Foreign(gujarati)), Send(Mixed), Send(Attributes), WORD], "Each line starts in the default script. Only another script's ATR changes it before the line ends.").on(Paper)
            .or(&[Begin, IDENTIFY, Send(Mixed), Send(Attributes), WORD]),
        row(H3, "names", FRESH, &[Choose(tamil), Begin, Lapse, IDENTIFY, WORD], "The initiator names its default script by that script's mnemonic.")
            .or_each(&[], scripts().map(Choose), &[Begin, IDENTIFY, WORD, Send(Switched(gujarati))])
            .or(&[Choose(tamil), Begin, OfferLess, WORD]).or(&[Choose(tamil), Begin, IDENTIFY, TYPED, Type(Foreign(Script::Devanagari))]),
        row(H3, "typed", FRESH, &[REQUEST, CONFIRM, TYPED, Type(Foreign(gujarati)), Type(Foreign(Script::Devanagari)), Type(Mixed)], "Text in any but the default script is sent with ATR, on every line.")
            .or(&[REQUEST, CONFIRM, Type(Opening(Script::Devanagari))])
            .or_each(&[REQUEST, CONFIRM], scripts().map(|script| Type(Switched(script))), &[])
            .or(&[REQUEST, CONFIRM, Type(Opening(gujarati)), Leave, Wru, REQUEST, CONFIRM, Type(Opening(gujarati))]),
    ];
    rows.extend(scripts().map(|script| {
        let (own, name) = (Alphabet::of(script), Name(script, None));
        let errors = [own.next().letter, own.letter | 0x80].into_iter().flat_map(|wrong| (0..3).map(move |place| Name(script, Some((place, wrong)))));
        row(H3, script.name(), FRESH, &[REQUEST, name, WORD, Send(Repertoire(None)), Send(Switched(own.next().script))], "Each of the ten mnemonics is taken, and its script has every letter, sign and digit, both ways.")
            .or(&[REQUEST, Name(own.next().script, None), Send(Repertoire(Some(script)))])
            .or(&[REQUEST, name, Type(Repertoire(None))])
            .or_each(&[REQUEST], errors, &[WORD])
    }));
    rows.into_iter().map(|row| row.only(Iscii)).collect()
}
