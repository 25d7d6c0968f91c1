//! Sets of values: an interval of cells, and perhaps NaN.

use backsolve_term::{RoundingMode, Sort};

use super::grid::{Grid, NAN, first_equal, last_equal};
use super::program::Cell;

/// The cells from `low` to `high`. For a formula, -1 is false and 1 is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Range {
    pub low: Cell,
    pub high: Cell,
    pub nan: bool,
}

impl Range {
    pub const EMPTY: Range = Range { low: Cell::MAX, high: Cell::MIN, nan: false };
    pub const NAN: Range = Range { nan: true, ..Range::EMPTY };
    pub const TRUE: Range = Range::between(1, 1);
    pub const FALSE: Range = Range::between(-1, -1);

    pub const fn between(low: Cell, high: Cell) -> Range {
        if low <= high { Range { low, high, nan: false } } else { Range::EMPTY }
    }

    pub fn whole(sort: Sort) -> Range {
        match sort {
            Sort::Bool => Range::between(-1, 1),
            Sort::RoundingMode => Range::between(0, RoundingMode::ALL.len() as Cell - 1),
            Sort::Float(format) => {
                Range::between(!Grid(format).infinity(), Grid(format).infinity()).with_nan(true)
            }
            _ => Range::between(Cell::MIN, Cell::MAX),
        }
    }

    pub fn of_rank(rank: Cell) -> Range {
        if rank == NAN { Range::NAN } else { Range::between(rank, rank) }
    }

    pub fn of_cell(sort: Sort, cell: Cell) -> Range {
        match sort {
            Sort::Bool => Range::of_truth(cell > 0),
            Sort::Float(_) => Range::of_rank(cell),
            _ => Range::between(cell, cell),
        }
    }

    pub fn of_truth(holds: bool) -> Range {
        if holds { Range::TRUE } else { Range::FALSE }
    }

    pub fn possibly(may_hold: bool, may_fail: bool) -> Range {
        Range::between(if may_fail { -1 } else { 1 }, if may_hold { 1 } else { -1 })
    }

    pub fn with_nan(self, nan: bool) -> Range {
        Range { nan, ..self }
    }

    pub fn has_numbers(self) -> bool {
        self.low <= self.high
    }

    pub fn is_empty(self) -> bool {
        !self.nan && !self.has_numbers()
    }

    /// Whether it holds one value, which is not NaN.
    pub fn is_point(self) -> bool {
        self.low == self.high && !self.nan
    }

    /// Whether it holds one value.
    pub fn is_single(self) -> bool {
        self.is_point() || self == Range::NAN
    }

    /// The value of a formula, if it is decided.
    pub fn truth(self) -> Option<bool> {
        self.is_point().then_some(self.low > 0)
    }

    pub fn contains(self, cell: Cell) -> bool {
        self.low <= cell && cell <= self.high
    }

    /// The least and the greatest number, if all values are finite.
    pub fn finite(self, grid: Grid) -> Option<[f64; 2]> {
        let finite = self.low > !grid.infinity() && self.high < grid.infinity();
        (finite && self.has_numbers() && !self.nan)
            .then(|| [grid.real(self.low), grid.real(self.high)])
    }

    pub fn meet(self, other: Range) -> Range {
        Range::between(self.low.max(other.low), self.high.min(other.high))
            .with_nan(self.nan && other.nan)
    }

    pub fn join(self, other: Range) -> Range {
        Range {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            nan: self.nan || other.nan,
        }
    }

    pub fn overlaps(self, other: Range) -> bool {
        !self.meet(other).is_empty()
    }

    /// The least range that holds all of this one's values outside `other`.
    pub fn without(self, other: Range) -> Range {
        let (mut low, mut high) = (self.low, self.high);
        if other.contains(low) && other.contains(high) {
            return Range::EMPTY.with_nan(self.nan && !other.nan);
        } else if other.contains(low) {
            low = other.high + 1;
        } else if other.contains(high) {
            high = other.low - 1;
        }
        Range { low, high, nan: self.nan && !other.nan }
    }

    /// The opposite truth values.
    pub fn complement(self) -> Range {
        Range::possibly(self.low < 0, self.high > 0)
    }

    pub fn negated(self) -> Range {
        Range { low: !self.high, high: !self.low, nan: self.nan }
    }

    /// The numbers with a minus sign, and those without.
    pub fn by_sign(self) -> [Range; 2] {
        [Range::between(self.low, self.high.min(-1)), Range::between(self.low.max(0), self.high)]
    }

    pub fn magnitudes(self) -> Range {
        let [negative, positive] = self.by_sign();
        negative.negated().join(positive).with_nan(self.nan)
    }

    /// Those of the values whose magnitude lies in `magnitudes`.
    pub fn with_magnitudes(self, magnitudes: Range) -> Range {
        self.meet(magnitudes).join(self.meet(magnitudes.negated()))
    }

    /// The numbers that are less than some number here, or also equal if not `strict`.
    pub fn below(self, strict: bool) -> Range {
        match (self.has_numbers(), strict) {
            (false, _) => Range::EMPTY,
            (_, true) => Range::between(Cell::MIN, first_equal(self.high) - 1),
            (_, false) => Range::between(Cell::MIN, last_equal(self.high)),
        }
    }

    pub fn above(self, strict: bool) -> Range {
        self.negated().below(strict).negated()
    }

    /// The numbers that IEEE calls equal to some number here.
    pub fn equals(self) -> Range {
        Range::between(first_equal(self.low), last_equal(self.high))
    }

    /// Whether IEEE calls all its values equal.
    pub fn is_one_number(self) -> bool {
        !self.nan && last_equal(self.low) == last_equal(self.high)
    }
}
