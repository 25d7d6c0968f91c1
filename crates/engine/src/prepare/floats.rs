//! Floats on their way to words. Equations like `x = y + z` are solved first, since afterwards they
//! compare decoded numbers and define nothing.

use backsolve_float::Lowering;
use backsolve_simplify::Substitution;
use backsolve_term::{Model, Term, Terms};

use super::canonical;
use crate::Error;
use crate::job::Job;
use crate::outcome::Failure;

#[derive(Debug, Default)]
pub(super) struct Floats {
    pub substitution: Substitution,
    pub lowering: Lowering,
}

impl Floats {
    /// What is left of a batch of assertions once it has defined what it can, as words.
    pub fn absorb(&mut self, job: &mut Job, assertions: &[Term]) -> Result<Vec<Term>, Failure> {
        let mut facts = assertions.to_vec();
        if job.options.simplify {
            let meter = &mut job.budget.meter();
            facts = canonical(job, assertions)?;
            facts = self.substitution.absorb(&mut job.builder(), &facts, meter)?;
        }
        self.lower(job, &facts)
    }

    /// What some terms stand for as words, until the next batch or `pop`.
    pub fn express(&mut self, job: &mut Job, terms: &[Term]) -> Result<Vec<Term>, Failure> {
        let mut terms = terms.to_vec();
        if job.options.simplify {
            let meter = &mut job.budget.meter();
            terms = canonical(job, &terms)?;
            for term in &mut terms {
                *term = self.substitution.apply(&mut job.builder(), *term, meter)?;
            }
        }
        self.lower(job, &terms)
    }

    fn lower(&mut self, job: &mut Job, terms: &[Term]) -> Result<Vec<Term>, Failure> {
        let lower = |&term: &Term| {
            job.budget.check()?;
            Ok(self
                .lowering
                .lower(job.terms, term)
                .map_err(|what| Error::Unsupported(what.0.into()))?)
        };
        terms.iter().map(lower).collect()
    }

    pub fn lift_model(&self, terms: &Terms, model: &mut Model) {
        self.lowering.lift_model(terms, model);
        self.substitution.definitions().extend_model(terms, model);
    }
}
