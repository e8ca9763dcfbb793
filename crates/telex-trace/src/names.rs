//! What events are called.

use telex_link::Event;

/// An event's name and detail, as traces and scenarios have them.
pub fn describe(event: &Event) -> (&'static str, String) {
    let plain = |name| (name, String::new());
    match event {
        Event::Indicator(indicator) => ("indicator", indicator.to_string()),
        Event::Mode(mode) => ("mode", mode.to_string()),
        Event::Script(script) => ("script", script.to_string()),
        Event::Outcome(outcome) => ("outcome", outcome.name().into()),
        Event::Cleared(reason) => ("cleared", reason.to_string()),
        Event::Answerback(identity) => ("answerback", identity.clone()),
        Event::NoAnswerback => plain("no-answerback"),
        Event::Wru => plain("wru"),
        Event::Bell => plain("bell"),
        Event::NoIdentification => plain("no-identification"),
        Event::NoConfirmation(layout) => {
            ("no-confirmation", layout.map(|l| l.to_string()).unwrap_or_default())
        }
        Event::GaveUp => plain("gave-up"),
        Event::StrayIdentification => plain("stray-identification"),
        Event::FramingError => plain("framing-error"),
        Event::BreakIn => plain("break-in"),
        Event::Romanized => plain("romanized"),
        Event::Withheld => plain("withheld"),
        Event::Service(signal) => ("service", signal.to_string()),
        Event::Echoed => plain("echoed"),
        Event::NewCaller => plain("new-caller"),
        Event::Verifying => plain("verifying"),
        Event::Checked(is_whole) => ("checked", if *is_whole { "whole" } else { "damaged" }.into()),
        Event::Retrying(_) => plain("retrying"),
        Event::PartReceived(is_whole) | Event::PartSent(is_whole) => {
            ("part", if *is_whole { "whole" } else { "damaged" }.into())
        }
        Event::Altered(..) => ("altered", event.to_string()),
        Event::Text(text, _) => ("text", text.clone()),
        _ => ("other", event.to_string()),
    }
}
