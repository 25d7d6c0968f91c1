//! Which operands each operator takes, and the errors for those that it does not.

use crate::{MAX_WIDTH, Op, Operands, Sort, Term, Terms};

/// Why a term or a sort cannot be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SortError {
    /// Too many operands, or too few.
    #[error("`{operator}` expects {expected} argument(s), found {found}")]
    Arity {
        /// The operator's name.
        operator: String,
        /// How many it takes.
        expected: usize,
        /// How many it got.
        found: usize,
    },
    /// An operand of the wrong sort.
    #[error("argument {position} of `{operator}`: expected {expected}, found {found}")]
    Mismatch {
        /// The operator's name.
        operator: String,
        /// Which operand, counted from 1.
        position: usize,
        /// What would have fitted.
        expected: String,
        /// The operand's sort.
        found: String,
    },
    /// `extract` names bits that the word does not have.
    #[error("cannot extract bits {high} down to {low} from a word of {width} bits")]
    Extract {
        /// The most significant bit asked for.
        high: u32,
        /// The least significant bit asked for.
        low: u32,
        /// The operand's width.
        width: u32,
    },
    /// A width of zero or past [`MAX_WIDTH`].
    #[error("expected a width from 1 to {MAX_WIDTH}, found {0}")]
    Width(u64),
    /// Something that the solver does not decide.
    #[error("unsupported: {0}")]
    Unsupported(&'static str),
}

impl Sort {
    /// The sort of words of `width` bits, if there is one.
    pub fn bit_vector(width: u64) -> Result<Sort, SortError> {
        match u32::try_from(width) {
            Ok(width @ 1..=MAX_WIDTH) => Ok(Sort::BitVec(width)),
            _ => Err(SortError::Width(width)),
        }
    }
}

/// One operator with its operands, under examination.
pub(crate) struct Application<'a> {
    terms: &'a Terms,
    op: Op,
    operands: &'a [Term],
}

impl<'a> Application<'a> {
    pub(crate) fn new(terms: &'a Terms, op: Op, operands: &'a [Term]) -> Self {
        Application { terms, op, operands }
    }

    fn operator(&self) -> String {
        match self.op {
            Op::Apply(function) => self.terms.declaration(function).name.to_string(),
            Op::Construct(functor) => self.terms.label(functor).name.to_string(),
            op => op.name().into(),
        }
    }

    pub(crate) fn arity(&self, expected: usize) -> Result<(), SortError> {
        match self.operands.len() {
            found if found == expected => Ok(()),
            found => Err(SortError::Arity { operator: self.operator(), expected, found }),
        }
    }

    /// Fails unless there are at least two operands.
    fn several(&self) -> Result<(), SortError> {
        self.arity(self.operands.len().max(2))
    }

    pub(crate) fn sort(&self, position: usize) -> Sort {
        self.terms.sort(self.operands[position])
    }

    pub(crate) fn mismatch(&self, position: usize, expected: impl Into<String>) -> SortError {
        SortError::Mismatch {
            operator: self.operator(),
            position: position + 1,
            expected: expected.into(),
            found: self.terms.describe_sort(self.sort(position)),
        }
    }

    pub(crate) fn expect(&self, position: usize, sort: Sort) -> Result<Sort, SortError> {
        if self.sort(position) == sort {
            Ok(sort)
        } else {
            Err(self.mismatch(position, self.terms.describe_sort(sort)))
        }
    }

    fn all(&self, sort: Sort) -> Result<Sort, SortError> {
        (0..self.operands.len()).try_fold(sort, |_, position| self.expect(position, sort))
    }

    pub(crate) fn width(&self, position: usize) -> Result<u32, SortError> {
        match self.sort(position) {
            Sort::BitVec(width) => Ok(width),
            _ => Err(self.mismatch(position, "a bit vector")),
        }
    }

    /// The width of exactly `count` words of one width.
    fn words(&self, count: usize) -> Result<u32, SortError> {
        self.arity(count)?;
        let width = self.width(0)?;
        self.all(Sort::BitVec(width)).and(Ok(width))
    }

    /// The element sort, given an array and an index in front.
    fn indexed_array(&self) -> Result<Sort, SortError> {
        let Sort::Array(array) = self.sort(0) else { return Err(self.mismatch(0, "an array")) };
        let (index, element) = self.terms.array_parts(array);
        self.expect(1, index).and(Ok(element))
    }

