//! Rational trees: possibly infinite trees with finitely many subtrees, held as rooted graphs.

use std::cmp::Ordering;
use std::collections::VecDeque;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A hash covers this many nodes nearest to the root.
const HASHED_NODES: usize = 16;

/// A functor's name and arity.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label {
    /// The name.
    pub name: Arc<str>,
    /// The number of children.
    pub arity: u32,
}

impl Label {
    /// A leaf that no problem declares, for a tree that a model leaves free.
    pub fn placeholder(number: usize) -> Label {
        Label { name: format!("@leaf{number}").into(), arity: 0 }
    }

    /// Whether this leaf stands for a tree that a model leaves free.
    pub fn is_placeholder(&self) -> bool {
        self.arity == 0 && self.name.starts_with("@leaf")
    }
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

/// A union-find over the nodes that a comparison has assumed equal (Hopcroft and Karp, 1971).
#[derive(Default)]
struct Assumed(FxHashMap<(usize, u32), (usize, u32)>);

impl Assumed {
    fn leader(&mut self, mut node: (usize, u32)) -> (usize, u32) {
        while let Some(&above) = self.0.get(&node) {
            let Some(&higher) = self.0.get(&above) else { return above };
            self.0.insert(node, higher);
            node = higher;
        }
        node
    }

    /// Says whether the assumption is new.
    fn insert(&mut self, left: &Tree, right: &Tree) -> bool {
        let (left, right) = (self.leader(left.identity()), self.leader(right.identity()));
        left != right && self.0.insert(left, right).is_none()
    }
}

impl Ord for Tree {
    /// Orders by the first labels that differ, breadth first, in nearly linear time.
    fn cmp(&self, other: &Self) -> Ordering {
        let mut assumed = Assumed::default();
        let mut queue = VecDeque::new();
        let mut next = Some((self.clone(), other.clone()));
        while let Some((left, right)) = next {
            let order = left.label().cmp(right.label());
            if order.is_ne() {
                return order;
            }
            let differs = |(left, right): &(Tree, Tree)| left.identity() != right.identity();
            let mut pairs = left.children().zip(right.children()).filter(differs).peekable();
            if pairs.peek().is_some() && assumed.insert(&left, &right) {
                queue.extend(pairs);
            }
            next = queue.pop_front();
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
        let mut nodes = SmallVec::<[Tree; HASHED_NODES]>::from_iter([self.clone()]);
        let mut position = 0;
        while let Some(tree) = nodes.get(position).cloned() {
            tree.label().hash(state);
            nodes.extend(tree.children().take(HASHED_NODES - nodes.len()));
            position += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::hash::BuildHasher;

    use super::*;

    /// An endless chain that repeats `names`.
    fn cycle(names: &[&str]) -> Tree {
        let node = |(position, &name): (usize, &&str)| {
            (Label { name: name.into(), arity: 1 }, [((position + 1) % names.len()) as u32])
        };
        Tree::from_graph(names.iter().enumerate().map(node)).swap_remove(0)
    }

    #[test]
    fn equal_unfoldings_are_equal_and_hash_alike() {
        // The periods have no common factor: visiting every pair would take 10^9 steps.
        let (left, right) = (cycle(&["f"; 30_000]), cycle(&["f"; 30_001]));
        assert_eq!(left.cmp(&right), Ordering::Equal);
        let hash = |tree| rustc_hash::FxBuildHasher.hash_one(tree);
        assert_eq!(hash(&left), hash(&right));
    }

    #[test]
    fn the_first_difference_decides_the_order() {
        assert!(cycle(&["f", "g"]) > cycle(&["f", "g", "f"]));
        assert!(cycle(&["f"]) < cycle(&["f", "f", "g"]));
    }
}
