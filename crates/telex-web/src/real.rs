//! A console whose first machine is on a real line.

use std::sync::mpsc;

use serde_json::Value;
use telex_io::{Address, Call, Dialer, Line, Settings, Traffic};
use telex_link::{Config, Framing, Instant, Operator, Role, Timer};
use telex_sim::{Happening, Side};
use tokio::time::{sleep_until, timeout_at};

use crate::{
    request::{Refusal, Request},
    session::{Console, FRAME},
    view::View,
};

/// Sees every code and event of one call.
pub type Tap = Box<dyn FnMut(Instant, Traffic<'_>) + Send>;

type TapMaker = Box<dyn Fn(&mut Line) -> Tap + Send + Sync>;

pub(crate) struct RealLine {
    address: Address,
    dialer: Dialer,
    config: Config,
    make_tap: TapMaker,
    call: Option<Active>,
    view: View,
    ended_at: Instant,
}

struct Active {
    call: Call,
    operator: Operator,
    happenings: mpsc::Receiver<(Instant, Side, Happening)>,
    timer: Option<(Timer, Instant)>,
}

impl RealLine {
    pub(crate) fn new(
        address: &Address,
        settings: &Settings,
        make_tap: TapMaker,
    ) -> Result<Self, telex_io::Error> {
        let mut settings = settings.clone();
        settings.attend(address);
        let (dialer, config) = (Dialer::new(address, &settings)?, settings.station);
        let view = View::new([config.clone(), config.clone()]);
        Ok(Self {
            address: address.clone(),
            dialer,
            config,
            make_tap,
            call: None,
            view,
            ended_at: Instant::ZERO,
        })
    }

    pub(crate) async fn hang_up(&mut self) {
        let Some(Active { call, .. }) = self.call.take() else { return };
        self.ended_at = call.now();
        if call.station().unsent_text() > 0 {
            self.view.note(Side::A, "the call ended before all that was typed had gone out");
        }
        if let Err(error) = call.close().await {
            self.view.note(Side::A, &error.to_string());
        }
    }

    async fn dial(&mut self) -> Result<(), Refusal> {
        self.hang_up().await;
        let mut line = self.dialer.dial().await?;
        let (mut tap, operator) = ((self.make_tap)(&mut line), Operator::new(&line.config()));
        let (mut call, (sender, happenings)) = (Call::new(line, Role::Caller), mpsc::channel());
        call.tap(move |at, traffic| {
            tap(at, traffic);
            _ = match traffic {
                Traffic::Sent(code) => sender.send((at, Side::A, Happening::Sent(code))),
                Traffic::Received(code) => sender.send((at, Side::B, Happening::Sent(code))),
                Traffic::Event(event) => {
                    sender.send((at, Side::A, Happening::Event(event.clone())))
                }
                _ => Ok(()),
            };
        });
        self.view = View::new([self.config.clone(), self.config.clone()]);
        self.call = Some(Active { call, operator, happenings, timer: None });
        Ok(())
    }
}

impl Console for RealLine {
    fn line(&self) -> Option<String> {
        Some(self.address.to_string())
    }

    fn framing(&self) -> Framing {
        self.config.framing
    }

    async fn handle(&mut self, request: Request) -> Result<Option<Value>, Refusal> {
        match (request, &mut self.call) {
            (Request::Call, _) => self.dial().await?,
            (Request::Key { side: Side::A, key }, Some(Active { call, operator, .. })) => {
                key.commands(operator)?
                    .into_iter()
                    .try_for_each(|command| call.command(command))?;
            }
            (Request::Key { side: Side::A, .. }, None) => return Err("Press Call first.".into()),
            _ => return Err("That works only on a simulated line.".into()),
        }
        Ok(None)
    }

    async fn tick(&mut self) {
        let Some(Active { call, operator, .. }) = &mut self.call else {
            return std::future::pending().await;
        };
        if call.station().is_cleared() && !call.station().has_event() {
            return self.hang_up().await;
        }
        let due = tokio::time::Instant::now() + FRAME;
        while tokio::time::Instant::now() < due
            && let Ok(Some(event)) = timeout_at(due, call.next_event()).await
        {
            operator.observe(&event);
        }
        sleep_until(due).await;
    }

    fn frame(&mut self) -> Value {
        let Some(Active { call, happenings, timer, .. }) = &mut self.call else {
            return self.view.frame(self.ended_at, [None, None]);
        };
        happenings.try_iter().for_each(|(at, side, what)| self.view.add(at, side, what));
        if std::mem::replace(timer, call.station().timer()) != *timer {
            self.view.add(call.now(), Side::A, Happening::Timer(*timer));
        }
        self.view.frame(call.now(), [Some(call.station()), None])
    }
}
