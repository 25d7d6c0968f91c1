//! `bvnot`, `bvand` and `bvxor`.

use backsolve_term::{Bits, Op, Operands, Term};
use smallvec::SmallVec;

use super::Builder;

/// A constant with more runs of equal bits than this is not worth cutting a word up for.
const MAX_MASK_RUNS: u32 = 5;
const MAX_CUTS: usize = 64;

impl Builder<'_> {
    /// A word without its complement, and whether it had one.
    pub(super) fn strip_complement(&self, x: Term) -> (Term, bool) {
        self.matching(x, Op::BvNot).map_or((x, false), |[inner]| (inner, true))
    }

    pub(super) fn rewrite_complement(&mut self, x: Term) -> Option<Term> {
        match self.op(x) {
            // ~~x = x
            Op::BvNot => Some(self.terms.operands(x)[0]),
            _ if self.width(x) == 1 => {
                let clear = self.equals_zero(x);
                Some(self.as_word(clear))
            }
            // ~(x ∘ y) = ~x ∘ ~y
            Op::Concat => {
                let parts = Operands::from_slice(self.terms.operands(x));
                let parts: Operands = parts.into_iter().map(|part| self.complement(part)).collect();
                Some(self.concat(&parts))
            }
            _ => None,
        }
    }

    pub(super) fn rewrite_bitwise(&mut self, op: Op, x: Term, y: Term) -> Option<Term> {
        if self.width(x) == 1 {
            let bits = [self.bit(x, 0), self.bit(y, 0)];
            let result = self.build(if op == Op::BvAnd { Op::And } else { Op::Xor }, &bits);
            return Some(self.as_word(result));
        }
        let own = if op == Op::BvAnd { self.rewrite_mask(x, y) } else { self.rewrite_flip(x, y) };
        own.or_else(|| self.join_constants(op, x, y)).or_else(|| self.slice_by_slice(op, x, y))
    }

    fn rewrite_mask(&mut self, x: Term, y: Term) -> Option<Term> {
        // 0 & y = 0;  ~0 & y = y;  y & y = y
        if self.is_zero(x) {
            return Some(x);
        }
        if self.is_ones(x) || x == y {
            return Some(y);
        }
        // ~y & y = 0
        if self.strip_complement(x).0 == self.strip_complement(y).0 {
            return Some(self.word(self.width(x), 0));
        }
        // x & (x & z) = x & z
        let absorbs = |outer, inner| {
            self.matching::<2>(outer, Op::BvAnd).is_some_and(|both| both.contains(&inner))
        };
        [(x, y), (y, x)]
            .into_iter()
            .find(|&(outer, inner)| absorbs(outer, inner))
            .map(|found| found.0)
    }

    fn rewrite_flip(&mut self, x: Term, y: Term) -> Option<Term> {
        // 0 ^ y = y;  ~0 ^ y = ~y;  y ^ y = 0
        if self.is_zero(x) {
            return Some(y);
        }
        if self.is_ones(x) {
            return Some(self.complement(y));
        }
        if x == y {
            return Some(self.word(self.width(x), 0));
        }
        // ~x ^ y = ~(x ^ y)
        let ((x, x_negated), (y, y_negated)) = (self.strip_complement(x), self.strip_complement(y));
        if x_negated || y_negated {
            let plain = self.build(Op::BvXor, &[x, y]);
            return Some(if x_negated == y_negated { plain } else { self.complement(plain) });
        }
        // x ^ (x ^ z) = z
        self.other_operand(Op::BvXor, x, y).or_else(|| self.other_operand(Op::BvXor, y, x))
    }

    /// The `z` of `whole = op(part, z)` or `whole = op(z, part)`.
    pub(super) fn other_operand(&self, op: Op, whole: Term, part: Term) -> Option<Term> {
        let [a, b] = self.matching(whole, op)?;
        (a == part).then_some(b).or((b == part).then_some(a))
    }

    /// k1 op (k2 op z) = (k1 op k2) op z
    pub(super) fn join_constants(&mut self, op: Op, x: Term, y: Term) -> Option<Term> {
        let [inner, z] = self.matching(y, op)?;
        (self.is_constant(x) && self.is_constant(inner)).then(|| {
            let joined = self.build(op, &[x, inner]);
            self.build(op, &[joined, z])
        })
    }

    /// (x1 ∘ x2) op (y1 ∘ y2) = (x1 op y1) ∘ (x2 op y2), where that leaves nothing but wiring: each
    /// slice has one side that is constant, and for `^` zero.
    fn slice_by_slice(&mut self, op: Op, x: Term, y: Term) -> Option<Term> {
        let (x_fixed, y_fixed) = (self.fixed_bits(x)?, self.fixed_bits(y));
        let y_fixed = y_fixed.unwrap_or_else(|| FixedBits::none(self.width(y)));
        let covered = match op {
            Op::BvAnd => &x_fixed.mask | &y_fixed.mask,
            _ => &x_fixed.zeros() | &y_fixed.zeros(),
        };
        if !covered.is_ones() {
            return None;
        }
        let mut cuts = self.cuts(x)?;
        cuts.extend(self.cuts(y)?);
        let slices = self.paired_slices(x, y, cuts).filter(|slices| slices.len() > 1)?;
        let parts: Operands = slices.iter().map(|pair| self.build(op, pair)).collect();
        Some(self.concat(&parts))
    }

    /// Whether no position is set in both words, as their constant parts show.
    pub(super) fn are_disjoint(&self, x: Term, y: Term) -> bool {
        let zeros = |word| self.fixed_bits(word).map(|fixed| fixed.zeros());
        zeros(x).zip(zeros(y)).is_some_and(|(x, y)| (&x | &y).is_ones())
    }

    /// The constant parts of a constant or a concatenation.
    fn fixed_bits(&self, x: Term) -> Option<FixedBits> {
        let parts = self.parts(&x);
        if parts.len() > MAX_CUTS || !parts.iter().any(|&part| self.is_constant(part)) {
            return None;
        }
        let mut fixed = FixedBits::none(0);
        for &part in parts {
            let width = self.width(part);
            let (mask, value) = match self.bits(part) {
                Some(value) => (Bits::ones(width), value),
                None => (Bits::zero(width), Bits::zero(width)),
            };
            fixed = FixedBits { mask: fixed.mask.concat(&mask), value: fixed.value.concat(&value) };
        }
        Some(fixed)
    }

    /// The positions at which a part of `x`, or a run of equal bits in a constant part, begins.
    fn cuts(&self, x: Term) -> Option<SmallVec<[u32; 8]>> {
        let mut cuts = SmallVec::new();
        for (part, low) in self.placed_parts(&x) {
            cuts.push(low);
            let Some(bits) = self.terms.bits(part) else { continue };
            let changes = &(bits ^ &bits.shl(1)) & &Bits::ones(bits.width()).shl(1);
            if changes.count_ones() >= MAX_MASK_RUNS {
                return None;
            }
            cuts.extend((1..bits.width()).filter(|&at| changes.bit(at)).map(|at| low + at));
        }
        (cuts.len() <= MAX_CUTS).then_some(cuts)
    }

    /// Both words cut at the same positions, the most significant slices first.
    pub(super) fn paired_slices(
        &mut self,
        x: Term,
        y: Term,
        mut cuts: SmallVec<[u32; 8]>,
    ) -> Option<Vec<[Term; 2]>> {
        cuts.extend([0, self.width(x)]);
        cuts.sort_unstable();
        cuts.dedup();
        let slice = |ends: &[u32]| [x, y].map(|word| self.extract(word, ends[1] - 1, ends[0]));
        (cuts.len() <= 2 * MAX_CUTS).then(|| cuts.windows(2).rev().map(slice).collect())
    }
}

struct FixedBits {
    mask: Bits,
    value: Bits,
}

impl FixedBits {
    fn none(width: u32) -> FixedBits {
        FixedBits { mask: Bits::zero(width), value: Bits::zero(width) }
    }

    fn zeros(&self) -> Bits {
        &self.mask & &!&self.value
    }
}
