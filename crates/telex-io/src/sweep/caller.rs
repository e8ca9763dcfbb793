//! Those who call. All but our own station are written from the protocol's description alone.

use std::{sync::atomic::Ordering::Relaxed, time::Duration};

use telex_link::{Command, Event, Machine, Message, Outcome, Role};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    time::{Instant, sleep, timeout, timeout_at},
};

use super::{
    case::{Case, Network, Program, Sender},
    process::{Connection, network_settings},
    text::{Basket, Text, WRU, ink},
};
use crate::{Address, Call, Line, lines::itelex};

const CODE: Duration = Duration::from_millis(150);
const DATA: u8 = 2;
const END: u8 = 3;
const REJECT: u8 = 4;
const ACKNOWLEDGE: u8 = 6;
/// No wait for the relay may be longer than this.
const PATIENCE: Duration = Duration::from_secs(240);

/// What a sender knows at the end of its call.
#[derive(Debug, Clone, Default)]
pub(super) struct Account {
    /// What it has had acknowledged, as that should print.
    pub(super) acknowledged: String,
    /// It sent all its text, and then asked WRU or cleared.
    pub(super) has_finished: bool,
    /// How it learnt that the call had failed.
    pub(super) failure: Option<String>,
    /// What it was sent, and each code with its time.
    pub(super) heard: String,
    pub(super) codes: Vec<(Instant, u8)>,
    /// When it last asked WRU.
    pub(super) asked_at: Option<Instant>,
    /// It was told that the paper itself had passed the check.
    pub(super) trusts_the_paper: bool,
    /// It died, and the relay had not hung up 50 s later.
    pub(super) is_stranded: bool,
    /// How many bytes it got rid of.
    pub(super) bytes: usize,
}

/// One end of a call, in packets, in ASCII or in bare codes.
pub(super) struct Wire {
    connection: Connection,
    sender: Sender,
    unread: Vec<u8>,
    basket: Basket,
    pub(super) sent: usize,
    /// How many of those the other end says that it has printed.
    printed: Option<usize>,
    /// How many codes have come, and how many of them to acknowledge, if not all.
    pub(super) received: usize,
    pub(super) shown: Option<usize>,
    pub(super) acknowledge_at: Option<Instant>,
    pub(super) is_over: bool,
    pub(super) account: Account,
}

const fn mirrored(code: u8) -> u8 {
    code.reverse_bits() >> 3
}

impl Wire {
    pub(super) fn new(connection: Connection, sender: Sender) -> Self {
        let (unread, basket, account) = Default::default();
        Self {
            connection,
            sender,
            unread,
            basket,
            sent: 0,
            printed: None,
            received: 0,
            shown: None,
            acknowledge_at: None,
            is_over: false,
            account,
        }
    }

    const fn has_packets(&self) -> bool {
        !matches!(self.sender, Sender::Ascii | Sender::Raw)
    }

    pub(super) async fn write(&mut self, bytes: &[u8]) {
        _ = self.connection.stream.write_all(bytes).await;
    }

    pub(super) async fn send(&mut self, codes: &[u8]) {
        self.sent += codes.len();
        let bytes: Vec<u8> = match self.sender {
            Sender::Raw => codes.into(),
            Sender::Ascii => {
                let ascii = |c| if c == '\x05' { b'@' } else { c as u8 };
                codes.iter().filter_map(|&code| self.basket.read(code).map(ascii)).collect()
            }
            _ => [DATA, codes.len() as u8]
                .into_iter()
                .chain(codes.iter().map(|&code| mirrored(code)))
                .collect(),
        };
        self.write(&bytes).await;
    }

    fn fail(&mut self, how: &str) {
        self.account.failure.get_or_insert(how.into());
    }

    fn hear(&mut self, byte: u8) {
        self.received += 1;
        self.account.heard.extend(if self.sender == Sender::Ascii {
            Some(byte.into())
        } else {
            self.basket.read(byte)
        });
        self.account.codes.push((Instant::now(), byte));
        if ["\nDER\r", "\nNA\r", "\nOCC\r", "\nABS\r"]
            .iter()
            .any(|signal| self.account.heard.ends_with(signal))
        {
            self.fail("a service signal");
        }
    }

