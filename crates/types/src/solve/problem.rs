//! Facts and rules as constraints over rational trees.
//!
//! The paper sees memory as a list of bytes before a pointer and a list after it. We keep the two
//! directions, but make each a list of ever larger binary trees, so a field costs the logarithm of
//! its offset. Each node `bytes(low, high, content, use)` stands for an aligned run of bytes. A
//! field's type is the content of the node of its size. To have the bytes to itself it marks that
//! node as `whole` and those above it as `divided`, so that fields which overlap clash.

use backsolve::relax::{ConstraintId, FunctorId, Relaxation, TreeId};
use rustc_hash::FxHashMap;

use crate::facts::{Event, Fact, Var};
use crate::language::{Pattern, Rule};

/// The size of the first binary tree in each direction. Each next one doubles the reach.
const FIRST_SPAN: u64 = 64;
/// The largest field.
const MAX_FIELD: u64 = 16;
/// Objects end on a multiple of this, as far as their bounds go.
const BOUND_STEP: u64 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Kind {
    Integer,
    Float,
    Pointer,
}

/// The tree `value(kind, sign, memory)` of one variable.
#[derive(Clone, Copy)]
struct Trees {
    whole: TreeId,
    parts: [TreeId; 3],
}

/// Where a constraint comes from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cause {
    pub rule: usize,
    pub fact: usize,
}

/// The functors that the encoding itself uses.
struct Functors {
    value: FunctorId,
    around: FunctorId,
    spans: FunctorId,
    bytes: FunctorId,
    whole: FunctorId,
    divided: FunctorId,
    nothing: FunctorId,
}

pub(crate) struct Problem<'a> {
    pub solver: Relaxation,
    pub rules: &'a [Rule],
    /// By constraint.
    pub causes: Vec<Cause>,
    rules_by_event: FxHashMap<Event, Vec<usize>>,
    own: Functors,
    named: FxHashMap<(String, usize), FunctorId>,
    trees: Vec<Trees>,
    /// The functors that results are read by: those of [`Kind`], the two signs, and code.
    meanings: [FunctorId; 6],
}

/// Where a subtree goes in the memory around a pointer.
struct Site {
    is_after: bool,
    /// From the pointer to the nearer end of the subtree's bytes. A multiple of the size.
    distance: u64,
    size: u64,
    /// Whether to mark the nodes above it as divided.
    divides: bool,
    /// What to put for the subtrees, and for the list, that lie further from the pointer.
    beyond: [Option<TreeId>; 2],
}

/// One alternative of one rule, as it is being filled in for a fact.
struct Instance<'a> {
    fact: &'a Fact,
    variables: Vec<Option<TreeId>>,
    equations: Vec<[TreeId; 2]>,
}

impl<'a> Problem<'a> {
    pub fn new(rules: &'a [Rule]) -> Self {
        let mut solver = Relaxation::new();
        let [value, around, spans, bytes] =
            ["value", "around", "spans", "bytes"].map(|name| solver.functor(name));
        let [whole, divided, nothing] =
            ["whole", "divided", "nothing"].map(|name| solver.functor(name));
        let mut named = FxHashMap::default();
        let meanings = ["integer", "float", "pointer", "is_signed", "is_unsigned", "code"]
            .map(|name| *named.entry((name.to_owned(), 0)).or_insert(solver.functor(name)));
        let mut rules_by_event: FxHashMap<Event, Vec<usize>> = FxHashMap::default();
        for (index, rule) in rules.iter().enumerate() {
            rule.events
                .iter()
                .for_each(|&event| rules_by_event.entry(event).or_default().push(index));
        }
        let own = Functors { value, around, spans, bytes, whole, divided, nothing };
        Problem {
            solver,
            rules,
            causes: Vec::new(),
            rules_by_event,
            own,
            named,
            trees: Vec::new(),
            meanings,
        }
    }

