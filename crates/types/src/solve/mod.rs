//! Hands the constraints to the solver, the most trusted first.
//!
//! A round imposes them stratum by stratum, with merges in the order that `merge` finds. Its
//! conflicts show which places are generic, and the next round starts knowing that. In the last
//! round, `derive` twice adds what follows from the solution so far.

mod arrays;
mod callbacks;
mod derive;
mod lessons;
mod meeting;
mod merge;
mod problem;
mod profile;
mod verdict;

use std::collections::BTreeMap;

use backsolve::relax::ConstraintId;
use backsolve_budget::Budget;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use arrays::Strides;
pub(crate) use problem::{Kind, Problem};
pub(crate) use profile::Profiles;

use crate::error::stopped;
use crate::facts::{Event, Fact, Facts, Sharing, Var};
use crate::language::{Rule, Strength};
use crate::{Error, Options};

/// A further round seldom finds another generic place.
const ROUNDS: u32 = 3;
/// Facts are derived once all the constraints down to each of these weights are imposed.
const DERIVE_AT: [u32; 2] = [60, 40];
/// How deep in one another embedded structs are followed at each of those points.
const DERIVE_PASSES: usize = 3;
/// What a hint adds to a rule's weight, which puts it above every other.
const PINNED_WEIGHT: u32 = 1000;

pub(crate) struct Solution<'a> {
    pub problem: Problem<'a>,
    pub facts: Facts,
    /// In the order that they were made.
    pub constraints: Vec<ConstraintId>,
    /// The indices of the accesses and allocations.
    pub layout_facts: Vec<usize>,

    /// The constraints that wait for their turn, by weight.
    waiting: BTreeMap<u32, Vec<ConstraintId>>,
    /// The merges whose turn has come.
    merges: Vec<meeting::Merge>,
    /// Those of them that the solver found impossible.
    clashed: FxHashSet<ConstraintId>,
    /// The pairs of variables that a copy was derived for.
    copies: FxHashSet<(Var, Var)>,
    /// For each access, the constraint that no other overlaps it.
    claims: FxHashMap<usize, ConstraintId>,
    /// The copies through a place that holds pointers to different types, as a `void *` does.
    generic: FxHashSet<usize>,
    is_strict: bool,
    /// This round only serves to teach the next.
    is_learning: bool,
    budget: &'a Budget,
}

impl<'a> Solution<'a> {
    /// If the options are strict, no merge is held back for looking unlikely, and nothing is learned.
    pub fn find(
        facts: Facts,
        rules: &'a [Rule],
        options: &Options,
        budget: &'a Budget,
    ) -> Result<Self, Error> {
        let is_strict = options.strict;
        let (constraints, layout_facts, waiting, merges, clashed, copies, claims, generic) =
            Default::default();
        let problem = Problem::new(rules);
        let mut solution = Solution {
            problem,
            facts,
            constraints,
            layout_facts,

            waiting,
            merges,
            clashed,
            copies,
            claims,
            generic,
            is_strict,
            is_learning: false,
            budget,
        };
        solution.instantiate(0);
        if !is_strict {
            solution.mark_variants();
        }
        let rounds = if is_strict { 1 } else { ROUNDS };
        for round in 1..=rounds {
            options.report("solving", 0.4 + 0.4 * f64::from(round) / f64::from(rounds));
            solution.problem.solver.reopen();
            solution.is_learning = round < rounds;
            solution.merges.clear();
            solution.clashed.clear();
            solution.waiting.clear();
            solution.enqueue(0);
            solution.impose_down_to(DERIVE_AT[0])?;
            if round < rounds {
                solution.learn();
            }
        }
        for weight in DERIVE_AT {
            solution.impose_down_to(weight)?;
            for _ in 0..DERIVE_PASSES {
                let (facts, constraints) = (solution.facts.list.len(), solution.constraints.len());
                if !solution.derive() {
                    break;
                }
                solution.instantiate(facts);
                solution.enqueue(constraints);
                solution.impose_down_to(weight)?;
            }
        }
        solution.adopt_sole_types();
        solution.impose_down_to(0)?;
        solution.adopt_sole_types();
        Ok(solution)
    }

    pub fn fact(&self, constraint: ConstraintId) -> &Fact {
        &self.facts.list[self.problem.causes[constraint.index()].fact]
    }

    fn weight(&self, constraint: ConstraintId) -> u32 {
        self.problem.rule(constraint).weight
            + if self.fact(constraint).is_pinned { PINNED_WEIGHT } else { 0 }
    }

    fn check_budget(&self) -> Result<(), Error> {
        self.budget.check().map_err(stopped)
    }

    /// Makes the constraints of the facts from `first` on.
    fn instantiate(&mut self, first: usize) {
        self.problem.reserve(self.facts.variables);
        for (index, fact) in self.facts.list.iter().enumerate().skip(first) {
            self.problem.instantiate(index, fact, &mut self.constraints);
            if fact.event.is_access()
                || matches!(fact.event, Event::Allocation | Event::StackObject)
            {
                self.layout_facts.push(index);
            }
        }
    }

    /// Queues the constraints from `first` on.
    fn enqueue(&mut self, first: usize) {
        for &constraint in &self.constraints[first..] {
            if self.problem.rule(constraint).claims_bytes {
                self.claims.insert(self.problem.causes[constraint.index()].fact, constraint);
            }
            let weight = self.weight(constraint);
            self.waiting.entry(weight).or_default().push(constraint);
        }
    }

    fn impose_down_to(&mut self, floor: u32) -> Result<(), Error> {
        while let Some(entry) = self.waiting.last_entry().filter(|entry| *entry.key() >= floor) {
            let mut stratum = entry.remove();
            self.check_budget()?;
            let known_merges = self.merges.len();
            stratum.retain(|&constraint| {
                let fact = self.problem.causes[constraint.index()].fact;
                let is_merge = self.problem.rule(constraint).strength == Strength::Merge
                    && !self.facts.list[fact].is_pinned;
                let ends = self.facts.list[fact].ends().filter(|_| is_merge);
                let sharing = match ends {
                    Some(_) if !self.generic.contains(&fact) => self.facts.list[fact].sharing,
                    _ => Sharing::Never,
                };
                let merge = |(hub, other)| meeting::Merge { constraint, fact, sharing, hub, other };
                self.merges.extend(ends.map(merge));
                ends.is_none()
            });
            self.problem.solver.impose(&stratum);
            if self.merges.len() > known_merges {
                self.merge_objects()?;
            }
        }
        Ok(())
    }
}
