//! From tree terms to the unifier's nodes, and from its classes to a model.

use backsolve_sat::Lit;
use backsolve_term::{Label, Model, Op, Term, Terms, Tree};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Trees;
use crate::partition::Node;
use crate::skeleton::{NewTerms, Skeleton};

impl Trees {
    /// Makes `literal` stand for the equality of `sides`.
    pub fn define(
        &mut self,
        terms: &mut Terms,
        sides: [Term; 2],
        literal: Lit,
        skeleton: &mut dyn Skeleton,
    ) {
        let mut new_terms = NewTerms::below(&sides);
        while let Some(term) = new_terms.next(terms, &self.nodes) {
            let node = self.translate(terms, term, skeleton);
            self.nodes.insert(term, node);
        }
        self.add_atom(literal, sides.map(|side| self.nodes[side]));
    }

    /// The node for a term whose subtrees have theirs.
    fn translate(&mut self, terms: &mut Terms, term: Term, skeleton: &mut dyn Skeleton) -> Node {
        match (terms.op(term), terms.operands(term)) {
            (Op::Var, _) => self.store.variable(),
            (Op::Construct(functor), children) => {
                let children: SmallVec<[Node; 4]> =
                    children.iter().map(|&child| self.nodes[child]).collect();
                self.store.construct(functor.index() as u32, &children)
            }
            (Op::Ite, &[condition, then, otherwise]) => {
                let node = self.store.variable();
                let condition = skeleton.literal(terms, condition);
                for (guard, branch) in [(condition, then), (!condition, otherwise)] {
                    let equal = skeleton.new_atom();
                    self.add_atom(equal, [node, self.nodes[branch]]);
                    skeleton.add_clause(&[!guard, equal]);
                }
                node
            }
            (op, _) => {
                let value = terms.value(term);
                let tree = value.unwrap_or_else(|| unreachable!("{op:?} in a tree")).as_tree();
                self.translate_constant(tree.clone(), terms)
            }
        }
    }

    fn translate_constant(&mut self, tree: Tree, terms: &mut Terms) -> Node {
        // Nodes are numbered in the order of their making, so a cycle can name one ahead of time.
        let first = self.store.node_count();
        let mut nodes = FxHashMap::from_iter([(tree.identity(), Node(first as u32))]);
        let mut subtrees = vec![tree];
        while let Some(subtree) = subtrees.get(self.store.node_count() - first).cloned() {
            let node_of = |child: Tree| {
                *nodes.entry(child.identity()).or_insert_with(|| {
                    subtrees.push(child);
                    Node((first + subtrees.len() - 1) as u32)
                })
            };
            let children: Vec<Node> = subtree.children().map(node_of).collect();
            self.store.construct(terms.functor(subtree.label().clone()).index() as u32, &children);
        }
        Node(first as u32)
    }

    /// Gives each class one node of one graph. A free class is a leaf that occurs nowhere else.
    pub fn extend_model(&self, terms: &Terms, model: &mut Model) {
        if self.nodes.is_empty() {
            return;
        }
        let store = &self.store;
        let mut positions = vec![0; store.node_count()];
        let nodes = (0..store.node_count() as u32).map(Node);
        let roots: Vec<Node> = nodes.filter(|&node| store.root(node) == node).collect();
        (0..).zip(&roots).for_each(|(position, root)| positions[root.index()] = position);
        let position = |node: Node| positions[store.root(node).index()];

        // A leaf is numbered after a term of its class, so separate solves never share one.
        let mut numbers = vec![0; roots.len()];
        for (term, &node) in self.nodes.iter().rev() {
            numbers[position(node) as usize] = term.index() as u32;
        }
        let taken: FxHashSet<&Label> =
            terms.labels().iter().filter(|label| label.is_placeholder()).collect();
        let leaf = |number: usize| {
            let mut candidates = (number..).step_by(terms.count()).map(Label::placeholder);
            candidates.find(|label| !taken.contains(label)).expect("endless candidates")
        };

        let trees = Tree::from_graph(roots.iter().zip(numbers).map(|(&root, number)| {
            let (label, children) = match store.construction(root) {
                Some(node) => {
                    (terms.labels()[store.functor(node) as usize].clone(), store.children(node))
                }
                None => (leaf(number as usize), &[][..]),
            };
            (label, children.iter().map(|&child| position(child)))
        }));
        for (term, &node) in self.nodes.iter().filter(|&(term, _)| terms.op(term) == Op::Var) {
            model.assign(term, trees[position(node) as usize].clone().into());
        }
    }
}
