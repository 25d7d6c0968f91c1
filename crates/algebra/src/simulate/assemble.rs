//! The few AVX-512 instructions that generated code needs, in their EVEX encoding.

/// The general registers of the System V calling convention's first two arguments.
pub const RDI: u8 = 7;
pub const RSI: u8 = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operand {
    Vector(u8),
    /// A general register and a displacement.
    Memory(u8, u32),
    /// A displacement from `rdi`, plus the lanes of a vector register times their size.
    Gather(u8, u32),
}

/// The opcode map, the mandatory prefix, and the opcode for lanes of 32 and of 64 bits.
#[derive(Clone, Copy, Debug)]
pub struct Opcode(u8, u8, [u8; 2]);

pub const LOAD: Opcode = Opcode(1, 1, [0x6f; 2]);
pub const STORE: Opcode = Opcode(1, 1, [0x7f; 2]);
pub const ADD: Opcode = Opcode(1, 1, [0xfe, 0xd4]);
pub const SUBTRACT: Opcode = Opcode(1, 1, [0xfa, 0xfb]);
pub const MULTIPLY: Opcode = Opcode(2, 1, [0x40; 2]);
pub const AND: Opcode = Opcode(1, 1, [0xdb; 2]);
pub const XOR: Opcode = Opcode(1, 1, [0xef; 2]);
pub const TERNARY: Opcode = Opcode(3, 1, [0x25; 2]);
/// With 1 in place of a register, and the result in place of the second operand.
pub const ROTATE_LEFT: Opcode = Opcode(1, 1, [0x72; 2]);
pub const SHIFT_LEFT: Opcode = Opcode(2, 1, [0x47; 2]);
pub const SHIFT_RIGHT: Opcode = Opcode(2, 1, [0x45; 2]);
pub const SHIFT_RIGHT_SIGNED: Opcode = Opcode(2, 1, [0x46; 2]);
pub const COMPARE_UNSIGNED: Opcode = Opcode(3, 1, [0x1e; 2]);
pub const TEST: Opcode = Opcode(2, 1, [0x27; 2]);
pub const GATHER: Opcode = Opcode(2, 1, [0x90, 0x91]);

/// Bits of the prefix's last byte: write under `k1`, and clear the other lanes.
pub const UNDER_MASK: u8 = 0x01;
pub const CLEARING: u8 = 0x80;

#[derive(Debug, Default)]
pub struct Assembler {
    pub code: Vec<u8>,
    /// Whether lanes have 64 bits.
    pub is_wide: bool,
}

impl Assembler {
    /// An instruction on whole registers. One with only two operands takes 0 for `second`.
    pub fn emit(&mut self, opcode: Opcode, first: u8, second: u8, last: Operand) {
        self.emit_masked(opcode, first, second, last, 0);
    }

    pub fn emit_masked(
        &mut self,
        opcode: Opcode,
        first: u8,
        second: u8,
        last: Operand,
        masking: u8,
    ) {
        let Opcode(map, prefix, opcodes) = opcode;
        let bit = |register: u8, position: u8| register >> position & 1;
        // The prefix holds the high bits of each register number, inverted.
        let (x, b, v) = match last {
            Operand::Vector(register) => (bit(register, 4), bit(register, 3), bit(second, 4)),
            Operand::Memory(..) => (0, 0, bit(second, 4)),
            Operand::Gather(index, _) => (bit(index, 3), 0, bit(index, 4)),
        };
        self.code.extend([
            0x62,
            (bit(first, 3) << 7 | x << 6 | b << 5 | bit(first, 4) << 4) ^ 0xf0 | map,
            u8::from(self.is_wide) << 7 | (!second & 15) << 3 | 4 | prefix,
            masking | 0x40 | (v ^ 1) << 3,
            opcodes[usize::from(self.is_wide)],
        ]);
        let first = (first & 7) << 3;
        match last {
            Operand::Vector(register) => self.code.push(0xc0 | first | register & 7),
            Operand::Memory(base, displacement) => {
                self.code.push(0x80 | first | base);
                self.code.extend(displacement.to_le_bytes());
            }
            Operand::Gather(index, displacement) => {
                let scale = if self.is_wide { 0xc0 } else { 0x80 };
                self.code.extend([0x84 | first, scale | (index & 7) << 3 | RDI]);
                self.code.extend(displacement.to_le_bytes());
            }
        }
    }

    /// Ends a jump with the distance to an earlier position.
    pub fn jump_back(&mut self, opcode: &[u8], target: usize) {
        self.code.extend(opcode);
        let distance = target as i32 - (self.code.len() as i32 + 4);
        self.code.extend(distance.to_le_bytes());
    }
}
