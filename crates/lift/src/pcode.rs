//! Decoded instructions: SLEIGH's p-code in a compact form, with every memory access explicit.

/// Where a [`Varnode`] lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Space {
    /// Nowhere: the offset is the value.
    Constant,
    /// A constant that is surely an address.
    Address,
    Register,
    /// Scratch storage within one instruction.
    Temporary,
    /// The function's frame, around [`Varnode::FRAME_ORIGIN`].
    Frame,
}

/// A run of bytes that p-code reads or writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Varnode {
    pub space: Space,
    pub size: u16,
    pub offset: u64,
}

impl Varnode {
    const FRAME_ORIGIN: u64 = 1 << 62;

    pub fn constant(value: u64, size: u16) -> Self {
        Varnode { space: Space::Constant, size, offset: value }
    }

    /// The bytes at `offset` from the stack pointer that the function was entered with.
    pub fn frame(offset: i64, size: u16) -> Self {
        Varnode {
            space: Space::Frame,
            size,
            offset: Self::FRAME_ORIGIN.wrapping_add_signed(offset),
        }
    }

    pub fn frame_offset(self) -> Option<i64> {
        (self.space == Space::Frame).then(|| self.offset.wrapping_sub(Self::FRAME_ORIGIN) as i64)
    }

    pub fn end(self) -> u64 {
        self.offset.saturating_add(self.size.into())
    }

    pub fn overlaps(self, other: Varnode) -> bool {
        self.space == other.space && self.offset < other.end() && other.offset < self.end()
    }

    /// `size` of its bytes, leaving out the `skip` least significant.
    pub fn part(self, skip: u16, size: u16) -> Self {
        match self.space {
            Space::Address if size == self.size => self,
            Space::Constant | Space::Address => {
                Self::constant(extract(self.offset, skip, size), size)
            }
            _ => Varnode { size, offset: self.offset + u64::from(skip), ..self },
        }
    }
}

macro_rules! opcodes {
    ($($name:ident $text:literal,)*) => {
        /// A p-code operation without side effects. Ghidra's p-code manual defines each.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Opcode {
            $(#[doc = concat!("`", $text, "`")] $name,)*
        }

        impl Opcode {
            /// Every operation.
            pub const ALL: &[Opcode] = &[$(Opcode::$name),*];

            /// Its name in p-code, in lower case.
            pub fn name(self) -> &'static str {
                match self {
                    $(Opcode::$name => $text,)*
                }
            }
        }
    };
}

opcodes! {
    Copy "copy", Piece "piece", Subpiece "subpiece", Popcount "popcount", Lzcount "lzcount",
    Add "int_add", Subtract "int_sub", Multiply "int_mult", Negate "int_2comp",
    Divide "int_div", SignedDivide "int_sdiv", Remainder "int_rem", SignedRemainder "int_srem",
    And "int_and", Or "int_or", Xor "int_xor", Not "int_negate",
    ShiftLeft "int_left", ShiftRight "int_right", SignedShiftRight "int_sright",
    ZeroExtend "int_zext", SignExtend "int_sext",
    Equal "int_equal", NotEqual "int_notequal", Less "int_less", SignedLess "int_sless",
    LessEqual "int_lessequal", SignedLessEqual "int_slessequal",
    Carry "int_carry", SignedCarry "int_scarry", SignedBorrow "int_sborrow",
    BoolNot "bool_negate", BoolAnd "bool_and", BoolOr "bool_or", BoolXor "bool_xor",
    FloatAdd "float_add", FloatSubtract "float_sub", FloatMultiply "float_mult",
    FloatDivide "float_div", FloatNegate "float_neg", FloatAbsolute "float_abs",
    FloatRoot "float_sqrt", FloatCeiling "float_ceil", FloatFloor "float_floor",
    FloatRound "float_round", FloatEqual "float_equal", FloatNotEqual "float_notequal",
    FloatLess "float_less", FloatLessEqual "float_lessequal", FloatIsNan "float_nan",
    IntToFloat "int2float", FloatToFloat "float2float", FloatToInt "trunc",
}

/// `size` bytes of `value`, leaving out the `skip` least significant.
pub(crate) fn extract(value: u64, skip: u16, size: u16) -> u64 {
    let shifted = value.checked_shr(u32::from(skip) * 8).unwrap_or(0);
    if size >= 8 { shifted } else { shifted & ((1 << (size * 8)) - 1) }
}

