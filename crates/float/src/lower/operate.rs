//! Chooses the circuit for each float operator, or computes its result if the operands are known.

use backsolve_term::{
    Evaluator, FloatFormat, FloatOp, Model, Op, RoundingMode, Sort, Term, Terms, Value, operate,
};

use super::{Lowered, Lowering, Unsupported};
use crate::circuit::{Builder, Mode, Number};

/// Rounding a real variable takes constants of `2^bits` binary digits.
const MAX_REAL_EXPONENT_BITS: u32 = 24;

impl Lowering {
    pub(super) fn lower_operation(
        &mut self,
        builder: Builder,
        op: FloatOp,
        operands: &[Term],
    ) -> Result<Lowered, Unsupported> {
        use FloatOp::*;
        if let Some(number) = self.fold(builder, op, operands) {
            return Ok(number.into());
        }
        let number = |at: usize| self.number(builder, operands[at]);
        let plain = |at: usize| self.encoded(builder, operands[at]);
        let word = |at: usize| builder.word(plain(at));
        let mode = || Mode(word(0));
        let term = Lowered::Plain;
        Ok(match op {
            Pack => {
                let (exponent, fraction) = (word(1), word(2));
                let format =
                    FloatFormat::new(exponent.width().into(), u64::from(fraction.width()) + 1);
                let bits = word(0).concat(exponent).concat(fraction);
                Number::decode(format.expect("a checked sort"), bits).into()
            }
            Abs => number(0).with_sign(builder.bit(false)).into(),
            Neg => number(0).negated().into(),
            Add => number(1).add(number(2), mode()).into(),
            Sub => number(1).add(number(2).negated(), mode()).into(),
            Mul => number(1).multiply(number(2), mode()).into(),
            Div => number(1).divide(number(2), mode()).into(),
            Fma => number(1).multiply_add(number(2), number(3), mode()).into(),
            Sqrt => number(1).square_root(mode()).into(),
            Rem => number(0).remainder(number(1)).into(),
            RoundToIntegral => number(1).round_to_integral(mode()).into(),
            Min => number(0).minimum(number(1), builder.bit(plain(2))).into(),
            Max => number(0)
                .negated()
                .minimum(number(1).negated(), builder.bit(plain(2)))
                .negated()
                .into(),

            Eq => term(number(0).equals(number(1)).term),
            Lt => term(number(0).less(number(1)).term),
            Le => term(number(0).at_most(number(1)).term),
            Gt => term(number(1).less(number(0)).term),
            Ge => term(number(1).at_most(number(0)).term),
            IsNormal => term(number(0).is_normal().term),
            IsSubnormal => term(number(0).is_subnormal().term),
            IsZero => term(number(0).is_zero().term),
            IsInfinite => term(number(0).is_infinite().term),
            IsNan => term(number(0).nan.term),
            IsNegative => term((!number(0).nan & number(0).sign).term),
            IsPositive => term((!number(0).nan & !number(0).sign).term),

            FromBits(format) => Number::decode(format, word(0)).into(),
            FromFloat(format) => {
                let source = before_widening(&builder.0.borrow(), operands[1]);
                self.number(builder, source).convert(format, mode()).into()
            }
            FromReal(format) if format.exponent() > MAX_REAL_EXPONENT_BITS => {
                return Err(Unsupported("rounding an unknown real to more than 24 exponent bits"));
            }
            FromReal(format) => Number::from_real(format, mode(), plain(1)).into(),
            FromSigned(format) => Number::from_word(format, mode(), word(1), true).into(),
            FromUnsigned(format) => Number::from_word(format, mode(), word(1), false).into(),
            ToSigned(_) => term(number(1).to_word(mode(), true, word(2)).term),
            ToUnsigned(_) => term(number(1).to_word(mode(), false, word(2)).term),
            ToBits => {
                let chosen = Number::decode(number(0).format, word(1));
                let canonical = Number { nan: builder.bit(true), ..chosen }.encode();
                term(number(0).encode_with(chosen.nan.select(word(1), canonical)).term)
            }
            ToReal => term(number(0).to_real(plain(1))),
        })
    }

    /// The result of a rounding operator on constants, for each mode that it may have.
    fn fold<'a>(&self, builder: Builder<'a>, op: FloatOp, operands: &[Term]) -> Option<Number<'a>> {
        let rounds = op.takes_mode() && operands.len() == op.written_arity();
        if !rounds && op != FloatOp::Rem {
            return None;
        }
        let known = |&operand: &Term| match self.lowered[operand] {
            Lowered::Plain(term) if matches!(op, FloatOp::FromReal(_)) => {
                ground_value(&builder.0.borrow(), term)
            }
            Lowered::Plain(term) => builder.value(term),
            Lowered::Number(..) => self.number(builder, operand).value().map(Value::from),
        };
        let values: Vec<Value> =
            operands[usize::from(rounds)..].iter().map(known).collect::<Option<_>>()?;
        let result = |mode: Option<RoundingMode>| {
            let mode = mode.map(Value::from);
            let values: Vec<&Value> = mode.iter().chain(&values).collect();
            let value = operate(&builder.0.borrow(), Op::Float(op), &values);
            Number::constant(builder, value.as_float())
        };
        if !rounds {
            return Some(result(None));
        }
        let mode = Mode(builder.word(self.encoded(builder, operands[0])));
        let possible =
            RoundingMode::ALL.into_iter().filter(|&one| mode.is(one).term != Term::FALSE);
        possible.fold(None, |others, one| {
            let number = result(Some(one));
            Some(others.map_or(number, |others| mode.is(one).select(number, others)))
        })
    }
}

/// The value of a term that has no unknowns, as a real literal like `(- (/ 1 3))` has none.
fn ground_value(terms: &Terms, term: Term) -> Option<Value> {
    let is_known = |&term: &Term| !matches!(terms.op(term), Op::Var | Op::Apply(_));
    let ground = terms.post_order(&[term]).iter().all(is_known);
    ground.then(|| Evaluator::new(terms, &Model::default()).value(term).clone())
}

/// The float that `term` holds exactly, if it only gives that one a wider format.
fn before_widening(terms: &Terms, term: Term) -> Term {
    let (Op::Float(FloatOp::FromFloat(wide)), &[_, source]) =
        (terms.op(term), terms.operands(term))
    else {
        return term;
    };
    match terms.sort(source) {
        Sort::Float(narrow) if narrow.fits_in(wide) => source,
        _ => term,
    }
}
