//! Normal forms keep meaning, see through obfuscation, and prove only what is true.

use backsolve_algebra::{Schedule, Settings, deobfuscate};
use backsolve_budget::Budget;
use backsolve_term::{Evaluator, Op, Sort, Term};

use crate::brute_force::{STEPS, seeds};
use crate::random::{Generator, MIXED};

/// Rewrites every operator with an identity of mixed Boolean-arithmetic. With `slip`, some of
/// the identities are slightly wrong.
fn obfuscate(generator: &mut Generator, root: Term, slip: bool) -> Term {
    let mut done = backsolve_term::TermMap::default();
    for term in generator.terms.post_order(&[root]) {
        let (op, old) = (generator.terms.op(term), generator.terms.operands(term));
        let operands = Vec::from_iter(old.iter().map(|&operand| done[operand]));
        let wrong = slip && generator.random.u8(..4) == 0;
        let (two, choice) = (
            generator.number(if wrong { 2 + (1 << (generator.width - 1)) } else { 2 }),
            generator.random.bool(),
        );
        let mut make = |op, operands: &[Term]| generator.make(op, operands);
        let new = match (op, &operands[..]) {
            (_, []) => term,
            (Op::BvAdd | Op::BvXor | Op::BvOr | Op::BvAnd | Op::BvSub | Op::BvMul, &[x, y]) => {
                let [and, or, xor, sum] =
                    [Op::BvAnd, Op::BvOr, Op::BvXor, Op::BvAdd].map(|op| make(op, &[x, y]));
                let [not_x, not_y] = [x, y].map(|word| make(Op::BvNot, &[word]));
                let [only_x, only_y] = [[x, not_y], [not_x, y]].map(|pair| make(Op::BvAnd, &pair));
                let [carries, borrows] = [and, only_y].map(|word| make(Op::BvMul, &[two, word]));
                let products = [[and, or], [only_x, only_y]].map(|pair| make(Op::BvMul, &pair));
                match (op, choice) {
                    (Op::BvAdd, true) => make(Op::BvAdd, &[xor, carries]),
                    (Op::BvAdd, false) => make(Op::BvAdd, &[or, and]),
                    (Op::BvXor, true) => make(Op::BvSub, &[sum, carries]),
                    (Op::BvXor, false) => make(Op::BvSub, &[or, and]),
                    (Op::BvOr, _) => make(Op::BvAdd, &[only_x, y]),
                    (Op::BvAnd, _) => make(Op::BvSub, &[sum, or]),
                    (Op::BvSub, _) => make(Op::BvSub, &[xor, borrows]),
                    _ => make(Op::BvAdd, &products),
                }
            }
            _ => make(op, &operands),
        };
        done.insert(term, new);
    }
    done[root]
}

#[test]
fn short_forms_have_the_same_values() {
    for seed in seeds(300) {
        let mut generator = Generator::new(seed, &[4, 5, 9, 64, 128]);
        generator.grow(MIXED, 6);
        let plain = generator.word();
        let hidden = obfuscate(&mut generator, plain, true);
        let short = deobfuscate(&mut generator.terms, hidden, &Budget::default());
        for number in (0..generator.models()).step_by(7) {
            let model = generator.model(number);
            let mut evaluator = Evaluator::new(&generator.terms, &model);
            assert_eq!(evaluator.value(short).clone(), *evaluator.value(hidden), "seed {seed}");
        }
    }
}

#[test]
fn identities_are_proved_and_near_misses_are_not() {
    let (mut true_ones, mut proved) = (0, 0);
    for seed in seeds(300) {
        let mut generator = Generator::new(seed, &[4, 5, 9]);
        generator.grow(MIXED, 5);
        let plain = generator.word();
        let hidden = obfuscate(&mut generator, plain, seed % 2 == 0);
        let differ = generator.make(Op::Distinct, &[plain, hidden]);
        let facts = generator.canonical(&[differ]);
        let is_identity = generator.solutions(&facts).is_empty();
        let mut schedule = Schedule::new(facts, Settings::default());
        let decision = schedule
            .run_only("polynomial", STEPS, &mut generator.terms, &Budget::default())
            .unwrap();
        let is_proved = decision.is_some_and(|decision| decision.model.is_none());
        assert!(is_identity || !is_proved, "seed {seed}");
        true_ones += u32::from(is_identity);
        proved += u32::from(is_proved);
    }
    assert!(10 * proved >= 9 * true_ones, "{proved} of {true_ones}");
}

#[test]
fn layers_of_obfuscation_come_off() {
    for seed in seeds(60) {
        let mut generator = Generator::new(seed, &[64]);
        let [x, y, z] =
            ["x", "y", "z"].map(|name| generator.terms.variable(name, Sort::BitVec(64)));
        let ops = [Op::BvAdd, Op::BvXor, Op::BvOr, Op::BvAnd, Op::BvSub, Op::BvMul];
        let inner = generator.make(ops[seed as usize % 6], &[x, y]);
        let plain = generator.make(ops[seed as usize / 6 % 6], &[inner, z]);
        let hidden = (0..2).fold(plain, |term, _| obfuscate(&mut generator, term, false));
        let short = deobfuscate(&mut generator.terms, hidden, &Budget::default());
        assert_eq!(generator.terms.post_order(&[short]).len(), 5, "seed {seed}");
    }
}

#[test]
fn a_sum_survives_many_rounds_of_carrying() {
    let mut generator = Generator::new(0, &[64]);
    let [x, y] = ["x", "y"].map(|name| generator.terms.variable(name, Sort::BitVec(64)));
    let two = generator.number(2);
    let [a, b] = (0..14).fold([x, y], |pair, _| {
        let [xor, and] = [Op::BvXor, Op::BvAnd].map(|op| generator.make(op, &pair));
        [xor, generator.make(Op::BvMul, &[two, and])]
    });
    let sums = [[a, b], [x, y]].map(|pair| generator.make(Op::BvAdd, &pair));
    let differ = generator.make(Op::Distinct, &sums);
    let mut schedule = Schedule::new(generator.canonical(&[differ]), Settings::default());
    let decision = schedule
        .run_only("polynomial", 10 * STEPS, &mut generator.terms, &Budget::default())
        .unwrap();
    assert!(decision.is_some_and(|decision| decision.model.is_none()));
}
