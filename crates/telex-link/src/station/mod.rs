//! One end of one call.

mod incoming;
mod outgoing;

use std::{collections::VecDeque, sync::Arc, time::Duration};

use telex_text::{Script, named_enum};

use self::outgoing::Job;
use crate::{
    ClearReason, Config, Event, Failure, Indicator, Instant, Mode, Role, Sequence, Wire,
    answerback::{Inquiry, Purpose},
    composer::Composer,
    event::Events,
    handshake::{Action, Handshake, Input, State},
    message::Delivery,
    paper::Paper,
    receiver::Receiver,
    sender::Sender,
};

named_enum! {
    /// What a station is waiting for.
    pub enum Timer: "timer" {
        /// DDDD or IIII (H-2.4, H-4.4).
        Identification = "identification",
        /// OK or a mnemonic (H-2.6, H-4.6).
        Confirmation = "confirmation",
        /// The end of the time in which a responder might ask again.
        Settle = "settle",
        /// The WRU that answers our change-back.
        Wru = "wru",
        /// The start of an answerback, or the silence that ends it.
        Answerback = "answerback",
    }
}

/// One end of one call.
///
/// After any call that takes the time, collect the [events](Self::poll_event) and the
/// [codes](Self::poll_transmit), and arrange to call [`handle_timeout`](Self::handle_timeout) at
/// [`poll_timeout`](Self::poll_timeout). Time must not run backwards.
#[derive(Debug)]
pub struct Station {
    config: Arc<Config>,
    handshake: Handshake,
    /// Room for what the handshake asks for, kept from one step to the next.
    actions: Vec<Action>,
    /// The state as last reported.
    shown: State,
    /// The default script of the line.
    script: Script,
    events: Events,
    cleared: bool,
    /// When a code was last sent or received.
    active_at: Instant,
    /// When the first timer of any kind runs out. Every change ends with [`Self::reschedule`].
    deadline: Option<Instant>,

    receiver: Receiver,
    paper: Paper,
    /// How much silence releases what the receiver holds, and when it will have.
    quiet_time: Duration,
    quiet_at: Option<Instant>,
    /// The last request, if it came in ITA2, where a damaged text can spell one.
    maybe_text: Option<Sequence>,

    jobs: VecDeque<Job>,
    /// The bytes of text in `jobs` that have yet to be composed.
    queued_text: usize,
    composer: Composer,
    sender: Sender,
    wire: Wire,
    /// When our last handshake sequence and our last WRU end, until their timers have started.
    sequence_end: Option<Instant>,
    wru_end: Option<Instant>,

    inquiry: Option<Inquiry>,
    delivery: Option<Delivery>,
}

impl Station {
    /// A station whose call has just been connected.
    pub fn new(config: impl Into<Arc<Config>>, role: Role, now: Instant) -> Self {
        let config = config.into();
        let mut handshake = Handshake::new(&config, role);
        if !Script::ISCII.contains(&config.script) {
            handshake.script = Script::default();
        }
        Self {
            handshake,
            actions: Vec::new(),
            shown: State::Ita2,
            script: Script::default(),
            events: Events::default(),
            cleared: false,
            active_at: now,
            deadline: config.idle.map(|idle| now + idle),
            receiver: Receiver::new(&config),
            paper: Paper::default(),
            quiet_time: config.code_time() * 4 + Duration::from_millis(400),
            quiet_at: None,
            maybe_text: None,
            jobs: VecDeque::new(),
            queued_text: 0,
            composer: Composer::new(&config),
            sender: Sender::new(config.framing, config.figures, config.fill),
            wire: Wire::new(&config),
            sequence_end: None,
            wru_end: None,
            inquiry: None,
            delivery: None,
            config,
        }
    }

    /// The station's settings.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// The mode that the station is in.
    pub const fn mode(&self) -> Mode {
        self.shown.mode()
    }

    /// The state of its lamp.
    pub const fn indicator(&self) -> Indicator {
        self.shown.indicator()
    }

    /// The script that each line starts in. It is Devanagari unless a mnemonic has set another.
    pub const fn script(&self) -> Script {
        self.script
    }

    /// Whether the call is over.
    pub const fn is_cleared(&self) -> bool {
        self.cleared
    }

    /// How many bytes of text have yet to go out.
    pub const fn queued_text(&self) -> usize {
        self.queued_text
    }

    /// The protocol timer that runs out first, and when.
    pub fn timer(&self) -> Option<(Timer, Instant)> {
        let answerback =
            self.inquiry.as_ref().and_then(Inquiry::deadline).map(|at| (Timer::Answerback, at));
        let timers = self.handshake.state().timer().into_iter().chain(answerback);
        timers.min_by_key(|&(_, deadline)| deadline).filter(|_| !self.cleared)
    }

    /// The next thing that happened.
    pub fn poll_event(&mut self) -> Option<Event> {
        self.events.pop()
    }

    /// Whether [`poll_event`](Self::poll_event) has something.
    pub fn has_event(&self) -> bool {
        !self.events.is_empty()
    }

    /// When the station next needs the time, to run a timer or to send a code.
    pub fn poll_timeout(&self) -> Option<Instant> {
        debug_assert!(self.cleared || self.deadline == self.next_deadline());
        Instant::earliest([self.deadline, self.next_transmission()]).filter(|_| !self.cleared)
    }

    /// Runs every timer that is due at or before `now`.
    pub fn handle_timeout(&mut self, now: Instant) {
        self.expire(now, |deadline| deadline <= now);
    }

