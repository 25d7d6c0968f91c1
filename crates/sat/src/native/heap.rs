//! VSIDS: branch on the open variable with the highest score, where each conflict adds to the
//! scores of its variables an amount that grows exponentially.

use super::trail::Trail;
use crate::Var;

const DECAY: f64 = 0.95;
const ABSENT: u32 = u32::MAX;

/// A binary heap that holds every open variable, and some assigned ones. Its tables grow on demand.
pub struct Heap {
    scores: Vec<f64>,
    positions: Vec<u32>,
    vars: Vec<Var>,
    increment: f64,
}

impl Default for Heap {
    fn default() -> Self {
        Heap { scores: Vec::new(), positions: Vec::new(), vars: Vec::new(), increment: 1.0 }
    }
}

impl Heap {
    #[inline]
    pub fn score(&self, var: Var) -> f64 {
        self.scores[var.index()]
    }

    #[inline]
    pub fn insert(&mut self, var: Var) {
        while self.positions.len() <= var.index() {
            // Until conflicts say otherwise, later variables go first, as in the queue.
            self.scores.push(1.0 - 1.0 / (self.scores.len() + 1) as f64);
            self.positions.push(ABSENT);
        }
        if self.positions[var.index()] == ABSENT {
            self.vars.push(var);
            self.sift_up(var, self.vars.len() - 1);
        }
    }

    pub fn first_open(&mut self, trail: &Trail) -> Option<Var> {
        loop {
            let top = *self.vars.first()?;
            if trail.is_open(top) {
                return Some(top);
            }
            self.positions[top.index()] = ABSENT;
            let last = self.vars.pop()?;
            if last != top {
                self.sift_down_from_top(last);
            }
        }
    }

    pub fn bump(&mut self, vars: &[Var]) {
        for &var in vars {
            self.scores[var.index()] += self.increment;
            if self.positions[var.index()] != ABSENT {
                self.sift_up(var, self.positions[var.index()] as usize);
            }
        }
        self.increment /= DECAY;
        if self.increment > 1e150 {
            self.scores.iter_mut().for_each(|score| *score /= self.increment);
            self.increment = 1.0;
        }
    }

    #[inline]
    fn place(&mut self, var: Var, position: usize) {
        self.vars[position] = var;
        self.positions[var.index()] = position as u32;
    }

    fn sift_up(&mut self, var: Var, mut position: usize) {
        let score = self.score(var);
        while position > 0 && self.score(self.vars[(position - 1) / 2]) < score {
            self.place(self.vars[(position - 1) / 2], position);
            position = (position - 1) / 2;
        }
        self.place(var, position);
    }

    fn sift_down_from_top(&mut self, var: Var) {
        let (score, mut position) = (self.score(var), 0);
        while let Some(&left) = self.vars.get(2 * position + 1) {
            let right = self.vars.get(2 * position + 2).copied().unwrap_or(left);
            let child = 2 * position + 1 + usize::from(self.score(right) > self.score(left));
            if self.score(self.vars[child]) <= score {
                break;
            }
            self.place(self.vars[child], position);
            position = child;
        }
        self.place(var, position);
    }
}
