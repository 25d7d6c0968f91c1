//! What a call does to its caller's registers and stack.
//!
//! Compilers keep values in scratch registers across a call when they know that the callee leaves
//! those alone, so the calling convention is not enough: we must look at the callee as well.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::Callee;
use crate::flow::{Action, Code, Graph};
use crate::known::{Frame, State};
use crate::pcode::Step;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Effects {
    /// The mask of the volatile registers that it may write to.
    pub overwrites: u32,
    /// The bytes of arguments that it takes off the stack.
    pub pops: i64,
    /// How many words of stack arguments it may read.
    pub argument_words: u16,
}

impl Effects {
    pub const UNKNOWN: Effects = Effects { overwrites: u32::MAX, pops: 0, argument_words: 0 };
}

/// The bytes that the return instruction at `address` takes off the stack beyond its target.
pub(crate) fn popped_by_return(code: &Code, address: u64) -> i64 {
    let mut state = State::on_entry(code);
    let steps = code.instructions.get(&address).map(|found| &found.steps[..]).unwrap_or_default();
    if !matches!(steps.last(), Some(Step::Return)) {
        return 0;
    }
    steps.iter().for_each(|step| state.step(code, step));
    let height = state.stack_offset(code.registers.stack_pointer);
    height.map_or(0, |height| height - code.convention().return_address_size())
}

/// The effects of every function, its callees' included.
pub(crate) fn summarise(code: &Code) -> FxHashMap<u64, Effects> {
    let direct: Vec<_> =
        code.entries.par_iter().map(|&entry| (entry, own_effects(code, entry))).collect();
    let mut all = FxHashMap::default();
    let mut callers: FxHashMap<u64, Vec<(u64, bool)>> = FxHashMap::default();
    for (entry, (effects, calls)) in direct {
        all.insert(entry, effects);
        for (callee, is_tail) in calls {
            callers.entry(callee).or_default().push((entry, is_tail));
        }
    }
    let mut pending: Vec<u64> = code.entries.iter().copied().collect();
    while let Some(callee) = pending.pop() {
        let inner = all[&callee];
        for &(caller, is_tail) in callers.get(&callee).into_iter().flatten() {
            let mut outer = all[&caller];
            outer.overwrites |= inner.overwrites;
            if is_tail {
                outer.argument_words = outer.argument_words.max(inner.argument_words);
                outer.pops = outer.pops.max(inner.pops);
            }
            if all.insert(caller, outer) != Some(outer) {
                pending.push(caller);
            }
        }
    }
    all
}

/// What the function does itself, and whom it calls, with whether that is a tail call.
fn own_effects(code: &Code, entry: u64) -> (Effects, Vec<(u64, bool)>) {
    let graph = Graph::new(code, entry);
    let argument_words = Frame::analyse(code, &graph).argument_words;
    let mut effects = Effects { overwrites: 0, pops: 0, argument_words };
    let mut calls = Vec::new();
    for &(address, action) in graph.blocks.iter().flat_map(|block| &block.actions) {
        match action {
            Action::Step(step) => {
                effects.overwrites |= step.output().map_or(0, |output| code.registers.mask(output));
            }
            Action::Call { callee: Callee::Local(callee), is_tail, .. }
                if code.entries.contains(&callee) =>
            {
                calls.push((callee, is_tail));
            }
            Action::Call { callee, is_tail, .. } => {
                effects.overwrites = u32::MAX;
                if let Some(signature) = code.signature(callee).filter(|_| is_tail) {
                    let words = signature.stack_words(code.convention());
                    effects.argument_words = effects.argument_words.max(words);
                }
            }
            Action::Return => effects.pops = effects.pops.max(popped_by_return(code, address)),
            _ => {}
        }
    }
    (effects, calls)
}
