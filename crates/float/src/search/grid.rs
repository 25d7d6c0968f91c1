//! Floats by their rank: +0 is 0, -0 is -1, and neighbours differ by one.

use backsolve_term::{Bits, Float, FloatFormat, FloatOp, RoundingMode, Value, float};
use smallvec::SmallVec;

use super::program::Cell;
use super::range::Range;

/// Stands for NaN, which has no rank.
pub(super) const NAN: Cell = Cell::MAX;

/// The mode for which the hardware does the work.
pub(super) const NEAREST: Cell = RoundingMode::NearestEven as Cell;

/// The numbers of a format that `f64` can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Grid(pub FloatFormat);

macro_rules! in_hardware {
    ($op:expr, $operand:expr) => {{
        let operand = $operand;
        match $op {
            FloatOp::Add => Some(operand(0) + operand(1)),
            FloatOp::Sub => Some(operand(0) - operand(1)),
            FloatOp::Mul => Some(operand(0) * operand(1)),
            FloatOp::Div => Some(operand(0) / operand(1)),
            FloatOp::Fma => Some(operand(0).mul_add(operand(1), operand(2))),
            FloatOp::Sqrt => Some(operand(0).sqrt()),
            FloatOp::RoundToIntegral => Some(operand(0).round_ties_even()),
            _ => None,
        }
    }};
}

impl Grid {
    pub fn new(format: FloatFormat) -> Option<Grid> {
        (format.exponent() <= 11 && format.significand() <= 53).then_some(Grid(format))
    }

    pub fn is_native(self) -> bool {
        matches!(self.0, FloatFormat::SINGLE | FloatFormat::DOUBLE)
    }

    /// The rank of positive infinity. The complement of a rank is that of the negation.
    pub fn infinity(self) -> Cell {
        ((1 << self.0.exponent()) - 1) * self.least_normal()
    }

    pub fn least_normal(self) -> Cell {
        1 << (self.0.significand() - 1)
    }

    /// The rank of an interchange encoding.
    #[inline]
    pub fn decode(self, bits: u64) -> Cell {
        let sign = 1 << (self.0.width() - 1);
        match (bits & (sign - 1)) as Cell {
            magnitude if magnitude > self.infinity() => NAN,
            magnitude if bits & sign == 0 => magnitude,
            magnitude => !magnitude,
        }
    }

    #[inline]
    pub fn encode(self, rank: Cell) -> u64 {
        match rank {
            NAN => (self.infinity() | self.least_normal() >> 1) as u64,
            0.. => rank as u64,
            _ => !rank as u64 | 1 << (self.0.width() - 1),
        }
    }

    pub fn float(self, rank: Cell) -> Float {
        Float::from_bits(self.0, Bits::new(self.0.width(), self.encode(rank)))
    }

    pub fn rank(self, float: &Float) -> Cell {
        self.decode(float.bits().to_u64().expect("at most 64 bits"))
    }

    #[inline]
    pub fn real(self, rank: Cell) -> f64 {
        match self.0 {
            FloatFormat::DOUBLE => f64::from_bits(self.encode(rank)),
            FloatFormat::SINGLE => f32::from_bits(self.encode(rank) as u32).into(),
            _ => self.float(rank).to_f64(),
        }
    }

    #[inline]
    pub fn nearest(self, real: f64) -> Cell {
        match self.0 {
            FloatFormat::DOUBLE => self.decode(real.to_bits()),
            FloatFormat::SINGLE => self.decode((real as f32).to_bits().into()),
            format => self.rank(&Float::from(real).convert(format, RoundingMode::NearestEven)),
        }
    }

    /// The rank `by` places on, as far as the infinities.
    pub fn step(self, rank: Cell, by: Cell) -> Cell {
        rank.saturating_add(by).clamp(!self.infinity(), self.infinity())
    }

    /// How far a result between `ends` can be from the exact one: less than the gap above it. That
    /// gap is infinite above the greatest number, to which directed modes round what overflows.
    pub fn rounding_error(self, ends: [f64; 2], modes: Range) -> f64 {
        let top = ends[0].abs().max(ends[1].abs());
        let gap = self.real(self.nearest(top) + 1) - top;
        if modes == Range::of_rank(NEAREST) { gap / 2.0 } else { gap }
    }

    /// The result of a rounding operator on numbers of this format.
    #[inline]
    pub fn operate(self, op: FloatOp, mode: Cell, ranks: &[Cell]) -> Cell {
        let quick = match (op, self.0) {
            _ if mode != NEAREST => None,
            (FloatOp::FromFloat(format), _) => Some(Grid(format).nearest(self.real(ranks[0]))),
            (_, FloatFormat::DOUBLE) => {
                in_hardware!(op, |at: usize| f64::from_bits(self.encode(ranks[at])))
                    .map(|result| self.decode(result.to_bits()))
            }
            (_, FloatFormat::SINGLE) => {
                in_hardware!(op, |at: usize| f32::from_bits(self.encode(ranks[at]) as u32))
                    .map(|result| self.decode(result.to_bits().into()))
            }
            _ => None,
        };
        quick.unwrap_or_else(|| self.operate_in_software(op, mode, ranks))
    }

    #[cold]
    fn operate_in_software(self, op: FloatOp, mode: Cell, ranks: &[Cell]) -> Cell {
        let mode = Value::from(RoundingMode::ALL[mode as usize]);
        let values: SmallVec<[Value; 3]> =
            ranks.iter().map(|&rank| self.float(rank).into()).collect();
        let operands: SmallVec<[&Value; 4]> = std::iter::once(&mode).chain(&values).collect();
        let result = float::operate(op, &operands);
        Grid(result.as_float().format()).rank(result.as_float())
    }
}

/// The rank of a number's absolute value.
pub(super) fn magnitude(rank: Cell) -> Cell {
    rank.max(!rank)
}

/// The greatest rank of a number that IEEE calls equal.
pub(super) fn last_equal(rank: Cell) -> Cell {
    if rank == -1 { 0 } else { rank }
}

/// The least rank of a number that IEEE calls equal.
pub(super) fn first_equal(rank: Cell) -> Cell {
    if rank == 0 { -1 } else { rank }
}
