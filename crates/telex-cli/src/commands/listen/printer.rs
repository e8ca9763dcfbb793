//! Standard output, shared by calls whose lines must not mix.

use std::{
    io::{self, IsTerminal},
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    },
    thread,
    time::Duration,
};

use tokio::sync::{mpsc, oneshot};

use crate::{
    platform::{console, files},
    signals::Stop,
    status,
};

/// Calls wait when this many pieces of text are waiting for a slow reader.
const QUEUE: usize = 256;
/// Once told to stop, we wait this long for a reader.
const GRACE: Duration = Duration::from_secs(1);
/// Among several calls, a line longer than this many bytes is broken.
const LONGEST_LINE: usize = 16 << 10;

enum Job {
    Print(String),
    /// Says whether all text so far has been written.
    Sync(oneshot::Sender<io::Result<()>>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Layout {
    /// Calls come one at a time, and text is written as it comes.
    Stream,
    /// Text is written a line at a time.
    Lines,
    /// Text is shown as it comes until calls overlap, and then a line at a time, with labels.
    Screen,
}

pub(super) struct Printer {
    jobs: mpsc::Sender<Job>,
    layout: Layout,
    open_pages: AtomicU64,
    last_call: AtomicU64,
    stop: Stop,
    /// The grace has run out once, and is not given again.
    is_abandoned: AtomicBool,
}

impl Printer {
    /// If writing fails, `stop` is fired.
    pub(super) fn start(one_at_a_time: bool, stop: Stop) -> io::Result<Arc<Self>> {
        let (jobs, mut queue) = mpsc::channel(QUEUE);
        let stdout = files::stdout()?;
        let layout = match (stdout.is_terminal(), one_at_a_time) {
            (true, _) => Layout::Screen,
            (false, true) => Layout::Stream,
            (false, false) => Layout::Lines,
        };
        let (open_pages, last_call, is_abandoned) = Default::default();
        let printer =
            Self { jobs, layout, open_pages, last_call, stop: stop.clone(), is_abandoned };
        let write = move |text: &str| console::write(&stdout, text.as_bytes());
        thread::spawn(move || {
            let mut failure = None;
            while let Some(job) = queue.blocking_recv() {
                let written = match job {
                    Job::Print(text) if layout == Layout::Screen => {
                        status::share_screen(&text, &write)
                    }
                    Job::Print(text) => write(&text),
                    Job::Sync(reply) => {
                        _ = reply
                            .send(failure.map_or(Ok(()), |kind: io::ErrorKind| Err(kind.into())));
                        continue;
                    }
                };
                if let Err(error) = written {
                    failure.get_or_insert(error.kind());
                    stop.fire();
                }
            }
        });
        Ok(printer.into())
    }

    pub(super) fn page(self: &Arc<Self>, call: u64) -> Page {
        self.last_call.store(call, Relaxed);
        let has_company = self.open_pages.fetch_add(1, Relaxed) > 0;
        Page { printer: self.clone(), call, has_company, held: String::new(), mid_line: false }
    }

    async fn patiently<T>(&self, work: impl Future<Output = T>) -> io::Result<T> {
        if !self.is_abandoned.load(Relaxed)
            && let Some(result) = self.stop.within(GRACE, work).await
        {
            return Ok(result);
        }
        self.is_abandoned.store(true, Relaxed);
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
pub(super) struct Page {
    printer: Arc<Printer>,
    call: u64,
    /// Another call was open when this one began.
    has_company: bool,
    held: String,
    mid_line: bool,
}

impl Page {
    fn is_labelled(&self) -> bool {
        self.printer.layout == Layout::Screen
            && (self.has_company || self.printer.last_call.load(Relaxed) != self.call)
    }

    pub(super) async fn print(&mut self, text: &str) -> io::Result<()> {
        let start = self.held.len();
        match self.printer.layout {
            // An overstrike would hide the text under it.
            Layout::Screen => self.held += &text.replace('\r', "\n"),
            _ => self.held += text,
        }
        self.mid_line = !self.held.ends_with('\n');
        let streams = self.printer.layout != Layout::Lines && !self.is_labelled();
        let length = match self.held[start..].rfind('\n') {
            _ if streams => self.held.len(),
            Some(index) => start + index + 1,
            None if self.held.len() > LONGEST_LINE => {
                (self.held, self.mid_line) = (std::mem::take(&mut self.held) + "\n", false);
                self.held.len()
            }
            None => return Ok(()),
        };
        let mut text: String = self.held.drain(..length).collect();
        if self.is_labelled() {
            let label = |line| format!("[call {}] {line}\n", self.call);
            text = text.lines().filter(|line| !line.is_empty()).map(label).collect();
        }
        self.printer.submit(Job::Print(text)).await
    }

    /// Returns once all the call's text has been written.
    pub(super) async fn sync(&mut self) -> io::Result<()> {
        if !self.held.is_empty() {
            self.print("\n").await?;
        }
        self.printer.sync().await
    }

    /// As [`sync`](Self::sync), and ends the last line.
    pub(super) async fn finish(&mut self) -> io::Result<()> {
        self.printer.open_pages.fetch_sub(1, Relaxed);
        if self.mid_line {
            self.print("\n").await?;
        }
        self.printer.sync().await
    }
}
