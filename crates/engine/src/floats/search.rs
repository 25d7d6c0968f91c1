//! Runs the search over floats' values, and turns what it finds into a model or a core.

use backsolve_budget::Budget;
use backsolve_float::{Outcome, Search};
use backsolve_simplify::{Definitions, Substitution};
use backsolve_term::{Evaluator, Model, Op, Term, Value};

use crate::Solver;
use crate::check::Route;
use crate::job::Job;
use crate::outcome::Failure;
use crate::prepare::canonical;

/// The name in statistics and in `disabled_methods`.
pub(super) const NAME: &str = "float-search";

/// The search gets a few times what it would cost to build and encode the circuits, up to a limit.
const STEPS_PER_GATE: u64 = 150;
const MAX_STEPS: u64 = 80_000_000;

/// Each search in a row that fails halves the next one's steps, this many times at most.
const MAX_HALVINGS: u32 = 5;

/// Circuits of fewer gates than this cost less than starting on the rest of a query afresh.
const FEW_GATES: u64 = 1500;

/// The most searches that are spent on making a core smaller.
const MAX_CORE_SEARCHES: usize = 64;

impl Solver {
    pub(super) fn search_floats(
        &mut self,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Result<Option<bool>, Failure> {
        if self.statistics().checks > 0 && self.last_model_satisfies(assumptions) {
            self.workshop.statistics.reused_models += 1;
            return Ok(self.decided_by("last model", true));
        }
        let formulas = [&self.assertions, assumptions].concat();
        let attempt = Attempt::new(
            &mut self.workshop.job(budget),
            &formulas,
            &self.last.model,
            self.failed_float_searches,
        )?;
        self.failed_float_searches = (self.failed_float_searches + 1).min(MAX_HALVINGS);
        let found = match &attempt.outcome {
            Outcome::Open => return Ok(None),
            Outcome::Refuted => {
                self.core = self.needed_for_refutation(assumptions, budget)?;
                false
            }
            Outcome::Proposal(values) => {
                let Some(mut model) = self.complete_proposal(&attempt, values, budget)? else {
                    return Ok(None);
                };
                attempt.definitions.extend_model(self.terms(), &mut model);
                self.accept_model(model, &formulas)?;
                true
            }
        };
        self.failed_float_searches = 0;
        Ok(self.decided_by(NAME, found))
    }

    /// The assumptions less those blocks of them, of halving size, that a short search can spare.
    fn needed_for_refutation(
        &mut self,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Result<Vec<Term>, Failure> {
        let mut core = assumptions.to_vec();
        let (mut block, mut start) = (core.len().div_ceil(2), 0);
        for _ in 0..MAX_CORE_SEARCHES {
            if start >= core.len() {
                (block, start) = (block / 2, 0);
            }
            if block == 0 || core.is_empty() {
                break;
            }
            let rest = [&core[..start], &core[(start + block).min(core.len())..]].concat();
            let formulas = [&self.assertions[..], &rest].concat();
            match Attempt::new(
                &mut self.workshop.job(budget),
                &formulas,
                &self.last.model,
                MAX_HALVINGS,
            )?
            .outcome
            {
                Outcome::Refuted => core = rest,
                _ => start += block,
            }
        }
        Ok(core)
    }

    /// A model of the attempt's facts in which the proposed terms have their values.
    fn complete_proposal(
        &mut self,
        attempt: &Attempt,
        values: &[(Term, Value)],
        budget: &Budget,
    ) -> Result<Option<Model>, Failure> {
        let mut model = self.last.model.clone();
        for (term, value) in values.iter().filter(|(term, _)| self.terms().op(*term) == Op::Var) {
            model.assign(*term, value.clone());
        }
        let mut evaluator = Evaluator::new(self.terms(), &model);
        if attempt.facts.iter().all(|&fact| evaluator.holds(fact)) {
            return Ok(Some(model));
        } else if attempt.gates < FEW_GATES {
            return Ok(None);
        }
        // With the inputs fixed the floats fold away, and the rest is a problem of its own.
        self.apart(|rest| {
            for (term, value) in values {
                let terms = rest.terms_mut();
                let value = terms.constant(value.clone());
                let fixed = terms.make(Op::Eq, &[*term, value]);
                rest.assert(fixed)?;
            }
            attempt.facts.iter().try_for_each(|&fact| rest.assert(fact))?;
            Ok(rest.solve(&[], Route::Decide, budget)?.then(|| rest.last.model.clone()))
        })
    }
}

/// One search, on formulas with their defined variables substituted.
struct Attempt {
    facts: Vec<Term>,
    definitions: Definitions,
    gates: u64,
    outcome: Outcome,
}

impl Attempt {
    fn new(
        job: &mut Job,
        formulas: &[Term],
        start: &Model,
        halvings: u32,
    ) -> Result<Attempt, Failure> {
        let (facts, meter) = (canonical(job, formulas)?, &mut job.budget.meter());
        let mut substitution = Substitution::default();
        let facts = substitution.absorb(&mut job.builder(), &facts, meter)?;
        let mut search = Search::new(job.terms, &facts, job.options.seed);
        search.start_from(start);
        let gates = search.gates();
        let outcome = match facts.contains(&Term::FALSE) {
            true => Outcome::Refuted,
            false => search.run((STEPS_PER_GATE * gates).min(MAX_STEPS) >> halvings, job.budget)?,
        };
        Ok(Attempt { facts, definitions: substitution.definitions().clone(), gates, outcome })
    }
}
