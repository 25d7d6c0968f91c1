//! Turns `mu` terms into tree constants.
//!
//! Inside a `mu`, each bound name is a variable with a recorded definition. When the outermost
//! one closes, the variables become the back edges of one graph.

use backsolve_term::{Label, Op, Sort, Term, Terms, Tree};
use rustc_hash::FxHashMap;

use super::Parser;
use crate::error::{At, Parsed};

#[derive(Default)]
pub(crate) struct Recursion {
    /// How many `mu` terms are open.
    pub depth: usize,
    definitions: FxHashMap<Term, Term>,
}

impl Parser<'_, '_> {
    pub(super) fn finish_mu(
        &mut self,
        variable: Option<Term>,
        body: Term,
        offset: usize,
    ) -> Parsed<Term> {
        self.expect_sort(body, Sort::Tree, offset)?;
        if let Some(variable) = variable {
            self.mu.define(variable, body);
        }
        self.mu.depth -= 1;
        if self.mu.depth > 0 {
            return Ok(body);
        }
        let tree = std::mem::take(&mut self.mu).tie(self.terms, body).at(offset)?;
        Ok(self.terms.constant(tree))
    }
}

/// A node of the graph: a term that applies a functor, or a node of an earlier constant.
enum Node {
    Term(Term),
    Tree(Tree),
}

#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Term(Term),
    Tree((usize, u32)),
}

impl Recursion {
    pub fn define(&mut self, variable: Term, body: Term) {
        self.definitions.insert(variable, body);
    }

    fn tie(mut self, terms: &Terms, root: Term) -> Result<Tree, &'static str> {
        let mut nodes = vec![self.node(terms, root)?];
        let mut positions = FxHashMap::from_iter([(nodes[0].identity(), 0)]);
        let mut graph: Vec<(Label, Vec<u32>)> = Vec::new();
        while let Some(node) = nodes.get(graph.len()) {
            let (label, children): (&Label, Vec<Node>) = match node {
                Node::Tree(tree) => (tree.label(), tree.children().map(Node::Tree).collect()),
                &Node::Term(term) => {
                    let Op::Construct(functor) = terms.op(term) else {
                        return Err("unsupported: a `mu` term that holds more than functors and \
                                    bound names; write an equation such as (= x (cons y x))");
                    };
                    let children = terms.operands(term).iter().map(|&it| self.node(terms, it));
                    (terms.label(functor), children.collect::<Result<_, _>>()?)
                }
            };
            let label = label.clone();
            let edges = children.into_iter().map(|child| {
                *positions.entry(child.identity()).or_insert_with(|| {
                    nodes.push(child);
                    nodes.len() as u32 - 1
                })
            });
            graph.push((label, edges.collect()));
        }
        Ok(Tree::from_graph(graph).swap_remove(0))
    }

    /// Follows bound names to what they stand for, and shortens the way for next time.
    fn node(&mut self, terms: &Terms, mut term: Term) -> Result<Node, &'static str> {
        let mut passed = Vec::new();
        while let Some(&definition) = self.definitions.get(&term) {
            if passed.len() > self.definitions.len() {
                return Err("expected a functor between `mu` and the name that it binds");
            }
            passed.push(std::mem::replace(&mut term, definition));
        }
        self.definitions.extend(passed.into_iter().map(|name| (name, term)));
        Ok(terms.value(term).map_or(Node::Term(term), |tree| Node::Tree(tree.as_tree().clone())))
    }
}

impl Node {
    fn identity(&self) -> Identity {
        match self {
            Node::Term(term) => Identity::Term(*term),
            Node::Tree(tree) => Identity::Tree(tree.identity()),
        }
    }
}
