//! Sums and comparisons whose two sides cancel in real arithmetic.
//!
//! Without rounding, `(a * b) * c - a * (b * c)` would be zero, so with rounding it is no larger
//! than the errors on the way. Ranges learn that only from very small regions. So each node gets the
//! polynomial that it would compute without rounding, and in each region a bound on its error.

use std::collections::BTreeMap;

use backsolve_term::FloatOp;

use super::affine::inflated;
use super::backward::{Conflict, Ranges};
use super::program::{Kind, Node, Program};
use super::range::Range;

/// A node with a larger polynomial than this counts as an unknown of its own.
const MAX_MONOMIALS: usize = 8;
const MAX_POWER: i32 = 8;
const MAX_COEFFICIENT: i32 = 1 << 10;

/// Larger programs are not analysed.
const MAX_NODES: usize = 2000;

/// Nodes with their powers, which may be negative.
type Monomial = BTreeMap<usize, i32>;
type Polynomial = BTreeMap<Monomial, i32>;

/// Adds up the numbers of equal keys, and drops the zeros.
fn gather<K: Ord>(entries: impl Iterator<Item = (K, i32)>) -> BTreeMap<K, i32> {
    let mut sums = BTreeMap::new();
    entries.for_each(|(key, number)| *sums.entry(key).or_insert(0) += number);
    sums.retain(|_, sum| *sum != 0);
    sums
}

fn scaled<K: Clone>(map: &BTreeMap<K, i32>, by: i32) -> impl Iterator<Item = (K, i32)> {
    map.iter().map(move |(key, number)| (key.clone(), by * number))
}

/// `x + sign * y`.
fn sum(x: &Polynomial, y: &Polynomial, sign: i32) -> Polynomial {
    gather(scaled(x, 1).chain(scaled(y, sign)))
}

/// `x * y` for a `power` of 1. For -1 it is `x / y`, if `y` is one monomial with at most a sign.
fn product(x: &Polynomial, y: &Polynomial, power: i32) -> Polynomial {
    let pairs = x.iter().flat_map(|left| y.iter().map(move |right| (left, right)));
    gather(pairs.map(|((x, a), (y, b))| (gather(scaled(x, 1).chain(scaled(y, power))), a * b)))
}

/// The polynomial of a node, if it has a small one in terms of those of its operands.
fn expand(node: &Node, polynomials: &[Polynomial]) -> Option<Polynomial> {
    let operand = |at: usize| &polynomials[node.operands[at]];
    let polynomial = match node.kind {
        Kind::Neg => scaled(operand(0), -1).collect(),
        Kind::Rounded(FloatOp::FromFloat(_)) => operand(1).clone(),
        Kind::Rounded(FloatOp::Add) => sum(operand(1), operand(2), 1),
        Kind::Rounded(FloatOp::Sub) => sum(operand(1), operand(2), -1),
        Kind::Rounded(FloatOp::Mul) => product(operand(1), operand(2), 1),
        Kind::Rounded(FloatOp::Div) if operand(2).values().map(|factor| factor.abs()).eq([1]) => {
            product(operand(1), operand(2), -1)
        }
        _ => return None,
    };
    let is_small = |(monomial, coefficient): (&Monomial, &i32)| {
        coefficient.abs() <= MAX_COEFFICIENT
            && monomial.values().map(|power| power.abs()).sum::<i32>() <= MAX_POWER
    };
    (polynomial.len() <= MAX_MONOMIALS && polynomial.iter().all(is_small)).then_some(polynomial)
}

#[derive(Debug, Default)]
pub(super) struct Cancellations {
    /// For each node, whether its polynomial comes from those of its operands.
    expanded: Vec<bool>,
    /// Each sum in which something cancels, and each such comparison with its sides' difference.
    found: Vec<(usize, Polynomial)>,
}

impl Cancellations {
    pub fn find(program: &Program) -> Cancellations {
        let mut own = Cancellations::default();
        let mut polynomials: Vec<Polynomial> = Vec::new();
        for (position, node) in program.nodes.iter().enumerate().take(MAX_NODES) {
            let polynomial = expand(node, &polynomials);
            let (sides, rest) = match (node.kind, &node.operands[..]) {
                (Kind::Rounded(FloatOp::Add | FloatOp::Sub), [_, sides @ ..]) => {
                    (sides, polynomial.clone())
                }
                (Kind::Less { .. } | Kind::Equal | Kind::Same, sides @ &[x, y]) => {
                    (sides, Some(sum(&polynomials[x], &polynomials[y], -1)))
                }
                _ => (&[][..], None),
            };
            let has_lost = |rest: &Polynomial| {
                sides
                    .iter()
                    .flat_map(|&side| polynomials[side].keys())
                    .any(|one| !rest.contains_key(one))
            };
            own.found.extend(rest.filter(has_lost).map(|rest| (position, rest)));
            own.expanded.push(polynomial.is_some());
            polynomials.push(polynomial.unwrap_or_else(|| [([(position, 1)].into(), 1)].into()));
        }
        own.expanded.truncate(own.found.last().map_or(0, |&(last, _)| last + 1));
        own
    }

