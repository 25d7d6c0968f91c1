//! Terms. Each subterm that is used more than once gets a number and is written once.

use backsolve_term::{FloatOp, Op, Sort, Term, TermMap, Terms};

use super::{Named, Printer};

/// Constants up to this width are repeated and not named.
const SHORT_WIDTH: u32 = 128;

/// The subterms of some roots, and names for those that are shared.
pub(super) struct Sharing {
    /// Every subterm that is written, after its operands, with how often it is used.
    pub uses: TermMap<u32>,
    /// The shared subterms, in that order. A name is the prefix and the position here.
    pub shared: TermMap<()>,
    pub prefix: String,
}

/// Some float operators have a last operand that SMT-LIB does not write.
fn written_operands(terms: &Terms, term: Term) -> &[Term] {
    match terms.op(term) {
        Op::Float(op) => &terms.operands(term)[..op.written_arity()],
        _ => terms.operands(term),
    }
}

impl Sharing {
    pub fn of(terms: &Terms, roots: &[Term]) -> Sharing {
        let mut uses = TermMap::<u32>::default();
        let mut stack: Vec<(Term, bool)> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((term, leaving)) = stack.pop() {
            if leaving || uses.contains(term) {
                *uses.get_or_insert_with(term, || 0) += 1;
            } else {
                stack.push((term, true));
                stack.extend(written_operands(terms, term).iter().rev().map(|&it| (it, false)));
            }
        }
        let is_long = |term| match (terms.op(term), terms.sort(term)) {
            (Op::Const, Sort::BitVec(width)) => width > SHORT_WIDTH,
            (Op::Const, Sort::Tree) => true,
            _ => !terms.operands(term).is_empty(),
        };
        let shared = uses.iter().filter(|&(term, &uses)| uses > 1 && is_long(term));
        let shared = shared.map(|(term, _)| (term, ())).collect();

        // One more question mark than any name starts with keeps the new names apart.
        let names = uses.iter().filter_map(|(term, _)| match terms.op(term) {
            Op::Apply(function) => Some(&*terms.declaration(function).name),
            _ => terms.name(term),
        });
        let names = names.chain(terms.labels().iter().map(|label| &*label.name));
        let marks = names.map(|name| name.bytes().take_while(|&byte| byte == b'?').count()).max();
        Sharing { uses, shared, prefix: "?".repeat(marks.unwrap_or(0) + 1) }
    }
}

impl Printer<'_> {
    /// Appends a term, with `let` for what it uses more than once.
    pub fn term(&mut self, root: Term) -> &mut Self {
        let sharing = Sharing::of(self.terms, &[root]);
        for (term, ()) in sharing.shared.iter() {
            self.raw("(let ((").reference(term, &sharing).raw(" ");
            self.definition(term, &sharing).raw(")) ");
        }
        self.reference(root, &sharing).raw(&")".repeat(sharing.shared.len()))
    }

    /// The term's name if it has one, or else the term.
    pub(super) fn reference(&mut self, term: Term, sharing: &Sharing) -> &mut Self {
        match sharing.shared.position(term) {
            Some(position) => self.raw(&sharing.prefix).show(position + 1),
            None => self.definition(term, sharing),
        }
    }

    /// The term itself, down to subterms that have names.
    pub(super) fn definition(&mut self, root: Term, sharing: &Sharing) -> &mut Self {
        // `None` stands for a closing parenthesis.
        let mut stack = vec![Some(root)];
        while let Some(next) = stack.pop() {
            let Some(term) = next else {
                self.raw(")");
                continue;
            };
            self.raw(if term == root { "" } else { " " });
            match written_operands(self.terms, term) {
                _ if term != root && sharing.shared.contains(term) => self.reference(term, sharing),
                [] => self.head(term),
                operands => {
                    stack.push(None);
                    stack.extend(operands.iter().rev().copied().map(Some));
                    self.raw("(").head(term)
                }
            };
        }
        self
    }

    fn head(&mut self, term: Term) -> &mut Self {
        use FloatOp::*;
        let (terms, op) = (self.terms, self.terms.op(term));
        let name = op.name();
        match op {
            Op::Const => match terms.bits(term) {
                Some(bits) if bits.leading_zeros() > SHORT_WIDTH => {
                    self.show(format_args!("(_ bv{} {})", bits.unsigned(), bits.width()))
                }
                _ => self.value(terms.value(term).expect("a constant"), terms.sort(term)),
            },
            Op::Var => self.name(&Named::Variable(term)),
            Op::Apply(function) => self.name(&Named::Function(function)),
            Op::Construct(functor) => self.name(&Named::Functor(terms.label(functor).clone())),
            Op::ConstArray(array) => self.raw("(as const ").sort(Sort::Array(array)).raw(")"),
            Op::Extract { high, low } => self.show(format_args!("(_ {name} {high} {low})")),
            Op::ZeroExtend(index)
            | Op::SignExtend(index)
            | Op::Repeat(index)
            | Op::RotateLeft(index)
            | Op::RotateRight(index)
            | Op::Float(ToSigned(index) | ToUnsigned(index)) => {
                self.show(format_args!("(_ {name} {index})"))
            }
            Op::Float(
                FromBits(to) | FromFloat(to) | FromReal(to) | FromSigned(to) | FromUnsigned(to),
            ) => self.show(format_args!("(_ {name} {} {})", to.exponent(), to.significand())),
            _ => self.raw(name),
        }
    }
}
