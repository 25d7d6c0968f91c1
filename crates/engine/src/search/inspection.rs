//! One round of refinement. Only the leaves that the roots' values rest on are checked: of a false
//! conjunction one false operand, and of an `ite` the branch that is taken.

use backsolve_budget::Stop;
use backsolve_term::{Model, Op, Operands, Term, TermSet};

use super::History;
use super::candidate::Candidate;
use super::clauses::Clauses;
use super::policy::{Precision, Precisions};
use crate::job::Job;

/// What rules a candidate out.
#[derive(Debug, Default)]
pub(super) struct Refinement {
    pub lemmas: Vec<Term>,
    /// Leaves that get their circuits.
    pub circuits: Vec<Term>,
}

pub(super) struct Inspection<'a, 'job> {
    pub job: &'a mut Job<'job>,
    pub candidate: Candidate<'a>,
    pub precisions: &'a mut Precisions,
    pub history: &'a mut History,
    pub refinement: Refinement,
    agenda: Vec<Term>,
    visited: TermSet,
    /// The leaves that were visited and have circuits to offer.
    pub operators: Vec<Term>,
    /// Equalities between arrays that must hold.
    pub equalities: Vec<Term>,
    /// Calls with an array among their arguments.
    pub calls_on_arrays: Vec<Term>,
}

impl<'a, 'job> Inspection<'a, 'job> {
    pub fn run(
        job: &'a mut Job<'job>,
        clauses: &'a mut Clauses,
        precisions: &'a mut Precisions,
        history: &'a mut History,
        roots: Vec<Term>,
    ) -> Result<Result<Model, Refinement>, Stop> {
        let (refinement, visited, operators, equalities, calls_on_arrays) = Default::default();
        let candidate = Candidate::new(clauses);
        let mut inspection = Inspection {
            job,
            candidate,
            precisions,
            history,
            refinement,
            agenda: roots,
            visited,
            operators,
            equalities,
            calls_on_arrays,
        };
        inspection.visit_all()?;
        inspection.check_operators()?;
        inspection.visit_all()?;
        let model = inspection.is_clean().then(|| inspection.model_with_tables()).flatten();
        Ok(model.ok_or(inspection.refinement))
    }

    fn is_clean(&self) -> bool {
        self.refinement.lemmas.is_empty() && self.refinement.circuits.is_empty()
    }

    /// Says that the candidate's value of `term` must be its true value.
    pub fn rely_on(&mut self, term: Term) {
        if !self.visited.contains(term) {
            self.agenda.push(term);
        }
    }

    /// Adds a valid formula. If the clauses have it already, they may satisfy it only through a
    /// wrong leaf, so that is looked for.
    pub fn demand(&mut self, lemma: Term) {
        if self.history.required.contains(lemma) {
            self.rely_on(lemma);
        } else {
            self.refinement.lemmas.push(lemma);
        }
    }

    fn visit_all(&mut self) -> Result<(), Stop> {
        let meter = &mut self.job.budget.meter();
        while let Some(term) = self.agenda.pop() {
            if self.visited.insert(term) {
                meter.spend(self.visit(term) + 1)?;
            }
        }
        Ok(())
    }

    /// Returns the steps that it took.
    fn visit(&mut self, term: Term) -> usize {
        let terms = &*self.job.terms;
        let precision = self.precisions.of(terms, term);
        let operands = Operands::from_slice(terms.operands(term));
        match terms.op(term) {
            _ if precision == Precision::Exact => {}
            Op::Select | Op::Apply(_)
                if precision == Precision::Leaf && !self.has_circuit(term) =>
            {
                return self.check_read(term);
            }
            Op::Eq if terms.sort(operands[0]).is_array() => self.check_array_equality(term),
            Op::Ite => {
                let holds = self.candidate.holds(terms, operands[0]);
                self.agenda.extend([operands[0], operands[if holds { 1 } else { 2 }]]);
                self.operators.extend((precision == Precision::Leaf).then_some(term));
            }
            Op::And if !self.candidate.holds(terms, term) => {
                let witness = self.cheapest_false(&operands);
                self.agenda.extend(witness);
            }
            _ => {
                self.agenda.extend(operands);
                self.operators.extend((precision == Precision::Leaf).then_some(term));
            }
        }
        0
    }

    fn has_circuit(&self, term: Term) -> bool {
        backsolve_circuit::Flattener::has_circuit(self.job.terms, term)
    }

    /// A false operand, if possible one that brings no new leaf into play.
    fn cheapest_false(&mut self, operands: &[Term]) -> Option<Term> {
        let mut first = None;
        for &operand in operands {
            if !self.candidate.holds(self.job.terms, operand) {
                let is_exact = self.precisions.of(self.job.terms, operand) == Precision::Exact;
                if is_exact || self.visited.contains(operand) {
                    return Some(operand);
                }
                first = first.or(Some(operand));
            }
        }
        first
    }
}