    fn decode(&mut self) {
        if !self.has_packets() {
            return std::mem::take(&mut self.unread).into_iter().for_each(|byte| self.hear(byte));
        }
        while let [kind, length, ref rest @ ..] = self.unread[..]
            && rest.len() >= length.into()
        {
            let payload: Vec<u8> = self.unread.drain(..2 + usize::from(length)).skip(2).collect();
            match kind {
                DATA => payload.into_iter().for_each(|code| self.hear(mirrored(code))),
                ACKNOWLEDGE => {
                    let backlog = (self.sent as u8).wrapping_sub(payload[0]);
                    self.printed = Some(self.sent.saturating_sub(backlog.into()));
                }
                REJECT => self.fail("a reject"),
                _ => {}
            }
            self.is_over |= matches!(kind, END | REJECT);
        }
    }

    /// Listens and acknowledges until `is_done`, the end of the call, or `deadline`.
    pub(super) async fn until(
        &mut self,
        deadline: Instant,
        is_done: impl Fn(&Self) -> bool,
    ) -> bool {
        while !is_done(self) && !self.is_over && Instant::now() < deadline {
            if self.acknowledge_at.is_some_and(|at| at <= Instant::now()) {
                let every = if self.sender == Sender::PiTelex { 1000 } else { 3500 };
                self.acknowledge_at = Some(Instant::now() + Duration::from_millis(every));
                self.write(&[ACKNOWLEDGE, 1, self.shown.unwrap_or(self.received) as u8]).await;
            }
            let wake_at = self.acknowledge_at.map_or(deadline, |at| at.min(deadline));
            match timeout_at(wake_at, self.connection.stream.read_buf(&mut self.unread)).await {
                Ok(Ok(1..)) => self.decode(),
                Ok(_) => {
                    self.is_over = true;
                    if !self.connection.was_closed.load(Relaxed) {
                        self.fail("a reset");
                    }
                }
                Err(_) => {}
            }
        }
        is_done(self)
    }

    async fn patiently(&mut self, is_done: impl Fn(&Self) -> bool) -> bool {
        self.until(Instant::now() + PATIENCE, is_done).await
    }

    pub(super) async fn pause(&mut self, time: Duration) {
        self.until(Instant::now() + time, |_| false).await;
    }

    /// Waits until no more than so many codes are unprinted, if it is a sender that does.
    async fn catch_up(&mut self, most: usize) {
        if matches!(self.sender, Sender::Firmware | Sender::Dead(_)) {
            self.patiently(|wire| wire.printed.is_some_and(|printed| printed + most >= wire.sent))
                .await;
        }
    }

    async fn stream(&mut self, codes: &[u8]) {
        let burst = match self.sender {
            Sender::Firmware | Sender::Dead(_) => 4,
            _ => 42,
        };
        for codes in codes.chunks(burst) {
            self.catch_up(12).await;
            if self.is_over {
                return;
            }
            self.send(codes).await;
            if !matches!(self.sender, Sender::Ascii | Sender::Raw) {
                self.pause(CODE * codes.len().min(burst - 3).max(4) as u32).await;
            }
        }
    }

    /// Asks WRU, and returns whether one of `identities` answered.
    async fn ask(&mut self, identities: &[&str]) -> bool {
        self.catch_up(0).await;
        let from = self.account.heard.len();
        self.account.asked_at = Some(Instant::now());
        self.send(&WRU).await;
        let is_answered = |wire: &Self| {
            identities.iter().any(|name| wire.account.heard[from..].contains(&format!("\n{name}")))
        };
        if self.until(Instant::now() + PATIENCE / 4, is_answered).await {
            self.pause(CODE * 16).await;
            return true;
        }
        self.fail("no answerback");
        false
    }

    /// Clears, and stays for whatever the relay has yet to say.
    async fn clear(&mut self) {
        self.acknowledge_at = None;
        match self.has_packets() {
            true => self.write(&[END, 0]).await,
            false => _ = self.connection.stream.shutdown().await,
        }
        self.patiently(|_| false).await;
    }

    async fn deliver(&mut self, codes: &[u8], asks: [bool; 2], identities: &[&str]) -> usize {
        if asks[0] && !self.ask(identities).await {
            return self.sent;
        }
        let start = self.sent;
        if let Sender::Dead(most) = self.sender {
            self.stream(&codes[..most.min(codes.len())]).await;
            self.acknowledge_at = None;
            self.pause(Duration::from_secs(50)).await;
            self.account.is_stranded = !self.is_over;
            return start;
        }
        self.stream(codes).await;
        self.catch_up(0).await;
        if self.is_over {
            self.fail("the relay cleared first");
        } else if !asks[1] || self.ask(identities).await {
            self.account.has_finished = true;
        }
        start
    }

