//! The solver's state: assertions in scopes, and what was derived from them.

use backsolve_budget::{Budget, Interrupt};
use backsolve_simplify::Rewriter;
use backsolve_term::{Evaluator, Model, Sort, Term, TermMap, Terms, Value};

use crate::goals::{Goals, GoalsMark};
use crate::incremental::Incremental;
use crate::job::Job;
use crate::prepare::{Preparation, Support};
use crate::{Error, Options, Statistics};

/// An arena with fewer new terms than this is not worth collecting.
const MIN_GARBAGE: usize = 30_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Scope {
    pub assertions: usize,
    goals: GoalsMark,
}

/// A model under which the assertions were evaluated, with the values that gave.
#[derive(Clone, Debug, Default)]
pub(crate) struct CheckedModel {
    pub model: Model,
    values: TermMap<Value>,
}

impl CheckedModel {
    pub fn new(model: Model) -> CheckedModel {
        CheckedModel { model, values: TermMap::default() }
    }

    pub fn evaluate<T>(&mut self, terms: &Terms, read: impl FnOnce(&mut Evaluator) -> T) -> T {
        let mut evaluator = Evaluator::resume(terms, &self.model, std::mem::take(&mut self.values));
        let result = read(&mut evaluator);
        self.values = evaluator.into_values();
        result
    }
}

/// What can be thrown away and made again from the assertions.
pub(crate) struct Derived {
    pub preparation: Preparation,
    pub incremental: Incremental,
}

/// The arena with the settings and caches that every stage uses.
pub(crate) struct Workshop {
    pub terms: Terms,
    pub options: Options,
    rewriter: Option<Rewriter>,
    pub statistics: Statistics,
}

impl Workshop {
    pub fn job<'a>(&'a mut self, budget: &'a Budget) -> Job<'a> {
        let Workshop { terms, options, rewriter, statistics } = self;
        let new = if options.simplify { Rewriter::default } else { Rewriter::without_rules };
        Job { terms, rewriter: rewriter.get_or_insert_with(new), options, budget, statistics }
    }
}

/// Assertions, and checks of them. It owns the arena that its terms live in.
pub struct Solver {
    pub(crate) workshop: Workshop,
    interrupt: Interrupt,
    pub(crate) support: Support,
    pub(crate) assertions: Vec<Term>,
    pub(crate) scopes: Vec<Scope>,
    pub(crate) goals: Goals,
    pub(crate) branching: Vec<Term>,
    pub(crate) derived: Option<Derived>,
    /// The options that `derived` was made with.
    derived_options: Options,
    /// The last model. It outlives later checks, since it may satisfy one of them.
    pub(crate) last: CheckedModel,
    pub(crate) has_model: bool,
    pub(crate) core: Vec<Term>,
    pub(crate) failed_float_searches: u32,
    /// The arena's size after the last collection, and how many there were.
    live_terms: usize,
    pub(crate) collections: u64,
}

impl Solver {
    /// A solver without assertions.
    pub fn new(options: Options) -> Solver {
        Solver {
            derived_options: options.clone(),
            workshop: Workshop {
                terms: Terms::default(),
                options,
                rewriter: None,
                statistics: Statistics::default(),
            },
            interrupt: Interrupt::default(),
            support: Support::default(),
            assertions: Vec::new(),
            scopes: Vec::new(),
            goals: Goals::default(),
            branching: Vec::new(),
            derived: None,
            last: CheckedModel::default(),
            has_model: false,
            core: Vec::new(),
            failed_float_searches: 0,
            live_terms: 0,
            collections: 0,
        }
    }

    /// The arena.
    pub fn terms(&self) -> &Terms {
        &self.workshop.terms
    }

    /// The arena, to build terms in.
    pub fn terms_mut(&mut self) -> &mut Terms {
        &mut self.workshop.terms
    }

    /// The options.
    pub fn options(&self) -> &Options {
        &self.workshop.options
    }

    /// The options, to change for later checks.
    pub fn options_mut(&mut self) -> &mut Options {
        &mut self.workshop.options
    }

    /// The totals so far.
    pub fn statistics(&self) -> &Statistics {
        &self.workshop.statistics
    }

    /// The flag that stops a check. Whoever raises it clears it.
    pub fn interrupt(&self) -> &Interrupt {
        &self.interrupt
    }

    /// Obeys another flag from now on.
    pub fn set_interrupt(&mut self, interrupt: Interrupt) {
        self.interrupt = interrupt;
    }