    /// Narrows the nodes in which something cancels, and says whether there are any.
    pub fn narrow(&self, program: &Program, ranges: &mut Ranges) -> Result<bool, Conflict> {
        let mut errors = Vec::with_capacity(self.expanded.len());
        for (position, &expanded) in self.expanded.iter().enumerate() {
            let error =
                if expanded { error(program, position, &ranges.all, &errors) } else { Some(0.0) };
            errors.push(error.filter(|_| ends(program, &ranges.all, position).is_some()));
        }
        program.spend((errors.len() + 10 * self.found.len()) as u64);
        for (position, rest) in &self.found {
            let node = &program.nodes[*position];
            let error = match node.kind {
                Kind::Rounded(_) => errors[*position],
                _ => node.operands.iter().map(|&side| errors[side]).sum(),
            };
            let Some((error, [low, high])) = error.zip(enclose(program, &ranges.all, rest)) else {
                continue;
            };
            let [low, high] =
                [(low - inflated(error)).next_down(), (high + inflated(error)).next_up()];
            let range = match (node.kind, node.as_grid()) {
                (_, Some(grid)) => Range::between(grid.nearest(low) - 1, grid.nearest(high) + 1),
                (Kind::Less { .. }, _) => Range::possibly(low <= 0.0, high >= 0.0),
                _ => Range::possibly(low <= 0.0 && high >= 0.0, true),
            };
            ranges.narrow(*position, range)?;
        }
        Ok(!self.found.is_empty())
    }
}

fn ends(program: &Program, ranges: &[Range], node: usize) -> Option<[f64; 2]> {
    ranges[node].finite(program.nodes[node].as_grid()?)
}

/// How far an expanded node can be from its polynomial, given the same for its operands.
fn error(
    program: &Program,
    position: usize,
    ranges: &[Range],
    errors: &[Option<f64>],
) -> Option<f64> {
    let node = &program.nodes[position];
    let Kind::Rounded(op) = node.kind else { return errors[node.operands[0]] };
    // The least and the greatest magnitude of an operand, and its error.
    let operand = |at: usize| {
        let [low, high] = ends(program, ranges, node.operands[at])?;
        Some((low.max(-high).max(0.0), high.max(-low), errors[node.operands[at]]?))
    };
    let (_, x, x_error) = operand(1)?;
    let (y_least, y, y_error) = operand(node.operands.len() - 1)?;
    let inherited = match op {
        FloatOp::Add | FloatOp::Sub => x_error + y_error,
        FloatOp::Mul => x * y_error + y * x_error + x_error * y_error,
        FloatOp::Div if y_least > 2.0 * y_error => {
            inflated(x_error + inflated(x / y_least) * y_error) / (y_least - y_error)
        }
        FloatOp::Div => return None,
        _ => x_error,
    };
    let own =
        node.grid().rounding_error(ends(program, ranges, position)?, ranges[node.operands[0]]);
    Some(inflated(inherited + own)).filter(|error| error.is_finite())
}

/// Finite bounds on a polynomial.
fn enclose(program: &Program, ranges: &[Range], polynomial: &Polynomial) -> Option<[f64; 2]> {
    let outward = |low: f64, high: f64| {
        Some([low.next_down(), high.next_up()])
            .filter(|ends| ends.iter().all(|end| end.is_finite()))
    };
    let mut total = [0.0; 2];
    for (monomial, &coefficient) in polynomial {
        let mut term = [f64::from(coefficient); 2];
        for (&node, &power) in monomial {
            let factor = match ends(program, ranges, node)? {
                ends if power > 0 => ends,
                [low, high] if low > 0.0 || high < 0.0 => outward(1.0 / high, 1.0 / low)?,
                _ => return None,
            };
            for _ in 0..power.abs() {
                let mut corners = [0, 1, 2, 3].map(|corner| term[corner / 2] * factor[corner % 2]);
                corners.sort_by(f64::total_cmp);
                term = outward(corners[0], corners[3])?;
            }
        }
        total = outward(total[0] + term[0], total[1] + term[1])?;
    }
    Some(total)
}
