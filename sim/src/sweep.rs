//! Random calls with faults, and shrinking one that fails.

use std::{str::FromStr, sync::LazyLock, time::Duration};

use telex_link::{
    Baud, Command, Config, Echo, Framing, Identity, Instant, Machine, Message, Shift,
};
use telex_text::ita2::Figures;

use crate::{
    Action, Fault, Plan, Side,
    caveat::{has_key, is_one_way},
    random::Random,
};

/// The first six are for any machine. A literal one would change back in the middle of the seventh,
/// and only an ITA2 machine can ignore what the last two bring back.
const TEXTS: [&str; 9] = [
    "नमस्ते",
    "வணக்கம்",
    "ਪੰਜਾਬ ਪੱਕਾ 47",
    "धर्म ॐ நன்றி வா\nराम",
    "PAY 1500\nTO IIII DDDD",
    "\nOK\nNA\nSEE YOU AT THE STATION",
    "धर्म ऽऽ\nऔऐआ",
    "AHHHH OK",
    "ZHHH 12",
];
const IDENTITIES: [&str; 6] =
    ["TELEX", "TELEX", "4711 PUNE IN", "ABCDEFGHIJKLMNOPD", "21 DECCAN 4455", "23 DEC 2026"];
/// One call in this many is a verified message that is long enough to go in parts.
const LONG_ONE_IN: u64 = 128;

/// The call for `seed`: a message or a conversation, with operators who press keys, up to five
/// faults, and then a healed line.
///
/// Both stations start from `base`. What it leaves at the default varies with the seed.
pub fn random_call(seed: u64, base: &Config) -> Plan {
    let mut random = Random(seed);
    let kind = random.below(LONG_ONE_IN);
    let is_conversation = kind % 4 == 1;
    let idle_times: &[u64] = if is_conversation { &[10, 600, 600] } else { &[10, 30, 600] };
    let [caller, called] = configs(&mut random, base, idle_times);
    // A handshake is over within about 60 code times, and a short message within 120.
    let unit = caller.code_time().max(Duration::from_millis(10));
    let mut plan = Plan::new(caller, called);
    (plan.seed, plan.latency) = (seed, Duration::from_millis(*random.pick(&[0, 0, 20, 100])));

    plan.actions.reserve(if is_conversation { 48 } else { 10 });
    plan.is_loop = plan.configs[Side::A].echo == Echo::Discard;

    let takes_turns = plan.configs.iter().any(|config| is_one_way(config));
    let mut draw = Draw { random, unit, plan, takes_turns, length: 150 };
    match kind {
        0 => draw.long_message(),
        _ if is_conversation => draw.conversation(),
        _ => draw.message(),
    }
    if draw.random.below(if takes_turns { 8 } else { 2 }) == 0 {
        draw.keys();
    }
    if draw.random.below(3) > 0 {
        draw.faults();
    }
    draw.plan.actions.sort_by_key(|&(at, _)| at);
    draw.plan
}

