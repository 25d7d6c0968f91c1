//! Rational trees, linear real arithmetic and congruence closure, for the SAT core.
//!
//! Internal to Backsolve: this crate's interface may change in any release.
//!
//! Each theory is one module that implements [`Theory`]. They share only Boolean structure, so
//! [`Theories`] combines them by handing each atom to its owner.

mod arithmetic;
mod certificate;
mod congruence;
mod learn;
mod partition;
mod skeleton;
mod tree;

use backsolve_budget::{Budget, Stop};
use backsolve_sat::{Halt, Lit, Search, Theory, Var};
use backsolve_term::{Model, Op, Sort, Term, Terms};

use arithmetic::Arithmetic;
pub use arithmetic::Supremum;
pub use certificate::Certificate;
use congruence::Congruence;
pub use learn::{break_symmetries, preprocess};
pub use partition::Node;
pub use skeleton::Skeleton;
use tree::Trees;
pub use tree::{Clash, Unifier};

/// All theories, as one.
#[derive(Debug, Default)]
pub struct Theories {
    trees: Trees,
    arithmetic: Arithmetic,
    congruence: Congruence,
}

impl Theories {
    /// Theories that record each lemma with its witness.
    pub fn certifying() -> Self {
        let mut theories = Theories::default();
        theories.trees.certificate = Some(Certificate::default());
        theories.arithmetic.start_certificate();
        theories.congruence.certificate = Some(Certificate::default());
        theories
    }

    /// The lemmas so far, if these theories are [certifying](Theories::certifying).
    pub fn certificate(&self) -> Option<Certificate> {
        let mut certificate = self.trees.certificate.clone()?;
        certificate.append(self.arithmetic.certificate.as_ref()?);
        certificate.append(self.congruence.certificate.as_ref()?);
        self.trees.describe(&mut certificate);
        self.arithmetic.describe(&mut certificate);
        self.congruence.describe(&mut certificate);
        Some(certificate)
    }

    /// Makes `literal`, which is fresh and marked as an atom, stand for `atom`. Call it between
    /// solves, once for each atom.
    ///
    /// # Panics
    /// If `atom` is not a canonical atom of one theory.
    pub fn define(
        &mut self,
        terms: &mut Terms,
        atom: Term,
        literal: Lit,
        skeleton: &mut dyn Skeleton,
    ) {
        self.backtrack(0);
        match (terms.op(atom), terms.operands(atom)) {
            (Op::Eq, &[left, right]) if terms.sort(left) == Sort::Tree => {
                self.trees.define(terms, [left, right], literal, skeleton);
            }
            (Op::Eq | Op::RealLe, &[left, _]) if terms.sort(left) == Sort::Real => {
                self.arithmetic.define(terms, atom, literal, skeleton);
            }
            _ => self.congruence.define(terms, atom, literal, skeleton),
        }
    }

    /// After `Sat`, makes a real term as large as it gets while every atom keeps its value. The
    /// term must be one side of a defined atom. Call [`Theories::extend_model`] afterwards.
    pub fn maximize(
        &mut self,
        terms: &Terms,
        term: Term,
        budget: &Budget,
    ) -> Result<Supremum, Stop> {
        self.arithmetic.maximize(terms, term, budget)
    }

    /// After `Sat`, adds values under which every atom evaluates as it was assigned.
    pub fn extend_model(&mut self, terms: &Terms, model: &mut Model) {
        self.trees.extend_model(terms, model);
        self.arithmetic.extend_model(terms, model);
        self.congruence.extend_model(terms, model);
    }
}

impl Theory for Theories {
    fn push_level(&mut self) {
        self.trees.push_level();
        self.arithmetic.push_level();
        self.congruence.push_level();
    }

    fn backtrack(&mut self, level: usize) {
        self.trees.backtrack(level);
        self.arithmetic.backtrack(level);
        self.congruence.backtrack(level);
    }

    fn assert(&mut self, lit: Lit, search: &mut Search<'_>) -> Result<(), Halt> {
        self.trees.assert(lit, search)?;
        self.congruence.assert(lit, search)?;
        self.arithmetic.assert(lit, search)
    }

    fn propagate(&mut self, search: &mut Search<'_>) -> Result<(), Halt> {
        self.trees.propagate(search)?;
        self.congruence.propagate(search)?;
        self.arithmetic.propagate(search)
    }

    fn explain(&mut self, lit: Lit, reasons: &mut Vec<Lit>) {
        if self.trees.owns(lit) {
            self.trees.explain(lit, reasons);
        } else if self.arithmetic.owns(lit) {
            self.arithmetic.explain(lit, reasons);
        } else {
            self.congruence.explain(lit, reasons);
        }
    }

    fn final_check(&mut self, search: &mut Search<'_>) -> Result<(), Halt> {
        self.trees.final_check(search)?;
        self.congruence.final_check(search)?;
        self.arithmetic.final_check(search)
    }

    fn phase(&mut self, atom: Var) -> Option<bool> {
        self.arithmetic.phase(atom)
    }
}
