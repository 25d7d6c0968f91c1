//! The operators, with SMT-LIB's names and meanings.

use crate::{ArraySort, FloatOp, Function, Functor};

/// What a term does with its operands. Those that do not say otherwise take a fixed number:
/// [`Terms::apply`](crate::Terms::apply) unfolds SMT-LIB's longer forms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// A constant, read with [`Terms::value`](crate::Terms::value).
    Const,
    /// A variable, named by [`Terms::name`](crate::Terms::name).
    Var,
    /// A call of an uninterpreted function.
    Apply(Function),
    /// A tree with this functor at its root.
    Construct(Functor),
    /// An operation of IEEE 754.
    Float(FloatOp),
    /// Negation.
    Not,
    /// Conjunction of two or more operands.
    And,
    /// Disjunction of two or more operands.
    Or,
    /// Exclusive or.
    Xor,
    /// Implication.
    Implies,
    /// Equality, in any sort.
    Eq,
    /// No two of the operands are equal.
    Distinct,
    /// If, then, else, in any sort.
    Ite,
    /// Bitwise complement.
    BvNot,
    /// Bitwise and.
    BvAnd,
    /// Bitwise or.
    BvOr,
    /// Bitwise exclusive or.
    BvXor,
    /// The complement of bitwise and.
    BvNand,
    /// The complement of bitwise or.
    BvNor,
    /// The complement of bitwise exclusive or.
    BvXnor,
    /// Equality, as a word of one bit.
    BvComp,
    /// Two's complement negation.
    BvNeg,
    /// Wrapping sum.
    BvAdd,
    /// Wrapping difference.
    BvSub,
    /// Wrapping product.
    BvMul,
    /// Unsigned quotient; all ones for a zero divisor.
    BvUdiv,
    /// Unsigned remainder; the dividend for a zero divisor.
    BvUrem,
    /// Signed quotient, rounded towards zero.
    BvSdiv,
    /// Signed remainder with the sign of the dividend.
    BvSrem,
    /// Signed remainder with the sign of the divisor.
    BvSmod,
    /// Left shift.
    BvShl,
    /// Right shift that fills with zeros.
    BvLshr,
    /// Right shift that fills with the sign.
    BvAshr,
    /// Unsigned `<`.
    BvUlt,
    /// Unsigned `<=`.
    BvUle,
    /// Unsigned `>`.
    BvUgt,
    /// Unsigned `>=`.
    BvUge,
    /// Signed `<`.
    BvSlt,
    /// Signed `<=`.
    BvSle,
    /// Signed `>`.
    BvSgt,
    /// Signed `>=`.
    BvSge,
    /// Signed negation overflows.
    BvNegO,
    /// Unsigned addition overflows.
    BvUaddO,
    /// Signed addition overflows.
    BvSaddO,
    /// Unsigned subtraction overflows.
    BvUsubO,
    /// Signed subtraction overflows.
    BvSsubO,
    /// Unsigned multiplication overflows.
    BvUmulO,
    /// Signed multiplication overflows.
    BvSmulO,
    /// Signed division overflows.
    BvSdivO,
    /// Two or more words side by side, the most significant first.
    Concat,
    /// The bits from `high` down to `low`.
    Extract {
        /// The most significant bit kept.
        high: u32,
        /// The least significant bit kept.
        low: u32,
    },
    /// This many zeros on top.
    ZeroExtend(u32),
    /// This many copies of the sign on top.
    SignExtend(u32),
    /// This many copies side by side.
    Repeat(u32),
    /// Rotation towards the high bits.
    RotateLeft(u32),
    /// Rotation towards the low bits.
    RotateRight(u32),
    /// An array's element at an index.
    Select,
    /// An array, an index and the element that it now holds.
    Store,
    /// The array that holds its operand everywhere.
    ConstArray(ArraySort),
    /// Real negation.
    RealNeg,
    /// Sum of two or more reals.
    RealAdd,
    /// Real difference.
    RealSub,
    /// Real product.
    RealMul,
    /// Real quotient. The solver takes only constant divisors other than zero.
    RealDiv,
    /// Real `<`.
    RealLt,
    /// Real `<=`.
    RealLe,
    /// Real `>`.
    RealGt,
    /// Real `>=`.
    RealGe,
}

impl Op {
    /// SMT-LIB's name, without indices; for what the user declared, the kind of thing it is.
    pub fn name(self) -> &'static str {
        match self {
            Op::Const => "constant",
            Op::Var => "variable",
            Op::Apply(_) => "function",
            Op::Construct(_) => "functor",
            Op::Float(op) => op.name(),
            Op::Not => "not",
            Op::And => "and",
            Op::Or => "or",
            Op::Xor => "xor",
            Op::Implies => "=>",
            Op::Eq => "=",
            Op::Distinct => "distinct",
            Op::Ite => "ite",
            Op::BvNot => "bvnot",
            Op::BvAnd => "bvand",
            Op::BvOr => "bvor",
            Op::BvXor => "bvxor",
            Op::BvNand => "bvnand",
            Op::BvNor => "bvnor",
            Op::BvXnor => "bvxnor",
            Op::BvComp => "bvcomp",
            Op::BvNeg => "bvneg",
            Op::BvAdd => "bvadd",
            Op::BvSub => "bvsub",
            Op::BvMul => "bvmul",
            Op::BvUdiv => "bvudiv",
            Op::BvUrem => "bvurem",
            Op::BvSdiv => "bvsdiv",
            Op::BvSrem => "bvsrem",
            Op::BvSmod => "bvsmod",
            Op::BvShl => "bvshl",
            Op::BvLshr => "bvlshr",
            Op::BvAshr => "bvashr",
            Op::BvUlt => "bvult",
            Op::BvUle => "bvule",
            Op::BvUgt => "bvugt",
            Op::BvUge => "bvuge",
            Op::BvSlt => "bvslt",
            Op::BvSle => "bvsle",
            Op::BvSgt => "bvsgt",
            Op::BvSge => "bvsge",
            Op::BvNegO => "bvnego",
            Op::BvUaddO => "bvuaddo",
            Op::BvSaddO => "bvsaddo",
            Op::BvUsubO => "bvusubo",
            Op::BvSsubO => "bvssubo",
            Op::BvUmulO => "bvumulo",
            Op::BvSmulO => "bvsmulo",
            Op::BvSdivO => "bvsdivo",
            Op::Concat => "concat",
            Op::Extract { .. } => "extract",
            Op::ZeroExtend(_) => "zero_extend",
            Op::SignExtend(_) => "sign_extend",
            Op::Repeat(_) => "repeat",
            Op::RotateLeft(_) => "rotate_left",
            Op::RotateRight(_) => "rotate_right",
            Op::Select => "select",
            Op::Store => "store",
            Op::ConstArray(_) => "const",
            Op::RealNeg => "-",
            Op::RealAdd => "+",
            Op::RealSub => "-",
            Op::RealMul => "*",
            Op::RealDiv => "/",
            Op::RealLt => "<",
            Op::RealLe => "<=",
            Op::RealGt => ">",
            Op::RealGe => ">=",
        }
    }
}
