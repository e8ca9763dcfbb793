//! Any trace that opens, and any capture, gives a transcript, a ladder and a readable scenario.
#![no_main]

use telex_link::Mode;
use telex_sim::{Log, Scenario, Trace, layout_fits};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let logs = match Trace::read(&String::from_utf8_lossy(data)) {
        Ok(trace) => trace.calls.into_iter().map(|(_, log)| log).collect(),
        Err(_) if data.starts_with(b"{") => vec![],
        Err(_) => vec![Log::of_capture(data, &Default::default(), Mode::ALL[data.len() % 3])],
    };
    for log in logs {
        drop((log.transcript(), log.ladder(Default::default()), layout_fits(&log)));
        let scenario = log.to_scenario("A call.");
        if let Err(error) = scenario.parse::<Scenario>() {
            panic!("{error} in\n{scenario}");
        }
    }
});
