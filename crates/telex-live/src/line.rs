//! A machine on a real line, in real time.

use std::{collections::VecDeque, fmt, io, time::Duration};

use telex_io::{Address, Dialer, Line, Listener, Settings, Traffic};
use telex_link::{Command, Config, Heard, Instant, Role, Wire};
use telex_sim::{Rig, Seen, Trouble};
use tokio::{runtime::Runtime, time};

/// Lets the machine see that one call has ended before the next begins.
const BETWEEN_CALLS: Duration = Duration::from_millis(200);
/// An i-Telex station may take this long to print its date line.
const DATE_LINE: Duration = Duration::from_secs(30);
const MOST_WAITING: usize = 1 << 16;

/// What a [`LineRig`] tells its owner.
pub trait Observer {
    /// The rig has started to listen here.
    fn listening(&mut self, _address: &Address) {}

    /// The machine's operator should place a call now.
    fn awaiting_call(&mut self) {}

    /// The machine's operator should do this now.
    fn prompt(&mut self, _command: &Command) {}

    /// Whether the operator can be asked what the machine has printed.
    fn has_reader(&self) -> bool {
        false
    }

    /// Asks whether the paper ends with these lines. `None` is no answer.
    fn shows_on_paper(&mut self, _lines: &[String]) -> Option<bool> {
        None
    }

    /// A call has begun, with us in `role`.
    fn connected(&mut self, _line: &mut Line, _role: Role) {}

    /// A code has gone by.
    fn traffic(&mut self, _at: Instant, _traffic: Traffic<'_>) {}

    /// Whether to give up. It is asked several times a second.
    fn is_stopped(&self) -> bool {
        false
    }
}

impl Observer for () {}

/// A [`Rig`] that calls an address, or waits there to be called. It blocks its thread, so it must
/// not be used from within a runtime.
pub struct LineRig<O> {
    address: Address,
    settings: Settings,
    observer: O,
    dialer: Option<Dialer>,
    listener: Option<Listener>,
    call: Option<Call>,
    has_called: bool,
    runtime: Runtime,
}

struct Call {
    line: Line,
    start: time::Instant,
    code_time: Duration,
    /// How long a code is kept back so that it arrives when a real one would have ended.
    lag: Duration,
    echoes: Wire,
    outgoing: VecDeque<(Instant, u8)>,
    incoming: VecDeque<(Instant, Seen)>,
    is_over: bool,
}

impl<O: Observer> LineRig<O> {
    /// A rig that has opened nothing yet.
    pub fn new(address: &Address, settings: &Settings, observer: O) -> io::Result<Self> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let (address, settings) = (address.clone(), settings.clone());
        Ok(Self {
            address,
            settings,
            observer,
            dialer: None,
            listener: None,
            call: None,
            has_called: false,
            runtime,
        })
    }
}

/// Runs `work` until it ends or the observer is stopped.
async fn watched<T>(observer: &impl Observer, work: impl Future<Output = T>) -> Result<T, Trouble> {
    let stopped = async {
        while !observer.is_stopped() {
            time::sleep(Duration::from_millis(100)).await;
        }
    };
    tokio::select! {
        result = work => Ok(result),
        () = stopped => Err(Trouble::Interrupted),
    }
}

impl<O: Observer> Rig for LineRig<O> {
    fn connect(&mut self, role: Role, config: &Config) -> Result<(), Trouble> {
        let Self { address, settings, observer, dialer, listener, has_called, runtime, .. } = self;
        // A machine that has been reached once and then refuses has died, which fails only a test.
        let was_reached = *has_called;
        let trouble = |error: telex_io::Error| match was_reached {
            true => Trouble::Broke(error.to_string()),
            false => Trouble::Unreachable(error.to_string()),
        };
        let mut line = runtime.block_on(async {
            let mut line = if role == Role::Caller {
                *dialer = None;
                let listener = match listener {
                    Some(listener) => listener,
                    None => {
                        let bound = Listener::bind(address, settings).await.map_err(trouble)?;
                        observer.listening(bound.address());
                        listener.insert(bound)
                    }
                };
                observer.awaiting_call();
                watched(observer, listener.accept()).await?.answer().await.map_err(trouble)?
            } else {
                *listener = None;
                time::sleep(if was_reached { BETWEEN_CALLS } else { Duration::ZERO }).await;
                let dialer = match dialer {
                    Some(dialer) => dialer,
                    None => dialer.insert(Dialer::new(address, settings).map_err(trouble)?),
                };
                watched(observer, dialer.dial()).await?.map_err(trouble)?
            };
            // An i-Telex station's date line is no part of the test.
            let latest = time::Instant::now() + DATE_LINE;
            while role == Role::Called
                && line.backlog() > 0
                && line.ended().is_none()
                && time::Instant::now() < latest
            {
                line.wait(Some(latest)).await;
                while line.pop().is_some() {}
            }
            Ok::<_, Trouble>(line)
        })?;
        *has_called = true;
        observer
            .connected(&mut line, if role == Role::Caller { Role::Called } else { Role::Caller });
        self.call = Some(Call {
            start: time::Instant::now(),
            code_time: config.code_time(),
            lag: if line.is_instant() { config.code_time() } else { Duration::ZERO },
            echoes: Wire::new(&line.config()),
            line,
            outgoing: VecDeque::new(),
            incoming: VecDeque::new(),
            is_over: false,
        });
        Ok(())
    }

