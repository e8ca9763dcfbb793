//! Standard output, shared by calls whose lines must not mix.

use std::{
    io::{self, IsTerminal},
    sync::atomic::{AtomicBool, Ordering},
    thread,
    time::Duration,
};

use tokio::sync::{mpsc, oneshot};

use crate::{
    platform::{console, files},
    signals::Stop,
};

/// Calls wait when this many pieces of text are waiting for a slow reader.
const QUEUE: usize = 256;
/// Once told to stop, we wait this long for a reader.
const GRACE: Duration = Duration::from_secs(1);
/// Among several calls, a line longer than this many bytes is broken.
const LONGEST_LINE: usize = 16 << 10;

enum Job {
    /// Text from the call with this number.
    Print(u64, String),
    /// Says whether all text so far has been written.
    Sync(oneshot::Sender<io::Result<()>>),
}

pub(super) struct Printer {
    jobs: mpsc::Sender<Job>,
    /// Whether text is shown as it comes, or a line at a time.
    streams: bool,
    stop: Stop,
    /// The grace has run out once, and is not given again.
    is_abandoned: AtomicBool,
}

impl Printer {
    /// If writing fails, `stop` is fired.
    pub(super) fn start(one_at_a_time: bool, stop: Stop) -> io::Result<Self> {
        let (jobs, mut queue) = mpsc::channel(QUEUE);
        let stdout = files::stdout()?;
        let is_terminal = stdout.is_terminal();
        let streams = one_at_a_time || is_terminal;
        let printer = Self { jobs, streams, stop: stop.clone(), is_abandoned: false.into() };
        thread::spawn(move || {
            // The call whose line is unfinished, and the first error.
            let (mut speaker, mut failure) = (None, None);
            while let Some(job) = queue.blocking_recv() {
                match job {
                    Job::Print(call, text) => {
                        // On a screen an overstrike would hide the text under it.
                        let text = if is_terminal { text.replace('\r', "\n") } else { text };
                        let new_line =
                            if speaker.is_some_and(|speaker| speaker != call) { "\n" } else { "" };
                        speaker = (!text.ends_with('\n')).then_some(call);
                        if let Err(error) =
                            console::write(&stdout, [new_line, &text].concat().as_bytes())
                        {
                            failure.get_or_insert(error.kind());
                            stop.fire();
                        }
                    }
                    Job::Sync(reply) => {
                        _ = reply.send(failure.map_or(Ok(()), |kind| Err(kind.into())))
                    }
                }
            }
        });
        Ok(printer)
    }

    pub(super) const fn page(&self, call: u64) -> Page<'_> {
        Page { printer: self, call, held: String::new(), mid_line: false }
    }

    async fn patiently<T>(&self, work: impl Future<Output = T>) -> io::Result<T> {
        if !self.is_abandoned.load(Ordering::Relaxed)
            && let Some(result) = self.stop.within(GRACE, work).await
        {
            return Ok(result);
        }
        self.is_abandoned.store(true, Ordering::Relaxed);
        Err(io::Error::other("nothing is reading stdout"))
    }

    async fn submit(&self, job: Job) -> io::Result<()> {
        self.patiently(self.jobs.send(job)).await?.map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    pub(super) async fn sync(&self) -> io::Result<()> {
        let (reply, written) = oneshot::channel();
        self.submit(Job::Sync(reply)).await?;
        self.patiently(written).await?.map_err(io::Error::other)?
    }
}

/// One call's share of the output.
pub(super) struct Page<'a> {
    printer: &'a Printer,
    call: u64,
    held: String,
    mid_line: bool,
}

impl Page<'_> {
    pub(super) async fn print(&mut self, text: &str) -> io::Result<()> {
        self.held += text;
        self.mid_line = !text.ends_with('\n');
        let length = match text.rfind('\n') {
            _ if self.printer.streams => self.held.len(),
            Some(index) => self.held.len() - text.len() + index + 1,
            None if self.held.len() > LONGEST_LINE => {
                (self.held, self.mid_line) = (std::mem::take(&mut self.held) + "\n", false);
                self.held.len()
            }
            None => return Ok(()),
        };
        self.printer.submit(Job::Print(self.call, self.held.drain(..length).collect())).await
    }

    pub(super) async fn end_line(&mut self) -> io::Result<()> {
        if self.mid_line { self.print("\n").await } else { Ok(()) }
    }

    /// Returns once all the call's text has been written.
    pub(super) async fn sync(&mut self) -> io::Result<()> {
        if !self.held.is_empty() {
            self.end_line().await?;
        }
        self.printer.sync().await
    }
}
