//! Rational trees.
//!
//! A small tree is written out, with `(mu @1 ...)` where a cycle closes. That can be exponentially
//! longer than its graph, so a large one names each shared node once instead: with `let` if there
//! is no cycle, and else as a system of equations, `(mu ((@1 ...) (@2 ...)) body)`.

use backsolve_term::{Label, Tree};
use rustc_hash::FxHashMap;

use super::{Named, Printer};

/// A tree is written out if that takes at most this many nodes more than twice its graph's edges.
const SLACK: usize = 200;

/// The nodes that a tree reaches. The root is the first.
pub(super) struct Graph {
    pub labels: Vec<Label>,
    children: Vec<Vec<usize>>,
}

#[derive(Clone, Copy)]
enum Piece {
    /// A node, whose children's pieces follow. If `bound`, one of them refers back to it.
    Open {
        node: usize,
        bound: bool,
    },
    Close {
        node: usize,
    },
    Reference {
        node: usize,
    },
}

impl Graph {
    pub fn of(root: &Tree) -> Graph {
        let mut graph = Graph { labels: Vec::new(), children: Vec::new() };
        let mut trees = vec![root.clone()];
        let mut positions = FxHashMap::from_iter([(root.identity(), 0)]);
        while let Some(tree) = trees.get(graph.labels.len()).cloned() {
            let children = tree.children().map(|child| {
                *positions.entry(child.identity()).or_insert_with(|| {
                    trees.push(child);
                    trees.len() - 1
                })
            });
            graph.children.push(children.collect());
            graph.labels.push(tree.label().clone());
        }
        graph
    }

    /// Writes out the tree at `root`, down to nodes that are `named` or that close a cycle.
    /// Gives up after `limit` pieces.
    fn unfold(&self, root: usize, named: &[bool], limit: usize) -> Option<Vec<Piece>> {
        let mut pieces = Vec::new();
        let mut opened_at = FxHashMap::default();
        let mut stack = vec![Piece::Open { node: root, bound: false }];
        while let Some(mut piece) = stack.pop() {
            match piece {
                Piece::Open { node, .. } if named[node] && !pieces.is_empty() => {
                    piece = Piece::Reference { node };
                }
                Piece::Open { node, .. } if let Some(&opening) = opened_at.get(&node) => {
                    pieces[opening] = Piece::Open { node, bound: true };
                    piece = Piece::Reference { node };
                }
                Piece::Open { node, .. } => {
                    opened_at.insert(node, pieces.len());
                    stack.push(Piece::Close { node });
                    let children = self.children[node].iter().rev();
                    stack.extend(children.map(|&node| Piece::Open { node, bound: false }));
                }
                Piece::Close { node } | Piece::Reference { node } => _ = opened_at.remove(&node),
            }
            pieces.push(piece);
            if pieces.len() + stack.len() > limit {
                return None;
            }
        }
        Some(pieces)
    }

    /// How many edges lead to each node.
    fn parents(&self) -> Vec<usize> {
        let mut parents = vec![0; self.labels.len()];
        self.children.iter().flatten().for_each(|&child| parents[child] += 1);
        parents
    }

    /// The nodes, each after its children, unless there is a cycle.
    fn bottom_up(&self) -> Option<Vec<usize>> {
        let mut waiting = self.parents();
        let mut order = Vec::from_iter((waiting[0] == 0).then_some(0));
        for next in 0..self.labels.len() {
            for &child in &self.children[*order.get(next)?] {
                waiting[child] -= 1;
                order.extend((waiting[child] == 0).then_some(child));
            }
        }
        order.reverse();
        Some(order)
    }
}

impl Printer<'_> {
    pub(super) fn tree(&mut self, tree: &Tree) -> &mut Self {
        let graph = Graph::of(tree);
        let (count, parents) = (graph.labels.len(), graph.parents());
        let mut numbers = vec![0; count];
        let limit = 2 * (SLACK + 2 * parents.iter().sum::<usize>());
        if let Some(pieces) = graph.unfold(0, &vec![false; count], limit) {
            return self.pieces(&graph, &pieces, &mut numbers);
        }

        // The caller is one more parent of the root.
        let named: Vec<bool> = (0..count)
            .map(|node| parents[node] + usize::from(node == 0) > 1 && graph.labels[node].arity > 0)
            .collect();
        let bottom_up = graph.bottom_up();
        let is_finite = bottom_up.is_some();
        let mut order = bottom_up.unwrap_or_else(|| (0..count).collect());
        order.retain(|&node| named[node]);
        order.iter().zip(1..).for_each(|(&node, number)| numbers[node] = number);

        let unfold = |node| graph.unfold(node, &named, usize::MAX).expect("no limit");
        for (position, &node) in order.iter().enumerate() {
            let before = if position == 0 { "(mu ((@" } else { " (@" };
            self.raw(if is_finite { "(let ((@" } else { before }).show(numbers[node]).raw(" ");
            self.pieces(&graph, &unfold(node), &mut numbers).raw(if is_finite {
                ")) "
            } else {
                ")"
            });
        }
        let body = if named[0] { vec![Piece::Reference { node: 0 }] } else { unfold(0) };
        self.raw(if is_finite { "" } else { ") " }).pieces(&graph, &body, &mut numbers);
        self.raw(&")".repeat(if is_finite { order.len() } else { 1 }))
    }

    /// `numbers` has the number that each node goes by, and gains those that `mu` binds here.
    fn pieces(&mut self, graph: &Graph, pieces: &[Piece], numbers: &mut [usize]) -> &mut Self {
        let (mut binders, mut closings) = (0, Vec::new());
        for (position, &piece) in pieces.iter().enumerate() {
            if position > 0 && !matches!(piece, Piece::Close { .. }) {
                self.raw(" ");
            }
            match piece {
                Piece::Open { node, bound } => {
                    if bound {
                        binders += 1;
                        numbers[node] = binders;
                        self.raw("(mu @").show(binders).raw(" ");
                    }
                    let label = &graph.labels[node];
                    self.raw(if label.arity > 0 { "(" } else { "" });
                    closings.push(&"))"[..usize::from(bound) + usize::from(label.arity > 0)]);
                    self.name(&Named::Functor(label.clone()))
                }
                Piece::Close { .. } => self.raw(closings.pop().unwrap_or_default()),
                Piece::Reference { node } => self.raw("@").show(numbers[node]),
            };
        }
        self
    }
}
