//! Solves with unknown functions for the floats' arithmetic, and makes exact those calls that a
//! model gets wrong. Once that is most of them, one whole circuit is quicker.

use backsolve_budget::Budget;
use backsolve_float::Abstraction;
use backsolve_simplify::Substitution;
use backsolve_term::{Term, TermSet};

use crate::Solver;
use crate::check::Route;
use crate::outcome::{Failure, Verdict};
use crate::prepare::canonical;

/// The name in statistics and in `disabled_methods`.
pub(super) const NAME: &str = "float-refinement";

/// After this many rounds, the operators matter too much to be held back.
const MAX_ROUNDS: usize = 4;

/// With no more operations than this, the whole circuit keeps the lemmas beside it.
const FEW_OPERATIONS: usize = 12;

/// A later query of more terms than this goes to the lasting search, which keeps its circuits and
/// defers their multipliers and dividers by itself.
const MAX_TERMS_OF_LATER_QUERY: usize = 500;

impl Solver {
    pub(super) fn refine_floats(
        &mut self,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Result<Option<bool>, Failure> {
        let formulas = [&self.assertions, assumptions].concat();
        if self.statistics().checks > 0
            && self.terms().post_order(&formulas).len() > MAX_TERMS_OF_LATER_QUERY
        {
            return Ok(None);
        }
        let (job, meter) = (&mut self.workshop.job(budget), &mut budget.meter());
        let mut substitution = Substitution::default();
        let facts = canonical(job, &self.assertions)?;
        let facts = substitution.absorb(&mut job.builder(), &facts, meter)?;
        let mut assumed = canonical(job, assumptions)?;
        for formula in &mut assumed {
            *formula = substitution.apply(&mut job.builder(), *formula, meter)?;
        }

        let mut attempt = |abstraction| {
            self.apart(|inner| inner.run_rounds(abstraction, &facts, &assumed, budget))
        };
        let (mut verdict, operations) = attempt(Abstraction::default())?;
        if verdict.is_none() && operations <= FEW_OPERATIONS {
            verdict = attempt(Abstraction::exact())?.0;
        }
        Ok(match verdict {
            None => None,
            Some(Verdict::Sat(mut model)) => {
                substitution.definitions().extend_model(self.terms(), &mut model);
                self.accept_model(model, &formulas)?;
                self.decided_by(NAME, true)
            }
            Some(Verdict::Unsat(positions)) => {
                self.core = positions.into_iter().map(|at| assumptions[at]).collect();
                self.decided_by(NAME, false)
            }
        })
    }

    /// On a solver without assertions: the verdict if there is one, and how many operations the
    /// abstraction found.
    fn run_rounds(
        &mut self,
        mut abstraction: Abstraction,
        facts: &[Term],
        assumed: &[Term],
        budget: &Budget,
    ) -> Result<(Option<Verdict>, usize), Failure> {
        let terms = self.terms_mut();
        let mut weaken = |all: &[Term]| -> Vec<Term> {
            all.iter().map(|&one| abstraction.weaken(terms, one)).collect()
        };
        let (mut news, weak) = (weaken(facts), weaken(assumed));
        news.extend(abstraction.lemmas(terms));
        let operations = abstraction.deferred();
        weak.iter().try_for_each(|&formula| self.admit(formula))?;
        for _ in 0..MAX_ROUNDS {
            if 2 * abstraction.deferred() <= operations {
                break;
            }
            news.iter().try_for_each(|&formula| self.assert(formula))?;
            if !self.solve(&weak, Route::Decide, budget)? {
                let core = TermSet::from_iter(self.core.iter().copied());
                let positions = (0..weak.len()).filter(|&at| core.contains(weak[at])).collect();
                return Ok((Some(Verdict::Unsat(positions)), operations));
            } else if facts.iter().chain(assumed).all(|&formula| self.holds(formula)) {
                return Ok((Some(Verdict::Sat(self.last.model.clone())), operations));
            }
            self.workshop.statistics.refinements += 1;
            news = abstraction.refine(&mut self.workshop.terms, &self.last.model);
        }
        Ok((None, operations))
    }
}
