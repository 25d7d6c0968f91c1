//! Exact integers as words. A node's term is its value modulo `2^bits`; once `bits` reaches the
//! width of its range, that is the whole value, and extending it gives any further bits.

use backsolve_term::{Bits, IBig, Op, Term, Terms};

use super::{IntOp, Kind, Node, Range, Type};

const ALL: u32 = u32::MAX;

/// How many low bits of an operand it takes to compute `bits` bits of `node`.
pub fn bits_needed(node: &Node, position: usize, bits: u32) -> u32 {
    use IntOp::*;
    match (node.kind(), node.ty()) {
        (Kind::Cast, &Type::Word { width, .. }) => width,
        (Kind::Cast | Kind::Guard, _) => bits,
        (Kind::Int(Add | Subtract | Multiply | And | Or | Xor | Invert | Select), _) => bits,
        (Kind::Int(ShiftLeft), _) if position == 0 => {
            bits.saturating_sub(fixed_distance(node).unwrap_or(0)).max(1)
        }
        (Kind::Int(ShiftRight), _) if position == 0 => {
            bits.saturating_add(fixed_distance(node).unwrap_or(ALL))
        }
        _ => ALL,
    }
}

fn fixed_distance(shift: &Node) -> Option<u32> {
    shift.operands()[1].range().as_point().map(|distance| u32::try_from(distance).unwrap_or(ALL))
}

/// The constraints that keep a variable within its range.
pub fn domain(terms: &mut Terms, variable: Term, range: &Range) -> Vec<Term> {
    let width = terms.width(variable);
    let room = Range::of_word(width as usize, range.is_signed());
    let at_most = if range.is_signed() { Op::BvSle } else { Op::BvUle };
    let [low, high] = [&range.low, &range.high].map(|end| number(terms, end.clone(), width));
    let bounds =
        [(range.low > room.low, [low, variable]), (range.high < room.high, [variable, high])];
    bounds.iter().filter(|bound| bound.0).map(|bound| terms.make(at_most, &bound.1)).collect()
}

fn number(terms: &mut Terms, value: impl Into<IBig>, width: u32) -> Term {
    terms.constant(Bits::from_signed(width, value))
}

/// Builds one node from the terms of its operands.
pub struct IntegerLowering<'a> {
    pub terms: &'a mut Terms,
    pub node: &'a Node,
    pub operands: &'a [Term],
}

