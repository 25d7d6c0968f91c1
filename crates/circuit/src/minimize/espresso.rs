//! Espresso's loop (Brayton and others, 1984): expand each cube as far as it goes, drop those that
//! the others cover, reduce each to what only it covers, and go round again while that pays.
//!
//! Espresso reasons about lists of cubes. Our tables are small enough to count, for each row, the
//! cubes that hold it, which makes each step a pass over rows.

use std::cmp::Reverse;

use backsolve_budget::{Meter, Stop};

use super::{Cube, cost};

/// How many turns without gain end the loop.
const PATIENCE: u32 = 4;

struct Cover<'a> {
    wanted: &'a [bool],
    cubes: Vec<Cube>,
    /// For each row, how many of the cubes hold it.
    depth: Vec<u32>,
}

pub(super) fn cover(wanted: &[bool], meter: &mut Meter) -> Result<Vec<Cube>, Stop> {
    let rows = (0..wanted.len()).filter(|&row| wanted[row]);
    let mut best: Vec<_> = rows.map(|value| Cube { fixed: wanted.len() - 1, value }).collect();
    let mut cover = Cover { wanted, cubes: best.clone(), depth: vec![0; wanted.len()] };
    let (mut turn, mut last_gain) = (0, 0);
    while turn < last_gain + PATIENCE {
        cover.expand(turn, meter)?;
        cover.drop_redundant();
        turn += 1;
        if cost(&cover.cubes) < cost(&best) {
            (best, last_gain) = (cover.cubes.clone(), turn);
        }
        cover.reduce();
    }
    Ok(best)
}

impl Cover<'_> {
    /// Makes each cube prime, unless those before it have covered it.
    fn expand(&mut self, turn: u32, meter: &mut Meter) -> Result<(), Stop> {
        let size = self.wanted.len();
        let mut pending = std::mem::take(&mut self.cubes);
        pending.reverse();
        pending.sort_by_key(|cube| cube.literals());
        // All the rows of a pending cube are worth as much as all those of another.
        let mut worth = vec![0; size];
        for cube in &pending {
            cube.rows(size).for_each(|row| worth[row] = 1 << cube.literals());
        }
        self.depth.fill(0);
        for cube in pending {
            if cube.rows(size).any(|row| self.depth[row] == 0) {
                let prime = self.grow(cube, &worth, turn);
                for row in prime.rows(size) {
                    (self.depth[row], worth[row]) = (self.depth[row] + 1, 0);
                }
                self.cubes.push(prime);
                meter.spend(size >> prime.literals())?;
            }
        }
        Ok(())
    }

    /// Frees one variable after another, each time the one that gains most. `turn` breaks ties.
    fn grow(&self, mut cube: Cube, worth: &[u64], turn: u32) -> Cube {
        let (size, count) = (self.wanted.len(), self.wanted.len().ilog2());
        let variables = (0..count).map(|position| 1 << ((position + turn) % count));
        let mut candidates: Vec<usize> = variables.filter(|bit| cube.fixed & bit != 0).collect();
        loop {
            let mirror = |bit: usize| Cube { value: cube.value ^ bit, ..cube };
            candidates.retain(|&bit| cube.fixed & bit != 0 && mirror(bit).is_within(self.wanted));
            let gain = |&&bit: &&usize| mirror(bit).rows(size).map(|row| worth[row]).sum::<u64>();
            match candidates.iter().max_by_key(gain) {
                Some(&bit) => cube = cube.without(bit),
                None => return cube,
            }
        }
    }

    fn drop_redundant(&mut self) {
        let Cover { cubes, depth, wanted } = self;
        cubes.sort_by_key(|cube| Reverse(cube.literals()));
        cubes.retain(|cube| {
            let is_needed = cube.rows(wanted.len()).any(|row| depth[row] == 1);
            if !is_needed {
                cube.rows(wanted.len()).for_each(|row| depth[row] -= 1);
            }
            is_needed
        });
    }

    /// Shrinks each cube, the largest first, to the least one around the rows that only it holds.
    fn reduce(&mut self) {
        let size = self.wanted.len();
        for cube in self.cubes.iter_mut().rev() {
            let own = cube.rows(size).filter(|&row| self.depth[row] == 1);
            let single = |value| Cube { fixed: size - 1, value };
            let join = |a: Cube, b: Cube| a.without(a.value ^ b.value);
            let least = own.map(single).reduce(join).expect("no cube is redundant");
            cube.rows(size).for_each(|row| self.depth[row] -= 1);
            least.rows(size).for_each(|row| self.depth[row] += 1);
            *cube = least;
        }
    }
}
