//! The program under test, and the memory that stands in for its port, its network and its disk.

use std::{
    cell::RefCell,
    collections::BTreeMap,
    io,
    pin::Pin,
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, AtomicU32, Ordering::Relaxed},
    },
    task::{Context, Poll},
    time::{Duration, SystemTime},
};

use telex_link::Role;
use tokio::{
    io::{AsyncRead, AsyncWrite, DuplexStream, ReadBuf, duplex},
    sync::{Notify, mpsc},
    time::sleep,
};

use super::{
    case::{Blow, Case, Health, Network, Program},
    machine::Machine,
    operator,
    world::World,
};
use crate::{
    Address, Call, Calls, Dialect, Dialer, Door, Error, Incoming, InvalidAddress, Limits, Line,
    LineKind, Listener, Pending, Port, Settings, Spool, Stream, Traffic,
    catalogue::kind_of,
    exchange::Premises,
    lines::itelex::{self, Packets},
    spool::{Append, Shelf},
};

/// One run of the program. Once it has been killed, nothing that it does has any effect.
#[derive(Debug, Default)]
pub(super) struct Life {
    blow: Mutex<Option<Blow>>,
    steps: AtomicU32,
    reads: AtomicU32,
    is_dead: AtomicBool,
    stopped: Notify,
    killed: Notify,
}

impl Life {
    pub(super) fn new(blow: Option<Blow>) -> Arc<Self> {
        Self { blow: blow.into(), ..Self::default() }.into()
    }

    /// Returns whether the blow had yet to fall.
    pub(super) fn spare(&self) -> bool {
        self.blow.lock().unwrap().take().is_some()
    }

    /// Counts an effect, and returns whether it happens.
    fn step(&self) -> bool {
        let step = self.steps.fetch_add(1, Relaxed);
        match self.blow.lock().unwrap().take_if(|&mut (Blow::Term(at) | Blow::Kill(at))| at <= step)
        {
            Some(Blow::Term(_)) => self.stopped.notify_one(),
            Some(Blow::Kill(_)) => {
                self.is_dead.store(true, Relaxed);
                self.killed.notify_one();
            }
            None => {}
        }
        !self.is_dead.load(Relaxed)
    }
}

/// The program's end of a connection or of the machine's line.
pub(super) struct End {
    stream: DuplexStream,
    life: Arc<Life>,
    machine: Option<Machine>,
    /// The program closed it, and was not killed with it open.
    was_closed: Arc<AtomicBool>,
}

/// The other end of a connection.
pub(super) struct Connection {
    pub(super) stream: DuplexStream,
    pub(super) was_closed: Arc<AtomicBool>,
}

pub(super) fn connection(life: Arc<Life>, buffer: usize) -> (End, Connection) {
    let ((ours, theirs), was_closed) = (duplex(buffer), Arc::<AtomicBool>::default());
    (
        End { stream: ours, life, machine: None, was_closed: was_closed.clone() },
        Connection { stream: theirs, was_closed },
    )
}

impl AsyncRead for End {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        // A loop that never sleeps would stop the paused clock for good.
        assert!(self.life.reads.fetch_add(1, Relaxed) < 3_000_000, "the program is spinning");
        self.machine.iter().for_each(|machine| machine.state().watcher = Some(cx.waker().clone()));
        Pin::new(&mut self.stream).poll_read(cx, buffer)
    }
}

impl AsyncWrite for End {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        if !self.life.step() {
            return Poll::Pending;
        }
        let written = std::task::ready!(Pin::new(&mut self.stream).poll_write(cx, bytes))?;
        self.machine.iter().for_each(|machine| machine.state().queued += written);
        Poll::Ready(Ok(written))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        if !self.life.step() {
            return Poll::Pending;
        }
        self.was_closed.store(true, Relaxed);
        Pin::new(&mut self.stream).poll_shutdown(cx)
    }
}

impl Port for End {
    fn stream(&mut self) -> &mut dyn Stream {
        self
    }

    fn queued(&self) -> usize {
        self.machine.as_ref().map_or(0, |machine| machine.state().queued)
    }