impl IntegerLowering<'_> {
    pub fn build(&mut self, bits: u32) -> Term {
        match (self.node.kind(), self.node.ty()) {
            (_, Type::Int(range)) if range.as_point().is_some() => {
                number(self.terms, range.low.clone(), bits)
            }
            (Kind::Int(op), _) => self.operate(*op, bits),
            (_, &Type::Word { width, .. }) => self.operand(0, width),
            _ => self.operand(0, bits),
        }
    }

    pub fn guarded(&mut self, bits: u32) -> Term {
        if bits == 0 { self.operands[1] } else { self.operand(1, bits) }
    }

    fn operate(&mut self, op: IntOp, bits: u32) -> Term {
        match op {
            IntOp::Add => self.joined(bits).unwrap_or_else(|| self.binary(Op::BvAdd, bits)),
            IntOp::Or => self.joined(bits).unwrap_or_else(|| self.binary(Op::BvOr, bits)),
            IntOp::Xor => self.joined(bits).unwrap_or_else(|| self.binary(Op::BvXor, bits)),
            IntOp::And => self.masked(bits).unwrap_or_else(|| self.binary(Op::BvAnd, bits)),
            IntOp::Subtract => self.binary(Op::BvSub, bits),
            IntOp::Multiply => self.binary(Op::BvMul, bits),
            IntOp::Invert => {
                let operand = self.operand(0, bits);
                self.terms.make(Op::BvNot, &[operand])
            }
            IntOp::Select => {
                let operands = [self.operands[0], self.operand(1, bits), self.operand(2, bits)];
                self.terms.make(Op::Ite, &operands)
            }
            IntOp::ShiftLeft => self.shift_left(bits),
            IntOp::ShiftRight => self.shift_right(bits),
            IntOp::FloorDivide | IntOp::Modulo => {
                let (width, signed) = self.common_width();
                let exact = match (op, signed) {
                    (IntOp::Modulo, false) => self.binary(Op::BvUrem, width),
                    (IntOp::Modulo, true) => self.binary(Op::BvSmod, width),
                    (_, false) => self.binary(Op::BvUdiv, width),
                    // One more bit, for the least number divided by -1.
                    (_, true) => self.signed_floor_quotient(width + 1),
                };
                self.resize(exact, bits, signed)
            }
            IntOp::Equal => self.binary(Op::Eq, self.common_width().0),
            IntOp::Less => {
                let (width, signed) = self.common_width();
                self.binary(if signed { Op::BvSlt } else { Op::BvUlt }, width)
            }
        }
    }

    fn range(&self, position: usize) -> &Range {
        self.node.operands()[position].range()
    }

    /// A word that holds both operands, and whether it is signed.
    fn common_width(&self) -> (u32, bool) {
        let both = self.range(0).hull(self.range(1));
        (both.width() as u32, both.is_signed())
    }

    fn operand(&mut self, position: usize, bits: u32) -> Term {
        self.resize(self.operands[position], bits, self.node.operands()[position].ty().is_signed())
    }

    fn resize(&mut self, word: Term, bits: u32, signed: bool) -> Term {
        if let Some(value) = self.terms.bits(word) {
            let value = if signed { value.signed() } else { value.unsigned().clone().into() };
            return number(self.terms, value, bits);
        }
        let op = match bits.checked_sub(self.terms.width(word)) {
            Some(0) => return word,
            Some(by) if signed => Op::SignExtend(by),
            Some(by) => Op::ZeroExtend(by),
            None => Op::Extract { high: bits - 1, low: 0 },
        };
        self.terms.make(op, &[word])
    }

    fn binary(&mut self, op: Op, bits: u32) -> Term {
        let operands = [self.operand(0, bits), self.operand(1, bits)];
        self.terms.make(op, &operands)
    }

    /// Where one operand lies wholly in the other's trailing zeros, as in a rotation or in bytes
    /// being packed, the two stand side by side.
    fn joined(&mut self, bits: u32) -> Option<Term> {
        let (high, low, seam) = [(0, 1), (1, 0)].into_iter().find_map(|(high, low)| {
            let seam = self.node.operands()[high].trailing_zeros();
            let fits = !self.range(low).is_signed() && self.range(low).width() <= seam as usize;
            fits.then_some((high, low, seam))
        })?;
        let low = self.operand(low, seam.min(bits));
        if seam >= bits {
            return Some(low);
        }
        let high = self.operand(high, bits);
        let high = self.terms.make(Op::Extract { high: bits - 1, low: seam }, &[high]);
        Some(self.terms.make(Op::Concat, &[high, low]))
    }

    /// A mask that keeps every bit that is read does nothing.
    fn masked(&mut self, bits: u32) -> Option<Term> {
        let keeps_all = |mask: &IBig| Bits::from_signed(bits, mask.clone()).is_ones();
        let mask =
            (0..2).find(|&position| self.range(position).as_point().is_some_and(keeps_all))?;
        Some(self.operand(1 - mask, bits))
    }

    fn shift_left(&mut self, bits: u32) -> Term {
        match fixed_distance(self.node) {
            Some(0) => self.operand(0, bits),
            Some(by) if by >= bits => number(self.terms, 0, bits),
            Some(by) => {
                let parts = [self.operand(0, bits - by), number(self.terms, 0, by)];
                self.terms.make(Op::Concat, &parts)
            }
            None => self.shift_by_term(Op::BvShl, bits),
        }
    }

    fn shift_right(&mut self, bits: u32) -> Term {
        let (whole, signed) = (self.range(0).width() as u32, self.range(0).is_signed());
        let shifted = match fixed_distance(self.node) {
            Some(by) if by >= whole && !signed => number(self.terms, 0, 1),
            Some(by) => {
                let (low, read) = (by.min(whole - 1), whole.min(bits.saturating_add(by)));
                self.terms.make(Op::Extract { high: read - 1, low }, &[self.operands[0]])
            }
            None => self.shift_by_term(if signed { Op::BvAshr } else { Op::BvLshr }, whole),
        };
        self.resize(shifted, bits, signed)
    }

    fn shift_by_term(&mut self, op: Op, bits: u32) -> Term {
        let (mut distance, width) = (self.operands[1], self.terms.width(self.operands[1]));
        if width > bits {
            let limit = number(self.terms, bits, width);
            let is_within = self.terms.make(Op::BvUlt, &[distance, limit]);
            distance = self.terms.make(Op::Ite, &[is_within, distance, limit]);
        }
        let operands = [self.operand(0, bits), self.resize(distance, bits, false)];
        self.terms.make(op, &operands)
    }

    /// SMT-LIB's quotient rounds towards zero: it is one too great where its two remainders differ.
    fn signed_floor_quotient(&mut self, bits: u32) -> Term {
        let [quotient, remainder, modulus] =
            [Op::BvSdiv, Op::BvSrem, Op::BvSmod].map(|op| self.binary(op, bits));
        let one = number(self.terms, 1, bits);
        let lower = self.terms.make(Op::BvSub, &[quotient, one]);
        let agree = self.terms.make(Op::Eq, &[remainder, modulus]);
        self.terms.make(Op::Ite, &[agree, quotient, lower])
    }
}
