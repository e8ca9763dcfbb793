//! Whatever a peer sends, a station prints only text, and comes to rest once the peer stops.
#![no_main]

use std::time::Duration;

use telex_link::*;

fn run(station: &mut Station, now: &mut Instant, until: Instant) {
    for _ in 0..100_000 {
        station.handle_timeout(*now);
        while station.poll_transmit(*now).is_some() {}
        while let Some(event) = station.poll_event() {
            if let Event::Text(text, _) = event {
                assert!(!text.contains(|c: char| c.is_control() && !"\n\t".contains(c)));
            }
        }
        match station.poll_timeout().filter(|&at| at <= until) {
            Some(at) => *now = at.max(*now),
            None => return *now = until,
        }
    }
    panic!("the station never rests");
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[first, second, ref steps @ ..] = data else { return };
    let mut config = Config::default();
    config.machine = Machine::ALL[usize::from(first % 3)];
    config.echo = Echo::ALL[usize::from(first / 3 % 3)];
    config.framing = Framing::ALL[usize::from(second % 8)];
    config.shift = Shift::ALL[usize::from(second >> 3 & 1)];
    (config.manual, config.columns) = (second & 16 != 0, (second & 32 != 0).then_some(10));
    let (framing, mut now) = (config.framing, Instant::ZERO);
    let mut station = Station::new(config, Role::ALL[usize::from(second >> 7)], now);
    let sequences: Vec<_> = Sequence::all().collect();

    for &step in steps {
        let argument = usize::from(step & 0x1F);
        let (mut codes, mut pause) = (Vec::new(), 0);
        match step >> 5 {
            0..4 => codes.push(step),
            4 | 5 => codes = sequences[argument % sequences.len()].codes(framing),
            6 => pause = 250 * argument as u64,
            _ => {
                let command = match argument % 8 {
                    mode @ 0..3 => Command::Enter(Mode::ALL[mode]),
                    3 => Command::Wru,
                    4 => Command::HereIs,
                    5 => Command::Text("AHHHH 12\n".into()),
                    6 => Command::Text("धर्म ऽऽ தமிழ்".into()),
                    _ => Command::Send(Message::new("नमस्ते").unwrap()),
                };
                _ = station.command(command, now);
            }
        }
        for code in codes.into_iter().map(Some).chain([None]) {
            let until = now + Duration::from_millis(code.map_or(pause, |_| 150));
            run(&mut station, &mut now, until);
            code.into_iter().for_each(|code| station.receive(code, now));
        }
    }
    let much_later = now + Duration::from_secs(1_000_000);
    run(&mut station, &mut now, much_later);
    assert!(station.poll_timeout().is_none() && station.indicator() != Indicator::Flashing);
});
