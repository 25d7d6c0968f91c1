//! The range of a node, given those of its operands.
//!
//! Rounding is monotone, so the ends of a range come from the very same operation on the ends of
//! the operands' ranges, and nothing needs widening.

use backsolve_term::{FloatOp, Op, RoundingMode, Sort};

use super::grid::{Grid, NAN};
use super::program::{Cell, Kind, Node, Program};
use super::range::Range;

impl Program {
    /// A range that holds every value of a node other than an input.
    pub fn image(&self, node: &Node, range: impl Fn(usize) -> Range) -> Range {
        self.spend(1);
        let operand = |at: usize| range(node.operands[at]);
        match node.kind {
            Kind::Constant(cell) => Range::of_cell(node.sort, cell),
            Kind::Not => operand(0).complement(),
            Kind::And => {
                self.spend(node.steps);
                let mut all = node.operands.iter().map(|&operand| range(operand));
                Range::possibly(all.clone().all(|one| one.high > 0), all.any(|one| one.low < 0))
            }
            Kind::Ite => match operand(0).truth() {
                Some(holds) => operand(if holds { 1 } else { 2 }),
                None => operand(1).join(operand(2)),
            },
            Kind::Same => {
                let (x, y) = (operand(0), operand(1));
                Range::possibly(x.overlaps(y), x != y || !x.is_single())
            }
            Kind::Equal => {
                let (x, y) = (operand(0), operand(1));
                let same = x.has_numbers() && y.has_numbers() && x.join(y).is_one_number();
                Range::possibly(x.overlaps(y.equals()), !same)
            }
            Kind::Less { strict } => {
                let (x, y) = (operand(0), operand(1));
                let may_fail = x.nan || y.nan || x.overlaps(y.above(!strict));
                Range::possibly(x.overlaps(y.below(strict)), may_fail)
            }
            Kind::Class { range, signed } => {
                let x = if signed { operand(0) } else { operand(0).magnitudes() };
                Range::possibly(x.overlaps(range), !x.without(range).is_empty())
            }
            Kind::Neg => operand(0).negated(),
            Kind::Abs => operand(0).magnitudes(),
            Kind::Rounded(op) => {
                self.spend(3 * node.steps);
                let rounding =
                    Rounding { op, grid: self.nodes[node.operands[1]].grid(), modes: operand(0) };
                match node.operands[1..] {
                    [x] => rounding.unary(range(x)),
                    [x, y] if x == y && op == FloatOp::Mul => rounding.square(range(x)),
                    [x, y] => rounding.binary(range(x), range(y)),
                    _ => rounding.fused([1, 2, 3].map(operand)),
                }
            }
            _ if node.operands.iter().all(|&operand| range(operand).is_point()) => {
                Range::of_cell(node.sort, self.compute(node, |operand| range(operand).low))
            }
            Kind::Other(Op::Float(FloatOp::Min | FloatOp::Max)) => {
                operand(0).join(operand(1)).with_nan(operand(0).nan && operand(1).nan)
            }
            Kind::Other(Op::Float(op @ (FloatOp::FromSigned(_) | FloatOp::FromUnsigned(_)))) => {
                let Sort::BitVec(width) = self.nodes[node.operands[1]].sort else {
                    unreachable!("a word")
                };
                let high = node.grid().step(node.grid().nearest((1u128 << width) as f64), 1);
                Range::between(if matches!(op, FloatOp::FromSigned(_)) { !high } else { 0 }, high)
            }
            _ => Range::whole(node.sort),
        }
    }
}

/// An operator that rounds, with the format of its operands and the modes that it may have.
struct Rounding {
    op: FloatOp,
    grid: Grid,
    modes: Range,
}

impl Rounding {
    /// The results at one point.
    #[inline]
    fn at(&self, ranks: &[Cell]) -> Range {
        let by = |mode| Range::of_rank(self.grid.operate(self.op, mode, ranks));
        if self.modes.is_point() {
            by(self.modes.low)
        } else {
            by(RoundingMode::Down as Cell).join(by(RoundingMode::Up as Cell))
        }
    }

    fn unary(&self, x: Range) -> Range {
        let domain = if self.op == FloatOp::Sqrt { x.meet(Range::between(-1, NAN)) } else { x };
        self.between_ends(domain, |end| self.at(&[end])).with_nan(x.nan || domain != x)
    }

    fn square(&self, x: Range) -> Range {
        self.between_ends(x.magnitudes(), |end| self.at(&[end, end])).with_nan(x.nan)
    }

    fn between_ends(&self, x: Range, result: impl Fn(Cell) -> Range) -> Range {
        if x.has_numbers() { result(x.low).join(result(x.high)) } else { Range::EMPTY }
    }

    fn binary(&self, x: Range, y: Range) -> Range {
        let infinity = self.grid.infinity();
        let is_finite = |range: Range| range.low > !infinity && range.high < infinity;
        let is_smooth = match self.op {
            FloatOp::Mul => is_finite(x) && is_finite(y),
            FloatOp::Div => y.low > 0 || y.high < -1,
            _ => true,
        };
        let from_nan = Range::EMPTY.with_nan(x.nan || y.nan);
        if is_smooth {
            return self.corners(x, y).join(from_nan);
        }
        let quadrants =
            x.by_sign().into_iter().flat_map(|x| y.by_sign().map(|y| self.corners(x, y)));
        quadrants.fold(from_nan, Range::join)
    }

    /// The results on a rectangle where the operator is monotone in each operand, and where only
    /// a corner can be invalid. Such a corner's two neighbours then bound the rest.
    #[inline]
    fn corners(&self, x: Range, y: Range) -> Range {
        let mut results = Range::EMPTY;
        if x.has_numbers() && y.has_numbers() {
            let ends = |range: Range| {
                [(range.low, 1), (range.high, -1)]
                    .into_iter()
                    .take(1 + usize::from(range.low < range.high))
            };
            for ((a, a_inward), (b, b_inward)) in ends(x).flat_map(|a| ends(y).map(move |b| (a, b)))
            {
                let corner = self.at(&[a, b]);
                results = results.join(corner);
                if corner.nan {
                    let next_a = (a + a_inward).clamp(x.low, x.high);
                    let next_b = (b + b_inward).clamp(y.low, y.high);
                    results = results.join(self.at(&[next_a, b])).join(self.at(&[a, next_b]));
                }
            }
        }
        results
    }

    fn fused(&self, ranges: [Range; 3]) -> Range {
        if ranges.contains(&Range::NAN) {
            return Range::NAN;
        } else if ranges.iter().any(|range| !range.is_point())
            && ranges.iter().any(|range| range.finite(self.grid).is_none())
        {
            return Range::whole(Sort::Float(self.grid.0));
        }
        let [x, y, z] = ranges;
        self.between_ends(x, |x| {
            self.between_ends(y, |y| self.between_ends(z, |z| self.at(&[x, y, z])))
        })
    }
}
