//! Bytes to p-code and to assembly text, through Ghidra's SLEIGH.

use libsla::{
    Address, AddressSpace, AddressSpaceType, BoolOp, FloatOp, GhidraSleigh, InstructionLoader,
    IntOp, IntSign, OpCode, PcodeInstruction, Sleigh, VarnodeData,
};
use sleigh_config::{processor_aarch64 as arm, processor_x86 as x86};

use crate::abi::Registers;
use crate::pcode::{Instruction, Opcode, Position, Space, Step, Varnode, extract};
use crate::{Architecture, Error, Image};

/// Our own temporaries lie above all of SLEIGH's.
const FIRST_OWN_TEMPORARY: u64 = 1 << 40;

/// Decodes the instructions of one image. Making one takes some tens of milliseconds.
pub struct Decoder<'a> {
    image: &'a Image,
    sleigh: GhidraSleigh,
    code_space: AddressSpace,
    pub(crate) registers: Registers,
}

impl InstructionLoader for Image {
    fn load_instruction_bytes(&self, source: &VarnodeData) -> Result<Vec<u8>, String> {
        let bytes = self.bytes_from(source.address.offset);
        Ok(bytes[..source.size.min(bytes.len())].to_vec())
    }
}

impl<'a> Decoder<'a> {
    /// Loads the description of the image's processor.
    pub fn new(image: &'a Image) -> Result<Self, Error> {
        let (processor, language) = match image.architecture() {
            Architecture::X86 => (x86::PSPEC_X86, x86::SLA_X86),
            Architecture::X86_64 => (x86::PSPEC_X86_64, x86::SLA_X86_64),
            Architecture::AArch64 => (arm::PSPEC_AARCH64, arm::SLA_AARCH64),
        };
        let sleigh = GhidraSleigh::builder().processor_spec(processor)?.build(language)?;
        let find = |name: &str| sleigh.register_from_name(name).map(|found| storage(&found));
        let registers = Registers::new(image.convention(), find)?;
        Ok(Decoder { image, code_space: sleigh.default_code_space(), sleigh, registers })
    }

    /// The instruction at `address` in assembly language.
    pub fn disassemble(&self, address: u64) -> Option<String> {
        let at = self.code_address(address)?;
        let text = self.sleigh.disassemble_native(self.image, at).ok()?.instruction;
        Some(format!("{} {}", text.mnemonic, text.body).trim_end().to_lowercase())
    }

    fn code_address(&self, address: u64) -> Option<Address> {
        self.image.is_code(address).then(|| Address::new(self.code_space.clone(), address))
    }

    pub(crate) fn decode(&self, address: u64) -> Option<Instruction> {
        let pcode = self.sleigh.disassemble_pcode(self.image, self.code_address(address)?).ok()?;
        let length = u8::try_from(pcode.origin.size).ok().filter(|&length| length > 0)?;
        let word = self.image.convention().word();
        let mut translation = Translation { address, word, steps: Vec::new(), temporaries: 0 };
        let mut first_steps = Vec::with_capacity(pcode.instructions.len() + 1);
        for (index, operation) in pcode.instructions.iter().enumerate() {
            first_steps.push(translation.steps.len() as u32);
            translation.add(index, operation)?;
        }
        let mut steps = translation.steps;
        for step in &mut steps {
            if let Step::Load { address, .. } | Step::Store { address, .. } = step
                && address.space == Space::Constant
            {
                address.space = Space::Address;
            }
        }
        first_steps.push(steps.len() as u32);
        for step in &mut steps {
            if let Step::Jump(target) | Step::Branch { target, .. } = step {
                target.step = *first_steps.get(target.step as usize)?;
            }
        }
        if self.takes_relative_address(address) {
            mark_addresses(&mut steps);
        }
        self.inline_program_counter(&mut steps, address + u64::from(length));
        Some(Instruction { length, steps: steps.into() })
    }

    /// SLEIGH adds the program counter in for us, after which an address looks like any number.
    fn takes_relative_address(&self, address: u64) -> bool {
        match (self.image.architecture(), self.image.bytes_from(address)) {
            // lea REGISTER, [rip + OFFSET]
            (Architecture::X86_64, [0x48..=0x4f, 0x8d, operands, ..]) => operands & 0xc7 == 0x05,
            // adr and adrp
            (Architecture::AArch64, [_, _, _, top, ..]) => top & 0x1f == 0x10,
            _ => false,
        }
    }