    /// Gives trees to the variables up to `count`.
    pub fn reserve(&mut self, count: u32) {
        while self.trees.len() < count as usize {
            let parts = [(); 3].map(|()| self.solver.variable());
            self.trees.push(Trees { whole: self.solver.construct(self.own.value, &parts), parts });
        }
    }

    pub fn kind(&self, var: Var) -> Option<Kind> {
        let functor = self.solver.root_functor(self.trees[var.index()].parts[0])?;
        let position = self.meanings.iter().position(|&meaning| meaning == functor)?;
        [Kind::Integer, Kind::Float, Kind::Pointer].get(position).copied()
    }

    pub fn is_signed(&self, var: Var) -> Option<bool> {
        let functor = self.solver.root_functor(self.trees[var.index()].parts[1])?;
        self.meanings[3..5].contains(&functor).then_some(functor == self.meanings[3])
    }

    pub fn points_to_code(&self, var: Var) -> bool {
        self.solver.root_functor(self.trees[var.index()].parts[2]) == Some(self.meanings[5])
    }

    /// What the variable points to. Two are equal exactly if the solver has unified them.
    pub fn target(&self, var: Var) -> TreeId {
        self.solver.class(self.trees[var.index()].parts[2])
    }

    /// The same for all the accesses to one field, and otherwise the variable's own.
    pub fn identity(&self, var: Var) -> TreeId {
        self.solver.class(self.trees[var.index()].whole)
    }

