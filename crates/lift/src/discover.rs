//! Finds the functions of a binary that has no symbols.
//!
//! Headers and unwind tables give the first entries. Following their code gives callees, and with
//! them which functions never return and where jump tables lead. Last, in order of falling trust,
//! come jumps across a known function, code pointers in data, and code that nothing refers to.

use std::collections::{BTreeMap, BTreeSet};

use backsolve_budget::Budget;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::effects::{self, Effects};
use crate::flow::{Code, Exit};
use crate::known::{Known, State};
use crate::pcode::{Instruction, Position, Step};
use crate::{Callee, Decoder, Error, Image, ImportSignature, MAX_INSTRUCTIONS, tables};

/// The longest import stub, in instructions.
const THUNK_LENGTH: usize = 6;
/// How far before a call its first argument is looked for, in instructions.
const ARGUMENT_WINDOW: usize = 12;

struct Finder<'a> {
    code: Code<'a>,
    decoder: &'a Decoder<'a>,
    budget: &'a Budget,
    /// The functions whose code must be followed, or followed again.
    stale: BTreeSet<u64>,
    /// The functions that have an indirect jump which was not looked at since they last changed.
    with_jumps: BTreeSet<u64>,
    callers: FxHashMap<u64, BTreeSet<u64>>,
    /// The start and end of every instruction that some function reaches.
    covered: BTreeMap<u64, u64>,
    /// The targets that are known not to be import stubs.
    not_thunks: FxHashSet<u64>,
    /// Unconditional jumps, as the function and the target.
    jumps: BTreeSet<(u64, u64)>,
}

pub(crate) fn find_functions<'a>(
    image: &'a Image,
    decoder: &'a Decoder<'a>,
    signatures: Vec<Option<ImportSignature>>,
    budget: &'a Budget,
) -> Result<Code<'a>, Error> {
    let code = Code {
        image,
        registers: &decoder.registers,
        signatures,
        instructions: FxHashMap::default(),
        entries: BTreeSet::new(),
        thunks: FxHashMap::default(),
        slot_transfers: FxHashMap::default(),
        dead_ends: FxHashSet::default(),
        fatal_calls: FxHashSet::default(),
        tables: FxHashMap::default(),
        effects: FxHashMap::default(),
    };
    let mut finder = Finder {
        code,
        decoder,
        budget,
        stale: BTreeSet::new(),
        with_jumps: BTreeSet::new(),
        callers: FxHashMap::default(),
        covered: BTreeMap::new(),
        not_thunks: FxHashSet::default(),
        jumps: BTreeSet::new(),
    };
    let unwound = image.unwind.iter().filter(|(_, unwind)| !unwind.is_fragment);
    for entry in unwound.map(|(&start, _)| start).chain(image.entries.iter().copied()) {
        if !image.unwind.get(&entry).is_some_and(|unwind| unwind.is_fragment) {
            finder.add_function(entry);
        }
    }
    finder.settle()?;
    for pointer in image.code_pointers().map(|found| found.1).collect::<BTreeSet<u64>>() {
        if finder.end_of_claim(pointer).is_none() && finder.looks_like_code(pointer) {
            finder.add_function(pointer);
            finder.settle()?;
        }
    }
    finder.search_gaps()?;
    finder.split_at_tail_calls()?;
    Ok(finder.code)
}

