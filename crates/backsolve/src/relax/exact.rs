//! The bridge to the complete solver, for when nothing may be dropped.

use backsolve_theory::Node;
use rustc_hash::FxHashMap;

use super::{ConstraintId, Relaxation, Standing, span};
use crate::{Context, Error, Expr, Options, Outcome, Tree};

/// Copies trees into a context.
struct Translator<'a, 'cx> {
    problem: &'a Relaxation,
    cx: &'cx Context,
    trees: FxHashMap<Node, Expr<'cx, Tree>>,
}

impl<'cx> Translator<'_, 'cx> {
    fn tree(&mut self, root: Node) -> Expr<'cx, Tree> {
        let store = &self.problem.store;
        let mut pending = vec![root];
        while let Some(&node) = pending.last() {
            let is_variable = self.problem.is_variable[node.index()];
            let children = if is_variable { &[] } else { store.children(node) };
            pending.extend(children.iter().filter(|child| !self.trees.contains_key(child)));
            if pending.last() != Some(&node) {
                continue;
            }
            let tree = if is_variable {
                self.cx.var(&format!("t.{}", node.index()))
            } else {
                let name = &self.problem.functors[store.functor(node) as usize];
                let functor = self.cx.functor(name, children.len() as u32);
                functor.of(children.iter().map(|child| self.trees[child]))
            };
            self.trees.insert(node, tree);
            pending.pop();
        }
        self.trees[&root]
    }

    fn alternatives(&mut self, constraint: ConstraintId) -> Vec<Expr<'cx, bool>> {
        let (problem, cx) = (self.problem, self.cx);
        let conjunction = |alternative| {
            let equations = problem.equations[span(&problem.alternative_ends, alternative)].iter();
            cx.all(
                equations
                    .map(|[left, right]| self.tree(left.0).eq(self.tree(right.0)))
                    .collect::<Vec<_>>(),
            )
        };
        problem.alternatives(constraint).map(conjunction).collect()
    }
}

impl Relaxation {
    /// The constraints as formulas in `cx`, over variables named `t.0`, `t.1` and so on.
    pub fn formulas<'cx>(
        &self,
        cx: &'cx Context,
        constraints: &[ConstraintId],
    ) -> Vec<Expr<'cx, bool>> {
        let mut translator = Translator { problem: self, cx, trees: FxHashMap::default() };
        constraints.iter().map(|&constraint| cx.any(translator.alternatives(constraint))).collect()
    }

    /// Reopens everything and keeps all of `constraints`, searching their alternatives completely.
    /// If that is impossible, returns a minimal set of them that contradict each other.
    pub fn require(
        &mut self,
        constraints: &[ConstraintId],
        options: Options,
    ) -> Result<Option<Vec<ConstraintId>>, Error> {
        self.reopen();
        self.impose(constraints);
        let Some(&dropped) =
            constraints.iter().find(|&&one| self.standing(one) == Standing::Dropped)
        else {
            return Ok(None);
        };
        // Unless a choice is to blame, the first clash is enough, and far less to search.
        let mut suspects = self.core(dropped).unwrap_or_default();
        suspects.push(dropped);
        if let Err(core) = self.search(&suspects, options.clone())? {
            return Ok(Some(core));
        }
        let choices = match self.search(constraints, options)? {
            Ok(choices) => choices,
            Err(core) => return Ok(Some(core)),
        };
        self.reopen();
        for (&constraint, choice) in constraints.iter().zip(choices) {
            self.keep_first_possible_from(constraint, choice);
        }
        Ok(None)
    }

    /// An alternative for each constraint such that all agree, or else a minimal core.
    fn search(
        &self,
        constraints: &[ConstraintId],
        options: Options,
    ) -> Result<Result<Vec<usize>, Vec<ConstraintId>>, Error> {
        let cx = Context::new();
        let mut translator = Translator { problem: self, cx: &cx, trees: FxHashMap::default() };
        let mut solver = cx.solver_with(options);
        let alternatives: Vec<_> =
            constraints.iter().map(|&one| translator.alternatives(one)).collect();
        let switches = cx.vars::<bool>("on", constraints.len());
        for (switch, alternatives) in switches.iter().zip(&alternatives) {
            solver.assert(switch.implies(cx.any(alternatives.clone())));
        }
        match solver.check_assuming(&switches)? {
            Outcome::Sat(model) => {
                let first_true =
                    |all: &Vec<_>| all.iter().take_while(|&&one| !model.value::<bool>(one)).count();
                Ok(Ok(alternatives.iter().map(first_true).collect()))
            }
            Outcome::Unsat => {
                let owners: FxHashMap<_, _> =
                    switches.iter().map(|switch| switch.id()).zip(constraints).collect();
                Ok(Err(solver.minimal_core()?.iter().map(|switch| *owners[&switch.id()]).collect()))
            }
            Outcome::Unknown(reason) => Err(Error::Undecided(reason)),
        }
    }
}
