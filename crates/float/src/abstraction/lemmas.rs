//! What holds for the results of float operators, said with comparisons alone.

use backsolve_term::{
    Float, FloatFormat, FloatOp, Op, Operands, RBig, RoundingMode, Sort, Term, Terms,
};

/// An operator with its operands, and the term that stands for its result.
#[derive(Clone, Debug)]
pub(super) struct Operation {
    pub op: FloatOp,
    pub format: FloatFormat,
    pub operands: Operands,
    pub result: Term,
}

/// Builds a comparison of two floats.
type Order<L> = fn(&mut L, Term, Term) -> Term;

/// Collects lemmas about one operation.
pub(super) struct Lemmas<'a> {
    pub terms: &'a mut Terms,
    pub found: &'a mut Vec<Term>,
    pub own: &'a Operation,
}

impl Lemmas<'_> {
    /// What holds for the operation alone.
    pub fn alone(&mut self) {
        use FloatOp::{
            IsInfinite as Infinite, IsNegative as Negative, IsPositive as Positive, IsZero as Zero,
        };
        let &Operation { op, format, result, ref operands } = self.own;
        let (first, operands) = (operands[0], &operands[usize::from(op.takes_mode())..]);
        let [zero, one] = [RBig::ZERO, RBig::ONE].map(|value| {
            self.terms.constant(Float::from_real(format, RoundingMode::NearestEven, &value))
        });
        match (op, operands) {
            (FloatOp::Add, &[x, y]) => {
                let opposite = |x, y| [(Infinite, x), (Positive, x), (Infinite, y), (Negative, y)];
                self.nan_when(operands, &[&opposite(x, y), &opposite(y, x)]);
                for (x, y) in [(x, y), (y, x)] {
                    let double = self.terms.make(Op::Float(op), &[first, x, x]);
                    self.class_follows(&[(Infinite, x, Infinite)]);
                    self.order_follows(Self::at_most, [y, zero], [result, x]);
                    self.order_follows(Self::at_most, [y, x], [result, double]);
                }
            }
            (FloatOp::Mul, &[x, y]) => {
                self.nan_when(
                    operands,
                    &[&[(Zero, x), (Infinite, y)], &[(Infinite, x), (Zero, y)]],
                );
                self.sign_of_product(x, y);
                for (x, y) in [(x, y), (y, x)] {
                    self.class_follows(&[(Zero, x, Zero), (Infinite, x, Infinite)]);
                    self.order_follows(Self::no_larger, [y, one], [result, x]);
                }
            }
            (FloatOp::Div, &[x, y]) => {
                self.nan_when(
                    operands,
                    &[&[(Zero, x), (Zero, y)], &[(Infinite, x), (Infinite, y)]],
                );
                self.sign_of_product(x, y);
                self.class_follows(&[(Zero, x, Zero), (Infinite, x, Infinite)]);
                self.class_follows(&[(Zero, y, Infinite), (Infinite, y, Zero)]);
                self.order_follows(Self::no_larger, [y, one], [x, result]);
                self.order_follows(Self::no_larger, [x, y], [result, one]);
            }
            (FloatOp::Sqrt, &[x]) => {
                let nonzero = [FloatOp::IsSubnormal, FloatOp::IsNormal, Infinite];
                let [a, b, c] = nonzero.map(|class| [(Negative, x), (class, x)]);
                self.nan_when(operands, &[&a, &b, &c]);
                self.sign_of_product(x, one);
                self.class_follows(&[(Zero, x, Zero), (Infinite, x, Infinite)]);
                self.order_follows(Self::no_larger, [x, one], [result, one]);
                self.order_follows(Self::no_larger, [x, one], [x, result]);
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
        let sides = [self.join(Op::Or, &causes), self.test(FloatOp::IsNan, self.own.result)];
        self.found.push(self.terms.make(Op::Eq, &sides));
    }

    fn unless_nan(&mut self, premise: Term, conclusion: Term) {
        let cases = [
            self.test(FloatOp::IsNan, self.own.result),
            self.terms.make(Op::Not, &[premise]),
            conclusion,
        ];
        self.found.push(self.terms.make(Op::Or, &cases));
    }

    fn sign_of_product(&mut self, x: Term, y: Term) {
        let [x, y, result] =
            [x, y, self.own.result].map(|float| self.test(FloatOp::IsNegative, float));
        let product = self.terms.make(Op::Xor, &[x, y]);
        let agree = self.terms.make(Op::Eq, &[product, result]);
        self.unless_nan(Term::TRUE, agree);
    }

    /// An operand of the first class gives a result of the second.
    fn class_follows(&mut self, rules: &[(FloatOp, Term, FloatOp)]) {
        for &(cause, x, effect) in rules {
            let (premise, conclusion) = (self.test(cause, x), self.test(effect, self.own.result));
            self.unless_nan(premise, conclusion);
        }
    }

    /// By one `order`, `a <= b` gives `c <= d`, and `a >= b` gives `c >= d`.
    fn order_follows(&mut self, order: Order<Self>, [a, b]: [Term; 2], [c, d]: [Term; 2]) {
        for (a, b, c, d) in [(a, b, c, d), (b, a, d, c)] {
            let (premise, conclusion) = (order(self, a, b), order(self, c, d));
            self.unless_nan(premise, conclusion);
        }
    }

    /// `x <= y`, in the wider of their formats.
    fn at_most(&mut self, x: Term, y: Term) -> Term {
        let Sort::Float(wide) = self.terms.sort(x).max(self.terms.sort(y)) else {
            unreachable!("floats")
        };
        let any_mode = self.terms.constant(RoundingMode::NearestEven);
        let sides = [x, y].map(|side| match self.terms.sort(side) == Sort::Float(wide) {
            true => side,
            false => self.terms.make(Op::Float(FloatOp::FromFloat(wide)), &[any_mode, side]),
        });
        self.terms.make(Op::Float(FloatOp::Le), &sides)
    }

    /// `|x| <= |y|`.
    fn no_larger(&mut self, x: Term, y: Term) -> Term {
        let [x, y] = [x, y].map(|float| self.terms.make(Op::Float(FloatOp::Abs), &[float]));
        self.at_most(x, y)
    }

    /// Rounding is monotone: the same operator on lesser operands gives no greater result.
    pub fn beside(&mut self, other: &Operation) {
        for (less, more) in [(self.own, other), (other, self.own)] {
            let Some(mut premises) = self.roundings_keep_order(less, more) else { continue };
            let order: Order<Self> =
                if less.op == FloatOp::Add { Self::at_most } else { Self::no_larger };
            let operands_are_less = match (less.op, &less.operands[1..], &more.operands[1..]) {
                (FloatOp::Sqrt, &[a], &[b]) => order(self, a, b),
                (FloatOp::Div, &[a, b], &[c, d]) => self.both(order, [a, c], [d, b]),
                (FloatOp::Add | FloatOp::Mul, &[a, b], &[c, d]) => {
                    let either =
                        [self.both(order, [a, c], [b, d]), self.both(order, [a, d], [b, c])];
                    self.join(Op::Or, &either)
                }
                _ => return,
            };
            premises.push(operands_are_less);
            let premise = self.join(Op::And, &premises);
            let cases =
                [self.test(FloatOp::IsNan, other.result), order(self, less.result, more.result)];
            let conclusion = self.join(Op::Or, &cases);
            self.unless_nan(premise, conclusion);
        }
    }

    /// Under which conditions the order of two exact results survives their rounding, if any.
    fn roundings_keep_order(&mut self, less: &Operation, more: &Operation) -> Option<Vec<Term>> {
        let modes = [less.operands[0], more.operands[0]];
        let is = |mode: Term, one: RoundingMode| self.terms.value(mode) == Some(&one.into());
        let is_outward = is(modes[0], RoundingMode::Down) && less.format.fits_in(more.format)
            || is(modes[1], RoundingMode::Up) && more.format.fits_in(less.format);
        if less.op == FloatOp::Add && is_outward {
            return Some(Vec::new());
        } else if less.format != more.format || modes[0] != modes[1] {
            return None;
        } else if less.op == FloatOp::Add || is(modes[0], RoundingMode::NearestEven) {
            return Some(Vec::new());
        }
        // A directed mode treats magnitudes alike only if their signs agree.
        let signs = [less.result, more.result].map(|result| self.test(FloatOp::IsNegative, result));
        Some(vec![self.terms.make(Op::Eq, &signs)])
    }

    fn both(&mut self, order: Order<Self>, first: [Term; 2], second: [Term; 2]) -> Term {
        let comparisons = [first, second].map(|[x, y]| order(self, x, y));
        self.join(Op::And, &comparisons)
    }
}
