//! The loop that takes a call from one moment to the next.

use std::time::Duration;

use telex_link::{ClearReason, Event, Instant, Station};

use super::{End, Simulation};
use crate::{
    Happening, Side,
    channel::{Signal, never},
};

impl Simulation {
    pub(super) fn run_events(&mut self, limit: Instant) {
        let limit = limit.min(never() - Duration::from_nanos(1));
        match self.log {
            _ if self.next_time() > limit => {}
            Some(_) => self.run_loop::<true>(limit),
            None => self.run_loop::<false>(limit),
        }
    }

    /// A sweep spends its time here, so it has a copy with no trace of the log.
    #[inline(never)]
    fn run_loop<const LOGGED: bool>(&mut self, limit: Instant) {
        while let Some(at) = Some(self.next_time()).filter(|&at| at <= limit)
            && !(LOGGED && self.is_log_full())
        {
            self.now = at;
            // Arrivals come first: a reply that ends exactly at its deadline counts.
            self.deliver::<LOGGED>(Side::A, at);
            self.deliver::<LOGGED>(Side::B, at);
            self.attend::<LOGGED>(Side::A, at, limit);
            self.attend::<LOGGED>(Side::B, at, limit);
        }
    }

    pub(super) fn settle(&mut self) {
        self.run_events(self.now);
    }

    #[inline]
    pub(super) fn note(&mut self, side: Side, what: impl FnOnce() -> Happening) {
        if let Some(log) = &mut self.log {
            log.push(self.now, side, what());
        }
    }

    #[inline(always)]
    fn deliver<const LOGGED: bool>(&mut self, from: Side, now: Instant) {
        while self.channels[from].next_arrival() <= now {
            let signal = self.channels[from].arrive_whole();
            let Some(signal) = signal.or_else(|| self.suffer(from)) else { continue };
            let end = &mut self.ends[from.other()];
            end.wakes_at = now;
            match (signal, &mut end.station) {
                (Signal::Code(code, text), Some(station)) => {
                    end.watch.receiving(station, text);
                    station.receive(code, now);
                    if !(LOGGED || station.has_event() || self.is_loop) {
                        end.wakes_at = station.poll_timeout().unwrap_or(never());
                    }
                }
                (Signal::HangUp, Some(station)) => station.hang_up(ClearReason::Remote),
                (_, None) => {}
            }
            if let (Signal::Code(code, _), true) = (signal, LOGGED) {
                self.note(from.other(), || Happening::Received(code));
            }
        }
    }

    /// What the faults leave of the next signal from `from`.
    #[cold]
    fn suffer(&mut self, from: Side) -> Option<Signal> {
        let arrival = self.channels[from].arrive(self.now)?;
        if let Some((started, fault)) = arrival.struck {
            self.note(from, || Happening::Struck(started, fault));
        }
        if arrival.is_damaged {
            self.ends[from].watch.damage();
        }
        arrival.signal
    }

    #[inline(always)]
    fn attend<const LOGGED: bool>(&mut self, side: Side, mut now: Instant, limit: Instant) {
        let End { station, wakes_at, echoes, .. } = &mut self.ends[side];
        let station = match station {
            _ if *wakes_at > now => return,
            Some(station) => station,
            None => return self.play_on(side),
        };
        while self.is_loop
            && let Some((_, code)) = echoes.pop_front_if(|&mut (at, _)| at <= now)
        {
            station.receive(code, now);
        }
        station.handle_timeout(now);
        let (wakes_at, timer) = loop {
            let Some(station) = self.collect_events(side) else { return };
            let code = station.poll_transmit(now);
            let Some(station) = self.collect_events(side) else { return };
            let next = (station.poll_timeout(), LOGGED.then(|| station.timer()));
            let Some(code) = code else { break next };
            if !LOGGED && self.hand_over(side, code, limit) {
                // This end goes straight on if it is sure to be the next to act.
                let Some(at) = next.0.filter(|&at| now < at && at < self.next_but(side).min(limit))
                else {
                    break next;
                };
                (self.now, now) = (at, at);
                self.ends[side].station.iter_mut().for_each(|station| station.handle_timeout(at));
                continue;
            }
            self.transmit(side, code, now);
            if self.ends[side].free_at > now || LOGGED && self.is_log_full() {
                break next;
            }
        };
        let end = &mut self.ends[side];
        end.wakes_at = wakes_at.unwrap_or(never());
        if self.is_loop
            && let Some(&(at, _)) = end.echoes.front()
        {
            end.wakes_at = end.wakes_at.min(at);
        }
        if let Some(timer) =
            timer.filter(|&timer| std::mem::replace(&mut end.timer, timer) != timer)
        {
            self.note(side, || Happening::Timer(timer));
        }
    }

