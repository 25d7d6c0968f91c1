//! Rational trees: possibly infinite trees with finitely many subtrees, held as rooted graphs.

use std::cmp::Ordering;
use std::collections::VecDeque;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashSet;

/// A functor's name and arity.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label {
    /// The name.
    pub name: Arc<str>,
    /// The number of children.
    pub arity: u32,
}

#[derive(Debug)]
enum Edge {
    Within(u32),
    Beyond(Tree),
}

#[derive(Debug)]
struct Graph {
    /// Each node's label and the position of its first edge.
    nodes: Vec<(Label, u32)>,
    edges: Vec<Edge>,
}

impl Drop for Graph {
    /// Unlinks the graphs that only this one holds, since a chain of them can be very long.
    fn drop(&mut self) {
        while let Some(edge) = self.edges.pop() {
            if let Edge::Beyond(tree) = edge
                && let Some(mut graph) = Arc::into_inner(tree.graph)
            {
                self.edges.append(&mut graph.edges);
            }
        }
    }
}

/// A rational tree. Two are equal when their infinite unfoldings are.
#[derive(Clone, Debug)]
pub struct Tree {
    graph: Arc<Graph>,
    node: u32,
}

impl Default for Tree {
    fn default() -> Self {
        Tree::construct(Label { name: "@leaf".into(), arity: 0 }, [])
    }
}

impl Tree {
    /// The tree with `label` at its root.
    pub fn construct(label: Label, children: impl IntoIterator<Item = Tree>) -> Tree {
        let edges: Vec<_> = children.into_iter().map(Edge::Beyond).collect();
        assert_eq!(edges.len(), label.arity as usize);
        Tree { graph: Arc::new(Graph { nodes: vec![(label, 0)], edges }), node: 0 }
    }

    /// The tree at each node of a graph, given each node's label and its children's positions.
    pub fn from_graph<C: IntoIterator<Item = u32>>(
        nodes: impl IntoIterator<Item = (Label, C)>,
    ) -> Vec<Tree> {
        let mut graph = Graph { nodes: Vec::new(), edges: Vec::new() };
        for (label, children) in nodes {
            let start = graph.edges.len();
            graph.edges.extend(children.into_iter().map(Edge::Within));
            assert_eq!(graph.edges.len() - start, label.arity as usize);
            graph.nodes.push((label, start as u32));
        }
        let graph = Arc::new(graph);
        (0..graph.nodes.len() as u32).map(|node| Tree { graph: graph.clone(), node }).collect()
    }

    /// The functor at the root.
    pub fn label(&self) -> &Label {
        &self.graph.nodes[self.node as usize].0
    }

    /// The subtrees below the root.
    pub fn children(&self) -> impl DoubleEndedIterator<Item = Tree> + ExactSizeIterator + '_ {
        let (label, start) = &self.graph.nodes[self.node as usize];
        self.graph.edges[*start as usize..][..label.arity as usize].iter().map(|edge| match edge {
            Edge::Within(node) => Tree { graph: self.graph.clone(), node: *node },
            Edge::Beyond(tree) => tree.clone(),
        })
    }

    /// Names the root node while the tree lives: a walk that meets it again has closed a cycle.
    /// Trees with different identities may still be equal.
    pub fn identity(&self) -> (usize, u32) {
        (Arc::as_ptr(&self.graph) as usize, self.node)
    }
}

impl Ord for Tree {
    /// Orders by the first labels that differ, breadth first.
    fn cmp(&self, other: &Self) -> Ordering {
        let mut compared = FxHashSet::default();
        let mut queue = VecDeque::from([(self.clone(), other.clone())]);
        while let Some((left, right)) = queue.pop_front() {
            let order = left.label().cmp(right.label());
            if order.is_ne() {
                return order;
            }
            let pair = (left.identity(), right.identity());
            if pair.0 != pair.1 && compared.insert(pair) {
                queue.extend(left.children().zip(right.children()));
            }
        }
        Ordering::Equal
    }
}

impl PartialOrd for Tree {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Tree {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity() || self.cmp(other).is_eq()
    }
}

impl Eq for Tree {}

impl Hash for Tree {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.label().hash(state);
    }
}
