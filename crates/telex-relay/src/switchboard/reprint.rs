//! Printing a message that the spool has kept.

use crate::{Action, End, Fate, office::Office};

/// The machine is given another line whenever it has fewer codes than this waiting.
const LOW_WATER: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// The machine has yet to show that it is there. That uses no paper if it is not.
    Waking,
    /// It has been given this many bytes.
    Printing(usize),
    Proving,
    /// The text is on paper, and the carriage is returning.
    Parting,
}

#[derive(Debug)]
pub(super) struct Reprint {
    text: String,
    stage: Stage,
}

impl Reprint {
    pub(super) fn new(text: String, office: &mut Office) -> Self {
        office.machine.shift_to_figures();
        office.machine.prove();
        Self { text, stage: Stage::Waking }
    }

    /// What becomes of the text if the machine stops now.
    pub(super) fn fate(&self) -> Fate {
        if self.stage == Stage::Parting { Fate::Printed } else { Fate::Kept }
    }

    /// Does what is due, and says how it ended if it has. A caller who is ringing goes first.
    pub(super) fn advance(&mut self, is_ringing: bool, office: &mut Office) -> Option<End> {
        let machine = &mut office.machine;
        match self.stage {
            Stage::Parting => return machine.is_settled().then_some(End::Reprinted),
            _ if !machine.is_whole() => return Some(End::MachineOff),
            Stage::Waking if machine.is_settled() && is_ringing => return Some(End::Postponed),
            Stage::Waking if machine.is_settled() => {
                machine.print("\n");
                self.stage = Stage::Printing(0);
            }
            Stage::Printing(done) if machine.queued() < LOW_WATER => {
                self.stage = match self.text[done..].split_inclusive('\n').next() {
                    Some(line) => {
                        machine.print(line);
                        Stage::Printing(done + line.len())
                    }
                    None => {
                        machine.prove();
                        Stage::Proving
                    }
                }
            }
            Stage::Proving if machine.has_proved() => {
                machine.print("\n");
                office.act(Action::Printed);
                self.stage = Stage::Parting;
            }
            _ => {}
        }
        None
    }
}
