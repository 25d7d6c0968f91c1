//! Unification of rational trees (Huet, 1976): two classes are merged before their children are,
//! so cycles need no occurs check. Every step can be undone and explained.

use std::ops::Range;

use crate::partition::{Merge, Node, Partition};
use crate::skeleton::close_levels;

#[derive(Clone, Copy, Debug)]
enum Cause<R> {
    Given(R),
    /// The nodes are children, at one position, of these equal constructions.
    Parents([Node; 2]),
}

/// Marks the shape of a variable.
const NO_CHILDREN: Range<u32> = u32::MAX..u32::MAX;

#[derive(Clone, Debug)]
struct Shape {
    functor: u32,
    children: Range<u32>,
}

#[derive(Clone, Copy, Debug)]
struct Step {
    merge: Merge,
    root_was_free: bool,
}

/// Two constructions that were made equal though their functors differ.
#[derive(Clone, Copy, Debug)]
pub struct Clash(pub [Node; 2]);

/// A store of equations between trees, each given with a reason of type `R`.
///
/// ```
/// use backsolve_theory::Unifier;
///
/// let mut store = Unifier::default();
/// let (x, nil) = (store.variable(), store.construct(0, &[]));
/// let list = store.construct(1, &[nil, x]);
/// store.unify(x, list, "x is endless").unwrap();
///
/// store.push_level();
/// let clash = store.unify(x, nil, "x is empty").unwrap_err();
/// let mut reasons = Vec::new();
/// store.explain([clash.0], &mut reasons);
/// assert_eq!(reasons.len(), 2);
/// store.backtrack(0);
/// assert_eq!(store.construction(x), Some(list));
/// ```
#[derive(Clone, Debug)]
pub struct Unifier<R> {
    classes: Partition<Cause<R>>,
    shapes: Vec<Shape>,
    children: Vec<Node>,
    /// By root: a member that is no variable.
    constructions: Vec<Option<Node>>,
    trail: Vec<Step>,
    levels: Vec<usize>,
    pending: Vec<([Node; 2], Cause<R>)>,
}

impl<R> Default for Unifier<R> {
    fn default() -> Self {
        let (classes, shapes, children, constructions, trail, levels, pending) = Default::default();
        Unifier { classes, shapes, children, constructions, trail, levels, pending }
    }
}

impl<R: Copy> Unifier<R> {
    /// How many nodes there are. Nodes outlive backtracking.
    pub fn node_count(&self) -> usize {
        self.classes.len()
    }

    /// A tree of which nothing is known.
    pub fn variable(&mut self) -> Node {
        self.shapes.push(Shape { functor: 0, children: NO_CHILDREN });
        self.constructions.push(None);
        self.classes.add()
    }

    /// A tree with `functor` at its root. Functors differ if their numbers or arities do.
    pub fn construct(&mut self, functor: u32, children: &[Node]) -> Node {
        let start = self.children.len() as u32;
        self.children.extend_from_slice(children);
        self.shapes.push(Shape { functor, children: start..self.children.len() as u32 });
        let node = self.classes.add();
        self.constructions.push(Some(node));
        node
    }

    /// The node that stands for all that were unified with `node`.
    #[inline]
    pub fn root(&self, node: Node) -> Node {
        self.classes.root(node)
    }

    /// A construction that `node` was unified with, or `None` while it is free.
    #[inline]
    pub fn construction(&self, node: Node) -> Option<Node> {
        self.constructions[self.root(node).index()]
    }

    pub(super) fn is_variable(&self, node: Node) -> bool {
        self.shapes[node.index()].children == NO_CHILDREN
    }

    /// The functor that a construction was made with.
    #[inline]
    pub fn functor(&self, construction: Node) -> u32 {
        self.shapes[construction.index()].functor
    }

    /// The children that a construction was made with.
    #[inline]
    pub fn children(&self, construction: Node) -> &[Node] {
        let Range { start, end } = self.shapes[construction.index()].children;
        &self.children[start as usize..end as usize]
    }

