//! Lazy refinement of the costly operators.
//!
//! Products, quotients, square roots and remainders become calls of unknown functions, bound only
//! by lemmas about signs, special values and order, whose circuits are comparators. A call is
//! equated with its operator only once a model has given it a wrong value.

use backsolve_term::{
    Evaluator, Float, FloatFormat, FloatOp, Model, Op, Operands, RBig, RoundingMode, Sort, Term,
    TermMap, Terms,
};

/// Circuits for shorter significands are too small to be worth a round of refinement.
const MIN_SIGNIFICAND: u32 = 11;

/// A weaker form of some formulas, and the way to strengthen it.
#[derive(Debug, Default)]
pub struct Abstraction {
    replaced: TermMap<Term>,
    /// Each call that is still free, with the operation that it stands for.
    deferred: Vec<(Term, Term)>,
    lemmas: Vec<Term>,
}

impl Abstraction {
    /// The term with calls in place of its costly operators.
    pub fn weaken(&mut self, terms: &mut Terms, root: Term) -> Term {
        for term in terms.post_order_until(&[root], |term| self.replaced.contains(term)) {
            let mut operands: Operands =
                terms.operands(term).iter().map(|&old| self.replaced[old]).collect();
            let new = match (terms.op(term), terms.sort(term)) {
                _ if operands.is_empty() => term,
                (Op::Float(op), Sort::Float(format)) if is_costly(terms, op, format, &operands) => {
                    if matches!(op, FloatOp::Mul | FloatOp::Fma) {
                        operands[1..3].sort_unstable();
                    }
                    self.defer(terms, op, format, &operands)
                }
                (op, _) => terms.make(op, &operands),
            };
            self.replaced.insert(term, new);
        }
        self.replaced[root]
    }

    fn defer(
        &mut self,
        terms: &mut Terms,
        op: FloatOp,
        format: FloatFormat,
        operands: &[Term],
    ) -> Term {
        let sorts: Vec<Sort> = operands.iter().map(|&operand| terms.sort(operand)).collect();
        let function = terms.shared_function(op.name(), &sorts, Sort::Float(format));
        let call = terms.make(Op::Apply(function), operands);
        self.deferred.push((call, terms.make(Op::Float(op), operands)));
        let one = terms.constant(Float::from_real(format, RoundingMode::NearestEven, &RBig::ONE));
        let mut lemmas = Lemmas { terms, found: &mut self.lemmas, result: call, one };
        lemmas.about(op, &operands[usize::from(op.takes_mode())..]);
        call
    }

    /// The lemmas about the calls that were made since the last time.
    pub fn take_lemmas(&mut self) -> Vec<Term> {
        std::mem::take(&mut self.lemmas)
    }

    /// How many calls are still free.
    pub fn deferred(&self) -> usize {
        self.deferred.len()
    }

    /// Equations that make exact each call to which `model` gives a wrong value.
    pub fn refine(&mut self, terms: &mut Terms, model: &Model) -> Vec<Term> {
        let mut evaluator = Evaluator::new(terms, model);
        let is_wrong = |&mut (call, exact): &mut (Term, Term)| {
            evaluator.value(call).clone() != *evaluator.value(exact)
        };
        let wrong: Vec<_> = self.deferred.extract_if(.., is_wrong).collect();
        wrong.into_iter().map(|(call, exact)| terms.make(Op::Eq, &[call, exact])).collect()
    }
}

fn is_costly(terms: &Terms, op: FloatOp, format: FloatFormat, operands: &[Term]) -> bool {
    let is_power_of_two = |at: usize| {
        terms.value(operands[at]).is_some_and(|value| value.as_float().fraction().is_zero())
    };
    format.significand() >= MIN_SIGNIFICAND
        && match op {
            FloatOp::Mul => !is_power_of_two(1) && !is_power_of_two(2),
            FloatOp::Div => !is_power_of_two(2),
            FloatOp::Fma | FloatOp::Sqrt | FloatOp::Rem => true,
            _ => false,
        }
}

/// Collects what holds for one result in every rounding mode.
struct Lemmas<'a> {
    terms: &'a mut Terms,
    found: &'a mut Vec<Term>,
    result: Term,
    one: Term,
}

