//! One open page.

use std::time::Duration;

use axum::extract::ws::{Message, WebSocket};
use serde_json::{Value, json};
use telex_sim::{SHIPPED, Scenario};
use telex_text::Script;
use tokio::time::timeout;

use crate::{
    explain::explain,
    keyboard::keyboard,
    request::{Refusal, Request},
};

/// How often a busy call is drawn.
pub(crate) const FRAME: Duration = Duration::from_millis(50);
/// A page that takes nothing for this long has gone.
const PATIENCE: Duration = Duration::from_secs(30);

/// What is behind the page: a simulation, or a real line.
pub(crate) trait Console {
    /// The real line's name, if there is one.
    fn line(&self) -> Option<String>;

    fn framing(&self) -> telex_link::Framing;

    /// Carries out a request, and returns the reply if it has one.
    async fn handle(&mut self, request: Request) -> Result<Option<Value>, Refusal>;

    /// Runs until a frame is due, which is never while nothing is happening. It is cancel-safe.
    async fn tick(&mut self);

    /// The state, and what has happened since the last frame.
    fn frame(&mut self) -> Value;
}

async fn send(socket: &mut WebSocket, message: &Value) -> Option<()> {
    timeout(PATIENCE, socket.send(Message::text(message.to_string()))).await.ok()?.ok()
}

/// The request goes back with the reason, so that the page can give its typist their text again.
fn notice(reason: &Refusal, request: &str) -> Value {
    let refused: Value = serde_json::from_str(request).unwrap_or_default();
    json!({ "is": "notice", "text": reason.to_string(), "refused": refused })
}

pub(crate) async fn refuse(mut socket: WebSocket, reason: &str) {
    send(&mut socket, &json!({ "is": "refusal", "text": reason })).await;
}

pub(crate) async fn run(socket: &mut WebSocket, console: &mut impl Console) {
    let title = |text: &str| {
        text.parse::<Scenario>().map(|scenario| scenario.title().to_owned()).unwrap_or_default()
    };
    let scenarios: Vec<_> =
        SHIPPED.iter().map(|&(name, text)| json!({ "name": name, "title": title(text) })).collect();
    let scripts: Vec<_> = Script::ISCII.iter().map(|script| script.name()).collect();
    let mut reply = Some(
        json!({ "is": "hello", "line": console.line(), "scenarios": scenarios, "scripts": scripts }),
    );
    loop {
        for message in reply.take().into_iter().chain([console.frame()]) {
            let Some(()) = send(socket, &message).await else { return };
        }
        tokio::select! {
            () = console.tick() => {}
            message = socket.recv() => match message {
                Some(Ok(Message::Text(text))) => reply = answer(&text, console).await.unwrap_or_else(|why| Some(notice(&why, &text))),
                Some(Ok(_)) => {}
                Some(Err(_)) | None => return,
            },
        }
    }
}

async fn answer(text: &str, console: &mut impl Console) -> Result<Option<Value>, Refusal> {
    match serde_json::from_str(text)? {
        Request::Keyboard { side, overlay, script, keys } => {
            Ok(Some(keyboard(&side, overlay.0, script.0, &keys)))
        }
        Request::Explain { text, mode, script } => {
            Ok(Some(explain(&text, mode.0, script.0, console.framing())))
        }
        request => console.handle(request).await,
    }
}
