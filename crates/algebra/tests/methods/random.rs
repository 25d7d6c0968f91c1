//! Random problems whose variables have few bits, however wide their words are.

use backsolve_budget::Budget;
use backsolve_simplify::{Rewriter, conjuncts};
use backsolve_term::{Bits, Evaluator, Model, Op, Sort, Term, Terms};
use fastrand::Rng;

#[derive(Clone, Copy, Debug)]
pub enum Step {
    Binary(Op),
    WithConstant(Op),
    /// With a constant below the width.
    WithSmall(Op),
    Not,
    Rotate,
    /// A slice, extended with zeros or its sign.
    Slice,
    Choice,
    Table,
    LinearTable,
    DecisionTree,
}

use Step::*;

pub const AFFINE: &[Step] = &[
    Binary(Op::BvXor),
    Binary(Op::BvXor),
    WithConstant(Op::BvXor),
    WithConstant(Op::BvAnd),
    WithSmall(Op::BvShl),
    WithSmall(Op::BvAshr),
    Rotate,
    Slice,
    Choice,
    LinearTable,
    Not,
];
pub const ROUNDS: &[Step] = &[
    Binary(Op::BvXor),
    Binary(Op::BvAdd),
    Binary(Op::BvSub),
    WithConstant(Op::BvMul),
    WithConstant(Op::BvXor),
    Rotate,
    Table,
    DecisionTree,
    WithSmall(Op::BvLshr),
    Binary(Op::BvShl),
    Binary(Op::BvAnd),
    WithSmall(Op::BvUrem),
];
pub const LINEAR: &[Step] = &[
    Binary(Op::BvAdd),
    Binary(Op::BvAdd),
    Binary(Op::BvSub),
    WithConstant(Op::BvMul),
    WithConstant(Op::BvMul),
    WithConstant(Op::BvAdd),
    WithSmall(Op::BvShl),
    Not,
    Slice,
    Binary(Op::BvXor),
    WithConstant(Op::BvUrem),
];
pub const DIVISION: &[Step] = &[
    Binary(Op::BvAdd),
    Binary(Op::BvSub),
    WithConstant(Op::BvMul),
    WithSmall(Op::BvUdiv),
    WithSmall(Op::BvUrem),
    WithSmall(Op::BvSdiv),
    WithConstant(Op::BvSrem),
    WithSmall(Op::BvAshr),
    WithSmall(Op::BvXor),
    Slice,
    Choice,
];
pub const MIXED: &[Step] = &[
    Binary(Op::BvAdd),
    Binary(Op::BvSub),
    Binary(Op::BvMul),
    Binary(Op::BvAnd),
    Binary(Op::BvOr),
    Binary(Op::BvXor),
    Binary(Op::BvNor),
    WithSmall(Op::BvMul),
    WithConstant(Op::BvAnd),
    WithConstant(Op::BvAdd),
    WithSmall(Op::BvShl),
    Not,
    Slice,
];
pub const ANY: &[Step] = &[
    Binary(Op::BvAdd),
    Binary(Op::BvSub),
    Binary(Op::BvMul),
    Binary(Op::BvAnd),
    Binary(Op::BvOr),
    Binary(Op::BvXor),
    Binary(Op::BvUdiv),
    Binary(Op::BvSrem),
    Binary(Op::BvShl),
    Binary(Op::BvLshr),
    Binary(Op::BvAshr),
    WithConstant(Op::BvMul),
    WithConstant(Op::BvXor),
    WithSmall(Op::BvAshr),
    Not,
    Rotate,
    Slice,
    Choice,
    Table,
    DecisionTree,
];

pub struct Generator {
    pub terms: Terms,
    pub random: Rng,
    pub variables: Vec<Term>,
    pub words: Vec<Term>,
    pub width: u32,
}

impl Generator {
    pub fn new(seed: u64, widths: &[u32]) -> Generator {
        let (mut terms, mut random) = (Terms::default(), Rng::with_seed(seed));
        let shapes: [&[u32]; 6] = [&[9], &[4, 4], &[3, 2, 4], &[5, 4], &[7], &[2, 6]];
        let shape = shapes[random.usize(..shapes.len())];
        let width = widths[random.usize(..widths.len())].max(shape[0]).max(shape[shape.len() - 1]);
        let variables =
            Vec::from_iter(shape.iter().map(|&bits| terms.variable("v", Sort::BitVec(bits))));
        let mut generator = Generator { terms, random, variables, words: Vec::new(), width };
        generator.words = generator
            .variables
            .clone()
            .into_iter()
            .map(|variable| generator.widen(variable))
            .collect();
        generator
    }

    pub fn make(&mut self, op: Op, operands: &[Term]) -> Term {
        self.terms.make(op, operands)
    }

    pub fn number(&mut self, value: u128) -> Term {
        self.terms.constant(Bits::new(self.width, value))
    }

    fn widen(&mut self, word: Term) -> Term {
        let by = self.width - self.terms.width(word);
        let op = if self.random.u8(..4) == 0 { Op::SignExtend(by) } else { Op::ZeroExtend(by) };
        self.make(op, &[word])
    }

    /// Mostly one of the newest words.
    pub fn word(&mut self) -> Term {
        let count = self.words.len();
        self.words[if self.random.bool() {
            count - 1 - self.random.usize(..count.min(2))
        } else {
            self.random.usize(..count)
        }]
    }

