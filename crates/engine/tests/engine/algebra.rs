//! Problems of real size that only the algebraic methods or the simulator can decide quickly.

use backsolve_engine::{Answer, Error, METHODS, Options, Solver};
use backsolve_term::{Bits, Evaluator, Model, Op, Sort, Term, Value};

/// A program under construction, with the secret inputs that its observations come from.
struct Program {
    solver: Solver,
    secret: Model,
    inputs: Vec<Term>,
    random: fastrand::Rng,
}

impl Program {
    fn new(options: Options) -> Program {
        let (secret, inputs) = Default::default();
        Program {
            solver: Solver::new(options),
            secret,
            inputs,
            random: fastrand::Rng::with_seed(8),
        }
    }

    fn make(&mut self, op: Op, operands: &[Term]) -> Term {
        self.solver.terms_mut().make(op, operands)
    }

    fn with(&mut self, op: Op, word: Term, value: impl Into<u128>) -> Term {
        let value = Bits::new(self.solver.terms().width(word), value.into());
        let constant = self.solver.terms_mut().constant(value);
        self.make(op, &[word, constant])
    }

    fn with_random_odd(&mut self, op: Op, word: Term) -> Term {
        let value = self.random.u64(..) | 1;
        self.with(op, word, value)
    }

    fn bits(&mut self, word: Term, high: u32, low: u32) -> Term {
        self.make(Op::Extract { high, low }, &[word])
    }

    fn input(&mut self, width: u32) -> Term {
        let variable = self.solver.terms_mut().variable("input", Sort::BitVec(width));
        self.secret.assign(variable, Bits::new(width, self.random.u64(..)).into());
        self.inputs.push(variable);
        variable
    }

    /// A lower-case letter in a wider word.
    fn letter(&mut self, width: u32) -> Term {
        let byte = self.input(8);
        self.secret.assign(byte, Bits::new(8, self.random.u8(b'a'..=b'z')).into());
        for (op, bound) in [(Op::BvUge, b'a'), (Op::BvUle, b'z')] {
            let within = self.with(op, byte, bound);
            self.solver.assert(within).unwrap();
        }
        self.make(Op::ZeroExtend(width - 8), &[byte])
    }

    fn observe(&mut self, word: Term) {
        let value = Evaluator::new(self.solver.terms(), &self.secret).value(word).clone();
        let value = self.solver.terms_mut().constant(value);
        let seen = self.make(Op::Eq, &[word, value]);
        self.solver.assert(seen).unwrap();
    }

    fn deny(&mut self, left: Term, right: Term) {
        let differ = self.make(Op::Distinct, &[left, right]);
        self.solver.assert(differ).unwrap();
    }

    fn xorshift(&mut self, word: Term, by: u8) -> Term {
        let shifted = self.with(Op::BvLshr, word, by);
        self.make(Op::BvXor, &[word, shifted])
    }

    fn expect(&mut self, answer: Answer, method: &str) {
        assert_eq!(self.solver.check(&[]).unwrap(), answer);
        assert_eq!(self.solver.statistics().decided_by, method, "{:?}", self.solver.statistics());
    }

    fn all_models(&mut self) -> Vec<Vec<Value>> {
        let mut enumeration = self.solver.enumerate(&self.inputs, &[]).unwrap();
        let mut models = Vec::new();
        while self.solver.next_model(&mut enumeration).unwrap() == Answer::Sat {
            models
                .push(self.inputs.iter().map(|&input| self.solver.value(input).unwrap()).collect());
        }
        models.sort();
        models
    }
}

fn checksum(program: &mut Program) {
    let first = program.letter(64);
    let mut state = first;
    for _ in 0..24 {
        let letter = program.letter(64);
        state = program.make(Op::BvXor, &[state, letter]);
        for _ in 0..8 {
            let (bit, rest) =
                (program.with(Op::BvAnd, state, 1u8), program.with(Op::BvLshr, state, 1u8));
            let mask = program.make(Op::BvNeg, &[bit]);
            let taps = program.with(Op::BvAnd, mask, 0xc96c_5795_d787_0f42u64);
            state = program.make(Op::BvXor, &[rest, taps]);
        }
    }
    program.observe(state);
}