    /// Gives the far station a code ahead of the clock, if nothing can happen to it before that
    /// would arrive. It saves queueing the code, but would put a log out of order.
    #[inline(always)]
    fn hand_over(&mut self, side: Side, code: u8, limit: Instant) -> bool {
        let [a, b] = &mut self.ends;
        let (end, far) = if side == Side::A { (a, b) } else { (b, a) };
        let arrives = self.now + end.flight_time;
        let (Some(station), Some(peer)) = (&end.station, &mut far.station) else { return false };
        let is_next = self.now < arrives && arrives < limit.min(far.wakes_at) && !self.is_loop;
        if !(is_next && self.channels[side].pass_whole()) {
            return false;
        }
        far.watch.receiving(peer, end.watch.sending(station));
        peer.receive(code, arrives);
        far.wakes_at = peer.poll_timeout().map_or(never(), |at| at.max(arrives));
        if peer.has_event() {
            self.report_all(side.other(), arrives);
        }
        true
    }

    /// Sends the codes that are due from an end with no station.
    #[cold]
    fn play_on(&mut self, side: Side) {
        while let End { playing, free_at, .. } = &mut self.ends[side]
            && let Some(code) = playing.pop_front_if(|_| *free_at <= self.now)
        {
            self.transmit(side, code, self.now);
        }
        let end = &mut self.ends[side];
        end.wakes_at = if end.playing.is_empty() { never() } else { end.free_at };
    }

    /// Reports the events of the station at `side`, and returns it.
    #[inline(always)]
    fn collect_events(&mut self, side: Side) -> Option<&mut Station> {
        if self.ends[side].station.as_ref()?.has_event() {
            self.report_all(side, self.now);
        }
        self.ends[side].station.as_mut()
    }

    #[inline(never)]
    fn report_all(&mut self, side: Side, at: Instant) {
        let now = std::mem::replace(&mut self.now, at);
        while let Some(event) = self.ends[side].station.as_mut().and_then(Station::poll_event) {
            self.report(side, event);
        }
        self.now = now;
    }

    #[inline]
    pub(crate) fn report(&mut self, side: Side, event: Event) {
        if let Event::Cleared(_) = event {
            self.channels[side].send(Signal::HangUp, self.now, self.now + self.latency);
        }
        let End { station, watch, .. } = &mut self.ends[side];
        watch.observe(&event, station.as_ref().map_or(0, Station::queued_text));
        // The codes in the log show that already.
        if self.log.is_some() && event != Event::Answered {
            self.note(side, || Happening::Event(event));
        }
    }

    /// Puts on the line a code that started at `start`.
    #[inline(always)]
    pub(crate) fn transmit(&mut self, side: Side, code: u8, start: Instant) {
        let end = &mut self.ends[side];
        end.free_at = start + end.code_time;
        if self.is_loop && end.station.is_some() {
            end.echoes.push_back((end.free_at, code));
        }
        let text = end.station.as_ref().and_then(|station| end.watch.sending(station));
        self.channels[side].send(Signal::Code(code, text), start, start + end.flight_time);
        if let Some(log) = &mut self.log {
            log.push(start, side, Happening::Sent(code));
        }
    }
}
