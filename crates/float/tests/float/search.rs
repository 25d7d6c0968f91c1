//! The search refutes only what has no model, and proposes only what makes the facts true.

use backsolve_budget::Budget;
use backsolve_float::{Outcome, Search};
use backsolve_term::{
    Evaluator, Float, FloatFormat, FloatOp, Model, Op, RoundingMode, Sort, Term, TermMap, Terms,
    Value,
};
use fastrand::Rng;

use crate::common::{format, members, operators, random_value};

/// Random terms over a few variables.
struct Pool {
    terms: Terms,
    variables: Vec<Term>,
    all: Vec<Term>,
}

impl Pool {
    fn new(rng: &mut Rng, format: FloatFormat, variables: &[Sort]) -> Pool {
        let mut terms = Terms::default();
        let variables: Vec<Term> =
            variables.iter().map(|&sort| terms.variable("x", sort)).collect();
        let mut pool = Pool { terms, all: variables.clone(), variables };
        let mut choices: Vec<_> =
            operators(format).into_iter().map(|(op, sorts)| (Op::Float(op), sorts)).collect();
        let (float, truth) = (Sort::Float(format), Sort::Bool);
        choices.extend([
            (Op::Eq, vec![float; 2]),
            (Op::Ite, vec![truth, float, float]),
            (Op::Not, vec![truth]),
            (Op::And, vec![truth; 2]),
            (Op::Xor, vec![truth; 2]),
        ]);
        use FloatOp::{Add, Div, Mul, Sub};
        let arithmetic =
            [Add, Sub, Mul, Div].map(|op| (Op::Float(op), vec![Sort::RoundingMode, float, float]));
        for _ in 0..rng.usize(1..12) {
            let (op, sorts) =
                if rng.bool() { rng.choice(&arithmetic) } else { rng.choice(&choices) }.unwrap();
            let operands: Vec<Term> = sorts.iter().map(|&sort| pool.pick(rng, sort)).collect();
            pool.all.push(pool.terms.apply(*op, &operands).unwrap());
        }
        pool
    }

    fn pick(&mut self, rng: &mut Rng, sort: Sort) -> Term {
        let fitting: Vec<Term> =
            self.all.iter().copied().filter(|&term| self.terms.sort(term) == sort).collect();
        match rng.choice(fitting) {
            Some(term) if rng.u8(..4) > 0 => term,
            _ if sort == Sort::RoundingMode && rng.bool() => {
                self.terms.constant(RoundingMode::NearestEven)
            }
            _ => self.terms.constant(random_value(rng, sort)),
        }
    }

    fn comparison(&mut self, rng: &mut Rng, sides: [Term; 2]) -> Term {
        let op = [FloatOp::Lt, FloatOp::Le, FloatOp::Ge, FloatOp::Eq].map(Op::Float);
        self.terms.apply(rng.choice([op[0], op[1], op[2], op[3], Op::Eq]).unwrap(), &sides).unwrap()
    }

    fn model(&self, values: impl IntoIterator<Item = Value>) -> Model {
        let mut model = Model::default();
        self.variables
            .iter()
            .zip(values)
            .for_each(|(&variable, value)| model.assign(variable, value));
        model
    }

    /// The outcome, with a proposal checked.
    fn search(&mut self, facts: &[Term], steps: u64) -> Outcome {
        let outcome = Search::new(&self.terms, facts, 0).run(steps, &Budget::default()).unwrap();
        if let Outcome::Proposal(values) = &outcome {
            let (model, given) = (Model::default(), TermMap::from_iter(values.iter().cloned()));
            let mut evaluator = Evaluator::resume(&self.terms, &model, given);
            let is_float = |&term: &Term| matches!(self.terms.sort(term), Sort::Float(format) if format.width() <= 64);
            for &fact in
                facts.iter().filter(|&&fact| self.terms.post_order(&[fact]).iter().any(is_float))
            {
                assert!(evaluator.holds(fact), "{values:?}");
            }
        }
        outcome
    }
}

