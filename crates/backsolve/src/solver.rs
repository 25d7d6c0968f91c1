//! Assertions, scopes and checks. A solver copies what it is given into an arena of its own, so it
//! holds no lock on the context while it searches.

use std::fmt;

use backsolve_engine::{self as engine, Answer};
use backsolve_term::{self as term, Importer, Term, TermMap};

use crate::{Context, Error, Expr, Model, Options, Reason, Statistics};

/// The answer of a check.
#[derive(Clone, Debug)]
#[must_use]
pub enum Outcome<'cx> {
    /// The constraints hold in this model, which was checked against them.
    Sat(Model<'cx>),
    /// The constraints have no solution.
    Unsat,
    /// The check ended early.
    Unknown(Reason),
}

impl<'cx> Outcome<'cx> {
    /// Whether there is a solution.
    pub fn is_sat(&self) -> bool {
        matches!(self, Outcome::Sat(_))
    }

    /// Whether there is certainly no solution.
    pub fn is_unsat(&self) -> bool {
        matches!(self, Outcome::Unsat)
    }

    /// The model, if one was found.
    pub fn model(self) -> Option<Model<'cx>> {
        match self {
            Outcome::Sat(model) => Some(model),
            _ => None,
        }
    }
}

/// Decides the formulas of one [`Context`]. It can move to another thread.
pub struct Solver<'cx> {
    pub(crate) cx: &'cx Context,
    pub(crate) engine: engine::Solver,
    importer: Importer,
    /// The context's variables that have copies in the engine.
    pub(crate) variables: Vec<Term>,
    pub(crate) assertions: Vec<Term>,
    pub(crate) soft: Vec<Term>,
    /// For each open scope, how many assertions and soft constraints came before it.
    scopes: Vec<(usize, usize)>,
    assumptions: Vec<Term>,
    /// The first constraint that the engine refused, with the depth of its scope.
    refused: Option<(usize, Error)>,
}

impl Context {
    /// A solver with the default options.
    pub fn solver(&self) -> Solver<'_> {
        self.solver_with(Options::default())
    }

    /// A solver with these options.
    pub fn solver_with(&self, options: Options) -> Solver<'_> {
        let mut engine = engine::Solver::new(options.engine);
        if let Some(interrupt) = options.interrupt {
            engine.set_interrupt(interrupt.0);
        }
        Solver {
            cx: self,
            engine,
            importer: Importer::default(),
            variables: Vec::new(),
            assertions: Vec::new(),
            soft: Vec::new(),
            scopes: Vec::new(),
            assumptions: Vec::new(),
            refused: None,
        }
    }
}

impl<'cx> Solver<'cx> {
    /// Requires a formula. If it is of a kind that is not decided, checks fail with an error that
    /// names it, until its scope is popped.
    #[track_caller]
    pub fn assert(&mut self, formula: Expr<'cx, bool>) {
        let copy = self.import(formula);
        let result = self.engine.assert(copy);
        self.note_refusal(result);
        self.assertions.push(formula.term);
    }

