//! Affine forms over GF(2) and systems of them.
//!
//! A form keeps only its nonzero blocks of 64 atoms, so that one bit of a generator with a huge
//! state stays small, while a dense row is still added a word at a time.

use std::ops::BitXor;

use backsolve_budget::Stop;
use smallvec::{SmallVec, smallvec};

use crate::effort::Effort;

/// An unknown bit.
pub type Atom = usize;

/// The XOR of some atoms and a constant. As an equation, it says that this is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Form {
    blocks: SmallVec<[(u32, u64); 1]>,
    pub constant: bool,
}

impl From<bool> for Form {
    fn from(constant: bool) -> Form {
        Form { blocks: SmallVec::new(), constant }
    }
}

impl Form {
    pub fn atom(atom: Atom) -> Form {
        Form { blocks: smallvec![((atom / 64) as u32, 1 << (atom % 64))], constant: false }
    }

    pub fn as_bool(&self) -> Option<bool> {
        self.blocks.is_empty().then_some(self.constant)
    }

    /// The steps that it takes to add the form to another.
    pub fn cost(&self) -> usize {
        1 + self.blocks.len() / 2
    }

    pub fn highest(&self) -> Option<Atom> {
        self.blocks.last().map(|&(block, bits)| block as usize * 64 + bits.ilog2() as usize)
    }

    /// The atoms, lowest first.
    pub fn atoms(&self) -> impl Iterator<Item = Atom> + '_ {
        self.blocks.iter().flat_map(|&(block, bits)| {
            let rest = |&bits: &u64| Some(bits & (bits - 1)).filter(|&rest| rest != 0);
            std::iter::successors(Some(bits), rest)
                .map(move |bits| block as usize * 64 + bits.trailing_zeros() as usize)
        })
    }

    pub fn plus(&self, constant: bool) -> Form {
        Form { blocks: SmallVec::from_slice(&self.blocks), constant: self.constant ^ constant }
    }

    /// The XOR of the two forms, if it is a constant.
    pub fn differs(&self, other: &Form) -> Option<bool> {
        (self.blocks == other.blocks).then_some(self.constant != other.constant)
    }

    /// The conjunction, if it is affine.
    pub fn and(&self, other: &Form) -> Option<Form> {
        match (self.as_bool(), other.as_bool(), self.differs(other)) {
            (Some(false), ..) | (_, Some(false), _) | (.., Some(true)) => Some(false.into()),
            (Some(true), ..) => Some(other.plus(false)),
            (_, Some(true), _) | (.., Some(false)) => Some(self.plus(false)),
            (None, None, None) => None,
        }
    }

    /// The majority of three, if it is affine.
    pub fn majority(a: &Form, b: &Form, c: &Form) -> Option<Form> {
        [(a, b, c), (a, c, b), (b, c, a)]
            .into_iter()
            .find_map(|(x, y, third)| Some(if x.differs(y)? { third } else { x }.plus(false)))
    }
}

impl BitXor for &Form {
    type Output = Form;

    fn bitxor(self, other: &Form) -> Form {
        let mut blocks = SmallVec::new();
        let (mut left, mut right) = (&self.blocks[..], &other.blocks[..]);
        while let (Some(&a), Some(&b)) = (left.first(), right.first()) {
            if a.0 != b.0 {
                blocks.push(a.min(b));
            } else if a.1 != b.1 {
                blocks.push((a.0, a.1 ^ b.1));
            }
            left = &left[usize::from(a.0 <= b.0)..];
            right = &right[usize::from(b.0 <= a.0)..];
        }
        blocks.extend_from_slice(if left.is_empty() { right } else { left });
        Form { blocks, constant: self.constant ^ other.constant }
    }
}

/// What an equation did to a system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Added {
    Redundant,
    Contradiction,
    Pivot(Atom),
}

/// Equations in echelon form: each is solved for its highest atom, its pivot. So the equations
/// with a pivot below some atom are all that the system says about the atoms below it.
#[derive(Clone, Debug, Default)]
pub struct System {
    rows: Vec<Option<Form>>,
    /// A dense row, all zero between calls.
    scratch: Vec<u64>,
}

