//! The primal simplex: the best value of a term while every atom keeps its truth value.

use std::collections::BTreeMap;

use backsolve_budget::{Budget, Stop};
use backsolve_term::{RBig, Term, Terms};

use super::translate::Linear;
use super::{Amount, Arithmetic, Rational, Side, Simplex, Variable};

/// How large a real term can get.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Supremum {
    /// It takes this value, and no larger one.
    Attained(RBig),
    /// It comes as close to this value as one likes, from below.
    Approached(RBig),
    /// It exceeds every number.
    Unbounded,
}

impl Arithmetic {
    pub fn maximize(
        &mut self,
        terms: &Terms,
        term: Term,
        budget: &Budget,
    ) -> Result<Supremum, Stop> {
        let (factor, variable, root) = match self.linearize(terms, vec![(term, Rational::ONE)]) {
            Linear::Constant(value) => return Ok(Supremum::Attained((&value).into())),
            Linear::Scaled { factor, variable, root } => (factor, variable, root),
        };
        let towards = Side::Upper.flipped_if(factor.is_negative());
        let Some(best) = self.simplex.push(variable, towards, budget)? else {
            return Ok(Supremum::Unbounded);
        };
        let value = RBig::from(&(&factor * &(&best.real - &root)));
        Ok(if best.delta.is_zero() {
            Supremum::Attained(value)
        } else {
            Supremum::Approached(value)
        })
    }
}

impl Simplex {
    /// Moves `goal` as far `towards` a side as the bounds allow, if they limit it at all.
    fn push(
        &mut self,
        goal: Variable,
        towards: Side,
        budget: &Budget,
    ) -> Result<Option<Amount>, Stop> {
        let mut has_stalled = false;
        loop {
            budget.check()?;
            self.load_row(goal);
            // Only steps of length zero can cycle, so only they need Bland's rule.
            let Some(position) = self.choose_entering(towards, has_stalled) else {
                return Ok(Some(self.value(goal)));
            };
            let entry = &self.row.entries[position];
            let entering = entry.variable();
            let direction = towards.flipped_if(entry.coefficient.is_negative());
            let Some((blocker, limit)) = self.first_blocker(entering, direction) else {
                return Ok(None);
            };
            let step = limit.minus(&self.value(blocker));
            has_stalled = step == Amount::default();
            if blocker == entering {
                self.shift(entering, &step);
            } else {
                self.load_row(blocker);
                let position = self.row.entries.iter().position(|e| e.variable() == entering);
                self.pivot(blocker, position.expect("a variable that moves it"), &step, limit);
            }
            self.commit();
        }
    }

    /// The variable that first meets a bound as `entering` moves, and that bound.
    fn first_blocker(&self, entering: Variable, direction: Side) -> Option<(Variable, Amount)> {
        let column =
            self.tableau.column(entering).map(|(row, [entry, scale])| (row, entry / scale));
        let mut rates: BTreeMap<_, _> = column.chain([(entering, Rational::ONE)]).collect();
        let sums: Vec<Variable> =
            rates.keys().flat_map(|&moved| self.bounded_sums(moved)).collect();
        for sum in sums {
            let mut rate = Rational::ZERO;
            for (unknown, coefficient) in self.definition(sum).iter() {
                rates.get(unknown).inspect(|speed| rate.add_product(coefficient, speed));
            }
            rates.insert(sum, rate);
        }
        let distances =
            rates.iter().filter(|(_, rate)| !rate.is_zero()).filter_map(|(&moved, rate)| {
                let side = direction.flipped_if(rate.is_negative());
                let limit = &self.bound(moved, side)?.limit;
                let speed = if side == Side::Upper { rate.abs() } else { -&rate.abs() };
                Some((limit.minus(&self.value(moved)).over(&speed), moved, limit))
            });
        distances.min().map(|(_, blocker, limit)| (blocker, limit.clone()))
    }
}
