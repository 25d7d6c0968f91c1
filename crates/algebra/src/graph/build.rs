//! From canonical terms to the graph.

use std::collections::BTreeSet;

use backsolve_budget::Stop;
use backsolve_term::{Bits, Op, Sort, Term, TermMap, Terms, Value};
use smallvec::SmallVec;

use super::table::Lookups;
use super::{Graph, Id, Input, Kind, Node, Support};
use crate::effort::Effort;

/// Wider words are opaque: their values alone would take too long to handle.
const WIDEST: u32 = 1 << 16;

fn width_of(terms: &Terms, term: Term) -> Option<u32> {
    match terms.sort(term) {
        Sort::Bool => Some(1),
        Sort::BitVec(width) if width <= WIDEST => Some(width),
        _ => None,
    }
}

fn word(value: &Value) -> Bits {
    match value {
        Value::Bits(bits) => bits.clone(),
        truth => Bits::new(1, truth.is_true()),
    }
}

/// The term and the constant that a fact equates.
fn equation(terms: &Terms, fact: Term) -> Option<(Term, &Bits)> {
    let [left, right] = terms.matching(fact, Op::Eq)?;
    let pair = |term, constant| Some((term, terms.bits(constant)?));
    pair(left, right).or_else(|| pair(right, left))
}

/// Where to cut each variable that is really a sequence of smaller ones.
fn cuts(terms: &Terms, order: &[Term]) -> TermMap<Vec<u32>> {
    let mut reads: TermMap<Vec<(u32, u32)>> = TermMap::default();
    for &term in order {
        for &operand in terms.operands(term) {
            if let (Op::Var, Sort::BitVec(width @ 9..=WIDEST)) =
                (terms.op(operand), terms.sort(operand))
            {
                reads.get_or_insert_with(operand, Vec::new).push(match terms.op(term) {
                    Op::Extract { high, low } => (low, high + 1),
                    _ => (0, width),
                });
            }
        }
    }
    let cut = |(variable, reads): (Term, &Vec<(u32, u32)>)| {
        let width = terms.width(variable);
        let bytes = reads.iter().filter(|&&(low, end)| low % 8 == 0 && end == low + 8).count();
        if bytes >= 2 && 16 * bytes >= width as usize {
            return Some((variable, (0..width).step_by(8).chain([width]).collect()));
        }
        let mut points = BTreeSet::from([0, width]);
        let mut covered = 0;
        for &(low, end) in BTreeSet::from_iter(reads) {
            if low >= covered {
                points.extend([covered, low]);
            }
            covered = covered.max(end);
        }
        points.insert(covered);
        (width > 64).then(|| (variable, Vec::from_iter(points)))
    };
    reads.iter().filter_map(cut).collect()
}

impl Graph {
    /// The graph of canonical facts. The variables of `shown` are among its inputs.
    pub fn new(
        terms: &Terms,
        facts: &[Term],
        shown: &[Term],
        effort: &mut Effort,
    ) -> Result<Graph, Stop> {
        let mut graph = Graph::default();
        for &fact in facts {
            if let Some((variable, value)) = equation(terms, fact)
                && terms.op(variable) == Op::Var
            {
                graph.given.assign(variable, value.clone().into());
            }
        }
        let order = terms.post_order(&[facts, shown].concat());
        let cuts = cuts(terms, &order);
        let mut lookups = Lookups::default();
        let mut ids: TermMap<Id> = TermMap::default();
        for term in order {
            let Some(width) = width_of(terms, term) else { continue };
            effort.spend(8 + width as usize / 64)?;
            let operands: Option<SmallVec<[Id; 4]>> =
                terms.operands(term).iter().map(|&operand| ids.get(operand).copied()).collect();
            let id = match (terms.op(term), operands) {
                (Op::Const, _) => terms.value(term).map(|value| graph.push_constant(word(value))),
                (Op::Var, _) => Some(graph.push_variable(term, width, cuts.get(term))),
                (Op::Select, _) => {
                    let [array, index] = terms.matching(term, Op::Select).expect("two operands");
                    match ids.get(index) {
                        Some(&index) => lookups.read(terms, &mut graph, array, index, effort)?,
                        None => None,
                    }
                }
                (Op::Ite, Some(operands))
                    if matches!(graph[operands[1]].kind, Kind::Table(_))
                        && graph[operands[2]].kind == Kind::Opaque
                        && graph.certain_truth(operands[0]) == Some(true) =>
                {
                    effort.spend(2000)?;
                    Some(operands[1])
                }
                (op, Some(operands)) => graph.push_operation(op, width, &operands),
                (_, None) => None,
            };
            ids.insert(term, id.unwrap_or_else(|| graph.push(Kind::Opaque, width, &[])));
        }
        graph.facts = facts.iter().map(|&fact| (ids[fact], fact)).collect();
        graph.drop_unused();
        let is_known = |&term: &Term| ids.contains(term) && !matches!(terms.op(term), Op::Apply(_));
        graph.has_opaque |= !terms.post_order(shown).iter().all(is_known);
        Ok(graph)
    }

