//! The one real-time driver of relays: it gives a [`Board`] what happens on two lines, and does
//! what that asks of them and of the spool.

use std::{
    future::{pending, poll_fn},
    io,
    pin::{Pin, pin},
    task::Poll,
};

use telex_link::{Event, Instant, Role, Station};
use telex_relay::{Action, Board, Drum, End, Equipment, Fate, Input, Peer, Side, Source};
use tokio::time::sleep_until;

use crate::{Ending, Error, Line, Rejection, SpoolEntry, Traffic, clock::Clock, spool::Kept};

enum Leg {
    Absent,
    Open(Box<Line>),
    /// Nothing more moves on it. It is to be closed, with the reason if its call failed.
    Over(Box<Line>, Option<Rejection>),
}

/// What the spool has of the present use of the machine.
pub(crate) enum Filing {
    None,
    Call(Box<SpoolEntry>),
    Reprint(Kept),
    Failed(io::Error),
}

/// What the board has yet to be told.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum News {
    None,
    Time,
    Backlogs,
}

pub(crate) struct Driver<B, T> {
    pub(crate) board: B,
    pub(crate) clock: Clock,
    pub(crate) filing: Filing,
    /// Who is shown each line's traffic, and from when that is timed.
    pub(crate) taps: [Option<(T, Instant)>; 2],
    /// How many characters have been recorded.
    pub(crate) characters: usize,
    legs: [Leg; 2],
    is_off_hook: bool,
    news: News,
}

/// Whether the owner has nothing to add to what the driver does about `action`.
const fn is_routine(action: &Action) -> bool {
    matches!(
        action,
        Action::Send(..) | Action::Record(_) | Action::Attend | Action::Keep | Action::Printed
    )
}

impl Line {
    /// The machine on this line, with its motor running.
    pub(crate) fn equipment(&self) -> Equipment {
        let settings = self.settings();
        let mut equipment =
            Equipment::new(self.config(), if settings.wru { Drum::Expected } else { Drum::None });
        equipment.keep_awake = Some(settings.serial.keep_awake).filter(|every| !every.is_zero());
        equipment
    }

    /// The party on this line, whom `station` is to face.
    pub(crate) fn party(&self, station: Station, role: Role) -> Peer {
        let source = match self.carries_text() {
            true => Source::Text,
            false if station.config().columns.is_some() => Source::Machine,
            false => Source::Program,
        };
        Peer::new(station, role, source, self.acknowledges())
    }
}

