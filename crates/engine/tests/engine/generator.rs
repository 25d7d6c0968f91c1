//! Random terms over so few bits that every assignment can be tried.

use backsolve_engine::{Flatten, Options};
use backsolve_term::{Array, Bits, Evaluator, Function, Model, Op, Sort, Term, Terms, Value};
use fastrand::Rng;

pub const WORD_OPERATORS: [Op; 17] = {
    use Op::*;
    [
        BvAnd, BvOr, BvXor, BvNand, BvNor, BvXnor, BvAdd, BvSub, BvMul, BvUdiv, BvUrem, BvSdiv,
        BvSrem, BvSmod, BvShl, BvLshr, BvAshr,
    ]
};

pub const PREDICATES: [Op; 17] = {
    use Op::*;
    [
        Eq, Distinct, BvUlt, BvUle, BvUgt, BvUge, BvSlt, BvSle, BvSgt, BvSge, BvUaddO, BvSaddO,
        BvUsubO, BvSsubO, BvUmulO, BvSmulO, BvSdivO,
    ]
};

/// The seeds of a property test: `BACKSOLVE_SEEDS` multiplies their number.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("BACKSOLVE_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

/// The seed picks among all policies, with and without simplification.
pub fn options(seed: u64) -> Options {
    let flatten = [Flatten::Auto, Flatten::Eager, Flatten::Incremental][seed as usize % 3];
    Options { flatten, simplify: !seed.is_multiple_of(4), ..Options::default() }
}

pub struct Generator {
    pub random: Rng,
    pub variables: Vec<Term>,
    /// From one bit to one bit.
    function: Option<Function>,
    /// Earlier results, so that terms are shared.
    pool: Vec<Term>,
}

impl Generator {
    pub fn words(terms: &mut Terms, seed: u64) -> Generator {
        let mut random = Rng::with_seed(seed);
        let shapes: [&[u32]; 5] = [&[3, 3, 1], &[4, 4], &[2, 2, 2, 1, 1], &[6, 2], &[3, 3, 2]];
        let widths = random.choice(shapes).unwrap();
        let mut variables: Vec<_> =
            widths.iter().map(|&w| terms.variable("x", Sort::BitVec(w))).collect();
        variables.push(terms.variable("p", Sort::Bool));
        Generator { random, variables, function: None, pool: Vec::new() }
    }

    pub fn arrays(terms: &mut Terms, seed: u64) -> Generator {
        let bit = Sort::BitVec(1);
        let flat = terms.array_sort(bit, bit).unwrap();
        let long = terms.array_sort(Sort::BitVec(2), bit).unwrap();
        let nested = terms.array_sort(bit, flat).unwrap();
        let shapes: [&[Sort]; 3] = [
            &[flat, flat, bit, bit, bit],
            &[long, Sort::BitVec(2), Sort::BitVec(2)],
            &[nested, flat, bit, bit],
        ];
        let mut random = Rng::with_seed(seed);
        let variables =
            random.choice(shapes).unwrap().iter().map(|&s| terms.variable("a", s)).collect();
        let function = Some(terms.declare_function("f", &[bit], bit));
        Generator { random, variables, function, pool: Vec::new() }
    }

    /// Every assignment to the variables and the function.
    pub fn models(&self, terms: &Terms) -> Vec<Model> {
        let mut models = vec![Model::default()];
        let mut vary = |values: Vec<Value>, set: &dyn Fn(&mut Model, Value)| {
            let pairs =
                models.iter().flat_map(|model| values.iter().map(move |v| (model.clone(), v)));
            let varied = pairs.map(|(mut model, value)| {
                set(&mut model, value.clone());
                model
            });
            models = varied.collect();
        };
        for &variable in &self.variables {
            vary(values(terms, terms.sort(variable)), &|model, value| {
                model.assign(variable, value)
            });
        }
        let bits = values(terms, Sort::BitVec(1));
        for (function, argument) in
            self.function.iter().flat_map(|&f| bits.iter().map(move |b| (f, b)))
        {
            vary(bits.clone(), &|model, value| {
                model.define(function, vec![argument.clone()], value)
            });
        }
        models
    }

    pub fn formula(&mut self, terms: &mut Terms, depth: u32) -> Term {
        self.term(terms, Sort::Bool, depth)
    }

    fn some_sort(&mut self, terms: &Terms) -> Sort {
        terms.sort(*self.random.choice(&self.variables).unwrap())
    }

    fn some_word_sort(&mut self, terms: &Terms) -> Sort {
        match self.some_sort(terms) {
            sort @ Sort::BitVec(_) if self.random.u8(..4) > 0 => sort,
            _ if self.function.is_some() => Sort::BitVec(1),
            _ => Sort::BitVec(self.random.u32(1..9)),
        }
    }