    /// The formulas that are required now.
    pub fn assertions(&self) -> Vec<Expr<'cx, bool>> {
        self.assertions.iter().map(|&term| Expr::new(self.cx, term)).collect()
    }

    /// Opens a scope.
    pub fn push(&mut self) {
        self.scopes.push((self.assertions.len(), self.soft.len()));
        self.engine.push();
    }

    /// Closes the innermost scope, and forgets the constraints given in it.
    ///
    /// # Panics
    /// If no scope is open.
    #[track_caller]
    pub fn pop(&mut self) {
        let (assertions, soft) = self.scopes.pop().expect("`pop` needs an earlier `push`");
        self.assertions.truncate(assertions);
        self.soft.truncate(soft);
        self.refused.take_if(|(depth, _)| *depth > self.scopes.len());
        self.engine.pop();
        if self.engine.wants_collection() {
            self.importer.relocate_copies(&self.engine.collect_garbage(&[]));
            self.variables.retain(|&variable| self.importer.copies().contains(variable));
        }
    }

    /// Limits the time of each later check, or lifts the limit.
    pub fn set_timeout(&mut self, timeout: Option<std::time::Duration>) {
        self.engine.options_mut().timeout = timeout;
    }

    /// Asks the [native](crate::SatSolver::Native) SAT solver to branch on these formulas, or on
    /// the bits of these words, before all others.
    pub fn set_branching_order<T>(&mut self, order: &[Expr<'cx, T>]) {
        let order = self.import_all(order);
        self.engine.set_branching_order(&order);
    }

    /// Looks for a solution; with soft constraints, for a best one.
    pub fn check(&mut self) -> Result<Outcome<'cx>, Error> {
        self.check_assuming(&[])
    }

    /// Like [`check`](Solver::check), with formulas that are required this once.
    pub fn check_assuming(
        &mut self,
        assumptions: &[Expr<'cx, bool>],
    ) -> Result<Outcome<'cx>, Error> {
        self.ensure_complete()?;
        let copies = self.import_all(assumptions);
        self.assumptions = assumptions.iter().map(|assumption| assumption.term).collect();
        let answer = self.engine.check(&copies).map_err(Error::from_engine)?;
        Ok(self.outcome(answer))
    }

    /// After `Unsat`, assumptions that cannot hold together with the assertions.
    pub fn core(&self) -> Vec<Expr<'cx, bool>> {
        self.originals(&self.assumptions, self.engine.core())
    }

    /// A [`core`](Solver::core) from which no assumption can be dropped.
    pub fn minimal_core(&mut self) -> Result<Vec<Expr<'cx, bool>>, Error> {
        match self.engine.minimize_core().map_err(Error::from_engine)? {
            None => Ok(self.core()),
            Some(stop) => Err(Error::Undecided(Reason::from_stop(stop))),
        }
    }

    /// One model for each combination of values that `over` can take, found on demand.
    pub fn models<T>(&mut self, over: &[Expr<'cx, T>]) -> Result<Models<'_, 'cx>, Error> {
        self.ensure_complete()?;
        let over = self.import_all(over);
        let cursor = self.engine.enumerate(&over, &[]).map_err(Error::from_engine)?;
        Ok(Models { solver: self, cursor: Some(cursor) })
    }

    /// The work done so far.
    pub fn statistics(&self) -> Statistics {
        Statistics(self.engine.statistics().clone())
    }

    #[track_caller]
    pub(crate) fn import<T>(&mut self, expression: Expr<'cx, T>) -> Term {
        let (root, known) = (expression.term_in(self.cx), self.importer.copies().len());
        let terms = &self.cx.lock().terms;
        let copy = self.importer.import(terms, self.engine.terms_mut(), root);
        let copies = self.importer.copies();
        let new = copies.iter().rev().take(copies.len() - known).map(|(term, _)| term);
        self.variables.extend(new.filter(|&term| terms.name(term).is_some()));
        copy
    }

    pub(crate) fn import_all<T>(&mut self, expressions: &[Expr<'cx, T>]) -> Vec<Term> {
        expressions.iter().map(|&expression| self.import(expression)).collect()
    }

    /// Those of `candidates` whose copies are among `copies`, each once.
    pub(crate) fn originals(&self, candidates: &[Term], copies: &[Term]) -> Vec<Expr<'cx, bool>> {
        let mut wanted: TermMap<bool> = copies.iter().map(|&copy| (copy, true)).collect();
        let mut is_wanted = |term: Term| {
            let copy = self.importer.copies().get(term);
            copy.is_some_and(|&copy| wanted.contains(copy) && std::mem::take(&mut wanted[copy]))
        };
        let found = candidates.iter().filter(|&&term| is_wanted(term));
        found.map(|&term| Expr::new(self.cx, term)).collect()
    }

    pub(crate) fn note_refusal(&mut self, result: Result<(), engine::Error>) {
        if let Err(error) = result {
            self.refused.get_or_insert((self.scopes.len(), Error::from_engine(error)));
        }
    }

    pub(crate) fn ensure_complete(&self) -> Result<(), Error> {
        self.refused.as_ref().map_or(Ok(()), |(_, error)| Err(error.clone()))
    }

    /// The engine's model, in the context's terms.
    pub(crate) fn export_model(&self) -> Option<Model<'cx>> {
        let (found, mut model) = (self.engine.model()?, term::Model::default());
        for &variable in &self.variables {
            if let Some(value) = found.get(self.importer.copies()[variable]) {
                model.assign(variable, value.clone());
            }
        }
        for (&function, &copy) in self.importer.functions() {
            for (arguments, result) in found.function(copy).into_iter().flatten() {
                model.define(function, arguments.clone(), result.clone());
            }
        }
        Some(Model::new(self.cx, model))
    }

    pub(crate) fn outcome(&self, answer: Answer) -> Outcome<'cx> {
        match answer {
            Answer::Sat => Outcome::Sat(self.export_model().expect("a model after `sat`")),
            Answer::Unsat => Outcome::Unsat,
            Answer::Unknown(stop) => Outcome::Unknown(Reason::from_stop(stop)),
        }
    }
}

impl fmt::Debug for Solver<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver").field("assertions", &self.assertions()).finish_non_exhaustive()
    }
}

/// The iterator of [`Solver::models`]. A limit ends it with [`Error::Undecided`].
pub struct Models<'solver, 'cx> {
    solver: &'solver mut Solver<'cx>,
    cursor: Option<engine::Enumeration>,
}

impl<'cx> Iterator for Models<'_, 'cx> {
    type Item = Result<Model<'cx>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let answer = self.solver.engine.next_model(self.cursor.as_mut()?);
        let last = match answer.map(|answer| self.solver.outcome(answer)) {
            Ok(Outcome::Sat(model)) => return Some(Ok(model)),
            Ok(Outcome::Unsat) => None,
            Ok(Outcome::Unknown(reason)) => Some(Err(Error::Undecided(reason))),
            Err(error) => Some(Err(Error::from_engine(error))),
        };
        self.cursor = None;
        last
    }
}
