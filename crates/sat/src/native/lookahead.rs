//! The labelling of Robbins, Howe and King's "Theory Propagation and Rational-Trees": rank the
//! variables by Jeroslow–Wang weight, try both values of the heaviest, and learn from any that fails.
//!
//! The paper weighs afresh for each decision. We do so whenever the search has done as much work as
//! a weighing takes, so that large problems do not become quadratic.

use backsolve_budget::{Budget, Stop};

use super::Native;
use super::decide::Sequence;
use super::propagate::Conflict;
use crate::{ClauseSink, Lit, Theory, Var};

/// How many of the heaviest variables are tried before each decision.
const CANDIDATES: usize = 4;

#[derive(Default)]
pub struct Lookahead {
    pub ranking: Sequence,
    next_weighing: u64,
}

impl Native {
    /// By literal: a clause with `n` open literals adds `2^-n` to each.
    pub(super) fn literal_weights(&self) -> Vec<f32> {
        let mut weights = vec![0.0f32; 2 * self.var_count()];
        self.for_each_open_clause(|lits| {
            let weight = 1.0 / (1u64 << lits.len().min(60)) as f32;
            lits.iter().for_each(|lit| weights[lit.index()] += weight);
        });
        weights
    }

    /// The heavier literal of each open variable, heaviest variable first.
    pub(super) fn rank_by_weight(&self) -> Vec<Lit> {
        let weights = self.literal_weights();
        let weigh = |var: Var| {
            let [positive, negative] = [true, false].map(|value| weights[var.lit(value).index()]);
            // The bits of a float that is not negative sort as the float does.
            (std::cmp::Reverse((positive + negative).to_bits()), var.lit(positive > negative))
        };
        let open = (0..self.var_count()).map(Var::from_index).filter(|&v| self.trail.is_open(v));
        let mut ranking: Vec<_> = open.map(weigh).collect();
        ranking.sort_unstable();
        ranking.into_iter().map(|(_, lit)| lit).collect()
    }

    fn heaviest_literals(&mut self) -> Vec<Lit> {
        let mut lookahead = self.lookahead.take().unwrap_or_default();
        if self.ticks >= lookahead.next_weighing {
            lookahead.ranking = Sequence::new(self.rank_by_weight());
            lookahead.next_weighing = self.ticks + self.size();
        }
        let rest = lookahead.ranking.rest(&self.trail).iter().take(8 * CANDIDATES);
        let open = rest.filter(|lit| self.trail.is_open(lit.var()));
        let heaviest = open.take(CANDIDATES).copied().collect();
        self.lookahead = Some(lookahead);
        heaviest
    }

    /// Returns the conflict of a failed literal, or else moves the search on by a decision.
    pub(super) fn look_ahead(
        &mut self,
        theory: &mut dyn Theory,
        budget: &Budget,
    ) -> Result<Option<Conflict>, Stop> {
        let candidates = self.heaviest_literals();
        let level = self.trail.level();
        for lit in candidates.iter().flat_map(|&lit| [lit, !lit]) {
            self.trail.decide(lit);
            let conflict = self.deduce(theory, budget)?;
            if conflict.is_some() {
                return Ok(conflict);
            }
            // A theory's lemma may have taken the search back past the trial.
            if self.is_unsat || self.trail.level() <= level {
                return Ok(None);
            }
            self.retract(level);
        }
        match candidates.first() {
            Some(&heaviest) => self.trail.decide(heaviest),
            // The variables that were assigned at the last weighing are not ranked.
            None => {
                let var = self.most_active_var();
                self.decide_on(var, theory);
            }
        }
        Ok(None)
    }
}
