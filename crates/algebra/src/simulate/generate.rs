//! Turns a program into AVX-512 machine code, so that its values stay in registers.
//!
//! When the 32 registers are full, the value whose next use is furthest off goes to memory
//! (Belady). The code loops over the vectors of a batch until one has a lane that passes.

use memmap2::{Mmap, MmapMut};
use rustc_hash::FxHashMap;

use super::assemble::{self, Assembler, CLEARING, Operand, RDI, RSI, UNDER_MASK};
use super::interpret::Instructions;
use super::memory::{Layout, Vector};
use super::program::{A, B, C, Operation, Program, Source, Step, logic};

const REGISTERS: usize = 32;
/// Displacements and jumps must fit in 31 bits.
const LARGEST: usize = 1 << 24;

#[derive(Debug)]
pub struct MachineCode {
    code: Mmap,
    entry: usize,
    /// The vectors in a batch, and in the memory that the code addresses.
    batch: usize,
    size: usize,
}

struct Generator<'a> {
    assembler: Assembler,
    layout: &'a Layout,
    /// Each register's value, and whether memory lacks it.
    held: [Option<(Source, bool)>; REGISTERS],
    /// The steps that will still read each value, the next one last.
    uses: FxHashMap<Source, Vec<usize>>,
}

fn displacement(vector: usize) -> u32 {
    (vector * size_of::<Vector>()) as u32
}

impl Generator<'_> {
    fn home(&self, source: Source) -> Operand {
        match source {
            Source::Step(at) => Operand::Memory(RDI, displacement(self.layout.steps[at])),
            Source::Pattern(at) => Operand::Memory(RSI, displacement(self.layout.patterns[&at])),
            _ => Operand::Memory(RDI, displacement(self.layout.uniform[&source])),
        }
    }

    fn register_of(&self, source: Source) -> Option<u8> {
        self.held
            .iter()
            .position(|held| held.is_some_and(|(other, _)| other == source))
            .map(|at| at as u8)
    }

    fn next_use(&self, source: Source) -> usize {
        self.uses.get(&source).and_then(|uses| uses.last().copied()).unwrap_or(usize::MAX)
    }

    /// A register that may be overwritten, and that holds none of `busy`.
    fn claim(&mut self, busy: &[Source]) -> u8 {
        let distance = |&register: &usize| match self.held[register] {
            Some((source, _)) if busy.contains(&source) => 0,
            Some((source, _)) => self.next_use(source),
            None => usize::MAX,
        };
        let register = (0..REGISTERS).max_by_key(distance).expect("a register");
        if let Some((source, true)) = self.held[register].take()
            && self.next_use(source) != usize::MAX
        {
            self.assembler.emit(assemble::STORE, register as u8, 0, self.home(source));
        }
        register as u8
    }

    fn anywhere(&self, source: Source) -> Operand {
        self.register_of(source).map_or_else(|| self.home(source), Operand::Vector)
    }

    fn in_register(&mut self, source: Source, busy: &[Source]) -> u8 {
        self.register_of(source).unwrap_or_else(|| {
            let register = self.claim(busy);
            self.assembler.emit(assemble::LOAD, register, 0, self.home(source));
            self.held[usize::from(register)] = Some((source, false));
            register
        })
    }

    /// The register of an operand that is not needed again, or else a free one.
    fn for_result(&mut self, operands: &[Source]) -> u8 {
        let mut dying = operands.iter().filter(|&&source| self.next_use(source) == usize::MAX);
        let reused = dying.find_map(|&source| self.register_of(source));
        reused.unwrap_or_else(|| self.claim(operands))
    }

    fn binary(&mut self, opcode: assemble::Opcode, operands: &[Source], commutes: bool) -> u8 {
        let swaps = usize::from(commutes && self.register_of(operands[0]).is_none());
        let left = self.in_register(operands[swaps], operands);
        let right = self.anywhere(operands[1 - swaps]);
        let result = self.for_result(operands);
        self.assembler.emit(opcode, result, left, right);
        result
    }

    /// The instruction overwrites its first operand and may read its last from memory, so the
    /// operands are put in the order that suits it.
    fn ternary(&mut self, table: u8, operands: &[Source]) -> u8 {
        let source = |at: usize| operands[at.min(operands.len() - 1)];
        let mut order = [0, 1, 2];
        order.sort_by_key(|&at| {
            (self.register_of(source(at)).is_none(), self.next_use(source(at)) != usize::MAX)
        });
        let mut columns = [0; 3];
        order.iter().zip([A, B, C]).for_each(|(&at, column)| columns[at] = column.into());
        let [first, second, last] = order.map(source);
        let second = self.in_register(second, operands);
        let result = match self.register_of(first) {
            Some(register) if self.next_use(first) == usize::MAX => register,
            _ => {
                let result = self.claim(operands);
                self.assembler.emit(assemble::LOAD, result, 0, self.anywhere(first));
                result
            }
        };
        self.assembler.emit(assemble::TERNARY, result, second, self.anywhere(last));
        self.assembler.code.push(logic(table, columns) as u8);
        result
    }

    /// Emits a step and returns the register of its result; none if it has no instruction.
    fn step(&mut self, Step { operation, operands }: &Step, next_vector: usize) -> Option<u8> {
        Some(match *operation {
            Operation::Logic(table) if table == A ^ B => {
                self.binary(assemble::XOR, &operands[..2], true)
            }
            Operation::Logic(table) if table == A & B => {
                self.binary(assemble::AND, &operands[..2], true)
            }
            Operation::Logic(table) => self.ternary(table, operands),
            Operation::Add => self.binary(assemble::ADD, operands, true),
            Operation::Sub => self.binary(assemble::SUBTRACT, operands, false),
            Operation::Mul => self.binary(assemble::MULTIPLY, operands, true),
            Operation::ShiftLeft => self.binary(assemble::SHIFT_LEFT, operands, false),
            Operation::ShiftRight => self.binary(assemble::SHIFT_RIGHT, operands, false),
            Operation::ShiftRightSigned => {
                self.binary(assemble::SHIFT_RIGHT_SIGNED, operands, false)
            }
            Operation::Quotient | Operation::Remainder => return None,
            Operation::RotateLeft(by) => {
                let (word, result) = (self.anywhere(operands[0]), self.for_result(operands));
                self.assembler.emit(assemble::ROTATE_LEFT, 1, result, word);
                self.assembler.code.push(by as u8);
                result
            }
            Operation::Equal | Operation::Less => {
                let left = self.in_register(operands[0], operands);
                self.assembler.emit(
                    assemble::COMPARE_UNSIGNED,
                    1,
                    left,
                    self.anywhere(operands[1]),
                );
                self.assembler.code.push(u8::from(*operation == Operation::Less));
                let (value, result) = (self.anywhere(operands[2]), self.for_result(operands));
                self.assembler.emit_masked(assemble::LOAD, result, 0, value, UNDER_MASK | CLEARING);
                result
            }
            Operation::Lookup(table) => {
                let (index, result) =
                    (self.in_register(operands[0], operands), self.claim(operands));
                self.assembler.code.extend([0xc5, 0xfc, 0x46, 0xc8]); // kxnorw k1, k0, k0
                // A gather merges into its result, and must not wait for what was there.
                self.assembler.emit(assemble::XOR, result, result, Operand::Vector(result));
                let entries = Operand::Gather(index, displacement(self.layout.tables[table]));
                self.assembler.emit_masked(assemble::GATHER, result, 0, entries, UNDER_MASK);
                result
            }
            Operation::Require => {
                let alive = self.in_register(operands[0], operands);
                self.assembler.emit(assemble::TEST, 1, alive, Operand::Vector(alive));
                self.assembler.code.extend([0xc5, 0xf8, 0x98, 0xc9]); // kortestw k1, k1
                self.assembler.jump_back(&[0x0f, 0x84], next_vector); // jz
                alive
            }
        })
    }
}

