//! Loads one `telex listen` with 50-baud calls on loopback, and measures it. Linux only.
//!
//! The callers share no code with the product. Each asks for ISSCII-83, leaves DDDD unconfirmed to
//! time the listener's 2 s, takes its repeated request, and then delivers a message of its own.
//! Their own delays count against the listener.

use std::{
    collections::HashSet,
    fs::{self, File},
    process::Command,
    time::Duration,
};

use anyhow::{Context, Result, ensure};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
    task::JoinSet,
    time::{Instant, sleep, sleep_until, timeout},
};

const CODE_TIME: Duration = Duration::from_millis(150);
const WRU: &[u8] = b"\x1B\x09";
const HHHH: &[u8] = b"\x1F\x14\x14\x14\x14";
const DDDD: &[u8] = b"\x1F\x09\x09\x09\x09";
const ANSWERBACK: &[u8; 20] =
    b"\x1F\x08\x02\x10\x01\x12\x01\x1D\x1F\x1F\x1F\x1F\x1F\x1F\x1F\x1F\x1F\x1F\x1F\x1F";
/// The calls, all connected at once, start talking over this time. Each lasts about 16 s.
const SPREAD: Duration = Duration::from_secs(10);

fn framed(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().flat_map(|byte| [byte >> 4, 0x10 | byte & 0x0F]).collect()
}

struct Caller(TcpStream);

impl Caller {
    async fn connect(address: &str) -> Result<Self> {
        let stream = TcpStream::connect(address).await?;
        stream.set_nodelay(true)?;
        Ok(Self(stream))
    }

    async fn send(&mut self, codes: &[u8]) -> Result<()> {
        let start = Instant::now();
        for (number, &code) in (1..).zip(codes) {
            sleep_until(start + CODE_TIME * number).await;
            self.0.write_u8(code).await?;
        }
        Ok(())
    }

    /// Returns when the first code arrived.
    async fn expect(&mut self, wanted: &[u8]) -> Result<Instant> {
        let mut codes = vec![self.0.read_u8().await?; wanted.len()];
        let arrived_at = Instant::now();
        sleep(CODE_TIME * (wanted.len() as u32 - 1)).await;
        self.0.read_exact(&mut codes[1..]).await?;
        ensure!(codes == wanted, "expected {wanted:02X?} and got {codes:02X?}");
        Ok(arrived_at)
    }

    /// Delivers a message, and returns how late the listener's timer was.
    async fn call(&mut self, number: u32) -> Result<Duration> {
        self.send(HHHH).await?;
        let due = self.expect(DDDD).await? + CODE_TIME * 5 + Duration::from_secs(2);
        let repeated_at = self.expect(HHHH).await?;
        self.send(DDDD).await?;
        self.expect(&framed(b"OK")).await?;
        self.send(&framed(
            &[b"\xB8", format!(" {number:05}\r\n").as_bytes(), b"\xA5\xA5"].concat(),
        ))
        .await?;
        self.expect(WRU).await?;
        self.send(&[ANSWERBACK, WRU].concat()).await?;
        self.expect(ANSWERBACK).await?;
        Ok(repeated_at - due)
    }

    /// Sends noise, floods WRU, floods requests, or never speaks. It never reads.
    async fn annoy(mut self, kind: u32) -> Result<()> {
        let noise =
            (0..4096u32).map(|index| (index.wrapping_mul(0x9E37_79B9) >> 24) as u8).collect();
        let codes = &[noise, WRU.repeat(2048), HHHH.repeat(800), vec![]][kind as usize % 4];
        loop {
            self.0.write_all(codes).await?;
            sleep(Duration::from_millis(100)).await;
        }
    }
}

/// A process's peak memory in MB, and the processor time that it has used.
fn usage(process: u32) -> Result<(u64, Duration)> {
    let number_after = |file, label| {
        let text = fs::read_to_string(format!("/proc/{process}/{file}")).ok()?;
        text.split_once(label)?.1.split_whitespace().next()?.parse::<u64>().ok()
    };
    let (peak, nanos) = number_after("status", "VmHWM:")
        .zip(number_after("schedstat", ""))
        .context("cannot read /proc")?;
    Ok((peak.div_ceil(1000), Duration::from_nanos(nanos)))
}

async fn measure(calls: u32, nuisances: u32) -> Result<()> {
    let directory = tempfile::tempdir()?;
    let [paper, log] = ["paper", "log"].map(|name| directory.path().join(name));
    let mut listener = Command::new(env!("CARGO_BIN_EXE_telex"))
        .args(["listen", "tcp://127.0.0.1:0", "--max-calls", &(calls + nuisances).to_string()])
        .stdout(File::create(&paper)?)
        .stderr(File::create(&log)?)
        .spawn()?;
    sleep(Duration::from_secs(1)).await;
    let said = fs::read_to_string(log)?;
    let address = said.trim().rsplit('/').next().unwrap_or_default();
    let (_, started) = usage(listener.id())?;
    sleep(Duration::from_secs(3)).await;
    let waiting = usage(listener.id())?.1 - started;

    let (mut annoying, mut calling) = (JoinSet::new(), JoinSet::new());
    for kind in 0..nuisances {
        annoying.spawn(Caller::connect(address).await?.annoy(kind));
    }
    let start = Instant::now() + Duration::from_secs(2);
    for number in 0..calls {
        let mut caller = Caller::connect(address).await?;
        calling.spawn(async move {
            sleep_until(start + SPREAD * number / calls).await;
            timeout(Duration::from_secs(60), caller.call(number)).await?
        });
    }
    let results = calling.join_all().await;
    let (memory, used) = usage(listener.id())?;
    listener.kill().and_then(|()| listener.wait())?;

    let mut late = results.into_iter().collect::<Result<Vec<_>>>()?;
    late.sort();
    let paper = fs::read(paper)?;
    let lines: HashSet<_> = paper.split(|&byte| byte == b'\n').collect();
    let delivered =
        (0..calls).filter(|number| lines.contains(format!("क {number:05}").as_bytes())).count();
    let [median, worst] = [50, 99].map(|percent| late[(late.len() - 1) * percent / 100]);
    println!(
        "| {calls} | {nuisances} | {delivered} | {memory} MB | {median:.1?} | {worst:.1?} | {used:.1?} | {waiting:.1?} |"
    );
    ensure!(delivered == late.len(), "a confirmed message was not printed");
    Ok(())
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let files = getrlimit(Resource::Nofile);
    setrlimit(Resource::Nofile, Rlimit { current: files.maximum, ..files })?;
    println!(
        "| calls | nuisances | delivered | peak memory | timers late, median | 99th percentile | CPU | CPU in 3 s with no call |"
    );
    println!("{}|", "|---".repeat(8));
    for (calls, nuisances) in [(100, 0), (5000, 0), (100, 40)] {
        measure(calls, nuisances).await?;
    }
    Ok(())
}