    async fn flood(&mut self) {
        let codes = Basket::default().spell("RYRYRYRY\r\n<<");
        let packet: Vec<u8> = [DATA, codes.len() as u8]
            .into_iter()
            .chain(codes.iter().map(|&code| mirrored(code)))
            .collect();
        let bytes = if self.has_packets() { packet } else { codes }.repeat(70);
        while let Ok(Ok(())) = timeout(PATIENCE, self.connection.stream.write_all(&bytes)).await
            && !self.connection.was_closed.load(Relaxed)
            && self.account.bytes < 1 << 20
        {
            self.account.bytes += bytes.len();
        }
    }
}

/// Places one call, as `sender`.
pub(super) async fn call(
    case: &Case,
    connection: Connection,
    sender: Sender,
    asks: [bool; 2],
    text: &Text,
) -> Account {
    if let Sender::Ours { verifies } = sender {
        let claim = ours(case, connection, verifies, text).await;
        let (trusts_the_paper, failure) = (claim == Ok(true), claim.err());
        return Account {
            has_finished: failure.is_none(),
            failure,
            trusts_the_paper,
            ..Account::default()
        };
    }
    let mut wire =
        Wire::new(connection, if case.network == Network::Tcp { Sender::Raw } else { sender });
    if wire.has_packets() {
        wire.write(&[7, 1, 1, 1, 1, 0]).await;
        wire.patiently(|wire| wire.printed.is_some() || wire.received > 0).await;
        wire.acknowledge_at = (sender != Sender::Unacknowledging).then(Instant::now);
        wire.pause(CODE).await;
    }
    let codes = Basket::default().spell(&text.sent);
    match sender {
        Sender::Flood => wire.flood().await,
        Sender::Silent => _ = wire.patiently(|_| false).await,
        _ => {
            let start = wire.deliver(&codes, asks, &[super::machine::IDENTITY, "TELEX"]).await;
            let was_answered = wire.account.has_finished && asks[1];
            wire.clear().await;
            // A sender who has had its answerback looks no further.
            wire.account.failure.take_if(|_| was_answered);
            let (mut basket, count) =
                (Basket::default(), wire.printed.unwrap_or(0).saturating_sub(start));
            wire.account.acknowledged = ink(&codes
                .iter()
                .take(count)
                .filter_map(|&code| basket.read(code))
                .collect::<String>());
        }
    }
    sleep(CODE).await;
    wire.account
}

/// Returns whether the message was verified from end to end, or else why it failed.
async fn ours(
    case: &Case,
    connection: Connection,
    verifies: bool,
    text: &Text,
) -> Result<bool, String> {
    let (mut settings, peer) = (network_settings(case), Address::ItelexNumber(0));
    if case.program == Program::Bridge {
        // The machine is a plain one, so a sender must lay its text out, and romanize it.
        (settings.station.machine, settings.station.columns, settings.station.fill) =
            (Machine::Ita2, Some(69), 3);
        // Plain TCP cannot make it wait, so it must be no faster than the machine.
        if case.network == Network::Tcp {
            settings.set("baud", "30").unwrap();
        }
    }
    let line = match case.network {
        Network::Tcp => Line::over(connection.stream, peer, &settings),
        Network::Itelex => itelex::call(connection.stream, peer, false, settings.into())
            .await
            .map_err(|error| error.to_string())?,
    };
    let (mut call, message) = (Call::new(line, Role::Caller), Message::new(&text.sent).unwrap());
    call.command(Command::Send(if verifies { message.verified(0) } else { message })).unwrap();
    let (mut outcome, mut is_relayed) = (None, false);
    while let Some(event) = call.next_event().await {
        is_relayed |= event == Event::Relayed;
        if let Event::Outcome(result) = event {
            outcome = Some(result);
        }
    }
    _ = call.close().await;
    match outcome.unwrap() {
        Outcome::Confirmed => Ok(false),
        Outcome::Verified => Ok(!is_relayed),
        failure => Err(failure.to_string()),
    }
}
