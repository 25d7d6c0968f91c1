//! What is tried on a query with floats before all of it becomes circuits: a search over the
//! floats' values, and then the query with its costly operators held back.

use backsolve_budget::Budget;
use backsolve_float::{Abstraction, Outcome, Search};
use backsolve_simplify::{Definitions, Substitution};
use backsolve_term::{Evaluator, Model, Op, Term, TermSet, Value};

use crate::check::Route;
use crate::job::Job;
use crate::outcome::Failure;
use crate::prepare::canonical;
use crate::{Flatten, Solver};

/// The methods' names, for statistics and for `disabled_methods`.
const SEARCH: &str = "float-search";
const REFINEMENT: &str = "float-refinement";

/// The search gets a few times what it would cost to build and encode the circuits, up to a limit.
const STEPS_PER_GATE: u64 = 150;
const MAX_STEPS: u64 = 80_000_000;

/// Each search in a row that fails halves the next one's steps, this many times at most.
const MAX_HALVINGS: u32 = 5;

/// Circuits of fewer gates than this cost less than starting on the rest of a query afresh.
const FEW_GATES: u64 = 1500;

/// The most searches that are spent on making a core smaller.
const MAX_CORE_SEARCHES: usize = 64;

/// After this many rounds, the operators matter too much to be held back.
const MAX_REFINEMENTS: usize = 4;

impl Solver {
    /// Like [`Solver::solve`], with the methods for floats first.
    pub(crate) fn solve_with_floats(
        &mut self,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Result<bool, Failure> {
        let options = self.options();
        if self.support.floats && options.simplify && self.branching.is_empty() {
            let is_on = |name: &str| !options.disabled_methods.iter().any(|off| off == name);
            let is_first = self.statistics().checks == 0;
            let refines = is_first && is_on(REFINEMENT) && options.flatten == Flatten::Auto;
            if is_on(SEARCH)
                && let Some(found) = self.search_floats(assumptions, budget)?
            {
                return Ok(found);
            }
            if refines && let Some(found) = self.refine_floats(assumptions, budget)? {
                return Ok(found);
            }
        }
        self.solve(assumptions, Route::Decide, budget)
    }

    fn search_floats(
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
        Ok(self.decided_by(SEARCH, found))
    }

    fn decided_by(&mut self, method: &'static str, found: bool) -> Option<bool> {
        self.workshop.statistics.decided_by = method;
        Some(found)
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

    /// Solves with unknown functions for the costly operators, and makes exact those that a model
    /// gets wrong. Gives up once that is most of them, since one whole circuit is then quicker.
    fn refine_floats(
        &mut self,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Result<Option<bool>, Failure> {
        let formulas = [&self.assertions, assumptions].concat();
        let job = &mut self.workshop.job(budget);
        let mut abstraction = Abstraction::default();
        let rewritten = canonical(job, &formulas)?;
        let weak: Vec<Term> = rewritten.iter().map(|&f| abstraction.weaken(job.terms, f)).collect();
        let (asserted, assumed) = weak.split_at(self.assertions.len());
        let deferred = abstraction.deferred();
        let verdict = self.apart(|inner| {
            let mut news = [asserted, &abstraction.take_lemmas()].concat();
            assumed.iter().try_for_each(|&formula| inner.admit(formula))?;
            for _ in 0..MAX_REFINEMENTS {
                if 2 * abstraction.deferred() <= deferred {
                    break;
                }
                news.iter().try_for_each(|&formula| inner.assert(formula))?;
                if !inner.solve(assumed, Route::Decide, budget)? {
                    return Ok(Some(Err(std::mem::take(&mut inner.core))));
                } else if formulas.iter().all(|&formula| inner.holds(formula)) {
                    return Ok(Some(Ok(inner.last.model.clone())));
                }
                inner.workshop.statistics.refinements += 1;
                news = abstraction.refine(&mut inner.workshop.terms, &inner.last.model);
            }
            Ok(None)
        })?;
        match &verdict {
            None => return Ok(None),
            Some(Ok(model)) => self.accept_model(model.clone(), &formulas)?,
            Some(Err(core)) => {
                let core = TermSet::from_iter(core.iter().copied());
                let used =
                    assumptions.iter().zip(assumed).filter(|(_, weak)| core.contains(**weak));
                self.core = used.map(|(&assumption, _)| assumption).collect();
            }
        }
        Ok(self.decided_by(REFINEMENT, matches!(verdict, Some(Ok(_)))))
    }

    /// Lends the arena and the settings to a solver without assertions.
    fn apart<T>(
        &mut self,
        work: impl FnOnce(&mut Solver) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let mut inner = Solver::new(self.options().clone());
        std::mem::swap(&mut self.workshop, &mut inner.workshop);
        let result = work(&mut inner);
        std::mem::swap(&mut self.workshop, &mut inner.workshop);
        result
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
