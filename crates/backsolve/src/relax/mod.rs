//! Soft constraints over rational trees, by the hundred thousand.
//!
//! Exact MaxSMT is out of reach at that size. Here the caller imposes constraints in strata, the
//! most trusted first, and may read the solution so far to decide what comes next. No later stratum
//! costs an earlier one anything, and a constraint is dropped only if it contradicts what is kept.
//! The equations go straight to the tree theory, whose explanations give the cores.

mod exact;

use backsolve_theory::{Node, Unifier};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

/// How often a stratum's choices are made again, with the constraints that they cost going first.
const REPAIR_ATTEMPTS: usize = 4;

/// How many pairs of subtrees are compared before an equation is tried in earnest.
const LOOK_AHEAD: usize = 1 << 16;

/// A tree in a [`Relaxation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TreeId(Node);

/// A functor in a [`Relaxation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FunctorId(u32);

/// A constraint in a [`Relaxation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConstraintId(u32);

impl ConstraintId {
    /// Constraints are numbered 0, 1, 2, … as they are made.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What became of a constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standing {
    /// It was not imposed.
    Open,
    /// It holds, through the alternative with this index.
    Kept(usize),
    /// Each of its alternatives contradicts what was kept.
    Dropped,
}

/// A solver for disjunctions of tree equations that always gives a solution, by dropping some.
///
/// ```
/// use backsolve::relax::{Relaxation, Standing};
///
/// let mut problem = Relaxation::new();
/// let (nil, cons) = (problem.functor("nil"), problem.functor("cons"));
/// let (x, empty) = (problem.variable(), problem.construct(nil, &[]));
/// let list = problem.construct(cons, &[empty, x]);
///
/// let endless = problem.constraint([[[x, list]]]);
/// let either = problem.constraint([[[x, empty]], [[x, list]]]);
/// let finite = problem.constraint([[[x, empty]]]);
/// problem.impose(&[endless]);
/// problem.impose(&[either, finite]);
///
/// assert_eq!(problem.standing(either), Standing::Kept(1));
/// assert_eq!(problem.standing(finite), Standing::Dropped);
/// assert_eq!(problem.core(finite), Some(vec![endless]));
/// assert_eq!(problem.class(x), problem.class(list));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Relaxation {
    store: Unifier<ConstraintId>,
    /// One level of the store for each constraint that is kept.
    kept: Vec<ConstraintId>,
    functors: Vec<String>,
    /// By tree.
    is_variable: Vec<bool>,
    standings: Vec<Standing>,
    /// Where each constraint's alternatives end, and where each alternative's equations do.
    constraint_ends: Vec<usize>,
    alternative_ends: Vec<usize>,
    equations: Vec<[TreeId; 2]>,
}

fn span(ends: &[usize], index: usize) -> std::ops::Range<usize> {
    index.checked_sub(1).map_or(0, |previous| ends[previous])..ends[index]
}

impl Relaxation {
    /// An empty problem. Its handles mean nothing to another.
    pub fn new() -> Self {
        Self::default()
    }

    /// A new functor, different from every other. The name is only for printing.
    pub fn functor(&mut self, name: &str) -> FunctorId {
        let name = name.trim_start_matches('@');
        let is_taken = self.functors.iter().any(|other| other == name);
        self.functors.push(if is_taken {
            format!("{name}#{}", self.functors.len())
        } else {
            name.into()
        });
        FunctorId(self.functors.len() as u32 - 1)
    }

    /// A tree of which nothing is known.
    pub fn variable(&mut self) -> TreeId {
        self.is_variable.push(true);
        TreeId(self.store.variable())
    }

    /// A tree with `functor` at its root. Trees with different numbers of children differ.
    pub fn construct(&mut self, functor: FunctorId, children: &[TreeId]) -> TreeId {
        let children: SmallVec<[Node; 4]> = children.iter().map(|child| child.0).collect();
        self.is_variable.push(false);
        TreeId(self.store.construct(functor.0, &children))
    }

    /// A choice between lists of equations, the preferred first. It has no effect until imposed.
    pub fn constraint<A: IntoIterator<Item = [TreeId; 2]>>(
        &mut self,
        alternatives: impl IntoIterator<Item = A>,
    ) -> ConstraintId {
        for equations in alternatives {
            self.equations.extend(equations);
            self.alternative_ends.push(self.equations.len());
        }
        self.constraint_ends.push(self.alternative_ends.len());
        self.standings.push(Standing::Open);
        ConstraintId(self.standings.len() as u32 - 1)
    }

    /// Keeps as many of the open constraints in `stratum` as it can, preferring the earlier.
    ///
    /// What has no choice is settled first, then what has only one choice left, then the rest.
    pub fn impose(&mut self, stratum: &[ConstraintId]) {
        let mut choices = Vec::new();
        for &constraint in stratum {
            if self.standing(constraint) != Standing::Open {
                continue;
            } else if self.alternatives(constraint).len() > 1 {
                choices.push(constraint);
            } else {
                self.keep_first_possible(constraint);
            }
        }
        // A sweep that settles little is not worth another: what is left is still forced later.
        let mut before = usize::MAX;
        while choices.len() < before - before / 8 {
            before = choices.len();
            choices.retain(|&constraint| {
                let all = self.alternatives(constraint);
                let is_open =
                    all.filter(|&one| self.clash(constraint, one, None).is_none()).nth(1).is_some();
                if !is_open {
                    self.keep_first_possible(constraint);
                }
                is_open
            });
        }
        self.choose(choices);
    }

