//! An encoding changes the clauses, and never the answer.

use backsolve::{
    Adders, Context, Cubes, Encoding, Error, Expr, Options, Outcome, Real, XorEncoding,
};

const ADDERS: [Adders; 3] = [Adders::Ripple, Adders::CarrySave, Adders::Counters];

#[test]
fn a_minimised_choice_is_four_clauses_and_one_variable() {
    let cx = Context::new();
    let [x, y, z, other] = ["x", "y", "z", "other"].map(|name| cx.var::<bool>(name));
    let choice = (x & y) ^ (!x & z);
    let mut solver = cx.solver_with(Options::new().simplify(false));
    solver.assert(choice | other);
    let plain = solver.encode(&Encoding::new()).unwrap();
    let small = solver.encode(&Encoding::new().minimize(choice, &[x, y, z])).unwrap();
    assert_eq!((plain.variables() - 4, plain.clauses() - 1), (3, 10));
    assert_eq!((small.variables() - 4, small.clauses() - 1), (1, 4));
}

#[test]
fn tables_end_at_sixteen_inputs() {
    let cx = Context::new();
    let variables = |width| {
        let [x, y] =
            ["x", "y"].map(|name| cx.unsigned(width).unwrap().var(&format!("{name}{width}")));
        let mut solver = cx.solver_with(Options::new().simplify(false));
        solver.assert(x.lt(y));
        solver.encode(&Encoding::new().minimize(x.lt(y), &[x, y])).unwrap().variables()
    };
    assert_eq!(variables(8), 16 + 1);
    assert_eq!(variables(9), 18 + 9);
}

/// Words that are made from earlier ones in every way that a hash has, with much sharing.
fn tangle<'cx>(inputs: [Expr<'cx, u8>; 2], random: &mut fastrand::Rng) -> Vec<Expr<'cx, u8>> {
    let mut words = inputs.to_vec();
    for _ in 0..10 {
        let [a, b, c] =
            [(); 3].map(|()| words[random.usize(words.len().saturating_sub(5)..words.len())]);
        words.push(match random.u8(..7) {
            0 => a + b,
            1 => a + b + c + random.u8(..) + !a + (b >> 3) + inputs[0],
            2 => a ^ b,
            3 => a & !b | c,
            4 => a.rotate_left(random.u32(..8)) + random.u8(..) + 0xff,
            5 => a & b ^ !a & c,
            _ => a + a + !a + b,
        });
    }
    words
}

#[test]
fn every_encoding_computes_what_the_terms_mean() {
    let random = &mut fastrand::Rng::with_seed(7);
    for round in 0..45 {
        let cx = Context::new();
        let inputs = ["x", "y"].map(|name| cx.var::<u8>(name));
        let words = tangle(inputs, random);
        let xor = if random.bool() { XorEncoding::Native } else { XorEncoding::Clauses };
        let mut encoding = Encoding::new().adders(ADDERS[round % 3]).xor(xor);
        for position in (0..3).map(|_| random.usize(3..words.len())) {
            encoding = encoding.minimize(words[position] & 0x1f, &words[position - 3..position]);
        }
        // Ranges, since an equation would be substituted and leave nothing to encode.
        let mut solver = cx.solver_with(Options::new().simplify(random.bool()));
        for (input, value) in inputs.map(|input| (input, random.u8(..))) {
            solver.assert(input.le(value) & input.ge(value));
        }
        let model = solver.check().unwrap().model().unwrap();
        let is_right = cx.all(words[9..].iter().map(|&word| word.eq(model.value(word))));
        for (claim, holds) in [(is_right, true), (!is_right, false)] {
            solver.push();
            solver.assert(claim);
            assert_eq!(solver.check_encoded(&encoding).unwrap().is_sat(), holds, "round {round}");
            solver.pop();
        }
    }
}

#[test]
fn arrays_get_values_and_reals_are_refused() {
    let cx = Context::new();
    let (memory, at) = (cx.var::<backsolve::Array<u8, u8>>("memory"), cx.var::<u8>("at"));
    let mut solver = cx.solver();
    solver.assert((memory.load(at) + memory.load(at + 1) + at).eq(7) & memory.load(at).gt(100));
    let model =
        solver.check_encoded(&Encoding::new().adders(Adders::Counters)).unwrap().model().unwrap();
    assert!(model.value(memory.load(at)) > 100);
    let table = Encoding::new().minimize(cx.var::<Real>("r"), &[at]);
    assert!(matches!(solver.check_encoded(&table), Err(Error::Unsupported(_))));
}

#[test]
fn cubes_estimate_and_then_go_on_from_their_checkpoint() {
    let directory = tempfile::tempdir().unwrap();
    let cubes = Cubes::new(16).checkpoint(directory.path().join("checkpoint"));
    let cx = Context::new();
    let [p, q] = ["p", "q"].map(|name| cx.var::<u16>(name).cast::<u32>());
    let mut solver = cx.solver_with(Options::new().threads(2));
    solver.assert((p * q).eq(1_000_003));

    let mut seen = Vec::new();
    let sampled = solver.conquer(&Encoding::new(), &cubes.clone().sample(3), |now| seen.push(now));
    assert!(matches!(sampled, Ok(Outcome::Unknown(_))) && seen[3].estimated_seconds().is_some());
    seen.clear();
    assert!(solver.conquer(&Encoding::new(), &cubes, |now| seen.push(now)).unwrap().is_unsat());
    assert_eq!((seen[0].refuted(), seen[seen.len() - 1].refuted()), (3, seen[0].cubes()));
}
