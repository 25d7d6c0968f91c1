//! From terms to the nodes of the congruence graph, and from its classes to a model.

use backsolve_sat::Lit;
use backsolve_term::{Function, Model, Op, Operands, Sort, Term, Terms, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{CHOICE, Congruence, EQUALITY, FALSE, Signature, TRUE, Use, is_truth_value};
use crate::partition::Node;
use crate::skeleton::{NewTerms, Skeleton};

impl Congruence {
    /// Makes `literal` stand for an equality or for the call of a predicate.
    pub fn define(
        &mut self,
        terms: &mut Terms,
        atom: Term,
        literal: Lit,
        skeleton: &mut dyn Skeleton,
    ) {
        let mut new_terms = NewTerms::below(terms.operands(atom));
        while let Some(term) = new_terms.next(terms, &self.nodes) {
            let node = self.translate(terms, term, skeleton);
            self.nodes.insert(term, node);
        }
        let node = self.translate(terms, atom, skeleton);
        self.attach(node, literal);
        if terms.op(atom) != Op::Eq {
            self.predicates.push((atom, node));
        }
    }

    fn attach(&mut self, node: Node, literal: Lit) {
        debug_assert!(literal.is_positive());
        self.literals[node.index()] = Some(literal);
        self.atom_nodes.insert(literal.var(), node.index());
    }

    /// A new node for a term whose operands, formulas aside, have theirs.
    fn translate(&mut self, terms: &mut Terms, term: Term, skeleton: &mut dyn Skeleton) -> Node {
        let operands = Operands::from_slice(terms.operands(term));
        let operands: SmallVec<[Node; 4]> =
            operands.into_iter().map(|operand| self.operand(terms, operand, skeleton)).collect();
        match (terms.op(term), &operands[..]) {
            (Op::Var, _) => self.add_leaf(),
            (Op::Eq, &[left, right]) => self.add_application(EQUALITY, [left, right]),
            (Op::Apply(function), arguments) => self.add_call(function, arguments),
            (Op::Ite, &[TRUE, branch, _] | &[FALSE, _, branch]) => branch,
            (Op::Ite, &[condition, then, otherwise]) => {
                let signature = Signature { symbol: CHOICE, arguments: [then, otherwise] };
                let choice = Use { node: self.add_leaf(), signature };
                self.uses[condition.index()].push(choice);
                if is_truth_value(self.classes.root(condition)) {
                    self.choose(choice, condition);
                }
                choice.node
            }
            (op, _) => unreachable!("{op:?} among uninterpreted terms"),
        }
    }

    /// A formula is a leaf with an atom of its own, since its literal may be another theory's.
    fn operand(&mut self, terms: &mut Terms, term: Term, skeleton: &mut dyn Skeleton) -> Node {
        if let Some(&node) = self.nodes.get(term) {
            return node;
        }
        let node = match term.as_bool() {
            Some(true) => TRUE,
            Some(false) => FALSE,
            None => {
                let (formula, atom) = (skeleton.literal(terms, term), skeleton.new_atom());
                skeleton.equate(formula, atom);
                let node = self.add_leaf();
                self.attach(node, atom);
                node
            }
        };
        self.nodes.insert(term, node);
        node
    }

    /// `f(a, b, c)` is `f₀(f₁(a, b), c)`, and `f(a)` is `f₀(a, true)`.
    fn add_call(&mut self, function: Function, arguments: &[Node]) -> Node {
        let symbol = *self.symbols.entry(function).or_insert_with(|| {
            self.symbol_count += 2;
            self.symbol_count - 2
        });
        match *arguments {
            [] => self.add_application(symbol, [TRUE, TRUE]),
            [only] => self.add_application(symbol, [only, TRUE]),
            [first, ref middle @ .., last] => {
                let pair = |prefix, &next| self.add_application(symbol + 1, [prefix, next]);
                let prefix = middle.iter().fold(first, pair);
                self.add_application(symbol, [prefix, last])
            }
        }
    }

    fn add_application(&mut self, symbol: u32, arguments: [Node; 2]) -> Node {
        let application = Use { node: self.add_leaf(), signature: Signature { symbol, arguments } };
        self.applications[application.node.index()] = application.signature;
        if self.file(application) {
            let [left, right] = arguments.map(|argument| self.classes.root(argument));
            self.uses[left.index()].push(application);
            if right != left {
                self.uses[right.index()].push(application);
            }
        }
        application.node
    }

    /// Makes each class one element of its sort.
    pub fn extend_model(&self, terms: &Terms, model: &mut Model) {
        let mut elements = vec![None; self.classes.len()];
        let mut sizes = FxHashMap::<Sort, u32>::default();
        let mut value = |term: Term, node: Node| {
            let root = self.classes.root(node);
            if terms.sort(term) == Sort::Bool {
                return Value::Bool(root == TRUE);
            }
            Value::Element(*elements[root.index()].get_or_insert_with(|| {
                let size = sizes.entry(terms.sort(term)).or_default();
                std::mem::replace(size, *size + 1)
            }))
        };
        let values = self.nodes.iter().filter(|&(term, _)| terms.sort(term) != Sort::Bool);
        let values = values.map(|(term, &node)| (term, node));
        for (term, node) in values.chain(self.predicates.iter().copied()) {
            match terms.op(term) {
                Op::Var => model.assign(term, value(term, node)),
                Op::Apply(function) => {
                    let operands = terms.operands(term).iter();
                    let arguments = operands.map(|&term| value(term, self.nodes[term])).collect();
                    model.define(function, arguments, value(term, node));
                }
                _ => {}
            }
        }
    }
}
