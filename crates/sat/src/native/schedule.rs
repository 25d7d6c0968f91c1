//! When to restart, forget, switch modes and simplify. All of it goes by counts, never by time.

use backsolve_budget::{Budget, Stop};

use super::Native;

/// The unit of most intervals, in conflicts. Tests shorten it so that small problems meet each step.
const PERIOD: u64 = if cfg!(test) { 5 } else { 1000 };
/// A simplification waits for this many ticks of search for each one that setting it up takes.
const PATIENCE: u64 = if cfg!(test) { 0 } else { 10 };
/// A restart may undo this many decisions for each conflict since the last one.
const DECISIONS_PER_CONFLICT: u64 = 50;

/// An exponential moving average that starts as a plain mean.
#[derive(Default)]
struct Average {
    value: f64,
    count: f64,
}

impl Average {
    fn add(&mut self, sample: f64, window: f64) {
        self.count = window.min(self.count + 1.0);
        self.value += (sample - self.value) / self.count;
    }
}

/// A step that recurs at growing intervals.
#[derive(Default)]
struct Timer {
    rounds: u64,
    last_conflicts: u64,
    last_ticks: u64,
}

#[derive(Default)]
pub struct Schedule {
    pub is_stable: bool,
    /// Use scores in focused mode too.
    pub prefers_scores: bool,
    pub tick_limit: Option<u64>,
    /// Whether the last solve ended early, so that the next one goes on with it.
    pub is_unfinished: bool,
    recent_glue: Average,
    usual_glue: Average,
    /// The ticks that the last focused phase took; the stable one gets as many.
    focused_ticks: u64,
    /// Ticks that went into simplification, which earn no further simplification.
    simplifying_ticks: u64,
    /// How many clauses an elimination may add.
    growth: usize,
    /// The length of level 0 when the clauses were last cleared of it.
    cleared_units: usize,
    mode: Timer,
    restart: Timer,
    reduce: Timer,
    rephase: Timer,
    vivify: Timer,
    eliminate: Timer,
}

impl Schedule {
    #[inline]
    pub fn uses_scores(&self) -> bool {
        self.is_stable || self.prefers_scores
    }

    pub fn record_glue(&mut self, glue: usize) {
        if !self.is_stable {
            self.recent_glue.add(glue as f64, 33.0);
            self.usual_glue.add(glue as f64, 1e5);
        }
    }
}

/// 1, 1, 2, 1, 1, 2, 4, …
fn luby(index: u64) -> u64 {
    let mut place = index + 1;
    while !(place + 1).is_power_of_two() {
        place -= (1 << place.ilog2()) - 1;
    }
    place.div_ceil(2)
}

impl Native {
    fn search_ticks(&self) -> u64 {
        self.ticks - self.schedule.simplifying_ticks
    }

    fn conflicts_since(&self, timer: &Timer) -> u64 {
        self.conflicts - timer.last_conflicts
    }

    fn ticks_since(&self, timer: &Timer) -> u64 {
        self.search_ticks() - timer.last_ticks
    }

    fn timer(&self, rounds: u64) -> Timer {
        Timer { rounds, last_conflicts: self.conflicts, last_ticks: self.search_ticks() }
    }

    /// A new query is likely to be easy, and focused mode is the cheaper one.
    pub(super) fn start_schedule(&mut self) {
        if !self.schedule.is_unfinished {
            if self.schedule.is_stable {
                self.switch_mode();
            }
            self.schedule.mode = self.timer(0);
        }
    }

    /// Runs one step that is due, and says whether it did. Propagation must be complete.
    pub(super) fn maintain(&mut self, budget: &Budget) -> Result<bool, Stop> {
        let Schedule { reduce, rephase, vivify, eliminate, .. } = &self.schedule;
        let size = self.size();
        let is_due = |timer: &Timer, period: u64| {
            self.conflicts_since(timer) >= period * (timer.rounds + 1)
                && self.ticks_since(timer) >= PATIENCE * size
        };
        let reduce_interval = PERIOD * (reduce.rounds + 1).isqrt();
        if self.conflicts_since(reduce) >= reduce_interval && self.ticks_since(reduce) >= size {
            self.schedule.reduce = self.timer(reduce.rounds + 1);
            self.reduce();
        } else if self.is_mode_over() {
            self.switch_mode();
        } else if is_due(eliminate, 2 * PERIOD) {
            let effort = self.ticks_since(eliminate) / 5 + 20 * size;
            self.schedule.eliminate = self.timer(eliminate.rounds + 1);
            self.simplify(|solver| solver.eliminate_with_growth(effort, budget))?;
        } else if is_due(vivify, PERIOD / 2) {
            let effort = self.ticks_since(vivify) / 5 + PERIOD;
            self.schedule.vivify = self.timer(vivify.rounds + 1);
            self.simplify(|solver| solver.clear_units_and_vivify(effort, budget))?;
        } else if self.schedule.is_stable && is_due(rephase, PERIOD) {
            let (round, effort) = (rephase.rounds, self.ticks_since(rephase) / 8);
            self.schedule.rephase = self.timer(round + 1);
            self.simplify(|solver| solver.rephase(round, effort, budget))?;
        } else if self.is_restart_due() {
            let rounds = self.schedule.restart.rounds + u64::from(self.schedule.is_stable);
            self.schedule.restart = self.timer(rounds);
            self.restart();
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn is_restart_due(&self) -> bool {
        let schedule = &self.schedule;
        let conflicts = self.conflicts_since(&schedule.restart);
        let decisions = self.trail.level().saturating_sub(self.assumptions.len()) as u64;
        let is_wanted = if schedule.is_stable {
            conflicts >= PERIOD * luby(schedule.restart.rounds)
        } else {
            conflicts >= 2 && schedule.recent_glue.value > 1.1 * schedule.usual_glue.value
        };
        is_wanted && decisions > 0 && conflicts * DECISIONS_PER_CONFLICT >= decisions
    }

    fn is_mode_over(&self) -> bool {
        let mode = &self.schedule.mode;
        if self.schedule.is_stable {
            self.ticks_since(mode) >= self.schedule.focused_ticks
        } else {
            self.conflicts_since(mode) >= PERIOD * (mode.rounds / 2 + 1).pow(2)
        }
    }

    fn switch_mode(&mut self) {
        self.schedule.focused_ticks = self.ticks_since(&self.schedule.mode);
        self.schedule.mode = self.timer(self.schedule.mode.rounds + 1);
        self.schedule.restart = self.timer(0);
        self.schedule.is_stable ^= true;
        self.phases.clear_target();
        self.refresh_order();
        self.backtrack(self.assumptions.len());
    }

    /// Runs `step` on a fully propagated level 0.
    fn simplify(&mut self, step: impl FnOnce(&mut Self) -> Result<(), Stop>) -> Result<(), Stop> {
        let before = self.ticks;
        let result = if self.settle_at_root() { step(self) } else { Ok(()) };
        self.schedule.simplifying_ticks += self.ticks - before;
        result
    }

    fn eliminate_with_growth(&mut self, effort: u64, budget: &Budget) -> Result<(), Stop> {
        if self.eliminate(self.schedule.growth, effort, budget)? {
            self.schedule.growth = (2 * self.schedule.growth).clamp(2, 16);
        }
        Ok(())
    }

    fn clear_units_and_vivify(&mut self, effort: u64, budget: &Budget) -> Result<(), Stop> {
        if self.schedule.cleared_units < self.trail.lits.len() {
            self.schedule.cleared_units = self.trail.lits.len();
            self.detach_all();
            self.attach_all();
        }
        self.vivify(effort, budget)
    }
}
