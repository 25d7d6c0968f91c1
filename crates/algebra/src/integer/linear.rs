//! Linear systems modulo `2^n`: eliminate, then substitute back within each variable's bounds.

use backsolve_budget::Stop;
use backsolve_term::IBig;

use super::candidates::Candidates;
use super::echelon::Echelon;
use super::sum::{Bounded, ceiling};
use super::system::{self, LinearSystem};
use crate::effort::{Effort, MILLISECOND};
use crate::method::{Context, Finding, Method};
use crate::problem::Problem;

/// A system that needs more retreats than this is not nearly determined: the lattice may do better.
const MOST_RETREATS: usize = 200;

/// It runs first if the facts are linear in the inputs, and again on what running backwards left.
#[derive(Debug)]
pub struct Linear {
    pub needs_pins: bool,
}

impl Method for Linear {
    fn share(&self, problem: &Problem) -> u64 {
        if self.needs_pins && problem.pins.is_empty() {
            0
        } else {
            system::share(problem, MILLISECOND / 8)
        }
    }

    fn run(&mut self, context: &mut Context, effort: &mut Effort) -> Result<Finding, Stop> {
        let system =
            LinearSystem::new(context.problem, Default::default(), self.needs_pins, effort)?;
        let Some(system) = system else { return Ok(Finding::Nothing) };
        let Some(echelon) = Echelon::new(&system, effort)? else { return Ok(Finding::Unsat) };
        let count = echelon.columns.len();
        let mut candidates = Candidates::new(&system, context);
        let mut values = vec![IBig::ZERO; system.translation.unknowns.all.len()];
        let mut by_column = vec![IBig::ONE; count + 1];
        // The columns from this one on have values.
        let mut column = count;
        let (mut is_retreating, mut retreats) = (false, 0);
        loop {
            effort.spend(20 + count)?;
            if is_retreating && column == count {
                return candidates.conclude(context, effort);
            } else if is_retreating {
                retreats += 1;
                if retreats > MOST_RETREATS + 2 * count || candidates.undecided > 64 {
                    return Ok(Finding::Nothing);
                }
                values[echelon.columns[column]] += echelon.step(column);
            } else if column == 0 {
                effort.spend(16 * count)?;
                let ranges = system.ranges().map(|range| value_within(range, &values));
                if let Some(ranges) = ranges.collect::<Option<Vec<IBig>>>()
                    && let Some(inputs) = candidates.offer(context, &ranges, effort)?
                {
                    return Ok(Finding::Sat(inputs));
                }
                is_retreating = true;
                continue;
            } else {
                column -= 1;
                let variable = echelon.columns[column];
                let residue = echelon.residue(column, &by_column);
                let step = echelon.step(column);
                let steps = ceiling(&(&system.unknown(variable).value.low - &residue), &step);
                values[variable] = residue + steps * step;
            }
            let variable = echelon.columns[column];
            by_column[column] = values[variable].clone();
            is_retreating = values[variable] > system.unknown(variable).value.high;
            column += usize::from(is_retreating);
        }
    }
}

fn value_within(Bounded { sum, low, high }: &Bounded, values: &[IBig]) -> Option<IBig> {
    let parts = sum.parts.iter().map(|(variable, factor)| factor * &values[*variable]);
    Some(parts.sum::<IBig>() + &sum.constant).filter(|value| low <= value && value <= high)
}
