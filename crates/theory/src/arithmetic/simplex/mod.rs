//! The simplex of Dutertre and de Moura (2006), with rows for the problem's own unknowns only.
//!
//! Each sum that an atom bounds is a variable too, and there are usually far more sums than
//! unknowns. Here a basic sum has neither a row nor a value: its value comes from its definition,
//! and its row is put together only when it breaks a bound. So a pivot never touches it.

mod pivot;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use backsolve_sat::Lit;

use super::rational::{Amount, Rational};
use super::tableau::{Row, Tableau, Variable};
use crate::skeleton::close_levels;

/// Unknowns, in order, with integer coefficients.
pub(super) type Sum = Arc<[(Variable, Rational)]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Lower,
    Upper,
}

impl Side {
    #[inline]
    pub fn flipped_if(self, flip: bool) -> Side {
        if (self == Side::Lower) == flip { Side::Upper } else { Side::Lower }
    }

    #[inline]
    pub fn opposite(self) -> Side {
        self.flipped_if(true)
    }

    /// Whether a bound on this side at `limit` rules out `value`.
    #[inline]
    pub fn excludes(self, limit: &Amount, value: &Amount) -> bool {
        if self == Side::Lower { value < limit } else { value > limit }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Bound {
    pub limit: Amount,
    pub reason: Lit,
    variable: u32,
    side: Side,
    /// The weaker bound that this one replaced.
    earlier: Option<u32>,
}

/// All basic variables that break a bound, and perhaps others.
type Suspects = BinaryHeap<Reverse<u32>>;

#[derive(Clone, Copy, Debug, Default)]
struct State {
    /// By side.
    bounds: [Option<u32>; 2],
    is_sum: bool,
    is_basic: bool,
    is_suspect: bool,
    is_saved: bool,
}

/// The unknowns' values, and the way back to the last ones that met all bounds.
#[derive(Debug, Default)]
pub(super) struct Simplex {
    states: Vec<State>,
    /// An unknown is defined as itself.
    definitions: Vec<Sum>,
    /// Of the unknowns and of the sums that are not basic.
    values: Vec<Amount>,
    pub(super) tableau: Tableau,
    /// By unknown: the sums that hold it and have a bound now.
    bounded_sums: Vec<Vec<u32>>,
    bounds: Vec<Bound>,
    levels: Vec<usize>,
    suspects: Suspects,
    /// What changed since all bounds last held, with the values from then.
    saved: Vec<(Variable, Amount)>,
    /// The row of the variable that is being repaired.
    pub(super) row: Row,
    /// Whether conflicts must name even the equalities that hold at level 0.
    pub names_all_reasons: bool,
}

impl Simplex {
    pub fn add_unknown(&mut self) -> Variable {
        self.add([(self.states.len(), Rational::ONE)].into(), false)
    }

    pub fn add_sum(&mut self, sum: Sum) -> Variable {
        self.add(sum, true)
    }

    fn add(&mut self, definition: Sum, is_sum: bool) -> Variable {
        self.states.push(State { is_sum, is_basic: is_sum, ..State::default() });
        self.definitions.push(definition);
        self.values.push(Amount::default());
        self.bounded_sums.push(Vec::new());
        self.tableau.add_variable();
        self.states.len() - 1
    }

    pub fn definition(&self, variable: Variable) -> &Sum {
        &self.definitions[variable]
    }

    #[inline]
    pub fn bound(&self, variable: Variable, side: Side) -> Option<&Bound> {
        self.states[variable].bounds[side as usize].map(|bound| &self.bounds[bound as usize])
    }

    pub fn bounded_sums(&self, unknown: Variable) -> impl Iterator<Item = Variable> {
        self.bounded_sums[unknown].iter().map(|&sum| sum as Variable)
    }

    #[inline]
    fn is_bounded(&self, variable: Variable) -> bool {
        self.states[variable].bounds != [None; 2]
    }

    #[inline]
    pub fn value(&self, variable: Variable) -> Amount {
        match self.states[variable] {
            State { is_sum: true, is_basic: true, .. } => self.evaluate(variable),
            _ => self.values[variable].clone(),
        }
    }

    #[inline]
    fn evaluate(&self, sum: Variable) -> Amount {
        let mut value = Amount::default();
        for (unknown, coefficient) in self.definitions[sum].iter() {
            value.add_product(coefficient, &self.values[*unknown]);
        }
        value
    }

    pub fn push_level(&mut self) {
        self.levels.push(self.bounds.len());
    }

    pub fn backtrack(&mut self, level: usize) {
        let Some(length) = close_levels(&mut self.levels, level) else { return };
        for bound in self.bounds.drain(length..).rev() {
            let state = &mut self.states[bound.variable as Variable];
            state.bounds[bound.side as usize] = bound.earlier;
            if state.is_sum && state.bounds == [None; 2] {
                for (unknown, _) in self.definitions[bound.variable as Variable].iter() {
                    self.bounded_sums[*unknown].pop();
                }
            }
        }
        for (variable, value) in &mut self.saved {
            std::mem::swap(&mut self.values[*variable], value);
        }
        for &(sum, _) in self.saved.iter().filter(|(variable, _)| self.states[*variable].is_sum) {
            self.values[sum] = self.evaluate(sum);
        }
        self.commit();
    }

    /// Notes that the present values meet all bounds.
    pub(super) fn commit(&mut self) {
        self.saved.drain(..).for_each(|(variable, _)| self.states[variable].is_saved = false);
        for Reverse(variable) in self.suspects.drain() {
            self.states[variable as Variable].is_suspect = false;
        }
    }

    /// Adds a bound, and says whether it is tighter than the one before. Fails with the reason for
    /// an opposite bound that it crosses.
    #[inline]
    pub fn restrict(
        &mut self,
        variable: Variable,
        side: Side,
        limit: &Amount,
        reason: Lit,
    ) -> Result<bool, Lit> {
        if self.bound(variable, side).is_some_and(|old| !side.excludes(limit, &old.limit)) {
            return Ok(false);
        }
        let opposite = self.bound(variable, side.opposite());
        if let Some(crossed) = opposite.filter(|other| side.excludes(limit, &other.limit)) {
            return Err(crossed.reason);
        }
        if self.states[variable].is_sum && !self.is_bounded(variable) {
            for (unknown, _) in self.definitions[variable].iter() {
                self.bounded_sums[*unknown].push(variable as u32);
            }
        }
        let earlier = self.states[variable].bounds[side as usize].replace(self.bounds.len() as u32);
        let bound =
            Bound { limit: limit.clone(), reason, variable: variable as u32, side, earlier };
        self.bounds.push(bound);

        if self.states[variable].is_basic {
            suspect(&mut self.states, &mut self.suspects, variable as u32);
        } else if side.excludes(limit, &self.values[variable]) {
            self.shift(variable, &limit.minus(&self.values[variable]));
        }
        Ok(true)
    }

    /// Moves a variable that is not basic, and the basic ones with it.
    pub(super) fn shift(&mut self, variable: Variable, step: &Amount) {
        let Simplex { states, values, saved, suspects, bounded_sums, tableau, .. } = self;
        let itself = (variable, [&Rational::ONE; 2]);
        for (moved, [coefficient, scale]) in tableau.column(variable).chain([itself]) {
            if !std::mem::replace(&mut states[moved].is_saved, true) {
                saved.push((moved, values[moved].clone()));
            }
            if scale.is_one() {
                values[moved].add_product(coefficient, step);
            } else {
                values[moved].add_product(&(coefficient / scale), step);
            }
            if states[moved].bounds != [None; 2] {
                suspect(states, suspects, moved as u32);
            }
            bounded_sums[moved].iter().for_each(|&sum| suspect(states, suspects, sum));
        }
    }

    /// A value for δ at which the present values still meet all bounds.
    pub fn small_delta(&self) -> Rational {
        let mut delta = Rational::ONE;
        for bound in &self.bounds {
            let mut room = bound.limit.minus(&self.value(bound.variable as Variable));
            if bound.side == Side::Lower {
                room = room.times(&Rational::MINUS_ONE);
            }
            if room.delta.is_negative() {
                delta = delta.min(&room.real / &-&room.delta);
            }
        }
        delta
    }
}

#[inline]
fn suspect(states: &mut [State], suspects: &mut Suspects, variable: u32) {
    let state = &mut states[variable as Variable];
    if !state.is_suspect && state.is_basic {
        state.is_suspect = true;
        suspects.push(Reverse(variable));
    }
}
