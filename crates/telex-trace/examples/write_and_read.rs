//! Writes the trace of a call in which one code is sent, and reads it back.

use telex_link::{Config, Instant, Role};
use telex_trace::{InvalidTrace, TraceReader, TraceWriter};

fn main() -> Result<(), InvalidTrace> {
    let config = Config::default();
    let (call, first_line) = TraceWriter::start(1, Role::Caller, "tcp://peer:5050", true, &config);
    let trace = TraceWriter::header() + &first_line + &call.sent(Instant::ZERO, 0x1F);
    print!("{trace}");

    let mut sent = Vec::new();
    for record in TraceReader::new(&trace)? {
        sent.extend(record?.sent);
    }
    assert_eq!(sent, [0x1F]);
    Ok(())
}
