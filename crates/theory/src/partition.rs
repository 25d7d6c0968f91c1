//! Equivalence classes that can be undone and explained.
//!
//! Each node holds its class's root directly, so a lookup is one read and a merge relabels one of
//! the two classes. Beside the classes stands a proof forest (Nieuwenhuis and Oliveras, 2005): one
//! edge for each merge, between the two nodes that were said to be equal. The path between two
//! nodes never changes once it exists, so an explanation can wait until it is needed.

/// A term's place in a graph of terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(pub(crate) u32);

impl Node {
    /// Nodes are numbered 0, 1, 2, … as they are made.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A node's place in the proof forest.
#[derive(Clone, Copy, Debug)]
struct Link<R> {
    parent: Option<(Node, R)>,
    /// The last search for a common ancestor that passed here.
    climbed: u32,
    /// The last explanation that used the edge to the parent.
    used: u32,
}

/// What undoes one merge.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Merge {
    /// The root of the class that was relabelled.
    pub absorbed: Node,
    /// The root of the joint class.
    pub root: Node,
    edge: [Node; 2],
}

/// Classes whose merges carry reasons of type `R`.
#[derive(Clone, Debug)]
pub(crate) struct Partition<R> {
    roots: Vec<Node>,
    /// Links each class into a ring.
    next: Vec<Node>,
    sizes: Vec<u32>,
    forest: Vec<Link<R>>,
    climb: u32,
    explanation: u32,
}

impl<R> Default for Partition<R> {
    fn default() -> Self {
        let (roots, next, sizes, forest) = Default::default();
        Partition { roots, next, sizes, forest, climb: 0, explanation: 0 }
    }
}

impl<R: Copy> Partition<R> {
    pub fn len(&self) -> usize {
        self.roots.len()
    }

    /// A new node, alone in its class.
    pub fn add(&mut self) -> Node {
        let node = Node(self.roots.len() as u32);
        self.roots.push(node);
        self.next.push(node);
        self.sizes.push(1);
        self.forest.push(Link { parent: None, climbed: 0, used: 0 });
        node
    }

    #[inline]
    pub fn root(&self, node: Node) -> Node {
        self.roots[node.index()]
    }

    #[inline]
    pub fn size(&self, root: Node) -> usize {
        self.sizes[root.index()] as usize
    }

    /// The nodes in the class of `start`.
    #[inline]
    pub fn members(&self, start: Node) -> impl Iterator<Item = Node> {
        let following = move |node: &Node| Some(self.next[node.index()]).filter(|&n| n != start);
        std::iter::successors(Some(start), following)
    }

    /// Moves the class of `from` into the class of `into`, which must be another.
    #[inline]
    pub fn merge(&mut self, from: Node, into: Node, reason: R) -> Merge {
        let (absorbed, root) = (self.root(from), self.root(into));
        self.relabel(absorbed, root);
        self.next.swap(absorbed.index(), root.index());
        self.sizes[root.index()] += self.sizes[absorbed.index()];

        // Turn the edges on the way from `from` to its tree's top, and hang it below `into`.
        let (mut node, mut parent) = (from, (into, reason));
        while let Some((above, reason)) = self.forest[node.index()].parent.replace(parent) {
            (node, parent) = (above, (node, reason));
        }
        Merge { absorbed, root, edge: [from, into] }
    }

    /// Undoes the latest merge that still stands.
    #[inline]
    pub fn undo(&mut self, Merge { absorbed, root, edge: [from, into] }: Merge) {
        self.sizes[root.index()] -= self.sizes[absorbed.index()];
        self.next.swap(absorbed.index(), root.index());
        self.relabel(absorbed, absorbed);
        let child = if self.parent(from) == Some(into) { from } else { into };
        self.forest[child.index()].parent = None;
    }

    #[inline]
    fn relabel(&mut self, start: Node, root: Node) {
        let mut node = start;
        loop {
            self.roots[node.index()] = root;
            node = self.next[node.index()];
            if node == start {
                return;
            }
        }
    }

    #[inline]
    fn parent(&self, node: Node) -> Option<Node> {
        self.forest[node.index()].parent.map(|(parent, _)| parent)
    }

    /// Shows `visit` each edge on the paths between the `pairs`, once. It may ask for more pairs.
    pub fn explain(
        &mut self,
        pairs: &mut Vec<[Node; 2]>,
        mut visit: impl FnMut([Node; 2], R, &mut Vec<[Node; 2]>),
    ) {
        if self.explanation == u32::MAX {
            self.forest.iter_mut().for_each(|link| link.used = 0);
            self.explanation = 0;
        }
        self.explanation += 1;
        while let Some(pair) = pairs.pop() {
            let ancestor = self.common_ancestor(pair);
            for mut node in pair {
                while node != ancestor {
                    let link = &mut self.forest[node.index()];
                    let (parent, reason) = link.parent.expect("a path to the ancestor");
                    if std::mem::replace(&mut link.used, self.explanation) != self.explanation {
                        visit([node, parent], reason, pairs);
                    }
                    node = parent;
                }
            }
        }
    }

    /// Climbs from both nodes in turn, so the work follows their distance and not their depth.
    fn common_ancestor(&mut self, [left, right]: [Node; 2]) -> Node {
        if self.climb == u32::MAX {
            self.forest.iter_mut().for_each(|link| link.climbed = 0);
            self.climb = 0;
        }
        self.climb += 1;
        let (mut this, mut other) = (left, Some(right));
        loop {
            let link = &mut self.forest[this.index()];
            if std::mem::replace(&mut link.climbed, self.climb) == self.climb {
                return this;
            }
            let above = link.parent.map(|(parent, _)| parent);
            (this, other) = match other {
                Some(other) => (other, above),
                None => (above.expect("two nodes of one class"), None),
            };
        }
    }
}