    fn result_sort(&self) -> Result<Sort, SortError> {
        use Op::*;
        match self.op {
            Const | Var => Err(SortError::Unsupported("a leaf with operands")),
            Apply(function) => {
                let declaration = self.terms.declaration(function);
                self.arity(declaration.parameters.len())?;
                for (position, &sort) in declaration.parameters.iter().enumerate() {
                    self.expect(position, sort)?;
                }
                Ok(declaration.result)
            }
            Construct(functor) => {
                self.arity(self.terms.label(functor).arity as usize)?;
                self.all(Sort::Tree)
            }
            Float(op) => op.result_sort(self),

            Not => self.arity(1).and_then(|()| self.all(Sort::Bool)),
            Xor | Implies => self.arity(2).and_then(|()| self.all(Sort::Bool)),
            And | Or => self.several().and_then(|()| self.all(Sort::Bool)),
            Eq => self.arity(2).and_then(|()| self.all(self.sort(0))).and(Ok(Sort::Bool)),
            Distinct => self.several().and_then(|()| self.all(self.sort(0))).and(Ok(Sort::Bool)),
            Ite => {
                self.arity(3)?;
                self.expect(0, Sort::Bool)?;
                self.expect(2, self.sort(1))
            }

            BvNot | BvNeg | RotateLeft(_) | RotateRight(_) => self.words(1).map(Sort::BitVec),
            BvAnd | BvOr | BvXor | BvNand | BvNor | BvXnor | BvAdd | BvSub | BvMul | BvUdiv
            | BvUrem | BvSdiv | BvSrem | BvSmod | BvShl | BvLshr | BvAshr => {
                self.words(2).map(Sort::BitVec)
            }
            BvComp => self.words(2).and(Ok(Sort::BitVec(1))),
            BvNegO => self.words(1).and(Ok(Sort::Bool)),
            BvUlt | BvUle | BvUgt | BvUge | BvSlt | BvSle | BvSgt | BvSge | BvUaddO | BvSaddO
            | BvUsubO | BvSsubO | BvUmulO | BvSmulO | BvSdivO => self.words(2).and(Ok(Sort::Bool)),
            Concat => {
                self.several()?;
                let widths = (0..self.operands.len()).map(|part| self.width(part).map(u64::from));
                Sort::bit_vector(widths.sum::<Result<u64, _>>()?)
            }
            Extract { high, low } => match self.words(1)? {
                width if low <= high && high < width => Ok(Sort::BitVec(high - low + 1)),
                width => Err(SortError::Extract { high, low, width }),
            },
            ZeroExtend(by) | SignExtend(by) => {
                Sort::bit_vector(u64::from(self.words(1)?) + u64::from(by))
            }
            Repeat(times) => Sort::bit_vector(u64::from(self.words(1)?) * u64::from(times)),

            Select => self.arity(2).and_then(|()| self.indexed_array()),
            Store => {
                self.arity(3)?;
                self.expect(2, self.indexed_array()?).and(Ok(self.sort(0)))
            }
            ConstArray(array) => {
                self.arity(1)?;
                self.expect(0, self.terms.array_parts(array).1).and(Ok(Sort::Array(array)))
            }

            RealNeg => self.arity(1).and_then(|()| self.all(Sort::Real)),
            RealAdd => self.several().and_then(|()| self.all(Sort::Real)),
            RealSub | RealMul | RealDiv => self.arity(2).and_then(|()| self.all(Sort::Real)),
            RealLt | RealLe | RealGt | RealGe => {
                self.arity(2).and_then(|()| self.all(Sort::Real)).and(Ok(Sort::Bool))
            }
        }
    }
}

impl Terms {
    pub(crate) fn result_sort(&self, op: Op, operands: &[Term]) -> Result<Sort, SortError> {
        Application::new(self, op, operands).result_sort()
    }

    /// Applies an operator as SMT-LIB does: associative and chainable ones take any number of
    /// operands, and, as in Z3, even one or none where that has an evident meaning.
    pub fn apply(&mut self, op: Op, operands: &[Term]) -> Result<Term, SortError> {
        use Op::*;
        match (op, operands) {
            (And | Or, []) => Ok(Term::from(op == And)),
            (Distinct, [_]) => Ok(Term::TRUE),
            (
                And | Or | Xor | BvAnd | BvOr | BvXor | BvAdd | BvMul | Concat | RealAdd | RealMul,
                &[only],
            ) => self.result_sort(op, &[only, only]).and(Ok(only)),
            (
                Xor | BvAnd | BvOr | BvXor | BvXnor | BvAdd | BvSub | BvMul | RealSub | RealMul
                | RealDiv,
                &[first, ref rest @ ..],
            ) if rest.len() > 1 => {
                rest.iter().try_fold(first, |left, &right| self.try_make(op, &[left, right]))
            }
            (Implies, &[ref rest @ .., last]) if rest.len() > 1 => {
                rest.iter().try_rfold(last, |right, &left| self.try_make(op, &[left, right]))
            }
            (_, [_, _, _, ..]) if is_chainable(op) => {
                let links: Result<Operands, _> =
                    operands.windows(2).map(|pair| self.try_make(op, pair)).collect();
                self.try_make(And, &links?)
            }
            (Float(op), _) => op.apply(self, operands),
            _ => self.try_make(op, operands),
        }
    }
}

fn is_chainable(op: Op) -> bool {
    match op {
        Op::Eq | Op::RealLt | Op::RealLe | Op::RealGt | Op::RealGe => true,
        Op::Float(op) => op.is_comparison(),
        _ => false,
    }
}
