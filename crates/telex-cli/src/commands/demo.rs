use std::{
    io::{self, Write},
    time::Instant,
};

use anyhow::ensure;
use clap::Args;
use crossterm::style::{ContentStyle, Stylize};
use telex_io::{Address, Call, Dialer, Listener, Traffic};
use telex_link::{Command, Event, Indicator, Mode, Role, Sequence};

use crate::{options::StationOptions, status::painted};

const NAMES: [&str; 2] = ["Delhi", "Chennai"];
const IDENTITIES: [&str; 2] = ["31 DELHI IN", "41 CHENNAI IN"];
/// Each message, and what it says.
const MESSAGES: [(&str, &str); 2] = [
    ("नमस्ते चेन्नई, सब ठीक है?\n", "Hindi: Hello Chennai, is all well?"),
    ("வணக்கம் தில்லி, நலம்.\n", "Tamil: Hello Delhi, all is well."),
];

/// Watch two machines exchange Hindi and Tamil over loopback TCP
#[derive(Debug, Args)]
#[command(after_help = "Examples:\n  telex demo\n  telex demo --baud 200 --machine bilingual")]
pub(crate) struct Demo {
    #[command(flatten)]
    station: StationOptions,
}

impl Demo {
    pub(crate) async fn run(self) -> anyhow::Result<()> {
        let address = Address::Tcp { host: "127.0.0.1".into(), port: 0 };
        let mut settings = [self.station.virtual_settings()?, self.station.virtual_settings()?];
        for (settings, identity) in settings.iter_mut().zip(IDENTITIES) {
            settings.station.answerback = identity.parse()?;
        }
        let mut listener = Listener::bind(&address, &settings[1]).await?;
        let mut line = Dialer::new(listener.address(), &settings[0])?.dial().await?;
        let mut trace = Some(self.station.trace_file()?.tap(&mut line, Role::Caller));
        let mut calls = [
            Call::new(line, Role::Caller),
            Call::new(listener.accept().await.answer().await?, Role::Called),
        ];
        let (sender, mut codes) = tokio::sync::mpsc::unbounded_channel();
        for (side, call) in calls.iter_mut().enumerate() {
            let (sender, mut trace) = (sender.clone(), trace.take());
            call.tap(move |at, traffic| {
                trace.iter_mut().for_each(|trace| trace(at, traffic));
                if let Traffic::Sent(code) = traffic {
                    _ = sender.send((side, code));
                }
            });
        }

        let config = &settings[0].station;
        let mut stage = Stage::open(listener.address(), config)?;
        let mut cues = cues(config.machine.best_mode()).into_iter().peekable();
        calls[0].command(Command::Wru)?;
        loop {
            let [delhi, chennai] = &mut calls;
            let (side, event) = tokio::select! {
                biased;
                Some((side, code)) = codes.recv() => {
                    stage.code(side, code, calls[side].station().mode())?;
                    continue;
                }
                Some(event) = delhi.next_event() => (0, event),
                Some(event) = chennai.next_event() => (1, event),
            };
            stage.event(side, &event)?;
            if let Some((.., actor, commands)) =
                cues.next_if(|(at, cue, ..)| *at == side && cue(&event))
            {
                commands.into_iter().try_for_each(|command| calls[actor].command(command))?;
            }
            if let Event::Cleared(_) = event {
                break;
            }
        }
        let [delhi, chennai] = calls;
        _ = tokio::join!(delhi.close(), chennai.close());
        ensure!(cues.peek().is_none(), "the call ended early");
        Ok(stage.close()?)
    }
}

/// When this side reports this, that side does these.
type Cue = (usize, fn(&Event) -> bool, usize, Vec<Command>);

fn cues(mode: Mode) -> Vec<Cue> {
    let answerback: fn(&Event) -> bool = |event| matches!(event, Event::Answerback(_));
    let line_end: fn(&Event) -> bool =
        |event| matches!(event, Event::Text(text, _) if text.ends_with('\n'));
    let say = |side: usize| Command::Text(MESSAGES[side].0.into());
    let leave =
        if mode == Mode::Ita2 { (1, Command::Wru) } else { (0, Command::Enter(Mode::Ita2)) };
    vec![
        (0, answerback, 1, vec![Command::Wru]),
        (1, answerback, 0, vec![Command::Enter(mode), say(0)]),
        (1, line_end, 1, vec![say(1)]),
        (0, line_end, leave.0, vec![leave.1]),
        (1, answerback, 0, vec![Command::Finish]),
    ]
}

