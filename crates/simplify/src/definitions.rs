//! The way back: each variable that was eliminated, with a term that gives its value.

use backsolve_term::{Evaluator, Model, Term, TermMap, TermSet, Terms};

/// Variables defined by terms, which may mention other defined variables but never in a cycle.
#[derive(Clone, Debug, Default)]
pub struct Definitions(pub(crate) TermMap<Term>);

impl Definitions {
    /// What a term is made of: the definition of a defined variable, else its operands.
    pub(crate) fn constituents<'a>(&'a self, terms: &'a Terms, term: Term) -> &'a [Term] {
        self.0.get(term).map_or(terms.operands(term), std::slice::from_ref)
    }

    /// Gives each defined variable its value, given those of all the others.
    pub fn extend_model(&self, terms: &Terms, model: &mut Model) {
        let mut values = TermMap::default();
        let mut entered = TermSet::default();
        let mut stack: Vec<_> = self.0.iter().map(|(variable, _)| (variable, false)).collect();
        while let Some((term, ready)) = stack.pop() {
            if ready {
                let mut evaluator = Evaluator::resume(terms, model, values);
                let value = evaluator.value(self.0[term]).clone();
                values = evaluator.into_values();
                model.assign(term, value);
            } else if entered.insert(term) {
                stack.extend(self.0.contains(term).then_some((term, true)));
                stack.extend(self.constituents(terms, term).iter().map(|&part| (part, false)));
            }
        }
    }
}
