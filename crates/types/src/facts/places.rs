//! Sees through copies and address arithmetic within one function.
//!
//! An address is taken apart into a base, a constant offset and a scaled index, however the
//! compiler spread that sum over instructions. That holds for integers too, so `lea` as arithmetic
//! needs no care here: whether the base is a pointer is for the solver to say.

use backsolve_lift::{Function, Image, Op, Opcode, Value, sign_extend};

/// No struct is this large, so an offset beyond it is arithmetic.
pub(super) const MAX_OFFSET: i64 = 1 << 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Base {
    Value(Value),
    Stack(i64),
    Global(u64),
    /// A constant that is no address.
    Nothing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Place {
    pub base: Base,
    pub offset: i64,
    /// What an index is scaled by, or 0 if there is none.
    pub stride: u32,
}

/// A value as `factor * unit + constant`.
#[derive(Clone, Copy, Debug)]
struct Linear {
    unit: Value,
    factor: i64,
    constant: i64,
    /// It was made in a way that pointers are not.
    is_index: bool,
}

pub(super) struct Places<'a> {
    pub function: &'a Function,
    image: &'a Image,
    sources: Vec<Value>,
    places: Vec<Place>,
    linear: Vec<Linear>,
    /// For each source, whether it is used other than in forming the address of an access.
    escapes: Vec<bool>,
    /// For each source, whether it is used other than to test some of its bits.
    is_used_whole: Vec<bool>,
}

impl<'a> Places<'a> {
    pub fn new(image: &'a Image, function: &'a Function) -> Self {
        let flags = vec![false; function.values.len()];
        let (sources, places, linear) = Default::default();
        let mut this = Places {
            function,
            image,
            sources,
            places,
            linear,
            escapes: flags.clone(),
            is_used_whole: flags,
        };
        for (value, _) in function.definitions() {
            let source = this.find_source(value);
            this.sources.push(source);
            this.linear.push(if source == value {
                this.find_linear(value)
            } else {
                this.linear[source.index()]
            });
            this.places.push(if source == value {
                this.find_place(value)
            } else {
                this.place(source)
            });
        }
        for (value, definition) in function.definitions() {
            let is_folded =
                this.place(value).base != Base::Value(value) && definition.op != Op::Phi;
            let is_copy = this.source(value) != value
                && !matches!(definition.op, Op::Spill(_) | Op::Argument(_) | Op::Returned(_));
            let is_mask = definition.op == Op::Compute(Opcode::And)
                && function.constant(definition.operands[1]).is_some();
            for (position, &operand) in definition.operands.iter().enumerate().filter(|_| !is_copy)
            {
                let is_address = position == 0 && matches!(definition.op, Op::Load | Op::Store);
                let is_summand = is_folded && matches!(definition.op, Op::Compute(_));
                let source = this.source(operand).index();
                this.escapes[source] |= !is_address && !is_summand;
                this.is_used_whole[source] |= !is_mask;
            }
        }
        this
    }

    /// The value that `value` is a mere copy of.
    pub fn source(&self, value: Value) -> Value {
        self.sources[value.index()]
    }

    pub fn place(&self, value: Value) -> Place {
        self.places[value.index()]
    }

    pub fn escapes(&self, value: Value) -> bool {
        self.escapes[value.index()]
    }

    pub fn is_used_whole(&self, value: Value) -> bool {
        self.is_used_whole[value.index()]
    }

    /// The size of the variable that the source program had here.
    pub fn width(&self, value: Value) -> u16 {
        let definition = &self.function[value];
        match definition.op {
            Op::Load | Op::Reload(_) | Op::Constant(_) => definition.size,
            _ => definition.used.next_power_of_two().min(definition.size),
        }
    }

    /// Whether it has the size of a pointer.
    pub fn is_word(&self, value: Value) -> bool {
        self.width(value) == self.image.convention().word()
    }

    pub fn signed_constant(&self, value: Value) -> Option<i64> {
        let definition = &self.function[self.source(value)];
        let Op::Constant(number) = definition.op else { return None };
        Some(sign_extend(number, definition.size))
    }

    fn find_source(&self, value: Value) -> Value {
        let definition = &self.function[value];
        let Some(&operand) = definition.operands.first() else { return value };
        let is_copy = match definition.op {
            Op::Spill(_) | Op::Argument(_) | Op::Returned(_) => true,
            // What a callee put in the place of a constant is more than that constant.
            Op::Reload(_) => {
                matches!(self.function[operand].op, Op::Spill(_))
                    && !matches!(
                        self.function[self.source(operand)].op,
                        Op::Constant(_) | Op::Address(_) | Op::Undefined
                    )
            }
            Op::Compute(Opcode::ZeroExtend | Opcode::SignExtend) => {
                definition.used <= self.function[operand].size
            }
            Op::Extract(0) => self.width(self.source(operand)) <= definition.size,
            _ => false,
        };
        if is_copy { self.source(operand) } else { value }
    }

