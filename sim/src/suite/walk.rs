//! A seeded random walk through the model, and the shrinking of one that fails.

use super::{
    Clause, Found, Miss,
    moves::{Move, State},
    session::Session,
    table,
};
use crate::random::Random;

const LENGTH: usize = 40;

impl Session<'_> {
    /// Makes a move if it applies. One that the machine's operator cannot make is passed over.
    fn step(&mut self, input: Move) -> Result<(), Miss> {
        match input.applies(self.call.state, self.call.mode).then(|| self.play(input)) {
            None | Some(Ok(_) | Err(Miss::Hidden(_))) => Ok(()),
            Some(Err(miss)) => Err(miss),
        }
    }

    fn replay(&mut self, moves: &[Move]) -> Result<(), Miss> {
        self.call(&[])?;
        moves.iter().try_for_each(|&input| self.step(input))?;
        self.verify()
    }

    fn wander(&mut self, seed: u64, moves: &mut Vec<Move>) -> Result<(), Miss> {
        // The table's moves, each as often as the table makes it.
        let mut pool = table::moves(self.config().machine);
        pool.retain(|input| input.stands_alone());
        let mut random = Random(seed);
        self.call(&[])?;
        while moves.len() < LENGTH && self.call.state != State::Cleared {
            let input = *random.pick(&pool);
            if input.applies(self.call.state, self.call.mode) {
                moves.push(input);
                self.step(input)?;
            }
        }
        self.verify()
    }

    pub(super) fn walk(&mut self, seed: u64) -> Found {
        let mut moves = Vec::new();
        match self.wander(seed, &mut moves) {
            Ok(()) => Ok(format!("it keeps to the standard through {} moves", moves.len())),
            Err(Miss::Breach(clause, what)) if !self.suite.broken.contains(&clause) => {
                let what = self.shrink(&mut moves, clause, what)?;
                let steps: Vec<_> = moves.iter().map(Move::to_string).collect();
                let steps = if steps.is_empty() { "WRU".into() } else { steps.join(", ") };
                Err(clause.broken(format!("{what}\nthe shortest call that shows it: {steps}")))
            }
            Err(miss) => Err(miss),
        }
    }

    /// Removes ever shorter runs of moves, while the same clause is broken without them.
    fn shrink(&mut self, moves: &mut Vec<Move>, clause: Clause, mut what: String) -> Found {
        let mut log = self.log.clone();
        for length in [16, 8, 4, 3, 2, 1, 1] {
            let mut start = 0;
            while start + length <= moves.len() {
                let shorter = [&moves[..start], &moves[start + length..]].concat();
                match self.replay(&shorter) {
                    Err(Miss::Breach(broken, how)) if broken == clause => {
                        (*moves, what, log) = (shorter, how, self.log.clone());
                    }
                    Err(trouble @ Miss::Trouble(_)) => return Err(trouble),
                    _ => start += if length > 4 { length } else { 1 },
                }
            }
        }
        self.log = log;
        Ok(what)
    }
}