    /// Starts the clock for one piece of work, and drops what changed options have outdated.
    pub(crate) fn start_budget(&mut self) -> Budget {
        let options = &self.workshop.options;
        if !options.same_strategy(&self.derived_options) {
            self.derived_options = options.clone();
            (self.derived, self.workshop.rewriter) = (None, None);
        }
        let mut budget = Budget::default().with_interrupt(self.interrupt.clone());
        if let Some(timeout) = options.timeout {
            budget = budget.with_timeout(timeout);
        }
        options.memory_bytes.into_iter().fold(budget, Budget::with_memory)
    }

    /// Fails if the solver does not decide what a term holds.
    pub(crate) fn admit(&mut self, term: Term) -> Result<(), Error> {
        self.support.admit(&self.workshop.terms, term)
    }

    pub(crate) fn admit_formula(&mut self, formula: Term) -> Result<(), Error> {
        match self.terms().sort(formula) {
            Sort::Bool => self.admit(formula),
            sort => {
                let found = self.terms().describe_sort(sort);
                Err(Error::Unsupported(format!("a constraint of sort {found}, not Bool")))
            }
        }
    }

    /// Adds a formula to the innermost scope. After an error nothing has changed.
    pub fn assert(&mut self, formula: Term) -> Result<(), Error> {
        self.admit_formula(formula)?;
        self.assertions.push(formula);
        Ok(())
    }

    /// The assertions of all open scopes.
    pub fn assertions(&self) -> &[Term] {
        &self.assertions
    }

    /// Opens a scope.
    pub fn push(&mut self) {
        self.scopes.push(Scope { assertions: self.assertions.len(), goals: self.goals.mark() });
    }

    /// Closes the innermost scope, with its assertions and goals.
    ///
    /// # Panics
    /// If none is open.
    pub fn pop(&mut self) {
        let scope = self.scopes.pop().expect("an open scope");
        self.assertions.truncate(scope.assertions);
        self.goals.rewind(scope.goals);
        if let Some(derived) = &mut self.derived {
            derived.preparation.pop_to(self.scopes.len());
        }
    }

    /// How many scopes are open.
    pub fn depth(&self) -> usize {
        self.scopes.len()
    }

    /// Removes every scope, assertion and goal. Terms stay valid.
    pub fn reset_assertions(&mut self) {
        self.assertions.clear();
        self.scopes.clear();
        self.goals = Goals::default();
        (self.derived, self.support, self.has_model) = (None, Support::default(), false);
    }

    /// Has the native core branch first on these formulas and on the bits of these words.
    pub fn set_branching_order(&mut self, bits_or_words: &[Term]) {
        self.branching = bits_or_words.to_vec();
        self.derived = None;
    }

    /// The model of the last check if it was `Sat`; if a limit ended an optimisation, the best so far.
    pub fn model(&self) -> Option<&Model> {
        self.has_model.then_some(&self.last.model)
    }

    /// A term's value under [`Solver::model`].
    pub fn value(&mut self, term: Term) -> Option<Value> {
        let terms = &self.workshop.terms;
        self.has_model.then(|| self.last.evaluate(terms, |values| values.value(term).clone()))
    }

    /// After `Unsat`, assumptions that suffice for it.
    pub fn core(&self) -> &[Term] {
        &self.core
    }

    /// A term with the same meaning in every model, as short as can be found.
    pub fn simplify(&mut self, term: Term) -> Term {
        let budget = self.start_budget();
        backsolve_algebra::deobfuscate(self.terms_mut(), term, &budget)
    }

    /// Whether the arena has grown enough, since the last collection, to pay for another.
    pub fn wants_collection(&self) -> bool {
        self.terms().count() > 3 * self.live_terms + MIN_GARBAGE
    }

    /// Frees the terms that neither the solver nor `roots` need, with all that was derived from
    /// them, and returns the new handle of each that is left. All older handles are void.
    pub fn collect_garbage(&mut self, roots: &[Term]) -> TermMap<Term> {
        let held =
            self.assertions.iter_mut().chain(&mut self.branching).chain(self.goals.terms_mut());
        let mut held: Vec<&mut Term> = held.collect();
        let roots: Vec<Term> =
            roots.iter().copied().chain(held.iter().map(|term| **term)).collect();
        let moved = self.workshop.terms.compact(&roots);
        self.support = Support::default();
        for term in &mut held {
            **term = moved[**term];
            self.support.admit(&self.workshop.terms, **term).ok();
        }
        (self.derived, self.workshop.rewriter) = (None, None);
        (self.last, self.has_model, self.core) = Default::default();
        // What is derived from the survivors will come back, and is no garbage.
        self.live_terms = 2 * self.terms().count();
        self.collections += 1;
        moved
    }
}
