//! The linear part of the facts: congruences and ranges over bounded unknowns.

use std::collections::BTreeSet;

use backsolve_budget::Stop;
use backsolve_term::{Bits, IBig};
use dashu_int::ops::BitTest;
use rustc_hash::FxHashSet;

use super::sum::{Bounded, Sum, Variable, power_of_two};
use super::translate::{Translation, ends};
use super::unknowns::{Origin, Unknown};
use crate::effort::{Effort, MILLISECOND};
use crate::graph::{Id, Kind};
use crate::problem::Problem;

/// Congruences are taken modulo at most this power of two, which only weakens them.
const WIDEST: u32 = 128;

#[derive(Debug)]
pub enum Constraint {
    /// The sum is a multiple of `2^width`.
    Congruence {
        sum: Sum,
        width: u32,
    },
    Range(Bounded),
}

impl Constraint {
    pub fn sum(&self) -> &Sum {
        match self {
            Constraint::Congruence { sum, .. } | Constraint::Range(Bounded { sum, .. }) => sum,
        }
    }
}

#[derive(Debug)]
pub struct LinearSystem {
    pub translation: Translation,
    /// Each constraint, with about how many bits it gives away.
    pub constraints: Vec<(Constraint, usize)>,
    /// The unknowns that the constraints reach.
    pub variables: Vec<Variable>,
}

/// What a method for linear systems deserves before any search.
pub fn share(problem: &Problem, steps_for_each_bit: u64) -> u64 {
    let is_arithmetic = |kind: &Kind| matches!(kind, Kind::Add | Kind::Sub | Kind::Mul);
    let bits = problem.observed_bits();
    if bits < 8 || !problem.graph.nodes.iter().any(|node| is_arithmetic(&node.kind)) {
        return 0;
    }
    MILLISECOND + bits * steps_for_each_bit
}

impl LinearSystem {
    pub fn new(problem: &Problem, effort: &mut Effort) -> Result<LinearSystem, Stop> {
        let graph = &problem.graph;
        let is_equation =
            |&id: &Id| graph[id].kind == Kind::Equal && graph[graph[id].operands[0]].width > 1;
        let equations: Vec<Id> = problem.open_facts().filter(is_equation).collect();
        let is_input = |id: Id| matches!(graph[id].kind, Kind::Input(_));
        let ranges = || problem.domains.ranges.iter().filter(|&(&id, _)| !is_input(id));
        let roots = (equations.iter().flat_map(|&id| graph[id].operands.iter().copied()))
            .chain(problem.pins.iter().map(|pin| pin.id))
            .chain(ranges().map(|(&id, _)| id));
        let mut translation = Translation::default();
        translation.visit(problem, roots, effort)?;

        let Translation { unknowns, values, .. } = &mut translation;
        let minus = |word: &Bounded, value: &Bits| word.offset(-value.signed());
        let mut differences = Vec::new();
        for id in equations {
            let [left, right] = [0, 1].map(|side| graph[id].operands[side]);
            let difference = match graph.constant_and_other(id) {
                Some((value, word)) => minus(&values[&word], value),
                None => values[&left].plus(-1, &values[&right]),
            };
            differences.push((difference, graph[left].width));
        }
        for pin in &problem.pins {
            let slice = unknowns.slice(&values[&pin.id], pin.low, pin.value.width());
            differences.push((minus(&slice, &pin.value), pin.value.width()));
        }
        let (mut constraints, mut seen) = (Vec::new(), FxHashSet::default());
        for (difference, width) in differences {
            effort.spend(20 + 10 * difference.sum.parts.len())?;
            let width = width.min(WIDEST);
            let sum = difference.sum.divide(&power_of_two(width)).1;
            if seen.insert((sum.clone(), width)) {
                let bits = difference.span().bit_len().min(width as usize);
                constraints.push((Constraint::Congruence { sum, width }, bits));
            }
        }
        for (&id, range) in ranges() {
            let (start, _) = ends(range);
            let offset = unknowns.unsigned(&values[&id].offset(-start), graph[id].width);
            let span = IBig::from(range.span.unsigned().clone());
            if offset.high > span {
                let bits = offset.high.bit_len() - span.bit_len();
                constraints.push((Constraint::Range(offset.within(IBig::ZERO, span)), bits));
            }
        }
        let mut reached = BTreeSet::new();
        constraints
            .iter()
            .for_each(|(constraint, _)| unknowns.reach(constraint.sum(), &mut reached));
        Ok(LinearSystem { translation, constraints, variables: Vec::from_iter(reached) })
    }

    pub fn unknown(&self, variable: Variable) -> &Unknown {
        &self.translation.unknowns.all[variable]
    }

    /// Whether the inputs can be read off an unknown only by running the program backwards.
    pub fn is_deep(&self, problem: &Problem, variable: Variable) -> bool {
        let Origin::Node(id) = self.unknown(variable).origin else { return false };
        !matches!(problem.graph[id].kind, Kind::Input(_))
            && !self.translation.preimages.contains_key(&id)
    }

    /// Whether the system says little about the facts, since it is mostly about their other parts.
    pub fn is_vague(&self, problem: &Problem) -> bool {
        let deep = self.variables.iter().filter(|&&variable| self.is_deep(problem, variable));
        self.constraints.is_empty() || deep.count() > self.constraints.len() + 1
    }

    /// The definitions of the variables, in order, and then the other ranges.
    pub fn ranges(&self) -> impl Iterator<Item = &Bounded> {
        let stated = self.constraints.iter().filter_map(|(constraint, _)| match constraint {
            Constraint::Range(range) => Some(range),
            Constraint::Congruence { .. } => None,
        });
        self.variables.iter().map(|&variable| &self.unknown(variable).definition).chain(stated)
    }
}
