//! Lists of formulas that all hold, and what each says about the others.

use backsolve_budget::{Meter, Stop};
use backsolve_term::{Op, Operands, Term, TermMap, TermSet, Terms};

use crate::Builder;

/// The facts with conjunctions taken apart, and without repeats or `true`. A `false` stands alone.
pub fn conjuncts(terms: &Terms, facts: &[Term]) -> Vec<Term> {
    let mut seen = TermSet::from_iter([Term::TRUE]);
    let mut stack: Vec<Term> = facts.iter().rev().copied().collect();
    let mut found = Vec::new();
    while let Some(fact) = stack.pop() {
        match terms.op(fact) {
            _ if fact == Term::FALSE => return vec![fact],
            _ if !seen.insert(fact) => {}
            Op::And => stack.extend(terms.operands(fact).iter().rev()),
            _ => found.push(fact),
        }
    }
    found
}

/// Replaces each term that a fact makes constant, everywhere but at the top of that fact.
/// A term is older than whatever it is replaced in, so no fact helps to remove itself.
pub(crate) fn propagate_constants(
    builder: &mut Builder,
    facts: &[Term],
    meter: &mut Meter,
) -> Result<Vec<Term>, Stop> {
    let mut done = TermMap::default();
    let mut pinned = TermMap::default();
    for &fact in facts {
        let (atom, negated) = builder.strip_not(fact);
        if *done.get_or_insert_with(atom, || Term::from(!negated)) == Term::from(negated) {
            return Ok(vec![Term::FALSE]);
        }
        if let Some([constant, term]) = builder.terms.matching(fact, Op::Eq)
            && builder.terms.bits(constant).is_some()
            && !done.contains(term)
        {
            done.insert(term, constant);
            pinned.insert(fact, term);
        }
    }
    let mut below = |builder: &mut Builder, term: Term| {
        let mut operands = Operands::from_slice(builder.terms.operands(term));
        for operand in &mut operands {
            *operand = builder.transform(*operand, &mut done, meter, Builder::rebuild)?;
        }
        Ok(builder.rebuild(term, &operands))
    };
    let mut simplified = Vec::with_capacity(facts.len());
    for &fact in facts {
        simplified.push(match (pinned.get(fact), builder.strip_not(fact)) {
            (Some(&term), _) => {
                let sides = [builder.terms.operands(fact)[0], below(builder, term)?];
                builder.rebuild(fact, &sides)
            }
            (None, (atom, true)) => {
                let atom = below(builder, atom)?;
                builder.not(atom)
            }
            (None, (atom, false)) => below(builder, atom)?,
        });
    }
    Ok(conjuncts(builder.terms, &simplified))
}