    fn find_linear(&self, value: Value) -> Linear {
        use Opcode::*;
        let definition = &self.function[value];
        let whole = |factor, is_index| Linear { unit: value, factor, constant: 0, is_index };
        let (Op::Compute(opcode), Some(&first), Some(&last)) =
            (definition.op, definition.operands.first(), definition.operands.last())
        else {
            return whole(1, false);
        };
        let (left, right) = (self.linear[first.index()], self.linear[last.index()]);
        let scaled = |by: i64| Linear {
            factor: left.factor.wrapping_mul(by),
            constant: left.constant.wrapping_mul(by),
            is_index: true,
            ..left
        };
        let sign = if opcode == Subtract { -1 } else { 1 };
        match (opcode, self.signed_constant(last)) {
            (Multiply, Some(by)) => scaled(by),
            (ShiftLeft, Some(by @ 0..32)) => scaled(1 << by),
            (Negate, _) => scaled(-1),
            (ZeroExtend | SignExtend, _) => Linear { constant: 0, is_index: true, ..left },
            (Add, Some(by)) => Linear { constant: left.constant.wrapping_add(by), ..left },
            (Add | Subtract, None) if left.unit == right.unit => Linear {
                factor: left.factor.wrapping_add(right.factor.wrapping_mul(sign)),
                constant: left.constant.wrapping_add(right.constant.wrapping_mul(sign)),
                is_index: true,
                unit: left.unit,
            },
            (Add | Subtract, None) if left.is_index && right.is_index => whole(
                greatest_common_divisor(left.factor.unsigned_abs(), right.factor.unsigned_abs())
                    as i64,
                true,
            ),
            (And, Some(mask @ 1..MAX_OFFSET)) => whole(1 << mask.trailing_zeros(), true),
            (Multiply | Divide | SignedDivide | Remainder | SignedRemainder, _)
            | (ShiftLeft | ShiftRight | SignedShiftRight, _) => whole(1, true),
            _ => whole(1, false),
        }
    }

    fn find_place(&self, value: Value) -> Place {
        let definition = &self.function[value];
        let at = |base| Place { base, offset: 0, stride: 0 };
        let itself = at(Base::Value(value));
        match definition.op {
            Op::StackAddress(offset) => at(Base::Stack(offset)),
            Op::Address(address) => at(Base::Global(address)),
            Op::Constant(number) if self.may_be_address(number) && self.is_word(value) => {
                at(Base::Global(number))
            }
            Op::Constant(_) | Op::Undefined => at(Base::Nothing),
            Op::Compute(opcode @ (Opcode::Add | Opcode::Subtract))
                if self.is_word(value) && !self.linear[value.index()].is_index =>
            {
                self.sum(definition.operands[0], definition.operands[1], opcode).unwrap_or(itself)
            }
            // An index plus a constant is still an index, unless the constant is an array.
            Op::Compute(Opcode::Add)
                if matches!(self.place(definition.operands[1]).base, Base::Global(_)) =>
            {
                self.sum(definition.operands[0], definition.operands[1], Opcode::Add)
                    .unwrap_or(itself)
            }
            _ => itself,
        }
    }

    /// In a program that the loader cannot move, addresses are plain immediates.
    fn may_be_address(&self, number: u64) -> bool {
        !self.image.is_position_independent() && number >= 1 << 16 && self.image.is_mapped(number)
    }

    fn sum(&self, left: Value, right: Value, opcode: Opcode) -> Option<Place> {
        let is_fixed =
            |value: Value| matches!(self.place(value).base, Base::Stack(_) | Base::Global(_));
        let is_index = |value: Value| self.linear[value.index()].is_index && !is_fixed(value);
        if let Some(by) = self.signed_constant(right).filter(|_| !is_fixed(right)) {
            return moved(self.place(left), by, 0);
        }
        let (pointer, index) = match opcode {
            _ if is_index(right) => (left, right),
            Opcode::Add if is_fixed(left) && !is_fixed(right) => (left, right),
            Opcode::Add if is_index(left) || is_fixed(right) => (right, left),
            _ => return None,
        };
        let Linear { factor, constant, .. } = self.linear[index.index()];
        let by = if opcode == Opcode::Add { constant } else { constant.wrapping_neg() };
        moved(self.place(pointer), by, factor.unsigned_abs().clamp(1, MAX_OFFSET as u64) as u32)
    }
}

fn moved(place: Place, by: i64, stride: u32) -> Option<Place> {
    let offset =
        place.offset.checked_add(by).filter(|offset| offset.unsigned_abs() < MAX_OFFSET as u64)?;
    let stride = stride.max(place.stride);
    Some(match place.base {
        Base::Value(_) => Place { offset, stride, ..place },
        Base::Stack(start) => Place { base: Base::Stack(start + offset), offset: 0, stride },
        Base::Global(start) => {
            Place { base: Base::Global(start.wrapping_add_signed(offset)), offset: 0, stride }
        }
        Base::Nothing => return None,
    })
}

fn greatest_common_divisor(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}
