//! One call, between the keys, the station and the screen.

use std::{collections::VecDeque, io, path::Path};

use anyhow::anyhow;
use telex_io::Call;
use telex_link::{Command, Event, Message, Mode, Operator, Overlay, Span};
use telex_text::{Attribute, Fold, ProblemKind, Script, Style};
use tokio::time::sleep;

use super::{
    editor::{Edit, Editor},
    keys::{HELP, Key, Keys, Prompt},
    screen::{InputLine, LogFile, Logged, Roll, Screen, Voice, Window},
    unsent::Unsent,
};
use crate::{input::read_text, signals::Stop};

/// An error in reading text. Its advice is for a command that has `--from`, and this one has not.
fn without_from(error: &anyhow::Error) -> String {
    format!("{error:#}").replace("--from", "telex convert --from")
}

/// Where keys go.
enum Typing {
    /// To the input line, which Enter sends.
    ByLine,
    KeyByKey,
}

pub(super) struct Session<'a> {
    call: &'a mut Call,
    operator: Operator,
    screen: Box<dyn Screen>,
    can_redraw: bool,
    typing: Typing,
    draft: Editor,
    /// The question being answered, and the answer so far.
    prompt: Option<(Prompt, Editor)>,
    /// The bytes of text given to the station, and the places in them where the style changes.
    given: usize,
    toggles: VecDeque<(usize, Attribute)>,
    sent_style: Style,
    /// The end of the text that was given, which holds all that has yet to go out.
    latest: String,
    unsent: Unsent,
    /// Whether the input could be read to its end.
    input: anyhow::Result<()>,
    state: String,
    /// We have sent WRU in this call.
    has_asked: bool,
}

impl<'a> Session<'a> {
    pub(super) fn new(
        call: &'a mut Call,
        operator: Operator,
        can_redraw: bool,
        key_by_key: bool,
        log: Option<LogFile>,
    ) -> Self {
        let mut screen: Box<dyn Screen> =
            if can_redraw { Box::new(Window::default()) } else { Box::new(Roll::default()) };
        if let Some(log) = log {
            screen = Box::new(Logged::new(screen, log));
        }
        Self {
            call,
            operator,
            screen,
            can_redraw,
            typing: if can_redraw && !key_by_key { Typing::ByLine } else { Typing::KeyByKey },
            draft: Editor::default(),
            prompt: None,
            given: 0,
            toggles: VecDeque::new(),
            sent_style: Style::default(),
            latest: String::new(),
            unsent: Unsent::default(),
            input: Ok(()),
            state: String::new(),
            has_asked: false,
        }
    }

    /// Returns whether all the text went out, and whether anything else failed.
    pub(super) async fn run(
        mut self,
        greeting: &str,
        mut keys: Keys,
        stop: &Stop,
    ) -> (anyhow::Result<()>, anyhow::Result<()>) {
        self.screen.note(greeting);
        self.show_state();
        let result = self.talk(&mut keys, stop).await;
        self.count_unsent();
        keys.count_rest(&mut self.unsent).await;
        let verdict = self.unsent.verdict();
        verdict.as_ref().err().into_iter().for_each(|error| self.screen.record(&error.to_string()));
        let closed = self.screen.close().map_err(anyhow::Error::from);
        (verdict, result.and(self.input).and(closed))
    }

    fn count_unsent(&mut self) {
        self.forget_sent();
        self.unsent.add(&self.latest);
        for command in self.operator.pause() {
            if let Command::Text(held) = command {
                self.unsent.add(&held);
            }
        }
        if !self.draft.is_empty() {
            let draft = self.draft.take();
            self.screen.note(&format!("not sent: {draft}"));
            self.unsent.add(&draft);
        }
    }

    fn forget_sent(&mut self) {
        let gone = self.latest.len().saturating_sub(self.call.station().unsent_text());
        self.latest.drain(..self.latest.floor_char_boundary(gone));
    }

