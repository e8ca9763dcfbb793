//! One end of one call.

mod asking;
mod in_parts;
mod incoming;
mod outgoing;
mod relaying;
mod timers;
mod verifying;

use std::{collections::VecDeque, sync::Arc, time::Duration};

use telex_text::{Script, ita2::Register};

pub use self::timers::Timer;
use self::{
    outgoing::Job,
    relaying::Duty,
    timers::{Silence, Unstarted},
};
use crate::{
    ClearReason, Config, Event, Failure, Indicator, Instant, Mode, Role, Sequence, ServiceSignal,
    Wire,
    composer::Composer,
    delivery::{Delivery, Stage},
    echo::EchoWatch,
    event::Events,
    handshake::{Action, Handshake, Input, State},
    inquiry::{Inquiry, Purpose},
    paper::Paper,
    parts::Parts,
    queue::Unit,
    receiver::{Item, Receiver},
    sender::Sender,
    sequence::Recent,
    service::Notices,
    time::Nanos,
    verification::SignalReader,
};

/// One end of one call.
///
/// After any call that takes the time, collect the [events](Self::poll_event) and the
/// [codes](Self::poll_transmit), and arrange to call [`handle_timeout`](Self::handle_timeout) at
/// [`poll_timeout`](Self::poll_timeout). Time must not run backwards.
#[derive(Debug)]
pub struct Station {
    config: Arc<Config>,
    duty: Duty,
    handshake: Handshake,
    /// Room for what the handshake asks for, kept from one step to the next.
    actions: Vec<Action>,
    /// The state as last reported.
    shown: State,
    mode: Mode,
    /// The default script of the line.
    script: Script,
    events: Events,
    cleared: bool,
    /// When a code was last sent or received.
    active_at: Instant,
    /// When the first timer runs out. Every change ends with [`Self::reschedule`].
    alarm: Option<Instant>,
    /// When the reply to a sequence or a signal is overdue, as of then.
    reply_due: Option<Instant>,

    receiver: Receiver,
    signals: SignalReader,
    /// The codes from one that may be a damaged shift of a signal.
    doubtful: Vec<u8>,
    /// The text since a message's request, while it may be a damaged identification.
    garbled: Vec<Item>,
    /// The last ITA2 codes that were printed, as characters.
    printed: Recent,
    notices: Notices,
    /// The service signal that ended the call.
    rejection: Option<ServiceSignal>,
    paper: Paper,
    /// When something was last printed.
    text_at: Option<Instant>,
    silence: Silence,
    /// How much silence is a pause.
    pause_time: Nanos,
    /// How much of it, in both directions, clears the call or is to be broken.
    longest_silence: Option<Nanos>,

    jobs: VecDeque<Job>,
    /// The bytes of text in `jobs` that have yet to be composed.
    queued_text: usize,
    /// The bytes of the piece that is going out, and of the text that clearing left unsent.
    piece_length: usize,
    dropped_text: usize,
    composer: Composer,
    sender: Sender,
    wire: Wire,
    echo_watch: EchoWatch,
    unstarted: Unstarted,

    answer: Answer,
    inquiry: Option<Inquiry>,
    delivery: Option<Delivery>,
    parts: Parts,
}

/// Where our last answerback stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Answer {
    /// It has been asked for, and waits for the end of a handshake or a syllable.
    Owed,
    /// It has been queued in reply to WRU.
    Given,
    /// Nobody asked for it. The peer may have missed its start, so it answers no WRU.
    Unasked,
}

impl Station {
    /// A station whose call has just been connected.
    pub fn new(config: impl Into<Arc<Config>>, role: Role, now: Instant) -> Self {
        let config = config.into();
        let mut handshake = Handshake::new(&config, role);
        if !Script::ISCII.contains(&config.script) {
            handshake.script = Script::default();
        }
        let (mut paper, mut signals) = (Paper::default(), SignalReader::default());
        signals.expect();
        paper.overstrikes = config.overstrike;
        Self {
            duty: Duty::Own,
            handshake,
            actions: Vec::with_capacity(8),
            shown: State::Ita2,
            mode: Mode::Ita2,
            script: Script::default(),
            events: Events::with_room(),
            cleared: false,
            active_at: now,
            alarm: config.longest_silence().map(|silence| now + silence),
            reply_due: None,
            receiver: Receiver::new(&config),
            signals,
            doubtful: Vec::new(),
            garbled: Vec::new(),
            printed: Recent::NOTHING,
            notices: Notices::default(),
            rejection: None,
            paper,
            text_at: None,
            silence: Silence::Complete,
            pause_time: (config.code_time() * 4 + Duration::from_millis(400)).into(),
            longest_silence: config.longest_silence().map(Nanos::from),
            jobs: VecDeque::new(),
            queued_text: 0,
            piece_length: 0,
            dropped_text: 0,
            composer: Composer::new(&config),
            sender: Sender::new(&config),
            wire: Wire::new(&config),
            echo_watch: EchoWatch::new(),
            unstarted: Unstarted::default(),
            answer: Answer::Unasked,
            inquiry: None,
            delivery: None,
            parts: Parts::Neither,
            config,
        }
    }

    /// The station's settings.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// Answers WRU with `identity` from now on. Straight after [`Event::Wru`] in ITA2, that includes
    /// the answer which is about to go out.
    pub fn answer_as(&mut self, identity: &crate::Identity) {
        if self.config.answerback != *identity {
            self.sender.replace_answerback(identity);
            Arc::make_mut(&mut self.config).answerback = identity.clone();
        }
    }

