//! Runs the conformance suite against the command in its argument, or else lists the tests.

use telex_live::Program;
use telex_sim::{Suite, Trouble, VirtualRig};

fn main() -> Result<(), Trouble> {
    let mut suite = Suite::new(&Default::default(), false);
    let Some(command) = std::env::args().nth(1) else {
        suite.tests().iter().for_each(|test| println!("{}", test.name));
        return Ok(());
    };
    let mut rig = VirtualRig::new(command.parse::<Program>()?);
    for test in suite.tests() {
        println!("{}: {}", test.name, suite.run(&test, &mut rig)?.verdict);
    }
    Ok(())
}