impl System {
    pub fn row(&self, pivot: Atom) -> Option<&Form> {
        self.rows.get(pivot)?.as_ref()
    }

    /// The equations, lowest pivot first.
    pub fn rows(&self) -> impl Iterator<Item = (Atom, &Form)> {
        self.rows.iter().enumerate().filter_map(|(pivot, row)| Some((pivot, row.as_ref()?)))
    }

    /// What the system says about the first `atoms` atoms.
    pub fn restricted(&self, atoms: usize) -> System {
        System { rows: self.rows.iter().take(atoms).cloned().collect(), scratch: Vec::new() }
    }

    /// An equal form whose highest atom is no pivot; a constant if the system fixes the form.
    pub fn reduce(&mut self, form: &Form, effort: &mut Effort) -> Result<Form, Stop> {
        self.eliminate(form, false, effort)
    }

    /// An equal form with no pivot in it.
    pub fn reduce_fully(&mut self, form: &Form, effort: &mut Effort) -> Result<Form, Stop> {
        self.eliminate(form, true, effort)
    }

    fn eliminate(&mut self, form: &Form, fully: bool, effort: &mut Effort) -> Result<Form, Stop> {
        let Some(highest) = form.highest().filter(|&atom| fully || self.row(atom).is_some()) else {
            effort.spend(form.cost())?;
            return Ok(form.plus(false));
        };
        let System { rows, scratch } = self;
        scratch.resize(scratch.len().max(highest / 64 + 1), 0);
        form.blocks.iter().for_each(|&(block, bits)| scratch[block as usize] = bits);
        let mut result = Form::from(form.constant);
        let (mut block, mut lowest) = (highest / 64, form.blocks[0].0 as usize);
        let (mut is_eliminating, mut work) = (true, 0);
        loop {
            let mut kept = 0;
            while is_eliminating && scratch[block] != kept {
                let bit = (scratch[block] ^ kept).ilog2();
                if let Some(Some(row)) = rows.get(block * 64 + bit as usize) {
                    row.blocks.iter().for_each(|&(at, bits)| scratch[at as usize] ^= bits);
                    result.constant ^= row.constant;
                    lowest = lowest.min(row.blocks[0].0 as usize);
                    work += 6 + row.blocks.len();
                } else {
                    kept |= 1 << bit;
                    is_eliminating = fully;
                }
            }
            if scratch[block] != 0 {
                result.blocks.push((block as u32, std::mem::take(&mut scratch[block])));
            }
            match scratch[lowest..block].iter().rposition(|&bits| bits != 0) {
                Some(next) => block = lowest + next,
                None => break,
            }
        }
        result.blocks.reverse();
        effort.spend(2 + (work + highest / 64 - lowest) / 12)?;
        Ok(result)
    }

    /// Adds the equation `form = 0`, unless it contradicts the others.
    pub fn add(&mut self, form: &Form, effort: &mut Effort) -> Result<Added, Stop> {
        let row = self.reduce(form, effort)?;
        let Some(pivot) = row.highest() else {
            return Ok(if row.constant { Added::Contradiction } else { Added::Redundant });
        };
        self.rows.resize(self.rows.len().max(pivot + 1), None);
        self.rows[pivot] = Some(row);
        Ok(Added::Pivot(pivot))
    }

    /// Takes every pivot out of the equations of the others.
    pub fn back_substitute(&mut self, effort: &mut Effort) -> Result<(), Stop> {
        for pivot in 0..self.rows.len() {
            if let Some(row) = self.rows[pivot].take() {
                self.rows[pivot] = Some(self.reduce_fully(&row, effort)?);
            }
        }
        Ok(())
    }

    /// Changes the pivots among `values` so that all equations hold.
    pub fn solve(&self, values: &mut [bool]) {
        let mut packed = vec![0u64; values.len().div_ceil(64)];
        for (atom, value) in values.iter_mut().enumerate() {
            if let Some(row) = self.row(atom) {
                let sum =
                    row.blocks.iter().fold(0, |sum, &(at, bits)| sum ^ packed[at as usize] & bits);
                *value = row.constant ^ (sum.count_ones() % 2 == 1);
            }
            packed[atom / 64] |= u64::from(*value) << (atom % 64);
        }
    }
}
