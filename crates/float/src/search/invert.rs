//! Runs a fact backwards: down one random path, to an input and a value that may make it true.

use backsolve_term::{FloatOp, Op, Sort};
use fastrand::Rng;

use super::grid::{Grid, NAN};
use super::program::{Cell, Kind, Node, Program, graded};
use super::range::Range;

/// What operand `at` must be for `op` to give `target` in real arithmetic, given the others.
pub(super) fn solve_for(
    op: FloatOp,
    operands: &[usize],
    at: usize,
    target: f64,
    operand: impl Fn(usize) -> f64,
) -> f64 {
    let is_repeated = operands.len() == 3 && operands[1] == operands[2];
    match (op, at) {
        (FloatOp::Add, _) if is_repeated => target / 2.0,
        (FloatOp::Mul, _) if is_repeated => target.sqrt(),
        (FloatOp::Add, _) => target - operand(3 - at),
        (FloatOp::Mul, _) => target / operand(3 - at),
        (FloatOp::Sub, 1) => target + operand(2),
        (FloatOp::Sub, _) => operand(1) - target,
        (FloatOp::Div, 1) => target * operand(2),
        (FloatOp::Div, _) => operand(1) / target,
        (FloatOp::Fma, 3) => target - operand(1) * operand(2),
        (FloatOp::Fma, _) => (target - operand(3)) / operand(3 - at),
        (FloatOp::Sqrt, _) => target * target,
        _ => target,
    }
}

/// A value of the kind at which float code tends to change its behaviour, or an everyday one.
pub(super) fn random_cell(rng: &mut Rng, sort: Sort) -> Cell {
    match sort {
        Sort::Float(format) => {
            let grid = Grid(format);
            let rank = match rng.u8(..16) {
                0 => return NAN,
                1 => grid.infinity(),
                2 => grid.infinity() - 1,
                3 => 0,
                4 => [1, grid.least_normal()][rng.usize(..2)],
                5 | 6 => grid.nearest(rng.u8(1..4).into()),
                7..=10 => rng.i64(0..grid.infinity()),
                _ => grid.nearest(rng.f64() * f64::from(1 << rng.u8(..12))),
            };
            if rng.bool() { rank } else { !rank }
        }
        Sort::BitVec(width) => {
            let bits = (rng.i64(..) >> rng.u8(..64)) as u64;
            (bits & u64::MAX >> (64 - width)) as Cell
        }
        Sort::RoundingMode => rng.i64(0..=Range::whole(sort).high),
        _ => graded(rng.bool(), 0),
    }
}

/// A distance of any order of magnitude.
pub(super) fn random_distance(rng: &mut Rng, grid: Grid) -> Cell {
    let bits = rng.u32(..grid.0.significand() + 4).min(grid.0.width() - 2);
    rng.i64(1 << bits..2 << bits)
}

/// One descent.
pub(super) struct Inversion<'a> {
    pub program: &'a Program,
    pub cells: &'a [Cell],
    pub rng: &'a mut Rng,
}

