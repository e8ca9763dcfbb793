//! The tests in which we call, and ask for the mode.

use std::time::Duration;

use telex_link::{Framing, Mode, Role, Sequence};
use telex_text::ita2::{CR, LF, LTRS};

use super::{
    Found,
    session::{Heard, Miss, PATIENCE, REQUESTS, Session},
    timing::{self, Extent, TIMEOUT},
};
use crate::transcript::seconds;

/// By this long after its identification, even a timer that is a second slow has run out.
const AFTER_ANY_TIMER: Duration = Duration::from_millis(3300);
const IDENTIFICATIONS: [Sequence; 2] =
    [Sequence::Identification(Mode::Isscii83), Sequence::Identification(Mode::Iscii)];

/// What shows that the machine is still in its 8-bit mode.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Witness {
    /// The change-back gets WRU, within about this time.
    Wru(Duration),
    /// The machine never sends that WRU, but it does not answer an ITA2 one either.
    Deafness,
}

fn open(session: &mut Session<'_>) -> Result<Vec<u8>, Miss> {
    session.connect(Role::Called)?;
    session
        .ask_who(PATIENCE)?
        .ok_or_else(|| Miss::Breach("no answerback came within 5s of WRU".into()))
}

/// Opens a call, asks for the mode, and returns the answer if it is `expected`.
fn request(session: &mut Session<'_>, expected: Mode) -> Result<Heard, Miss> {
    open(session).map_err(Miss::earlier)?;
    let (request, wanted) = (Sequence::Request(session.mode), Sequence::Identification(expected));
    session.say(request)?;
    match session.expect(&IDENTIFICATIONS, TIMEOUT)? {
        Some(heard) if heard.sequence == wanted => Ok(heard),
        Some(heard) => Err(Miss::Breach(format!("it answered {request} with {}", heard.sequence))),
        None => Err(Miss::Breach(format!(
            "no {wanted} came within 2s of {request}: {}",
            session.instead_of(&[wanted])
        ))),
    }
}

pub(super) fn identified(session: &mut Session<'_>) -> Result<Heard, Miss> {
    request(session, session.mode).map_err(Miss::earlier)
}

fn usual_letters(mode: Mode) -> &'static str {
    if mode == Mode::Iscii { "TTT" } else { "OK" }
}

/// Confirms with `letters`, ending `delay` after the identification, and lets any timer run out.
/// Returns false if the machine has asked again, and so did not take them.
fn confirm(
    session: &mut Session<'_>,
    letters: &str,
    delay: Duration,
) -> Result<(bool, Extent), Miss> {
    let heard = identified(session)?;
    let end = session.heard[heard.codes.end - 1].0;
    let codes: Vec<_> = letters.bytes().flat_map(|letter| session.framing.split(letter)).collect();
    session.wait_until(end + delay - session.code_time() * codes.len() as u32)?;
    session.send(&codes)?;
    let settled = if session.rig.is_virtual() {
        end + timing::LONGEST + TIMEOUT
    } else {
        end + AFTER_ANY_TIMER
    };
    let asks_again = session.expect(&REQUESTS, settled - session.now())?.is_some();
    Ok((!asks_again && !session.is_cleared, Extent::of(&heard, session)))
}

/// Changes back, and returns how long the WRU took.
fn change_back(session: &mut Session<'_>, patience: Duration) -> Result<Option<Duration>, Miss> {
    session.say(Sequence::ChangeBack(session.mode))?;
    let sent = session.now();
    Ok(session.expect(&[Sequence::Wru], patience)?.map(|_| session.now() - sent))
}

fn is_taken(
    session: &mut Session<'_>,
    letters: &str,
    delay: Duration,
    witness: Witness,
) -> Result<(bool, Extent), Miss> {
    let (is_quiet, extent) = confirm(session, letters, delay)?;
    let is_taken = is_quiet
        && match witness {
            Witness::Wru(time) => {
                change_back(session, time + Duration::from_millis(500))?.is_some()
            }
            Witness::Deafness => session.ask_who(TIMEOUT)?.is_none(),
        };
    Ok((is_taken, extent))
}

