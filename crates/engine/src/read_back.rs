//! From an assignment to exported clauses back to the variables that they stand for.

use backsolve_term::{Bits, Float, Model, Sort, Term, Terms};

use crate::Flattened;

impl Flattened {
    /// Whether [`Solver::flatten`](crate::Solver::flatten) can keep the bits of a term of this sort.
    pub fn has_bits(sort: Sort) -> bool {
        matches!(sort, Sort::Bool | Sort::BitVec(_) | Sort::Float(_))
    }

    /// The values that an assignment gives to `kept`, the variables whose bits were kept or copies
    /// of them. `None` if it does not satisfy the clauses.
    pub fn model(&self, terms: &Terms, kept: &[Term], assignment: &[bool]) -> Option<Model> {
        if !self.cnf.is_satisfied_by(assignment) {
            return None;
        }
        let mut model = Model::default();
        for (&variable, literals) in kept.iter().zip(&self.bits) {
            let bits = Bits::from_bools(literals.iter().map(|bit| bit.holds_in(assignment)));
            let value = match terms.sort(variable) {
                Sort::Bool => bits.bit(0).into(),
                Sort::Float(format) => Float::from_bits(format, bits).into(),
                _ => bits.into(),
            };
            model.assign(variable, value);
        }
        Some(model)
    }
}
