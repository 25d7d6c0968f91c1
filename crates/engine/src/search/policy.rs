//! Which terms get a circuit at once, and which are left as free bits until a model needs more.

use backsolve_circuit::Flattener;
use backsolve_term::{Op, Sort, Term, TermMap, Terms};

use crate::Flatten;

/// Under `auto`, multipliers and dividers of this many gates or more wait.
const MIN_DEFERRED_SIZE: u64 = 1400;

/// Roughly how many gates a term's own circuit has.
pub(crate) fn circuit_size(terms: &Terms, term: Term) -> u64 {
    let operands = terms.operands(term);
    let width = match terms.sort(*operands.last().unwrap_or(&term)) {
        Sort::BitVec(width) => u64::from(width),
        _ => 1,
    };
    // How many bits of an operand may be set.
    let rows = |operand: Term| -> u64 {
        let is_concat = terms.op(operand) == Op::Concat;
        let parts =
            if is_concat { terms.operands(operand) } else { std::slice::from_ref(&operand) };
        let open = |&part: &Term| terms.bits(part).map_or(terms.width(part), |k| k.count_ones());
        parts.iter().map(open).sum::<u32>().into()
    };
    match terms.op(term) {
        Op::Const | Op::Not | Op::BvNot | Op::Concat | Op::Extract { .. } | Op::SignExtend(_) => 0,
        Op::And => operands.len() as u64,
        Op::BvAdd | Op::BvSub => 2 * width,
        Op::BvShl | Op::BvLshr | Op::BvAshr => width * u64::from(width.ilog2() + 1),
        Op::BvMul => 3 * (rows(operands[0]) * rows(operands[1])).min(width * width / 2),
        Op::BvUdiv | Op::BvUrem => 3 * width * width / 2,
        _ => width,
    }
}

/// Whether a term is a wide divider, or a wide multiplier without a constant factor.
pub(crate) fn is_deferred_by_auto(terms: &Terms, term: Term) -> bool {
    let is_costly = match terms.op(term) {
        Op::BvMul => terms.operands(term).iter().all(|&factor| terms.bits(factor).is_none()),
        op => matches!(op, Op::BvUdiv | Op::BvUrem),
    };
    is_costly && circuit_size(terms, term) >= MIN_DEFERRED_SIZE
}

/// Whether a theory decides this formula.
pub(super) fn is_theory_atom(terms: &Terms, term: Term) -> bool {
    let is_foreign = |&operand: &Term| {
        matches!(terms.sort(operand), Sort::Real | Sort::Tree | Sort::Declared(_))
    };
    matches!(terms.op(term), Op::Eq | Op::RealLe | Op::Apply(_))
        && terms.operands(term).iter().any(is_foreign)
}

impl Flatten {
    /// Whether a term gets free bits in place of a circuit.
    pub(super) fn is_leaf(self, terms: &Terms, term: Term) -> bool {
        let on_words = |&operand: &Term| matches!(terms.sort(operand), Sort::BitVec(_));
        let waits = match self {
            Flatten::Eager => false,
            Flatten::Auto => is_deferred_by_auto(terms, term),
            Flatten::Incremental => {
                terms.operands(term).iter().any(on_words) && circuit_size(terms, term) > 0
            }
        };
        waits || !Flattener::has_circuit(terms, term)
    }
}

/// How far the clauses can be trusted about a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Precision {
    /// Its bits are what its variables make them.
    Exact,
    /// It has a circuit, but something below it has none.
    AboveLeaf,
    /// Its bits are free, and a candidate model must be checked against its meaning.
    Leaf,
}

#[derive(Debug)]
pub(super) struct Precisions {
    pub policy: Flatten,
    known: TermMap<Precision>,
}

impl Precisions {
    pub fn new(policy: Flatten) -> Precisions {
        Precisions { policy, known: TermMap::default() }
    }

    pub fn of(&mut self, terms: &Terms, root: Term) -> Precision {
        if let Some(&known) = self.known.get(root) {
            return known;
        }
        // The theories answer for their atoms, and hand over the formulas inside them.
        let is_settled = |term| self.known.contains(term) || is_theory_atom(terms, term);
        for term in terms.post_order_until(&[root], is_settled) {
            let is_loose = |&t: &Term| self.known.get(t).is_some_and(|&p| p != Precision::Exact);
            let precision = if terms.op(term) == Op::Var {
                Precision::Exact
            } else if !terms.sort(term).is_array() && self.policy.is_leaf(terms, term) {
                Precision::Leaf
            } else if terms.operands(term).iter().any(is_loose) {
                Precision::AboveLeaf
            } else {
                Precision::Exact
            };
            self.known.insert(term, precision);
        }
        *self.known.get_or_insert_with(root, || Precision::Exact)
    }

    pub fn note_circuit(&mut self, leaf: Term) {
        self.known.insert(leaf, Precision::AboveLeaf);
    }
}
