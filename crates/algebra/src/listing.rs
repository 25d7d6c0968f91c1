//! Lists all models without a search: from a method that has seen them all, or by simulation.

use backsolve_budget::{Budget, Stop};
use backsolve_term::{Bits, Evaluator, Model, Op, Term, TermSet, Terms, Value};
use rustc_hash::FxHashSet;

use crate::Settings;
use crate::effort::{Effort, MILLISECOND};
use crate::schedule::Schedule;
use crate::simulate::{Estimate, Simulation};

/// Simulation is a way to list models if trying every input takes at most this long.
const AFFORDABLE: f64 = 10_000.0 * MILLISECOND as f64;
/// The logarithm of how many solutions are worth evaluating, when several may count as one model.
const MOST_REPEATED_BITS: f64 = 16.0;

/// When a [`Listing`] should take over from the search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plan {
    /// From the start.
    AtOnce,
    /// When the search meets a hard model, or very many.
    WhenSlow,
    /// Not at all.
    Never,
}

/// The models of some facts that differ in at least one of some terms.
#[derive(Debug)]
pub struct Listing {
    /// What the caller should do.
    pub plan: Plan,
    /// The method that gives the models.
    pub method: &'static str,
    schedule: Schedule,
    over: Vec<Term>,
    /// All solutions that are left, if a method has seen them all.
    solutions: Option<Vec<Vec<Bits>>>,
    simulation: Option<Simulation>,
    seen: FxHashSet<Vec<Value>>,
    /// No two solutions of the simulation are one model, so they need not be remembered.
    is_repeat_free: bool,
}

/// The variables that can be read off some words.
fn shown_variables(terms: &Terms, over: &[Term]) -> TermSet {
    let shows = |term| {
        matches!(terms.op(term), Op::Concat | Op::BvNot | Op::Not | Op::SignExtend(_) | Op::Var)
    };
    terms.post_order_until(over, |term| !shows(term)).into_iter().collect()
}

impl Listing {
    /// Runs the methods on canonical facts. With `force`, it simulates whenever that is possible.
    pub fn new(
        terms: &mut Terms,
        facts: Vec<Term>,
        over: &[Term],
        mut settings: Settings,
        force: bool,
        budget: &Budget,
    ) -> Result<Listing, Stop> {
        let may_simulate = force || !settings.disabled.iter().any(|name| name == "simulate");
        let threads = settings.threads.max(1) as f64;
        settings.disabled.push("simulate".into());
        let mut schedule = Schedule::for_all_models(facts, over, settings);
        let decision = schedule.before_search(terms, budget)?;
        let (mut plan, mut method, mut solutions, mut is_repeat_free) =
            (Plan::Never, "simulate", None, false);
        if let Some(problem) = schedule.problem.as_mut().filter(|problem| !problem.graph.has_opaque)
        {
            let shown = shown_variables(terms, over);
            let shows_all = problem.graph.inputs.iter().all(|input| shown.contains(input.variable));
            let estimate = Estimate::of(problem);
            let everything = estimate.space_bits.exp2() * estimate.steps_for_each / threads;
            let is_sparse =
                estimate.space_bits - estimate.rarity_bits.unwrap_or(0.0) <= MOST_REPEATED_BITS;
            let is_hash =
                estimate.rarity_bits.is_some() && estimate.is_cheaper_than_search(threads);
            is_repeat_free = shows_all && estimate.space_bits < 60.0;
            if let Some(decision) = decision {
                (plan, method) = (Plan::AtOnce, decision.method);
                solutions = problem.solutions.take().map(Vec::from_iter);
            } else if force
                || may_simulate && (shows_all || is_sparse) && everything < estimate.search_steps
            {
                plan = Plan::AtOnce;
            } else if may_simulate
                && (shows_all || is_sparse)
                && (everything < AFFORDABLE || is_hash && !is_sparse)
            {
                plan = Plan::WhenSlow;
            }
        }
        let (over, seen) = (over.to_vec(), FxHashSet::default());
        Ok(Listing {
            plan,
            method,
            schedule,
            over,
            solutions,
            simulation: None,
            seen,
            is_repeat_free,
        })
    }

    /// As [`Schedule::take_easier_facts`].
    pub fn take_easier_facts(&mut self) -> Option<Vec<Term>> {
        self.schedule.take_easier_facts()
    }

    fn values(&self, terms: &Terms, model: &Model) -> Vec<Value> {
        let mut evaluator = Evaluator::new(terms, model);
        self.over.iter().map(|&term| evaluator.value(term).clone()).collect()
    }

    /// Notes a model that the search found, so that it is not listed again. Returns how many were.
    pub fn exclude(&mut self, terms: &Terms, model: &Model) -> usize {
        self.seen.insert(self.values(terms, model));
        self.seen.len()
    }

    /// The next model. Fails with [`Stop::Incomplete`], before the first, if the search must do it.
    pub fn next(&mut self, terms: &Terms, budget: &Budget) -> Result<Option<Model>, Stop> {
        let effort = &mut Effort::new(budget, u64::MAX);
        if self.solutions.is_none() && self.simulation.is_none() {
            self.simulation = self.schedule.simulation(terms, effort)?;
        }
        let problem = self.schedule.problem.as_ref().ok_or(Stop::Incomplete)?;
        loop {
            let inputs = match (&mut self.solutions, &mut self.simulation) {
                (Some(solutions), _) => solutions.pop(),
                (None, Some(simulation)) => simulation.next(problem, effort)?,
                (None, None) => return Err(Stop::Incomplete),
            };
            let Some(inputs) = inputs else { return Ok(None) };
            let model = problem.graph.model(terms, &inputs);
            let values = self.values(terms, &model);
            if if self.is_repeat_free {
                !self.seen.remove(&values)
            } else {
                self.seen.insert(values)
            } {
                return Ok(Some(model));
            }
            effort.spend(100)?;
        }
    }
}
