//! The shortest formula for each bitwise function of three words.

use std::sync::LazyLock;

use backsolve_term::Op;

/// A function is known by its truth table; these are those of the three words.
pub const WORDS: [u8; 3] = [0b1010_1010, 0b1100_1100, 0b1111_0000];

#[derive(Clone, Copy, Debug)]
pub enum Shape {
    Word(usize),
    Not(u8),
    Binary(Op, u8, u8),
}

#[derive(Clone, Copy, Debug)]
pub struct Formula {
    pub shape: Shape,
    pub operators: u8,
    /// How often each word occurs.
    pub uses: [u8; 3],
    /// The function as a sum: a factor for each set of the words, the empty set being all ones.
    pub factors: [i8; 8],
}

fn factors(table: u8) -> [i8; 8] {
    let mut factors: [i8; 8] = std::array::from_fn(|row| (table >> row & 1) as i8);
    for word in [1, 2, 4] {
        (0..8).filter(|set| set & word != 0).for_each(|set| factors[set] -= factors[set ^ word]);
    }
    factors
}

/// By truth table. Formulas are found in order of size, counting words and operators.
pub static FORMULAS: LazyLock<Vec<Formula>> = LazyLock::new(|| {
    let mut found: Vec<Option<Formula>> = vec![None; 256];
    let mut by_size: Vec<Vec<(u8, Formula)>> = vec![Vec::new()];
    while found.iter().any(Option::is_none) {
        let (size, mut new) = (by_size.len(), Vec::new());
        let mut offer = |table: u8, shape, operators, uses| {
            if found[usize::from(table)].is_none() {
                let formula = Formula { shape, operators, uses, factors: factors(table) };
                found[usize::from(table)] = Some(formula);
                new.push((table, formula));
            }
        };
        for (word, &table) in WORDS.iter().enumerate() {
            offer(table, Shape::Word(word), 0, std::array::from_fn(|at| u8::from(at == word)));
        }
        for (table, inner) in &by_size[size - 1] {
            offer(!table, Shape::Not(*table), inner.operators + 1, inner.uses);
        }
        for smaller in 1..size.div_ceil(2) {
            for &(a, left) in &by_size[smaller] {
                for &(b, right) in &by_size[size - 1 - smaller] {
                    let uses = std::array::from_fn(|at| left.uses[at] + right.uses[at]);
                    for (op, table) in [(Op::BvAnd, a & b), (Op::BvOr, a | b), (Op::BvXor, a ^ b)] {
                        offer(
                            table,
                            Shape::Binary(op, a, b),
                            left.operators + right.operators + 1,
                            uses,
                        );
                    }
                }
            }
        }
        by_size.push(new);
    }
    found.into_iter().flatten().collect()
});