fn feistel(program: &mut Program) {
    let (mut left, mut right) = (program.input(64), program.input(64));
    for _ in 0..16 {
        let (mixed, scaled) =
            (program.xorshift(right, 29), program.with_random_odd(Op::BvMul, left));
        let square = program.make(Op::BvMul, &[mixed, right]);
        let sum = program.make(Op::BvAdd, &[scaled, square]);
        (left, right) = (right, program.xorshift(sum, 13));
    }
    program.observe(left);
    program.observe(right);
}

fn equations(program: &mut Program) {
    let letters = Vec::from_iter((0..20).map(|_| program.letter(32)));
    for _ in 0..20 {
        let products = Vec::from_iter(
            letters.iter().map(|&letter| program.with_random_odd(Op::BvMul, letter)),
        );
        let sum = products.into_iter().reduce(|sum, next| program.make(Op::BvAdd, &[sum, next]));
        program.observe(sum.unwrap());
    }
}

fn generator(program: &mut Program) {
    let mut state = program.input(64);
    for _ in 0..12 {
        let product = program.with(Op::BvMul, state, 6_364_136_223_846_793_005u64);
        state = program.with(Op::BvAdd, product, 1u8);
        let output = program.bits(state, 63, 56);
        program.observe(output);
    }
}

fn name_hash(program: &mut Program) {
    let mut state = program.letter(32);
    for _ in 0..4 {
        let (product, letter) =
            (program.with(Op::BvMul, state, 0x0100_0193u32), program.letter(32));
        state = program.make(Op::BvXor, &[product, letter]);
    }
    program.observe(state);
}

/// Observes ten bits of a hash of sixteen.
fn hash_prefix(program: &mut Program) {
    let input = program.input(16);
    let message = program.make(Op::ZeroExtend(16), &[input]);
    let mut state = message;
    for _ in 0..6 {
        let product = program.with_random_odd(Op::BvMul, state);
        let mixed = program.xorshift(product, 15);
        state = program.make(Op::BvAdd, &[mixed, message]);
    }
    let prefix = program.bits(state, 31, 22);
    program.observe(prefix);
}

type Builder = fn(&mut Program);

const SATISFIABLE: [(Builder, &str); 6] = [
    (checksum, "xor"),
    (feistel, "backward"),
    (equations, "linear"),
    (generator, "lattice"),
    (name_hash, "lattice"),
    (hash_prefix, "simulate"),
];

#[test]
fn each_kind_is_decided_by_its_method_in_every_scope() {
    let mut program = Program::new(Options::default());
    for (build, method) in SATISFIABLE.into_iter().chain([SATISFIABLE[0]]) {
        program.solver.push();
        build(&mut program);
        program.expect(Answer::Sat, method);
        program.solver.pop();
    }
    assert_eq!(program.solver.statistics().conflicts, 0);
}

#[test]
fn the_search_gets_what_a_method_leaves() {
    let mut program = Program::new(Options::default());
    generator(&mut program);
    let (seed, other) = (program.inputs[0], program.input(64));
    let masked = program.make(Op::BvAnd, &[seed, other]);
    let sum = program.make(Op::BvAdd, &[masked, other]);
    program.observe(sum);
    assert_eq!(program.solver.check(&[]).unwrap(), Answer::Sat);
    assert_eq!(program.solver.value(seed).as_ref(), program.secret.get(seed));
}

#[test]
fn a_hidden_product_is_proved_and_shortened() {
    let mut program = Program::new(Options::default());
    let (x, y) = (program.input(64), program.input(64));
    let [and, or] = [Op::BvAnd, Op::BvOr].map(|op| program.make(op, &[x, y]));
    let only = [x, y].map(|word| program.make(Op::BvXor, &[word, and]));
    let products = [[and, or], only].map(|pair| program.make(Op::BvMul, &pair));
    let (hidden, plain) = (program.make(Op::BvAdd, &products), program.make(Op::BvMul, &[x, y]));
    assert_eq!(program.solver.simplify(hidden), plain);
    program.deny(hidden, plain);
    program.expect(Answer::Unsat, "polynomial");
}

