//! A mechanical teleprinter behind a serial adapter. It takes only its settings from the product.

use std::{
    collections::VecDeque,
    io,
    sync::{Arc, Mutex, MutexGuard},
    task::Waker,
    time::Duration,
};

use telex_link::{Echo, Shift};
use telex_text::ita2::Figures;
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt, DuplexStream},
    sync::Notify,
    time::{Instant, sleep_until},
};

use super::{
    case::{Case, Health},
    text::{Basket, FIGS, LTRS},
};
use crate::{InputPin, OutputPin, Settings};

pub(super) const IDENTITY: &str = "47 SHED";
/// A letter that is struck at the margin, or while the carriage is in flight.
const BLOT: char = '█';
/// The carriage flies back over this many columns in the time of one code.
const RETURN_SPEED: u32 = 28;
/// A motor runs on for this long, and one that needs codes to stay awake for that long.
const COAST: Duration = Duration::from_millis(400);
const WAKEFUL: Duration = Duration::from_secs(35);

#[derive(Debug)]
pub(super) struct State {
    settings: Settings,
    code_time: Duration,
    pub(super) health: Health,
    failure: Option<(Health, usize)>,
    /// What the line has printed. What its own keys and drum print is left out.
    pub(super) paper: String,
    /// Each code that has reached it while it could print, and when.
    pub(super) codes: Vec<(Instant, u8)>,
    pub(super) busy_until: Instant,
    /// Bytes that wait in the adapter.
    pub(super) queued: usize,
    pub(super) keys: VecDeque<u8>,
    pub(super) is_calling: bool,
    pub(super) watcher: Option<Waker>,
    pub(super) basket: Basket,
    keyboard: Basket,
    column: usize,
    returned_at: Instant,
    /// When the motor is up to speed, and when it will have stopped.
    motor: Option<(Instant, Option<Instant>)>,
}

#[derive(Debug, Clone)]
pub(super) struct Machine(Arc<(Mutex<State>, Notify)>);

impl State {
    fn has_motor_pin(&self) -> bool {
        [self.settings.serial.dtr, self.settings.serial.rts].contains(&OutputPin::InCall)
    }

    pub(super) fn set_pins(&mut self, dtr: bool, rts: bool) {
        let (serial, now) = (&self.settings.serial, Instant::now());
        let is_driven = if serial.rts == OutputPin::InCall { rts } else { dtr };
        match (is_driven, &mut self.motor) {
            _ if serial.rts != OutputPin::InCall && serial.dtr != OutputPin::InCall => {}
            (true, Some((_, None))) | (false, None) => {}
            (true, _) => (self.motor, self.busy_until) = (Some((now + serial.spin_up, None)), now),
            (false, Some((_, stops_at))) => _ = stops_at.get_or_insert(now + COAST),
        }
    }

    pub(super) fn has_stopped(&self) -> bool {
        self.has_motor_pin() && self.motor.is_none_or(|(_, stops_at)| stops_at.is_some())
    }

    pub(super) fn cts(&self) -> bool {
        self.is_calling == (self.settings.serial.cts == InputPin::Call)
    }

    /// Whether a code that starts at `now` will print.
    fn turns(&mut self, now: Instant) -> bool {
        if !self.has_motor_pin() {
            self.motor.get_or_insert((now + self.settings.serial.spin_up, None));
        }
        let has_slept =
            !self.settings.serial.keep_awake.is_zero() && now > self.busy_until + WAKEFUL;
        self.motor.take_if(|_| has_slept);
        let runs =
            self.motor.is_some_and(|(from, until)| from <= now && until.is_none_or(|at| now < at));
        runs && self.health == Health::On
    }

    /// Follows a code from the line or from its own keys, and returns what that prints.
    fn strike(&mut self, code: u8, now: Instant) -> Option<char> {
        let config = &self.settings.station;
        let c = if self.settings.serial.ascii { code.into() } else { self.basket.read(code)? };
        self.basket.in_figures &= !(c == ' ' && config.unshift_on_space);
        if c == '\r' {
            let flight = self.code_time * std::mem::take(&mut self.column) as u32 / RETURN_SPEED;
            self.returned_at = self.returned_at.max(now + flight);
        }
        self.column += usize::from(!c.is_control());
        let is_astray = config.fill > 0 && now < self.returned_at
            || config.columns.is_some_and(|most| self.column > most);
        Some(if is_astray && c > ' ' { BLOT } else { c })
    }

