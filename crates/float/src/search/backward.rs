//! Narrows the ranges of a node's operands to those values that can give the node's own.
//!
//! For arithmetic the new bound is only guessed, by real algebra. It stands once the forward rule
//! confirms that nothing beyond it gives a wanted result, so no rounding error needs analysis.

use backsolve_term::FloatOp;
use smallvec::SmallVec;

use super::invert::solve_for;
use super::program::{Cell, Kind, Node, Program};
use super::range::Range;

/// Some node has no value left.
pub(super) struct Conflict;

/// The range of every node.
#[derive(Debug, Default)]
pub(super) struct Ranges {
    pub all: Vec<Range>,
    /// For each node, what its operands last allowed.
    images: Vec<Range>,
    /// Whether something has shrunk enough to be worth passing on.
    changed: bool,
}

impl Ranges {
    /// Starts afresh from the ranges of the inputs.
    pub fn start(&mut self, program: &Program, inputs: &[Range]) {
        let mut inputs = inputs.iter().copied();
        self.all.clear();
        for node in &program.nodes {
            self.all.push(match node.kind {
                Kind::Input => inputs.next().expect("a range for each input"),
                _ => program.image(node, |operand| self.all[operand]),
            });
        }
        self.images.clone_from(&self.all);
    }

    pub fn narrow(&mut self, node: usize, range: Range) -> Result<(), Conflict> {
        let (old, new) = (self.all[node], self.all[node].meet(range));
        let size = |range: Range| range.high.abs_diff(range.low);
        self.changed |= old.nan != new.nan || size(new) < size(old) - (size(old) / 8).min(1 << 16);
        self.all[node] = new;
        if new.is_empty() { Err(Conflict) } else { Ok(()) }
    }

    /// Sweeps down and up at most `rounds` times.
    pub fn propagate(&mut self, program: &Program, rounds: usize) -> Result<(), Conflict> {
        let mut seen = self.images.clone();
        for _ in 0..rounds {
            self.changed = false;
            for (position, node) in program.nodes.iter().enumerate().rev() {
                if self.all[position] != self.images[position] {
                    self.narrow_operands(program, node, self.all[position])?;
                }
            }
            let mut moved = vec![false; seen.len()];
            for (position, node) in program.nodes.iter().enumerate() {
                if node.operands.iter().any(|&operand| moved[operand]) {
                    self.images[position] = program.image(node, |operand| self.all[operand]);
                    self.narrow(position, self.images[position])?;
                }
                moved[position] = std::mem::replace(&mut seen[position], self.all[position])
                    != self.all[position];
            }
            program.spend(seen.len() as u64 / 2);
            if !self.changed {
                break;
            }
        }
        Ok(())
    }

    fn narrow_operands(
        &mut self,
        program: &Program,
        node: &Node,
        result: Range,
    ) -> Result<(), Conflict> {
        program.spend(2);
        let holds = result == Range::TRUE;
        match (node.kind, &node.operands[..]) {
            (Kind::Not, &[x]) => self.narrow(x, result.complement()),
            (Kind::And, all) if holds => all.iter().try_for_each(|&x| self.narrow(x, Range::TRUE)),
            (Kind::And, all) => {
                let mut open = all.iter().filter(|&&x| self.all[x] != Range::TRUE);
                match (open.next(), open.next()) {
                    (Some(&only), None) => self.narrow(only, Range::FALSE),
                    _ => Ok(()),
                }
            }
            (Kind::Ite, &[condition, then, otherwise]) => {
                let [first, second] = [then, otherwise].map(|x| self.all[x].overlaps(result));
                self.narrow(condition, Range::possibly(first, second))?;
                let taken =
                    self.all[condition].truth().map(|holds| if holds { then } else { otherwise });
                taken.map_or(Ok(()), |x| self.narrow(x, result))
            }
            (Kind::Same | Kind::Equal | Kind::Less { .. }, &[x, y]) => {
                self.narrow(x, partners(node.kind, holds, self.all[x], self.all[y], false))?;
                self.narrow(y, partners(node.kind, holds, self.all[y], self.all[x], true))
            }
            (Kind::Class { range, signed }, &[x]) => {
                let own = self.all[x];
                self.narrow(
                    x,
                    match (signed, holds) {
                        (true, true) => range,
                        (true, false) => own.without(range),
                        (false, true) => own.with_magnitudes(range),
                        (false, false) => own.with_magnitudes(own.magnitudes().without(range)),
                    },
                )
            }
            (Kind::Neg, &[x]) => self.narrow(x, result.negated()),
            (Kind::Abs, &[x]) => self.narrow(x, self.all[x].with_magnitudes(result)),
            (Kind::Rounded(op), operands) if !result.nan => {
                for &x in &operands[1..] {
                    self.narrow(x, self.all[x].with_nan(false))?;
                }
                (1..operands.len()).try_for_each(|at| self.shave(program, node, op, at, result))
            }
            _ => Ok(()),
        }
    }

    /// Cuts from both ends of an operand what cannot give `result`.
    fn shave(
        &mut self,
        program: &Program,
        node: &Node,
        op: FloatOp,
        at: usize,
        result: Range,
    ) -> Result<(), Conflict> {
        let x = node.operands[at];
        let (own, grid) = (self.all[x], program.nodes[x].grid());
        if own.is_point() {
            return Ok(());
        }
        program.spend(4 * node.steps);
        let mut guesses: SmallVec<[Cell; 8]> = SmallVec::new();
        for (end, outward) in [(result.low, -1), (result.high, 1)] {
            let target = node.grid().real(node.grid().step(end, outward));
            for low in [true, false] {
                let other = |at: usize| {
                    let range = self.all[node.operands[at]];
                    grid.real(if low { range.low } else { range.high })
                };
                let guess = solve_for(op, &node.operands, at, target, other);
                if !guess.is_nan() {
                    guesses.push(grid.nearest(guess));
                    guesses.extend((node.operands[1..] == [x, x]).then(|| grid.nearest(-guess)));
                }
            }
        }
        let inside = guesses.iter().copied().filter(|&guess| own.contains(guess));
        let low_part = inside.clone().min().map(|guess| Range::between(own.low, guess - 1));
        let high_part = inside.max().map(|guess| Range::between(guess + 1, own.high));
        let infinities =
            [!grid.infinity(), grid.infinity()].map(|end| Some(own.meet(Range::of_rank(end))));
        for part in [low_part, high_part].into_iter().chain(infinities).flatten() {
            let range = |operand| if operand == x { part } else { self.all[operand] };
            if part.overlaps(self.all[x]) && !program.image(node, range).overlaps(result) {
                self.narrow(x, self.all[x].without(part))?;
            }
        }
        Ok(())
    }
}

/// The values of `own` for which a comparison with some value of `other` comes out as `holds`.
fn partners(kind: Kind, holds: bool, own: Range, other: Range, own_is_right: bool) -> Range {
    match (kind, holds) {
        (Kind::Same, true) => other,
        (Kind::Same, false) if other.is_single() => own.without(other),
        (Kind::Equal, true) => other.equals(),
        (Kind::Equal, false) if other.is_one_number() => own.without(other.equals()),
        (Kind::Less { strict }, _) if holds || !other.nan => {
            let side = if holds == own_is_right { Range::above } else { Range::below };
            side(other, strict == holds).with_nan(!holds)
        }
        _ => own,
    }
}
