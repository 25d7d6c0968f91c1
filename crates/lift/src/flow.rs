//! The control-flow graph of one function, from what is known about the whole program so far.
//!
//! Blocks are cut at p-code steps and not at instructions, so a conditional move is an ordinary
//! branch. A jump to another function becomes a call followed by a return.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::abi::Registers;
use crate::effects::Effects;
use crate::pcode::{Instruction, Position, Step, Varnode};
use crate::{Callee, Convention, Image, ImportSignature};

/// What is known about the program's code.
pub(crate) struct Code<'a> {
    pub image: &'a Image,
    pub registers: &'a Registers,
    pub signatures: Vec<Option<ImportSignature>>,
    pub instructions: FxHashMap<u64, Instruction>,
    pub entries: BTreeSet<u64>,
    /// The stubs that only jump on through a word of the loader's, and where each leads.
    pub thunks: FxHashMap<u64, Callee>,
    /// The instructions that call or jump through such a word themselves.
    pub slot_transfers: FxHashMap<u64, Callee>,
    /// The functions that never return.
    pub dead_ends: FxHashSet<u64>,
    /// The calls that do not return because of what they pass.
    pub fatal_calls: FxHashSet<u64>,
    /// The targets of each indirect jump that stays within its function.
    pub tables: FxHashMap<u64, Vec<u64>>,
    pub effects: FxHashMap<u64, Effects>,
}

/// Where control goes from a step.
pub(crate) enum Exit {
    To(Position),
    TailCall(Callee),
}

impl Code<'_> {
    pub fn convention(&self) -> Convention {
        self.image.convention()
    }

    pub fn signature(&self, callee: Callee) -> Option<&ImportSignature> {
        let Callee::Import(index) = callee else { return None };
        self.signatures[index].as_ref()
    }

    pub fn effects_of(&self, callee: Callee) -> Effects {
        let Callee::Local(entry) = callee else { return Effects::UNKNOWN };
        self.effects.get(&entry).copied().unwrap_or(Effects::UNKNOWN)
    }

    pub fn returns(&self, callee: Callee) -> bool {
        match callee {
            Callee::Local(entry) => !self.dead_ends.contains(&entry),
            _ => !self.signature(callee).is_some_and(|signature| signature.never_returns),
        }
    }

    /// Whom `step` of the instruction at `address` calls, if it is a call.
    pub fn callee(&self, address: u64, step: &Step) -> Option<Callee> {
        match *step {
            Step::Call(target) => Some(self.function_at(target)),
            Step::CallIndirect(_) => Some(self.indirect_callee(address)),
            _ => None,
        }
    }

    fn function_at(&self, target: u64) -> Callee {
        self.thunks.get(&target).copied().unwrap_or(Callee::Local(target))
    }

    fn indirect_callee(&self, address: u64) -> Callee {
        self.slot_transfers.get(&address).copied().unwrap_or(Callee::Indirect)
    }

    /// The step at a position. Past an instruction's last step there is none.
    pub fn step_at(&self, at: Position) -> Option<&Step> {
        self.instructions.get(&at.address)?.steps.get(at.step as usize)
    }

    pub fn is_indirect_jump(&self, address: u64) -> bool {
        let last = self.instructions.get(&address).and_then(|found| found.steps.last());
        matches!(last, Some(Step::JumpIndirect(_)))
    }

    /// Whether the instruction loops over memory by itself, as `rep movs` does.
    pub fn is_repeated(&self, address: u64) -> bool {
        let is_back = |step: &Step| matches!(step, Step::Jump(to) | Step::Branch { target: to, .. } if *to == Position::start(address));
        self.instructions.get(&address).is_some_and(|found| found.steps.iter().any(is_back))
    }

    /// Where control goes from `at` within the function at `entry`.
    pub fn exits(&self, entry: u64, at: Position) -> SmallVec<[Exit; 2]> {
        let Some(instruction) = self.instructions.get(&at.address) else { return SmallVec::new() };
        let next = Position::start(at.address + u64::from(instruction.length));
        let onward = || {
            if (at.step as usize) + 1 < instruction.steps.len() {
                return Some(Exit::To(Position { step: at.step + 1, ..at }));
            }
            // Compiled code only runs into the next function after a call that does not return.
            let is_boundary = self.entries.contains(&next.address)
                || self.image.unwind.get(&next.address).is_some_and(|unwind| {
                    unwind.is_fragment && self.convention() != Convention::Win64
                });
            (!is_boundary).then_some(Exit::To(next))
        };
        let jump = |target: Position| {
            let leaves = target.address != entry
                && target.address != at.address
                && (self.entries.contains(&target.address)
                    || self.thunks.contains_key(&target.address));
            if leaves { Exit::TailCall(self.function_at(target.address)) } else { Exit::To(target) }
        };
        let Some(step) = instruction.steps.get(at.step as usize) else {
            return onward().into_iter().collect();
        };
        match *step {
            Step::Return | Step::Trap => SmallVec::new(),
            Step::Jump(target) => [jump(target)].into_iter().collect(),
            Step::Branch { target, .. } => [jump(target)].into_iter().chain(onward()).collect(),
            Step::JumpIndirect(_) => match self.tables.get(&at.address) {
                Some(targets) => targets.iter().map(|&to| jump(Position::start(to))).collect(),
                None => [Exit::TailCall(self.indirect_callee(at.address))].into_iter().collect(),
            },
            _ => {
                let ends = |callee| !self.returns(callee) || self.fatal_calls.contains(&at.address);
                let is_last = self.callee(at.address, step).is_some_and(ends);
                onward().filter(|_| !is_last).into_iter().collect()
            }
        }
    }
}

