//! Processors and calling conventions: which registers carry what.

use crate::pcode::Varnode;

/// A supported processor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Architecture {
    /// 32-bit x86.
    X86,
    /// 64-bit x86.
    X86_64,
    /// 64-bit Arm.
    AArch64,
}

impl Architecture {
    pub(crate) fn instruction_alignment(self) -> u16 {
        if self == Architecture::AArch64 { 4 } else { 1 }
    }
}

/// A supported calling convention.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convention {
    /// x86-64 everywhere but on Windows.
    SystemV,
    /// x86-64 on Windows.
    Win64,
    /// 32-bit x86. A function may also take EAX, EDX and ECX, as compilers arrange for local ones.
    Cdecl,
    /// AArch64.
    Aapcs64,
}

/// Where an argument or a result is passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Slot {
    /// The convention's nth integer register.
    Integer(u8),
    /// Its nth floating-point register.
    Float(u8),
    /// The nth word of the arguments on the stack.
    Stack(u16),
}

impl Convention {
    /// The size of a pointer in bytes.
    pub fn word(self) -> u16 {
        if self == Convention::Cdecl { 4 } else { 8 }
    }

    /// Where C parameters go, given whether each is a float and its size.
    pub fn place(self, parameters: impl IntoIterator<Item = (bool, u16)>) -> Vec<Slot> {
        let (integer_limit, float_limit) = match self {
            Convention::Cdecl => (0, 0),
            _ => (self.names().integers.len() as u8, self.names().floats.len() as u8),
        };
        let (mut integers, mut floats, mut words) = (0, 0, 0u16);
        let place_one = |(is_float, size): (bool, u16)| {
            if self == Convention::Win64 {
                integers = integers.max(floats);
                floats = integers;
            }
            if is_float && floats < float_limit {
                floats += 1;
                Slot::Float(floats - 1)
            } else if !is_float && integers < integer_limit {
                integers += 1;
                Slot::Integer(integers - 1)
            } else {
                let slot = Slot::Stack(words);
                words = words.saturating_add(size.div_ceil(self.word()));
                slot
            }
        };
        parameters.into_iter().map(place_one).collect()
    }

    /// How many integer registers can carry arguments.
    pub(crate) fn integer_registers(self) -> u8 {
        self.names().integers.len() as u8
    }

    /// The bytes that a call pushes.
    pub(crate) fn return_address_size(self) -> i64 {
        if self == Convention::Aapcs64 { 0 } else { self.word().into() }
    }

    /// How far above the callee's first stack pointer the stack arguments begin.
    pub(crate) fn stack_arguments_offset(self) -> i64 {
        self.return_address_size() + if self == Convention::Win64 { 32 } else { 0 }
    }

    fn names(self) -> Names {
        const XMM: &[&str] = &[
            "XMM0_Qa", "XMM1_Qa", "XMM2_Qa", "XMM3_Qa", "XMM4_Qa", "XMM5_Qa", "XMM6_Qa", "XMM7_Qa",
        ];
        match self {
            Convention::SystemV => Names {
                stack_and_frame: ["RSP", "RBP"],
                integers: &["RDI", "RSI", "RDX", "RCX", "R8", "R9"],
                floats: XMM,
                results: ["RAX", "RDX", "XMM0_Qa"],
            },
            Convention::Win64 => Names {
                integers: &["RCX", "RDX", "R8", "R9"],
                floats: &XMM[..4],
                ..Convention::SystemV.names()
            },
            Convention::Cdecl => Names {
                stack_and_frame: ["ESP", "EBP"],
                integers: &["EAX", "EDX", "ECX"],
                floats: &[],
                results: ["EAX", "EDX", "ST0"],
            },
            Convention::Aapcs64 => Names {
                stack_and_frame: ["sp", "x29"],
                integers: &["x0", "x1", "x2", "x3", "x4", "x5", "x6", "x7"],
                floats: &["d0", "d1", "d2", "d3", "d4", "d5", "d6", "d7"],
                results: ["x0", "x1", "d0"],
            },
        }
    }
}

/// A convention's registers as SLEIGH names them.
struct Names {
    stack_and_frame: [&'static str; 2],
    integers: &'static [&'static str],
    floats: &'static [&'static str],
    results: [&'static str; 3],
}

/// A convention's registers as storage.
#[derive(Clone, Debug)]
pub(crate) struct Registers {
    pub stack_pointer: Varnode,
    pub frame_pointer: Varnode,
    pub arguments: Vec<(Slot, Varnode)>,
    pub results: Vec<(Slot, Varnode)>,
    /// The argument and result registers: what a call may overwrite. A set of them is a bit mask.
    /// Other scratch registers need no care, as compiled code never reads what a call left there.
    pub volatile: Vec<Varnode>,
    /// The direction flag of x86, which is clear between functions.
    pub direction: Option<Varnode>,
    /// Where position-independent x86 code keeps the address of its global offset table.
    pub offset_table: Option<Varnode>,
}

impl Registers {
    pub fn new<E>(
        convention: Convention,
        find: impl Fn(&str) -> Result<Varnode, E>,
    ) -> Result<Self, E> {
        let names = convention.names();
        let mut arguments = Vec::new();
        for (index, name) in names.integers.iter().enumerate() {
            arguments.push((Slot::Integer(index as u8), find(name)?));
        }
        for (index, name) in names.floats.iter().enumerate() {
            arguments.push((Slot::Float(index as u8), find(name)?));
        }
        let mut results = Vec::new();
        let result_slots = [Slot::Integer(0), Slot::Integer(1), Slot::Float(0)];
        for (slot, name) in result_slots.into_iter().zip(names.results) {
            results.push((slot, find(name)?));
        }
        let mut volatile: Vec<Varnode> = arguments.iter().chain(&results).map(|r| r.1).collect();
        volatile.sort_by_key(|register| register.offset);
        volatile.dedup();
        Ok(Registers {
            stack_pointer: find(names.stack_and_frame[0])?,
            frame_pointer: find(names.stack_and_frame[1])?,
            arguments,
            results,
            volatile,
            direction: find("DF").ok(),
            offset_table: (convention == Convention::Cdecl).then(|| find("EBX")).transpose()?,
        })
    }

    /// The volatile registers in a mask.
    pub fn select(&self, mask: u32) -> impl Iterator<Item = Varnode> {
        let registers = self.volatile.iter().enumerate();
        registers.filter(move |(bit, _)| mask >> bit & 1 == 1).map(|(_, &register)| register)
    }

    /// The mask of the volatile registers that share a byte with `storage`.
    pub fn mask(&self, storage: Varnode) -> u32 {
        let registers = self.volatile.iter().enumerate();
        registers.map(|(bit, register)| u32::from(register.overlaps(storage)) << bit).sum()
    }
}