    /// The mode that the station is in.
    pub const fn mode(&self) -> Mode {
        self.mode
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

    /// How many bytes at the end of the text have not gone out whole. Unlike
    /// [`queued_text`](Self::queued_text), it counts the word that is on its way, and outlasts the call.
    pub fn unsent_text(&self) -> usize {
        let is_mid_piece =
            !self.composer.is_empty() || self.sender.holds(|unit| unit == Unit::Text);
        match self.cleared {
            true => self.dropped_text,
            false => self.queued_text + if is_mid_piece { self.piece_length } else { 0 },
        }
    }

    /// Whether everything that it was told to send has left the line.
    pub fn is_drained(&self, now: Instant) -> bool {
        !self.has_output() && self.wire.drained_at().is_some_and(|at| at <= now)
    }

    /// The next thing that happened.
    #[inline]
    pub fn poll_event(&mut self) -> Option<Event> {
        self.events.pop()
    }

    /// Whether [`poll_event`](Self::poll_event) has something.
    #[inline]
    pub fn has_event(&self) -> bool {
        !self.events.is_empty()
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
        self.dropped_text = self.unsent_text();
        if std::mem::replace(&mut self.cleared, true) {
            return;
        }
        self.print_the_rest();
        self.show(State::Ita2, self.active_at);
        self.drop_jobs();
        let (ending, reason) = match self.rejection {
            Some(signal) => (Err(Failure::Service(signal)), ClearReason::Rejected),
            None => (ending, reason),
        };
        if let Some(delivery) = self.delivery.take() {
            self.events.push(Event::Outcome(delivery.outcome(ending)));
        }
        self.events.push(Event::Cleared(reason));
        self.reschedule();
    }

    /// Ends this try at the message, and the call with it unless there may be another.
    fn fail(&mut self, failure: Failure) {
        if let Parts::Sending(_) = self.parts {
            self.give_up_parts(failure);
        } else if !self.cleared
            && self.delivery.as_mut().is_some_and(|delivery| delivery.retry(&failure))
        {
            self.events.push(Event::Retrying(failure));
            self.drop_jobs();
            self.plan(true);
        } else {
            self.end(Err(failure), ClearReason::Local);
        }
        self.reschedule();
    }

    fn update_delivery(&mut self, note: impl FnOnce(&mut Delivery) -> Result<(), Failure>) {
        if let Some(Err(failure)) = self.delivery.as_mut().map(note) {
            self.fail(failure);
        }
    }

    fn stage(&self) -> Option<Stage> {
        self.delivery.as_ref().map(|delivery| delivery.stage)
    }

    /// Moves the message on to the stage `to`, if it is at `from`.
    fn advance(&mut self, from: Stage, to: Stage) {
        if let Some(delivery) = self.delivery.as_mut().filter(|delivery| delivery.stage == from) {
            delivery.stage = to;
        }
    }

    /// Gives the handshake an input, and does what it says.
    fn step(&mut self, input: Input, now: Instant) {
        self.handshake.step(input, now, &mut self.actions);
        if self.actions.is_empty() { self.answer_when_free() } else { self.act(now) }
    }

    #[inline(never)]
    fn act(&mut self, now: Instant) {
        let mut actions = std::mem::take(&mut self.actions);
        let mut text = Vec::new();
        for action in actions.drain(..) {
            match action {
                Action::Become(state) => self.show(state, now),
                Action::Send(sequence) => self.send_sequence(sequence),
                Action::UseScript(script) => self.use_script(script),
                Action::NoIdentification => {
                    self.events.push(Event::NoIdentification);
                    self.answer_now();
                }
                Action::NoConfirmation => text = self.confirmation_failed(),
                Action::GaveUp => self.events.push(Event::GaveUp),
                Action::StrayIdentification => {
                    self.events.push(Event::StrayIdentification);
                    self.disturb();
                }
                Action::AskWho => self.ask_who(Purpose::ChangeBack, now),
                Action::ClearDown => self.hang_up(ClearReason::NoWru),
            }
        }
        self.actions = actions;
        self.answer_when_free();
        for code in text {
            self.read(code, now);
            // A peer that was only typing is in no handshake.
            self.answer_now();
        }
    }

    fn send_sequence(&mut self, sequence: Sequence) {
        self.unstarted.sequence = None;
        let in_letters = self.receiver.case() == Register::Letters
            && !self.sender.has_spoken
            && self.inquiry.is_none();
        self.sender.sequence(sequence, in_letters);
        self.receiver.turn_round();
    }

    fn disturb(&mut self) {
        if let Some(delivery) = &mut self.delivery {
            delivery.disturb();
        }
    }

    /// Brings both directions, and the operator, into line with `state`.
    fn show(&mut self, state: State, now: Instant) {
        let before = std::mem::replace(&mut self.shown, state);
        self.mode = state.mode();
        let afresh = matches!(state, State::Confirming { .. });
        if state.mode() != before.mode() || afresh {
            self.change_outgoing_mode(state.mode(), afresh);
        }
        let peer = state.peer_mode();
        if peer != self.receiver.mode() || afresh {
            self.receiver.release();
            self.print(now);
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
        self.encode_for(Mode::Iscii, script);
        self.paper.change_mode(Mode::Iscii, script, &mut self.events);
        self.events.push(Event::Script(script));
    }
}