    pub(super) fn push_constant(&mut self, value: Bits) -> Id {
        let width = value.width();
        self.push(Kind::Constant(value), width, &[])
    }

    /// Adds a node, or the constant that it is.
    pub(super) fn push(&mut self, kind: Kind, width: u32, operands: &[Id]) -> Id {
        let mut node = Node { kind, width, operands: operands.into() };
        if !operands.is_empty() && operands.iter().all(|&id| self.constant(id).is_some()) {
            let value = node.apply(|at| self.constant(operands[at]).expect("a constant"));
            node = Node { kind: Kind::Constant(value), width, operands: SmallVec::new() };
        }
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn push_variable(&mut self, variable: Term, width: u32, cuts: Option<&Vec<u32>>) -> Id {
        if let Some(value) = self.given.get(variable) {
            return self.push_constant(word(value));
        }
        let whole = [0, width];
        let mut parts = Vec::new();
        for span in cuts.map_or(&whole[..], Vec::as_slice).windows(2).rev() {
            let node = self.push(Kind::Input(self.inputs.len()), span[1] - span[0], &[]);
            self.inputs.push(Input { node, variable, low: span[0] });
            parts.push(node);
        }
        self.push_concat(&parts)
    }

    fn push_concat(&mut self, parts: &[Id]) -> Id {
        match parts {
            &[whole] => whole,
            _ => self.push(Kind::Concat, parts.iter().map(|&part| self[part].width).sum(), parts),
        }
    }

    /// Takes the bits straight from the parts of a concatenation.
    fn push_extract(&mut self, source: Id, low: u32, width: u32) -> Id {
        let parts = match self[source].kind {
            Kind::Concat => self[source].operands.clone(),
            _ => SmallVec::from_slice(&[source]),
        };
        let (mut pieces, mut end) = (Vec::new(), self[source].width);
        for part in parts {
            let start = end - self[part].width;
            let (from, to) = (start.max(low), end.min(low + width));
            if (from, to) == (start, end) {
                pieces.push(part);
            } else if from < to {
                pieces.push(self.push(Kind::Extract(from - start), to - from, &[part]));
            }
            end = start;
        }
        self.push_concat(&pieces)
    }

    fn push_operation(&mut self, op: Op, width: u32, operands: &[Id]) -> Option<Id> {
        let kind = match op {
            Op::And => {
                let and = |all, next| self.push(Kind::And, 1, &[all, next]);
                return operands.iter().copied().reduce(and);
            }
            Op::Extract { low, .. } => return Some(self.push_extract(operands[0], low, width)),
            Op::Not | Op::BvNot => Kind::Not,
            Op::BvAnd => Kind::And,
            Op::Xor | Op::BvXor => Kind::Xor,
            Op::BvAdd => Kind::Add,
            Op::BvSub => Kind::Sub,
            Op::BvMul => Kind::Mul,
            Op::BvUdiv => Kind::Quotient,
            Op::BvUrem => Kind::Remainder,
            Op::BvShl => Kind::ShiftLeft,
            Op::BvLshr => Kind::ShiftRight,
            Op::BvAshr => Kind::ShiftRightSigned,
            Op::Eq => Kind::Equal,
            Op::BvUlt => Kind::Less,
            Op::BvSlt => Kind::LessSigned,
            Op::Ite => Kind::Choose,
            Op::Concat => Kind::Concat,
            Op::SignExtend(_) => Kind::SignExtend,
            _ => return None,
        };
        Some(self.push(kind, width, operands))
    }

    /// Keeps the inputs and what the facts reach, and finds each node's support.
    fn drop_unused(&mut self) {
        let mut used = vec![false; self.nodes.len()];
        self.facts.iter().for_each(|&(id, _)| used[id] = true);
        self.inputs.iter().for_each(|input| used[input.node] = true);
        for id in (0..used.len()).rev() {
            if used[id] {
                self.nodes[id].operands.iter().for_each(|&operand| used[operand] = true);
            }
        }
        let mut moved = vec![0; used.len()];
        for (id, mut node) in std::mem::take(&mut self.nodes).into_iter().enumerate() {
            if !used[id] {
                continue;
            }
            moved[id] = self.nodes.len();
            node.operands.iter_mut().for_each(|operand| *operand = moved[*operand]);
            let own = match node.kind {
                Kind::Input(input) => Support::One(input),
                Kind::Opaque => Support::Many,
                _ => Support::Nothing,
            };
            let join = |all, &operand: &Id| match (all, self.support[operand]) {
                (Support::Nothing, one) | (one, Support::Nothing) => one,
                (left, right) if left == right => left,
                _ => Support::Many,
            };
            self.support.push(node.operands.iter().fold(own, join));
            self.has_opaque |= node.kind == Kind::Opaque;
            self.nodes.push(node);
        }
        self.facts.iter_mut().for_each(|(id, _)| *id = moved[*id]);
        self.inputs.iter_mut().for_each(|input| input.node = moved[input.node]);
    }
}
