//! The inputs that are still possible, as a number with mixed digits.
//!
//! Each digit chooses one of a few changes to apply by XOR. A byte's allowed values are one digit,
//! a range is a digit for its high bits and one for each bit below, and where equations tie bits
//! together, a change to a free bit carries the changes to those that depend on it.

use backsolve_budget::Stop;
use backsolve_term::Bits;

use crate::effort::Effort;
use crate::graph::small;
use crate::problem::Problem;
use crate::xor::Atom;

/// The high bits of a range are listed, this many of them, so that little lies outside it.
const LISTED_BITS: u32 = 6;

/// Input bits to flip: the position of a block of 64, and the bits in it.
pub type Change = Vec<(usize, u64)>;

#[derive(Debug)]
pub struct Space {
    /// The input bits, 64 to a block, before any change.
    pub base: Vec<u64>,
    /// Each digit's choices. Every choice of digits gives other inputs.
    pub digits: Vec<Vec<Change>>,
    /// For each input, whether it only takes values from its list.
    pub keeps_to_list: Vec<bool>,
}

pub fn apply(change: &Change, point: &mut [u64]) {
    change.iter().for_each(|&(block, bits)| point[block] ^= bits);
}

/// The `width` bits of a point, at most 64, that start at `atom`.
pub fn field(point: &[u64], atom: Atom, width: u32) -> u64 {
    let next = point.get(atom / 64 + 1).map_or(0, |&next| u128::from(next) << 64);
    ((next | u128::from(point[atom / 64])) >> (atom % 64)) as u64 & u64::MAX >> (64 - width)
}

fn change(atoms: impl Iterator<Item = Atom>) -> Change {
    let mut change: Change = atoms.map(|atom| (atom / 64, 1 << (atom % 64))).collect();
    change.sort_unstable();
    change.dedup_by(|later, kept| {
        kept.1 ^= if later.0 == kept.0 { later.1 } else { 0 };
        later.0 == kept.0
    });
    change
}

/// The values that an input's bits from some position up may take, and that position.
fn high_parts(problem: &Problem, input: usize) -> (Vec<Bits>, u32) {
    let width = problem.graph.input_width(input);
    if let Some(values) =
        problem.domains.listed[input].as_ref().filter(|all| all.len() < 1 << width)
    {
        return (values.clone(), 0);
    }
    let range = problem.domains.range(&problem.graph, input);
    let low = (width - range.span.leading_zeros()).saturating_sub(LISTED_BITS);
    if range.span.is_ones() {
        return (vec![Bits::zero(0)], width);
    }
    let high = |word: &Bits| word.extract(width - 1, low);
    let (first, count) = (high(&range.start), small(&high(&range.span)) + 2);
    let mut parts = Vec::from_iter((0..count).map(|at| &first + &Bits::new(width - low, at)));
    if high(&(&range.start + &range.span)) != parts[parts.len() - 1] {
        parts.pop();
    }
    (parts, low)
}

impl Space {
    pub fn new(problem: &mut Problem, effort: &mut Effort) -> Result<Space, Stop> {
        effort.spend(8 * problem.input_bits())?;
        problem.equations.back_substitute(effort)?;
        let equations = &problem.equations;
        let mut base = vec![0; problem.input_bits().div_ceil(64)];
        // For each free bit, the bits that flip with it, itself among them.
        let mut followers = Vec::from_iter((0..problem.input_bits()).map(|atom| vec![atom]));
        for (pivot, row) in equations.rows() {
            base[pivot / 64] |= u64::from(row.constant) << (pivot % 64);
            effort.spend(row.atoms().count())?;
            row.atoms().filter(|&atom| atom != pivot).for_each(|atom| followers[atom].push(pivot));
        }
        let mut space = Space { base, digits: Vec::new(), keeps_to_list: Vec::new() };
        for input in 0..problem.graph.inputs.len() {
            let (mut parts, low) = high_parts(problem, input);
            let atoms = problem.atoms(input);
            let (lower, higher) =
                (atoms.start..atoms.start + low as usize, atoms.start + low as usize..atoms.end);
            for atom in lower.filter(|&atom| equations.row(atom).is_none()) {
                space.digits.push(vec![Change::new(), change(followers[atom].iter().copied())]);
            }
            let mut is_tied = false;
            for (position, atom) in (0..).zip(higher.clone()) {
                let Some(row) = equations.row(atom) else { continue };
                match row.atoms().count() {
                    1 => parts.retain(|part| part.bit(position) == row.constant),
                    _ => is_tied = true,
                }
                let others = !&Bits::one(higher.len() as u32).shl(position);
                parts.iter_mut().for_each(|part| *part = &*part & &others);
            }
            parts.sort_unstable();
            parts.dedup();
            let choice = |part: &Bits| {
                let set = part.iter().zip(higher.clone()).filter(|&(is_set, _)| is_set);
                change(set.flat_map(|(_, atom)| followers[atom].iter().copied()))
            };
            effort.spend(
                parts.len()
                    * (8 + higher.clone().map(|atom| followers[atom].len()).sum::<usize>() / 2),
            )?;
            match &parts[..] {
                [only] => apply(&choice(only), &mut space.base),
                _ => space.digits.push(parts.iter().map(choice).collect()),
            }
            space.keeps_to_list.push(!is_tied);
        }
        Ok(space)
    }

    /// The logarithm of the number of points.
    pub fn bits(&self) -> f64 {
        self.digits.iter().map(|choices| (choices.len() as f64).log2()).sum()
    }
}