    /// Says how many codes the line has taken and not yet delivered. Until there are none, the
    /// timers that run from the end of a sequence do not start. See [`Config::window`].
    pub fn set_backlog(&mut self, codes: usize, now: Instant) {
        self.wire.set_backlog(codes, now);
        self.start_timers();
        self.reschedule();
    }

    /// Ends the call, prints what is held, and reports the outcome of a message in progress.
    pub fn hang_up(&mut self, reason: ClearReason) {
        self.end(Err(Failure::Cleared(reason)), reason);
    }

    fn end(&mut self, ending: Result<(), Failure>, reason: ClearReason) {
        if std::mem::replace(&mut self.cleared, true) {
            return;
        }
        self.print_the_rest();
        self.show(State::Ita2);
        (self.jobs, self.queued_text) = Default::default();
        if let Some(delivery) = self.delivery.take() {
            self.events.push(Event::Outcome(delivery.outcome(ending)));
        }
        self.events.push(Event::Cleared(reason));
    }

    /// Applies `note` to the message in progress, and clears if that fails it.
    fn update_delivery(&mut self, note: impl FnOnce(&mut Delivery) -> Result<(), Failure>) {
        if let Some(Err(failure)) = self.delivery.as_mut().map(note) {
            self.end(Err(failure), ClearReason::Local);
        }
    }

    #[inline]
    fn idle_deadline(&self) -> Option<Instant> {
        let idle = self.config.idle?;
        (self.timer().is_none() && self.wire.drained_at().is_some()).then(|| self.active_at + idle)
    }

    fn next_deadline(&self) -> Option<Instant> {
        let handshake = self.handshake.state().timer().map(|(_, deadline)| deadline);
        let answerback = self.inquiry.as_ref().and_then(Inquiry::deadline);
        Instant::earliest([
            self.quiet_at,
            handshake,
            answerback,
            self.wire.echo_deadline(),
            self.idle_deadline(),
        ])
    }

    fn reschedule(&mut self) {
        self.deadline = self.next_deadline();
    }

    /// Runs the timers whose deadlines are `due`, in order.
    fn expire(&mut self, now: Instant, due: impl Fn(Instant) -> bool) {
        while !self.cleared
            && let Some(deadline) = self.deadline.filter(|&deadline| due(deadline))
        {
            self.run_timer(deadline, now);
            self.reschedule();
        }
    }

    fn run_timer(&mut self, deadline: Instant, now: Instant) {
        match self.timer().filter(|&(_, at)| at == deadline) {
            _ if self.quiet_at == Some(deadline) => self.line_fell_quiet(now),
            Some((Timer::Answerback, _)) => self.inquiry_timed_out(),
            Some(_) => self.handshake_timed_out(now),
            None if self.idle_deadline() == Some(deadline) => self.hang_up(ClearReason::Idle),
            None => {
                self.wire.expire(deadline);
                self.start_timers();
            }
        }
    }

    /// Starts the timers whose sequences have left the line.
    fn start_timers(&mut self) {
        let Some(emptied_at) = self.wire.emptied_at() else { return };
        let start = |end: Instant| end.max(emptied_at);
        if let (Some(end), Some(inquiry)) = (self.wru_end.take(), &mut self.inquiry) {
            inquiry.wru_sent(start(end));
        }
        if let Some(end) = self.sequence_end.take() {
            self.step(Input::Sent, start(end));
        }
    }

    /// Gives the handshake an input, and does what it says.
    fn step(&mut self, input: Input, now: Instant) {
        let mut actions = std::mem::take(&mut self.actions);
        self.handshake.step(input, now, &mut actions);
        let mut text = Vec::new();
        for action in actions.drain(..) {
            match action {
                Action::Become(state) => self.show(state),
                Action::Send(sequence) => self.send_sequence(sequence),
                Action::UseScript(script) => self.use_script(script),
                Action::NoIdentification => self.events.push(Event::NoIdentification),
                Action::NoConfirmation => text = self.confirmation_failed(),
                Action::GaveUp => self.events.push(Event::GaveUp),
                Action::StrayIdentification => {
                    self.events.push(Event::StrayIdentification);
                    self.disturb();
                }
                Action::AskWho => self.ask_who(Purpose::ChangeBack),
                Action::ClearDown => self.hang_up(ClearReason::NoWru),
            }
        }
        self.actions = actions;
        for code in text {
            self.print_false_request();
            self.take(code, now);
        }
    }

    fn send_sequence(&mut self, sequence: Sequence) {
        self.sequence_end = None;
        self.sender.sequence(sequence);
    }

    fn disturb(&mut self) {
        if let Some(delivery) = &mut self.delivery {
            delivery.disturb();
        }
    }

    /// Brings both directions, and the operator, into line with `state`.
    fn show(&mut self, state: State) {
        let before = std::mem::replace(&mut self.shown, state);
        let afresh = matches!(state, State::Confirming { .. });
        if state.mode() != before.mode() || afresh {
            self.change_outgoing_mode(state.mode(), afresh);
        }
        let peer = Receiver::peer_mode(state);
        if peer != self.receiver.mode() || afresh {
            self.receiver.release();
            self.print();
            self.script = Script::default();
            self.paper.change_mode(peer, self.script, &mut self.events);
        }
        self.receiver.follow(state);
        if state.mode() != before.mode() {
            self.events.push(Event::Mode(state.mode()));
        }
        if state.indicator() != before.indicator() {
            self.events.push(Event::Indicator(state.indicator()));
        }
    }

    fn use_script(&mut self, script: Script) {
        self.script = script;
        self.composer.change_mode(Mode::Iscii, script);
        self.paper.change_mode(Mode::Iscii, script, &mut self.events);
        self.events.push(Event::Script(script));
    }
}