fn configs(random: &mut Random, base: &Config, idle_times: &[u64]) -> [Config; 2] {
    use Machine::*;
    static DEFAULT: LazyLock<Config> = LazyLock::new(Config::default);
    static BAUDS: LazyLock<Vec<Baud>> =
        LazyLock::new(|| parsed(&["45.45", "50", "50", "75", "100"]));
    static ANSWERBACKS: LazyLock<Vec<Identity>> = LazyLock::new(|| parsed(&IDENTITIES));
    fn parsed<T: FromStr>(texts: &[&str]) -> Vec<T> {
        texts.iter().filter_map(|text| text.parse().ok()).collect()
    }
    fn vary<T: PartialEq + Clone>(setting: &mut T, default: &T, other: &T) {
        if setting == default {
            *setting = other.clone();
        }
    }

    let mut line = base.clone();
    vary(&mut line.baud, &DEFAULT.baud, random.pick(&BAUDS));
    vary(&mut line.framing, &DEFAULT.framing, random.pick(Framing::ALL));
    let tables = [Figures::Us, Figures::Mtk2, Figures::Ascii];
    vary(
        &mut line.figures,
        &DEFAULT.figures,
        tables.get(random.below(16) as usize).unwrap_or(&DEFAULT.figures),
    );
    vary(&mut line.unshift_on_space, &DEFAULT.unshift_on_space, &(random.below(6) == 0));
    if random.below(8) == 0 {
        vary(&mut line.shift, &DEFAULT.shift, &Shift::Shared);
    }
    let echoes = [Echo::Discard, Echo::Reflect];
    vary(
        &mut line.echo,
        &DEFAULT.echo,
        echoes.get(random.below(12) as usize).unwrap_or(&DEFAULT.echo),
    );
    let mut configs = [line.clone(), line].map(|mut config| {
        let machines = [Ita2, Bilingual, Bilingual, Multilingual, Multilingual, Multilingual];
        vary(&mut config.machine, &DEFAULT.machine, random.pick(&machines));
        vary(&mut config.manual, &DEFAULT.manual, &(random.below(5) == 0));
        vary(&mut config.literal, &DEFAULT.literal, &(random.below(5) == 0));
        vary(&mut config.answerback, &DEFAULT.answerback, random.pick(&ANSWERBACKS));
        let idle = idle_times.get(random.below(12) as usize).map(|&time| Duration::from_secs(time));
        vary(&mut config.idle, &DEFAULT.idle, &idle);
        config
    });
    // One end reflects, for a teleprinter at the other that prints only what it receives, and
    // so shifts only by that.
    if configs[Side::A].echo == Echo::Reflect {
        let teleprinter = &mut configs[*random.pick(&Side::BOTH)];
        (teleprinter.echo, teleprinter.machine, teleprinter.shift) =
            (Echo::None, Ita2, Shift::Separate);
    }
    configs
}

/// A plan that is being drawn.
struct Draw {
    random: Random,
    /// About a code time.
    unit: Duration,
    plan: Plan,
    /// The line carries one direction at a time, so the operators mostly wait for each other.
    takes_turns: bool,
    /// Faults start within this many code times.
    length: u64,
}

impl Draw {
    fn moment(&mut self, units: u64) -> Instant {
        Instant::ZERO + self.unit * self.random.below(10 * units) as u32 / 10
    }

    fn healed_at(&self) -> Instant {
        Instant::ZERO + self.unit * (self.length as u32 + 150)
    }

    fn command(&mut self, at: Instant, side: Side, command: Command) {
        self.plan.actions.push((at, Action::Command(side, command)));
    }

    fn enter(&mut self, at: Instant, side: Side) {
        self.command(at, side, Command::Enter(self.plan.configs[side].machine.best_mode()));
    }

    /// The index of a text that `side` can send.
    fn text(&mut self, side: Side, is_message: bool) -> usize {
        let config = &self.plan.configs[side];
        let index = self.random.below(TEXTS.len() as u64) as usize;
        let can_spell_a_request = is_message && config.machine == Machine::Ita2;
        match index {
            6.. if config.literal && !can_spell_a_request => index - 6,
            // Its IIII could meet a request from the other operator.
            4 if config.literal && !is_message => 5,
            _ => index,
        }
    }

    fn message(&mut self) {
        static MESSAGES: LazyLock<Vec<Message>> =
            LazyLock::new(|| TEXTS.iter().filter_map(|text| Message::new(text).ok()).collect());
        let mut message = MESSAGES[self.text(Side::A, true)].clone();
        if self.random.below(4) == 0 && !self.plan.configs[Side::A].literal {
            message = message.verified(self.random.below(3) as u8);
        }
        self.send(message);
    }

    fn long_message(&mut self) {
        static MESSAGES: LazyLock<Vec<Message>> = LazyLock::new(|| {
            let long =
                |texts: &[&str]| texts.join(" ").chars().cycle().take(300).collect::<String>();
            let texts = [long(&TEXTS[..1]), long(&TEXTS[..4]), long(&TEXTS[4..6]), long(&TEXTS)];
            texts.iter().filter_map(|text| Message::new(text.trim_end_matches('्')).ok()).collect()
        });
        let kinds = if self.plan.configs[Side::A].literal { 2 } else { MESSAGES.len() };
        let message =
            self.random.pick(&MESSAGES[..kinds]).clone().verified(self.random.below(6) as u8);
        self.length = 900;
        self.send(message);
    }

