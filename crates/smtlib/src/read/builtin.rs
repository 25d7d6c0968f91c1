//! The symbols that need no declaration: SMT-LIB's, and those that Z3 writes in its dumps.

use backsolve_term::{
    Bits, FloatFormat, FloatOp, Op, RBig, RoundingMode, Sort, SortError, Term, Terms, operate,
};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Builtin {
    Op(Op),
    Truth(bool),
    Mode(RoundingMode),
    /// Negation or difference.
    Minus,
    Abs,
    /// The identity: a numeral is a real already.
    ToReal,
    /// The conversion that the operands' sorts call for.
    ToFloat(FloatFormat),
    /// Rotation by an index, which may exceed the width.
    RotateBy {
        left: bool,
        distance: u64,
    },
    /// Rotation by a term.
    Rotate {
        left: bool,
    },
    /// A division whose divisor is zero.
    ByZero(Op),
    UnsignedProductFits,
    /// The signed product is not too far below zero if `negative`, or else above it.
    SignedProductFits {
        negative: bool,
    },
    AnyBit,
    AllBits,
    /// One bit as a truth value.
    Bit(u32),
    /// The word with these truth values as its bits, least significant first.
    FromBits,
    Mu,
    Unsupported(&'static str),
}

pub(crate) const INTEGERS: &str = "integers (`Int`); use bit vectors or `Real`";
pub(crate) const STRINGS: &str = "strings, sequences and regular expressions";
pub(crate) const DATATYPES: &str = "datatypes; `declare-functor` gives untyped trees";

#[rustfmt::skip]
const STANDARD: &[Op] = {
    use Op::*;
    &[
        Not, And, Or, Xor, Implies, Eq, Distinct, Ite, BvNot, BvAnd, BvOr, BvXor, BvNand, BvNor,
        BvXnor, BvComp, BvNeg, BvAdd, BvSub, BvMul, BvUdiv, BvUrem, BvSdiv, BvSrem, BvSmod, BvShl,
        BvLshr, BvAshr, BvUlt, BvUle, BvUgt, BvUge, BvSlt, BvSle, BvSgt, BvSge, BvNegO, BvUaddO,
        BvSaddO, BvUsubO, BvSsubO, BvUmulO, BvSmulO, BvSdivO, Concat, Select, Store, RealAdd,
        RealMul, RealDiv, RealLt, RealLe, RealGt, RealGe,
    ]
};

#[rustfmt::skip]
const FLOAT: &[FloatOp] = {
    use FloatOp::*;
    &[
        Pack, Abs, Neg, Add, Sub, Mul, Div, Fma, Sqrt, Rem, RoundToIntegral, Min, Max, Eq, Lt, Le,
        Gt, Ge, IsNormal, IsSubnormal, IsZero, IsInfinite, IsNan, IsNegative, IsPositive, ToBits,
        ToReal,
    ]
};

const OTHERS: &[(&str, Builtin)] = &[
    ("true", Builtin::Truth(true)),
    ("false", Builtin::Truth(false)),
    ("-", Builtin::Minus),
    ("mu", Builtin::Mu),
    ("roundNearestTiesToEven", Builtin::Mode(RoundingMode::NearestEven)),
    ("roundNearestTiesToAway", Builtin::Mode(RoundingMode::NearestAway)),
    ("roundTowardPositive", Builtin::Mode(RoundingMode::Up)),
    ("roundTowardNegative", Builtin::Mode(RoundingMode::Down)),
    ("roundTowardZero", Builtin::Mode(RoundingMode::TowardZero)),
    ("abs", Builtin::Abs),
    ("to_real", Builtin::ToReal),
    ("implies", Builtin::Op(Op::Implies)),
    ("iff", Builtin::Op(Op::Eq)),
    ("if", Builtin::Op(Op::Ite)),
    ("to_ieee_bv", Builtin::Op(Op::Float(FloatOp::ToBits))),
    ("bvudiv_i", Builtin::Op(Op::BvUdiv)),
    ("bvurem_i", Builtin::Op(Op::BvUrem)),
    ("bvsdiv_i", Builtin::Op(Op::BvSdiv)),
    ("bvsrem_i", Builtin::Op(Op::BvSrem)),
    ("bvsmod_i", Builtin::Op(Op::BvSmod)),
    ("bvudiv0", Builtin::ByZero(Op::BvUdiv)),
    ("bvurem0", Builtin::ByZero(Op::BvUrem)),
    ("bvsdiv0", Builtin::ByZero(Op::BvSdiv)),
    ("bvsrem0", Builtin::ByZero(Op::BvSrem)),
    ("bvsmod0", Builtin::ByZero(Op::BvSmod)),
    ("ext_rotate_left", Builtin::Rotate { left: true }),
    ("ext_rotate_right", Builtin::Rotate { left: false }),
    ("bvumul_noovfl", Builtin::UnsignedProductFits),
    ("bvsmul_noovfl", Builtin::SignedProductFits { negative: false }),
    ("bvsmul_noudfl", Builtin::SignedProductFits { negative: true }),
    ("bvredor", Builtin::AnyBit),
    ("bvredand", Builtin::AllBits),
    ("mkbv", Builtin::FromBits),
    ("forall", Builtin::Unsupported("quantifiers (`forall`)")),
    ("exists", Builtin::Unsupported("quantifiers (`exists`)")),
    ("lambda", Builtin::Unsupported("`lambda`")),
    ("match", Builtin::Unsupported(DATATYPES)),
];

/// Every built-in symbol that takes no index.
pub(crate) fn all() -> impl Iterator<Item = (&'static str, Builtin)> {
    let operators = STANDARD.iter().copied().chain(FLOAT.iter().copied().map(Op::Float));
    (operators.map(|op| (op.name(), Builtin::Op(op))))
        .chain(RoundingMode::ALL.map(|mode| (mode.name(), Builtin::Mode(mode))))
        .chain(OTHERS.iter().copied())
}

/// The theory that an unknown symbol belongs to, if it is one that the solver lacks.
pub(crate) fn missing_theory(name: &[u8]) -> Option<&'static str> {
    match name {
        b"div" | b"mod" | b"rem" | b"to_int" | b"is_int" | b"divisible" | b"bv2nat" | b"bv2int"
        | b"ubv_to_int" | b"sbv_to_int" | b"int2bv" | b"nat2bv" | b"int_to_bv" => Some(INTEGERS),
        b"^" | b"exp" | b"sin" | b"cos" | b"sqrt" => Some("non-linear arithmetic"),
        b"is" => Some(DATATYPES),
        _ => [&b"str."[..], b"seq.", b"re."].iter().any(|p| name.starts_with(p)).then_some(STRINGS),
    }
}

