//! From assertions to *facts*: canonical formulas without floats or solved variables. The work is
//! kept between checks, and undone scope by scope.

mod floats;
mod members;
mod support;

use backsolve_budget::Stop;
use backsolve_simplify::{Substitution, SubstitutionMark, conjuncts};
use backsolve_term::{Model, Term, Terms};

use crate::job::Job;
use crate::outcome::Failure;
use floats::Floats;
use members::Members;
pub(crate) use support::Support;

/// The state before a batch of assertions, all from one scope, was taken in.
#[derive(Clone, Copy, Debug)]
struct Batch {
    depth: usize,
    assertions: usize,
    facts: usize,
    substitution: SubstitutionMark,
    floats: Option<SubstitutionMark>,
}

#[derive(Debug)]
pub(crate) struct Preparation {
    floats: Option<Floats>,
    members: Option<Members>,
    theories: bool,
    /// Unification solves such a problem faster than substitution could pass over it.
    only_trees: bool,
    substitution: Substitution,
    batches: Vec<Batch>,
    /// How many assertions were taken in.
    assertions: usize,
    facts: Vec<Term>,
    shape: Shape,
}

/// What a [`Preparation`] was made for.
type Shape = (bool, Option<u32>, bool, bool);

fn shape(support: &Support) -> Shape {
    (support.floats, support.member_width(), support.theories(), support.only_trees())
}

impl Preparation {
    pub fn new(support: &Support) -> Preparation {
        Preparation {
            floats: support.floats.then(Floats::default),
            members: support.member_width().map(Members::new),
            theories: support.theories(),
            only_trees: support.only_trees(),
            substitution: Substitution::default(),
            batches: Vec::new(),
            assertions: 0,
            facts: Vec::new(),
            shape: shape(support),
        }
    }

    /// Whether it still suits a problem that may have grown.
    pub fn suits(&self, support: &Support) -> bool {
        self.shape == shape(support)
    }

    /// Whether facts may hold atoms of the theories.
    pub fn has_theories(&self) -> bool {
        self.theories
    }

    /// The facts that no `pop` removes, and the others.
    pub fn facts(&self) -> (&[Term], &[Term]) {
        let first_scoped = self.batches.iter().find(|batch| batch.depth > 0);
        self.facts.split_at(first_scoped.map_or(self.facts.len(), |batch| batch.facts))
    }

    /// Takes in the assertions that are new. `scopes` says where each open scope starts.
    pub fn catch_up(
        &mut self,
        job: &mut Job,
        assertions: &[Term],
        scopes: impl Iterator<Item = usize>,
    ) -> Result<(), Failure> {
        for (depth, end) in scopes.chain([assertions.len()]).enumerate() {
            if end > self.assertions {
                let batch = self.state(depth);
                let facts = self.absorb(job, &assertions[self.assertions..end]);
                let facts = facts.inspect_err(|_| self.rewind(batch))?;
                self.facts.extend(facts);
                self.batches.push(batch);
                self.assertions = end;
            }
        }
        Ok(())
    }

    fn state(&self, depth: usize) -> Batch {
        let substitution = self.substitution.mark();
        let floats = self.floats.as_ref().map(|floats| floats.substitution.mark());
        Batch { depth, assertions: self.assertions, facts: self.facts.len(), substitution, floats }
    }

    fn absorb(&mut self, job: &mut Job, assertions: &[Term]) -> Result<Vec<Term>, Failure> {
        let lowered =
            self.floats.as_mut().map(|floats| floats.absorb(job, assertions)).transpose()?;
        let assertions = lowered.as_deref().unwrap_or(assertions);
        let facts: Result<Vec<_>, _> = assertions.iter().map(|&a| self.translate(job, a)).collect();
        let mut facts = conjuncts(job.terms, &facts?);
        if job.options.simplify && !self.only_trees {
            let meter = &mut job.budget.meter();
            facts = self.substitution.absorb(&mut job.builder(), &facts, meter)?;
            if self.theories {
                let learned = backsolve_theory::preprocess(job.terms, &facts, job.budget);
                facts.extend(canonical(job, &learned)?);
            }
        }
        Ok(facts)
    }

    /// Forgets the scopes deeper than `depth`.
    pub fn pop_to(&mut self, depth: usize) {
        while let Some(batch) = self.batches.pop_if(|batch| batch.depth > depth) {
            self.rewind(batch);
        }
    }

    fn rewind(&mut self, batch: Batch) {
        self.assertions = batch.assertions;
        self.facts.truncate(batch.facts);
        self.substitution.rewind(batch.substitution);
        if let Some((floats, mark)) = self.floats.as_mut().zip(batch.floats) {
            floats.substitution.rewind(mark);
        }
    }

    fn translate(&mut self, job: &mut Job, mut term: Term) -> Result<Term, Stop> {
        if let Some(members) = &mut self.members {
            term = members.lower(job.terms, term);
        }
        let meter = &mut job.budget.meter();
        job.builder().rewrite(term, meter)
    }

    /// What some terms stand for among the facts, and the side conditions of everything that was
    /// translated so far. Both hold until the next batch or `pop`.
    pub fn express(
        &mut self,
        job: &mut Job,
        terms: &[Term],
    ) -> Result<(Vec<Term>, Vec<Term>), Failure> {
        let lowered = match &mut self.floats {
            Some(floats) => {
                [&floats.express(job, terms)?, floats.lowering.side_conditions()].concat()
            }
            None => terms.to_vec(),
        };
        let mut all =
            lowered.iter().map(|&t| self.translate(job, t)).collect::<Result<Vec<_>, _>>()?;
        let meter = &mut job.budget.meter();
        for term in &mut all {
            *term = self.substitution.apply(&mut job.builder(), *term, meter)?;
        }
        let conditions = all.split_off(terms.len());
        Ok((all, conditions))
    }

    /// Turns a model of the facts into one of the assertions as well.
    pub fn lift_model(&self, terms: &Terms, model: &mut Model) {
        self.substitution.definitions().extend_model(terms, model);
        if let Some(members) = &self.members {
            members.lift_model(terms, model);
        }
        if let Some(floats) = &self.floats {
            floats.lift_model(terms, model);
        }
    }
}

/// The canonical forms of formulas that were made from canonical terms.
pub(crate) fn canonical(job: &mut Job, formulas: &[Term]) -> Result<Vec<Term>, Stop> {
    let meter = &mut job.budget.meter();
    formulas.iter().map(|&formula| job.builder().rewrite(formula, meter)).collect()
}