#[test]
fn a_magic_number_is_proved_without_a_divider_and_a_wrong_one_is_caught() {
    for (magic, answer) in
        [(0xcccc_cccc_cccc_cccdu64, Answer::Unsat), (0xcccc_cccc_cccc_ccce, Answer::Sat)]
    {
        let mut program = Program::new(Options::default());
        let x = program.input(64);
        let wide = program.make(Op::ZeroExtend(67), &[x]);
        let product = program.with(Op::BvMul, wide, magic);
        let (fast, slow) = (program.bits(product, 130, 67), program.with(Op::BvUdiv, x, 10u8));
        program.deny(fast, slow);
        program.expect(answer, "ranges");
        assert_eq!(program.solver.statistics().dividers, 0);
    }
}

#[test]
fn a_unique_secret_is_the_only_model_listed() {
    for build in [feistel, equations, generator] {
        let mut program = Program::new(Options::default());
        build(&mut program);
        let secret = Vec::from_iter(
            program.inputs.iter().map(|&input| program.secret.get(input).unwrap().clone()),
        );
        assert_eq!(program.all_models(), [secret]);
    }
}

#[test]
fn the_search_and_the_simulator_list_the_same_models() {
    let list = |options| {
        let mut program = Program::new(options);
        let (x, y) = (program.input(14), program.input(14));
        let sum = program.make(Op::BvAdd, &[x, y]);
        let (mixed, high) = (program.xorshift(sum, 3), program.bits(x, 13, 9));
        program.observe(mixed);
        program.observe(high);
        program.all_models()
    };
    let searched =
        list(Options { disabled_methods: METHODS.map(String::from).into(), ..Options::default() });
    assert_eq!(searched.len(), 512);
    assert_eq!(list(Options::default()), searched);
    assert_eq!(list(Options { simulate: true, threads: 3, ..Options::default() }), searched);
}

#[test]
fn threads_share_a_simulation_without_changing_its_answer() {
    let solve = |threads| {
        let mut program = Program::new(Options { simulate: true, threads, ..Options::default() });
        let x = program.input(25);
        let (mixed, product) = (program.xorshift(x, 7), program.with_random_odd(Op::BvMul, x));
        let hash = program.make(Op::BvMul, &[mixed, product]);
        let hash = program.make(Op::BvAdd, &[hash, mixed]);
        program.observe(hash);
        program.all_models()
    };
    assert!(!solve(1).is_empty());
    assert_eq!(solve(1), solve(4));
}

#[test]
fn a_narrow_range_of_a_wide_word_is_all_that_is_simulated() {
    let mut program = Program::new(Options { simulate: true, ..Options::default() });
    let x = program.input(100);
    for (op, bound) in [(Op::BvUge, (1u128 << 90) - 100), (Op::BvUlt, (1 << 90) + 200)] {
        let within = program.with(op, x, bound);
        program.solver.assert(within).unwrap();
    }
    assert_eq!(program.all_models().len(), 300);
}

#[test]
fn a_method_can_be_switched_off() {
    let mut program =
        Program::new(Options { disabled_methods: vec!["simulate".into()], ..Options::default() });
    let x = program.input(8);
    let (square, mixed) = (program.make(Op::BvMul, &[x, x]), program.xorshift(x, 3));
    let sum = program.make(Op::BvAnd, &[square, mixed]);
    program.observe(sum);
    program.expect(Answer::Sat, "search");
}

#[test]
fn forced_simulation_refuses_what_is_not_words() {
    let mut program = Program::new(Options { simulate: true, ..Options::default() });
    let x = program.input(8);
    let function =
        program.solver.terms_mut().declare_function("f", &[Sort::BitVec(8)], Sort::BitVec(8));
    let once = program.make(Op::Apply(function), &[x]);
    let twice = program.make(Op::Apply(function), &[once]);
    program.deny(once, twice);
    assert!(matches!(program.solver.check(&[]), Err(Error::Unsupported(_))));
}