impl Builtin {
    #[inline]
    pub fn apply(self, terms: &mut Terms, operands: &[Term]) -> Result<Term, SortError> {
        match self {
            Builtin::Op(Op::RealDiv) => folded(terms, Op::RealDiv, operands),
            Builtin::Op(op) => terms.apply(op, operands),
            _ => self.apply_derived(terms, operands),
        }
    }

    /// The symbols that stand for other operators. The caller puts their name in an error.
    fn apply_derived(self, terms: &mut Terms, operands: &[Term]) -> Result<Term, SortError> {
        Ok(match self {
            Builtin::Minus if operands.len() == 1 => folded(terms, Op::RealNeg, operands)?,
            Builtin::Minus => terms.apply(Op::RealSub, operands)?,
            Builtin::ToReal => terms.apply(Op::RealNeg, operands).map(|_| operands[0])?,
            Builtin::Abs => {
                let negation = terms.apply(Op::RealNeg, operands)?;
                let zero = terms.constant(RBig::ZERO);
                let negative = terms.make(Op::RealLt, &[operands[0], zero]);
                terms.make(Op::Ite, &[negative, negation, operands[0]])
            }
            Builtin::ToFloat(format) => to_float(terms, format, operands)?,
            Builtin::RotateBy { left, distance } => {
                let [word] = words(terms, operands)?;
                let distance = (distance % u64::from(terms.width(word))) as u32;
                let op = if left { Op::RotateLeft(distance) } else { Op::RotateRight(distance) };
                terms.make(op, &[word])
            }
            Builtin::Rotate { left } => {
                let [word, distance] = words(terms, operands)?;
                rotate(terms, left, word, distance)
            }
            Builtin::ByZero(op) => {
                let [word] = words(terms, operands)?;
                let zero = terms.constant(Bits::zero(terms.width(word)));
                terms.make(op, &[word, zero])
            }
            Builtin::UnsignedProductFits => {
                let factors = words::<2>(terms, operands)?;
                let overflows = terms.make(Op::BvUmulO, &factors);
                terms.make(Op::Not, &[overflows])
            }
            Builtin::SignedProductFits { negative } => {
                let factors = words::<2>(terms, operands)?;
                let overflows = terms.make(Op::BvSmulO, &factors);
                let top = terms.width(factors[0]) - 1;
                let [left, right] = factors.map(|factor| bit(terms, factor, top));
                let that_way =
                    terms.make(if negative { Op::Xor } else { Op::Eq }, &[left?, right?]);
                let too_far = terms.make(Op::And, &[overflows, that_way]);
                terms.make(Op::Not, &[too_far])
            }
            Builtin::AnyBit => {
                let [word] = words(terms, operands)?;
                let zero = terms.constant(Bits::zero(terms.width(word)));
                let none = terms.make(Op::BvComp, &[word, zero]);
                terms.make(Op::BvNot, &[none])
            }
            Builtin::AllBits => {
                let [word] = words(terms, operands)?;
                let ones = terms.constant(Bits::ones(terms.width(word)));
                terms.make(Op::BvComp, &[word, ones])
            }
            Builtin::Bit(position) => bit(terms, words::<1>(terms, operands)?[0], position)?,
            Builtin::FromBits => {
                let [one, zero] = [true, false].map(|bit| terms.constant(Bits::new(1, bit)));
                let bits =
                    operands.iter().rev().map(|&bit| terms.apply(Op::Ite, &[bit, one, zero]));
                let bits = bits.collect::<Result<Vec<_>, _>>()?;
                terms.apply(Op::Concat, &bits)?
            }
            _ => return Err(arity(0, operands)),
        })
    }
}

