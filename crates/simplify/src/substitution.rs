//! Substitution of solved variables, batch by batch. A batch may eliminate only variables that no
//! earlier batch mentions, so earlier results stay as they are and `pop` is a truncation.

use backsolve_budget::{Meter, Stop};
use backsolve_term::{Operands, Term, TermMap, TermSet, Terms};

use crate::facts::{conjuncts, propagate_constants};
use crate::solve::{Proposal, Solutions};
use crate::{Builder, Definitions};

/// Each round costs a pass over the batch, and most find everything in the first few.
const MAX_ROUNDS: usize = 24;

/// The variables that facts have solved so far.
#[derive(Clone, Debug, Default)]
pub struct Substitution {
    definitions: Definitions,
    /// Each term that was met, with every defined variable replaced.
    replaced: TermMap<Term>,
}

/// A state of a [`Substitution`] to come back to.
#[derive(Clone, Copy, Debug)]
pub struct SubstitutionMark {
    definitions: usize,
    replaced: usize,
}

impl Substitution {
    /// The present state.
    pub fn mark(&self) -> SubstitutionMark {
        SubstitutionMark { definitions: self.definitions.0.len(), replaced: self.replaced.len() }
    }

    /// Forgets every batch since `mark`.
    pub fn rewind(&mut self, mark: SubstitutionMark) {
        self.definitions.0.truncate(mark.definitions);
        self.replaced.truncate(mark.replaced);
    }

    /// The way back for models.
    pub fn definitions(&self) -> &Definitions {
        &self.definitions
    }

    pub(crate) fn into_definitions(self) -> Definitions {
        self.definitions
    }

    /// A canonical term without defined variables. Later batches leave its variables alone.
    pub fn apply(
        &mut self,
        builder: &mut Builder,
        root: Term,
        meter: &mut Meter,
    ) -> Result<Term, Stop> {
        let mut stack = vec![root];
        while let Some(&term) = stack.last() {
            if self.replaced.contains(term) {
                stack.pop();
                continue;
            }
            let parts = self.definitions.constituents(builder.terms, term);
            let done: Option<Operands> =
                parts.iter().map(|&t| self.replaced.get(t).copied()).collect();
            match done {
                None => stack.extend(parts.iter().rev().filter(|&&t| !self.replaced.contains(t))),
                Some(done) => {
                    let is_defined = self.definitions.0.contains(term);
                    let result = if is_defined { done[0] } else { builder.rebuild(term, &done) };
                    self.replaced.insert(term, result);
                    meter.spend(8)?;
                }
            }
        }
        Ok(self.replaced[root])
    }

    /// Takes in a batch of canonical facts, and returns what is left of them. If the budget ends,
    /// nothing has changed.
    pub fn absorb(
        &mut self,
        builder: &mut Builder,
        facts: &[Term],
        meter: &mut Meter,
    ) -> Result<Vec<Term>, Stop> {
        let start = self.mark();
        self.solve_rounds(builder, facts, start, meter).inspect_err(|_| self.rewind(start))
    }

    fn solve_rounds(
        &mut self,
        builder: &mut Builder,
        facts: &[Term],
        start: SubstitutionMark,
        meter: &mut Meter,
    ) -> Result<Vec<Term>, Stop> {
        let mut facts = self.apply_all(builder, facts, meter)?;
        for _ in 0..MAX_ROUNDS {
            let is_free = |variable| {
                !self.definitions.0.contains(variable)
                    && self.replaced.position(variable).is_none_or(|at| at >= start.replaced)
            };
            let proposals = Solutions::find(builder, &facts, &is_free);
            let accepted = self.acyclic(builder.terms, &proposals, start, meter)?;
            if accepted.is_empty() {
                let simpler = propagate_constants(builder, &facts, meter)?;
                if simpler == facts {
                    break;
                }
                facts = simpler;
            } else {
                let spent: TermSet = accepted
                    .iter()
                    .flat_map(|&variable| proposals[variable].sources.clone())
                    .collect();
                facts.retain(|&fact| !spent.contains(fact));
                for variable in accepted {
                    self.definitions.0.insert(variable, proposals[variable].definition);
                }
                self.replaced.truncate(start.replaced);
            }
            facts = self.apply_all(builder, &facts, meter)?;
        }
        Ok(facts)
    }

    fn apply_all(
        &mut self,
        builder: &mut Builder,
        facts: &[Term],
        meter: &mut Meter,
    ) -> Result<Vec<Term>, Stop> {
        let facts: Result<Vec<_>, _> =
            facts.iter().map(|&f| self.apply(builder, f, meter)).collect();
        Ok(conjuncts(builder.terms, &facts?))
    }

    /// The variables whose proposals can stand together. A depth-first search through terms and
    /// proposals drops the last proposal on each cycle that it closes.
    fn acyclic(
        &self,
        terms: &Terms,
        proposals: &TermMap<Proposal>,
        start: SubstitutionMark,
        meter: &mut Meter,
    ) -> Result<Vec<Term>, Stop> {
        #[derive(Clone, Copy, PartialEq)]
        enum Visit {
            New,
            Open,
            Done,
        }
        // What earlier batches met holds no variable that is still free.
        let is_old = |term| self.replaced.position(term).is_some_and(|at| at < start.replaced);
        let mut visits = TermMap::default();
        let mut dropped = TermSet::default();
        for (root, _) in proposals.iter() {
            let mut path = vec![(root, 0)];
            while let Some((term, next)) = path.last_mut() {
                meter.spend(1)?;
                let (term, position) = (*term, std::mem::replace(next, *next + 1));
                visits.insert(term, Visit::Open);
                let parts = match proposals.get(term).filter(|_| !dropped.contains(term)) {
                    Some(proposal) => std::slice::from_ref(&proposal.definition),
                    None => self.definitions.constituents(terms, term),
                };
                let Some(&part) = parts.get(position) else {
                    visits.insert(term, Visit::Done);
                    path.pop();
                    continue;
                };
                match visits.get(part).copied().unwrap_or(Visit::New) {
                    Visit::New if !is_old(part) => path.push((part, 0)),
                    Visit::Open => {
                        while let Some((term, _)) = path.pop() {
                            if proposals.contains(term) && dropped.insert(term) {
                                visits.insert(term, Visit::Done);
                                break;
                            }
                            visits.insert(term, Visit::New);
                        }
                    }
                    _ => {}
                }
            }
        }
        Ok(proposals.iter().map(|entry| entry.0).filter(|&v| !dropped.contains(v)).collect())
    }
}