impl Finder<'_> {
    fn instruction(&mut self, address: u64) -> Option<&Instruction> {
        if !self.code.instructions.contains_key(&address) {
            let instruction = self.decoder.decode(address)?;
            let through_slot = self.slot_target(&mut State::default(), &instruction);
            self.code.slot_transfers.extend(through_slot.map(|callee| (address, callee)));
            self.code.instructions.insert(address, instruction);
        }
        self.code.instructions.get(&address)
    }

    /// Runs `instruction`, and says where it leads if that is through a word of the loader's.
    fn slot_target(&self, state: &mut State, instruction: &Instruction) -> Option<Callee> {
        let &(Step::JumpIndirect(target) | Step::CallIndirect(target)) =
            instruction.steps.last()?
        else {
            return None;
        };
        instruction.steps.iter().for_each(|step| state.step(&self.code, step));
        let Known::Contents(slot) = state.get(target)? else { return None };
        let image = self.code.image;
        let local = || image.offset_table_entry(slot).filter(|&entry| image.is_code(entry));
        image.import_at(slot).map(Callee::Import).or_else(|| local().map(Callee::Local))
    }

    /// Where the code at `start` leads, if it does nothing but jump through such a word.
    fn thunk_target(&mut self, start: u64) -> Option<Callee> {
        let mut state = State::default();
        if let Some(register) = self.code.registers.offset_table {
            state.set(register, self.code.image.offset_table_base.map(Known::Constant));
        }
        let mut address = start;
        for _ in 0..THUNK_LENGTH {
            let instruction = self.instruction(address)?.clone();
            if let Some(Step::JumpIndirect(_)) = instruction.steps.last() {
                return self.slot_target(&mut state, &instruction);
            }
            for step in &instruction.steps {
                let is_harmless = step.output().is_some_and(|to| self.code.registers.mask(to) == 0);
                is_harmless.then(|| state.step(&self.code, step))?;
            }
            address += u64::from(instruction.length);
        }
        None
    }

    fn is_thunk(&mut self, address: u64) -> bool {
        if !self.code.thunks.contains_key(&address) && self.not_thunks.insert(address) {
            let target = self.thunk_target(address).filter(|&to| to != Callee::Local(address));
            self.code.thunks.extend(target.map(|callee| (address, callee)));
        }
        self.code.thunks.contains_key(&address)
    }

    fn add_function(&mut self, entry: u64) {
        let is_function = self.code.image.is_code(entry) && !self.code.image.is_stub_table(entry);
        if !self.is_thunk(entry) && is_function && self.code.entries.insert(entry) {
            self.stale.insert(entry);
        }
    }

    /// Follows code and resolves jump tables until neither finds anything new.
    fn settle(&mut self) -> Result<(), Error> {
        while !self.stale.is_empty() {
            while let Some(entry) = self.stale.pop_first() {
                self.follow(entry)?;
            }
            let (code, budget) = (&self.code, self.budget);
            let resolve = |entry| budget.check().map(|()| (entry, tables::resolve(code, entry)));
            let candidates = std::mem::take(&mut self.with_jumps).into_par_iter();
            for (entry, tables) in candidates.map(resolve).collect::<Result<Vec<_>, _>>()? {
                if !tables.is_empty() {
                    self.code.tables.extend(tables);
                    self.stale.insert(entry);
                }
            }
        }
        Ok(())
    }

    /// Decodes all that the function reaches, and notes whom it calls and whether it returns.
    fn follow(&mut self, entry: u64) -> Result<(), Error> {
        let budget = self.budget;
        let mut meter = budget.meter();
        let mut pending = vec![Position::start(entry)];
        let mut seen = FxHashSet::from_iter(pending.clone());
        let mut returns = false;
        while let Some(at) = pending.pop() {
            meter.spend(16)?;
            if at.step == 0 {
                let Some(instruction) = self.instruction(at.address) else { continue };
                let end = at.address + u64::from(instruction.length);
                self.covered.insert(at.address, end);
                if self.covered.len() > MAX_INSTRUCTIONS {
                    return Err(Error::TooLarge(MAX_INSTRUCTIONS as u64, "instructions"));
                }
            }
            returns |= self.visit(entry, at);
            for exit in self.code.exits(entry, at) {
                match exit {
                    Exit::To(next) => pending.extend(seen.insert(next).then_some(next)),
                    Exit::TailCall(callee) => {
                        self.note_call(entry, callee);
                        returns |= self.code.returns(callee);
                        self.with_jumps.extend((callee == Callee::Indirect).then_some(entry));
                    }
                }
            }
        }
        if !returns
            && self.code.instructions.contains_key(&entry)
            && self.code.dead_ends.insert(entry)
        {
            self.stale.extend(self.callers.get(&entry).into_iter().flatten());
        }
        Ok(())
    }

    /// Learns what the step at `at` has to tell, and says whether it is a return.
    fn visit(&mut self, entry: u64, at: Position) -> bool {
        let Some(step) = self.code.step_at(at).cloned() else { return false };
        match step {
            Step::Call(target) => self.add_function(target),
            Step::Jump(target) | Step::Branch { target, .. } if target.address != at.address => {
                let is_far = !self.is_same_unwind(at.address, target.address);
                if is_far && !self.is_thunk(target.address) && matches!(step, Step::Jump(_)) {
                    self.jumps.insert((entry, target.address));
                }
            }
            Step::Return => {
                let pops = effects::popped_by_return(&self.code, at.address);
                self.code.effects.insert(entry, Effects { pops, ..Effects::UNKNOWN });
                return true;
            }
            _ => {}
        }
        if let Some(callee) = self.code.callee(at.address, &step) {
            self.note_call(entry, callee);
            if self.is_fatal_error(at.address, callee) {
                self.code.fatal_calls.insert(at.address);
            }
        }
        false
    }

    fn note_call(&mut self, caller: u64, callee: Callee) {
        if let Callee::Local(entry) = callee {
            self.add_function(entry);
            self.callers.entry(entry).or_default().insert(caller);
        }
    }

    /// The GNU C library's `error` exits if its first argument is not zero, and compilers know it.
    fn is_fatal_error(&self, call: u64, callee: Callee) -> bool {
        let Callee::Import(index) = callee else { return false };
        if !matches!(&*self.code.image.imports()[index], "error" | "error_at_line") {
            return false;
        }
        let mut state = State::default();
        let mut last_pushed = None;
        let before: Vec<_> = self.covered.range(..call).rev().take(ARGUMENT_WINDOW).collect();
        for step in before.iter().rev().flat_map(|(at, _)| &self.code.instructions[at].steps) {
            match *step {
                Step::Compute { .. } | Step::Load { .. } => state.step(&self.code, step),
                Step::Store { value, .. } => last_pushed = state.get(value),
                _ => state = State::default(),
            }
        }
        let in_register = state.get(self.code.registers.arguments[0].1);
        let status = if self.code.convention().word() == 4 { last_pushed } else { in_register };
        matches!(status, Some(Known::Constant(1..)))
    }

    fn is_same_unwind(&self, first: u64, second: u64) -> bool {
        self.code.image.unwound_range(first).is_some_and(|range| range.contains(&second))
    }

    /// The end of the instruction or described function that `address` lies in.
    fn end_of_claim(&self, address: u64) -> Option<u64> {
        let instruction = self.covered.range(..=address).next_back().map(|(_, &end)| end);
        let function = self.code.image.unwound_range(address).map(|range| range.end);
        instruction.max(function).filter(|&end| address < end)
    }

    /// Whether straight-line decoding from `start` reaches a transfer without meeting nonsense.
    fn looks_like_code(&mut self, start: u64) -> bool {
        let mut address = start;
        for _ in 0..256 {
            if self.end_of_claim(address).is_some() || self.code.image.read(address, 4) == Some(0) {
                return false;
            }
            let Some(instruction) = self.instruction(address) else { return false };
            match instruction.steps.last() {
                Some(Step::Trap) => return false,
                Some(Step::Return | Step::Jump(_) | Step::JumpIndirect(_) | Step::Call(_)) => break,
                _ => address += u64::from(instruction.length),
            }
        }
        true
    }

    /// The length of the filler at `address`, if that is what it holds.
    fn padding(&mut self, address: u64) -> Option<u64> {
        let unit = self.code.image.architecture().instruction_alignment();
        if matches!(self.code.image.read(address, unit)?, 0 | 0xcc) {
            return Some(unit.into());
        }
        let text = self.decoder.disassemble(address)?;
        let register = text.strip_prefix("lea ").and_then(|operands| operands.split_once(','));
        let is_idle =
            text.starts_with("nop") || register.is_some_and(|(to, from)| from == format!("[{to}]"));
        is_idle.then(|| self.instruction(address).map(|found| found.length.into()))?
    }

    /// Takes whatever follows the padding after known code for another function.
    fn search_gaps(&mut self) -> Result<(), Error> {
        let image = self.code.image;
        for (&start, &end) in image.code.iter().filter(|(start, _)| !image.is_stub_table(**start)) {
            let mut address = start;
            while address < end {
                self.budget.check()?;
                if let Some(next) = self.end_of_claim(address) {
                    address = next;
                } else if let Some(length) = self.padding(address) {
                    address += length;
                } else {
                    if self.looks_like_code(address) {
                        self.add_function(address);
                        self.settle()?;
                    }
                    address =
                        self.end_of_claim(address).unwrap_or((address + 1).next_multiple_of(16));
                }
            }
        }
        Ok(())
    }

    /// Without unwind tables, a jump across another function's entry is a tail call.
    fn split_at_tail_calls(&mut self) -> Result<(), Error> {
        for (entry, target) in std::mem::take(&mut self.jumps) {
            let owner = self.code.entries.range(..=target).next_back();
            if owner != Some(&entry)
                && target % 16 == 0
                && self.code.image.unwound_range(target).is_none()
            {
                self.add_function(target);
            }
        }
        self.settle()
    }
}