impl Inversion<'_> {
    /// An input under `fact`, and a value for it.
    pub fn propose(&mut self, fact: usize) -> Option<(usize, Cell)> {
        let (mut position, mut target) = (fact, graded(true, 0));
        while self.program.nodes[position].kind != Kind::Input {
            self.program.spend(2);
            let node = &self.program.nodes[position];
            let at = self.choose_operand(node, target)?;
            (position, target) = (node.operands[at], self.operand_target(node, at, target));
        }
        Some((position, target))
    }

    fn choose_operand(&mut self, node: &Node, target: Cell) -> Option<usize> {
        let cell = |at: usize| self.cells[node.operands[at]];
        let movable = (0..node.operands.len())
            .filter(|&at| !matches!(self.program.nodes[node.operands[at]].kind, Kind::Constant(_)));
        let is_to_blame = |&at: &usize| match node.kind {
            Kind::And => target < 0 || cell(at) < 0,
            Kind::Ite => at != if cell(0) > 0 { 2 } else { 1 },
            Kind::Rounded(_) => at > 0,
            _ => true,
        };
        let culprits = movable.clone().filter(is_to_blame);
        let (all, blamed) = (movable.clone().count(), culprits.clone().count());
        if blamed > 0 && (node.kind == Kind::And || self.rng.u8(..32) > 0) {
            // Nothing else helps while an operand is NaN.
            let nan = culprits.clone().find(|&at| cell(at) == NAN && node.kind != Kind::Same);
            nan.filter(|_| self.rng.u8(..4) > 0).or(culprits.clone().nth(self.rng.usize(..blamed)))
        } else {
            movable.clone().nth(self.rng.usize(..all.max(1)))
        }
    }

    fn operand_target(&mut self, node: &Node, at: usize, target: Cell) -> Cell {
        let operand = &self.program.nodes[node.operands[at]];
        let cell = |at: usize| self.cells[node.operands[at]];
        let holds = target > 0;
        let wanted = match (node.kind, operand.as_grid()) {
            (Kind::Not, _) => Some(-target),
            (Kind::And, _) => Some(target),
            (Kind::Ite, _) => Some(if at == 0 { -cell(0) } else { target }),
            (Kind::Same | Kind::Equal, _) if holds => Some(cell(1 - at)),
            (Kind::Less { strict }, Some(grid)) if cell(1 - at) != NAN => {
                let margin = match self.rng.u8(..16) {
                    0 if !holds => return NAN,
                    0..6 => Cell::from(strict == holds),
                    _ => random_distance(self.rng, grid),
                };
                Some(grid.step(cell(1 - at), if holds == (at == 1) { margin } else { -margin }))
            }
            (Kind::Class { range, .. }, _) if holds && range.nan => Some(NAN),
            (Kind::Class { range, signed }, _) if holds => {
                let rank = self.rng.i64(range.low..=range.high);
                Some(if signed { rank } else { self.either_sign(rank) })
            }
            (Kind::Neg | Kind::Abs, _) if target == NAN => Some(NAN),
            (Kind::Neg, _) => Some(!target),
            (Kind::Abs, _) => Some(self.either_sign(target)),
            (Kind::Rounded(op), Some(grid)) => {
                let real = |at: usize| grid.real(cell(at));
                let rank =
                    grid.nearest(solve_for(op, &node.operands, at, node.grid().real(target), real));
                let is_square = op == FloatOp::Mul && node.operands[1] == node.operands[2];
                match rank {
                    NAN => (target == NAN && self.rng.bool()).then_some(NAN),
                    _ => Some(if is_square { self.either_sign(rank) } else { rank }),
                }
            }
            (Kind::Encode, Some(grid)) => Some(grid.decode(target as u64)),
            (Kind::Other(op), _) => self.through_other(node, op, at, target),
            _ => None,
        };
        wanted.unwrap_or_else(|| random_cell(self.rng, operand.sort))
    }

    fn either_sign(&mut self, rank: Cell) -> Cell {
        if self.rng.bool() { rank } else { !rank }
    }

    /// Conversions and the moving of bits, which is how programs look inside floats.
    fn through_other(&mut self, node: &Node, op: Op, at: usize, target: Cell) -> Option<Cell> {
        let sort = |at: usize| self.program.nodes[node.operands[at]].sort;
        let cell = |at: usize| self.cells[node.operands[at]];
        let width = |at: usize| if let Sort::BitVec(width) = sort(at) { width } else { 0 };
        let word = match (op, sort(at)) {
            (Op::Float(FloatOp::ToBits), Sort::Float(format)) => {
                return Some(Grid(format).decode(target as u64));
            }
            (Op::Float(FloatOp::ToUnsigned(_)), Sort::Float(format)) => {
                return Some(Grid(format).nearest(target as u64 as f64));
            }
            (Op::Float(FloatOp::ToSigned(width)), Sort::Float(format)) => {
                return Some(Grid(format).nearest((target << (64 - width) >> (64 - width)) as f64));
            }
            (_, own @ Sort::Float(_)) => return (own == node.sort).then_some(target),
            (_, Sort::Bool | Sort::RoundingMode) => return None,

            (Op::Float(FloatOp::FromBits(format)), _) => Grid(format).encode(target) as Cell,
            (Op::Float(FloatOp::FromSigned(format)), _) => Grid(format).real(target) as Cell,
            (Op::Float(FloatOp::FromUnsigned(format)), _) => {
                Grid(format).real(target) as u64 as Cell
            }
            (Op::Extract { high, low }, _) => {
                let mask = (u64::MAX >> (63 - high + low) << low) as Cell;
                cell(0) & !mask | target << low
            }
            (Op::Concat, _) => target >> (at + 1..node.operands.len()).map(width).sum::<u32>(),
            (Op::SignExtend(_), _) => target,
            (Op::BvNot, _) => !target,
            (Op::BvAnd, _) => target | cell(at) & !cell(1 - at),
            (Op::BvXor, _) => target ^ cell(1 - at),
            (Op::BvAdd, _) => target.wrapping_sub(cell(1 - at)),
            (Op::BvSub, _) if at == 0 => target.wrapping_add(cell(1)),
            (Op::BvSub, _) => cell(0).wrapping_sub(target),
            (Op::BvUlt | Op::BvSlt, _) => {
                let margin = self.rng.i64(0..1 << 16) >> self.rng.u8(..20);
                cell(1 - at).wrapping_add(if (target > 0) == (at == 1) { margin } else { -margin })
            }
            _ => return None,
        };
        Some((word as u64 & u64::MAX >> (64 - width(at))) as Cell)
    }
}