/// The low `size` bytes of `value` as a signed number.
pub fn sign_extend(value: u64, size: u16) -> i64 {
    let unused = 64 - 8 * size.clamp(1, 8);
    (value << unused) as i64 >> unused
}

impl Opcode {
    /// Whether it takes one operand and not two.
    pub fn is_unary(self) -> bool {
        use Opcode::*;
        matches!(self, Copy | Popcount | Lzcount | Negate | Not | ZeroExtend | SignExtend | BoolNot)
            || matches!(self, FloatNegate | FloatAbsolute | FloatRoot | FloatCeiling | FloatFloor)
            || matches!(self, FloatRound | FloatIsNan | IntToFloat | FloatToFloat | FloatToInt)
    }

    /// The result for constant operands of `input` bytes, where one word is enough to know it.
    pub fn evaluate(self, a: u64, b: u64, input: u16, output: u16) -> Option<u64> {
        if input > 8 || output > 8 {
            return None;
        }
        let (signed_a, signed_b) = (sign_extend(a, input), sign_extend(b, input));
        let overflows =
            |exact: i128| u64::from(i128::from(sign_extend(exact as u64, input)) != exact);
        let shift = b.min(64) as u32;
        let value = match self {
            Opcode::Copy | Opcode::ZeroExtend => a,
            Opcode::SignExtend => signed_a as u64,
            Opcode::Subpiece => extract(a, shift as u16, output),
            Opcode::Piece => a.checked_shl(u32::from(output.checked_sub(input)?) * 8)? | b,
            Opcode::Add => a.wrapping_add(b),
            Opcode::Subtract => a.wrapping_sub(b),
            Opcode::Multiply => a.wrapping_mul(b),
            Opcode::Negate => a.wrapping_neg(),
            Opcode::And | Opcode::BoolAnd => a & b,
            Opcode::Or | Opcode::BoolOr => a | b,
            Opcode::Xor | Opcode::BoolXor => a ^ b,
            Opcode::Not => !a,
            Opcode::BoolNot => a ^ 1,
            Opcode::ShiftLeft => a.checked_shl(shift).unwrap_or(0),
            Opcode::ShiftRight => a.checked_shr(shift).unwrap_or(0),
            Opcode::SignedShiftRight => (signed_a >> shift.min(63)) as u64,
            Opcode::Divide => a.checked_div(b)?,
            Opcode::Remainder => a.checked_rem(b)?,
            Opcode::Popcount => a.count_ones().into(),
            Opcode::Carry => (extract(a.wrapping_add(b), 0, input) < a).into(),
            Opcode::SignedCarry => overflows(i128::from(signed_a) + i128::from(signed_b)),
            Opcode::SignedBorrow => overflows(i128::from(signed_a) - i128::from(signed_b)),
            Opcode::Equal => (a == b).into(),
            Opcode::NotEqual => (a != b).into(),
            Opcode::Less => (a < b).into(),
            Opcode::LessEqual => (a <= b).into(),
            Opcode::SignedLess => (signed_a < signed_b).into(),
            Opcode::SignedLessEqual => (signed_a <= signed_b).into(),
            _ => return None,
        };
        Some(extract(value, 0, output))
    }
}

/// A place in the code: an instruction, and a step within it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Position {
    pub address: u64,
    pub step: u32,
}

impl Position {
    pub fn start(address: u64) -> Self {
        Position { address, step: 0 }
    }
}

/// One p-code operation. A unary operation has its operand twice.
#[derive(Clone, Debug)]
pub(crate) enum Step {
    Compute {
        opcode: Opcode,
        output: Varnode,
        inputs: [Varnode; 2],
    },
    Load {
        output: Varnode,
        address: Varnode,
    },
    Store {
        address: Varnode,
        value: Varnode,
    },
    /// An operation that p-code does not model.
    Intrinsic {
        output: Option<Varnode>,
        inputs: Box<[Varnode]>,
    },
    Jump(Position),
    Branch {
        condition: Varnode,
        target: Position,
    },
    JumpIndirect(Varnode),
    Call(u64),
    CallIndirect(Varnode),
    Return,
    /// Execution does not go on.
    Trap,
}

impl Step {
    pub fn output(&self) -> Option<Varnode> {
        match *self {
            Step::Compute { output, .. } | Step::Load { output, .. } => Some(output),
            Step::Intrinsic { output, .. } => output,
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Instruction {
    pub length: u8,
    pub steps: Box<[Step]>,
}