impl MachineCode {
    /// None if the processor lacks AVX-512, the program divides, or the system forbids new code.
    ///
    /// Every index that the program looks up must lie within its table.
    pub fn new(program: &Program, layout: &Layout) -> Option<MachineCode> {
        let fits = layout.size.max(program.steps.len()) < LARGEST;
        if !fits || !Instructions::available().contains(&Instructions::Generated) {
            return None;
        }
        let assembler = Assembler { code: Vec::new(), is_wide: program.lane_bits == 64 };
        let mut generator =
            Generator { assembler, layout, held: [None; REGISTERS], uses: FxHashMap::default() };
        for (at, step) in program.steps.iter().enumerate().rev() {
            step.operands
                .iter()
                .for_each(|&source| generator.uses.entry(source).or_default().push(at));
        }
        // rdi is the memory, rsi is that plus the vector's position, and rdx counts vectors left.
        let code = &mut generator.assembler.code;
        code.extend([0x48, 0x89, 0xd0, 0xc5, 0xf8, 0x77, 0xc3]); // mov rax, rdx; vzeroupper; ret
        let next_vector = code.len();
        code.extend([0x48, 0x83, 0xc6, 0x40, 0x48, 0xff, 0xca]); // add rsi, 64; dec rdx
        generator.assembler.jump_back(&[0x0f, 0x84], 0); // jz
        let entry = generator.assembler.code.len();
        let mut result = 0;
        for (at, step) in program.steps.iter().enumerate() {
            for source in &step.operands {
                generator.uses.get_mut(source)?.pop();
            }
            result = generator.step(step, next_vector)?;
            if step.operation != Operation::Require {
                generator.held[usize::from(result)] = Some((Source::Step(at), true));
            }
        }
        let mut assembler = generator.assembler;
        assembler.emit(
            assemble::STORE,
            result,
            0,
            Operand::Memory(RDI, displacement(layout.result)),
        );
        assembler.jump_back(&[0xe9], 0); // jmp

        let mut code = MmapMut::map_anon(assembler.code.len()).ok()?;
        code.copy_from_slice(&assembler.code);
        Some(MachineCode {
            code: code.make_exec().ok()?,
            entry,
            batch: layout.batch,
            size: layout.size,
        })
    }

    /// The first vector of the batch, from `start` on, whose result has a lane set.
    #[cfg(target_arch = "x86_64")]
    pub fn run(&self, memory: &mut [Vector], start: usize) -> Option<usize> {
        type Function = unsafe extern "sysv64" fn(*mut Vector, *mut Vector, usize) -> usize;
        assert_eq!(memory.len(), self.size);
        let count = self.batch.checked_sub(start).filter(|&count| count > 0)?;
        let memory = memory.as_mut_ptr();
        // SAFETY: `new` wrote a function of this type at `entry`, having checked that the processor
        // has its instructions. It changes only registers that the convention leaves to the callee.
        // It addresses the places of a layout of this size: patterns at vectors below `batch`, and
        // tables at indices that are as narrow as the table, since words keep their upper bits clear.
        let left = unsafe {
            let function: Function = std::mem::transmute(self.code.as_ptr().add(self.entry));
            function(memory, memory.wrapping_add(start), count)
        };
        (left > 0).then(|| self.batch - left)
    }

    #[cfg(not(target_arch = "x86_64"))]
    pub fn run(&self, _: &mut [Vector], _: usize) -> Option<usize> {
        unreachable!(
            "no code of {} bytes at {} for {:?}",
            self.code.len(),
            self.entry,
            (self.batch, self.size)
        )
    }
}