/// Finds out, once, that a prompt confirmation is taken, and what shows that.
fn witness(session: &mut Session<'_>) -> Result<Witness, Miss> {
    if let Some(&witness) = session.suite.witnesses.get(&(session.mode as u8)) {
        return Ok(witness);
    }
    let letters = usual_letters(session.mode);
    let is_quiet = confirm(session, letters, Duration::ZERO)?.0;
    let witness = match is_quiet {
        true => change_back(session, PATIENCE)?.map(Witness::Wru),
        false => None,
    };
    let witness = match witness {
        Some(witness) => witness,
        None if is_quiet && is_taken(session, letters, Duration::ZERO, Witness::Deafness)?.0 => {
            Witness::Deafness
        }
        None => {
            return Err(Miss::Breach(format!(
                "it was sent {letters} at once, and went back to ITA2"
            )));
        }
    };
    session.suite.witnesses.insert(session.mode as u8, witness);
    Ok(witness)
}

pub(super) fn answers(session: &mut Session<'_>) -> Found {
    let codes = open(session)?;
    let line_end = if codes.contains(&CR) && codes.contains(&LF) { "with" } else { "with no" };
    Ok(format!("its answerback is {} codes, {line_end} CR LF", codes.len()))
}

pub(super) fn identifies(session: &mut Session<'_>) -> Found {
    let heard = request(session, session.mode)?;
    let extent = Extent::of(&heard, session);
    let lead = match session.heard[..heard.codes.start].last() {
        _ if extent.padded_start == extent.start && !session.code_time().is_zero() => {
            "with no LTRS before it"
        }
        Some((_, LTRS)) => "led by LTRS",
        _ => "with other padding before it",
    };
    Ok(format!("it answers with {}, {lead}", heard.sequence))
}

pub(super) fn offers_less(session: &mut Session<'_>) -> Found {
    request(session, Mode::Isscii83).map(|_| "it answers ZHHH with DDDD".into())
}

pub(super) fn ignores(session: &mut Session<'_>) -> Found {
    open(session).map_err(Miss::earlier)?;
    session.say(Sequence::Request(session.mode))?;
    match session.expect(&IDENTIFICATIONS, AFTER_ANY_TIMER)? {
        Some(heard) => {
            Err(Miss::Breach(format!("it answered {}; is --machine right?", heard.sequence)))
        }
        None => Ok("it does not answer".into()),
    }
}

pub(super) fn takes_confirmation(session: &mut Session<'_>) -> Found {
    let letters = usual_letters(session.mode);
    let what = match witness(session) {
        Err(Miss::Breach(what)) => what,
        found => return found.map(|_| format!("it takes {letters}")),
    };
    let stated = session.framing;
    for &framing in Framing::ALL.iter().filter(|&&framing| framing != stated) {
        session.framing = framing;
        if is_taken(session, letters, Duration::ZERO, Witness::Wru(TIMEOUT))?.0 {
            return Err(Miss::Breach(format!(
                "it takes {letters} only in another nibble layout; try --framing {framing}"
            )));
        }
    }
    session.framing = stated;
    confirm(session, letters, Duration::ZERO)?;
    Err(Miss::Breach(what))
}

pub(super) fn votes(session: &mut Session<'_>) -> Found {
    let witness = witness(session).map_err(Miss::earlier)?;
    for letters in ["ATT", "TAT", "TTA"] {
        if !is_taken(session, letters, Duration::ZERO, witness)?.0 {
            return Err(Miss::Breach(format!("it did not take {letters} for TTT")));
        }
    }
    Ok("it takes TTT with any one letter wrong".into())
}

pub(super) fn refuses_nonsense(session: &mut Session<'_>) -> Found {
    let witness = witness(session).map_err(Miss::earlier)?;
    for letters in ["XYZ", "XXX"] {
        if is_taken(session, letters, Duration::ZERO, witness)?.0 {
            return Err(Miss::Breach(format!(
                "it was still in ISCII after {letters}, which is no mnemonic"
            )));
        }
    }
    Ok("it takes neither XYZ nor XXX".into())
}

