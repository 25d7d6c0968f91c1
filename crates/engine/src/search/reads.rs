//! Lemmas on demand for reads of arrays and calls of functions (Brummayer and Biere). A read must
//! equal what was stored where it lands, and two reads that land on one cell must be equal.

use backsolve_simplify::Builder;
use backsolve_term::{Op, Term};

use super::candidate::{Source, Turn};
use super::inspection::Inspection;

/// Formulas of which one holds unless a read takes all of `turns`.
fn deviations(builder: &mut Builder, turns: &[Turn]) -> Vec<Term> {
    let deviation = |&turn: &Turn| {
        let (formula, taken) = match turn {
            Turn::Branch(condition, holds) => (condition, holds),
            Turn::Compare(index, written, hit) => (builder.equal(index, written), hit),
        };
        if taken { builder.not(formula) } else { formula }
    };
    turns.iter().map(deviation).collect()
}

/// "One of `ways` holds, or the addresses differ, or the results are equal."
pub(super) fn congruence(
    builder: &mut Builder,
    mut ways: Vec<Term>,
    addresses: [&[Term]; 2],
    [a, b]: [Term; 2],
) -> Term {
    ways.extend(addresses[0].iter().zip(addresses[1]).map(|(&x, &y)| builder.unequal(x, y)));
    ways.push(builder.equal(a, b));
    builder.or(&ways)
}

impl Inspection<'_, '_> {
    /// Returns the steps that it took.
    pub fn check_read(&mut self, read: Term) -> usize {
        let mut turns = Vec::new();
        let source = self.rely_on_trace(read, &mut turns);
        let terms = &*self.job.terms;
        let (other, addresses) = match source {
            Source::Element(element) => (element, None),
            Source::Cell(base, address) => {
                let cell = self.candidate.cell(base, &address);
                (*self.candidate.cells.entry(cell).or_insert(read), Some(address))
            }
        };
        if !self.candidate.agree(terms, read, other) {
            let mut ways = deviations(&mut self.job.builder(), &turns);
            let mut other_address = Default::default();
            if addresses.is_some()
                && let Source::Cell(_, address) =
                    self.candidate.trace(self.job.terms, other, &mut turns)
            {
                ways.extend(deviations(&mut self.job.builder(), &turns));
                other_address = address;
            }
            let addresses = [&addresses.unwrap_or_default()[..], &other_address[..]];
            let lemma = congruence(&mut self.job.builder(), ways, addresses, [read, other]);
            self.demand(lemma);
        }
        turns.len()
    }

    /// Traces a read, and relies on everything that decides where it lands.
    pub fn rely_on_trace(&mut self, read: Term, turns: &mut Vec<Turn>) -> Source {
        let source = self.candidate.trace(self.job.terms, read, turns);
        for &turn in turns.iter() {
            match turn {
                Turn::Branch(condition, _) => self.rely_on(condition),
                Turn::Compare(index, written, _) => {
                    [index, written].into_iter().for_each(|t| self.rely_on(t))
                }
            }
        }
        match &source {
            Source::Element(element) => self.rely_on(*element),
            Source::Cell(base, address) => {
                address.iter().for_each(|&part| self.rely_on(part));
                if let super::candidate::Base::Function(function) = *base {
                    let arity = self.job.terms.declaration(function).parameters.len();
                    let call = self.job.terms.make(Op::Apply(function), &address[..arity]);
                    self.compare_calls_on_arrays(call);
                }
            }
        }
        source
    }

    /// Arrays have no values yet while reads are checked, so calls that take them are compared
    /// pair by pair.
    fn compare_calls_on_arrays(&mut self, call: Term) {
        let arguments = self.job.terms.operands(call).to_vec();
        let takes_array =
            arguments.iter().any(|&argument| self.job.terms.sort(argument).is_array());
        if !takes_array || self.calls_on_arrays.contains(&call) {
            return;
        }
        for other in self.calls_on_arrays.clone() {
            if self.job.terms.op(other) == self.job.terms.op(call) {
                let others = self.job.terms.operands(other).to_vec();
                let builder = &mut self.job.builder();
                let lemma = congruence(builder, Vec::new(), [&arguments, &others], [call, other]);
                self.demand(lemma);
            }
        }
        self.calls_on_arrays.push(call);
    }
}