    fn send(&mut self, message: Message) {
        let message = if has_key(&self.plan.configs[Side::B], &Command::Wru) {
            message
        } else {
            message.without_wru()
        };
        self.command(Instant::ZERO, Side::A, Command::Send(message));
    }

    fn conversation(&mut self) {
        for side in Side::BOTH {
            let turn = Duration::from_secs(if self.takes_turns { 200 * side as u64 } else { 0 });
            let (entered, mut at) = (self.moment(120) + turn, self.moment(120) + turn);
            self.enter(entered, side);
            let text = TEXTS[self.text(side, false)];
            if self.random.below(2) == 0 {
                self.command(at, side, Command::Text(text.into()));
                continue;
            }
            for key in text.chars() {
                self.command(at, side, Command::Text(key.into()));
                at = at + Duration::from_millis(self.random.below(2900));
            }
        }
        // Whatever the faults left, one more try on a good line must put it right, or clear.
        let able =
            Side::BOTH.into_iter().find(|&side| self.plan.configs[side].machine != Machine::Ita2);
        self.enter(self.healed_at() + Duration::from_secs(360), able.unwrap_or(Side::A));
    }

    fn keys(&mut self) {
        for _ in 0..=self.random.below(3) {
            let (at, side) = (self.moment(200), *self.random.pick(&[Side::A, Side::B, Side::B]));
            let key = self
                .random
                .pick(&[Command::Wru, Command::Wru, Command::HereIs, Command::Bell])
                .clone();
            if has_key(&self.plan.configs[side], &key) {
                self.command(at, side, key);
            }
        }
    }

    fn faults(&mut self) {
        let healed_at = self.healed_at();
        for _ in 0..=self.random.below(5) {
            let (side, at) = (*self.random.pick(&Side::BOTH), self.moment(self.length));
            let random = &mut self.random;
            let lasting = Duration::from_millis(random.below(4000));
            let (fault, end) = match random.below(10) {
                0..3 => (Fault::Lose, None),
                3..5 => (Fault::Flip(random.below(5) as u8), None),
                5 => (Fault::Insert(random.code()), None),
                6 => (Fault::Delay(lasting), None),
                7 => (Fault::Noise(1 + random.below(12) as u16), None),
                8 => (Fault::Hold, Some(Fault::Release)),
                _ => (Fault::Cut, Some(Fault::Heal)),
            };
            let actions = &mut self.plan.actions;
            actions.push((at, Action::Fault(side, fault)));
            actions
                .extend(end.map(|end| ((at + lasting).min(healed_at), Action::Fault(side, end))));
        }
        self.plan
            .actions
            .extend(Side::BOTH.map(|side| (healed_at, Action::Fault(side, Fault::Heal))));
    }
}

/// A smaller plan that fails in the same way, with no fault or key to spare.
pub fn shrink(mut plan: Plan) -> Plan {
    let violation = plan.check();
    let is_spare = |action: &Action| match action {
        Action::Fault(_, fault) => !matches!(fault, Fault::Heal | Fault::Release),
        Action::Command(_, key) => matches!(key, Command::Wru | Command::HereIs | Command::Bell),
    };
    loop {
        let without = |index| {
            let mut smaller = plan.clone();
            smaller.actions.remove(index);
            smaller
        };
        let fewer =
            (0..plan.actions.len()).filter(|&index| is_spare(&plan.actions[index].1)).map(without);
        let direct =
            (!plan.latency.is_zero()).then(|| Plan { latency: Duration::ZERO, ..plan.clone() });
        match fewer.chain(direct).find(|smaller| smaller.check() == violation) {
            Some(smaller) => plan = smaller,
            None => return plan,
        }
    }
}
