//! How many SHA-1 candidates a second the simulator tries on one thread, beside the `sha1` crate.
//!
//! `cargo run --release -p backsolve-algebra --example throughput`

use std::hint::black_box;

use backsolve_algebra::{Instructions, Packing, Schedule, Settings};
use backsolve_budget::Budget;
use backsolve_simplify::{Rewriter, conjuncts};
use backsolve_term::{Bits, Op, Sort, Term, Terms};
use cpu_time::ProcessTime;
use sha1::{Digest, Sha1};

const INITIAL: [u32; 5] = [0x6745_2301, 0xefcd_ab89, 0x98ba_dcfe, 0x1032_5476, 0xc3d2_e1f0];
const ROUND_CONSTANTS: [u32; 4] = [0x5a82_7999, 0x6ed9_eba1, 0x8f1b_bcdc, 0xca62_c1d6];

/// The first word of the digest of a message of four bytes, which takes all 80 rounds.
fn first_word(terms: &mut Terms, message: Term) -> Term {
    let number = |terms: &mut Terms, value: u32| terms.constant(Bits::new(32, value));
    let fold = |terms: &mut Terms, op, words: &[Term]| {
        words[1..].iter().fold(words[0], |all, &word| terms.make(op, &[all, word]))
    };
    let mut w = vec![message, number(terms, 1 << 31)];
    w.extend([number(terms, 0); 13]);
    w.push(number(terms, 32));
    let [mut a, mut b, mut c, mut d, mut e] = INITIAL.map(|value| number(terms, value));
    let start = a;
    for round in 0..80 {
        if round >= 16 {
            let mixed = fold(terms, Op::BvXor, &[3, 8, 14, 16].map(|back| w[round - back]));
            w.push(terms.make(Op::RotateLeft(1), &[mixed]));
        }
        let not_b = terms.make(Op::BvNot, &[b]);
        let both = [[not_b, d], [b, c], [b, d], [c, d]].map(|pair| terms.make(Op::BvAnd, &pair));
        let f = match round / 20 {
            0 => fold(terms, Op::BvOr, &both[..2]),
            2 => fold(terms, Op::BvOr, &both[1..]),
            _ => fold(terms, Op::BvXor, &[b, c, d]),
        };
        let (turned, k) =
            (terms.make(Op::RotateLeft(5), &[a]), number(terms, ROUND_CONSTANTS[round / 20]));
        let sum = fold(terms, Op::BvAdd, &[turned, f, e, k, w[round]]);
        (a, b, c, d, e) = (sum, a, terms.make(Op::RotateLeft(30), &[b]), c, d);
    }
    terms.make(Op::BvAdd, &[a, start])
}

/// Shows that no message below `2^bits` has a digest that starts with four bytes of ones.
fn exhaust(bits: u32, settings: Settings) {
    let (mut terms, budget) = (Terms::default(), Budget::default());
    let variable = terms.variable("message", Sort::BitVec(bits));
    let message = terms.make(Op::ZeroExtend(32 - bits), &[variable]);
    let sides = [first_word(&mut terms, message), terms.constant(Bits::ones(32))];
    let fact = terms.make(Op::Eq, &sides);
    let fact =
        Rewriter::default().on(&mut terms).rewrite(fact, &mut budget.meter()).expect("no limit");
    let mut schedule = Schedule::new(conjuncts(&terms, &[fact]), settings);
    let decision = schedule.run_only("simulate", u64::MAX, &mut terms, &budget).expect("no limit");
    assert!(decision.is_some_and(|decision| decision.model.is_none()));
}

/// Prints the best of three runs, setting up included.
fn report(name: &str, bits: u32, run: impl Fn()) {
    let seconds = |_| {
        let start = ProcessTime::now();
        run();
        start.elapsed().as_secs_f64()
    };
    let least = (0..3).map(seconds).fold(f64::MAX, f64::min);
    println!("{name:24} {:6.1} million a second", f64::from(1u32 << bits) / least / 1e6);
}

fn main() {
    for instructions in Instructions::available() {
        for packing in [Packing::Words, Packing::Sliced] {
            let bits = if (instructions, packing) == (Instructions::Generated, Packing::Words) {
                27
            } else {
                23
            };
            let settings = Settings {
                instructions: Some(instructions),
                packing: Some(packing),
                ..Settings::default()
            };
            report(&format!("{instructions:?}, {packing:?}"), bits, || {
                exhaust(bits, settings.clone())
            });
        }
    }
    report("the sha1 crate", 23, || {
        let digests = (0..1u32 << 23).map(|message| Sha1::digest(black_box(message.to_be_bytes())));
        assert_eq!(digests.filter(|digest| digest[..4] == [0xff; 4]).count(), 0);
    });
}
