//! The commands that ask why something cannot hold.

use std::io::Write;

use backsolve_engine::{Answer, Solver};
use backsolve_term::{TermMap, TermSet};

use super::assertions::{Labelled, Role};
use super::{COMMAND, Session, list};
use crate::error::{Fault, Parsed};

impl<W: Write> Session<W> {
    /// As in Z3, the core lists assumptions as well as named assertions.
    pub(super) fn get_unsat_core(&mut self) -> Parsed<String> {
        let assumptions = self.prepare_core()?;
        if self.assertions.with_role(Role::Unguarded).next().is_some() {
            return Err(Fault::new(COMMAND, "set :produce-unsat-cores to true before asserting"));
        }
        Ok(self.members_of_core(self.assertions.with_role(Role::Guard).chain(&assumptions)))
    }

    pub(super) fn get_unsat_assumptions(&mut self) -> Parsed<String> {
        let assumptions = self.prepare_core()?;
        Ok(self.members_of_core(assumptions.iter()))
    }

    /// Makes the solver's core ready, and returns the assumptions of the check that it is from.
    fn prepare_core(&mut self) -> Parsed<Vec<Labelled>> {
        let Some(check) = self.last_check.as_mut().filter(|it| matches!(it.answer, Answer::Unsat))
        else {
            return Err(Fault::new(
                COMMAND,
                "unsat core is not available: it needs an unsat check",
            ));
        };
        let assumptions = check.assumptions.clone();
        if self.options.minimal_cores && !std::mem::replace(&mut check.core_is_minimal, true) {
            self.solve(Solver::minimize_core)?;
        }
        Ok(assumptions)
    }

    fn members_of_core<'a>(&self, candidates: impl Iterator<Item = &'a Labelled>) -> String {
        let core: TermSet = self.solver.core().iter().copied().collect();
        let mut listed = TermSet::default();
        let members = candidates.filter(|it| core.contains(it.term) && listed.insert(it.term));
        list(members.map(|member| &member.label))
    }

    /// Each soft constraint that the model breaks, with kept ones that rule it out.
    pub(super) fn get_soft_conflicts(&mut self) -> Parsed<String> {
        self.expect_model()?;
        let constraints: Vec<Labelled> = self.assertions.with_role(Role::Soft).cloned().collect();
        let labels: TermMap<&str> =
            constraints.iter().rev().map(|it| (it.term, &*it.label)).collect();
        let mut conflicts = Vec::new();
        for Labelled { term, label } in &constraints {
            if !self.value(*term)?.is_true() {
                let kept = self.solve(|solver| solver.explain_dropped(*term))?;
                conflicts.push(format!("({label} {})", list(kept.iter().map(|&it| labels[it]))));
            }
        }
        Ok(list(conflicts))
    }
}