#[test]
fn outcomes_agree_with_enumeration_in_a_tiny_format() {
    let mut rng = Rng::with_seed(7);
    let float = Sort::Float(format(2, 3));
    let mut refuted = 0;
    for _ in 0..600 {
        let second = rng.choice([float, Sort::RoundingMode, Sort::BitVec(5)]).unwrap();
        let mut pool = Pool::new(&mut rng, format(2, 3), &[float, second]);
        let mut facts = Vec::new();
        for _ in 0..rng.usize(1..5) {
            let sides = [(); 2].map(|()| pool.pick(&mut rng, float));
            let atom = pool.comparison(&mut rng, sides);
            facts.push(if rng.bool() { atom } else { pool.terms.make(Op::Not, &[atom]) });
        }
        if pool.search(&facts, 50_000) == Outcome::Refuted {
            refuted += 1;
            for x in members(float) {
                for y in members(second) {
                    let model = pool.model([x.clone(), y]);
                    let mut evaluator = Evaluator::new(&pool.terms, &model);
                    assert!(!facts.iter().all(|&fact| evaluator.holds(fact)), "{model:?}");
                }
            }
        }
    }
    assert!(refuted > 50, "only {refuted} were refuted");
}

/// Facts that hold at one point and barely anywhere else leave no room for a rounding error.
#[test]
fn a_planted_solution_is_never_refuted() {
    let mut rng = Rng::with_seed(8);
    for format in [FloatFormat::SINGLE, FloatFormat::DOUBLE, format(4, 4)].repeat(600) {
        let float = Sort::Float(format);
        let sorts = [
            float,
            float,
            rng.choice([float, float, Sort::RoundingMode, Sort::BitVec(format.width())]).unwrap(),
        ];
        let mut pool = Pool::new(&mut rng, format, &sorts);
        let model = pool.model(sorts.map(|sort| random_value(&mut rng, sort)));
        let mut atoms: Vec<Term> =
            pool.all.iter().copied().filter(|&term| pool.terms.sort(term) == Sort::Bool).collect();
        for term in pool.all.clone() {
            let value = Evaluator::new(&pool.terms, &model).value(term).clone();
            let Value::Float(value) = value else { continue };
            for _ in 0..rng.usize(..4) {
                let nudge = (rng.i64(..) >> 40 >> rng.u8(..48)) / 2;
                let near = value.bits()
                    + &backsolve_term::Bits::from_signed(value.format().width(), nudge);
                let near = pool.terms.constant(Float::from_bits(value.format(), near));
                atoms.push(pool.comparison(&mut rng, [term, near]));
            }
        }
        let oriented = |atom: Term| match Evaluator::new(&pool.terms, &model).holds(atom) {
            true => atom,
            false => pool.terms.make(Op::Not, &[atom]),
        };
        let facts: Vec<Term> = atoms.into_iter().map(oriented).collect();
        assert_ne!(pool.search(&facts, 60_000), Outcome::Refuted, "{model:?}");
    }
}

/// Two ways to compute one real number differ by some amount at a point, so no smaller bound on
/// their difference may be proved. A bound far above it must be.
#[test]
fn rounding_errors_are_bounded_but_never_too_tightly() {
    use FloatOp::{Add, Div, Mul, Sub};
    let mut rng = Rng::with_seed(11);
    for (inner, outer) in [(Mul, Mul), (Add, Add), (Div, Mul), (Sub, Add), (Div, Div)].repeat(60) {
        let mut terms = Terms::default();
        let variables = [(); 3].map(|()| terms.variable("x", Sort::Float(FloatFormat::SINGLE)));
        let [a, b, c] = variables;
        let mode = terms.constant(rng.choice(RoundingMode::ALL).unwrap());
        let mut apply = |op, x, y| terms.make(Op::Float(op), &[mode, x, y]);
        let (ab, ac) = (apply(inner, a, b), apply(outer, a, c));
        let (left, right) = (apply(outer, ab, c), apply(inner, ac, b));
        let difference = apply(Sub, left, right);
        let mut pool = Pool { terms, variables: variables.into(), all: Vec::new() };
        let point = [(); 3].map(|()| 1.0 + 9.0 * rng.f32());
        let model = pool.model(point.map(|value| Float::from(value).into()));
        let reached = Evaluator::new(&pool.terms, &model).value(difference).clone();

        for (slack, bound) in [(0.0, reached), (0.5, Float::from(0.01f32).into())] {
            let bound_holds = slack > 0.0;
            let bound = pool.terms.constant(bound);
            let mut facts = vec![pool.terms.make(Op::Float(FloatOp::Ge), &[difference, bound])];
            for (variable, value) in variables.into_iter().zip(point) {
                let [low, high] = [value - slack - 1e-5, value + slack + 1e-5]
                    .map(|end| pool.terms.constant(Float::from(end)));
                facts.extend(
                    [[low, variable], [variable, high]]
                        .map(|sides| pool.terms.make(Op::Float(FloatOp::Le), &sides)),
                );
            }
            assert_eq!(pool.search(&facts, 20_000) == Outcome::Refuted, bound_holds, "{point:?}");
        }
    }
}