    fn slice(&mut self, word: Term, width: u32) -> Term {
        let low = self.random.u32(..=self.terms.width(word) - width);
        self.make(Op::Extract { high: low + width - 1, low }, &[word])
    }

    fn comparison(&mut self, left: Term, right: Term) -> Term {
        let op = [Op::Eq, Op::Distinct, Op::BvUlt, Op::BvUge, Op::BvSlt, Op::BvSge]
            [self.random.usize(..6)];
        self.make(op, &[left, right])
    }

    fn lookup(&mut self, step: Step, word: Term) -> Term {
        let index = self.slice(word, 4);
        let columns: [u128; 5] = std::array::from_fn(|_| self.random.u128(..));
        let (sort, mut lookup) =
            (self.terms.array_sort(Sort::BitVec(4), Sort::BitVec(self.width)), self.number(0));
        if let (Ok(Sort::Array(sort)), Table | LinearTable) = (sort, step) {
            lookup = self.make(Op::ConstArray(sort), &[lookup]);
        }
        for at in 0..16u8 {
            let linear = (0..4)
                .filter(|bit| at >> bit & 1 == 1)
                .fold(columns[4], |sum, bit| sum ^ columns[bit]);
            let value = if matches!(step, LinearTable) { linear } else { self.random.u128(..) };
            let (key, entry) = (self.terms.constant(Bits::new(4, at)), self.number(value));
            lookup = if matches!(step, DecisionTree) {
                let op = if self.random.bool() { Op::Eq } else { Op::BvUge };
                let test = self.make(op, &[index, key]);
                self.make(Op::Ite, &[test, entry, lookup])
            } else {
                self.make(Op::Store, &[lookup, key, entry])
            };
        }
        if matches!(step, DecisionTree) { lookup } else { self.make(Op::Select, &[lookup, index]) }
    }

    pub fn grow(&mut self, steps: &[Step], count: usize) {
        for _ in 0..count {
            let (a, b, distance) = (self.word(), self.word(), self.random.u32(1..self.width));
            let (any, small) = (self.random.u128(..), self.number(distance.into()));
            let any = self.number(any);
            let word = match steps[self.random.usize(..steps.len())] {
                Binary(op) => self.make(op, &[a, b]),
                WithConstant(op) => self.make(op, &[a, any]),
                WithSmall(op) => self.make(op, &[a, small]),
                Not => self.make(Op::BvNot, &[a]),
                Rotate => self.make(Op::RotateLeft(distance), &[a]),
                Slice => {
                    let slice = self.slice(a, distance);
                    self.widen(slice)
                }
                Choice => {
                    let (bit, one) = (self.slice(b, 1), self.terms.constant(Bits::one(1)));
                    let test = if self.random.bool() {
                        self.make(Op::Eq, &[bit, one])
                    } else {
                        self.comparison(a, b)
                    };
                    let other =
                        if self.random.bool() { self.make(Op::BvXor, &[a, any]) } else { b };
                    self.make(Op::Ite, &[test, other, a])
                }
                step => self.lookup(step, a),
            };
            self.words.push(word);
        }
    }

    /// The model with this number.
    pub fn model(&self, mut number: u32) -> Model {
        let mut model = Model::default();
        for &variable in &self.variables {
            model.assign(variable, Bits::new(self.terms.width(variable), number).into());
            number >>= self.terms.width(variable);
        }
        model
    }

    pub fn models(&self) -> u32 {
        1 << self.variables.iter().map(|&variable| self.terms.width(variable)).sum::<u32>()
    }

    /// Mostly observations of words under one model or another, and a few comparisons.
    pub fn facts(&mut self) -> Vec<Term> {
        let (mut number, mut facts) = (self.random.u32(..), Vec::new());
        for _ in 0..self.random.u32(1..5) {
            number = if self.random.u8(..4) == 0 { self.random.u32(..) } else { number };
            let kind = self.random.u8(..10);
            let mut word = if kind == 0 {
                self.variables[self.random.usize(..self.variables.len())]
            } else {
                self.word()
            };
            if kind >= 7 {
                let width = self.random.u32(1..self.width);
                word = self.slice(word, width);
            }
            let value = Evaluator::new(&self.terms, &self.model(number)).value(word).clone();
            let other = if kind == 1 { self.word() } else { self.terms.constant(value) };
            facts.push(if kind < 3 {
                self.comparison(word, other)
            } else {
                self.make(Op::Eq, &[word, other])
            });
        }
        let canonical = self.canonical(&facts);
        let model = self.model(number);
        assert_eq!(self.satisfies(&model, &canonical), self.satisfies(&model, &facts));
        canonical
    }

    pub fn canonical(&mut self, facts: &[Term]) -> Vec<Term> {
        let (mut rewriter, budget) = (Rewriter::default(), Budget::default());
        let rewrite =
            |&fact| rewriter.on(&mut self.terms).rewrite(fact, &mut budget.meter()).unwrap();
        let facts = Vec::from_iter(facts.iter().map(rewrite));
        conjuncts(&self.terms, &facts)
    }

    pub fn satisfies(&self, model: &Model, facts: &[Term]) -> bool {
        let mut evaluator = Evaluator::new(&self.terms, model);
        facts.iter().all(|&fact| evaluator.holds(fact))
    }

    /// The numbers of all models of some facts.
    pub fn solutions(&self, facts: &[Term]) -> Vec<u32> {
        (0..self.models()).filter(|&number| self.satisfies(&self.model(number), facts)).collect()
    }
}