    /// The children of two constructions side by side, unless their functors differ.
    #[inline]
    pub(super) fn child_pairs(
        &self,
        [left, right]: [Node; 2],
    ) -> Option<impl Iterator<Item = [Node; 2]>> {
        let (lefts, rights) = (self.children(left), self.children(right));
        (self.functor(left) == self.functor(right) && lefts.len() == rights.len())
            .then(|| lefts.iter().zip(rights).map(|(&left, &right)| [left, right]))
    }

    /// Makes two trees equal. After a clash, explain it if you wish, and then backtrack.
    pub fn unify(&mut self, left: Node, right: Node, reason: R) -> Result<(), Clash> {
        let mut pending = std::mem::take(&mut self.pending);
        pending.push(([left, right], Cause::Given(reason)));
        // Breadth first, since the shallowest clash has the shortest explanation.
        let mut next = 0;
        while let Some(&(pair, cause)) = pending.get(next) {
            next += 1;
            if let Some(parents) = self.merge(pair, cause) {
                let children = self.child_pairs(parents).ok_or(Clash(parents))?;
                pending.extend(children.map(|pair| (pair, Cause::Parents(parents))));
            }
        }
        pending.clear();
        self.pending = pending;
        Ok(())
    }

    /// Joins two classes, and returns their constructions if both had one.
    fn merge(&mut self, [mut from, mut into]: [Node; 2], cause: Cause<R>) -> Option<[Node; 2]> {
        if self.root(from) == self.root(into) {
            return None;
        }
        if self.classes.size(self.root(from)) > self.classes.size(self.root(into)) {
            (from, into) = (into, from);
        }
        let (moved, kept) = (self.construction(from), self.construction(into));
        let merge = self.classes.merge(from, into, cause);
        self.constructions[merge.root.index()] = kept.or(moved);
        self.trail.push(Step { merge, root_was_free: kept.is_none() });
        Some([moved?, kept?])
    }

    /// Appends the reasons why the nodes of each pair were unified.
    pub fn explain(&mut self, pairs: impl IntoIterator<Item = [Node; 2]>, reasons: &mut Vec<R>) {
        self.trace(Vec::from_iter(pairs), reasons, |_| {});
    }

    /// As [`Unifier::explain`], and shows `visit` the constructions whose children it goes through.
    pub(super) fn trace(
        &mut self,
        mut pairs: Vec<[Node; 2]>,
        reasons: &mut Vec<R>,
        mut visit: impl FnMut([Node; 2]),
    ) {
        self.classes.explain(&mut pairs, |_, cause, pairs| match cause {
            Cause::Given(reason) => reasons.push(reason),
            Cause::Parents(parents) => {
                visit(parents);
                pairs.push(parents);
            }
        });
    }

    /// Opens a level. The first call opens level 1.
    pub fn push_level(&mut self) {
        self.levels.push(self.trail.len());
    }

    /// Forgets the equations of the levels above `level`.
    pub fn backtrack(&mut self, level: usize) {
        let Some(length) = close_levels(&mut self.levels, level) else { return };
        for Step { merge, root_was_free } in self.trail.drain(length..).rev() {
            self.classes.undo(merge);
            if root_was_free {
                self.constructions[merge.root.index()] = None;
            }
        }
    }

    pub(super) fn merge_count(&self) -> usize {
        self.trail.len()
    }

    /// The nodes that stopped being roots of free classes since there were `merge_count` merges.
    pub(super) fn bound_since(&self, merge_count: usize) -> impl Iterator<Item = Node> {
        self.trail[merge_count..].iter().flat_map(|&Step { merge, root_was_free }| {
            let is_free = |root: Node| self.constructions[root.index()].is_none();
            let absorbed = is_free(merge.absorbed).then_some(merge.absorbed);
            absorbed.into_iter().chain((root_was_free && absorbed.is_none()).then_some(merge.root))
        })
    }
}
