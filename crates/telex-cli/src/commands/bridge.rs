use std::time::Duration;

use clap::Args;
use telex_io::{Address, Call, Dialer, Door, Error, Line, Listener, Relay, Settings};
use telex_link::{Instant, Machine, Role};
use telex_sim::{Sabotage, Saboteur, Side};

use crate::{
    exit::Exit,
    options::{self, StationOptions},
    signals::Stop,
    status,
    subscription::Subscription,
    tracefile::TraceFile,
};

/// People pause as they type, and a wire has no other way to end a call.
const IDLE: Duration = Duration::from_secs(120);
/// A call that is being put through when we are told to stop gets this long, for its motor to start.
const TIME_TO_CONNECT: Duration = Duration::from_secs(3);

/// Answer on one line, and relay each call to another
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  telex bridge itelex://0.0.0.0:2342 /dev/ttyUSB0 --profile siemens-t100
  telex bridge tcp://:5050 /dev/ttyUSB0 --gateway
  telex bridge tcp://:5050 tcp://127.0.0.1:5051 --first baud=100 --second baud=50

When one line is a serial port or pty and the other is not, --profile and the teleprinter options
apply to the port alone.")]
pub(crate) struct Bridge {
    /// Where to answer
    #[arg(value_name = "LINE")]
    from: Address,
    /// Whom to call
    #[arg(value_name = "LINE")]
    to: Address,
    /// Play a multilingual machine to the caller, and print romanized text on the second line
    #[arg(long)]
    gateway: bool,
    /// Relay one call, and exit
    #[arg(long)]
    once: bool,
    /// An option for the first line alone, such as baud=100 or profile=tw39
    #[arg(long, value_name = "NAME=VALUE")]
    first: Vec<String>,
    /// An option for the second line alone
    #[arg(long, value_name = "NAME=VALUE")]
    second: Vec<String>,
    /// Spoil the line, as in 'lose the first DDDD', 'B>A flip 2 at 30', 'cut for 3s on OK' or
    /// 'insert 1F rate 1%'. A is the caller
    #[arg(long, value_name = "SPEC", conflicts_with = "gateway")]
    fault: Vec<Sabotage>,
    /// Decides where the rates of --fault strike; each call after the first takes the next number
    #[arg(long, value_name = "N", default_value_t = 0, requires = "fault")]
    seed: u64,
    #[command(flatten)]
    subscription: Subscription,
    #[command(flatten)]
    station: StationOptions,
}

impl Bridge {
    pub(crate) async fn run(self) -> anyhow::Result<()> {
        let mut first = self.settings(&self.from, &self.to, &self.first)?;
        self.subscription.apply(&self.from, &mut first)?;
        let mut second = self.settings(&self.to, &self.from, &self.second)?;
        if self.gateway {
            (second.station.machine, second.station.idle, second.station.romanize) =
                (Machine::Ita2, None, true);
        }
        let (trace, stop) = (self.station.trace_file()?, Stop::on_signals()?);
        let mut dialer = Dialer::open(&self.to, &second).await?;
        let Some(listener) = stop.unless(Listener::bind(&self.from, &first)).await.transpose()?
        else {
            return Ok(());
        };
        let (mut door, mut seed) = (Door::new(listener), self.seed);
        trace.begin();
        status::say(format_args!("listening on {}", door.address()));

        while let Some((peer, caller)) = stop.unless(door.admit()).await {
            status::say(format_args!("call from {peer}"));
            let call = async { self.relay(caller?, &mut dialer, seed, &trace, &stop).await };
            let result = stop.patiently(door.busy_with(call)).await?;
            seed = seed.wrapping_add(1);
            match result {
                _ if self.once || self.from.has_one_call() => return Ok(result?),
                Ok(()) => status::say("call ended"),
                Err(error) => status::error(error),
            }
        }
        Ok(())
    }

    fn settings(
        &self,
        line: &Address,
        other: &Address,
        own: &[String],
    ) -> anyhow::Result<Settings> {
        let mut defaults = Settings::for_line(line);
        defaults.station.idle =
            defaults.usual_idle.or(Settings::for_line(other).usual_idle).or(Some(IDLE));
        let mut settings = match other.is_wire() && !line.is_wire() {
            true => self.station.protocol_only(defaults)?,
            false => self.station.over(line, defaults)?,
        };
        for setting in own {
            match setting.split_once('=') {
                Some(("profile", name)) => options::profile(name)?.apply(&mut settings),
                Some((name, value)) => options::set(&mut settings, name, value)?,
                None => {
                    return Err(Exit::Usage.because(format_args!("`{setting}` is not NAME=VALUE")));
                }
            }
        }
        Ok(settings)
    }

    async fn relay(
        &self,
        caller: Line,
        dialer: &mut Dialer,
        seed: u64,
        trace: &TraceFile,
        stop: &Stop,
    ) -> Result<(), Error> {
        let Some((mut first, second)) =
            stop.within(TIME_TO_CONNECT, dialer.put_through(caller)).await.transpose()?
        else {
            return Ok(());
        };
        if self.gateway {
            return telex_io::gateway(
                trace.call(first, Role::Called),
                Call::new(second, Role::Caller),
                stop.fired(),
            )
            .await;
        }
        let (tap, idle) = (trace.tap(&mut first, Role::Called), first.config().idle);
        let mut relay = BadLine(Saboteur::new(&self.fault, &first.config(), seed), trace);
        telex_io::bridge_through(first, second, idle, stop.fired(), tap, &mut relay).await
    }
}

/// The faults of `--fault`, which go into the trace as they strike.
struct BadLine<'a>(Saboteur, &'a TraceFile);

const fn side(role: Role) -> Side {
    if matches!(role, Role::Caller) { Side::A } else { Side::B }
}

impl Relay for BadLine<'_> {
    fn push(&mut self, from: Role, code: u8, now: Instant) {
        self.0.push(side(from), code, now);
    }

    fn pop(&mut self, from: Role, now: Instant) -> Option<u8> {
        let code = self.0.pop(side(from), now);
        while let Some(strike) = self.0.poll_strike() {
            tracing::debug!(
                "{} struck code {} from {:?}",
                strike.fault,
                strike.number + 1,
                strike.from
            );
            self.1.struck(now, strike);
        }
        code
    }

    fn backlog(&self, from: Role) -> usize {
        self.0.backlog(side(from))
    }

    fn deadline(&self) -> Option<Instant> {
        self.0.deadline()
    }
}