pub(super) fn times_out(session: &mut Session<'_>) -> Found {
    let mut letters = usual_letters(session.mode);
    let witness = witness(session).map_err(Miss::earlier)?;
    // With the first letter wrong, a machine that votes cannot decide before the last.
    if session.mode == Mode::Iscii && is_taken(session, "ATT", Duration::ZERO, witness)?.0 {
        letters = "ATT";
    }
    let length = session.code_time() * 2 * letters.len() as u32;
    timing::measure(session, length, &mut |session, delay| {
        is_taken(session, letters, delay, witness)
    })
}

/// Counts the requests that come, each within `gap` of the last, up to one more than any reading has.
pub(super) fn count_requests(session: &mut Session<'_>) -> Result<usize, Miss> {
    let gap =
        if session.rig.is_virtual() { 2 * timing::LONGEST } else { AFTER_ANY_TIMER + TIMEOUT / 2 };
    let mut count = 0;
    while count < 4 && session.expect(&REQUESTS, gap)?.is_some() {
        count += 1;
    }
    Ok(count)
}

pub(super) fn repeats(session: &mut Session<'_>) -> Found {
    identified(session)?;
    match (count_requests(session)?, session.config().manual) {
        (0, _) => Ok("it says nothing, and waits for the initiator to ask again".into()),
        (4.., _) => Err(Miss::Breach("it asked four times or more".into())),
        (_, true) => Err(Miss::Breach(
            "it asked again by itself, though --manual says that it would not".into(),
        )),
        (1, _) => Err(Miss::Breach("it asked again only once".into())),
        (2, _) => Ok("it makes two requests of its own".into()),
        _ => Ok("it makes a request of its own, and repeats it twice".into()),
    }
}

fn left(session: &mut Session<'_>) -> Result<Duration, Miss> {
    witness(session).map_err(Miss::earlier)?;
    identified(session)?;
    let codes: Vec<_> = usual_letters(session.mode)
        .bytes()
        .flat_map(|letter| session.framing.split(letter))
        .collect();
    session.send(&codes)?;
    session.wait_until(session.now() + Duration::from_millis(500))?;
    let time = change_back(session, PATIENCE)?;
    time.ok_or_else(|| Miss::Breach(format!("no WRU came within 5s: {}", session.instead_of(&[]))))
}

pub(super) fn asks_who(session: &mut Session<'_>) -> Found {
    Ok(format!("its WRU has come {} after the change-back", seconds(left(session)?)))
}

pub(super) fn takes_answerback(session: &mut Session<'_>) -> Found {
    left(session).map_err(Miss::earlier)?;
    session.answer()?;
    let wait = if session.rig.is_virtual() { 3 * PATIENCE } else { PATIENCE + TIMEOUT / 2 };
    session.wait_until(session.now() + wait)?;
    match session.ask_who(PATIENCE)? {
        Some(_) => Ok("it stays on the line, and answers WRU in ITA2".into()),
        None if session.is_cleared => {
            Err(Miss::Breach("it cleared the call, though it had the answerback".into()))
        }
        None => Err(Miss::Breach("it no longer answers WRU in ITA2".into())),
    }
}

pub(super) fn clears_down(session: &mut Session<'_>) -> Found {
    if !session.rig.can_clear() {
        return Err(Miss::Hidden("a plain wire cannot show that a call has cleared".into()));
    }
    left(session).map_err(Miss::earlier)?;
    let (asked, limit) =
        (session.now(), Duration::from_secs(if session.rig.is_virtual() { 60 } else { 20 }));
    session.wait_until(asked + limit)?;
    match session.is_cleared {
        true => Ok(format!("it clears after {}", seconds(session.now() - asked))),
        false => Err(Miss::Breach(format!("the call was still up after {}", seconds(limit)))),
    }
}
