//! One node of the graph, with the facts about its subgraph that later passes ask for.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use backsolve_term::{IBig, Op, Value};
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use super::{Range, Type};

/// A shared handle. Two are equal when their structure is.
#[derive(Clone)]
pub struct Node(Arc<Inner>);

struct Inner {
    kind: Kind,
    operands: SmallVec<[Node; 2]>,
    ty: Type,
    hash: u64,
    height: u32,
    trailing_zeros: u32,
    is_partial: bool,
    mentions_declared_sort: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Kind {
    Variable(Arc<str>),
    Constant(Value),
    /// An integer constant: the only member of its type's range.
    Number,
    /// An operator of SMT-LIB. No operand is an exact integer.
    Apply(Op),
    /// An uninterpreted function, whose signature is that of the operands and the type.
    Call(Arc<str>),
    Construct(Arc<str>),
    ConstArray,
    Int(IntOp),
    /// Between words and exact integers, wrapping like C. From one integer to another it only
    /// records a tighter range.
    Cast,
    /// The second operand, but undefined unless the first holds: there Python would raise.
    Guard,
}

/// Python's operators on exact integers. A divisor of zero and a negative distance are guarded.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum IntOp {
    Add,
    Subtract,
    Multiply,
    FloorDivide,
    Modulo,
    And,
    Or,
    Xor,
    Invert,
    ShiftLeft,
    ShiftRight,
    Less,
    Equal,
    Select,
}

/// What identifies an uninterpreted function.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Signature {
    pub name: Arc<str>,
    pub parameters: Vec<Type>,
    pub result: Type,
}

impl Node {
    /// The caller vouches for the type.
    pub fn new(kind: Kind, operands: impl IntoIterator<Item = Node>, ty: Type) -> Node {
        let operands: SmallVec<[Node; 2]> = operands.into_iter().collect();
        let any = |fact: fn(&Node) -> bool| operands.iter().any(fact);
        Node(Arc::new(Inner {
            hash: match kind {
                Kind::Number => FxBuildHasher.hash_one(&ty),
                _ => FxBuildHasher.hash_one((&kind, &operands)),
            },
            height: operands.iter().map(|operand| operand.height() + 1).max().unwrap_or(0),
            trailing_zeros: trailing_zeros(&kind, &operands, &ty),
            is_partial: matches!(kind, Kind::Guard) || any(Node::is_partial),
            mentions_declared_sort: ty.mentions_declared_sort()
                || any(Node::mentions_declared_sort),
            kind,
            operands,
            ty,
        }))
    }

    pub fn truth(value: bool) -> Node {
        Node::new(Kind::Constant(value.into()), [], Type::Bool)
    }

    pub fn number(value: impl Into<IBig>) -> Node {
        Node::new(Kind::Number, [], Type::Int(Range::point(value.into())))
    }

    /// An operator of SMT-LIB whose result is a Boolean.
    pub fn formula<const N: usize>(op: Op, operands: [&Node; N]) -> Node {
        Node::new(Kind::Apply(op), operands.map(Node::clone), Type::Bool)
    }

    pub fn negated(&self) -> Node {
        Node::formula(Op::Not, [self])
    }

    pub fn cast(&self, ty: Type) -> Node {
        if *self.ty() == ty { self.clone() } else { Node::new(Kind::Cast, [self.clone()], ty) }
    }

    pub fn guarded_by(self, condition: Node) -> Node {
        let ty = self.ty().clone();
        Node::new(Kind::Guard, [condition, self], ty)
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub fn operands(&self) -> &[Node] {
        &self.0.operands
    }

    pub fn ty(&self) -> &Type {
        &self.0.ty
    }

    /// The range of a node that is known to be an exact integer.
    pub fn range(&self) -> &Range {
        match self.ty() {
            Type::Int(range) => range,
            other => unreachable!("{other} has no range"),
        }
    }

    pub fn name(&self) -> Option<&Arc<str>> {
        if let Kind::Variable(name) = self.kind() { Some(name) } else { None }
    }

    /// Greater than that of every operand.
    pub fn height(&self) -> u32 {
        self.0.height
    }

    /// How many low bits of an exact integer are certainly zero.
    pub fn trailing_zeros(&self) -> u32 {
        self.0.trailing_zeros
    }

    /// Whether it can be undefined.
    pub fn is_partial(&self) -> bool {
        self.0.is_partial
    }

    pub fn mentions_declared_sort(&self) -> bool {
        self.0.mentions_declared_sort
    }

    /// Identifies this very node while it lives.
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }

    /// The nodes that `roots` reach through nodes for which `enter` holds, operands first.
    pub fn post_order(roots: &[Node], enter: impl Fn(&Node) -> bool) -> Vec<&Node> {
        let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
        let mut stack: Vec<_> = roots.iter().rev().map(|root| (root, false)).collect();
        while let Some((node, leaving)) = stack.pop() {
            if leaving {
                order.push(node);
            } else if enter(node) && seen.insert(node.address()) {
                stack.push((node, true));
                stack.extend(node.operands().iter().rev().map(|operand| (operand, false)));
            }
        }
        order
    }
}

fn trailing_zeros(kind: &Kind, operands: &[Node], ty: &Type) -> u32 {
    let zeros = |position: usize| operands[position].trailing_zeros();
    match (kind, ty) {
        (Kind::Number, Type::Int(range)) => {
            range.low.trailing_zeros().map_or(0, |count| count as u32)
        }
        (Kind::Int(IntOp::ShiftLeft), _) => {
            zeros(0).saturating_add(u32::try_from(&operands[1].range().low).unwrap_or(0))
        }
        (Kind::Int(IntOp::Multiply), _) => zeros(0).saturating_add(zeros(1)),
        (Kind::Int(IntOp::And), _) => zeros(0).max(zeros(1)),
        (Kind::Int(IntOp::Add | IntOp::Or | IntOp::Xor), _) => zeros(0).min(zeros(1)),
        _ => 0,
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Node) -> bool {
        let mut compared = FxHashSet::default();
        let mut pairs: SmallVec<[_; 8]> = smallvec::smallvec![(self, other)];
        while let Some((left, right)) = pairs.pop() {
            if left.address() == right.address() {
                continue;
            }
            let key = |node: &Node| (node.0.hash, node.operands().len());
            if key(left) != key(right) || left.kind() != right.kind() || left.ty() != right.ty() {
                return false;
            }
            if left.height() > 0 && compared.insert((left.address(), right.address())) {
                pairs.extend(left.operands().iter().zip(right.operands()));
            }
        }
        true
    }
}

impl Eq for Node {}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Drop for Inner {
    /// Unlinks the nodes that only this one holds, since a chain of them can be very long.
    fn drop(&mut self) {
        while let Some(operand) = self.operands.pop() {
            if let Some(mut orphan) = Arc::into_inner(operand.0) {
                self.operands.append(&mut orphan.operands);
            }
        }
    }
}
