//! Minimal unsatisfiable cores. The search names the assumptions that it used; then blocks of
//! halving size are pruned from both ends of that list (Robbins, Howe and King, 2013).

use backsolve_budget::{Budget, Stop};
use backsolve_term::{Term, TermSet};

use crate::check::Route;
use crate::outcome::Failure;
use crate::{Error, Solver};

/// A core on its way to being minimal.
struct Pruning<'a> {
    /// Assumed throughout, and no part of the result.
    background: &'a [Term],
    /// Members that were shown to be needed.
    needed: Vec<Term>,
    open: Vec<Term>,
}

impl Solver {
    /// Makes [`Solver::core`] minimal: without any one member it is satisfiable. If a limit ends
    /// that early it is returned, and the core is still a core.
    pub fn minimize_core(&mut self) -> Result<Option<Stop>, Error> {
        let budget = self.start_budget();
        self.shrink_core(&[], &budget).err().map(Failure::into_stop).transpose()
    }

    /// Makes the core minimal, given `background`, which it then leaves out.
    pub(crate) fn shrink_core(
        &mut self,
        background: &[Term],
        budget: &Budget,
    ) -> Result<(), Failure> {
        let original = std::mem::take(&mut self.core);
        let mut seen: TermSet = background.iter().copied().collect();
        let open = original.iter().copied().filter(|&member| seen.insert(member)).collect();
        let mut pruning = Pruning { background, needed: Vec::new(), open };
        let result = self.prune(&mut pruning, budget);
        let left: TermSet = pruning.needed.into_iter().chain(pruning.open).collect();
        let mut listed = TermSet::default();
        self.core =
            original.into_iter().filter(|&m| left.contains(m) && listed.insert(m)).collect();
        result
    }

    fn prune(&mut self, pruning: &mut Pruning, budget: &Budget) -> Result<(), Failure> {
        while !pruning.open.is_empty() {
            let mut block = pruning.open.len().div_ceil(2);
            loop {
                let front = self.drop_if_spare(pruning, block, true, budget)?;
                let back = self.drop_if_spare(pruning, block, false, budget)?;
                // An end is needed only once a test of that very member has failed.
                if block == 1 && !front && !back {
                    break;
                }
                block = block.div_ceil(2);
            }
            pruning.needed.extend(pruning.open.pop());
            if !pruning.open.is_empty() {
                pruning.needed.push(pruning.open.remove(0));
            }
        }
        Ok(())
    }

    /// Drops a block from one end if the rest is still a core, and says whether it did.
    fn drop_if_spare(
        &mut self,
        pruning: &mut Pruning,
        block: usize,
        at_front: bool,
        budget: &Budget,
    ) -> Result<bool, Failure> {
        let Some(kept) = pruning.open.len().checked_sub(block) else { return Ok(false) };
        let rest = if at_front { &pruning.open[block..] } else { &pruning.open[..kept] };
        if self.solve(
            &[pruning.background, &pruning.needed, rest].concat(),
            Route::Probe,
            budget,
        )? {
            return Ok(false);
        }
        let used: TermSet = self.core.iter().copied().collect();
        pruning.open.retain(|&member| used.contains(member));
        Ok(true)
    }
}