impl<B: Board, T: FnMut(Instant, Traffic<'_>)> Driver<B, T> {
    pub(crate) const fn new(board: B, clock: Clock) -> Self {
        let legs = [Leg::Absent, Leg::Absent];
        Self {
            board,
            clock,
            filing: Filing::None,
            taps: [None, None],
            characters: 0,
            legs,
            is_off_hook: false,
            news: News::Time,
        }
    }

    pub(crate) fn connect(&mut self, side: Side, line: Line) {
        (self.legs[side as usize], self.news) = (Leg::Open(line.into()), News::Backlogs);
    }

    pub(crate) fn line(&mut self, side: Side) -> Option<&mut Line> {
        if let Leg::Open(line) = &mut self.legs[side as usize] { Some(line) } else { None }
    }

    /// Gives up a line, with the reason to give as it is closed.
    pub(crate) fn take_line(&mut self, side: Side) -> Option<(Line, Option<Rejection>)> {
        match std::mem::replace(&mut self.legs[side as usize], Leg::Absent) {
            Leg::Absent => None,
            Leg::Open(line) => Some((*line, None)),
            Leg::Over(line, reason) => Some((*line, reason)),
        }
    }

    pub(crate) const fn is_over(&self, side: Side) -> bool {
        matches!(self.legs[side as usize], Leg::Over(..))
    }

    pub(crate) fn input(&mut self, input: Input) {
        self.board.input(input, self.clock.now());
        self.news = self.news.max(News::Time);
    }

    /// Runs the board until it has nothing more to do for now, or asks for something that is the
    /// owner's to do or to know. All that it has recorded is then in the spool.
    pub(crate) async fn turn(&mut self) -> Option<Action> {
        loop {
            let action = self.next_action().await;
            if let Filing::Call(entry) = &mut self.filing
                && let Err(error) = entry.flush().await
            {
                self.spool_failed(error);
                if action.is_none() {
                    continue;
                }
            }
            return action;
        }
    }

    async fn next_action(&mut self) -> Option<Action> {
        loop {
            if let Some(action) = self.board.poll_action() {
                match self.perform(&action).await {
                    Ok(()) if is_routine(&action) => {}
                    Ok(()) => return Some(action),
                    Err(error) => self.spool_failed(error),
                }
                continue;
            }
            match std::mem::replace(&mut self.news, News::None) {
                News::Backlogs => {
                    self.news = News::Time;
                    for side in Side::BOTH {
                        if let Some(backlog) = self.line(side).map(Line::backlog) {
                            self.input(Input::Backlog(side, backlog));
                        }
                    }
                }
                News::Time => self.board.advance(self.clock.now()),
                News::None => {
                    let input = self
                        .poll_input(Side::Machine)
                        .or_else(|| self.poll_input(Side::Network))?;
                    self.input(input);
                }
            }
        }
    }

    fn spool_failed(&mut self, error: io::Error) {
        self.filing = Filing::Failed(error);
        self.input(Input::SpoolFailed);
    }

    fn poll_input(&mut self, side: Side) -> Option<Input> {
        let Leg::Open(line) = &mut self.legs[side as usize] else { return None };
        if let Some(code) = line.pop() {
            self.show(side, Traffic::Received(code));
            return Some(Input::Code(side, code));
        }
        let has_lifted = side == Side::Machine
            && !std::mem::replace(&mut self.is_off_hook, line.is_calling())
            && line.is_calling();
        let input = match line.ending() {
            None => return has_lifted.then_some(Input::OffHook),
            // A wire is still there after its call.
            Some(Ending::Cleared) if line.peer().is_wire() => {
                line.take_ending();
                return Some(Input::Cleared(side));
            }
            Some(Ending::Cleared) => Input::Cleared(side),
            Some(_) => Input::Broken(side),
        };
        self.end(side, None);
        Some(input)
    }

    /// Only the first reason is kept.
    fn end(&mut self, side: Side, reason: Option<Rejection>) {
        if let Some((line, earlier)) = self.take_line(side) {
            self.legs[side as usize] = Leg::Over(line.into(), earlier.or(reason));
        }
    }

    /// Only the spool can fail.
    async fn perform(&mut self, action: &Action) -> io::Result<()> {
        if let Action::Record(event) = action {
            self.show(Side::Network, Traffic::Event(event));
            if let Event::Text(text, _) = event {
                self.characters += text.chars().count();
            }
        }
        match (action, &mut self.filing) {
            (&Action::Send(side, code), _) => {
                self.show(side, Traffic::Sent(code));
                self.line(side).into_iter().for_each(|line| line.push(code));
            }
            (&Action::HangUp(side, signal), _) => self.end(side, signal.map(Rejection::of)),
            (Action::Record(event), Filing::Call(entry)) => entry.record(event).await?,
            (Action::Attend, Filing::Call(entry)) => entry.attend().await?,
            (Action::Keep, Filing::Call(entry)) => entry.keep().await?,
            (Action::Printed, Filing::Call(entry)) => entry.mark_printed().await?,
            (Action::Printed, Filing::Reprint(kept)) => kept.mark_printed().await?,
            _ => {}
        }
        Ok(())
    }

    fn show(&mut self, side: Side, traffic: Traffic<'_>) {
        if let Some((tap, since)) = &mut self.taps[side as usize] {
            tap(Instant::ZERO + (self.clock.now() - *since), traffic);
        }
    }

    /// Moves bytes until there may be something to do, or until `deadline`. It is cancel-safe.
    pub(crate) async fn wait(&mut self, deadline: Option<Instant>) {
        self.news = News::Backlogs;
        let deadline =
            Instant::earliest([deadline, self.board.deadline()]).map(|at| self.clock.real(at));
        let (board, [network, machine]) = (&self.board, &mut self.legs);
        let held = Side::BOTH.map(|side| board.unprinted(side));
        let (mut network, mut machine) =
            (pin!(network.wait(held[0], deadline)), pin!(machine.wait(held[1], deadline)));
        // Each line has its turn, so that a flood on one cannot starve the other.
        poll_fn(|cx| match (network.as_mut().poll(cx), machine.as_mut().poll(cx)) {
            (Poll::Pending, Poll::Pending) => Poll::Pending,
            _ => Poll::Ready(()),
        })
        .await;
    }

    /// Runs a board that has one call to its end, and shows `owner` what is not the driver's.
    pub(crate) async fn finish(
        &mut self,
        mut stop: Pin<&mut impl Future<Output = ()>>,
        mut owner: impl FnMut(Instant, &Action),
    ) -> Result<(), Error> {
        let mut is_stopping = false;
        let (end, fate) = loop {
            match self.turn().await {
                Some(Action::Ended(end, fate)) => break (end, fate),
                Some(action) => owner(self.clock.now(), &action),
                None => tokio::select! {
                    biased;
                    () = &mut stop, if !is_stopping => {
                        is_stopping = true;
                        self.input(Input::Stop);
                    }
                    () = self.wait(None) => {}
                },
            }
        };
        let [Some(network), Some(machine)] = Side::BOTH.map(|side| self.take_line(side)) else {
            return Ok(());
        };
        let address = machine.0.peer().clone();
        let (network, machine) =
            tokio::join!(biased; network.0.part(network.1), machine.0.part(machine.1));
        match (end, fate) {
            (_, Fate::Failed) => {
                machine.err().into_iter().for_each(|cause| tracing::warn!("{cause}"));
                Err(Error::Undelivered(address))
            }
            (End::MachineOff, _) => machine.and(Err(Error::MachineOff(address))),
            _ => machine.and(network),
        }
    }
}

impl Leg {
    async fn wait(&mut self, held: usize, deadline: Option<tokio::time::Instant>) {
        match (self, deadline) {
            (Self::Open(line), _) => {
                line.hold(held);
                line.wait(deadline).await;
            }
            (_, Some(deadline)) => sleep_until(deadline).await,
            (_, None) => pending().await,
        }
    }
}
