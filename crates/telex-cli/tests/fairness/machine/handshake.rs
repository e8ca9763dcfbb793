//! The steps of H-2 and H-4. A clause such as .6 stands for both H-2.6 and H-4.6.

use super::{
    Act, End, Machine, Milestone, Mode, Rules, State,
    ita2::{self, FIGS, FIGURE, LTRS, WRU},
    nibbles::DAMAGED,
    rules::MS,
};

impl Machine {
    pub(super) fn ask(&mut self) {
        let rules = self.rules();
        self.wru_retries = rules.wru_retries;
        if rules.wru_retries > 0 {
            self.enter(State::Asking);
            self.send_wru();
        } else {
            self.send(&rules.wru);
        }
    }

    fn send_wru(&mut self) {
        let rules = self.rules();
        self.send(&rules.wru);
        self.timer = Some(self.line_free_at + rules.answerback_wait);
    }

    pub(super) fn begin(&mut self, mode: Mode) -> bool {
        let rules = self.rules_for(mode);
        if !rules.has_mode {
            return false;
        }
        (self.situation.mode, self.repeats_as_responder) = (mode, false);
        if rules.resets_count {
            self.situation.requests = 0;
        }
        if rules.asks_before_request {
            self.enter(State::Pausing);
            self.send_wru();
        } else {
            self.request();
        }
        true
    }

    /// Clause .1.
    fn request(&mut self) {
        self.situation.requests += 1;
        self.situation.began_mode = true;
        self.is_in_figures = false;
        self.enter(State::Requesting);
        let rules = self.rules();
        self.send_timed(&rules.request, rules.identification_wait, &rules);
    }

    fn send_timed(&mut self, sequence: &[u8], wait: u64, rules: &Rules) {
        let start = self.line_free_at.max(self.now);
        self.send(&[&rules.lead, sequence].concat());
        self.timer = Some(wait + if rules.counts_from_start { start } else { self.line_free_at });
    }

    /// Clause .7.
    pub(super) fn leave(&mut self) {
        let rules = self.rules();
        self.send_bytes(&rules.change_back);
        self.situation.last = Some(Milestone::Left);
        self.end(rules.on_leaving);
        self.situation.change_backs += 1;
    }

    pub(super) fn hear(&mut self, code: u8) {
        let rules = self.rules();
        self.heard.codes.push(code);
        if (rules.restarts_timer)(code) && self.timer.is_some() {
            self.timer = self.timer.max(Some(self.now + 2000 * MS));
        }
        self.timer.take_if(|_| (rules.stops_timer)(code));
        let act = if self.is_eight_bit() {
            self.pairer.push(code, &rules).and_then(|byte| self.hear_byte(byte, &rules))
        } else {
            self.hear_ccitt(code, &rules)
        };
        let mistake = rules.mistake.filter(|(is_fooled, _)| is_fooled(&self.heard));
        if let Some(act) = act.or(mistake.map(|mistake| mistake.1)) {
            self.act(act);
        }
    }

    fn hear_ccitt(&mut self, code: u8, rules: &Rules) -> Option<Act> {
        if code == FIGS || code == LTRS {
            self.is_in_figures = code == FIGS;
        }
        let sign = if self.is_in_figures { code | FIGURE } else { code };
        self.heard.signs.push(sign);
        if let Some(byte) = ita2::sign(sign) {
            self.hold(byte);
        }
        if sign == WRU {
            return Some(Act::Answer);
        }
        match self.situation.state {
            State::Requesting => {
                let &(_, mode) = rules.follows.iter().find(|(letter, _)| {
                    (rules.takes_identification)(&self.heard.signs, &ita2::letters(&[*letter; 4]))
                })?;
                self.withhold(4);
                return Some(Act::Confirm(mode));
            }
            // The request waits for the end of the answerback.
            State::Pausing if rules.asks_before_request => self.timer = Some(self.now + 500 * MS),
            State::Asking if (rules.takes_as_answerback)(code) => {
                (self.situation.state, self.timer) = (State::Ccitt, None);
            }
            // Clause .9. The answerback goes on printing.
            State::Verifying if (rules.takes_as_answerback)(code) => {
                let timer = self.timer.filter(|_| !rules.cancels_timer);
                self.end(rules.on_answerback);
                self.timer = timer;
            }
            _ => {}
        }
        let mut modes = [Mode::Iscii, Mode::Isscii83].into_iter().map(|mode| self.rules_for(mode));
        let asked =
            modes.find(|rules| (rules.takes_request)(&self.heard.signs, &rules.mode.request()))?;
        self.withhold(4);
        Some(Act::Identify(asked.answers_in))
    }

    fn hear_byte(&mut self, byte: u8, rules: &Rules) -> Option<Act> {
        self.heard.bytes.push(byte);
        if self.situation.state != State::Identified {
            self.hold(byte);
            let change_back = rules.mode.change_back();
            (rules.takes_change_back)(&self.heard.bytes, change_back).then(|| {
                self.withhold(change_back.len());
                Act::ChangeBack
            })
        } else {
            if rules.prints_sequences {
                self.hold(byte);
            }
            let is_valid = match rules.mode {
                Mode::Isscii83 => (rules.takes_ok)(&self.heard.bytes, b"OK"),
                Mode::Iscii => self.takes_mnemonic(rules),
            };
            is_valid.then_some(Act::Accept(rules.mode))
        }
    }

