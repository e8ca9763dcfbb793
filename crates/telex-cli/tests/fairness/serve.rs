//! Puts the machine on a line: the `exec:` protocol, or TCP.

use std::{
    io::{Read, Write},
    net::TcpListener,
    time::{Duration, Instant},
};

use crate::{
    bugs,
    machine::{Machine, Output},
    readings::READINGS,
};

/// The machine with these readings and bugs switched on, in this order.
pub(crate) fn machine(switches: &str, placed_call: bool, code_time: u64) -> Machine {
    let named = |name| {
        let reading =
            READINGS.iter().find(|own| own.name == name).map(|own| (own.when, own.change));
        let bug = || bugs::all().find(|own| own.name == name).map(|own| (own.when, own.change));
        reading.or_else(bug).unwrap_or_else(|| panic!("there is no switch called {name}"))
    };
    Machine::new(switches.split_whitespace().map(named).collect(), placed_call, code_time)
}

/// The switches for the kind of machine that these options of `check` describe, and then `name`.
pub(crate) fn switches(options: &str, name: &str) -> String {
    let kinds = ["manual", "bilingual"].into_iter().filter(|kind| options.contains(kind));
    kinds.chain([name]).collect::<Vec<_>>().join(" ")
}

pub(crate) fn line(output: Output) -> String {
    match output {
        Output::Send(codes) => {
            codes.iter().fold("send".into(), |line, c| format!("{line} {c:02X}"))
        }
        Output::Print(text) => format!("print {}", text.replace('\\', r"\\").replace('\n', r"\n")),
        Output::Indicator(lamp) => format!("show indicator {lamp:?}").to_lowercase(),
        Output::Mode(mode) => format!("show mode {mode}"),
        Output::Clear => "clear".into(),
    }
}

/// The machine as a program: it answers each line of input with lines of its own.
pub(crate) struct Program {
    switches: String,
    pub(crate) machine: Machine,
}

impl Program {
    pub(crate) fn new(switches: &str) -> Self {
        Self { switches: switches.into(), machine: Machine::default() }
    }

    pub(crate) fn answer(&mut self, input: &str) -> String {
        let words: Vec<_> = input.splitn(3, ' ').collect();
        let (now, own) = (words[0].parse().unwrap(), &mut self.machine);
        let mut reply = String::new();
        match (words[1], self.switches.as_str()) {
            ("code", "dies") => panic!("out of paper"),
            ("code", "babbles") => println!("hello"),
            ("code", "floods") => loop {
                println!("send 1F");
            },
            ("code", "hangs") => std::thread::sleep(Duration::from_secs(60)),
            (_, "refuses") | ("do", "has-no-operator") => reply += "cannot\n",
            ("call", switches) => {
                let call: Vec<_> = words[2].split(' ').collect();
                let switches = if MANNERS.contains(&switches) { "" } else { switches };
                *own = machine(switches, call[0] == "out", call[1].parse().unwrap());
            }
            ("code", _) => own.code(now, u8::from_str_radix(words[2], 16).unwrap()),
            ("do", _) if !own.operate(now, words[2]) => reply += "cannot\n",
            _ => own.tick(now),
        }
        reply.extend(own.output.drain(..).map(|output| line(output) + "\n"));
        reply + &own.wake_at().map_or("wait\n".into(), |at| format!("wait {at}\n"))
    }
}

/// Ways for the program to go wrong, with a sound machine inside it.
const MANNERS: [&str; 6] = ["dies", "babbles", "floods", "hangs", "exits-1", "has-no-operator"];

pub(crate) fn stdio(switches: &str) {
    // As a machine does that needs a port to itself.
    let lock = switches.strip_prefix("locks ").map(|path| std::fs::File::open(path).unwrap());
    lock.iter().for_each(|file| file.try_lock().unwrap());
    let marker = switches.strip_prefix("first-start-is-slow ");
    if marker.is_some_and(|path| std::fs::remove_file(path).is_ok()) {
        std::thread::sleep(Duration::from_millis(4500));
    }
    let mut program = Program::new(if lock.is_some() || marker.is_some() { "" } else { switches });
    for input in std::io::stdin().lines() {
        print!("{}", program.answer(&input.unwrap()));
    }
    std::process::exit((switches == "exits-1").into());
}

/// Takes calls on loopback, unpaced.
pub(crate) fn tcp(switches: &'static str) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("tcp://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let (mut own, start, mut code) = (machine(switches, false, 0), Instant::now(), [0]);
            stream.set_read_timeout(Some(Duration::from_millis(5))).unwrap();
            'call: loop {
                let read = stream.read(&mut code);
                let now = start.elapsed().as_micros() as u64;
                match read {
                    Ok(0) => break,
                    Ok(_) => own.code(now, code[0]),
                    Err(_) => own.tick(now),
                }
                for output in own.output.drain(..) {
                    match output {
                        Output::Send(codes) => _ = stream.write_all(&codes),
                        Output::Clear => break 'call,
                        _ => {}
                    }
                }
            }
        }
    });
    address
}