/// The story so far. It only ever appends, since terminals disagree on the width of Indic text.
struct Stage {
    start: Instant,
    sequences: Vec<(Sequence, Vec<u8>)>,
    sent: [Vec<u8>; 2],
    lamps: [Indicator; 2],
    printing: bool,
}

fn paint(style: fn(ContentStyle) -> ContentStyle, text: impl std::fmt::Display) -> String {
    painted(&io::stdout(), style(ContentStyle::new()), text)
}

fn show(text: &str) -> io::Result<()> {
    io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush())
}

impl Stage {
    fn open(address: &Address, config: &telex_link::Config) -> io::Result<Self> {
        let title = paint(Stylize::bold, "Delhi calls Chennai");
        let legend =
            paint(Stylize::dim, "The two lamps are their indicators: ○ off, ◐ flashing, ● on.");
        show(&format!("\n  {title} on {address}, at {} baud.\n  {legend}\n\n", config.baud))?;
        let sequences =
            Sequence::all().map(|sequence| (sequence, sequence.codes(config.framing))).collect();
        Ok(Self {
            start: Instant::now(),
            sequences,
            sent: Default::default(),
            lamps: Default::default(),
            printing: false,
        })
    }

    fn row(&self, side: usize, verb: &str, rest: &str) -> io::Result<()> {
        let lamp = |side: usize| match self.lamps[side] {
            Indicator::Off => paint(Stylize::dim, "○"),
            Indicator::Flashing => paint(Stylize::yellow, "◐"),
            _ => paint(Stylize::yellow, "●"),
        };
        let time = paint(Stylize::dim, format!("{:5.1} s", self.start.elapsed().as_secs_f32()));
        let name = paint([Stylize::cyan, Stylize::magenta][side], format!("{:<8}", NAMES[side]));
        show(&format!("  {time}  {} {}  {name}{verb:<7}{rest}", lamp(0), lamp(1)))
    }

    fn code(&mut self, side: usize, code: u8, mode: Mode) -> io::Result<()> {
        self.sent[side].push(code);
        let is_whole = |(sequence, codes): &&(Sequence, Vec<u8>)| {
            self.sent[side].ends_with(codes) && (*sequence != Sequence::Wru || mode == Mode::Ita2)
        };
        let Some((sequence, codes)) = self.sequences.iter().find(is_whole) else { return Ok(()) };
        let meaning = match sequence {
            Sequence::Wru => "who are you?".into(),
            Sequence::Request(mode) => format!("asks for {}", mode.name().to_uppercase()),
            Sequence::Identification(_) => "agrees".into(),
            Sequence::Mnemonic(script) => format!("default is {script}"),
            Sequence::ChangeBack(_) => "back to ITA2".into(),
            _ => "confirms".into(),
        };
        let hex = codes.iter().map(|code| format!("{code:02X}")).collect::<Vec<_>>().join(" ");
        self.row(
            side,
            "sends",
            &format!(
                "{}{meaning:<23}{}\n",
                paint(Stylize::bold, format!("{sequence:<6}")),
                paint(Stylize::dim, hex)
            ),
        )
    }

    fn event(&mut self, side: usize, event: &Event) -> io::Result<()> {
        match event {
            Event::Indicator(state) => {
                self.lamps[side] = *state;
                self.row(side, "", &paint(Stylize::dim, format!("indicator {state}\n")))
            }
            Event::Answerback(identity) => {
                self.row(1 - side, "sends", &format!("{}\n", paint(Stylize::bold, identity)))
            }
            Event::Text(text, _) => {
                if !std::mem::replace(&mut self.printing, !text.ends_with('\n')) {
                    show("\n")?;
                    self.row(side, "prints", "")?;
                }
                let gloss = format!("\n{:31}{}\n\n", "", paint(Stylize::dim, MESSAGES[1 - side].1));
                show(&text.replace('\n', &gloss))
            }
            Event::Cleared(_) => self.row(side, "clears", "\n"),
            _ => Ok(()),
        }
    }

    fn close(self) -> io::Result<()> {
        let [a, b] = self.sent.map(|codes| codes.len());
        show(&format!(
            "\n  That was {} five-bit codes. For two machines to operate yourself, run {}.\n\n",
            a + b,
            paint(Stylize::bold, "telex web")
        ))
    }
}