/// What a block does, step by step.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Action<'a> {
    /// A computation, a load or a store.
    Step(&'a Step),
    Call {
        callee: Callee,
        target: Option<Varnode>,
        is_tail: bool,
    },
    Return,
    Branch(Varnode),
    Switch(Varnode),
}

#[derive(Debug, Default)]
pub(crate) struct GraphBlock<'a> {
    pub address: u64,
    /// Each with the address of its instruction.
    pub actions: Vec<(u64, Action<'a>)>,
    pub successors: SmallVec<[u32; 4]>,
}

/// Blocks in reverse postorder. Block 0 is empty and leads to the entry.
#[derive(Debug)]
pub(crate) struct Graph<'a> {
    pub blocks: Vec<GraphBlock<'a>>,
}

impl<'a> Graph<'a> {
    pub fn new(code: &'a Code, entry: u64) -> Self {
        let leaders = find_leaders(code, entry);
        let number = |at: Position| leaders.binary_search(&at).ok().map(|index| index as u32 + 1);
        let successors = number(Position::start(entry)).into_iter().collect();
        let mut blocks = vec![GraphBlock { address: entry, actions: Vec::new(), successors }];
        let mut tail_calls = Vec::new();
        for &leader in &leaders {
            let mut block = GraphBlock { address: leader.address, ..GraphBlock::default() };
            let mut at = leader;
            let exits = loop {
                let exits = code.exits(entry, at);
                block
                    .actions
                    .extend(action(code, at, exits.len()).map(|found| (at.address, found)));
                match exits[..] {
                    [Exit::To(next)] if number(next).is_none() => at = next,
                    _ => break exits,
                }
            };
            for exit in exits {
                block.successors.extend(match exit {
                    Exit::To(next) => number(next),
                    Exit::TailCall(callee) => {
                        tail_calls.push(tail_call(code, at, callee));
                        Some((leaders.len() + tail_calls.len()) as u32)
                    }
                });
            }
            blocks.push(block);
        }
        blocks.extend(tail_calls);
        Graph { blocks: in_reverse_postorder(blocks) }
    }
}

fn action<'a>(code: &'a Code, at: Position, exits: usize) -> Option<Action<'a>> {
    let step = code.step_at(at)?;
    if let Some(callee) = code.callee(at.address, step) {
        return Some(Action::Call {
            callee,
            target: indirect_target(step, callee),
            is_tail: false,
        });
    }
    match *step {
        Step::Return => Some(Action::Return),
        Step::Branch { condition, .. } => (exits == 2).then_some(Action::Branch(condition)),
        Step::JumpIndirect(target) => {
            code.tables.contains_key(&at.address).then_some(Action::Switch(target))
        }
        Step::Jump(_) | Step::Trap => None,
        _ => Some(Action::Step(step)),
    }
}

fn indirect_target(step: &Step, callee: Callee) -> Option<Varnode> {
    match (step, callee) {
        (&Step::CallIndirect(target) | &Step::JumpIndirect(target), Callee::Indirect) => {
            Some(target)
        }
        _ => None,
    }
}

fn tail_call<'a>(code: &Code, at: Position, callee: Callee) -> GraphBlock<'a> {
    let target = code.step_at(at).and_then(|step| indirect_target(step, callee));
    let mut actions = vec![(at.address, Action::Call { callee, target, is_tail: true })];
    actions.extend(code.returns(callee).then_some((at.address, Action::Return)));
    GraphBlock { address: at.address, actions, successors: SmallVec::new() }
}

/// The positions where control joins, or arrives from a fork, in order.
fn find_leaders(code: &Code, entry: u64) -> Vec<Position> {
    let mut leaders = vec![Position::start(entry)];
    let mut seen = FxHashSet::from_iter(leaders.clone());
    let mut pending = leaders.clone();
    while let Some(at) = pending.pop() {
        let exits = code.exits(entry, at);
        for exit in &exits {
            let Exit::To(next) = *exit else { continue };
            let is_new = seen.insert(next);
            pending.extend(is_new.then_some(next));
            leaders.extend((!is_new || exits.len() > 1).then_some(next));
        }
    }
    leaders.sort_unstable();
    leaders.dedup();
    leaders
}

fn in_reverse_postorder(mut blocks: Vec<GraphBlock>) -> Vec<GraphBlock> {
    let mut postorder = Vec::with_capacity(blocks.len());
    let mut seen = vec![false; blocks.len()];
    let mut path = vec![(0, 0)];
    while let Some((block, visited)) = path.pop() {
        let Some(&next) = blocks[block].successors.get(visited) else {
            postorder.push(block);
            continue;
        };
        path.push((block, visited + 1));
        if !std::mem::replace(&mut seen[next as usize], true) {
            path.push((next as usize, 0));
        }
    }
    let mut numbers = vec![0; blocks.len()];
    for (number, &block) in postorder.iter().rev().enumerate() {
        numbers[block] = number as u32;
    }
    let renumber = |&old: &usize| {
        let mut block = std::mem::take(&mut blocks[old]);
        block.successors.iter_mut().for_each(|next| *next = numbers[*next as usize]);
        block
    };
    postorder.iter().rev().map(renumber).collect()
}
