//! `concat`, `extract` and `sign_extend`.

use backsolve_term::{Op, Operands, Term};

use super::Builder;

/// How far below an extract to look for something that it would simplify.
const LOOK_AHEAD: u32 = 3;
/// A word that grows by one part at a time would cost quadratic space if it stayed flat.
const MAX_FLAT_PARTS: usize = 128;

impl Builder<'_> {
    /// The parts of a concatenation, the most significant first; any other word is its one part.
    pub(super) fn parts<'a>(&'a self, x: &'a Term) -> &'a [Term] {
        if self.op(*x) == Op::Concat { self.terms.operands(*x) } else { std::slice::from_ref(x) }
    }

    /// Each part with the position of its lowest bit, the least significant part first.
    pub(super) fn placed_parts<'a>(&'a self, x: &'a Term) -> impl Iterator<Item = (Term, u32)> {
        self.parts(x).iter().rev().scan(0, |position, &part| {
            Some((part, std::mem::replace(position, *position + self.width(part))))
        })
    }

    /// The word that `x` is a slice of, with the slice's highest and lowest position.
    fn as_slice(&self, x: Term) -> (Term, u32, u32) {
        match self.op(x) {
            Op::Extract { high, low } => (self.terms.operands(x)[0], high, low),
            _ => (x, self.width(x) - 1, 0),
        }
    }

    pub(super) fn rewrite_concat(&mut self, given: &[Term]) -> Option<Term> {
        // x ∘ (y ∘ z) = x ∘ y ∘ z
        let flattened = |part| Some(self.parts(part)).filter(|parts| parts.len() < MAX_FLAT_PARTS);
        let flat: Operands = given
            .iter()
            .flat_map(|part| flattened(part).unwrap_or(std::slice::from_ref(part)))
            .copied()
            .collect();
        let mut parts = Operands::new();
        for low in flat {
            match parts.last().and_then(|&high| self.join_neighbours(high, low)) {
                Some(joined) => *parts.last_mut()? = joined,
                None => parts.push(low),
            }
        }
        (*parts != *given).then(|| self.concat(&parts))
    }

    fn join_neighbours(&mut self, high: Term, low: Term) -> Option<Term> {
        if self.is_constant(high) && self.is_constant(low) {
            return Some(self.concat(&[high, low]));
        }
        // ~x ∘ ~y = ~(x ∘ y), where x and y join
        if let (Some([x]), Some([y])) =
            (self.matching(high, Op::BvNot), self.matching(low, Op::BvNot))
        {
            let joined = self.join_slices(x, y)?;
            return Some(self.complement(joined));
        }
        self.join_slices(high, low)
    }

    /// x[h:m+1] ∘ x[m:l] = x[h:l]
    fn join_slices(&mut self, high: Term, low: Term) -> Option<Term> {
        let ((x, top, above), (y, below, bottom)) = (self.as_slice(high), self.as_slice(low));
        let whole = (x == y && above == below + 1).then(|| self.extract(x, top, bottom))?;
        // An extract that was pushed into a concatenation would only be cut up again.
        (self.op(whole) != Op::Concat).then_some(whole)
    }

    pub(super) fn rewrite_extract(&mut self, x: Term, high: u32, low: u32) -> Option<Term> {
        let operands = Operands::from_slice(self.terms.operands(x));
        match (self.op(x), &operands[..]) {
            _ if high - low + 1 == self.width(x) => Some(x),
            // x[h:l][h2:l2] = x[l+h2 : l+l2]
            (Op::Extract { low: base, .. }, &[inner]) => {
                Some(self.extract(inner, base + high, base + low))
            }
            // (x ∘ y)[h:l] = x[..] ∘ y[..]
            (Op::Concat, _) => {
                let slices = self.slices_of_parts(x, high, low);
                let parts: Operands =
                    slices.into_iter().rev().map(|(part, h, l)| self.extract(part, h, l)).collect();
                Some(self.concat(&parts))
            }
            // sext(x)[h:l] = sext(x[..])
            (Op::SignExtend(_), &[inner]) => {
                let sign = self.width(inner) - 1;
                let kept = self.extract(inner, high.min(sign), low.min(sign));
                Some(self.build(Op::SignExtend(high - low + 1 - self.width(kept)), &[kept]))
            }
            // (x op y)[h:l] = x[h:l] op y[h:l]
            (op, _) if op == Op::BvNot || self.slice_vanishes(x, high, low, LOOK_AHEAD) => {
                let conditions = usize::from(op == Op::Ite);
                let mut sliced = operands.clone();
                for word in &mut sliced[conditions..] {
                    *word = self.extract(*word, high, low);
                }
                Some(self.build(op, &sliced))
            }
            _ => None,
        }
    }

    /// The parts that a slice touches, least significant first, each with its own slice.
    fn slices_of_parts(&self, x: Term, high: u32, low: u32) -> Vec<(Term, u32, u32)> {
        let touched = self.placed_parts(&x).take_while(|&(_, start)| start <= high);
        touched
            .filter(|&(part, start)| low < start + self.width(part))
            .map(|(part, start)| {
                (part, (high - start).min(self.width(part) - 1), low.saturating_sub(start))
            })
            .collect()
    }

    /// Whether a slice of `x` can be pushed down until it falls on whole parts, so that no word
    /// is left in pieces.
    fn slice_vanishes(&self, x: Term, high: u32, low: u32, depth: u32) -> bool {
        let below = |&operand: &Term| self.slice_vanishes(operand, high, low, depth - 1);
        let operands = self.terms.operands(x);
        match self.op(x) {
            _ if high - low + 1 == self.width(x) => true,
            Op::Const => true,
            Op::SignExtend(by) => low == 0 && high + 1 + by >= self.width(x),
            Op::Concat => self
                .slices_of_parts(x, high, low)
                .into_iter()
                .all(|(part, h, l)| self.is_constant(part) || h - l + 1 == self.width(part)),
            _ if depth == 0 => false,
            Op::BvNot => self.slice_vanishes(operands[0], high, low, depth),
            // A constant operand may well be all zeros or all ones in the slice.
            Op::BvAnd | Op::BvXor => {
                let is_uniform = |bits: backsolve_term::Bits| bits.is_zero() || bits.is_ones();
                self.terms.bits(operands[0]).is_some_and(|k| is_uniform(k.extract(high, low)))
                    || operands.iter().all(below)
            }
            Op::Ite => operands[1..].iter().all(below),
            Op::BvAdd | Op::BvSub | Op::BvMul => low == 0 && operands.iter().all(below),
            _ => false,
        }
    }

    pub(super) fn rewrite_sign_extend(&mut self, x: Term, by: u32) -> Option<Term> {
        // sext(sext(x)) = sext(x)
        if let Op::SignExtend(more) = self.op(x) {
            return Some(self.build(Op::SignExtend(by + more), &[self.terms.operands(x)[0]]));
        }
        // sext(k ∘ x) = sext(k) ∘ x
        let negative = self.terms.bits(self.parts(&x)[0])?.sign();
        let fill = if negative { self.ones(by) } else { self.word(by, 0) };
        Some(self.concat(&[fill, x]))
    }
}
