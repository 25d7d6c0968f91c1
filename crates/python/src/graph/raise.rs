//! From terms back to nodes, for what was parsed or simplified.

use backsolve_term::{Op, Term, TermMap, Terms};

use super::{Kind, Node, Type};

/// The nodes of `roots`. `variables` gives those that came from nodes; other words are unsigned.
pub fn raise(terms: &Terms, roots: &[Term], variables: &[(Node, Term)]) -> Vec<Node> {
    let as_raised = |(node, term): &(Node, Term)| match node.ty() {
        Type::Word { .. } | Type::Int(_) => (*term, node.cast(Type::of(terms, terms.sort(*term)))),
        _ => (*term, node.clone()),
    };
    let mut nodes: TermMap<Node> = variables.iter().map(as_raised).collect();
    for term in terms.post_order_until(roots, |term| nodes.contains(term)) {
        let mut operands = terms.operands(term);
        let kind = match terms.op(term) {
            Op::Const => Kind::Constant(terms.value(term).expect("a constant").clone()),
            Op::Var => Kind::Variable(terms.name(term).expect("a variable").into()),
            Op::Apply(function) => Kind::Call((*terms.declaration(function).name).into()),
            Op::Construct(functor) => Kind::Construct(terms.label(functor).name.clone()),
            Op::ConstArray(_) => Kind::ConstArray,
            op @ Op::Float(float) => {
                operands = &operands[..float.written_arity()];
                Kind::Apply(op)
            }
            op => Kind::Apply(op),
        };
        let operands = operands.iter().map(|&operand| nodes[operand].clone());
        let node = Node::new(kind, operands, Type::of(terms, terms.sort(term)));
        nodes.insert(term, node);
    }
    roots.iter().map(|&root| nodes[root].clone()).collect()
}

impl Node {
    /// What was raised from the term of a node of type `ty`, given that type again.
    pub fn reinterpreted(&self, ty: &Type) -> Node {
        let Type::Word { width, .. } = *self.ty() else {
            return Node::new(self.kind().clone(), self.operands().to_vec(), ty.clone());
        };
        match (self.kind(), ty) {
            (Kind::Constant(word), Type::Int(range)) if range.is_signed() => {
                Node::number(word.as_bits().signed())
            }
            (Kind::Constant(word), Type::Int(_)) => Node::number(word.as_bits().unsigned().clone()),
            (Kind::Constant(_), _) => Node::new(self.kind().clone(), [], ty.clone()),
            (Kind::Cast, _) if self.operands()[0].ty() == ty => self.operands()[0].clone(),
            _ => self.cast(Type::Word { width, signed: ty.is_signed() }).cast(ty.clone()),
        }
    }
}