    fn now(&self) -> Instant {
        Instant::ZERO + self.call.as_ref().map_or(Duration::ZERO, |call| call.start.elapsed())
    }

    fn put(&mut self, code: u8) {
        let now = self.now();
        if let Some(call) = &mut self.call {
            self.observer.traffic(now, Traffic::Sent(code));
            call.outgoing.push_back((now + call.lag, code));
        }
    }

    fn wait(&mut self, deadline: Instant) -> Result<Option<Seen>, Trouble> {
        loop {
            let now = self.now();
            let call = self.call.as_mut().ok_or(Trouble::Broke("there is no call".into()))?;
            call.exchange(now, &mut self.observer)?;
            if let Some((_, seen)) = call.incoming.pop_front_if(|(at, _)| *at <= now) {
                return Ok(Some(seen));
            }
            let due = [
                call.outgoing.front().map(|&(at, _)| at),
                call.incoming.front().map(|&(at, _)| at),
            ];
            let until =
                call.start + due.into_iter().flatten().fold(deadline, Instant::min).elapsed();
            self.runtime.block_on(watched(&self.observer, call.line.wait(Some(until))))?;
            if now >= deadline {
                return Ok(None);
            }
        }
    }

    fn operate(&mut self, command: &Command) -> Result<bool, Trouble> {
        self.observer.prompt(command);
        Ok(true)
    }

    fn disconnect(&mut self) {
        if let Some(mut call) = self.call.take() {
            call.outgoing.iter().for_each(|&(_, code)| call.line.push(code));
            _ = self.runtime.block_on(call.line.close());
        }
    }

    fn has_reader(&self) -> bool {
        self.observer.has_reader()
    }

    fn shows_on_paper(&mut self, lines: &[String]) -> Result<Option<bool>, Trouble> {
        let answer = self.observer.shows_on_paper(lines);
        if self.observer.is_stopped() { Err(Trouble::Interrupted) } else { Ok(answer) }
    }

    fn is_virtual(&self) -> bool {
        false
    }

    fn can_clear(&self) -> bool {
        !self.address.is_wire()
    }
}

impl Call {
    fn exchange(&mut self, now: Instant, observer: &mut impl Observer) -> Result<(), Trouble> {
        self.echoes.expire(now);
        while let Some((_, code)) = self.outgoing.pop_front_if(|(at, _)| *at <= now) {
            self.echoes.send(code, now, false);
            self.line.push(code);
        }
        self.echoes.set_backlog(0, now);
        let last = |incoming: &VecDeque<(Instant, Seen)>| incoming.back().map(|&(at, _)| at);
        while let Some(code) = self.line.pop() {
            if self.echoes.hear(code, now) != Heard::Echo {
                observer.traffic(now, Traffic::Received(code));
                // Codes that were written in one burst would have followed each other on a real line.
                let in_turn = last(&self.incoming)
                    .filter(|_| !self.lag.is_zero())
                    .map(|at| at + self.code_time);
                self.incoming
                    .push_back((in_turn.unwrap_or(now).max(now + self.lag), Seen::Code(code)));
            }
        }
        if self.line.ended().is_some() && !std::mem::replace(&mut self.is_over, true) {
            self.incoming.push_back((last(&self.incoming).unwrap_or(now), Seen::Cleared));
        }
        match self.incoming.len() > MOST_WAITING {
            true => Err(Trouble::Broke("it flooded the line".into())),
            false => Ok(()),
        }
    }
}

impl<O> fmt::Debug for LineRig<O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LineRig").field("address", &self.address).finish_non_exhaustive()
    }
}
