//! Sums up many small changes in one warning.

use std::collections::BTreeMap;

use telex_text::{Fold, Output, Position, Problem, ProblemKind, Subject};

use crate::status;

/// For each fold, or `None` for a replacement: how often, and the first example.
#[derive(Debug, Default)]
pub(crate) struct Tally(BTreeMap<Option<Fold>, (u64, Subject, Option<Position>)>);

impl Tally {
    pub(crate) fn add(&mut self, subject: Subject, kind: ProblemKind) {
        let fold = if let ProblemKind::Approximated(fold) = kind { Some(fold) } else { None };
        self.0.entry(fold).or_insert((0, subject, None)).0 += 1;
    }

    pub(crate) fn add_problem(&mut self, problem: &Problem) {
        self.0.entry(problem.fold()).or_insert((0, problem.subject, Some(problem.at))).0 += 1;
    }

    pub(crate) fn add_output(&mut self, output: &Output) {
        output.problems.iter().for_each(|problem| self.add_problem(problem));
        for (&fold, count) in &output.counted {
            self.0.entry(Some(fold)).and_modify(|(total, ..)| *total += count);
        }
    }

    pub(crate) fn summary(&self) -> Option<String> {
        let part =
            |(fold, (count, subject, at)): (&Option<Fold>, &(u64, Subject, Option<Position>))| {
                let what = fold.map_or("replaced".into(), |fold| fold.to_string());
                let place = at
                    .map(|at| format!(" at line {}, column {}", at.line, at.column))
                    .unwrap_or_default();
                format!("{count} × {what} (first {subject}{place})")
            };
        let mut kinds: Vec<_> = self.0.iter().collect();
        kinds.sort_by_key(|(fold, _)| fold.map(Fold::rank));
        let parts: Vec<_> = kinds.into_iter().map(part).collect();
        (!parts.is_empty()).then(|| format!("text was approximated: {}", parts.join("; ")))
    }

    pub(crate) fn warn(&self) {
        self.summary().into_iter().for_each(status::warning);
    }
}