    fn set_pins(&mut self, dtr: bool, rts: bool) -> io::Result<()> {
        self.machine.iter().for_each(|machine| machine.state().set_pins(dtr, rts));
        Ok(())
    }

    fn cts(&mut self) -> Option<bool> {
        Some(self.machine.as_ref()?.state().cts())
    }

    fn wakes_for_cts(&self) -> bool {
        true
    }
}

/// A spool's files.
#[derive(Debug, Default)]
pub(super) struct Disk {
    pub(super) files: BTreeMap<String, String>,
    /// A record said "confirmed", and then did not.
    pub(super) has_recanted: bool,
    ticks: u64,
}

#[derive(Debug)]
struct Mounted(Arc<Mutex<Disk>>, std::panic::AssertUnwindSafe<Arc<Life>>);

impl Mounted {
    fn change(&self, change: impl FnOnce(&mut Disk)) -> io::Result<()> {
        if self.1.step() {
            change(&mut self.0.lock().unwrap());
        }
        Ok(())
    }
}

impl Shelf for Mounted {
    fn append(&self, name: &str, text: &str, _: Append) -> io::Result<()> {
        self.change(|disk| *disk.files.entry(name.into()).or_default() += text)
    }

    fn replace(&self, name: &str, text: &str) -> io::Result<()> {
        self.change(|disk| {
            let is_confirmed = |record: &str| record.contains("\"confirmed\"");
            let before = disk.files.insert(name.into(), text.into());
            disk.has_recanted |=
                before.is_some_and(|before| is_confirmed(&before) && !is_confirmed(text));
        })
    }

    fn read(&self, name: &str) -> io::Result<Option<Vec<u8>>> {
        Ok(self.0.lock().unwrap().files.get(name).map(|text| text.clone().into()))
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        self.change(|disk| _ = disk.files.remove(name))
    }

    fn names(&self) -> io::Result<Vec<String>> {
        Ok(self.0.lock().unwrap().files.keys().cloned().collect())
    }

    fn now(&self) -> SystemTime {
        let mut disk = self.0.lock().unwrap();
        disk.ticks += 1;
        SystemTime::UNIX_EPOCH + Duration::from_secs(disk.ticks)
    }

    fn blocks(&self) -> bool {
        false
    }
}

thread_local! {
    /// A kind of line is static, so it finds its world here. Each case has its thread to itself.
    static RUNNING: RefCell<Option<(Arc<World>, Arc<Life>)>> = const { RefCell::new(None) };
}

/// The machine's port as a wire, and the network as connections.
struct Memory;

impl LineKind for Memory {
    fn scheme(&self) -> &'static str {
        "memory"
    }

    fn parse(&self, rest: &str) -> Result<Address, InvalidAddress> {
        Ok(Address::other(self, rest, rest == "machine"))
    }

    fn open(&self, address: &Address, settings: &Settings) -> Result<Box<dyn Port>, Error> {
        let (world, life) = RUNNING.with_borrow(Clone::clone).unwrap();
        if world.machine.state().health == Health::Unplugged {
            return Err(Error::NoSuchPort(address.path().into()));
        }
        let (mut end, far) = connection(life, 64);
        end.machine = Some(world.machine.clone());
        world.plug_in(far.stream);
        let (dtr, rts) = settings.serial.pins(false);
        end.set_pins(dtr, rts)?;
        Ok(Box::new(end))
    }

    fn dialect(&self, settings: &Settings) -> Box<dyn Dialect> {
        kind_of(&settings.resolve(&Address::Serial("model".into())).0).unwrap().dialect(settings)
    }

    fn listen<'a>(
        &self,
        address: &'a Address,
        settings: &'a Arc<Settings>,
    ) -> Pending<'a, Box<dyn Calls>> {
        let (world, life) = RUNNING.with_borrow(Clone::clone).unwrap();
        let (door, arrivals) = mpsc::unbounded_channel();
        *world.door.lock().unwrap() = Some((door, life));
        let calls = Arrivals(address.clone(), settings.clone(), world.case.network, arrivals);
        Box::pin(async { Ok(Box::new(calls) as Box<dyn Calls>) })
    }
}

struct Arrivals(Address, Arc<Settings>, Network, mpsc::UnboundedReceiver<End>);

