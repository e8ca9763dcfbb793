//! Random calls with faults, and shrinking one that fails.

use std::{sync::LazyLock, time::Duration};

use telex_link::{Command, Config, Instant, Machine, Message};

use crate::{Action, Fault, Plan, Side, random::Random};

const TEXTS: [&str; 6] = ["नमस्ते", "धर्म ऽऽ\nऔऐआ", "வணக்கம்", "ਪੰਜਾਬ 47", "AHHHH OK", "ZHHH 12"];

/// The call for `seed`: a message or a conversation, up to five faults, and then a healed line.
///
/// Both stations start from `base`. What it leaves at the default varies with the seed.
pub fn random_call(seed: u64, base: &Config) -> Plan {
    static MESSAGES: LazyLock<Vec<Message>> =
        LazyLock::new(|| TEXTS.iter().filter_map(|text| Message::new(text).ok()).collect());
    static BAUDS: LazyLock<Vec<telex_link::Baud>> = LazyLock::new(|| {
        ["45.45", "50", "50", "75", "100"].iter().filter_map(|baud| baud.parse().ok()).collect()
    });
    static DEFAULT: LazyLock<Config> = LazyLock::new(Config::default);
    fn vary<T: PartialEq + Copy>(setting: &mut T, default: T, other: T) {
        if *setting == default {
            *setting = other;
        }
    }

    let mut random = Random(seed);
    let mut line = base.clone();
    vary(&mut line.baud, DEFAULT.baud, *random.pick(&BAUDS));
    vary(&mut line.framing, DEFAULT.framing, *random.pick(telex_link::Framing::ALL));
    let mut station = || {
        use Machine::*;
        let mut config = line.clone();
        vary(
            &mut config.machine,
            DEFAULT.machine,
            *random.pick(&[Ita2, Bilingual, Bilingual, Multilingual, Multilingual, Multilingual]),
        );
        vary(&mut config.manual, DEFAULT.manual, random.below(5) == 0);
        config
    };
    let mut plan = Plan::new(station(), station());
    (plan.seed, plan.latency) = (seed, Duration::from_millis(*random.pick(&[0, 0, 20, 100])));

    // A handshake is over within about 60 code times, and a short message within 120.
    let unit = line.code_time().max(Duration::from_millis(10));
    let moment = |random: &mut Random| Instant::ZERO + unit * random.below(1200) as u32 / 10;
    let enter =
        |side: Side| Action::Command(side, Command::Enter(plan.configs[side].machine.best_mode()));
    let healed_at = Instant::ZERO + unit * 200;
    let mut actions = Vec::with_capacity(16);
    if random.below(4) > 0 {
        actions.push((
            Instant::ZERO,
            Action::Command(Side::A, Command::Send(random.pick(&MESSAGES).clone())),
        ));
    } else {
        for side in Side::BOTH {
            actions.push((moment(&mut random), enter(side)));
            actions.push((
                moment(&mut random),
                Action::Command(side, Command::Text((*random.pick(&TEXTS)).into())),
            ));
        }
        // Whatever the faults left, one more try on a good line must put it right, or clear.
        let able = Side::BOTH.into_iter().find(|&side| plan.configs[side].machine != Machine::Ita2);
        actions.push((healed_at + Duration::from_secs(120), enter(able.unwrap_or(Side::A))));
    }
    for _ in 0..random.below(6) {
        let (side, at) = (*random.pick(&Side::BOTH), moment(&mut random));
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
        actions.push((at, Action::Fault(side, fault)));
        actions.extend(end.map(|end| ((at + lasting).min(healed_at), Action::Fault(side, end))));
    }
    actions.extend(Side::BOTH.map(|side| (healed_at, Action::Fault(side, Fault::Heal))));
    actions.sort_by_key(|&(at, _)| at);
    plan.actions = actions;
    plan
}

/// A smaller plan that fails in the same way, with no fault to spare.
pub fn shrink(mut plan: Plan) -> Plan {
    let violation = plan.check();
    let is_spare = |action: &Action| matches!(action, Action::Fault(_, fault) if !matches!(fault, Fault::Heal | Fault::Release));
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
