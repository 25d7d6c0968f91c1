//! Cube and conquer: split a hard problem into many sub-problems, and solve those side by side.
//!
//! A *cube* is a list of literals. The problem has a model exactly if it has one in some cube.
//! [`Conquest`] does all of it on this machine's threads. To spread the work further, hand out
//! the cubes of [`split`], and call [`solve_cube`] wherever they arrive.

mod checkpoint;
mod conquer;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use backsolve_budget::{Budget, Stop};

use crate::native::{Splitter, Verdict};
use crate::{BackendChoice, ClauseSink, Cnf, Config, Error, Lit, Solution};
pub use checkpoint::Ledger;
pub use conquer::{Conquest, Progress};

/// Splits `cnf` into at most `count` disjoint cubes; into none if look-ahead refutes it.
///
/// The cube that leaves the most variables open is split next, to make them about equally hard.
/// The problem's branching order comes before look-ahead's own choice. The result is shuffled by
/// `seed`, so any first few are a fair sample.
pub fn split(cnf: &Cnf, count: usize, seed: u64, budget: &Budget) -> Result<Vec<Vec<Lit>>, Stop> {
    let mut splitter = Splitter::new(cnf, budget)?;
    let mut leaves = BinaryHeap::new();
    let mut unexamined = vec![Vec::new()];
    // Refuted cubes do not count, and without a bound this would become a slow solver.
    let mut splits_left = count.saturating_mul(4);
    loop {
        budget.check()?;
        for cube in unexamined.drain(..) {
            if let Verdict::Open { open_vars, var } = splitter.examine(&cube)? {
                leaves.push((var.is_some(), open_vars, Reverse(cube), var));
            }
        }
        match leaves.peek() {
            Some((_, _, Reverse(cube), Some(var))) if leaves.len() < count && splits_left > 0 => {
                unexamined
                    .extend([true, false].map(|value| [cube, &[var.lit(value)][..]].concat()));
            }
            _ => break,
        }
        leaves.pop();
        splits_left -= 1;
    }
    let mut cubes: Vec<_> = leaves.into_sorted_vec().into_iter().map(|leaf| leaf.2.0).collect();
    fastrand::Rng::with_seed(seed).shuffle(&mut cubes);
    Ok(cubes)
}

/// Decides `cnf` within `cube`, with a fresh solver.
pub fn solve_cube(
    cnf: &Cnf,
    cube: &[Lit],
    choice: &BackendChoice,
    config: &Config,
    budget: &Budget,
) -> Result<Solution, Error> {
    let mut narrowed = cnf.clone();
    cube.iter().for_each(|&lit| narrowed.add_clause(&[lit]));
    crate::solve(&narrowed, choice, config, budget)
}
