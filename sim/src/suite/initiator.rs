//! The tests in which the machine asks for the mode.
//!
//! It does so when its operator tells it to. With no operator, a machine that repeats a request by
//! H-2.6 can be provoked into it.

use std::time::Duration;

use telex_link::{Command, Mode, Role, Sequence};

use super::{
    Found,
    responder::{self, count_requests},
    session::{Heard, Miss, PATIENCE, REQUESTS, Session, confirmations},
    timing::{self, Extent, TIMEOUT},
};

/// How long a person may take to act on a prompt.
const OPERATOR: Duration = Duration::from_secs(120);

fn needs_operator(session: &Session<'_>) -> Result<(), Miss> {
    let hidden = || Miss::Hidden("only the machine's operator can start this; use --listen".into());
    session.suite.listens.then_some(()).ok_or_else(hidden)
}

fn patience(session: &Session<'_>) -> Duration {
    if session.rig.is_virtual() { PATIENCE } else { OPERATOR }
}

/// Waits for one of `wanted`, and answers any WRU before it. Returns whether there was one too.
fn serve(
    session: &mut Session<'_>,
    wanted: &[Sequence],
    time: Duration,
) -> Result<(Option<Heard>, bool), Miss> {
    let wanted_or_wru = [wanted, &[Sequence::Wru]].concat();
    let mut asked = 0;
    loop {
        match session.expect(&wanted_or_wru, time)? {
            Some(Heard { sequence: Sequence::Wru, .. }) if asked < 5 => session.answer()?,
            heard => return Ok((heard.filter(|heard| heard.sequence != Sequence::Wru), asked > 0)),
        }
        asked += 1;
    }
}

/// Takes the machine's call, and has it ask for the mode. Returns whether it sent WRU first.
fn called(session: &mut Session<'_>) -> Result<(Heard, bool), Miss> {
    session.connect(Role::Caller)?;
    let wanted = Sequence::Request(session.mode);
    let (mut request, mut has_asked) = (None, false);
    if session.rig.is_virtual() {
        (request, has_asked) = serve(session, &REQUESTS, TIMEOUT)?;
        if request.is_none() && !has_asked && session.operate(Command::Wru)? {
            (request, has_asked) = serve(session, &REQUESTS, TIMEOUT)?;
        }
    }
    let is_told = request.is_none();
    if is_told {
        if !session.operate(Command::Enter(session.mode))? {
            return Err(Miss::Hidden(format!(
                "the machine has no command `enter {}`",
                session.mode
            )));
        }
        let (heard, asked) = serve(session, &REQUESTS, patience(session))?;
        (request, has_asked) = (heard, has_asked || asked);
    }
    match request {
        Some(heard) if heard.sequence == wanted => Ok((heard, has_asked)),
        Some(heard) if is_told && session.rig.is_virtual() => {
            Err(Miss::Breach(format!("it sent {}", heard.sequence)))
        }
        Some(heard) => Err(Miss::Hidden(format!(
            "the operator asked with {}, and not {wanted}",
            heard.sequence
        ))),
        None => Err(Miss::Breach(format!("no {wanted} came: {}", session.instead_of(&[])))),
    }
}

/// A call in which the machine has just sent its request.
fn requested(session: &mut Session<'_>) -> Result<Heard, Miss> {
    if session.suite.listens {
        return Ok(called(session).map_err(Miss::earlier)?.0);
    }
    let hidden = || Miss::Hidden("it makes no request of its own; use --listen".into());
    if session.config().manual {
        return Err(hidden());
    }
    responder::identified(session)?;
    session.expect(&[Sequence::Request(session.mode)], PATIENCE)?.ok_or_else(hidden)
}

/// Identifies for `mode`, and returns the confirmation.
fn identify(session: &mut Session<'_>, mode: Mode) -> Result<Sequence, Miss> {
    let (identification, wanted) = (Sequence::Identification(mode), confirmations(mode));
    session.say(identification)?;
    let heard = session.expect(&wanted, TIMEOUT)?;
    let breach = || {
        Miss::Breach(format!(
            "{identification} was not confirmed within 2s: {}",
            session.instead_of(&wanted)
        ))
    };
    heard.map(|heard| heard.sequence).ok_or_else(breach)
}

pub(super) fn requests(session: &mut Session<'_>) -> Found {
    needs_operator(session)?;
    match called(session)? {
        (heard, true) => Ok(format!("it sends WRU, and then {}", heard.sequence)),
        (heard, false) => {
            Ok(format!("it sends {}, and leaves the WRU exchange to its operator", heard.sequence))
        }
    }
}

pub(super) fn confirms(session: &mut Session<'_>) -> Found {
    requested(session)?;
    Ok(format!("it confirms with {}", identify(session, session.mode)?))
}

pub(super) fn falls_back(session: &mut Session<'_>) -> Found {
    requested(session)?;
    identify(session, Mode::Isscii83).map(|_| "it goes on in ISSCII-83".into())
}

pub(super) fn times_out(session: &mut Session<'_>) -> Found {
    let first = requested(session)?;
    if !session.config().manual
        && let Some(second) = session.expect(&REQUESTS, timing::LONGEST)?
    {
        let (extent, again) = (Extent::of(&first, session), Extent::of(&second, session));
        return extent.judge(again.padded_start, session.tolerance());
    }
    needs_operator(session)?;
    // With no repeat to time, the deadline shows in whether an identification is still confirmed.
    let identification = Sequence::Identification(session.mode).codes(session.framing);
    let length = session.code_time() * identification.len() as u32;
    let mut trial = |session: &mut Session<'_>, delay| {
        let heard = requested(session)?;
        session.wait_until(session.heard[heard.codes.end - 1].0 + delay - length)?;
        session.send(&identification)?;
        let is_confirmed = session.expect(&confirmations(session.mode), TIMEOUT)?.is_some();
        Ok((is_confirmed, Extent::of(&heard, session)))
    };
    if !trial(session, length)?.0 {
        return Err(Miss::Hidden("it confirms no identification, however prompt".into()));
    }
    timing::measure(session, length, &mut trial)
}

pub(super) fn repeats(session: &mut Session<'_>) -> Found {
    needs_operator(session)?;
    requested(session)?;
    match (count_requests(session)?, session.config().manual) {
        (0, true) => Ok("it asks once".into()),
        (2, false) => Ok("it asks three times in all".into()),
        (0, false) => {
            Err(Miss::Breach("it asked only once; if it is a manual machine, say --manual".into()))
        }
        (4.., _) => Err(Miss::Breach("it asked five times or more".into())),
        (repeats, _) => Err(Miss::Breach(format!("it asked {} times in all", repeats + 1))),
    }
}

pub(super) fn changes_back(session: &mut Session<'_>) -> Found {
    needs_operator(session)?;
    requested(session)?;
    identify(session, session.mode).map_err(Miss::earlier)?;
    let wanted = [Sequence::ChangeBack(session.mode)];
    if session.expect(&wanted, 2 * TIMEOUT)?.is_none() {
        if !session.operate(Command::Enter(Mode::Ita2))? {
            return Err(Miss::Hidden("the machine has no command `leave`".into()));
        } else if session.expect(&wanted, patience(session))?.is_none() {
            return Err(Miss::Breach(format!(
                "no {} came: {}",
                wanted[0],
                session.instead_of(&wanted)
            )));
        }
    }
    match session.ask_who(PATIENCE)? {
        Some(_) => Ok(format!("it sends {}, and answers WRU in ITA2", wanted[0])),
        None => Err(Miss::Breach("after its change-back it did not answer WRU".into())),
    }
}