    /// H-4.5. Letters are taken three at a time, so a valid mnemonic may follow an invalid one.
    fn takes_mnemonic(&mut self, rules: &Rules) -> bool {
        let letters = self.heard.bytes.chunks(rules.mnemonic_length).last();
        let whole = letters.filter(|letters| letters.len() == rules.mnemonic_length);
        let script = whole.and_then(rules.vote).filter(|letter| rules.mnemonics.contains(letter));
        script.map(|script| self.situation.script = script).is_some()
    }

    fn act(&mut self, act: Act) {
        match act {
            Act::Answer => {
                self.situation.wrus_heard += 1;
                self.send(&self.rules().answerback);
                // The answerback leaves the line in letters case.
                self.is_in_figures = false;
            }
            // Clause .2.
            Act::Identify(mode) => {
                self.print();
                (self.situation.mode, self.situation.began_mode) = (mode, false);
                self.enter(State::Identified);
                let rules = self.rules();
                self.delay(rules.identification_delay);
                self.send_timed(&rules.identification, rules.confirmation_wait, &rules);
            }
            // Clause .3.
            Act::Confirm(mode) => {
                self.situation.script = self.own_script;
                let rules = self.rules_for(mode);
                self.situation.mode = mode;
                self.delay(rules.confirmation_delay);
                if rules.frames_confirmation {
                    self.send_bytes(&rules.confirmation);
                } else {
                    self.send(&ita2::letters(&rules.confirmation));
                }
                self.act(Act::Accept(mode));
            }
            // Clause .5.
            Act::Accept(mode) => {
                let timer = self.timer.filter(|_| !self.rules().cancels_timer);
                self.situation.mode = mode;
                self.enter(State::On);
                self.timer = timer;
            }
            // Clause .8.
            Act::ChangeBack => {
                let rules = self.rules();
                self.send(&rules.change_back_reply);
                self.situation.last = Some(Milestone::ChangedBack);
                self.wru_retries = rules.wru_retries;
                self.enter(State::Verifying);
                self.send_wru();
                if rules.on_change_back != End::Ccitt {
                    self.end(rules.on_change_back);
                }
                self.situation.change_backs += 1;
            }
            Act::TimeOut => self.time_out(),
            Act::Clear => self.end(End::Cleared),
        }
    }

    pub(super) fn time_out(&mut self) {
        let (rules, state) = (self.rules(), self.situation.state);
        match state {
            State::Requesting | State::Identified
                if rules.counts_to_first_code && self.is_reply_arriving() =>
            {
                self.timer = Some(self.heard_at + self.code_time + 1);
            }
            State::Identified if self.takes_cut_mnemonic(&rules) => {
                self.act(Act::Accept(Mode::Iscii));
            }
            // Clause .4.
            State::Requesting | State::On if self.situation.began_mode => {
                let allowed =
                    if self.repeats_as_responder { rules.own_requests } else { rules.requests };
                if self.situation.requests < allowed {
                    self.repeat(&rules);
                } else {
                    self.situation.last = Some(Milestone::GaveUp);
                    self.end(rules.on_giving_up);
                }
            }
            // Clause .6.
            State::Identified | State::On => {
                self.situation.last = Some(Milestone::Unconfirmed);
                self.end(rules.when_unconfirmed);
                if rules.own_requests > 0 {
                    (self.situation.requests, self.repeats_as_responder) = (0, true);
                    self.repeat(&rules);
                }
            }
            State::Pausing => self.request(),
            State::Asking | State::Verifying if self.wru_retries > 0 => {
                self.wru_retries -= 1;
                self.send_wru();
            }
            State::Asking => self.end(End::Ccitt),
            // Clause .10.
            _ => self.end(rules.without_answerback),
        }
    }

    fn repeat(&mut self, rules: &Rules) {
        self.enter(State::Pausing);
        match rules.pause_before_repeat {
            0 => self.request(),
            pause => self.timer = Some(self.now + pause),
        }
    }

    fn is_reply_arriving(&self) -> bool {
        let first: &[u8] = if self.is_eight_bit() { &[0x04, 0x05] } else { &[LTRS, 0x09, 0x06] };
        self.heard.codes.first().is_some_and(|code| first.contains(code))
            && self.heard.codes.len() < 6
            && self.now <= self.heard_at + self.code_time
    }

    /// A mnemonic that has lost its very last code can be told only by the silence after it.
    fn takes_cut_mnemonic(&mut self, rules: &Rules) -> bool {
        let is_cut = self.pairer.is_halfway() && self.now > self.heard_at + 2 * self.code_time;
        rules.mode == Mode::Iscii && is_cut && {
            self.heard.bytes.push(DAMAGED);
            self.takes_mnemonic(rules)
        }
    }
}