    pub fn term(&mut self, terms: &mut Terms, sort: Sort, depth: u32) -> Term {
        let known = if self.random.u8(..3) == 0 { &self.pool } else { &self.variables };
        let known: Vec<Term> = known.iter().copied().filter(|&t| terms.sort(t) == sort).collect();
        if (depth == 0 || self.random.u8(..5) == 0) && self.random.u8(..4) > 0 && !known.is_empty()
        {
            return self.random.choice(known).unwrap();
        }
        let (op, sorts) = match sort {
            Sort::Array(array) if depth == 0 => {
                (Op::ConstArray(array), vec![terms.array_parts(array).1])
            }
            _ if depth == 0 || !sort.is_array() && self.random.u8(..16) == 0 => {
                return terms.constant(self.random.choice(values(terms, sort)).unwrap());
            }
            _ => self.operator(terms, sort),
        };
        let below = depth.saturating_sub(1);
        let operands: Vec<Term> =
            sorts.into_iter().map(|sort| self.term(terms, sort, below)).collect();
        let term = terms.apply(op, &operands).unwrap();
        self.pool.push(term);
        term
    }

    fn operator(&mut self, terms: &Terms, sort: Sort) -> (Op, Vec<Sort>) {
        let (any, word) = (self.some_sort(terms), self.some_word_sort(terms));
        if let Sort::Array(array) = any
            && let (index, element) = terms.array_parts(array)
            && (element == sort || terms.array_nesting(element) > 0 && sort == Sort::BitVec(1))
        {
            return (Op::Select, vec![if element == sort { any } else { element }, index]);
        }
        let random = &mut self.random;
        match (sort, random.u8(..16)) {
            (_, 0 | 1) => (Op::Ite, vec![Sort::Bool, sort, sort]),
            (Sort::Array(array), _) => {
                let (index, element) = terms.array_parts(array);
                (Op::Store, vec![sort, index, element])
            }
            (Sort::Bool, 2) => (Op::Not, vec![sort]),
            (Sort::Bool, 3..6) => {
                let op = random.choice([Op::And, Op::Or, Op::Xor, Op::Implies]).unwrap();
                (op, vec![sort; random.usize(2..4)])
            }
            (Sort::Bool, 6..=8) => (Op::Eq, vec![any, any]),
            (Sort::Bool, _) => (random.choice(PREDICATES).unwrap(), vec![word, word]),
            (Sort::BitVec(1), 2..=6) if self.function.is_some() => {
                (Op::Apply(self.function.unwrap()), vec![sort])
            }
            (Sort::BitVec(width), 2 | 3) if width < 8 => {
                let low = random.u32(..=8 - width).min(random.u32(..3));
                let whole = Sort::BitVec(low + width + random.u32(..=8 - width - low));
                (Op::Extract { high: low + width - 1, low }, vec![whole])
            }
            (Sort::BitVec(width @ 2..), 4..7) => {
                let part = random.u32(1..width);
                match random
                    .choice([Op::Concat, Op::ZeroExtend(part), Op::SignExtend(part)])
                    .unwrap()
                {
                    Op::Concat => {
                        (Op::Concat, vec![Sort::BitVec(part), Sort::BitVec(width - part)])
                    }
                    extension => (extension, vec![Sort::BitVec(width - part)]),
                }
            }
            (_, 7 | 8) => {
                let unary =
                    [Op::BvNot, Op::BvNeg, Op::RotateLeft(random.u32(..9)), Op::RotateRight(1)];
                (random.choice(unary).unwrap(), vec![sort])
            }
            (_, 9..=11) => {
                (random.choice([Op::BvAdd, Op::BvSub, Op::BvMul]).unwrap(), vec![sort, sort])
            }
            _ => (random.choice(WORD_OPERATORS).unwrap(), vec![sort, sort]),
        }
    }
}

pub fn values(terms: &Terms, sort: Sort) -> Vec<Value> {
    match sort {
        Sort::BitVec(width) => {
            (0..1u32 << width).map(|value| Bits::new(width, value).into()).collect()
        }
        Sort::Array(array) => {
            let (index, element) = terms.array_parts(array);
            let mut arrays = vec![Array::constant(index, Value::default_of(terms, element))];
            for index in values(terms, index) {
                for (mut array, element) in
                    std::mem::take(&mut arrays).into_iter().flat_map(|array| {
                        values(terms, element).into_iter().map(move |e| (array.clone(), e))
                    })
                {
                    array.store(index.clone(), element);
                    arrays.push(array);
                }
            }
            arrays.into_iter().map(Value::from).collect()
        }
        _ => vec![false.into(), true.into()],
    }
}

/// The models in which all formulas hold.
pub fn satisfying<'a>(terms: &Terms, models: &'a [Model], formulas: &[Term]) -> Vec<&'a Model> {
    let satisfies = |model: &&Model| {
        let mut evaluator = Evaluator::new(terms, model);
        formulas.iter().all(|&formula| evaluator.holds(formula))
    };
    models.iter().filter(satisfies).collect()
}

/// Formulas for a failure's message.
pub fn describe(terms: &Terms, roots: &[Term]) -> String {
    let line = |term: Term| {
        let (op, sort, value) = (terms.op(term), terms.sort(term), terms.value(term));
        format!("{term:?} = {op:?} {:?} {value:?}: {sort:?}\n", terms.operands(term))
    };
    format!("{roots:?}\n{}", terms.post_order(roots).into_iter().map(line).collect::<String>())
}