    /// Gives each constraint the first alternative that fits, in the order that drops the fewest.
    fn choose(&mut self, mut order: Vec<ConstraintId>) {
        let level = self.kept.len();
        let mut best = (usize::MAX, Vec::new());
        for _ in 0..REPAIR_ATTEMPTS {
            let dropped =
                order.iter().filter(|&&constraint| !self.keep_first_possible(constraint)).count();
            if dropped == 0 {
                return;
            } else if dropped < best.0 {
                best = (dropped, order.clone());
            }
            order.sort_by_key(|&constraint| self.standing(constraint) != Standing::Dropped);
            self.kept.truncate(level);
            self.store.backtrack(level);
        }
        for constraint in best.1 {
            self.keep_first_possible(constraint);
        }
    }

    fn alternatives(&self, constraint: ConstraintId) -> std::ops::Range<usize> {
        span(&self.constraint_ends, constraint.index())
    }

    /// Whether the two sides of an equation already differ somewhere. The store would find that
    /// only after joining their classes, and joining and parting large classes is slow.
    fn is_hopeless(&self, alternative: usize) -> bool {
        let equations = &self.equations[span(&self.alternative_ends, alternative)];
        let mut pairs: SmallVec<[[Node; 2]; 32]> =
            equations.iter().map(|sides| sides.map(|side| side.0)).collect();
        let mut seen = FxHashSet::default();
        for next in 0..LOOK_AHEAD {
            let Some(pair) = pairs.get(next) else { break };
            let [Some(left), Some(right)] = pair.map(|side| self.store.construction(side)) else {
                continue;
            };
            if self.store.functor(left) != self.store.functor(right) {
                return true;
            } else if left != right && (!pairs.spilled() || seen.insert([left, right])) {
                let children = self.store.children(left).iter().zip(self.store.children(right));
                pairs.extend(children.map(|(&left, &right)| [left, right]));
            }
        }
        false
    }

    /// Opens a level with the alternative's equations, or returns the two trees that clash.
    fn assume(&mut self, constraint: ConstraintId, alternative: usize) -> Result<(), [Node; 2]> {
        self.store.push_level();
        for &[left, right] in &self.equations[span(&self.alternative_ends, alternative)] {
            self.store.unify(left.0, right.0, constraint).map_err(|clash| clash.0)?;
        }
        Ok(())
    }

    /// Tries an alternative without keeping it, and on a clash adds its reasons to `core`.
    fn clash(
        &mut self,
        constraint: ConstraintId,
        alternative: usize,
        core: Option<&mut Vec<ConstraintId>>,
    ) -> Option<()> {
        if core.is_none() && self.is_hopeless(alternative) {
            return Some(());
        }
        let clash = self.assume(constraint, alternative).err();
        if let (Some(trees), Some(core)) = (clash, core) {
            self.store.explain([trees], core);
        }
        self.store.backtrack(self.kept.len());
        clash.map(drop)
    }

    fn keep_first_possible(&mut self, constraint: ConstraintId) -> bool {
        self.keep_first_possible_from(constraint, 0)
    }

    fn keep_first_possible_from(&mut self, constraint: ConstraintId, first: usize) -> bool {
        for (index, alternative) in self.alternatives(constraint).enumerate().skip(first) {
            if !self.is_hopeless(alternative) && self.assume(constraint, alternative).is_ok() {
                self.kept.push(constraint);
                self.standings[constraint.index()] = Standing::Kept(index);
                return true;
            }
            self.store.backtrack(self.kept.len());
        }
        self.standings[constraint.index()] = Standing::Dropped;
        false
    }

    /// What became of `constraint`.
    pub fn standing(&self, constraint: ConstraintId) -> Standing {
        self.standings[constraint.index()]
    }

    /// Kept constraints which, with the alternatives that they were given, contradict `constraint`.
    /// `None` if it could be kept.
    pub fn core(&mut self, constraint: ConstraintId) -> Option<Vec<ConstraintId>> {
        let mut core = Vec::new();
        for alternative in self.alternatives(constraint) {
            self.clash(constraint, alternative, Some(&mut core))?;
        }
        core.retain(|&other| other != constraint);
        core.sort_unstable();
        core.dedup();
        Some(core)
    }

    /// Makes every constraint open again. Trees and constraints stay valid.
    pub fn reopen(&mut self) {
        self.store.backtrack(0);
        self.kept.clear();
        self.standings.fill(Standing::Open);
    }

    /// The one tree that stands for all that the kept constraints have unified with `tree`.
    pub fn class(&self, tree: TreeId) -> TreeId {
        TreeId(self.store.root(tree.0))
    }

    /// The functor at the root of `tree` in the solution so far, unless that leaves it free.
    pub fn root_functor(&self, tree: TreeId) -> Option<FunctorId> {
        self.store.construction(tree.0).map(|found| FunctorId(self.store.functor(found)))
    }
}
