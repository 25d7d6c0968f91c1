//! Our own CDCL(T) core: light enough for thousands of tiny queries, and open to theories.
//!
//! The search alternates between a focused mode (move-to-front queue, rapid restarts) and a stable
//! one (scores, target phases), as in Biere and Fleury's "Chasing Target Phases". Simplification
//! waits until the search has done enough work to pay for it.
//!
//! Invariants:
//! - Every literal in a clause, a watch or the trail has an entry in each table.
//! - The trail survives between solves. Adding a clause undoes only what it must.
//! - Binary clauses live only in the watch lists, and are never forgotten.
//! - A longer clause is watched by its first two literals.

mod analyze;
mod arena;
mod bridge;
mod clauses;
mod decide;
mod definition;
mod eliminate;
mod eliminated;
mod heap;
mod lists;
mod lookahead;
mod minimize;
mod occurrences;
mod phases;
mod proof;
mod propagate;
mod queue;
mod reduce;
mod schedule;
mod search;
mod split;
mod trail;
mod vivify;
mod walk;

use backsolve_budget::Budget;

use crate::{Backend, ClauseSink, Config, Error, Lit, Outcome, Theory, TheoryBackend, Var};
use analyze::Analysis;
use arena::Arena;
use bridge::Bridge;
use decide::Sequence;
use eliminated::Eliminated;
use heap::Heap;
use lists::Lists;
use lookahead::Lookahead;
use phases::Phases;
use proof::Proof;
use propagate::Watch;
use queue::Queue;
use schedule::Schedule;
pub(crate) use split::{Splitter, Verdict};
use trail::Trail;

/// What a variable means outside the clauses. Only a `Plain` one may be eliminated.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Plain,
    Frozen,
    Atom,
}

/// The native core.
#[derive(Default)]
pub struct Native {
    trail: Trail,
    arena: Arena,
    watches: Lists<Watch>,
    roles: Vec<Role>,
    eliminated: Eliminated,
    is_unsat: bool,

    queue: Queue,
    heap: Heap,
    phases: Phases,
    branching_order: Sequence,
    lookahead: Option<Lookahead>,

    analysis: Analysis,
    schedule: Schedule,
    bridge: Bridge,
    proof: Option<Proof>,
    seed: u64,

    assumptions: Vec<Lit>,
    failed: Vec<Lit>,
    /// By literal, as the trail's values.
    model: Vec<i8>,
    conflicts: u64,
    /// Work done, in cache lines touched: the clock by which effort is shared out.
    ticks: u64,
    clause_buffer: Vec<Lit>,
}

impl Native {
    /// An empty solver. Fails only if the proof cannot be written.
    pub fn new(config: &Config) -> Result<Self, Error> {
        Ok(Native {
            lookahead: config.lookahead.then(Lookahead::default),
            proof: config.proof.as_deref().map(Proof::create).transpose()?,
            seed: config.seed,
            ..Native::default()
        })
    }

    /// The work of all solves so far, in steps of some nanoseconds. Unlike time, it is repeatable.
    pub fn ticks(&self) -> u64 {
        self.ticks
    }

    /// Makes solves give up, as at a conflict limit, once [`Native::ticks`] has passed `ticks`.
    pub fn set_tick_limit(&mut self, ticks: Option<u64>) {
        self.schedule.tick_limit = ticks;
    }

    /// Keeps `var` in the clauses, which saves bringing it back when it is used again.
    pub fn freeze(&mut self, var: Var) {
        self.activate(var.positive());
        self.roles[var.index()] = self.roles[var.index()].max(Role::Frozen);
    }

    /// Makes sure that `lit` exists and is not eliminated.
    #[inline]
    fn activate(&mut self, lit: Lit) {
        match self.trail.values.get(lit.index()) {
            None => self.ensure_vars(lit.var().index() + 1),
            Some(&trail::ELIMINATED) => self.restore(lit.var()),
            Some(_) => {}
        }
    }
}

impl ClauseSink for Native {
    fn new_var(&mut self) -> Var {
        let var = Var::from_index(self.roles.len());
        self.roles.push(Role::Plain);
        self.trail.add_var();
        self.watches.add_var();
        self.phases.add_var();
        self.queue.add_var();
        if self.schedule.uses_scores() {
            self.heap.insert(var);
        }
        var
    }

    fn var_count(&self) -> usize {
        self.roles.len()
    }

    fn add_clause(&mut self, lits: &[Lit]) {
        if self.is_ready_to_attach(lits) {
            self.attach(lits, None);
        } else {
            lits.iter().for_each(|&lit| self.activate(lit));
            self.insert(lits, None);
        }
    }

    fn branch_first(&mut self, var: Var) {
        self.freeze(var);
        self.branching_order.push(var.positive());
    }
}

impl Backend for Native {
    fn solve(
        &mut self,
        assumptions: &[Lit],
        conflict_limit: Option<u64>,
        budget: &Budget,
    ) -> Result<Outcome, Error> {
        self.connect_theory(false);
        self.run(&mut bridge::NoTheory, assumptions, conflict_limit, budget)
    }

    #[inline]
    fn value(&self, lit: Lit) -> bool {
        self.model.get(lit.index()).map_or(lit.is_negative(), |&value| value > 0)
    }

    fn failed_assumptions(&self) -> &[Lit] {
        &self.failed
    }

    fn conflicts(&self) -> u64 {
        self.conflicts
    }

    fn suggest_phase(&mut self, lit: Lit) {
        self.ensure_vars(lit.var().index() + 1);
        if self.trail.is_false(lit) {
            self.backtrack(self.trail.level_of(lit).saturating_sub(1));
        }
        self.phases.suggest(lit);
    }
}

impl TheoryBackend for Native {
    fn mark_atom(&mut self, var: Var) {
        self.add_atom(var);
    }

    fn solve_with(
        &mut self,
        theory: &mut dyn Theory,
        assumptions: &[Lit],
        conflict_limit: Option<u64>,
        budget: &Budget,
    ) -> Result<Outcome, Error> {
        self.connect_theory(true);
        self.run(theory, assumptions, conflict_limit, budget)
    }
}
