//! The linear part of the facts: congruences and ranges over bounded unknowns.

use std::collections::BTreeSet;

use backsolve_budget::Stop;
use backsolve_term::{Bits, IBig};
use dashu_int::ops::BitTest;
use rustc_hash::{FxHashMap, FxHashSet};

use super::sum::{Bounded, Sum, Variable, ceiling, floor, power_of_two};
use super::translate::{Translation, ends, is_deep, looks_linear};
use super::unknowns::{Origin, Unknown, Unknowns};
use crate::effort::{Effort, MILLISECOND};
use crate::graph::{Id, Kind};
use crate::problem::Problem;

/// Problems with wider words are left alone.
const WIDEST: u32 = 400;

#[derive(Clone, Debug)]
pub enum Constraint {
    /// The sum is a multiple of the modulus.
    Congruence {
        sum: Sum,
        modulus: IBig,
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

/// What it means for a difference to be a multiple of `2^width`. If it can only be one such
/// multiple and has a quotient in it, that is a congruence modulo the divisor, with one unknown
/// fewer; the quotient's own range is lost, which only weakens the system.
fn congruence(unknowns: &Unknowns, difference: &Bounded, width: u32) -> (Sum, IBig) {
    let modulus = power_of_two(width);
    let multiple = ceiling(&difference.low, &modulus);
    if let Some(&(last, _)) = difference.sum.parts.last()
        && multiple == floor(&difference.high, &modulus)
        && let Unknown { origin: Origin::Quotient, definition, .. } = &unknowns.all[last]
        && definition.sum.parts == difference.sum.parts
    {
        let divisor = &definition.high + IBig::ONE;
        return (difference.offset(-multiple * modulus).sum.divide(&divisor).1, divisor);
    }
    (difference.sum.divide(&modulus).1, modulus)
}

fn is_deep_unknown(problem: &Problem, id: Id) -> bool {
    is_deep(problem, id) && !looks_linear(problem, id)
}

/// Drops each word that has a nonlinear part of its own, unless all do. That part can make up for
/// any values of the rest, so the word would only hide how few solutions the others have.
fn drop_side_constraints(
    problem: &Problem,
    roots: &mut BTreeSet<Id>,
    effort: &mut Effort,
) -> Result<(), Stop> {
    let mut only_root: FxHashMap<Id, Option<Id>> = FxHashMap::default();
    for &root in roots.iter() {
        let cone = problem.graph.cone([root], |id| looks_linear(problem, id));
        effort.spend(8 * cone.len())?;
        for id in cone.into_iter().filter(|&id| is_deep_unknown(problem, id)) {
            only_root.entry(id).and_modify(|only| *only = None).or_insert(Some(root));
        }
    }
    let dropped = FxHashSet::from_iter(only_root.into_values().flatten());
    if roots.iter().any(|root| !dropped.contains(root) && problem.graph.constant(*root).is_none()) {
        roots.retain(|root| !dropped.contains(root));
    }
    Ok(())
}

impl LinearSystem {
    /// The system in which the nodes of `guessed` have those values. None if it would say little,
    /// or if it has unknowns that are far from the inputs and may not.
    pub fn new(
        problem: &Problem,
        guessed: FxHashMap<Id, Bits>,
        may_be_deep: bool,
        effort: &mut Effort,
    ) -> Result<Option<LinearSystem>, Stop> {
        let graph = &problem.graph;
        let absorbed = FxHashSet::from_iter(&problem.absorbed);
        let is_equation = |id: &Id| {
            graph[*id].kind == Kind::Equal
                && graph[graph[*id].operands[0]].width > 1
                && !absorbed.contains(id)
        };
        let mut equations: Vec<Id> = problem.open_facts().filter(is_equation).collect();
        let is_input = |id: Id| matches!(graph[id].kind, Kind::Input(_));
        let mut ranges =
            Vec::from_iter(problem.domains.ranges.iter().filter(|&(&id, _)| !is_input(id)));
        let mut pins = Vec::from_iter(&problem.pins);
        let sides = |equation: &Id| graph[*equation].operands.iter().copied();
        let others = pins.iter().map(|pin| pin.id).chain(ranges.iter().map(|&(&id, _)| id));
        let mut roots = BTreeSet::from_iter(equations.iter().flat_map(sides).chain(others));
        if may_be_deep {
            drop_side_constraints(problem, &mut roots, effort)?;
            equations.retain(|equation| sides(equation).all(|side| roots.contains(&side)));
            pins.retain(|pin| roots.contains(&pin.id));
            ranges.retain(|(id, _)| roots.contains(id));
        }
        let cone = graph.cone(roots, |id| looks_linear(problem, id) && !guessed.contains_key(&id));
        effort.spend(8 * cone.len())?;
        let deep = cone.iter().filter(|&&id| is_deep_unknown(problem, id)).count();
        let constraints = equations.len() + pins.len() + ranges.len();
        let most_deep = if may_be_deep { constraints + 1 } else { 0 };
        if deep > most_deep || cone.iter().any(|&id| graph[id].width > WIDEST) {
            return Ok(None);
        }
        let mut translation = Translation { guessed, ..Translation::default() };
        translation.visit(problem, &cone, effort)?;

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
        for pin in pins {
            let slice = unknowns.slice(&values[&pin.id], pin.low, pin.value.width());
            differences.push((minus(&slice, &pin.value), pin.value.width()));
        }
        let (mut constraints, mut seen) = (Vec::new(), FxHashSet::default());
        for (difference, width) in differences {
            effort.spend(40 + 20 * difference.sum.parts.len())?;
            let (sum, modulus) = congruence(unknowns, &difference, width);
            if seen.insert((sum.clone(), modulus.clone())) {
                let bits = difference.span().min(&modulus - IBig::ONE).bit_len();
                constraints.push((Constraint::Congruence { sum, modulus }, bits));
            }
        }
        for (&id, range) in ranges {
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
        let system = LinearSystem { translation, constraints, variables: Vec::from_iter(reached) };
        // With many solutions, the system helps only if the rest of the facts is mild.
        let evidence = system.evidence();
        let is_loose = system.entropy(problem, &system.variables) > evidence + 16;
        let is_minor = deep > 2 || 2 * evidence < problem.observed_bits() as usize;
        Ok(Some(system).filter(|system| !(system.constraints.is_empty() || is_loose && is_minor)))
    }

    pub fn unknown(&self, variable: Variable) -> &Unknown {
        &self.translation.unknowns.all[variable]
    }

    /// About how many bits the constraints give away.
    pub fn evidence(&self) -> usize {
        self.constraints.iter().map(|(_, bits)| bits).sum()
    }

    /// The input with a list of values that an unknown stands for, if there is one.
    pub fn listed_input(&self, problem: &Problem, variable: Variable) -> Option<usize> {
        let (Origin::Node(id) | Origin::Change { narrow: id, .. }) = self.unknown(variable).origin
        else {
            return None;
        };
        super::translate::sole_input(problem, id).map(|(input, _)| input)
    }

    /// About how many bits it takes to choose values for some unknowns.
    pub fn entropy<'a>(
        &self,
        problem: &Problem,
        variables: impl IntoIterator<Item = &'a Variable>,
    ) -> usize {
        let bits = |&variable: &Variable| match self.listed_input(problem, variable) {
            Some(input) => {
                problem.domains.listed[input].as_ref().map_or(0.0, |all| (all.len() as f64).log2())
            }
            None if self.unknown(variable).origin == Origin::Quotient => 0.0,
            None => self.unknown(variable).value.span().bit_len() as f64,
        };
        variables.into_iter().map(bits).sum::<f64>() as usize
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
