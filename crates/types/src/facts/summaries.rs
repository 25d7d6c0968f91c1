//! Finds the generic functions, so that each call to one gets fresh types.
//!
//! If `free` or a wrapper of `malloc` had one type, every struct in the program would melt into
//! one. A parameter is generic if no code that it reaches looks into it, and a result is generic if
//! no code that it came from did. What such a function does hand from a parameter to its result,
//! and the size that it allocates, are summarised bottom-up and applied at each call.

use backsolve_lift::{Callee, Convention, Op, Slot, Value};
use rustc_hash::FxHashSet;

use super::places::Places;
use super::{Event, Gatherer, Sharing, Var};
use crate::language::Prototype;

/// How many wrappers around one another a summary is carried through.
const WRAPPER_DEPTH: usize = 4;

#[derive(Clone, Debug, Default)]
pub(super) struct Summary {
    /// The parameter that the result may be.
    pub returns: Option<Slot>,
    /// The parameters whose product is the size of the new object that the result points to.
    pub allocates: Vec<Slot>,
}

impl Summary {
    pub fn declared(prototype: &Prototype, convention: Convention) -> Self {
        let slots = prototype.slots(convention);
        Summary {
            returns: prototype.returns.map(|index| slots[index].0),
            allocates: prototype.allocates.iter().map(|&index| slots[index].0).collect(),
        }
    }
}

/// The values other than phis that the function may return in `slot`.
pub(super) fn returned_leaves(places: &Places, slot: Slot) -> Vec<Value> {
    let function = places.function;
    let returned = function.definitions().filter(|found| found.1.op == Op::Returned(slot));
    let mut pending: Vec<Value> = returned.map(|found| found.0).collect();
    let mut seen = FxHashSet::default();
    let mut leaves = Vec::new();
    while let Some(value) = pending.pop().map(|value| places.source(value)) {
        match function[value].op {
            _ if !seen.insert(value) => {}
            Op::Phi => pending.extend(&function[value].operands),
            _ => leaves.push(value),
        }
    }
    leaves
}

impl Gatherer<'_> {
    pub(super) fn summary(&self, callee: Callee) -> Summary {
        match self.imported(callee) {
            Some(prototype) => Summary::declared(prototype, self.image.convention()),
            None => {
                self.local(callee).map(|index| self.summaries[index].clone()).unwrap_or_default()
            }
        }
    }

    pub(super) fn summarise(&mut self, places: &[Places]) {
        self.summaries = vec![Summary::default(); places.len()];
        let leaves: Vec<_> =
            places.iter().map(|places| returned_leaves(places, Slot::Integer(0))).collect();
        for index in std::iter::repeat_n(0..places.len(), WRAPPER_DEPTH).flatten() {
            self.summaries[index] = self.summarise_one(&places[index], &leaves[index]);
        }
    }

    fn summarise_one(&self, places: &Places, leaves: &[Value]) -> Summary {
        let function = places.function;
        let parameter = |value: Value| match function[places.source(value)].op {
            Op::Parameter(slot) if places.is_word(places.source(value)) => Some(slot),
            _ => None,
        };
        let mut summary = Summary::default();
        let mut sizes = Vec::new();
        for &leaf in leaves.iter().filter(|&&leaf| function.constant(leaf) != Some(0)) {
            let call = function[leaf]
                .operands
                .first()
                .filter(|_| matches!(function[leaf].op, Op::Result(_)));
            if let Some(&call) = call
                && let Op::Call(callee) = function[call].op
            {
                let passed = |&slot: &Slot| {
                    parameter(function.passed(call).find(|found| found.0 == slot)?.1)
                };
                let inner = self.summary(callee);
                summary.returns = summary.returns.or(inner.returns.as_ref().and_then(passed));
                sizes.push(inner.allocates.iter().map(passed).collect::<Option<Vec<_>>>());
            } else {
                summary.returns = summary.returns.or(parameter(leaf));
                sizes.push(None);
            }
        }
        sizes.dedup();
        if let [Some(slots)] = &mut sizes[..] {
            summary.allocates = std::mem::take(slots);
        }
        summary
    }

    /// Lowers the sharing of the copies into generic parameters and out of generic results.
    pub(super) fn mark_generic_ports(&mut self) {
        let count = self.facts.variables as usize;
        let (mut onward, mut backward) = (Spread::new(count), Spread::new(count));
        for (index, fact) in self.facts.list.iter().enumerate() {
            let Some((a, b)) = fact.a.map(|a| (a, fact.b.unwrap_or(a))) else { continue };
            match fact.event {
                Event::Access | Event::WeakAccess | Event::Called | Event::DeclaredCode => {
                    onward.seed(a, Sharing::Always);
                    backward.seed(a, Sharing::Always);
                }
                Event::AddressOf => backward.seed(a, Sharing::Always),
                Event::Store => onward.seed(b, Sharing::IfAlike),
                Event::Compare => {
                    [a, b].into_iter().for_each(|end| onward.seed(end, Sharing::IfAlike))
                }
                Event::Load => backward.seed(b, Sharing::IfAlike),
                Event::Argument if fact.is_pinned => {
                    onward.seed(b, Sharing::Always);
                    backward.seed(b, Sharing::Always);
                }
                Event::Argument => onward.edges.push((a, b)),
                Event::Phi | Event::Offset => {
                    let (from, to) = if fact.event == Event::Phi { (b, a) } else { (a, b) };
                    onward.edges.push((to, from));
                    backward.edges.push((from, to));
                }
                Event::Result if self.returns.binary_search(&index).is_ok() => {
                    backward.edges.push((b, a))
                }
                Event::Result => backward.edges.push((a, b)),
                _ => {}
            }
        }
        let (onward, backward) =
            (onward.run(&self.untyped_ports), backward.run(&self.untyped_ports));
        for fact in self.facts.list.iter_mut().filter(|fact| !fact.is_pinned) {
            let levels = match fact.event {
                Event::Argument => &onward,
                Event::Result => &backward,
                _ => continue,
            };
            fact.sharing = fact.a.map_or(fact.sharing, |hub| fact.sharing.min(levels[hub.index()]));
        }
    }
}

/// Spreads along edges how much is known of what each variable points to.
struct Spread {
    levels: Vec<Sharing>,
    edges: Vec<(Var, Var)>,
    pending: Vec<Var>,
}

impl Spread {
    fn new(count: usize) -> Self {
        Spread { levels: vec![Sharing::Never; count], edges: Vec::new(), pending: Vec::new() }
    }

    fn seed(&mut self, var: Var, level: Sharing) {
        if level > self.levels[var.index()] {
            self.levels[var.index()] = level;
            self.pending.push(var);
        }
    }

    /// Nothing spreads to or through `barriers`.
    fn run(mut self, barriers: &FxHashSet<Var>) -> Vec<Sharing> {
        barriers.iter().for_each(|barrier| self.levels[barrier.index()] = Sharing::Never);
        let mut edges = std::mem::take(&mut self.edges);
        edges.retain(|edge| !barriers.contains(&edge.1));
        edges.sort_unstable();
        while let Some(var) = self.pending.pop() {
            let onward = &edges[edges.partition_point(|edge| edge.0 < var)..];
            for &(_, next) in onward.iter().take_while(|edge| edge.0 == var) {
                self.seed(next, self.levels[var.index()]);
            }
        }
        self.levels
    }
}
