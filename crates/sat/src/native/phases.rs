//! Which value to try first.
//!
//! The saved phase is a variable's last value. The target is the longest assignment without a
//! conflict since the last rephasing, and stable mode steers back to it. Rephasing now and then
//! replaces the saved phases, to move the search elsewhere.

use backsolve_budget::{Budget, Stop};

use super::Native;
use crate::{Lit, Var};

#[derive(Default)]
pub struct Phases {
    pub saved: Vec<bool>,
    /// What the user suggested, or else false.
    original: Vec<bool>,
    /// May be shorter than the other tables.
    target: Vec<Option<bool>>,
    target_len: usize,
    /// This much of the trail is in `target` already.
    copied: usize,
}

impl Phases {
    pub fn add_var(&mut self) {
        self.saved.push(false);
        self.original.push(false);
    }

    pub fn suggest(&mut self, lit: Lit) {
        self.save(&[lit]);
        self.original[lit.var().index()] = lit.is_positive();
        self.clear_target();
    }

    #[inline]
    pub fn save(&mut self, lits: &[Lit]) {
        lits.iter().for_each(|lit| self.saved[lit.var().index()] = lit.is_positive());
    }

    pub fn choose(&self, var: Var, follows_target: bool) -> bool {
        let target = self.target.get(var.index()).filter(|_| follows_target);
        target.copied().flatten().unwrap_or(self.saved[var.index()])
    }

    pub fn shorten_trail(&mut self, len: usize) {
        self.copied = self.copied.min(len);
    }

    /// Takes the start of the trail as the target, if it is the longest so far.
    pub fn offer_target(&mut self, consistent: &[Lit]) {
        if consistent.len() > self.target_len {
            self.target.resize(self.saved.len(), None);
            for lit in &consistent[self.copied..] {
                self.target[lit.var().index()] = Some(lit.is_positive());
            }
            (self.target_len, self.copied) = (consistent.len(), consistent.len());
        }
    }

    pub fn clear_target(&mut self) {
        self.target.clear();
        (self.target_len, self.copied) = (0, 0);
    }
}

impl Native {
    /// At level 0: starts afresh from the best assignment, from what local search makes of it,
    /// or from the original or inverted phases, in turn.
    pub(super) fn rephase(&mut self, round: u64, effort: u64, budget: &Budget) -> Result<(), Stop> {
        let Phases { saved, original, target, .. } = &mut self.phases;
        for (saved, target) in saved.iter_mut().zip(target) {
            *saved = target.unwrap_or(*saved);
        }
        // Local search knows neither theories nor assumptions.
        let can_walk = !self.bridge.is_connected && self.assumptions.is_empty();
        match round % 6 {
            2 => saved.iter_mut().zip(original).for_each(|(saved, original)| *saved = !*original),
            5 => saved.copy_from_slice(original),
            1 | 4 if can_walk => self.walk(effort, budget)?,
            _ => {}
        }
        self.phases.clear_target();
        Ok(())
    }
}