pub(crate) fn arity(expected: usize, operands: &[Term]) -> SortError {
    SortError::Arity { operator: String::new(), expected, found: operands.len() }
}

/// Fails unless the operands have exactly these sorts.
pub(crate) fn expect_sorts(
    terms: &Terms,
    sorts: &[Sort],
    operands: &[Term],
) -> Result<(), SortError> {
    if sorts.len() != operands.len() {
        return Err(arity(sorts.len(), operands));
    }
    match sorts.iter().zip(operands).position(|(&sort, &operand)| terms.sort(operand) != sort) {
        Some(wrong) => Err(mismatch(terms, operands, wrong, terms.describe_sort(sorts[wrong]))),
        None => Ok(()),
    }
}

fn mismatch(terms: &Terms, operands: &[Term], wrong: usize, expected: String) -> SortError {
    let found = terms.describe_sort(terms.sort(operands[wrong]));
    SortError::Mismatch { operator: String::new(), position: wrong + 1, expected, found }
}

/// The operands, if they are `N` words of one width.
fn words<const N: usize>(terms: &Terms, operands: &[Term]) -> Result<[Term; N], SortError> {
    let words: [Term; N] = operands.try_into().map_err(|_| arity(N, operands))?;
    match terms.sort(words[0]) {
        sort @ Sort::BitVec(_) => expect_sorts(terms, &[sort; N], operands).and(Ok(words)),
        _ => Err(mismatch(terms, operands, 0, "a bit vector".into())),
    }
}

/// `(- 1)` and `(/ 1 3)` are how SMT-LIB spells some constants.
fn folded(terms: &mut Terms, op: Op, operands: &[Term]) -> Result<Term, SortError> {
    let term = terms.apply(op, operands)?;
    let values: Option<Vec<_>> = terms.operands(term).iter().map(|&x| terms.value(x)).collect();
    let is_whole = |value: &RBig| value.denominator().is_one() && !value.is_zero();
    Ok(match values {
        Some(values) if values.get(1).is_none_or(|divisor| is_whole(divisor.as_real())) => {
            terms.constant(operate(terms, op, &values))
        }
        _ => term,
    })
}

fn bit(terms: &mut Terms, word: Term, position: u32) -> Result<Term, SortError> {
    let bit = terms.apply(Op::Extract { high: position, low: position }, &[word])?;
    let one = terms.constant(Bits::one(1));
    Ok(terms.make(Op::Eq, &[bit, one]))
}

fn rotate(terms: &mut Terms, left: bool, word: Term, distance: Term) -> Term {
    let width = terms.constant(Bits::new(terms.width(word), terms.width(word)));
    let forward = terms.make(Op::BvUrem, &[distance, width]);
    let back = terms.make(Op::BvSub, &[width, forward]);
    let (up, down) = if left { (forward, back) } else { (back, forward) };
    let halves = [terms.make(Op::BvShl, &[word, up]), terms.make(Op::BvLshr, &[word, down])];
    terms.make(Op::BvOr, &halves)
}

fn to_float(terms: &mut Terms, format: FloatFormat, operands: &[Term]) -> Result<Term, SortError> {
    let op = match *operands {
        [_] => FloatOp::FromBits(format),
        [_, source] => match terms.sort(source) {
            Sort::Float(_) => FloatOp::FromFloat(format),
            Sort::Real => FloatOp::FromReal(format),
            Sort::BitVec(_) => FloatOp::FromSigned(format),
            _ => return Err(mismatch(terms, operands, 1, "a float, real or bit vector".into())),
        },
        [_, _, _] => {
            let fields = [1, format.exponent(), format.significand() - 1].map(Sort::BitVec);
            expect_sorts(terms, &fields, operands).map(|()| FloatOp::Pack)?
        }
        _ => return Err(arity(2, operands)),
    };
    terms.apply(Op::Float(op), operands)
}
