//! The bits of an operation that are affine in the bits of its operands.
//!
//! Nothing here looks at how a program was written. A negated bit is a mask because its borrows
//! are all that bit; a table is linear because its entries are.

use backsolve_term::Bits;

use super::form::Form;
use crate::graph::{Kind, Node};

pub fn constant_word(value: &Bits) -> Vec<Form> {
    value.iter().map(Form::from).collect()
}

fn as_constant(word: &[Form]) -> Option<Bits> {
    let is_constant = word.iter().all(|bit| bit.as_bool().is_some());
    is_constant.then(|| Bits::from_bools(word.iter().map(|bit| bit.constant)))
}

/// The low bits of `left + right`, or of `left - right`, for as long as the carries are affine.
fn sum(left: &[Form], right: &[Form], subtract: bool) -> Vec<Form> {
    let (mut bits, mut carry) = (Vec::new(), Form::from(subtract));
    for (a, b) in left.iter().zip(right) {
        let b = b.plus(subtract);
        bits.push(&(a ^ &b) ^ &carry);
        let Some(next) = Form::majority(a, &b, &carry) else { break };
        carry = next;
    }
    bits
}

fn product(left: &[Form], right: &[Form]) -> Vec<Form> {
    let mut total = vec![Form::default(); left.len()];
    for (shift, factor) in left.iter().enumerate() {
        if shift < total.len() && factor.as_bool() != Some(false) {
            let row = right[..total.len() - shift].iter().map_while(|bit| bit.and(factor));
            let high = sum(&total[shift..], &Vec::from_iter(row), false);
            total.splice(shift.., high);
        }
    }
    total
}

/// The borrow of `left - right`. A pair of bits that differ for certain hides all below it.
fn less(left: &[Form], right: &[Form], signed: bool) -> Option<Form> {
    let mut borrow = Some(Form::from(false));
    for (position, (a, b)) in left.iter().zip(right).enumerate() {
        let is_sign = signed && position + 1 == left.len();
        let (a, b) = (a.plus(!is_sign), b.plus(is_sign));
        borrow = match borrow {
            Some(borrow) => Form::majority(&a, &b, &borrow),
            None => (a == b).then_some(a),
        };
    }
    borrow
}

/// The output bits of a table, if each is affine on the entries that the index can reach.
fn lookup(entries: &[Bits], index: &[Form]) -> Option<Vec<Form>> {
    // Index bits that are equal or opposite move together.
    let mut directions: Vec<(Form, usize)> = Vec::new();
    let mut origin = 0;
    for (position, bit) in index.iter().enumerate() {
        origin |= usize::from(bit.constant) << position;
        match directions.iter_mut().find(|(form, _)| form.differs(bit).is_some()) {
            Some((_, mask)) => *mask |= 1 << position,
            None if bit.as_bool().is_some() => {}
            None => directions.push((bit.plus(bit.constant), 1 << position)),
        }
    }
    let mut reached = vec![origin];
    let mut word = constant_word(&entries[origin]);
    for (form, mask) in directions {
        let change = &entries[origin ^ mask] ^ &entries[origin];
        if reached.iter().any(|&at| &entries[at ^ mask] ^ &entries[at] != change) {
            return None;
        }
        reached = reached.iter().flat_map(|&at| [at, at ^ mask]).collect();
        for (bit, _) in word.iter_mut().zip(change.iter()).filter(|&(_, flips)| flips) {
            *bit = &*bit ^ &form;
        }
    }
    Some(word)
}

/// The lowest bits of a node, as many as are affine. Conjunctions and choices are not handled
/// here, since each of their bits stands alone.
pub fn low_bits(node: &Node, operands: &[&[Form]]) -> Vec<Form> {
    let width = node.width as usize;
    let pairs = || operands[0].iter().zip(operands[1]);
    let sign = || &operands[0][operands[0].len() - 1];
    let copied = |bits: &mut dyn Iterator<Item = &Form>| -> Vec<Form> {
        let mut word = Vec::with_capacity(width);
        word.extend(bits.take(width).map(|bit| bit.plus(false)));
        word
    };
    match &node.kind {
        Kind::Constant(value) => constant_word(value),
        Kind::Not => operands[0].iter().map(|bit| bit.plus(true)).collect(),
        Kind::Xor => pairs().map(|(a, b)| a ^ b).collect(),
        Kind::Add => sum(operands[0], operands[1], false),
        Kind::Sub => sum(operands[0], operands[1], true),
        Kind::Mul => product(operands[0], operands[1]),
        Kind::Concat => copied(&mut operands.iter().rev().flat_map(|part| part.iter())),
        Kind::Extract(low) => copied(&mut operands[0][*low as usize..].iter()),
        Kind::SignExtend => copied(&mut operands[0].iter().chain(std::iter::repeat(sign()))),
        Kind::ShiftLeft | Kind::ShiftRight | Kind::ShiftRightSigned => {
            let Some(distance) = as_constant(operands[1]) else { return Vec::new() };
            let (distance, zero) = (distance.to_distance() as usize, Form::default());
            let fill = if node.kind == Kind::ShiftRightSigned { sign() } else { &zero };
            let fill = std::iter::repeat_n(fill, distance);
            match node.kind {
                Kind::ShiftLeft => copied(&mut fill.chain(operands[0])),
                _ => copied(&mut operands[0][distance..].iter().chain(fill)),
            }
        }
        Kind::Equal if pairs().any(|(a, b)| a.differs(b) == Some(true)) => vec![false.into()],
        Kind::Equal => Vec::from_iter(
            pairs().try_fold(Form::from(true), |all, (a, b)| all.and(&(a ^ b).plus(true))),
        ),
        Kind::Less => Vec::from_iter(less(operands[0], operands[1], false)),
        Kind::LessSigned => Vec::from_iter(less(operands[0], operands[1], true)),
        Kind::Table(entries) => lookup(entries, operands[0]).unwrap_or_default(),
        Kind::Input(_) | Kind::Opaque | Kind::And | Kind::Choose => Vec::new(),
        Kind::Quotient | Kind::Remainder => Vec::new(),
    }
}
