//! An engine, with the lowering that feeds it. No Python object is touched here.

use backsolve_engine::{Answer, Direction, Enumeration, Objective, Solver};
use backsolve_term::{Op, Term, TermMap};
use pyo3::prelude::*;

use super::model::Interpretation;
use crate::errors;
use crate::graph::{Lowered, Lowering, Mark, Node};

pub struct Session {
    pub solver: Solver,
    pub lowering: Lowering,
    scopes: Vec<Mark>,
    assumptions: Vec<Term>,
    enumeration: Option<Enumeration>,
    /// The last check's model; after a limit, the best that it had.
    pub found: Option<Interpretation>,
}

impl Session {
    pub fn new(solver: Solver, lowering: Lowering) -> Session {
        let (scopes, assumptions) = Default::default();
        Session { solver, lowering, scopes, assumptions, enumeration: None, found: None }
    }

    /// For each formula, that it is defined and true.
    pub fn formulas(&mut self, nodes: &[Node]) -> PyResult<Vec<Term>> {
        let lowered = self.lower(nodes)?;
        Ok(lowered.into_iter().map(|formula| formula.holds(self.solver.terms_mut())).collect())
    }

    /// The terms of `nodes`, which are required to be defined.
    pub fn values(&mut self, nodes: &[Node]) -> PyResult<Vec<Term>> {
        let lowered = self.lower(nodes)?;
        self.assert_all(lowered.iter().map(|value| value.defined).filter(|&d| d != Term::TRUE))?;
        Ok(lowered.iter().map(|value| value.term).collect())
    }

    pub fn lower(&mut self, nodes: &[Node]) -> PyResult<Vec<Lowered>> {
        let mark = self.lowering.mark();
        let lowered = self.lowering.lower(self.solver.terms_mut(), nodes);
        let lowered = lowered.inspect_err(|_| self.lowering.restore(mark))?;
        let domains = self.lowering.take_domains();
        self.assert_all(domains)?;
        Ok(lowered)
    }

    fn assert_all(&mut self, formulas: impl IntoIterator<Item = Term>) -> PyResult<()> {
        let mut formulas = formulas.into_iter();
        formulas.try_for_each(|formula| self.solver.assert(formula)).map_err(errors::from_engine)
    }

    /// Requires all of the formulas, or after an error none.
    pub fn add(&mut self, nodes: &[Node]) -> PyResult<()> {
        let formulas = self.formulas(nodes)?;
        let all = self.solver.terms_mut().apply(Op::And, &formulas);
        self.assert_all([all.map_err(errors::from_sort)?])
    }

    pub fn add_objective(&mut self, node: Node, direction: Direction) -> PyResult<()> {
        let signed = node.ty().is_signed();
        let objective = Objective { term: self.values(&[node])?[0], direction, signed };
        self.solver.add_objective(objective).map_err(errors::from_engine)
    }

    pub fn push(&mut self) {
        self.scopes.push(self.lowering.mark());
        self.solver.push();
    }

    pub fn pop(&mut self) {
        if let Some(mark) = self.scopes.pop() {
            self.lowering.restore(mark);
            self.solver.pop();
            self.collect_garbage();
        }
    }

    fn collect_garbage(&mut self) {
        if self.solver.wants_collection() {
            let roots: Vec<_> =
                self.lowering.variables().iter().map(|variable| variable.1).collect();
            self.lowering.relocate(&self.solver.collect_garbage(&roots), &mut self.scopes);
            self.assumptions.clear();
        }
    }

    pub fn check(&mut self, assumptions: &[Node]) -> PyResult<bool> {
        self.found = None;
        if !self.assumptions.is_empty() {
            self.collect_garbage();
        }
        self.assumptions = self.formulas(assumptions)?;
        let answer = self.solver.check(&self.assumptions);
        self.conclude(answer.map_err(errors::from_engine)?)
    }

    /// The positions, among the last check's assumptions, of a core.
    pub fn core(&mut self, minimal: bool) -> PyResult<Vec<usize>> {
        if minimal && let Some(stop) = self.solver.minimize_core().map_err(errors::from_engine)? {
            return Err(errors::undecided(stop));
        }
        Ok(positions(self.solver.core(), &self.assumptions))
    }

    /// The positions, among `soft`, of kept constraints that contradict `dropped`.
    pub fn explain_dropped(&mut self, dropped: Node, soft: &[Node]) -> PyResult<Vec<usize>> {
        let (dropped, soft) = (self.formulas(&[dropped])?[0], self.formulas(soft)?);
        Ok(positions(&self.solver.explain_dropped(dropped).map_err(errors::from_engine)?, &soft))
    }

    /// After this, the session serves only [`next_model`](Session::next_model).
    pub fn enumerate(&mut self, over: &[Node]) -> PyResult<()> {
        let over = self.values(over)?;
        self.enumeration = Some(self.solver.enumerate(&over, &[]).map_err(errors::from_engine)?);
        Ok(())
    }

    pub fn next_model(&mut self) -> PyResult<bool> {
        let Some(enumeration) = &mut self.enumeration else { return Ok(false) };
        let answer = self.solver.next_model(enumeration);
        self.conclude(answer.map_err(errors::from_engine)?)
    }

    fn conclude(&mut self, answer: Answer) -> PyResult<bool> {
        let model = self.solver.model().filter(|_| !matches!(answer, Answer::Unsat));
        self.found =
            model.map(|model| Interpretation::of(model, self.solver.terms(), &self.lowering));
        match answer {
            Answer::Sat => Ok(true),
            Answer::Unsat => Ok(false),
            Answer::Unknown(stop) => Err(errors::undecided(stop)),
        }
    }
}

/// Where each of `members` first occurs in `list`, in order.
fn positions(members: &[Term], list: &[Term]) -> Vec<usize> {
    let first: TermMap<usize> =
        list.iter().enumerate().rev().map(|(at, &term)| (term, at)).collect();
    let mut found: Vec<_> = members.iter().filter_map(|&term| first.get(term).copied()).collect();
    found.sort_unstable();
    found.dedup();
    found
}
