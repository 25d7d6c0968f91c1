//! Which method runs when, and for how long.
//!
//! Before the search, each method gets the share that it estimates it deserves, which is nothing
//! unless the problem looks like its kind. Once the search finds the problem hard, those that ran
//! out get one larger share. After that only a method that expects to decide goes on, with a fixed
//! fraction of the search's effort. Effort is counted in steps, so a run is repeatable.

use backsolve_budget::{Budget, Stop};
use backsolve_term::{Model, Term, Terms};

use crate::backward::Backward;
use crate::effort::{Effort, MILLISECOND, unless_incomplete};
use crate::integer::{Lattice, Linear, Ranges};
use crate::method::{Context, Finding, Method};
use crate::polynomial::Polynomials;
use crate::problem::Problem;
use crate::simulate::{Simulate, Simulation};
use crate::{Settings, xor};

/// The names of the methods.
pub const METHODS: [&str; 7] =
    ["xor", "backward", "linear", "lattice", "polynomial", "ranges", "simulate"];

/// Facts whose graph takes longer than this to build are left to the search.
const GRAPH_SHARE: u64 = 100 * MILLISECOND;
/// A share grows by this factor for a hard problem, up to the limit.
const HARD_FACTOR: u64 = 5;
const HARD_LIMIT: u64 = 150 * MILLISECOND;
/// How often the methods start again on easier facts.
const MOST_RESTARTS: usize = 3;

/// An answer, with the name of the method that found it.
#[derive(Debug)]
pub struct Decision {
    /// None if the facts have no model.
    pub model: Option<Model>,
    /// One of [`METHODS`].
    pub method: &'static str,
}

#[derive(Debug)]
struct Entry {
    name: &'static str,
    method: Box<dyn Method>,
    /// The effort of its last run.
    last: u64,
    /// Effort that it has earned beside the search and not yet used.
    saved: u64,
}

/// The methods at work on one set of facts.
#[derive(Debug)]
pub struct Schedule {
    facts: Vec<Term>,
    has_changed: bool,
    last_helper: &'static str,
    restarts: usize,
    settings: Settings,
    random: fastrand::Rng,
    pub(crate) problem: Option<Problem>,
    /// The methods that have not yet run to their end.
    entries: Vec<Entry>,
    /// When all models are wanted, the terms whose values tell them apart.
    over: Option<Vec<Term>>,
}

impl Schedule {
    /// Takes canonical facts, and does no work yet.
    pub fn new(facts: Vec<Term>, settings: Settings) -> Schedule {
        let random = fastrand::Rng::with_seed(settings.seed);
        Schedule {
            facts,
            has_changed: false,
            last_helper: "xor",
            restarts: 0,
            settings,
            random,
            problem: None,
            entries: Vec::new(),
            over: None,
        }
    }

    pub(crate) fn for_all_models(facts: Vec<Term>, over: &[Term], settings: Settings) -> Schedule {
        Schedule { over: Some(over.to_vec()), ..Schedule::new(facts, settings) }
    }

    /// Easier facts with exactly the same models, if some were found since the last call. They may
    /// not be canonical.
    pub fn take_easier_facts(&mut self) -> Option<Vec<Term>> {
        std::mem::take(&mut self.has_changed).then(|| self.facts.clone())
    }