    fn print(&mut self, code: u8, now: Instant) {
        self.codes.push((now, code));
        match self.strike(code, now) {
            Some('\x05') if self.settings.wru => {
                let mut drum = self.keyboard.spell(&format!("\r\n<<{IDENTITY}"));
                drum.resize(20, LTRS);
                drum.into_iter().rev().for_each(|code| self.keys.push_front(code));
            }
            c => self.paper.extend(c),
        }
    }

    /// The bytes that its keys send for `text`.
    pub(super) fn spell(&self, text: &str) -> Vec<u8> {
        let codes = self.keyboard.spell(text).into_iter();
        let mut basket = self.keyboard;
        match self.settings.serial.ascii {
            true => codes.filter_map(|code| Some(basket.read(code)? as u8)).collect(),
            false => codes.collect(),
        }
    }

    /// An ASCII machine has SO and SI for the shifts.
    pub(super) const fn shift_key(&self, shift: u8) -> u8 {
        match (self.settings.serial.ascii, shift) {
            (true, FIGS) => 0x0E,
            (true, _) => 0x0F,
            _ => shift,
        }
    }

    fn fail_if_due(&mut self) {
        if let Some((health, _)) = self.failure.take_if(|&mut (_, after)| self.codes.len() >= after)
        {
            self.health = health;
            self.keys.clear();
        }
    }
}

impl Machine {
    pub(super) fn new(case: &Case, settings: Settings) -> Self {
        let basket =
            Basket { is_american: settings.station.figures == Figures::Us, in_figures: false };
        let state = State {
            code_time: settings.station.code_time() * (100 + case.slowness) / 100,
            settings,
            health: Health::On,
            failure: case.failure,
            paper: String::new(),
            codes: Vec::new(),
            busy_until: Instant::now(),
            queued: 0,
            keys: VecDeque::new(),
            is_calling: false,
            watcher: None,
            basket: Basket { in_figures: true, ..basket },
            keyboard: basket,
            column: 0,
            returned_at: Instant::now(),
            motor: None,
        };
        Self(Arc::new((state.into(), Notify::new())))
    }

    pub(super) fn state(&self) -> MutexGuard<'_, State> {
        self.0.0.lock().unwrap()
    }

    pub(super) fn change(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.state();
        change(&mut state);
        state.watcher.take().into_iter().for_each(Waker::wake);
        self.0.1.notify_waiters();
    }

    pub(super) fn mend(&self) {
        self.change(|state| (state.health, state.failure) = (Health::On, None));
    }

    /// Serves one opening of its port, a code at a time in one direction or the other.
    pub(super) async fn serve(self, mut line: DuplexStream) -> io::Result<()> {
        let mut may_key_at = Instant::now();
        loop {
            let (health, has_keys) = {
                let mut state = self.state();
                state.fail_if_due();
                (state.health, !state.keys.is_empty())
            };
            let heard = tokio::select! {
                biased;
                () = async {}, if health == Health::Unplugged => return Ok(()),
                code = line.read_u8(), if health != Health::Hung => Some(code?),
                () = async { sleep_until(may_key_at).await }, if has_keys => None,
                () = self.0.1.notified() => continue,
            };
            let (now, end, sent) = self.state().take(heard);
            sleep_until(end).await;
            // A tape reader waits while the line is printing.
            may_key_at = if heard.is_some() && has_keys { end + (end - now) } else { end };
            line.write_all(sent.as_slice()).await.ok();
        }
    }
}

impl State {
    /// Deals with a code from the line, or else its next key. Returns when that starts and ends,
    /// and what then goes to the line.
    fn take(&mut self, heard: Option<u8>) -> (Instant, Instant, Option<u8>) {
        // Timers are rounded up to a millisecond, which must not add up.
        let now = Instant::now();
        let start = if now <= self.busy_until + Duration::from_millis(1) {
            self.busy_until.min(now)
        } else {
            now
        };
        let sent = match heard {
            Some(code) => {
                self.queued = self.queued.saturating_sub(1);
                if self.turns(now) {
                    self.print(code, now + Duration::from_millis(2));
                }
                Some(code).filter(|_| {
                    self.settings.station.echo == Echo::Discard && self.health != Health::DeadLoop
                })
            }
            None => self.keys.pop_front().inspect(|&code| {
                if self.settings.station.shift == Shift::Shared {
                    self.strike(code, now);
                }
            }),
        };
        self.busy_until = start + self.code_time;
        (now, self.busy_until, sent)
    }
}
