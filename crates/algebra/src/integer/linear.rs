//! Linear systems modulo `2^n`: eliminate, then substitute back within each variable's bounds.

use backsolve_budget::Stop;
use backsolve_term::IBig;

use super::candidates::Candidates;
use super::echelon::{Echelon, wrapped};
use super::sum::{Bounded, ceiling, power_of_two};
use super::system::{self, LinearSystem};
use crate::effort::{Effort, MILLISECOND};
use crate::method::{Context, Finding, Method};
use crate::problem::Problem;

/// A system that needs more retreats than this is not nearly determined: the lattice may do better.
const MOST_RETREATS: usize = 600;

#[derive(Debug)]
pub struct Linear;

impl Method for Linear {
    fn share(&self, problem: &Problem) -> u64 {
        system::share(problem, MILLISECOND / 32)
    }

    fn run(&mut self, context: &mut Context, effort: &mut Effort) -> Result<Finding, Stop> {
        let system = LinearSystem::new(context.problem, effort)?;
        if system.is_vague(context.problem) {
            return Ok(Finding::Nothing);
        }
        let Some(echelon) = Echelon::new(&system, effort)? else { return Ok(Finding::Unsat) };
        let count = echelon.columns.len();
        let mut candidates = Candidates::new(&system, context);
        let mut values = vec![IBig::ZERO; system.translation.unknowns.all.len()];
        let mut by_column = vec![1; count + 1];
        // The columns from this one on have values.
        let mut column = count;
        let (mut is_retreating, mut retreats) = (false, 0);
        loop {
            effort.spend(10 + count / 4)?;
            if is_retreating && column == count {
                return candidates.conclude(context, effort);
            } else if is_retreating {
                retreats += 1;
                if retreats > MOST_RETREATS + 4 * count || candidates.undecided > 64 {
                    return Ok(Finding::Nothing);
                }
                values[echelon.columns[column]] += power_of_two(echelon.step(column));
            } else if column == 0 {
                effort.spend(4 * count)?;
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
                let residue = IBig::from(echelon.residue(column, &by_column));
                let step = power_of_two(echelon.step(column));
                let steps = ceiling(&(&system.unknown(variable).value.low - &residue), &step);
                values[variable] = residue + steps * step;
            }
            let variable = echelon.columns[column];
            by_column[column] = wrapped(&values[variable]);
            is_retreating = values[variable] > system.unknown(variable).value.high;
            column += usize::from(is_retreating);
        }
    }
}

fn value_within(Bounded { sum, low, high }: &Bounded, values: &[IBig]) -> Option<IBig> {
    let parts = sum.parts.iter().map(|(variable, factor)| factor * &values[*variable]);
    Some(parts.sum::<IBig>() + &sum.constant).filter(|value| low <= value && value <= high)
}
