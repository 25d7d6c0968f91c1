//! Choosing where to split a problem into cubes, by look-ahead (Heule, Kullmann, Wieringa and
//! Biere, 2011).
//!
//! Both values of a variable are tried, and each scores the weight of the clauses that it shortens.
//! The product favours variables that simplify both halves. Scoring every variable for every cube
//! would be too slow, so one ranking at the root picks the candidates.

use std::cmp::Reverse;

use backsolve_budget::{Budget, Meter, Stop};

use super::Native;
use super::trail::Reason;
use crate::{ClauseSink, Cnf, Lit, Var};

/// How many variables are tried at the root, and for each cube.
const ROOT_CANDIDATES: usize = 20_000;
const CANDIDATES: usize = 150;

/// What look-ahead makes of a cube.
pub enum Verdict {
    /// It has no model.
    Refuted,
    /// It leaves this many variables open, and is best split on `var`, if any is left to split on.
    Open { open_vars: usize, var: Option<Var> },
}

pub struct Splitter<'a> {
    solver: Native,
    /// By literal, at the root.
    weights: Vec<f32>,
    ranking: Vec<Var>,
    meter: Meter<'a>,
}

impl<'a> Splitter<'a> {
    pub fn new(cnf: &Cnf, budget: &'a Budget) -> Result<Self, Stop> {
        let mut solver = Native::default();
        cnf.load_into(&mut solver, budget)?;
        solver.settle_at_root();
        let weights = solver.literal_weights();
        // Variables past these only cut long XORs, and mean nothing to other solvers.
        let heaviest = solver.rank_by_weight().into_iter().map(Lit::var);
        let mut ranking: Vec<Var> = heaviest.filter(|var| var.index() < cnf.var_count()).collect();
        let mut splitter = Splitter { solver, weights, ranking: Vec::new(), meter: budget.meter() };

        let mut scores = vec![0; cnf.var_count()];
        for &var in ranking.iter().take(ROOT_CANDIDATES) {
            scores[var.index()] = splitter.score(var)?.to_bits();
        }
        ranking.sort_by_key(|var| Reverse(scores[var.index()]));
        splitter.ranking = ranking;
        Ok(splitter)
    }

    pub fn examine(&mut self, cube: &[Lit]) -> Result<Verdict, Stop> {
        self.solver.retract(0);
        // The cube and its failed literals share level 1, so that nothing leaks to the root.
        self.solver.trail.open_level();
        let was_unsat = self.solver.is_unsat;
        let verdict = self.examine_on_own_level(cube);
        self.solver.is_unsat = was_unsat;
        verdict
    }

    fn examine_on_own_level(&mut self, cube: &[Lit]) -> Result<Verdict, Stop> {
        cube.iter().for_each(|&lit| self.force(lit));
        let trail = &self.solver.trail;
        let open = self.ranking.iter().copied().filter(|&var| trail.is_open(var));
        let mut scored = Vec::new();
        for var in open.take(CANDIDATES).collect::<Vec<_>>() {
            scored.push((Reverse(self.score(var)?.to_bits()), var));
        }
        if self.solver.is_unsat {
            return Ok(Verdict::Refuted);
        }
        scored.sort_unstable();
        let ordered = self.solver.next_in_branching_order();
        let best_first = ordered.into_iter().chain(scored.into_iter().map(|(_, var)| var));
        let trail = &self.solver.trail;
        let var = best_first.chain(self.ranking.iter().copied()).find(|&var| trail.is_open(var));
        Ok(Verdict::Open { open_vars: self.solver.var_count() - trail.lits.len(), var })
    }

    /// Makes `lit` true on the current level, or notes that the level is refuted.
    fn force(&mut self, lit: Lit) {
        let solver = &mut self.solver;
        if solver.trail.is_open(lit.var()) && !solver.is_unsat {
            solver.trail.assign(lit, Reason::UNIT);
            solver.is_unsat = solver.propagate().is_some();
        }
        solver.is_unsat |= solver.trail.is_false(lit);
    }

    /// Not negative, so that its bits sort as it does. A value that fails forces the other.
    fn score(&mut self, var: Var) -> Result<f32, Stop> {
        let mut product = 1.0;
        for lit in [var.positive(), var.negative()] {
            let solver = &mut self.solver;
            if solver.is_unsat || !solver.trail.is_open(var) {
                return Ok(0.0);
            }
            let (level, before) = (solver.trail.level(), solver.ticks);
            solver.trail.decide(lit);
            let has_failed = solver.propagate().is_some();
            let forced = &solver.trail.lits[solver.trail.len_at(level)..];
            product *= 1.0 + forced.iter().map(|&lit| self.weights[(!lit).index()]).sum::<f32>();
            solver.retract(level);
            self.meter.spend((solver.ticks - before) as usize)?;
            if has_failed {
                self.force(!lit);
            }
        }
        Ok(product)
    }
}