    pub fn rule(&self, constraint: ConstraintId) -> &'a Rule {
        &self.rules[self.causes[constraint.index()].rule]
    }

    /// Makes the constraints that the rules give for one fact.
    pub fn instantiate(&mut self, index: usize, fact: &Fact, constraints: &mut Vec<ConstraintId>) {
        for position in 0..self.rules_by_event.get(&fact.event).map_or(0, Vec::len) {
            let cause = Cause { rule: self.rules_by_event[&fact.event][position], fact: index };
            let rule = &self.rules[cause.rule];
            let mut alternatives = Vec::with_capacity(rule.alternatives.len());
            for equations in &rule.alternatives {
                let mut instance =
                    Instance { fact, variables: vec![None; rule.variables], equations: Vec::new() };
                equations.iter().for_each(|[left, right]| self.equate(&mut instance, left, right));
                alternatives.push(instance.equations);
            }
            if alternatives.iter().all(|equations| !equations.is_empty()) {
                constraints.push(self.solver.constraint(alternatives));
                self.causes.push(cause);
            }
        }
    }

    fn operand(&self, fact: &Fact, index: usize) -> Option<Trees> {
        [fact.r, fact.a, fact.b][index].map(|var| self.trees[var.index()])
    }

    /// An operand is known to be a `value`, so a pattern for one is matched part by part.
    fn equate(&mut self, instance: &mut Instance, left: &Pattern, right: &Pattern) {
        if let (&Pattern::Operand(index), Pattern::Value(patterns)) = (left, right) {
            let parts =
                self.operand(instance.fact, index).into_iter().flat_map(|trees| trees.parts);
            parts
                .zip(patterns.iter())
                .for_each(|(part, pattern)| self.bind(instance, part, pattern));
        } else {
            let tree = self.tree(instance, left);
            self.bind(instance, tree, right);
        }
    }

    fn bind(&mut self, instance: &mut Instance, tree: TreeId, pattern: &Pattern) {
        match *pattern {
            Pattern::Anything => {}
            Pattern::Variable(index) if instance.variables[index].is_none() => {
                instance.variables[index] = Some(tree)
            }
            _ => {
                let other = self.tree(instance, pattern);
                instance.equations.push([tree, other]);
            }
        }
    }

    fn tree(&mut self, instance: &mut Instance, pattern: &Pattern) -> TreeId {
        let (functor, arguments) = match pattern {
            Pattern::Anything => return self.solver.variable(),
            &Pattern::Operand(index) => {
                return self
                    .operand(instance.fact, index)
                    .map_or_else(|| self.solver.variable(), |trees| trees.whole);
            }
            &Pattern::Variable(index) => {
                return *instance.variables[index].get_or_insert_with(|| self.solver.variable());
            }
            Pattern::Field(content) => {
                let content = self.tree(instance, content);
                return self.field(instance.fact, Some(content));
            }
            Pattern::Unshared => return self.field(instance.fact, None),
            Pattern::Bounded => return self.bounded(instance),
            Pattern::Value(parts) => (self.own.value, &parts[..]),
            Pattern::Functor(name, arguments) => {
                (self.functor(name.clone(), arguments.len()), &arguments[..])
            }
        };
        let children: Vec<TreeId> =
            arguments.iter().map(|argument| self.tree(instance, argument)).collect();
        self.solver.construct(functor, &children)
    }

    fn functor(&mut self, name: String, arity: usize) -> FunctorId {
        *self.named.entry((name, arity)).or_insert_with_key(|(name, _)| self.solver.functor(name))
    }

    /// `functor` of the children that are given, and of anything for the others.
    fn node<const N: usize>(
        &mut self,
        functor: FunctorId,
        children: [Option<TreeId>; N],
    ) -> TreeId {
        let children = children.map(|child| child.unwrap_or_else(|| self.solver.variable()));
        self.solver.construct(functor, &children)
    }

    fn memory(
        &mut self,
        Site { is_after, distance, mut size, divides, beyond }: Site,
        subtree: TreeId,
    ) -> TreeId {
        let span = 1 << distance.max(FIRST_SPAN).ilog2();
        let mut tree = Some(subtree);
        while size < span {
            let [low, high] = if distance & size == 0 { [tree, beyond[0]] } else { [None, tree] };
            size *= 2;
            let usage = (divides && size <= MAX_FIELD).then(|| self.node(self.own.divided, []));
            tree = Some(self.node(self.own.bytes, [low, high, None, usage]));
        }
        let mut list = self.node(self.own.spans, [tree, beyond[1]]);
        for _ in 0..u64::BITS - (distance / FIRST_SPAN).leading_zeros() {
            list = self.node(self.own.spans, [None, Some(list)]);
        }
        self.node(self.own.around, if is_after { [None, Some(list)] } else { [Some(list), None] })
    }

    /// Memory with `content` as the fact's field, or else with those bytes claimed for it alone.
    /// A field that is not aligned stands in the largest aligned part that it begins with.
    fn field(&mut self, fact: &Fact, content: Option<TreeId>) -> TreeId {
        let size =
            1 << u64::from(fact.size).clamp(1, MAX_FIELD).ilog2().min(fact.offset.trailing_zeros());
        let is_after = fact.offset >= 0;
        let distance =
            if is_after { fact.offset as u64 } else { fact.offset.unsigned_abs() - size };
        let divides = content.is_none();
        let usage = divides.then(|| self.node(self.own.whole, []));
        let node = self.node(self.own.bytes, [None, None, content, usage]);
        self.memory(Site { is_after, distance, size, divides, beyond: [None; 2] }, node)
    }

    /// Past an object's end lies an endless tree whose every content is `nothing`, so no field
    /// fits there. Any two bounds agree, and the tighter holds.
    fn bounded(&mut self, instance: &mut Instance) -> TreeId {
        let (void, no_spans) = (self.solver.variable(), self.solver.variable());
        let nothing = self.node(self.own.nothing, []);
        let node = self.node(self.own.bytes, [Some(void), Some(void), Some(nothing), None]);
        let list = self.node(self.own.spans, [Some(void), Some(no_spans)]);
        instance.equations.extend([[void, node], [no_spans, list]]);
        let distance = (instance.fact.offset.max(0) as u64).next_multiple_of(BOUND_STEP);
        let beyond = [Some(void), Some(no_spans)];
        self.memory(
            Site { is_after: true, distance, size: BOUND_STEP, divides: false, beyond },
            void,
        )
    }
}
