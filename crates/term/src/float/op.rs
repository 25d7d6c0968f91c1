//! The float operators.

use crate::FloatFormat;

/// An operation of IEEE 754, with the operands that SMT-LIB gives it. Build terms with
/// [`Terms::apply`](crate::Terms::apply), which adds a hidden one where the result can be open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatOp {
    /// A float from its sign, exponent and significand fields.
    Pack,
    /// The magnitude.
    Abs,
    /// The negation.
    Neg,
    /// Mode, `x`, `y`: the sum.
    Add,
    /// Mode, `x`, `y`: the difference.
    Sub,
    /// Mode, `x`, `y`: the product.
    Mul,
    /// Mode, `x`, `y`: the quotient.
    Div,
    /// Mode, `x`, `y`, `z`: `x * y + z`, rounded once.
    Fma,
    /// Mode, `x`: the square root.
    Sqrt,
    /// `x - y * n`, for the integer `n` nearest to `x / y`.
    Rem,
    /// Mode, `x`: the nearest whole number.
    RoundToIntegral,
    /// The lesser.
    Min,
    /// The greater.
    Max,
    /// IEEE equality.
    Eq,
    /// IEEE `<`.
    Lt,
    /// IEEE `<=`.
    Le,
    /// IEEE `>`.
    Gt,
    /// IEEE `>=`.
    Ge,
    /// Whether it is normal.
    IsNormal,
    /// Whether it is subnormal.
    IsSubnormal,
    /// Whether it is a zero.
    IsZero,
    /// Whether it is an infinity.
    IsInfinite,
    /// Whether it is NaN.
    IsNan,
    /// Whether it has a minus sign and is no NaN.
    IsNegative,
    /// Whether it has no minus sign and is no NaN.
    IsPositive,
    /// The float with this interchange encoding.
    FromBits(FloatFormat),
    /// Mode, `x`: a float in another format.
    FromFloat(FloatFormat),
    /// Mode, `x`: a real number, rounded.
    FromReal(FloatFormat),
    /// Mode, `x`: a signed word, rounded.
    FromSigned(FloatFormat),
    /// Mode, `x`: an unsigned word, rounded.
    FromUnsigned(FloatFormat),
    /// Mode, `x`: a signed word of this width.
    ToSigned(u32),
    /// Mode, `x`: an unsigned word of this width.
    ToUnsigned(u32),
    /// The interchange encoding.
    ToBits,
    /// The real number that it stands for.
    ToReal,
}

impl FloatOp {
    /// SMT-LIB's name, without indices.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pack => "fp",
            Self::Abs => "fp.abs",
            Self::Neg => "fp.neg",
            Self::Add => "fp.add",
            Self::Sub => "fp.sub",
            Self::Mul => "fp.mul",
            Self::Div => "fp.div",
            Self::Fma => "fp.fma",
            Self::Sqrt => "fp.sqrt",
            Self::Rem => "fp.rem",
            Self::RoundToIntegral => "fp.roundToIntegral",
            Self::Min => "fp.min",
            Self::Max => "fp.max",
            Self::Eq => "fp.eq",
            Self::Lt => "fp.lt",
            Self::Le => "fp.leq",
            Self::Gt => "fp.gt",
            Self::Ge => "fp.geq",
            Self::IsNormal => "fp.isNormal",
            Self::IsSubnormal => "fp.isSubnormal",
            Self::IsZero => "fp.isZero",
            Self::IsInfinite => "fp.isInfinite",
            Self::IsNan => "fp.isNaN",
            Self::IsNegative => "fp.isNegative",
            Self::IsPositive => "fp.isPositive",
            Self::FromBits(_) => "to_fp",
            Self::FromFloat(_) => "to_fp",
            Self::FromReal(_) => "to_fp",
            Self::FromSigned(_) => "to_fp",
            Self::FromUnsigned(_) => "to_fp_unsigned",
            Self::ToSigned(_) => "fp.to_sbv",
            Self::ToUnsigned(_) => "fp.to_ubv",
            Self::ToBits => "fp.to_ieee_bv",
            Self::ToReal => "fp.to_real",
        }
    }

    pub(crate) fn is_comparison(self) -> bool {
        matches!(self, Self::Eq | Self::Lt | Self::Le | Self::Gt | Self::Ge)
    }
}
