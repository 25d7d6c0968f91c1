//! Forward propagation of what is certain: constants, and addresses within the stack frame.
//!
//! This runs before SSA construction, which must know which accesses go to the frame.

use smallvec::SmallVec;

use crate::flow::{Action, Code, Graph};
use crate::pcode::{Opcode, Space, Step, Varnode, extract, sign_extend};
use crate::{Callee, Convention};

/// Frames are smaller than this. Larger offsets come from code that switches stacks.
const MAX_FRAME: i64 = 1 << 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Known {
    Constant(u64),
    /// The stack pointer on entry, plus this offset.
    Stack(i64),
    /// The word in memory at this address.
    Contents(u64),
}

/// What is certain at one point of the code.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct State(SmallVec<[(Varnode, Known); 6]>);

impl State {
    pub fn on_entry(code: &Code) -> Self {
        let mut state = State::default();
        state.set(code.registers.stack_pointer, Some(Known::Stack(0)));
        if let Some(flag) = code.registers.direction {
            state.set(flag, Some(Known::Constant(0)));
        }
        state
    }

    pub fn get(&self, storage: Varnode) -> Option<Known> {
        if matches!(storage.space, Space::Constant | Space::Address) {
            return Some(Known::Constant(storage.offset));
        }
        let &(holder, known) = self.0.iter().find(|(holder, _)| holder.overlaps(storage))?;
        match known {
            _ if holder == storage => Some(known),
            Known::Constant(value)
                if holder.offset == storage.offset && holder.size > storage.size =>
            {
                Some(Known::Constant(extract(value, 0, storage.size)))
            }
            _ => None,
        }
    }

    pub fn stack_offset(&self, storage: Varnode) -> Option<i64> {
        match self.get(storage)? {
            Known::Stack(offset) => Some(offset),
            _ => None,
        }
    }

    pub fn set(&mut self, storage: Varnode, known: Option<Known>) {
        self.0.retain(|(holder, _)| !holder.overlaps(storage));
        self.0.extend(known.map(|known| (storage, known)));
    }

    /// What `step` is certain to yield.
    pub fn result(&self, step: &Step) -> Option<Known> {
        use Known::{Constant, Contents, Stack};
        let (opcode, output, [left, right]) = match *step {
            Step::Compute { opcode, output, inputs } => (opcode, output, inputs),
            Step::Load { address, .. } => {
                let Constant(address) = self.get(address)? else { return None };
                return Some(Contents(address));
            }
            _ => return None,
        };
        let signed = |value| sign_extend(value, output.size);
        let offset = match (opcode, self.get(left)?, self.get(right)?) {
            (Opcode::Copy, known, _) => return Some(known),
            (_, Constant(a), Constant(b)) => {
                return opcode.evaluate(a, b, left.size, output.size).map(Constant);
            }
            (Opcode::Add, Stack(offset), Constant(by))
            | (Opcode::Add, Constant(by), Stack(offset)) => offset.checked_add(signed(by))?,
            (Opcode::Subtract, Stack(offset), Constant(by)) => offset.checked_sub(signed(by))?,
            _ => return None,
        };
        (offset.unsigned_abs() < MAX_FRAME as u64).then_some(Stack(offset))
    }

    pub fn step(&mut self, code: &Code, step: &Step) {
        let Some(output) = step.output() else { return };
        let mut known = self.result(step);
        // Aligning the stack pointer skips an unknown gap that the code never reaches across, so
        // taking the gap to be as wide as it can be keeps all the slots apart.
        if let Step::Compute { opcode: Opcode::And, inputs: [left, mask], .. } = *step
            && output == code.registers.stack_pointer
            && let (Some(offset), Some(Known::Constant(mask))) =
                (self.stack_offset(left), self.get(mask))
            && let alignment @ -4096..0 = sign_extend(mask, output.size)
        {
            known = Some(Known::Stack((offset + alignment) & alignment));
        }
        self.set(output, known);
    }

    pub fn apply(&mut self, code: &Code, action: &Action) {
        match *action {
            Action::Step(step) => self.step(code, step),
            Action::Call { callee, .. } => {
                let effects = code.effects_of(callee);
                for register in code.registers.select(effects.overwrites) {
                    self.set(register, None);
                }
                let pointer = code.registers.stack_pointer;
                let popped = code.convention().return_address_size() + effects.pops;
                self.set(pointer, self.stack_offset(pointer).map(|at| Known::Stack(at + popped)));
            }
            _ => {}
        }
    }

    /// Call this between instructions, to keep the state small.
    pub fn forget_temporaries(&mut self) {
        self.0.retain(|(holder, _)| holder.space != Space::Temporary);
    }
}

