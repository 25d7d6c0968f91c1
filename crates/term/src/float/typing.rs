//! The sorts that float operators take, and the hidden operand of those with an open result.
//!
//! SMT-LIB leaves some results to the model. Such an operator gets one more operand than is
//! written: a call of a shared function, whose value counts only where the result is open.

use crate::typing::Application;
use crate::{Float, FloatFormat, FloatOp, Function, Op, Operands, Sort, SortError, Term, Terms};

/// With more exponent bits than this, the exact value of one float may fill megabytes.
const MAX_REAL_EXPONENT_BITS: u32 = 24;

impl FloatOp {
    /// How many operands SMT-LIB writes. A term may have one more, which printers leave out.
    pub fn written_arity(self) -> usize {
        use FloatOp::*;
        match self {
            Abs | Neg | IsNormal | IsSubnormal | IsZero | IsInfinite | IsNan | IsNegative
            | IsPositive | FromBits(_) | ToBits | ToReal => 1,
            Sqrt | Rem | RoundToIntegral | Min | Max | Eq | Lt | Le | Gt | Ge | FromFloat(_)
            | FromReal(_) | FromSigned(_) | FromUnsigned(_) | ToSigned(_) | ToUnsigned(_) => 2,
            Pack | Add | Sub | Mul | Div => 3,
            Fma => 4,
        }
    }

    /// Whether the first operand is a rounding mode.
    pub fn takes_mode(self) -> bool {
        use FloatOp::*;
        matches!(self, Add | Sub | Mul | Div | Fma | Sqrt | RoundToIntegral)
            || matches!(self, FromFloat(_) | FromReal(_) | FromSigned(_) | FromUnsigned(_))
            || matches!(self, ToSigned(_) | ToUnsigned(_))
    }

    fn is_open(self) -> bool {
        use FloatOp::*;
        matches!(self, Min | Max | ToSigned(_) | ToUnsigned(_) | ToBits | ToReal)
    }

    pub(crate) fn apply(self, terms: &mut Terms, written: &[Term]) -> Result<Term, SortError> {
        let mut operands = Operands::from(written);
        if self.is_open() {
            let application = Application::new(terms, Op::Float(self), written);
            application.arity(self.written_arity())?;
            let result = self.written_result(&application)?;
            let format = application.format(written.len() - 1)?;
            operands.push(self.open_choice(terms, written, format, result));
        }
        terms.try_make(Op::Float(self), &operands)
    }

    /// Where only a few arguments leave the result open, the function is called on just those, so
    /// that no solver has to compare its calls.
    fn open_choice(
        self,
        terms: &mut Terms,
        written: &[Term],
        format: FloatFormat,
        result: Sort,
    ) -> Term {
        let call = |terms: &mut Terms, arguments: &[Term], result: Sort| {
            let sorts: Vec<Sort> = arguments.iter().map(|&term| terms.sort(term)).collect();
            let function = terms.shared_function(self.name(), &sorts, result);
            terms.make(Op::Apply(function), arguments)
        };
        match self {
            Self::Min | Self::Max => {
                let [minus, plus] =
                    [true, false].map(|sign| terms.constant(Float::zero(format, sign)));
                let minus_first = terms.make(Op::Float(Self::IsNegative), &written[..1]);
                let choices =
                    [[minus, plus], [plus, minus]].map(|zeros| call(terms, &zeros, Sort::Bool));
                terms.make(Op::Ite, &[minus_first, choices[0], choices[1]])
            }
            Self::ToBits => {
                let nan = terms.constant(Float::nan(format));
                call(terms, &[nan], result)
            }
            Self::ToReal => {
                let values = [
                    Float::nan(format),
                    Float::infinity(format, true),
                    Float::infinity(format, false),
                ];
                let [nan, minus, plus] = values.map(|value| {
                    let value = terms.constant(value);
                    call(terms, &[value], result)
                });
                let [is_nan, is_minus] = [Self::IsNan, Self::IsNegative]
                    .map(|test| terms.make(Op::Float(test), written));
                let infinite = terms.make(Op::Ite, &[is_minus, minus, plus]);
                terms.make(Op::Ite, &[is_nan, nan, infinite])
            }
            _ => call(terms, written, result),
        }
    }

    /// Whether a function stands for open results, and is only ever called on constants.
    pub fn chooses_by_constants(terms: &Terms, function: Function) -> bool {
        let names = [Self::Min, Self::Max, Self::ToBits, Self::ToReal].map(Self::name);
        terms.is_shared(function) && names.contains(&&*terms.declaration(function).name)
    }

    pub(crate) fn result_sort(self, application: &Application) -> Result<Sort, SortError> {
        application.arity(self.written_arity() + usize::from(self.is_open()))?;
        let result = self.written_result(application)?;
        if self.is_open() {
            let choice = if matches!(self, Self::Min | Self::Max) { Sort::Bool } else { result };
            application.expect(self.written_arity(), choice)?;
        }
        Ok(result)
    }

    fn written_result(self, application: &Application) -> Result<Sort, SortError> {
        use FloatOp::*;
        let first = usize::from(self.takes_mode());
        if self.takes_mode() {
            application.expect(0, Sort::RoundingMode)?;
        }
        let floats = || {
            let sort = Sort::Float(application.format(first)?);
            (first..self.written_arity()).try_fold(sort, |_, at| application.expect(at, sort))
        };
        match self {
            Pack => {
                application.expect(0, Sort::BitVec(1))?;
                let (exponent, fraction) = (application.width(1)?, application.width(2)?);
                FloatFormat::new(exponent.into(), u64::from(fraction) + 1).map(Sort::Float)
            }
            Abs | Neg | Add | Sub | Mul | Div | Fma | Sqrt | Rem | RoundToIntegral | Min | Max => {
                floats()
            }
            Eq | Lt | Le | Gt | Ge | IsNormal | IsSubnormal | IsZero | IsInfinite | IsNan
            | IsNegative | IsPositive => floats().and(Ok(Sort::Bool)),
            FromBits(format) => {
                application.expect(0, Sort::BitVec(format.width())).and(Ok(Sort::Float(format)))
            }
            FromFloat(format) => floats().and(Ok(Sort::Float(format))),
            FromReal(format) => application.expect(1, Sort::Real).and(Ok(Sort::Float(format))),
            FromSigned(format) | FromUnsigned(format) => {
                application.width(1).and(Ok(Sort::Float(format)))
            }
            ToSigned(width) | ToUnsigned(width) => floats().and(Sort::bit_vector(width.into())),
            ToBits => Ok(Sort::BitVec(application.format(0)?.width())),
            ToReal if application.format(0)?.exponent() > MAX_REAL_EXPONENT_BITS => {
                Err(SortError::Unsupported("`fp.to_real` with more than 24 exponent bits"))
            }
            ToReal => Ok(Sort::Real),
        }
    }
}

impl Application<'_> {
    fn format(&self, position: usize) -> Result<FloatFormat, SortError> {
        match self.sort(position) {
            Sort::Float(format) => Ok(format),
            _ => Err(self.mismatch(position, "a float")),
        }
    }
}
