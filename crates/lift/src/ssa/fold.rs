//! Removes copies and needless phis, and undoes the idioms of instruction sets.
//!
//! Every rewrite keeps the value exactly. Afterwards a constant operand of a commutative operation
//! is the second, and subtracting a constant is adding one.

use super::Builder;
use crate::pcode::extract;
use crate::{Callee, Op, Opcode, Value};

/// Folding a phi can enable another fold before it. Real code settles in two or three rounds.
const MAX_ROUNDS: usize = 6;

enum Folded {
    Same(Value),
    Constant(u64),
    Address(u64),
    Unary(Op, Value),
    Binary(Opcode, Value, Value),
}

impl Builder<'_> {
    /// `needed` is in order of execution.
    pub(super) fn fold(&mut self, needed: &[Value]) {
        let mut aliases: Vec<Value> = self.function.definitions().map(|(value, _)| value).collect();
        let mut remaining = needed.to_vec();
        for round in 0..=MAX_ROUNDS {
            let mut changed = round < MAX_ROUNDS && self.merge_phis(&remaining, &mut aliases);
            for &value in &remaining {
                for operand in &mut self.function.values[value.index()].operands {
                    *operand = resolve(&aliases, *operand);
                }
                while round < MAX_ROUNDS
                    && aliases[value.index()] == value
                    && let Some(folded) = self.fold_one(value)
                {
                    changed = true;
                    aliases[value.index()] = self.rewrite(value, folded);
                }
            }
            remaining.retain(|value| aliases[value.index()] == *value);
            if !changed {
                break;
            }
        }
    }

    /// Finds the phis that can only ever be one value. Assuming the best about operands that were
    /// not seen yet makes this work for whole cycles of phis.
    fn merge_phis(&self, values: &[Value], aliases: &mut [Value]) -> bool {
        let phis: Vec<Value> =
            values.iter().copied().filter(|&v| self.function[v].op == Op::Phi).collect();
        let mut only: Vec<Option<Value>> =
            self.function.definitions().map(|found| Some(found.0)).collect();
        phis.iter().for_each(|phi| only[phi.index()] = None);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &phi in &phis {
                if only[phi.index()] == Some(phi) {
                    continue;
                }
                let operands = self.function[phi].operands.iter();
                let mut inputs =
                    operands.filter_map(|&operand| only[resolve(aliases, operand).index()]);
                let found = inputs
                    .next()
                    .map(|first| if inputs.all(|other| other == first) { first } else { phi });
                changed |= std::mem::replace(&mut only[phi.index()], found) != found;
            }
        }
        for phi in phis {
            if let Some(value) = only[phi.index()].filter(|&value| value != phi) {
                aliases[phi.index()] = value;
                changed = true;
            }
        }
        changed
    }

    /// Applies a fold, and returns the value that now stands for `value`.
    fn rewrite(&mut self, value: Value, folded: Folded) -> Value {
        let size = self.function[value].size;
        let (op, operands) = match folded {
            Folded::Same(other) => return other,
            Folded::Constant(number) => return self.number(number, size),
            Folded::Address(address) => return self.shared(Op::Address(address), size),
            Folded::Unary(op, operand) => (op, [operand].into_iter().collect()),
            Folded::Binary(opcode, left, right) => {
                (Op::Compute(opcode), [left, right].into_iter().collect())
            }
        };
        let definition = self.definition(value);
        (definition.op, definition.operands) = (op, operands);
        value
    }

    fn number(&mut self, number: u64, size: u16) -> Value {
        self.shared(Op::Constant(extract(number, 0, size)), size)
    }

    fn is_address(&self, value: Value) -> bool {
        matches!(self.function[value].op, Op::Address(_))
    }

    /// The operands of `value` if it is this binary operation.
    fn operands_of(&self, value: Value, opcode: Opcode) -> Option<(Value, Value)> {
        let definition = &self.function[value];
        (definition.op == Op::Compute(opcode))
            .then(|| (definition.operands[0], definition.operands[1]))
    }

    /// `value` as another value plus a constant.
    fn as_sum(&self, value: Value) -> Option<(Value, u64)> {
        let (base, addend) = self.operands_of(value, Opcode::Add)?;
        Some((base, self.function.constant(addend).filter(|_| !self.is_address(addend))?))
    }

    fn fold_one(&mut self, value: Value) -> Option<Folded> {
        let definition = &self.function[value];
        let (size, image) = (definition.size, self.code.image);
        match (definition.op, &definition.operands[..]) {
            (Op::Extract(skip), &[whole]) => self.fold_extract(whole, skip, size),
            (Op::Compute(opcode), &[operand]) => self.fold_unary(opcode, operand, size),
            (Op::Compute(opcode), &[left, right]) => self.fold_binary(opcode, left, right, size),
            (Op::Load, &[address]) if size == image.convention().word() => {
                image.offset_table_entry(self.function.constant(address)?).map(Folded::Address)
            }
            (Op::Call(Callee::Indirect), &[target, ..]) if self.function[target].op == Op::Load => {
                let import =
                    image.import_at(self.function.constant(self.function[target].operands[0])?)?;
                self.definition(value).op = Op::Call(Callee::Import(import));
                self.definition(value).operands.remove(0);
                Some(Folded::Same(value))
            }
            _ => None,
        }
    }

    fn fold_extract(&mut self, whole: Value, skip: u16, size: u16) -> Option<Folded> {
        let definition = &self.function[whole];
        if skip == 0 && size == definition.size {
            return Some(Folded::Same(whole));
        }
        let inner = definition.operands.last().map(|&inner| (inner, self.function[inner].size));
        Some(match (definition.op, inner) {
            (Op::Constant(number), _) => Folded::Constant(extract(number, skip, size)),
            (Op::Undefined, _) => Folded::Same(self.shared(Op::Undefined, size)),
            (Op::Extract(more), Some((inner, _))) => Folded::Unary(Op::Extract(skip + more), inner),
            (
                Op::Compute(opcode @ (Opcode::ZeroExtend | Opcode::SignExtend | Opcode::Piece)),
                Some((low, low_size)),
            ) => match opcode {
                _ if skip + size <= low_size => Folded::Unary(Op::Extract(skip), low),
                Opcode::ZeroExtend if skip >= low_size => Folded::Constant(0),
                Opcode::Piece if skip >= low_size => {
                    Folded::Unary(Op::Extract(skip - low_size), definition.operands[0])
                }
                Opcode::ZeroExtend | Opcode::SignExtend if skip == 0 => {
                    Folded::Unary(Op::Compute(opcode), low)
                }
                _ => return None,
            },
            _ => return None,
        })
    }

    fn fold_unary(&self, opcode: Opcode, operand: Value, size: u16) -> Option<Folded> {
        let inner = &self.function[operand];
        match (opcode, inner.op) {
            (Opcode::Copy, _) => Some(Folded::Same(operand)),
            (Opcode::ZeroExtend, Op::Constant(number)) => Some(Folded::Constant(number)),
            (_, Op::Constant(number)) => {
                opcode.evaluate(number, number, inner.size, size).map(Folded::Constant)
            }
            (Opcode::ZeroExtend, Op::Compute(Opcode::ZeroExtend)) => {
                Some(Folded::Unary(inner.op, inner.operands[0]))
            }
            _ => None,
        }
    }

    fn fold_binary(
        &mut self,
        opcode: Opcode,
        left: Value,
        right: Value,
        size: u16,
    ) -> Option<Folded> {
        use Opcode::*;
        let input = self.function[left].size;
        match (opcode, self.function.constant(left), self.function.constant(right)) {
            (Piece, Some(0), _) => Some(Folded::Unary(Op::Compute(ZeroExtend), right)),
            (Multiply, _, Some(1)) | (ShiftLeft, _, Some(0)) => Some(Folded::Same(left)),
            (Add | Subtract, Some(a), Some(b))
                if self.is_address(left) != self.is_address(right) =>
            {
                opcode.evaluate(a, b, input, size).map(Folded::Address)
            }
            (_, Some(a), Some(b)) => opcode.evaluate(a, b, input, size).map(Folded::Constant),
            (
                Add | Multiply | And | Or | Xor | Equal | NotEqual | BoolAnd | BoolOr,
                Some(_),
                None,
            ) => Some(Folded::Binary(opcode, right, left)),
            (Piece, ..) => self.fold_adjacent(left, right),
            (Add, _, Some(_))
                if let Some((base, addend)) = self.operands_of(left, Add)
                    && base != left
                    && self.function.constant(addend).is_some() =>
            {
                let sum = self.fold_binary(Add, addend, right, size)?;
                let sum = self.rewrite(right, sum);
                Some(Folded::Binary(Add, base, sum))
            }
            (_, _, Some(number)) if input <= 8 && !self.is_address(right) => {
                self.fold_with_constant(opcode, left, number)
            }
            (Xor | Subtract | NotEqual | Less | SignedLess | SignedBorrow, ..) if left == right => {
                Some(Folded::Constant(0))
            }
            (And | Or, ..) if left == right => Some(Folded::Same(left)),
            // The overflow flag against the sign flag is how processors compare signed numbers.
            (Equal | NotEqual, ..) => {
                let (a, b) = self
                    .signed_comparison(left, right)
                    .or_else(|| self.signed_comparison(right, left))?;
                Some(if opcode == Equal {
                    Folded::Binary(SignedLessEqual, b, a)
                } else {
                    Folded::Binary(SignedLess, a, b)
                })
            }
            _ => None,
        }
    }

    /// Two neighbouring parts of one value, put together again.
    fn fold_adjacent(&self, high: Value, low: Value) -> Option<Folded> {
        let (high, low) = (&self.function[high], &self.function[low]);
        let (Op::Extract(high_skip), Op::Extract(low_skip)) = (high.op, low.op) else {
            return None;
        };
        let is_adjacent = high.operands == low.operands && high_skip == low_skip + low.size;
        is_adjacent.then(|| Folded::Unary(low.op, low.operands[0]))
    }

    fn signed_comparison(&self, overflow: Value, sign: Value) -> Option<(Value, Value)> {
        let (a, b) = self.operands_of(overflow, Opcode::SignedBorrow)?;
        let (difference, zero) = self.operands_of(sign, Opcode::SignedLess)?;
        let as_sum = |value| self.as_sum(value).unwrap_or((value, 0));
        let size = self.function[a].size;
        let subtracts = match self.function.constant(b) {
            Some(number) => {
                as_sum(difference)
                    == (as_sum(a).0, extract(as_sum(a).1.wrapping_sub(number), 0, size))
            }
            None => self.operands_of(difference, Opcode::Subtract) == Some((a, b)),
        };
        (subtracts && self.function.constant(zero) == Some(0)).then_some((a, b))
    }

    fn fold_with_constant(&mut self, opcode: Opcode, left: Value, number: u64) -> Option<Folded> {
        use Opcode::*;
        let size = self.function[left].size;
        let all_ones = extract(u64::MAX, 0, size);
        Some(match (opcode, number) {
            (Add | Or | Xor | BoolOr | ShiftRight | SignedShiftRight, 0) | (BoolAnd, 1) => {
                Folded::Same(left)
            }
            (And | BoolAnd | Multiply, 0) => Folded::Constant(0),
            (And, _) if number == all_ones => Folded::Same(left),
            (Or, _) if number == all_ones => Folded::Constant(number),
            (Subtract, _) => Folded::Binary(Add, left, self.number(number.wrapping_neg(), size)),
            (Equal | NotEqual, 0) => match self.as_sum(left).filter(|sum| sum.0 != left) {
                Some((base, addend)) => {
                    Folded::Binary(opcode, base, self.number(addend.wrapping_neg(), size))
                }
                None => {
                    self.operands_of(left, Subtract).map(|(a, b)| Folded::Binary(opcode, a, b))?
                }
            },
            _ => return None,
        })
    }
}

/// The constants that folding makes lie past the end of `aliases`.
fn resolve(aliases: &[Value], mut value: Value) -> Value {
    while let Some(&alias) = aliases.get(value.index()).filter(|&&alias| alias != value) {
        value = alias;
    }
    value
}
