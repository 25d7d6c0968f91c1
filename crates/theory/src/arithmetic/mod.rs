//! Linear real arithmetic.
//!
//! Every atom becomes an upper bound on one variable of the [simplex], whose negation is a
//! lower bound. Clauses order the atoms of one variable and tie an equality to its two bounds, so
//! the search splits disequalities. Branching follows the present values, which costs no pivot.

mod certify;
mod optimize;
mod propagate;
mod rational;
mod simplex;
mod tableau;
mod translate;

use std::collections::BTreeMap;

use backsolve_sat::{Halt, Lit, Search, Theory, Var};
use backsolve_term::{Term, TermMap};
use rustc_hash::FxHashMap;

use crate::Certificate;
use crate::skeleton::AtomNumbers;
use certify::certify;
pub use optimize::Supremum;
use propagate::Propagator;
use rational::{Amount, Rational};
use simplex::{Side, Simplex, Sum};
use tableau::Variable;

/// Without long sums pivots are cheap. After this many conflicts the search's own saved phases are
/// then a better guide than the present values.
const GUIDED_CONFLICTS: u64 = 100;

#[derive(Debug)]
enum Meaning {
    /// If `literal` holds, the variable is at most `limits[Upper]`; if not, at least the other.
    Bound { literal: Lit, limits: [Amount; 2] },
    /// The variable has this value. Only branching needs to know.
    Equality(Amount),
}

#[derive(Debug)]
struct Atom {
    variable: Variable,
    meaning: Meaning,
}

#[derive(Debug, Default)]
pub(crate) struct Arithmetic {
    simplex: Simplex,
    atoms: Vec<Atom>,
    numbers: AtomNumbers,
    /// By variable: the literal that says that it is at most each amount.
    ladders: Vec<BTreeMap<Amount, Lit>>,
    unknowns: TermMap<Variable>,
    /// The keys of `unknowns`, in order.
    unknown_terms: Vec<Term>,
    sums: FxHashMap<Sum, Variable>,
    propagator: Propagator,
    has_long_sum: bool,
    conflicts: u64,
    pub certificate: Option<Certificate>,
}

impl Arithmetic {
    pub fn start_certificate(&mut self) {
        self.certificate = Some(Certificate::default());
        self.simplex.names_all_reasons = true;
    }

    pub fn owns(&self, lit: Lit) -> bool {
        self.numbers.get(lit.var()).is_some()
    }
}

impl Theory for Arithmetic {
    fn push_level(&mut self) {
        self.simplex.push_level();
        self.propagator.push_level();
    }

    fn backtrack(&mut self, level: usize) {
        self.simplex.backtrack(level);
        self.propagator.backtrack(level);
    }

    #[inline]
    fn assert(&mut self, lit: Lit, search: &mut Search<'_>) -> Result<(), Halt> {
        let atom = self.numbers.get(lit.var()).map(|atom| &self.atoms[atom]);
        let Some(&Atom { variable, meaning: Meaning::Bound { literal, ref limits } }) = atom else {
            return Ok(());
        };
        let side = Side::Upper.flipped_if(lit != literal);
        match self.simplex.restrict(variable, side, &limits[side as usize], lit) {
            Ok(true) => self.propagator.touch(variable),
            Ok(false) => {}
            Err(crossed) => {
                certify(&mut self.certificate, [(lit, &Rational::ONE), (crossed, &Rational::ONE)]);
                return Err(search.conflict([lit, crossed]));
            }
        }
        Ok(())
    }

    fn propagate(&mut self, search: &mut Search<'_>) -> Result<(), Halt> {
        if let Some((variable, side)) = self.simplex.check(search.budget())? {
            self.conflicts += 1;
            certify(&mut self.certificate, self.simplex.blockers(variable, side));
            return Err(search.conflict(self.simplex.blockers(variable, side).map(|(lit, _)| lit)));
        }
        while let Some(sum) = self.propagator.next_equation() {
            self.derive_bounds(sum, Side::Lower, search);
            self.derive_bounds(sum, Side::Upper, search);
        }
        Ok(())
    }

    fn explain(&mut self, lit: Lit, reasons: &mut Vec<Lit>) {
        reasons.extend_from_slice(self.propagator.reasons(lit));
    }

    fn final_check(&mut self, search: &mut Search<'_>) -> Result<(), Halt> {
        self.propagate(search)
    }

    fn phase(&mut self, atom: Var) -> Option<bool> {
        if !self.has_long_sum && self.conflicts >= GUIDED_CONFLICTS {
            return None;
        }
        let Atom { variable, meaning } = &self.atoms[self.numbers.get(atom)?];
        let value = self.simplex.value(*variable);
        match meaning {
            Meaning::Bound { literal, limits: [lower, upper] } => {
                let holds =
                    if value <= *upper { true } else { (value >= *lower).then_some(false)? };
                Some(holds == literal.is_positive())
            }
            Meaning::Equality(amount) => Some(value == *amount),
        }
    }
}
