//! Plays one case: the call, then the machine's recovery, then the next call.

use std::{
    fmt,
    sync::{Arc, Mutex},
    time::Duration,
};

use tokio::{
    io::DuplexStream,
    sync::mpsc,
    task::JoinSet,
    time::{Instant, sleep, sleep_until},
};

use super::{
    caller::{self, Account},
    case::{Case, Health, Sender},
    machine::Machine,
    operator,
    process::{self, Connection, Disk, End, Life},
    text::Text,
};
use crate::Settings;

pub(super) const NEXT: &str = "\r\n<<<NEXT 2";
const SECOND: Duration = Duration::from_secs(1);

pub(super) struct World {
    pub(super) case: Case,
    pub(super) settings: Settings,
    pub(super) machine: Machine,
    pub(super) disk: Arc<Mutex<Disk>>,
    /// The way to the program that is listening.
    pub(super) door: Mutex<Option<(mpsc::UnboundedSender<End>, Arc<Life>)>>,
    /// What the station that the operator called has printed.
    pub(super) far_codes: Mutex<Vec<u8>>,
    adapter: Mutex<JoinSet<()>>,
    log: Mutex<Vec<String>>,
    start: Instant,
}

/// All that could be seen of a case from outside the program.
#[derive(Debug)]
pub(super) struct Story {
    pub(super) account: Account,
    /// Whether the machine failed, and whether the program was stopped or killed.
    pub(super) machine_failed: bool,
    pub(super) was_struck: bool,
    /// The paper after the call, and the text of the calls that were then marked in the spool.
    pub(super) first_paper: String,
    pub(super) kept: String,
    /// The paper once the machine has been mended, and the marks that are left.
    pub(super) paper: String,
    pub(super) marks: usize,
    pub(super) codes: Vec<(Instant, u8)>,
    pub(super) far_codes: Vec<u8>,
    pub(super) has_recanted: bool,
    pub(super) next: Account,
    pub(super) next_paper: String,
    pub(super) log: Vec<String>,
}

impl World {
    pub(super) fn log(&self, line: &impl fmt::Display) {
        self.log.lock().unwrap().push(format!("{:.1?}: {line}", self.start.elapsed()));
    }

    /// Opening the port again drops whatever waited in the adapter.
    pub(super) fn plug_in(&self, line: DuplexStream) {
        let (machine, mut adapter) = (self.machine.clone(), self.adapter.lock().unwrap());
        (machine.state().queued, *adapter) = (0, JoinSet::new());
        adapter.spawn(async move { _ = machine.serve(line).await });
    }

    fn connect(&self) -> Option<Connection> {
        let (door, life) = self.door.lock().unwrap().clone()?;
        let (end, connection) = process::connection(life, 1024);
        door.send(end).ok().map(|()| connection)
    }

    async fn call(&self, sender: Sender, asks: [bool; 2], text: &Text) -> Account {
        match self.connect() {
            Some(connection) => caller::call(&self.case, connection, sender, asks, text).await,
            None => {
                Account { failure: Some("the connection was refused".into()), ..Account::default() }
            }
        }
    }

    /// Waits until the machine has stood still for `time`.
    async fn quiet(&self, time: Duration) {
        let mut until = Instant::now() + time;
        while until > Instant::now() && self.start.elapsed() < 7200 * SECOND {
            sleep_until(until).await;
            until = self.machine.state().busy_until + time;
        }
    }

    fn marked(&self) -> Vec<String> {
        let disk = self.disk.lock().unwrap();
        let text = |stem: &str| {
            let copies = disk
                .files
                .iter()
                .filter(|(name, _)| name.starts_with(stem) && name.ends_with(".txt"));
            copies.map(|(_, text)| text.as_str()).collect()
        };
        disk.files.keys().filter_map(|name| name.strip_suffix(".unprinted")).map(text).collect()
    }

    async fn play(self: Arc<Self>) -> Story {
        let (case, life) = (&self.case, Life::new(self.case.blow));
        let program = tokio::spawn(process::supervise(self.clone(), life.clone()));
        sleep(SECOND).await;
        let account = match case.sender {
            Sender::Operator(milliseconds, _) => {
                let account = operator::call(&self).await;
                sleep(
                    45 * SECOND
                        + Duration::from_millis(milliseconds * 2) * case.text.sent.len() as u32,
                )
                .await;
                account
            }
            sender => self.call(sender, case.asks, &case.text).await,
        };
        self.quiet(8 * SECOND).await;
        let (first_paper, kept) = (self.machine.state().paper.clone(), self.marked().concat());
        let machine_failed = self.machine.state().health != Health::On;

        self.machine.mend();
        for _ in 0..20 {
            self.quiet(8 * SECOND).await;
            if self.marked().is_empty() {
                break;
            }
        }
        let was_struck = case.blow.is_some() && !life.spare();
        self.quiet(8 * SECOND).await;
        let (paper, codes) = {
            let mut machine = self.machine.state();
            (std::mem::take(&mut machine.paper), machine.codes.clone())
        };
        let marks = self.marked().len();

        let next =
            self.call(Sender::Firmware, [false, case.can_answer()], &Text::plain(NEXT)).await;
        assert!(!program.is_finished(), "the program panicked");
        Story {
            account,
            machine_failed,
            was_struck,
            first_paper,
            kept,
            paper,
            marks,
            codes,
            far_codes: self.far_codes.lock().unwrap().clone(),
            has_recanted: self.disk.lock().unwrap().has_recanted,
            next,
            next_paper: self.machine.state().paper.clone(),
            log: self.log.lock().unwrap().clone(),
        }
    }
}

pub(super) fn play(case: &Case) -> Story {
    let runtime =
        tokio::runtime::Builder::new_current_thread().enable_time().start_paused(true).build();
    runtime.unwrap().block_on(async {
        let settings = case.settings();
        let (disk, door, far_codes, adapter, log) = Default::default();
        let (machine, start) = (Machine::new(case, settings.clone()), Instant::now());
        Arc::new(World {
            case: case.clone(),
            settings,
            machine,
            disk,
            door,
            far_codes,
            adapter,
            log,
            start,
        })
        .play()
        .await
    })
}

impl fmt::Display for Story {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Account { acknowledged, has_finished, failure, heard, .. } in
            [&self.account, &self.next]
        {
            writeln!(
                f,
                "sender: finished {has_finished}, failure {failure:?}, acknowledged {acknowledged:?}, heard {heard:?}"
            )?;
        }
        writeln!(f, "paper: {:?}\nkept: {:?}", self.first_paper, self.kept)?;
        writeln!(
            f,
            "then: {:?}\nnext: {:?}",
            &self.paper[self.first_paper.len()..],
            self.next_paper
        )?;
        write!(f, "far: {:02X?}\n{}", self.far_codes, self.log.join("\n"))
    }
}
