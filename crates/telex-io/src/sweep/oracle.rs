//! The promise, as a user would check it. It knows nothing of how the relay works.

use super::{
    case::{Case, Far, Sender},
    text::{Basket, ink},
    world::{NEXT, Story},
};

/// More than a flood may get rid of, with every buffer on its way full.
const MOST_FLOODED: usize = 32 << 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Breach {
    /// Accepted text is neither on paper nor kept, and its sender has not been told.
    Lost,
    /// Kept text did not reach the paper when the machine returned.
    NeverReprinted,
    PrintedTwice,
    /// A picture or a tape did not pass code for code.
    Altered,
    /// Text reached the machine as a request.
    Command,
    /// The call failed, though nothing that should fail it had happened.
    NeedlessFailure,
    /// The operator's text did not arrive, and the paper does not say so.
    OperatorNotTold,
    /// A plain machine can check nothing.
    PaperVerified,
    RecordRecanted,
    FloodRead,
    DeadCallerKept,
    NextCallFailed,
}

fn require(holds: bool, breach: Breach) -> Result<(), Breach> {
    holds.then_some(()).ok_or(breach)
}

fn holds(codes: &[u8], part: &[u8]) -> bool {
    codes.windows(part.len()).any(|window| window == part)
}

pub(super) fn judge(case: &Case, story: &Story) -> Result<(), Breach> {
    match case.sender {
        Sender::Operator(_, far) => judge_outgoing(case, far, story)?,
        _ => judge_incoming(case, story)?,
    }
    require(story.marks == 0, Breach::NeverReprinted)?;
    require(!story.account.trusts_the_paper, Breach::PaperVerified)?;
    require(!story.has_recanted, Breach::RecordRecanted)?;
    require(story.account.bytes <= MOST_FLOODED, Breach::FloodRead)?;
    require(!story.account.is_stranded, Breach::DeadCallerKept)?;
    let works = story.next.has_finished && story.next.failure.is_none();
    require(works && ink(&story.next_paper).contains(&ink(NEXT)), Breach::NextCallFailed)
}

fn judge_incoming(case: &Case, story: &Story) -> Result<(), Breach> {
    let (account, text) = (&story.account, &case.text);
    // A spool owes what it has acknowledged, whatever the sender is told afterwards.
    let owed = match (&account.failure, account.has_finished) {
        (None, true) => Some((ink(&text.sent), &text.printed)),
        (Some(_), _) if !case.has_spool() => None,
        _ => Some((account.acknowledged.clone(), &account.acknowledged)),
    };
    if let Some((as_sent, as_printed)) = owed {
        require(
            ink(&story.first_paper).contains(as_printed) || ink(&story.kept).contains(&as_sent),
            Breach::Lost,
        )?;
        require(ink(&story.paper).contains(as_printed), Breach::NeverReprinted)?;
    }

    let is_disturbed = story.machine_failed || story.was_struck;
    let copies: Vec<_> =
        story.paper.split("REPRINT").map(|part| ink(part).matches(&text.printed).count()).collect();
    require(
        copies.iter().all(|&count| count <= 1) && (copies.len() == 1 || is_disturbed),
        Breach::PrintedTwice,
    )?;

    let (codes, settings): (Vec<u8>, _) =
        (story.codes.iter().map(|&(_, code)| code).collect(), case.settings());
    let has_passed = !is_disturbed && account.has_finished && !settings.serial.ascii;
    require(
        !text.is_exact || !has_passed || holds(&codes, &Basket::default().spell(&text.sent)),
        Breach::Altered,
    )?;
    let mut basket = Basket::default();
    let letters: String =
        codes.iter().map(|&code| basket.read(code & 0x1F).unwrap_or(' ')).collect();
    require(
        settings.serial.ascii || !letters.contains("HHHH") && !letters.contains("ZHHH"),
        Breach::Command,
    )?;

    let may_fail = story.was_struck || story.machine_failed && !case.has_spool();
    let is_a_message = !matches!(case.sender, Sender::Silent | Sender::Dead(_) | Sender::Flood);
    require(
        may_fail || !is_a_message || account.has_finished && account.failure.is_none(),
        Breach::NeedlessFailure,
    )
}

fn judge_outgoing(case: &Case, far: Far, story: &Story) -> Result<(), Breach> {
    let mut basket = Basket::default();
    let far_paper: String = story.far_codes.iter().filter_map(|&code| basket.read(code)).collect();
    let has_arrived = ink(&far_paper).contains(&case.text.printed);
    let is_told = ["\nBK\r", "\nDER\r"].iter().any(|signal| story.paper.contains(signal))
        || story.account.failure.is_some();
    let is_unmade = story.was_struck && !story.account.has_finished;
    require(has_arrived || is_told || is_unmade, Breach::OperatorNotTold)?;

    let is_clean = far == Far::Prints && !story.was_struck;
    require(!is_clean || has_arrived && !is_told, Breach::NeedlessFailure)?;
    let is_exact = is_clean && case.text.is_exact && !case.settings().serial.ascii;
    require(
        !is_exact || holds(&story.far_codes, &Basket::default().spell(&case.text.sent)),
        Breach::Altered,
    )
}