    /// 32-bit x86 reads its program counter by calling the next instruction, or a helper that
    /// returns its return address. Neither is a call to a function.
    fn inline_program_counter(&self, steps: &mut Vec<Step>, next: u64) {
        let (Architecture::X86, Some(&Step::Call(target))) =
            (self.image.architecture(), steps.last())
        else {
            return;
        };
        // mov REGISTER, [esp]; ret
        if let &[0x8b, operands, 0x24, 0xc3, ..] = self.image.bytes_from(target)
            && operands & 0xc7 == 0x04
        {
            let offset = u64::from(operands >> 3) * 4;
            let output = Varnode { space: Space::Register, size: 4, offset };
            let inputs = [Varnode::constant(next, 4); 2];
            *steps = vec![Step::Compute { opcode: Opcode::Copy, output, inputs }];
            mark_addresses(steps);
        } else if target == next && matches!(self.image.bytes_from(next), [0x58..=0x5f, ..]) {
            steps.pop();
            mark_addresses(steps);
        }
    }
}

/// Marks the constants that `steps` copy or store as addresses.
fn mark_addresses(steps: &mut [Step]) {
    for step in steps {
        if let Step::Compute { opcode: Opcode::Copy, inputs: [value, _], .. }
        | Step::Store { value, .. } = step
            && value.space == Space::Constant
        {
            value.space = Space::Address;
        }
    }
}

fn storage(data: &VarnodeData) -> Varnode {
    let (size, offset) = (data.size as u16, data.address.offset);
    match data.address.address_space.space_type {
        AddressSpaceType::Constant => Varnode::constant(extract(offset, 0, size), size),
        AddressSpaceType::Internal => Varnode { space: Space::Temporary, size, offset },
        _ => Varnode { space: Space::Register, size, offset },
    }
}

fn is_memory(data: &VarnodeData) -> bool {
    data.address.address_space.name == "ram"
}

/// The steps of one instruction so far.
struct Translation {
    address: u64,
    word: u16,
    steps: Vec<Step>,
    temporaries: u64,
}

impl Translation {
    fn temporary(&mut self, size: usize) -> Varnode {
        self.temporaries += 1;
        let offset = FIRST_OWN_TEMPORARY + (self.temporaries << 16);
        Varnode { space: Space::Temporary, size: size as u16, offset }
    }

    fn address_of(&self, data: &VarnodeData) -> Varnode {
        Varnode { space: Space::Address, size: self.word, offset: data.address.offset }
    }

    /// P-code names fixed memory as it names a register; we load it.
    fn input(&mut self, data: &VarnodeData) -> Varnode {
        if !is_memory(data) {
            return storage(data);
        }
        let output = self.temporary(data.size);
        let address = self.address_of(data);
        self.steps.push(Step::Load { output, address });
        output
    }

    /// A target within the instruction counts SLEIGH's operations until the caller renumbers it.
    fn target(&self, index: usize, data: &VarnodeData) -> Position {
        if !data.address.address_space.is_constant() {
            return Position::start(data.address.offset);
        }
        let step = (index as u32).wrapping_add(data.address.offset as u32);
        Position { address: self.address, step }
    }

    /// SLEIGH writes a trap as a transfer to wherever an intrinsic says.
    fn is_trap_target(&self, target: Varnode) -> bool {
        let writer = self.steps.iter().rev().find(|step| step.output() == Some(target));
        matches!(writer, Some(Step::Intrinsic { .. }))
    }

    fn add(&mut self, index: usize, operation: &PcodeInstruction) -> Option<()> {
        let (first, last) = (operation.inputs.first()?, operation.inputs.last()?);
        let in_memory = operation.output.as_ref().filter(|data| is_memory(data));
        let output = match in_memory {
            Some(data) => Some(self.temporary(data.size)),
            None => operation.output.as_ref().map(storage),
        };
        let step = match operation.op_code {
            OpCode::Load => Step::Load { output: output?, address: self.input(last) },
            OpCode::Store => {
                let address = self.input(operation.inputs.get(1)?);
                Step::Store { address, value: self.input(last) }
            }
            OpCode::Branch => Step::Jump(self.target(index, first)),
            OpCode::BranchConditional => {
                Step::Branch { condition: self.input(last), target: self.target(index, first) }
            }
            OpCode::BranchIndirect => match self.input(first) {
                target if self.is_trap_target(target) => Step::Trap,
                target => Step::JumpIndirect(target),
            },
            OpCode::Call => Step::Call(first.address.offset),
            OpCode::CallIndirect => match self.input(first) {
                target if self.is_trap_target(target) => return Some(()),
                target => Step::CallIndirect(target),
            },
            OpCode::Return if first.address.address_space.is_constant() => Step::Trap,
            OpCode::Return => Step::Return,
            other => match pure_opcode(other) {
                Some(opcode) => {
                    let left = self.input(first);
                    let right = if first == last { left } else { self.input(last) };
                    Step::Compute { opcode, output: output?, inputs: [left, right] }
                }
                None => {
                    let inputs = operation.inputs.iter().map(|data| self.input(data)).collect();
                    Step::Intrinsic { output, inputs }
                }
            },
        };
        self.steps.push(step);
        if let Some(data) = in_memory {
            let address = self.address_of(data);
            self.steps.push(Step::Store { address, value: output? });
        }
        Some(())
    }
}

