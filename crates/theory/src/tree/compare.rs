//! Compares the infinite unfoldings of two trees, in nearly linear time.
//!
//! The walk goes down both trees in step and assumes each pair that it has entered to be equal
//! (Hopcroft and Karp, 1971). So it sees that `x = f(x)` and `y = f(f(y))` entail `x = y`.

use super::unifier::Unifier;
use crate::partition::Node;

/// Once equality is ruled out, this many more pairs are searched for a clash.
const CLASH_SEARCH: usize = 24;

/// How two trees stand under the present equations.
#[derive(Clone, Copy, Debug)]
pub(super) enum Verdict {
    /// They are equal in every solution.
    Equal,
    /// They have different functors at the place of this step.
    Apart(usize),
    /// They are not equal until these nodes are, of which at least one is free.
    Open([Node; 2]),
}

#[derive(Clone, Copy, Debug)]
struct Step {
    pair: [Node; 2],
    parent: Option<u32>,
}

/// The latest walk, and scratch space for the next.
#[derive(Debug, Default)]
pub(super) struct Comparison {
    steps: Vec<Step>,
    /// A union-find over the constructions that are assumed equal.
    assumed: Vec<Option<Node>>,
    linked: Vec<Node>,
}

impl Comparison {
    pub fn step_count(&self) -> usize {
        self.steps.len()
    }

    pub fn run<R: Copy>(&mut self, store: &Unifier<R>, pair: [Node; 2]) -> Verdict {
        self.assumed.resize(store.node_count(), None);
        self.linked.drain(..).for_each(|node| self.assumed[node.index()] = None);
        self.steps.clear();
        self.steps.push(Step { pair, parent: None });

        let (mut verdict, mut end) = (Verdict::Equal, usize::MAX);
        for position in 0.. {
            let Some(&Step { pair, .. }) = self.steps.get(position).filter(|_| position < end)
            else {
                break;
            };
            if store.root(pair[0]) == store.root(pair[1]) {
                continue;
            }
            let [Some(left), Some(right)] = pair.map(|node| store.construction(node)) else {
                if matches!(verdict, Verdict::Equal) {
                    (verdict, end) = (Verdict::Open(pair), position + CLASH_SEARCH);
                }
                continue;
            };
            let Some(children) = store.child_pairs([left, right]) else {
                return Verdict::Apart(position);
            };
            if self.assume_equal(left, right) {
                let parent = Some(position as u32);
                self.steps.extend(children.map(|pair| Step { pair, parent }));
            }
        }
        verdict
    }

    /// Says whether the assumption is new.
    fn assume_equal(&mut self, left: Node, right: Node) -> bool {
        let (left, right) = (self.leader(left), self.leader(right));
        if left != right {
            self.assumed[left.index()] = Some(right);
            self.linked.push(left);
        }
        left != right
    }

    fn leader(&mut self, mut node: Node) -> Node {
        while let Some(above) = self.assumed[node.index()] {
            let higher = self.assumed[above.index()].unwrap_or(above);
            self.assumed[node.index()] = Some(higher);
            node = higher;
        }
        node
    }

    /// The pairs on which the latest `verdict` rests: all of them, or the way to the clash.
    fn support(&self, verdict: Verdict) -> impl Iterator<Item = [Node; 2]> {
        let last =
            if let Verdict::Apart(position) = verdict { position } else { self.steps.len() - 1 };
        let previous = move |&position: &usize| match verdict {
            Verdict::Apart(_) => self.steps[position].parent.map(|parent| parent as usize),
            _ => position.checked_sub(1),
        };
        std::iter::successors(Some(last), previous).map(|position| self.steps[position].pair)
    }

    /// Appends the unified pairs that the latest `verdict` needs.
    pub fn premises<R: Copy>(
        &self,
        store: &Unifier<R>,
        verdict: Verdict,
        premises: &mut Vec<[Node; 2]>,
    ) {
        for [left, right] in self.support(verdict) {
            if store.root(left) == store.root(right) {
                premises.push([left, right]);
            } else {
                let bound = |node| Some([node, store.construction(node).filter(|&c| c != node)?]);
                premises.extend([left, right].into_iter().filter_map(bound));
            }
        }
    }

    /// The constructions that the latest `verdict` compared, from the top down.
    pub fn constructions<R: Copy>(&self, store: &Unifier<R>, verdict: Verdict) -> Vec<[Node; 2]> {
        let apart = self.support(verdict).filter(|&[a, b]| store.root(a) != store.root(b));
        let built = |[a, b]: [Node; 2]| Some([store.construction(a)?, store.construction(b)?]);
        let mut pairs = Vec::from_iter(apart.filter_map(built));
        pairs.reverse();
        pairs
    }
}
