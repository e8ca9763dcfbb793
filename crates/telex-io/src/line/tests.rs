//! A line with pins, in virtual time.

use std::{
    io,
    pin::Pin,
    sync::{Arc, Mutex},
    task::{Context, Poll},
    time::Duration,
};

use telex_link::ClearReason;
use tokio::{
    io::{AsyncRead, AsyncWrite, AsyncWriteExt, ReadBuf, duplex},
    time::{Instant, timeout},
};

use crate::{Address, Line, Port, Settings, Stream};

/// A port with pins, which a pseudo-terminal lacks. It logs what is done to it, and when.
struct Model {
    start: Instant,
    /// The spans, in milliseconds, in which CTS is up.
    cts: &'static [std::ops::Range<u128>],
    log: Arc<Mutex<Vec<(u128, String)>>>,
}

impl Model {
    fn note(&self, what: String) -> io::Result<()> {
        self.log.lock().unwrap().push((self.start.elapsed().as_millis(), what));
        Ok(())
    }
}

impl Port for Model {
    fn stream(&mut self) -> &mut dyn Stream {
        self
    }

    fn set_pins(&mut self, dtr: bool, rts: bool) -> io::Result<()> {
        self.note(format!("dtr {dtr} rts {rts}"))
    }

    fn cts(&mut self) -> Option<bool> {
        Some(self.cts.iter().any(|span| span.contains(&self.start.elapsed().as_millis())))
    }

    fn set_break(&mut self, on: bool) -> io::Result<()> {
        self.note(format!("break {on}"))
    }
}

impl AsyncRead for Model {
    fn poll_read(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
        _: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Poll::Pending
    }
}

impl AsyncWrite for Model {
    fn poll_write(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Poll::Ready(self.note(format!("{bytes:02X?}")).map(|()| bytes.len()))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        unreachable!("flushing a serial port blocks the thread")
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.poll_flush(cx)
    }
}

fn line(changes: &[(&str, &str)], model: Model) -> Line {
    let address = Address::Serial("model".into());
    let mut settings = Settings::for_line(&address);
    changes.iter().for_each(|(name, value)| settings.set(name, value).unwrap());
    Line::over(model, address, &settings)
}

#[tokio::test(start_paused = true)]
async fn a_call_runs_the_motor_and_ends_with_a_break() {
    let log = Arc::default();
    let changes = [("rts", "motor"), ("dtr", "call-low"), ("spin-up", "2s"), ("clear-break", "1s")];
    let mut line = line(&changes, Model { start: Instant::now(), cts: &[], log: Arc::clone(&log) });
    line.spin_up().await.unwrap();
    line.close().await.unwrap();
    let expected = [
        (0, "dtr false rts true"),
        (0, "[1F]"),
        (2000, "break true"),
        (3000, "break false"),
        (3000, "dtr true rts false"),
    ];
    assert_eq!(*log.lock().unwrap(), expected.map(|(at, what)| (at, what.to_owned())));
}

#[tokio::test(start_paused = true)]
async fn steady_cts_calls_and_clears_and_a_pulse_does_neither() {
    let start = Instant::now();
    let mut line = line(
        &[("cts", "call")],
        Model { start, cts: &[1000..1400, 2000..4000, 4100..6000], log: Arc::default() },
    );
    assert!(timeout(Duration::from_secs(9), line.ring()).await.unwrap());
    assert_eq!(start.elapsed().as_millis() / 100, 25);
    while line.ended().is_none() {
        line.wait(None).await;
    }
    assert_eq!((start.elapsed().as_millis() / 100, line.ended()), (65, Some(ClearReason::Remote)));
}

#[tokio::test(start_paused = true)]
async fn a_null_alone_starts_no_call_and_a_tapes_leader_does() {
    let (address, (ours, mut theirs)) = (Address::Serial("model".into()), duplex(64));
    let mut line = Line::over(ours, address.clone(), &Settings::for_line(&address));
    for _ in 0..3 {
        theirs.write_all(&[0]).await.unwrap();
        assert!(timeout(Duration::from_secs(7), line.ring()).await.is_err());
    }
    theirs.write_all(&[0]).await.unwrap();
    assert!(timeout(Duration::from_millis(150), line.ring()).await.is_err());
    theirs.write_all(&[0]).await.unwrap();
    assert!(line.ring().await);
    assert_eq!([line.pop(), line.pop(), line.pop()], [Some(0), Some(0), None]);
}
