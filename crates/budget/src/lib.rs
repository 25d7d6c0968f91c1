//! One deadline, memory limit and interrupt flag for every loop that can run long.
//!
//! Internal to Backsolve: this crate's interface may change in any release.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Reading the resident size costs a system call, so it is done at most this often.
const MEMORY_POLL_MILLIS: u64 = 5;

/// Why work ended before it had an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The deadline passed.
    Timeout,
    /// The process reached its memory limit.
    Memory,
    /// Someone raised the [`Interrupt`].
    Interrupted,
    /// The method used up its share of effort, or cannot decide this problem.
    Incomplete,
}

impl fmt::Display for Stop {
    /// The word that SMT-LIB's `:reason-unknown` uses.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Stop::Timeout => "timeout",
            Stop::Memory => "memout",
            Stop::Interrupted => "interrupted",
            Stop::Incomplete => "incomplete",
        })
    }
}

impl std::error::Error for Stop {}

/// A flag that stops a running check from another thread or a signal handler. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// Asks the work to stop.
    pub fn raise(&self) {
        self.0.store(true, Relaxed);
    }

    /// Lets later work run.
    pub fn clear(&self) {
        self.0.store(false, Relaxed);
    }

    /// Whether the work was asked to stop.
    pub fn is_raised(&self) -> bool {
        self.0.load(Relaxed)
    }
}

#[derive(Debug)]
struct MemoryLimit {
    bytes: u64,
    started: Instant,
    next_poll_millis: AtomicU64,
    reached: AtomicBool,
}

impl MemoryLimit {
    fn is_reached(&self) -> bool {
        let now = self.started.elapsed().as_millis() as u64;
        if now >= self.next_poll_millis.load(Relaxed) {
            self.next_poll_millis.store(now + MEMORY_POLL_MILLIS, Relaxed);
            let resident = memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem);
            self.reached.fetch_or(resident as u64 > self.bytes, Relaxed);
        }
        self.reached.load(Relaxed)
    }
}

/// The limits of one check. The default has none. Once spent, a budget stays spent.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    deadline: Option<Instant>,
    memory: Option<Arc<MemoryLimit>>,
    interrupts: Vec<Interrupt>,
}

impl Budget {
    /// Ends the work `timeout` from now, unless an earlier deadline stands.
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        let deadline = Instant::now().checked_add(timeout);
        self.deadline = self.deadline.into_iter().chain(deadline).min();
        self
    }

    /// Ends the work once the process holds more than `bytes` of resident memory.
    pub fn with_memory(mut self, bytes: u64) -> Self {
        self.memory = Some(Arc::new(MemoryLimit {
            bytes,
            started: Instant::now(),
            next_poll_millis: AtomicU64::new(0),
            reached: AtomicBool::new(false),
        }));
        self
    }

    /// Also ends the work when `interrupt` is raised.
    pub fn with_interrupt(mut self, interrupt: Interrupt) -> Self {
        self.interrupts.push(interrupt);
        self
    }

    /// Fails if a limit was reached. This reads the clock: hot loops go through a [`Meter`].
    pub fn check(&self) -> Result<(), Stop> {
        if self.interrupts.iter().any(Interrupt::is_raised) {
            Err(Stop::Interrupted)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Stop::Timeout)
        } else if self.memory.as_ref().is_some_and(|limit| limit.is_reached()) {
            Err(Stop::Memory)
        } else {
            Ok(())
        }
    }

    /// A counter that consults this budget now and then.
    pub fn meter(&self) -> Meter<'_> {
        Meter { budget: self, unchecked_steps: 0 }
    }
}

/// Consults a [`Budget`] once for every few thousand cheap steps.
#[derive(Debug)]
pub struct Meter<'a> {
    budget: &'a Budget,
    unchecked_steps: usize,
}

impl Meter<'_> {
    /// Counts `steps` of work, each of some tens of nanoseconds.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.unchecked_steps += steps;
        if self.unchecked_steps < 4096 {
            return Ok(());
        }
        self.unchecked_steps = 0;
        self.budget.check()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_limit_names_itself() {
        assert_eq!(Budget::default().check(), Ok(()));
        assert_eq!(Budget::default().with_timeout(Duration::MAX).check(), Ok(()));
        assert_eq!(Budget::default().with_timeout(Duration::ZERO).check(), Err(Stop::Timeout));
        assert_eq!(Budget::default().with_memory(1).check(), Err(Stop::Memory));

        let interrupt = Interrupt::default();
        let budget = Budget::default().with_interrupt(interrupt.clone());
        interrupt.raise();
        assert_eq!(budget.meter().spend(1 << 20), Err(Stop::Interrupted));
    }
}