    /// The method that last made the facts easier.
    pub fn last_helper(&self) -> &'static str {
        self.last_helper
    }

    fn start(&mut self, terms: &Terms, budget: &Budget, share: u64) -> Result<(), Stop> {
        let problem =
            Problem::new(terms, &self.facts, self.over.as_deref(), &mut Effort::new(budget, share));
        self.problem = unless_incomplete(problem)?;
        let methods: [(_, Box<dyn Method>); _] = [
            ("linear", Box::new(Linear { needs_pins: false })),
            ("xor", Box::new(xor::Xor)),
            ("backward", Box::new(Backward)),
            ("linear", Box::new(Linear { needs_pins: true })),
            ("lattice", Box::<Lattice>::default()),
            ("polynomial", Box::new(Polynomials)),
            ("ranges", Box::<Ranges>::default()),
            ("simulate", Box::new(Simulate::new(&self.settings))),
        ];
        let entries =
            methods.into_iter().map(|(name, method)| Entry { name, method, last: 0, saved: 0 });
        self.entries = entries
            .filter(|entry| !self.settings.disabled.iter().any(|off| off == entry.name))
            .collect();
        Ok(())
    }

    /// The first stage.
    pub fn before_search(
        &mut self,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Option<Decision>, Stop> {
        self.start(terms, budget, GRAPH_SHARE)?;
        self.round(terms, budget, &|entry, problem| entry.method.share(problem))
    }

    /// The second stage, for a problem that the search did not find easy.
    pub fn when_hard(
        &mut self,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Option<Decision>, Stop> {
        self.round(terms, budget, &|entry, problem| {
            let share = entry.method.share(problem);
            (HARD_FACTOR * share)
                .min(HARD_LIMIT.max(2 * share))
                .max(entry.method.long_shot(problem))
        })
    }

    /// Whether a method expects to decide, so that the search should be cut into slices.
    pub fn is_promising(&self) -> bool {
        let hopes =
            |problem| self.entries.iter().any(|entry| entry.method.percent_of_search(problem) > 0);
        self.problem.as_ref().is_some_and(hopes)
    }

    /// The later stages, each after a slice of search with this many conflicts and variables.
    pub fn beside_search(
        &mut self,
        terms: &mut Terms,
        budget: &Budget,
        conflicts: u64,
        variables: u64,
    ) -> Result<Option<Decision>, Stop> {
        let steps = conflicts.saturating_mul(2000 + variables / 2);
        self.round(terms, budget, &|entry, problem| {
            entry.saved = entry.saved.saturating_add(
                (steps / 100).saturating_mul(entry.method.percent_of_search(problem)),
            );
            // A method that starts afresh waits until it can get well beyond its last attempt.
            let is_enough = entry.method.resumes() || entry.saved / 3 > entry.last;
            if is_enough { std::mem::take(&mut entry.saved) } else { 0 }
        })
    }

    /// Runs one method alone, for at most `steps` of about ten nanoseconds each.
    pub fn run_only(
        &mut self,
        method: &str,
        steps: u64,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Option<Decision>, Stop> {
        self.start(terms, budget, u64::MAX)?;
        self.round(terms, budget, &|entry, _| if entry.name == method { steps } else { 0 })
    }

    pub(crate) fn simulation(
        &mut self,
        terms: &Terms,
        effort: &mut Effort,
    ) -> Result<Option<Simulation>, Stop> {
        let Some(problem) = &mut self.problem else { return Ok(None) };
        Simulation::new(terms, problem, &self.settings, effort)
    }

    fn round(
        &mut self,
        terms: &mut Terms,
        budget: &Budget,
        share: &dyn Fn(&mut Entry, &Problem) -> u64,
    ) -> Result<Option<Decision>, Stop> {
        let mut next = 0;
        while let (Some(problem), Some(entry)) = (&mut self.problem, self.entries.get_mut(next)) {
            let (method, steps) = (entry.name, share(entry, problem));
            let had_new_equations = problem.has_new_equations;
            let context = &mut Context { terms, problem, random: &mut self.random };
            let effort = &mut Effort::new(budget, steps);
            let finding = match steps {
                0 => None,
                _ if context.problem.domains.is_empty => Some(Finding::Unsat),
                _ => unless_incomplete(entry.method.run(context, effort))?,
            };
            entry.last = entry.last.max(steps);
            if problem.has_new_equations && !had_new_equations {
                self.last_helper = method;
            }
            match finding {
                None => next += 1,
                Some(Finding::Sat(inputs)) => {
                    return Ok(Some(Decision {
                        model: Some(problem.graph.model(terms, &inputs)),
                        method,
                    }));
                }
                Some(Finding::Facts(facts))
                    if facts != [Term::FALSE] && self.restarts < MOST_RESTARTS =>
                {
                    (self.facts, self.has_changed, next) = (facts, true, 0);
                    (self.restarts, self.last_helper) = (self.restarts + 1, method);
                    self.start(terms, budget, GRAPH_SHARE)?;
                    if self.facts.is_empty() && self.over.is_none() {
                        return Ok(Some(Decision { model: Some(Model::default()), method }));
                    }
                }
                Some(Finding::Facts(facts)) if facts != [Term::FALSE] => {
                    _ = self.entries.remove(next)
                }
                Some(Finding::Unsat | Finding::Facts(_)) => {
                    return Ok(Some(Decision { model: None, method }));
                }
                Some(Finding::Nothing) => _ = self.entries.remove(next),
            }
        }
        self.pass_on_equations(terms, budget)?;
        Ok(None)
    }

    /// Puts what is newly known of the inputs into the facts for the search.
    fn pass_on_equations(&mut self, terms: &mut Terms, budget: &Budget) -> Result<(), Stop> {
        if let Some(problem) = &mut self.problem
            && std::mem::take(&mut problem.has_new_equations)
        {
            let effort = &mut Effort::new(budget, MILLISECOND + 500 * problem.input_bits() as u64);
            if let Some(Some(facts)) = unless_incomplete(xor::solved_facts(terms, problem, effort))?
            {
                (self.facts, self.has_changed) = (facts, true);
            }
        }
        Ok(())
    }
}
