mod keys;
mod screen;

use std::{io, path::Path};

use clap::Args;
use telex_io::{Address, Call, Dialer, Listener};
use telex_link::{Command, Event, Message, Operator, Overlay, Role, Span};
use telex_text::Script;
use tokio::time::sleep;

use self::{
    keys::{HELP, Key, Prompt},
    screen::{RawMode, Screen},
};
use crate::{input::read_text, options::StationOptions, signals::Stop, status};

/// Type to another teleprinter, live
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  telex chat tcp://:5050 --listen
  telex chat tcp://127.0.0.1:5050 --keyboard inscript --script tamil

Ctrl-T then ? lists the keys, and Ctrl-T then q quits.")]
pub(crate) struct Chat {
    /// Whom to call, or where to listen
    line: Address,
    /// Wait for a call, and do not place one
    #[arg(long)]
    listen: bool,
    /// system, inscript or kerala
    #[arg(long, value_name = "NAME", default_value = "system")]
    keyboard: Overlay,
    #[command(flatten)]
    station: StationOptions,
}

struct Session {
    call: Call,
    operator: Operator,
    screen: Screen,
    /// The question being answered, and the answer so far.
    prompt: Option<(Prompt, String)>,
}

impl Chat {
    pub(crate) async fn run(self) -> anyhow::Result<()> {
        let mut settings = self.station.settings(&self.line)?;
        settings.station.local_copy = true;
        let (trace, stop) = (self.station.trace_file()?, Stop::on_signals()?);
        let role = if self.listen { Role::Called } else { Role::Caller };
        let connect = async {
            // A wire is there already, and its operator need not wait for the other to start.
            if !self.listen || self.line.is_wire() {
                return Dialer::new(&self.line, &settings)?.dial().await;
            }
            let mut listener = Listener::bind(&self.line, &settings).await?;
            status::say(format_args!("listening on {}", listener.address()));
            listener.accept().await.answer().await
        };
        let Some(line) = stop.unless(connect).await.transpose()? else { return Ok(()) };
        status::drain();

        let mut operator = Operator::new(&line.config());
        operator.select(self.keyboard, settings.station.script);
        let raw_mode = RawMode::enter()?;
        let mut screen = Screen::new(raw_mode.is_some());
        screen.note(&format!(
            "connected to {}. Ctrl-T ? lists the keys; Ctrl-T q quits.",
            line.peer()
        ))?;
        let mut session = Session { call: trace.call(line, role), operator, screen, prompt: None };
        let result = session.run(keys::read(raw_mode.is_some()), &stop).await;
        drop(raw_mode);
        session.call.close().await?;
        result
    }
}

impl Session {
    async fn run(
        &mut self,
        mut keys: tokio::sync::mpsc::Receiver<Key>,
        stop: &Stop,
    ) -> anyhow::Result<()> {
        self.show_state()?;
        loop {
            let pause = self.operator.deadline().map(|deadline| deadline - self.call.now());
            let is_open = !self.call.station().is_cleared();
            let has_room = self.call.station().queued_text() < Message::LONGEST / 2;
            let commands = tokio::select! {
                event = self.call.next_event() => match event {
                    Some(event) => self.show(&event).map(|()| Vec::new())?,
                    None => return Ok(()),
                },
                Some(key) = keys.recv(), if is_open && has_room => self.press(key).await?,
                () = sleep(pause.unwrap_or_default()), if pause.is_some() => self.operator.pause(),
                () = stop.fired(), if is_open => vec![Command::Clear],
            };
            for command in commands {
                if let Err(refusal) = self.call.command(command) {
                    self.screen.note(&refusal.to_string())?;
                }
            }
        }
    }

    fn show(&mut self, event: &Event) -> io::Result<()> {
        self.operator.observe(event);
        match event {
            Event::Text(text, style) => self.screen.received(text, *style),
            Event::Typed(text) => self.screen.sent(text),
            Event::Bell => self.screen.bell(),
            Event::Indicator(_) => self.show_state(),
            Event::Mode(_)
            | Event::Script(_)
            | Event::FramingError
            | Event::Answered
            | Event::Wrapped => Ok(()),
            Event::Altered(_, _, telex_text::ProblemKind::Approximated(telex_text::Fold::Case)) => {
                Ok(())
            }
            _ => self.screen.note(&event.to_string()),
        }
    }

    fn show_state(&mut self) -> io::Result<()> {
        let keyboard = match self.operator.overlay() {
            Overlay::Inscript => format!("inscript ({})", self.operator.script()),
            overlay => overlay.to_string(),
        };
        let station = self.call.station();
        self.screen.state(&format!(
            "mode {} · script {} · indicator {} · keyboard {keyboard}",
            station.mode(),
            station.script(),
            station.indicator()
        ))
    }

    async fn press(&mut self, key: Key) -> anyhow::Result<Vec<Command>> {
        if let Some((prompt, answer)) = self.prompt.take() {
            return self.answer(prompt, answer, key);
        }
        if let Key::Typed(keys) = &key {
            return Ok(self.operator.keys(keys, self.call.now()));
        }
        let mut commands = self.operator.pause();
        match key {
            Key::Pasted(text) => commands.extend(self.operator.text(&text)),
            Key::Command(command) => {
                if let Command::Toggle(attribute) = command {
                    self.screen.toggle(attribute);
                }
                commands.push(command);
            }
            Key::Ask(prompt) => {
                self.screen.ask(prompt.question(), "")?;
                self.prompt = Some((prompt, String::new()));
            }
            Key::NextKeyboard => {
                let mut overlays = Overlay::ALL
                    .iter()
                    .cycle()
                    .skip_while(|&&overlay| overlay != self.operator.overlay());
                self.operator
                    .select(overlays.nth(1).copied().unwrap_or_default(), self.operator.script());
                self.show_state()?;
            }
            Key::Break => {
                self.call.send_break().await?;
                self.screen.note(&format!("sent a BREAK of {}", Span(Call::BREAK)))?;
            }
            Key::Help => HELP.lines().try_for_each(|line| self.screen.note(line))?,
            Key::Unreadable(reason) => self.screen.note(&reason)?,
            Key::Typed(_) | Key::Backspace | Key::Escape => {}
        }
        Ok(commands)
    }

    fn answer(
        &mut self,
        prompt: Prompt,
        mut answer: String,
        key: Key,
    ) -> anyhow::Result<Vec<Command>> {
        match key {
            Key::Typed(text) if text == "\n" => {
                let result = match prompt {
                    Prompt::Script => self.choose_script(answer.trim()),
                    Prompt::File => read_text(Path::new(answer.trim()), Message::LONGEST / 2)
                        .map(|text| self.operator.text(&text)),
                };
                return result.or_else(|error| {
                    Ok(self.screen.note(&format!("{error:#}")).map(|()| Vec::new())?)
                });
            }
            Key::Typed(text) | Key::Pasted(text) => {
                answer.extend(text.chars().filter(|c| !c.is_control()))
            }
            Key::Backspace => _ = answer.pop(),
            Key::Command(Command::Clear) => return Ok(vec![Command::Clear]),
            _ => return Ok(self.screen.note("cancelled").map(|()| Vec::new())?),
        }
        self.screen.ask(prompt.question(), &answer)?;
        self.prompt = Some((prompt, answer));
        Ok(Vec::new())
    }

    fn choose_script(&mut self, name: &str) -> anyhow::Result<Vec<Command>> {
        let script: Script = name.parse()?;
        self.call.command(Command::Script(script))?;
        self.operator.select(Overlay::Inscript, script);
        self.show_state()?;
        Ok(Vec::new())
    }
}