fn pure_opcode(operation: OpCode) -> Option<Opcode> {
    Some(match operation {
        OpCode::Copy => Opcode::Copy,
        OpCode::Piece => Opcode::Piece,
        OpCode::Subpiece => Opcode::Subpiece,
        OpCode::Popcount => Opcode::Popcount,
        OpCode::LzCount => Opcode::Lzcount,
        OpCode::Bool(BoolOp::Negate) => Opcode::BoolNot,
        OpCode::Bool(BoolOp::And) => Opcode::BoolAnd,
        OpCode::Bool(BoolOp::Or) => Opcode::BoolOr,
        OpCode::Bool(BoolOp::Xor) => Opcode::BoolXor,
        OpCode::Int(operation) => integer_opcode(operation),
        OpCode::Float(operation) => float_opcode(operation),
        _ => return None,
    })
}

fn integer_opcode(operation: IntOp) -> Opcode {
    let by_sign = |sign, unsigned, signed| if sign == IntSign::Signed { signed } else { unsigned };
    match operation {
        IntOp::Add => Opcode::Add,
        IntOp::Subtract => Opcode::Subtract,
        IntOp::Multiply => Opcode::Multiply,
        IntOp::Negate => Opcode::Negate,
        IntOp::Equal => Opcode::Equal,
        IntOp::NotEqual => Opcode::NotEqual,
        IntOp::Borrow => Opcode::SignedBorrow,
        IntOp::ShiftLeft => Opcode::ShiftLeft,
        IntOp::Bitwise(BoolOp::Negate) => Opcode::Not,
        IntOp::Bitwise(BoolOp::And) => Opcode::And,
        IntOp::Bitwise(BoolOp::Or) => Opcode::Or,
        IntOp::Bitwise(BoolOp::Xor) => Opcode::Xor,
        IntOp::Divide(sign) => by_sign(sign, Opcode::Divide, Opcode::SignedDivide),
        IntOp::Remainder(sign) => by_sign(sign, Opcode::Remainder, Opcode::SignedRemainder),
        IntOp::LessThan(sign) => by_sign(sign, Opcode::Less, Opcode::SignedLess),
        IntOp::LessThanOrEqual(sign) => by_sign(sign, Opcode::LessEqual, Opcode::SignedLessEqual),
        IntOp::Extension(sign) => by_sign(sign, Opcode::ZeroExtend, Opcode::SignExtend),
        IntOp::Carry(sign) => by_sign(sign, Opcode::Carry, Opcode::SignedCarry),
        IntOp::ShiftRight(sign) => by_sign(sign, Opcode::ShiftRight, Opcode::SignedShiftRight),
    }
}

fn float_opcode(operation: FloatOp) -> Opcode {
    match operation {
        FloatOp::Equal => Opcode::FloatEqual,
        FloatOp::NotEqual => Opcode::FloatNotEqual,
        FloatOp::LessThan => Opcode::FloatLess,
        FloatOp::LessThanOrEqual => Opcode::FloatLessEqual,
        FloatOp::IsNaN => Opcode::FloatIsNan,
        FloatOp::Add => Opcode::FloatAdd,
        FloatOp::Subtract => Opcode::FloatSubtract,
        FloatOp::Multiply => Opcode::FloatMultiply,
        FloatOp::Divide => Opcode::FloatDivide,
        FloatOp::Negate => Opcode::FloatNegate,
        FloatOp::AbsoluteValue => Opcode::FloatAbsolute,
        FloatOp::SquareRoot => Opcode::FloatRoot,
        FloatOp::IntToFloat => Opcode::IntToFloat,
        FloatOp::FloatToFloat => Opcode::FloatToFloat,
        FloatOp::Truncate => Opcode::FloatToInt,
        FloatOp::Ceiling => Opcode::FloatCeiling,
        FloatOp::Floor => Opcode::FloatFloor,
        FloatOp::Round => Opcode::FloatRound,
    }
}