impl Calls for Arrivals {
    fn address(&self) -> &Address {
        &self.0
    }

    fn next(&mut self) -> Pending<'_, Incoming> {
        Box::pin(async {
            let (end, peer) = (self.3.recv().await.unwrap(), self.0.clone());
            Ok(match self.2 {
                Network::Itelex => itelex::answer(end, Packets::called, peer, self.1.clone()),
                Network::Tcp => Incoming::ready(Line::over(end, peer, &self.1)),
            })
        })
    }
}

pub(super) fn network_settings(case: &Case) -> Settings {
    let mut settings = Settings::for_line(&match case.network {
        Network::Itelex => Address::ItelexNumber(0),
        Network::Tcp => Address::Tcp { host: String::new(), port: 0 },
    });
    settings.itelex.accept_ascii = true;
    settings
}

async fn exchange(
    world: &Arc<World>,
    life: &Arc<Life>,
    dialer: Dialer,
    listener: Listener,
) -> Result<(), Error> {
    let shelf = Mounted(world.disk.clone(), std::panic::AssertUnwindSafe(life.clone()));
    let spool = world.case.has_spool().then(|| Spool::on(shelf));
    let (far_world, far_life) = (world.clone(), life.clone());
    let network = Box::new(move |_: &str| {
        let (end, far) = connection(far_life.clone(), 1024);
        tokio::spawn(operator::far_station(far_world.clone(), far));
        let settings = network_settings(&far_world.case).into();
        Box::pin(itelex::call(end, Address::ItelexNumber(0), false, settings))
            as Pending<'static, Line>
    });
    let mut limits = Limits::default();
    limits.lines = 16;
    let premises =
        Premises::open(dialer, async { Ok(listener) }, network, spool, limits, true).await?;
    let no_tap = |_: &mut Line, _| None::<fn(telex_link::Instant, Traffic<'_>)>;
    premises.run(life.stopped.notified(), |report| world.log(&report), no_tap).await;
    Ok(())
}

/// As `telex bridge` does.
async fn bridge(
    world: &World,
    life: &Life,
    mut dialer: Dialer,
    listener: Listener,
) -> Result<(), Error> {
    let (mut door, idle) = (Door::new(listener), Some(Duration::from_secs(120)));
    let is_stopped = AtomicBool::new(false);
    let stop = || async {
        life.stopped.notified().await;
        is_stopped.store(true, Relaxed);
    };
    while !is_stopped.load(Relaxed) {
        let (_, caller) = tokio::select! {
            biased;
            () = stop() => break,
            caller = door.admit() => caller,
        };
        let call = async {
            let (first, second) = dialer.put_through(caller?).await?;
            match world.case.program {
                Program::Gateway => {
                    crate::gateway(
                        Call::new(first, Role::Called),
                        Call::new(second, Role::Caller),
                        stop(),
                    )
                    .await
                }
                _ => crate::bridge(first, second, idle, stop(), |_, _| {}).await,
            }
        };
        let result = door.busy_with(call).await;
        world.log(&result.map_or_else(|error| error.to_string(), |()| "call ended".into()));
    }
    Ok(())
}

async fn run(world: &Arc<World>, life: &Arc<Life>) -> Result<(), Error> {
    RUNNING.set(Some((world.clone(), life.clone())));
    let mut settings = network_settings(&world.case);
    settings.station.idle = Some(Duration::from_secs(120));
    let dialer = Dialer::of_kind(&Memory, &Memory.parse("machine").unwrap(), &world.settings)?;
    let listener = Listener::of_kind(&Memory, &Memory.parse("network").unwrap(), &settings).await?;
    match world.case.program {
        Program::Exchange { .. } => exchange(world, life, dialer, listener).await,
        _ => bridge(world, life, dialer, listener).await,
    }
}

/// Runs the program, and starts it again whenever it ends, as a service manager would.
pub(super) async fn supervise(world: Arc<World>, mut life: Arc<Life>) {
    loop {
        tokio::select! {
            biased;
            () = life.killed.notified() => world.log(&"killed"),
            result = run(&world, &life) => world.log(&format!("exited: {result:?}")),
        }
        life = Life::new(None);
        sleep(Duration::from_secs(2)).await;
    }
}
