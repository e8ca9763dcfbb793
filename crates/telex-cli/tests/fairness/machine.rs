//! A machine written from the text of Annex H, with a switch for each reading and each breach.
//! It shares no code with the product. Times are microseconds.

const SECOND: u64 = 1_000_000;
const WRU: [u8; 2] = [0x1B, 0x09];
const REQUESTS: [[u8; 4]; 2] = [[0x14; 4], [0x11, 0x14, 0x14, 0x14]];
const IDENTIFICATIONS: [[u8; 4]; 2] = [[0x09; 4], [0x06; 4]];
const CHANGE_BACKS: [&[u8]; 2] = [&[0xA5, 0xA5], &[0xB1, 0xAD, 0xA5]];

/// The number is 0 for ISSCII-83 and 1 for ISCII.
#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Ccitt,
    Requesting(usize),
    Flashing(usize),
    On(usize),
    AwaitingAnswerback,
}

#[derive(Default)]
pub(crate) struct Machine {
    switches: Vec<String>,
    pub(crate) code_time: u64,
    state: State,
    recent: Vec<u8>,
    half: Option<u8>,
    bytes: Vec<u8>,
    has_been_asked: bool,
    requests_left: u32,
    free_at: u64,
    pub(crate) deadline: Option<u64>,
    pub(crate) output: Vec<u8>,
    pub(crate) clears: bool,
}

impl Machine {
    pub(crate) fn new(switches: &str) -> Self {
        Self {
            switches: switches.split_whitespace().map(String::from).collect(),
            ..Self::default()
        }
    }

    fn has(&self, switch: &str) -> bool {
        self.switches.iter().any(|own| own == switch)
    }

    fn send(&mut self, now: u64, codes: &[u8]) {
        self.free_at = self.free_at.max(now) + self.code_time * codes.len() as u64;
        self.output.extend(codes);
    }

    fn send_bytes(&mut self, now: u64, bytes: &[u8]) {
        for byte in bytes {
            let (first, second) =
                if self.has("low-first") { (byte & 15, byte >> 4) } else { (byte >> 4, byte & 15) };
            self.send(now, &[first, 0x10 | second]);
        }
    }

    fn send_timed(&mut self, now: u64, letters: &[u8], state: State) {
        let start = self.free_at.max(now);
        let lead: &[u8] = match () {
            () if self.has("no-ltrs") => &[],
            () if self.has("padded") => &[0x00, 0x1F, 0x1F],
            () => &[0x1F],
        };
        self.send(now, &[lead, letters].concat());
        let seconds = [("1s", 1), ("3s", 3)]
            .into_iter()
            .find(|(name, _)| self.has(name))
            .map_or(2, |found| found.1);
        self.enter(state);
        self.deadline =
            Some(if self.has("from-start") { start } else { self.free_at } + seconds * SECOND);
    }

    fn enter(&mut self, state: State) {
        (self.state, self.deadline, self.half) = (state, None, None);
        self.recent.clear();
        self.bytes.clear();
    }

    /// Returns false if there is no such command.
    pub(crate) fn operate(&mut self, now: u64, command: &str) -> bool {
        match (command, self.state) {
            ("wru", _) => self.send(now, &WRU),
            ("enter isscii83" | "enter iscii", _) => {
                self.requests_left =
                    if self.has("manual") || self.has("asks-once") { 1 } else { 3 };
                self.request(now, usize::from(command == "enter iscii" || self.has("always-zhhh")));
            }
            ("leave", State::On(mode)) => {
                self.send_bytes(
                    now,
                    CHANGE_BACKS[if self.has("wrong-change-back") { 1 - mode } else { mode }],
                );
                self.enter(State::Ccitt);
            }
            _ => return false,
        }
        true
    }

    fn request(&mut self, now: u64, mode: usize) {
        self.enter(State::Ccitt);
        if self.requests_left > 0 || self.has("for-ever") {
            self.requests_left = self.requests_left.saturating_sub(1);
            self.send_timed(now, &REQUESTS[mode], State::Requesting(mode));
        }
    }

    pub(crate) fn tick(&mut self, now: u64) {
        if self.deadline.take_if(|deadline| *deadline <= now).is_some() {
            match self.state {
                State::Flashing(mode) | State::Requesting(mode) => self.request(now, mode),
                _ => self.clears = !self.has("no-clearing"),
            }
        }
    }

    pub(crate) fn code(&mut self, now: u64, code: u8) {
        self.recent.push(code);
        let spelled = |sequences: [[u8; 4]; 2]| {
            sequences.iter().position(|letters| self.recent.ends_with(letters))
        };
        match (self.state, spelled(REQUESTS), spelled(IDENTIFICATIONS)) {
            (State::Ccitt, ..) if self.recent.ends_with(&WRU) => {
                self.has_been_asked = true;
                match () {
                    () if self.has("no-line-end") => {
                        self.send(now, &[0x1F, 0x16, 0x07, 0x0C, 0x01])
                    }
                    () if self.has("short") => self.send(now, &[0x1F, 0x08, 0x02, 0x03, 0x19]),
                    () => {
                        self.send(now, &[&[0x1F, 0x08, 0x02, 0x03, 0x19][..], &[0x1F; 15]].concat())
                    }
                }
            }
            (State::Ccitt, Some(mode), _) if self.has_been_asked || !self.has("needs-wru") => {
                let answer = if self.has("iiii-to-hhhh") {
                    1
                } else if self.has("bilingual") {
                    0
                } else {
                    mode
                };
                self.requests_left = [("two", 2), ("three", 3)]
                    .into_iter()
                    .find(|(name, _)| self.has(name))
                    .map_or(0, |found| found.1);
                self.send_timed(now, &IDENTIFICATIONS[answer], State::Flashing(answer));
            }
            (State::Requesting(_), _, Some(mode)) => {
                self.send_bytes(
                    now,
                    if self.has("no-confirmation") { b"" } else { [&b"OK"[..], b"GGG"][mode] },
                );
                self.enter(State::On(mode));
            }
            (State::Flashing(_) | State::On(_), ..) => match (self.half.take(), code) {
                (_, ..0x10) => self.half = Some(code),
                (Some(first), _) if self.has("low-first") => self.byte(now, code << 4 | first),
                (Some(first), _) => self.byte(now, first << 4 | code & 15),
                (None, _) => {}
            },
            (State::AwaitingAnswerback, ..) if !self.has("deaf-to-answerback") => {
                self.enter(State::Ccitt)
            }
            _ => {}
        }
    }

    fn byte(&mut self, now: u64, byte: u8) {
        self.bytes.push(byte);
        let votes = |letter| self.bytes.iter().filter(|&byte| byte == letter).count();
        let needed = if self.has("no-vote") { 3 } else { 2 };
        let is_mnemonic =
            self.has("any-letters") || b"ABDGKLMOPT".iter().any(|letter| votes(letter) >= needed);
        match self.state {
            State::Flashing(0) if self.bytes == b"OK" && !self.has("ignores-ok") => {
                self.enter(State::On(0))
            }
            State::Flashing(1) if self.bytes.len() == 3 && is_mnemonic => self.enter(State::On(1)),
            State::On(mode) if self.bytes.ends_with(CHANGE_BACKS[mode]) => {
                self.enter(State::Ccitt);
                if !self.has("no-wru") {
                    self.send(
                        now,
                        if self.has("padded") { &[0x1F, 0x00, 0x1B, 0x1B, 0x09] } else { &WRU },
                    );
                    (self.state, self.deadline) =
                        (State::AwaitingAnswerback, Some(self.free_at + 4 * SECOND));
                }
            }
            _ => {}
        }
    }
}
