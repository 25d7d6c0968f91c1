//! Bounded variable elimination (Eén and Biere, 2005): replace a variable's clauses by their
//! resolvents, where those are not many more. [`super::eliminated`] keeps the way back.

use backsolve_budget::{Budget, Meter, Stop};

use super::arena::ClauseRef;
use super::definition::find_definition;
use super::occurrences::Occurrences;
use super::trail::ELIMINATED;
use super::{Native, Role};
use crate::{ClauseList, ClauseSink, Lit, Var};

const MOST_OCCURRENCES: u32 = 400;
const LONGEST_RESOLVENT: usize = 40;

struct Eliminator<'a> {
    index: Occurrences<'a>,
    /// How many more clauses than it removes an elimination may add.
    growth: usize,
    meter: Meter<'a>,
    metered_ticks: u64,
    clauses: Vec<ClauseRef>,
    is_gate: Vec<bool>,
    resolvents: ClauseList,
    resolvent: Vec<Lit>,
}

impl Native {
    /// At level 0. True if `effort` was enough to try every variable.
    pub(super) fn eliminate(
        &mut self,
        growth: usize,
        effort: u64,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        self.detach_all();
        let result = Eliminator {
            metered_ticks: self.ticks,
            index: Occurrences::new(self),
            growth,
            meter: budget.meter(),
            clauses: Vec::new(),
            is_gate: Vec::new(),
            resolvents: ClauseList::default(),
            resolvent: Vec::new(),
        }
        .run(effort);
        self.attach_all();
        result
    }
}

impl Eliminator<'_> {
    fn run(mut self, effort: u64) -> Result<bool, Stop> {
        let start = self.index.solver.ticks;
        while self.may_go_on(start + effort / 3)? && self.index.subsume_with_next() {}
        self.index.drop_fresh();
        let end = start + effort;
        for round in 0..4 {
            for var in self.candidates() {
                if !self.may_go_on(end)? {
                    return Ok(round > 0);
                }
                self.try_variable(var);
                while self.may_go_on(end)? && self.index.subsume_with_next() {}
            }
        }
        Ok(true)
    }

    fn may_go_on(&mut self, end: u64) -> Result<bool, Stop> {
        let solver = &*self.index.solver;
        self.meter.spend((solver.ticks - self.metered_ticks) as usize)?;
        self.metered_ticks = solver.ticks;
        Ok(solver.ticks <= end && !solver.is_unsat && !solver.arena.is_full())
    }

    /// The variables worth another try, those with the fewest resolvents first.
    fn candidates(&self) -> Vec<Var> {
        let (index, solver) = (&self.index, &*self.index.solver);
        let is_candidate = |&at: &usize| index.is_touched[at] && solver.roles[at] == Role::Plain;
        let vars = (0..solver.var_count()).filter(is_candidate).map(Var::from_index);
        let mut vars: Vec<Var> = vars.filter(|&var| solver.trail.is_open(var)).collect();
        let count = |lit| u64::from(index.count(lit));
        vars.sort_by_cached_key(|var| count(var.positive()) * count(var.negative()));
        vars
    }

    fn try_variable(&mut self, var: Var) {
        let index = &mut self.index;
        index.is_touched[var.index()] = false;
        let (positives, negatives) = (index.count(var.positive()), index.count(var.negative()));
        let is_too_common =
            positives * negatives.min(1) + negatives * positives.min(1) > MOST_OCCURRENCES;
        if is_too_common || !index.solver.trail.is_open(var) {
            return;
        }
        // Models are completed from the pivot's clauses alone, so it is the rarer literal.
        let pivot = var.lit(positives <= negatives);
        self.clauses.clear();
        index.collect(pivot, &mut self.clauses);
        let with_pivot = self.clauses.len();
        index.collect(!pivot, &mut self.clauses);
        if !self.find_resolvents(pivot, with_pivot) {
            return;
        }

        let index = &mut self.index;
        self.resolvents.iter().for_each(|lits| index.add(lits));
        self.clauses.iter().for_each(|&clause| index.set_aside(clause));
        let solver = &mut *index.solver;
        let clauses = self.clauses.iter().map(|&clause| solver.arena.lits(clause));
        solver.eliminated.push(pivot, with_pivot, clauses);
        solver.trail.values[var.positive().index()..][..2].fill(ELIMINATED);
        index.apply_units();
    }

    /// False if they are too many or too long.
    fn find_resolvents(&mut self, pivot: Lit, with_pivot: usize) -> bool {
        let Eliminator { index, clauses, is_gate, resolvents, resolvent, .. } = self;
        is_gate.clear();
        is_gate.resize(clauses.len(), false);
        index.solver.ticks += 4 * clauses.len() as u64;
        if with_pivot == 0
            || !find_definition(
                pivot.var(),
                clauses,
                &index.solver.arena,
                &mut index.marks,
                is_gate,
            )
        {
            is_gate.fill(true);
        }
        resolvents.clear();
        let mut fits = true;
        for left in 0..with_pivot {
            index.mark(clauses[left], true);
            index.marks[pivot.index()] = false;
            for right in
                (with_pivot..clauses.len()).filter(|&right| is_gate[left] || is_gate[right])
            {
                let lits = index.solver.arena.lits(clauses[right]);
                index.solver.ticks += 1 + lits.len() as u64 / 8;
                if lits.iter().any(|&lit| index.marks[(!lit).index()]) {
                    continue;
                }
                resolvent.clear();
                resolvent.extend(lits.iter().filter(|lit| !index.marks[lit.index()]));
                resolvent.extend(index.solver.arena.lits(clauses[left]));
                resolvent.retain(|lit| lit.var() != pivot.var());
                resolvents.push(resolvent);
                fits = resolvent.len() <= LONGEST_RESOLVENT
                    && resolvents.len() <= clauses.len() + self.growth;
                if !fits {
                    break;
                }
            }
            index.mark(clauses[left], false);
            if !fits {
                break;
            }
        }
        fits
    }
}
