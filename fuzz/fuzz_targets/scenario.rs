//! Any text is a mistake with a place, or a scenario that runs and can be drawn. So is a profile.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    _ = text.parse::<telex_io::Profile>();
    _ = text.parse::<telex_io::Address>();
    match text.parse::<telex_sim::Scenario>() {
        Err(error) => assert!(error.line > 0 && error.column > 0),
        Ok(scenario) => {
            let report = scenario.run(&Default::default());
            drop((report.log.transcript(), report.log.ladder(report.ended_at)));
        }
    }
});