    async fn talk(&mut self, keys: &mut Keys, stop: &Stop) -> anyhow::Result<()> {
        loop {
            let station = self.call.station();
            let (is_open, queued) = (!station.is_cleared(), station.queued_text());
            // A pipe is made to wait, but a person must always be able to quit.
            let takes_keys = is_open && (keys.is_terminal || queued < Message::LONGEST / 2);
            self.draw(queued > 0)?;
            let pause = self.operator.deadline().map(|deadline| deadline - self.call.now());
            let commands = tokio::select! {
                event = self.call.next_event() => {
                    let Some(event) = event else { return Ok(()) };
                    self.show(&event);
                    continue;
                }
                Some(key) = keys.next(), if takes_keys => self.press(key).await?,
                () = sleep(pause.unwrap_or_default()), if pause.is_some() => self.operator.pause(),
                () = stop.fired(), if is_open => vec![Command::Clear],
            };
            commands.into_iter().for_each(|command| self.command(command));
        }
    }

    fn command(&mut self, command: Command) {
        self.forget_sent();
        match (self.call.command(command.clone()), command) {
            (Err(refusal), command) => {
                self.screen.note(&refusal.to_string());
                if let Command::Text(text) = command {
                    self.unsent.add(&text);
                }
            }
            (_, Command::Text(text)) => {
                self.given += text.len();
                self.latest += &text.replace("\r\n", "\n");
            }
            (_, Command::Wru) => self.has_asked = true,
            (_, Command::Toggle(attribute)) => self.toggles.push_back((self.given, attribute)),
            _ => {}
        }
    }

    fn draw(&mut self, is_sending: bool) -> io::Result<()> {
        let (label, editor) = match (&self.prompt, &self.typing) {
            (Some((prompt, answer)), _) => (prompt.question(), answer),
            (None, Typing::ByLine) => ("type", &self.draft),
            (None, Typing::KeyByKey) => return self.screen.draw(None, false),
        };
        let (before, after) = editor.halves();
        self.screen.draw(Some(InputLine { label, before: &before, after }), is_sending)
    }

    fn show(&mut self, event: &Event) {
        self.operator.observe(event);
        self.unsent.has_withheld |= *event == Event::Withheld;
        match event {
            Event::Text(text, style) => self.screen.print(Voice::Received, text, *style),
            Event::Typed(text) => self.show_sent(text),
            Event::Bell => {
                self.screen.ring();
                self.screen.note("bell");
            }
            Event::GaveUp if !self.call.station().config().manual => self
                .screen
                .note(&format!("{event}. The next line asks again, unless you press Ctrl-T l.")),
            Event::Indicator(_) => self.show_state(),
            Event::Mode(_)
            | Event::Script(_)
            | Event::FramingError
            | Event::Answered
            | Event::PartReceived(true)
            | Event::Wrapped
            | Event::Altered(_, _, ProblemKind::Approximated(Fold::Case)) => {}
            _ => self.screen.note(&event.to_string()),
        }
    }

    fn show_sent(&mut self, text: &str) {
        let gone = self.given.saturating_sub(self.call.station().queued_text());
        while let Some((_, attribute)) = self.toggles.pop_front_if(|&mut (at, _)| at < gone) {
            self.sent_style = self.sent_style.toggled(attribute);
        }
        self.screen.print(Voice::Sent, text, self.sent_style);
        if text.contains('\n') {
            self.sent_style = Style::default();
        }
    }

    /// Notes the mode, script and indicator, if they are not as last noted.
    fn show_state(&mut self) {
        let keyboard = match self.operator.overlay() {
            Overlay::Inscript => format!("inscript ({})", self.operator.script()),
            overlay => overlay.to_string(),
        };
        let station = self.call.station();
        let (mode, script, indicator) = (station.mode(), station.script(), station.indicator());
        let state =
            format!("mode {mode} · script {script} · indicator {indicator} · keyboard {keyboard}");
        if std::mem::replace(&mut self.state, state) != self.state {
            self.screen.note(&self.state);
        }
    }

    async fn press(&mut self, key: Key) -> anyhow::Result<Vec<Command>> {
        let keyboard = (self.operator.overlay(), self.operator.script());
        match (key, &self.typing) {
            (Key::Resized, _) => {}
            (key, _) if self.prompt.is_some() => return Ok(self.answer(key)),
            (Key::Typed(keys), Typing::KeyByKey) => {
                return Ok(self.operator.keys(&keys, self.call.now()));
            }
            (Key::Typed(keys), Typing::ByLine) if keys == "\n" => return Ok(self.send_draft("\n")),
            (Key::Typed(keys), Typing::ByLine) => self.draft.type_keys(&keys, keyboard),
            (Key::Pasted(text), Typing::ByLine) => return Ok(self.paste(&text)),
            (Key::Edit(edit), Typing::ByLine) => self.draft.apply(edit),
            (Key::End, _) if !self.draft.is_empty() => self.draft.apply(Edit::Delete),
            (key, _) => {
                let held = self.operator.pause();
                return Ok([held, self.control(key).await?].concat());
            }
        }
        Ok(Vec::new())
    }