impl Lemmas<'_> {
    fn about(&mut self, op: FloatOp, operands: &[Term]) {
        use FloatOp::{IsInfinite as Infinite, IsNegative as Negative, IsZero as Zero};
        let (result, one) = (self.result, self.one);
        match (op, operands) {
            (FloatOp::Mul, &[x, y]) => {
                self.nan_when(
                    operands,
                    &[&[(Zero, x), (Infinite, y)], &[(Infinite, x), (Zero, y)]],
                );
                self.sign_of_product(x, y);
                for (x, y) in [(x, y), (y, x)] {
                    self.class_follows([(Zero, x, Zero), (Infinite, x, Infinite)]);
                    self.order_follows([y, one], [result, x]);
                }
            }
            (FloatOp::Div, &[x, y]) => {
                self.nan_when(
                    operands,
                    &[&[(Zero, x), (Zero, y)], &[(Infinite, x), (Infinite, y)]],
                );
                self.sign_of_product(x, y);
                self.class_follows([(Zero, x, Zero), (Infinite, x, Infinite)]);
                self.class_follows([(Zero, y, Infinite), (Infinite, y, Zero)]);
                self.order_follows([y, one], [x, result]);
                self.order_follows([x, y], [result, one]);
            }
            (FloatOp::Sqrt, &[x]) => {
                let nonzero = [FloatOp::IsSubnormal, FloatOp::IsNormal, Infinite];
                let [a, b, c] = nonzero.map(|class| [(Negative, x), (class, x)]);
                self.nan_when(operands, &[&a, &b, &c]);
                self.sign_of_product(x, one);
                self.class_follows([(Zero, x, Zero), (Infinite, x, Infinite)]);
                self.order_follows([x, one], [result, one]);
                self.order_follows([x, one], [x, result]);
            }
            (FloatOp::Rem, &[x, y]) => {
                self.nan_when(operands, &[&[(Infinite, x)], &[(Zero, y)]]);
                for operand in [x, y] {
                    let bounded = self.no_larger(result, operand);
                    self.unless_nan(Term::TRUE, bounded);
                }
            }
            _ => {
                let any_nan = self.any_nan(operands);
                let nan = self.test(FloatOp::IsNan, result);
                self.found.push(self.terms.make(Op::Implies, &[any_nan, nan]));
            }
        }
    }

    fn test(&mut self, class: FloatOp, x: Term) -> Term {
        self.terms.make(Op::Float(class), &[x])
    }

    fn join(&mut self, op: Op, formulas: &[Term]) -> Term {
        self.terms.apply(op, formulas).expect("formulas")
    }

    fn any_nan(&mut self, floats: &[Term]) -> Term {
        let tests: Operands = floats.iter().map(|&x| self.test(FloatOp::IsNan, x)).collect();
        self.join(Op::Or, &tests)
    }

    /// The result is NaN just if an operand is, or all tests of one invalid case hold.
    fn nan_when(&mut self, operands: &[Term], invalid: &[&[(FloatOp, Term)]]) {
        let mut causes = vec![self.any_nan(operands)];
        for case in invalid {
            let tests: Operands = case.iter().map(|&(class, x)| self.test(class, x)).collect();
            causes.push(self.join(Op::And, &tests));
        }
        let sides = [self.join(Op::Or, &causes), self.test(FloatOp::IsNan, self.result)];
        self.found.push(self.terms.make(Op::Eq, &sides));
    }

    fn unless_nan(&mut self, premise: Term, conclusion: Term) {
        let cases = [
            self.test(FloatOp::IsNan, self.result),
            self.terms.make(Op::Not, &[premise]),
            conclusion,
        ];
        self.found.push(self.terms.make(Op::Or, &cases));
    }

    fn sign_of_product(&mut self, x: Term, y: Term) {
        let [x, y, result] = [x, y, self.result].map(|float| self.test(FloatOp::IsNegative, float));
        let product = self.terms.make(Op::Xor, &[x, y]);
        let agree = self.terms.make(Op::Eq, &[product, result]);
        self.unless_nan(Term::TRUE, agree);
    }

    /// An operand of the first class gives a result of the second.
    fn class_follows(&mut self, rules: [(FloatOp, Term, FloatOp); 2]) {
        for (cause, x, effect) in rules {
            let (premise, conclusion) = (self.test(cause, x), self.test(effect, self.result));
            self.unless_nan(premise, conclusion);
        }
    }

    /// `|a| <= |b|` gives `|c| <= |d|`, and `>=` gives `>=`.
    fn order_follows(&mut self, [a, b]: [Term; 2], [c, d]: [Term; 2]) {
        for (a, b, c, d) in [(a, b, c, d), (b, a, d, c)] {
            let (premise, conclusion) = (self.no_larger(a, b), self.no_larger(c, d));
            self.unless_nan(premise, conclusion);
        }
    }

    fn no_larger(&mut self, x: Term, y: Term) -> Term {
        let magnitudes = [x, y].map(|float| self.terms.make(Op::Float(FloatOp::Abs), &[float]));
        self.terms.make(Op::Float(FloatOp::Le), &magnitudes)
    }
}
