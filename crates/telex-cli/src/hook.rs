//! `--on-message COMMAND`: runs the owner's program on each message, beside the calls.

use std::{
    fmt, io,
    path::{Path, PathBuf},
    process::{ExitStatus, Stdio},
    str::FromStr,
    sync::Arc,
    time::Duration,
};

use tokio::{
    process::{Child, Command},
    sync::mpsc,
    task::{JoinHandle, JoinSet},
    time::timeout,
};

use crate::{
    platform::{files, process},
    signals::Stop,
    status,
};

const MOST_RUNNING: usize = 8;
const MOST_WAITING: usize = 10_000;
/// A run is reported when it has taken this long, and killed when it has taken that long.
const SLOW: Duration = Duration::from_secs(10);
const HUNG: Duration = Duration::from_secs(60);
/// Once we are told to stop, the runs that are left get this long.
const GRACE: Duration = Duration::from_secs(5);

/// A program and its first arguments. No shell ever sees them.
#[derive(Debug, Clone)]
pub(crate) struct Hook(Arc<[String]>);

impl FromStr for Hook {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match shlex::split(text) {
            None => Err("a quote is not closed"),
            Some(words) if words.is_empty() => Err("it names no program"),
            Some(words) => Ok(Self(words.into())),
        }
    }
}

/// A message whose hook is still to end. However that ends, short of success, the owner is told.
struct Job {
    message: PathBuf,
    failure: Option<String>,
}

impl Job {
    fn end(mut self, failure: Option<String>) {
        self.failure = failure;
    }

    fn warn(&self, trouble: impl fmt::Display) {
        status::warning(format_args!("--on-message, for {}: {trouble}", self.message.display()));
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.failure.iter().for_each(|failure| self.warn(failure));
    }
}

/// A program that is killed, with all that it has started, unless it has ended.
struct Run(Child);

impl Drop for Run {
    fn drop(&mut self) {
        process::kill_group(&mut self.0);
    }
}

impl Hook {
    /// Returns the runs, and the function that asks for one.
    pub(crate) fn start(self) -> (Hooks, impl Fn(&Path) + Send + Sync + use<>) {
        let (queue, jobs) = mpsc::channel(MOST_WAITING);
        let announce = move |message: &Path| {
            let failure = Some("telex stopped before it had finished".into());
            if let Err(refused) = queue.try_send(Job { message: message.into(), failure }) {
                refused
                    .into_inner()
                    .end(Some(format!("not run, since {MOST_WAITING} are waiting")));
            }
        };
        (Hooks(Some(tokio::spawn(self.serve(jobs)))), announce)
    }

    async fn serve(self, mut jobs: mpsc::Receiver<Job>) {
        let mut running = JoinSet::new();
        while let Some(job) = jobs.recv().await {
            if running.len() == MOST_RUNNING {
                running.join_next().await;
            }
            let hook = self.clone();
            running.spawn(async move {
                let program = &hook.0[0];
                let failure = match timeout(HUNG, hook.run(&job)).await {
                    Ok(Ok(status)) if status.success() => None,
                    Ok(Ok(status)) => Some(format!("{program} failed ({status})")),
                    Ok(Err(error)) => Some(format!("cannot run {program}: {error}")),
                    Err(_) => Some(format!("{program} was killed after {} s", HUNG.as_secs())),
                };
                job.end(failure);
            });
        }
        while running.join_next().await.is_some() {}
    }

    async fn run(&self, job: &Job) -> io::Result<ExitStatus> {
        let mut command = Command::new(&self.0[0]);
        // Our stdout is for received text alone.
        command.args(&self.0[1..]).arg(&job.message).stdin(Stdio::null()).stdout(files::stderr()?);
        let mut run = Run(process::spawn_in_own_group(&mut command)?);
        if let Ok(status) = timeout(SLOW, run.0.wait()).await {
            return status;
        }
        job.warn(format_args!("{} is still running after {} s", self.0[0], SLOW.as_secs()));
        run.0.wait().await
    }
}

/// The runs of a hook, if there is one.
#[derive(Default)]
pub(crate) struct Hooks(Option<JoinHandle<()>>);

impl Hooks {
    /// Waits for the runs that are left. The spool must have been dropped.
    pub(crate) async fn finish(self, stop: &Stop) {
        let Some(mut runs) = self.0 else { return };
        if stop.within(GRACE, &mut runs).await.is_none() {
            runs.abort();
            _ = runs.await;
            // The runs were aborted with it, and report as they are dropped.
            tokio::task::yield_now().await;
        }
    }
}
