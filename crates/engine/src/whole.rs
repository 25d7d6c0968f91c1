//! Solving a problem as a whole, when nothing will be added to it. That allows simplifications
//! that keep only satisfiability, and SAT solvers that answer only once.

use backsolve_simplify::{Definitions, simplify_whole};
use backsolve_term::{Model, Term};

use crate::algebra;
use crate::groups::{self, Group};
use crate::job::Job;
use crate::outcome::Failure;
use crate::portfolio;
use crate::prepare::canonical;

/// A simplified problem, in independent groups.
pub(crate) struct Whole {
    facts: Vec<Term>,
    groups: Vec<Group>,
    way_back: Vec<Definitions>,
    theories: bool,
    /// How often the algebraic methods may still hand back easier facts.
    pub regroupings: u32,
}

impl Whole {
    pub fn new(job: &mut Job, facts: &[Term], theories: bool) -> Result<Whole, Failure> {
        let (facts, way_back) = if job.options.simplify {
            let meter = &mut job.budget.meter();
            simplify_whole(&mut job.builder(), facts, meter)?
        } else {
            (facts.to_vec(), Vec::new())
        };
        let groups = groups::split(job.terms, &facts);
        Ok(Whole { facts, groups, way_back, theories, regroupings: algebra::REGROUPINGS })
    }

    /// Facts of the theories alone, which the passes over words cannot help.
    pub fn without_words(facts: &[Term], groups: &[Group]) -> Whole {
        let (facts, groups) = (facts.to_vec(), groups.to_vec());
        Whole { facts, groups, way_back: Vec::new(), theories: true, regroupings: 0 }
    }

    /// Roughly how many gates are left.
    pub fn size(&self) -> u64 {
        self.groups.iter().map(|group| group.size).sum()
    }

    /// Whether the algebraic methods would get further with the largest group than a search.
    pub fn suits_algebra(&self, job: &mut Job) -> Result<bool, Failure> {
        let Some(largest) = self.groups.last() else { return Ok(false) };
        Ok(algebra::may_help(job, &largest.formulas(&self.facts), self.theories)?)
    }

    /// A model of the facts that [`Whole::new`] was given, if they have one.
    pub fn solve(&self, job: &mut Job) -> Result<Option<Model>, Failure> {
        job.statistics.decided_by = "simplification";
        if self.facts == [Term::FALSE] {
            return Ok(None);
        }
        let mut model = Model::default();
        for group in &self.groups {
            job.statistics.groups += 1;
            match self.solve_group(job, group)? {
                Some(found) => group.copy_values(job.terms, &found, &mut model),
                None => return Ok(None),
            }
        }
        for definitions in self.way_back.iter().rev() {
            definitions.extend_model(job.terms, &mut model);
        }
        Ok(Some(model))
    }

    fn solve_group(&self, job: &mut Job, group: &Group) -> Result<Option<Model>, Failure> {
        let mut facts = group.formulas(&self.facts);
        if self.theories && job.options.simplify {
            let breakers = backsolve_theory::break_symmetries(job.terms, &facts, job.budget);
            facts.extend(canonical(job, &breakers)?);
        }
        let solve =
            |job: &mut Job| algebra::solve(job, facts.clone(), self.theories, self.regroupings);
        if portfolio::pays(job.options, group.size) {
            portfolio::race(job, &facts, self.theories, solve)
        } else {
            solve(job)
        }
    }
}