    /// A call looks broken if it ends in an 8-bit mode, or if it opened with WRU and closes with none.
    fn farewell(&self) -> Vec<Command> {
        let wru = self.has_asked.then_some(Command::Wru);
        [Some(Command::Enter(Mode::Ita2)), wru, Some(Command::Finish)]
            .into_iter()
            .flatten()
            .collect()
    }

    fn send_draft(&mut self, ending: &str) -> Vec<Command> {
        self.operator.text(&(self.draft.take() + ending))
    }

    /// Whole lines go out, and the rest stays to be edited.
    fn paste(&mut self, text: &str) -> Vec<Command> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let (lines, rest) = text.split_at(text.rfind('\n').map_or(0, |at| at + 1));
        let commands = if lines.is_empty() { Vec::new() } else { self.send_draft(lines) };
        self.draft.insert(&telex_sim::visible(rest));
        commands
    }

    /// Acts on a key that types nothing.
    async fn control(&mut self, key: Key) -> anyhow::Result<Vec<Command>> {
        match key {
            Key::Pasted(text) => return Ok(self.operator.text(&text)),
            // A style starts at a place in the text, so what comes before it must go first.
            Key::Command(toggle @ Command::Toggle(_)) => {
                return Ok([self.send_draft(""), vec![toggle]].concat());
            }
            Key::Command(command) => return Ok(vec![command]),
            Key::Enter(mode) => return Ok(self.operator.change_mode(mode)),
            Key::End => return Ok(self.farewell()),
            Key::Last(result) => {
                self.input = result.map_err(|error| {
                    anyhow!("{}; the input was not sent in full", without_from(&error))
                });
                return Ok(self.farewell());
            }
            Key::Ask(prompt) => self.prompt = Some((prompt, Editor::default())),
            Key::NextKeyboard => {
                let mut overlays = Overlay::ALL
                    .iter()
                    .cycle()
                    .skip_while(|&&overlay| overlay != self.operator.overlay());
                self.operator
                    .select(overlays.nth(1).copied().unwrap_or_default(), self.operator.script());
                self.show_state();
            }
            Key::SwitchSending if self.can_redraw && matches!(self.typing, Typing::KeyByKey) => {
                self.typing = Typing::ByLine;
                self.screen.note("Enter sends each line");
            }
            Key::SwitchSending => {
                self.typing = Typing::KeyByKey;
                self.screen.note("each key is sent as it is pressed");
                return Ok(self.send_draft(""));
            }
            Key::Break => {
                self.call.send_break().await?;
                self.screen.note(&format!("sent a BREAK of {}", Span(Call::BREAK)));
            }
            Key::Help => HELP.lines().for_each(|line| self.screen.note(line)),
            Key::Typed(_) | Key::Edit(_) | Key::Escape | Key::Resized => {}
        }
        Ok(Vec::new())
    }

    fn answer(&mut self, key: Key) -> Vec<Command> {
        let Some((prompt, mut answer)) = self.prompt.take() else { return Vec::new() };
        match key {
            Key::Typed(text) if text == "\n" => {
                let result = self.obey(prompt, answer.take().trim());
                return result
                    .inspect_err(|error| self.screen.note(&without_from(error)))
                    .unwrap_or_default();
            }
            Key::Typed(text) | Key::Pasted(text) => {
                answer.insert(&text.replace(char::is_control, ""))
            }
            Key::Edit(edit) => answer.apply(edit),
            Key::Command(Command::Clear) => return vec![Command::Clear],
            _ => {
                self.screen.note("cancelled");
                return Vec::new();
            }
        }
        self.prompt = Some((prompt, answer));
        Vec::new()
    }

    fn obey(&mut self, prompt: Prompt, answer: &str) -> anyhow::Result<Vec<Command>> {
        match prompt {
            Prompt::File => {
                Ok(self.operator.text(&read_text(Path::new(answer), Message::LONGEST / 2)?))
            }
            Prompt::Script => {
                let script: Script = answer.parse()?;
                self.call.command(Command::Script(script))?;
                self.operator.select(Overlay::Inscript, script);
                self.show_state();
                Ok(Vec::new())
            }
        }
    }
}