/// How a function uses its stack frame.
#[derive(Debug)]
pub(crate) struct Frame {
    /// What is certain where each block begins.
    pub states: Vec<State>,
    /// The lowest address among the locals that the code takes.
    lowest_taken_local: i64,
    /// Likewise above the return address.
    lowest_taken_argument: i64,
    /// How many words of stack arguments it touches.
    pub argument_words: u16,
}

impl Frame {
    pub fn analyse(code: &Code, graph: &Graph) -> Frame {
        let states = propagate(code, graph);
        let mut frame = Frame {
            states,
            lowest_taken_local: 0,
            lowest_taken_argument: i64::MAX,
            argument_words: 0,
        };
        for (index, block) in graph.blocks.iter().enumerate() {
            let mut state = frame.states[index].clone();
            for (_, action) in &block.actions {
                if let Action::Step(step) = action {
                    frame.observe(code, &state, step);
                }
                state.apply(code, action);
            }
        }
        frame
    }

    /// Whether a pointer may reach this part of the frame. Objects extend upwards.
    pub fn is_exposed(&self, offset: i64) -> bool {
        (self.lowest_taken_local..0).contains(&offset) || offset >= self.lowest_taken_argument
    }

    fn observe(&mut self, code: &Code, state: &State, step: &Step) {
        let registers = code.registers;
        match *step {
            Step::Load { output, address } => {
                if let Some(offset) = state.stack_offset(address) {
                    self.note_read(code.convention(), offset + i64::from(output.size));
                }
            }
            Step::Store { value, .. } if value != registers.frame_pointer => {
                self.take(state.stack_offset(value));
            }
            Step::Compute { output, .. } if output == registers.stack_pointer => {}
            Step::Compute { opcode, output, inputs } => match state.result(step) {
                Some(Known::Stack(offset)) => {
                    let sets_frame_pointer =
                        output == registers.frame_pointer && inputs[0] == registers.stack_pointer;
                    if output.space == Space::Register && !sets_frame_pointer {
                        self.take(Some(offset));
                    }
                }
                // Indexing may add the array's own offset later, so the whole frame is in reach.
                _ if opcode == Opcode::Add
                    && inputs.iter().any(|&i| state.stack_offset(i).is_some()) =>
                {
                    let bottom = state.stack_offset(registers.stack_pointer);
                    self.take(inputs.iter().filter_map(|&input| state.stack_offset(input)).min());
                    self.take(bottom.filter(|_| inputs.contains(&registers.frame_pointer)));
                }
                _ => {}
            },
            _ => {}
        }
    }

    fn take(&mut self, address: Option<i64>) {
        match address {
            Some(offset @ ..0) => self.lowest_taken_local = self.lowest_taken_local.min(offset),
            Some(offset) => self.lowest_taken_argument = self.lowest_taken_argument.min(offset),
            None => {}
        }
    }

    fn note_read(&mut self, convention: Convention, end: i64) {
        const MAX_ARGUMENT_BYTES: u16 = 512;
        if let Ok(bytes @ ..=MAX_ARGUMENT_BYTES) =
            u16::try_from(end - convention.stack_arguments_offset())
        {
            self.argument_words = self.argument_words.max(bytes.div_ceil(convention.word()));
        }
    }
}

fn propagate(code: &Code, graph: &Graph) -> Vec<State> {
    let mut states: Vec<Option<State>> = vec![None; graph.blocks.len()];
    states[0] = Some(State::on_entry(code));
    let mut pending = std::collections::BTreeSet::from([0]);
    while let Some(index) = pending.pop_first() {
        let block = &graph.blocks[index];
        let mut state = states[index].clone().unwrap_or_default();
        let mut instruction = block.address;
        for (address, action) in &block.actions {
            if std::mem::replace(&mut instruction, *address) != *address {
                state.forget_temporaries();
            }
            state.apply(code, action);
        }
        let ends_in_call = matches!(block.actions.last(), Some((_, Action::Call { callee, .. })) if *callee != Callee::Indirect);
        for &next in &block.successors {
            let next = next as usize;
            let pointer = code.registers.stack_pointer;
            match &mut states[next] {
                // A call that falls into code with another stack height does not really return.
                Some(old) if ends_in_call && old.get(pointer) != state.get(pointer) => continue,
                Some(old) => {
                    let before = old.0.len();
                    old.0.retain(|fact| state.0.contains(fact));
                    if old.0.len() == before {
                        continue;
                    }
                }
                empty => *empty = Some(state.clone()),
            }
            pending.insert(next);
        }
    }
    states.into_iter().map(Option::unwrap_or_default).collect()
}
