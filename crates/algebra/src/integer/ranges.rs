//! Division and remainder by constants, and the multiplications that compilers put in their place.
//!
//! For each way through the program's choices, the facts are a few linear inequalities over the
//! integers. Those are decided as Lenstra does: tighten the bounds by linear programming, reduce
//! the basis, and branch along the direction in which the region is thinnest. All of it is exact.

use std::collections::BTreeSet;

use backsolve_budget::Stop;
use backsolve_term::{Bits, IBig};
use dashu_int::ops::UnsignedAbs;

use super::region::{Region, add_multiple};
use super::simplex::Simplex;
use super::translate::{Case, Translation};
use super::unknowns::Origin;
use crate::effort::{Effort, MILLISECOND};
use crate::graph::{Graph, Id, Kind};
use crate::method::{Context, Finding, Method};
use crate::problem::Problem;

const MOST_NODES: usize = 600;
const MOST_VARIABLES: usize = 40;
const MOST_CHOICES: usize = 8;
/// Wider words would overflow the floats that guide reduction.
const WIDEST: u32 = 300;

#[derive(Debug, Default)]
pub struct Ranges {
    /// Every unknown of the last run was an input or a quotient, so the method would decide.
    is_exact: bool,
}

/// Whether a node divides by a constant, or multiplies by one that is no small factor.
fn scales(graph: &Graph, id: Id) -> bool {
    match graph[id].kind {
        Kind::Quotient | Kind::Remainder => graph.constant(graph[id].operands[1]).is_some(),
        Kind::Mul => graph
            .constant_and_other(id)
            .is_some_and(|(factor, _)| factor.abs().to_distance() == factor.width()),
        _ => false,
    }
}

fn divides(graph: &Graph) -> bool {
    (0..graph.nodes.len()).any(|id| scales(graph, id) && graph[id].kind != Kind::Mul)
}

impl Method for Ranges {
    fn share(&self, problem: &Problem) -> u64 {
        let graph = &problem.graph;
        let is_small =
            graph.nodes.len() <= MOST_NODES && graph.nodes.iter().all(|node| node.width <= WIDEST);
        match is_small {
            true if divides(graph) => 15 * MILLISECOND,
            true if (0..graph.nodes.len()).any(|id| scales(graph, id)) => 2 * MILLISECOND,
            _ => 0,
        }
    }

    fn percent_of_search(&self, problem: &Problem) -> u64 {
        if self.is_exact && divides(&problem.graph) { 25 } else { 0 }
    }

    fn run(&mut self, context: &mut Context, effort: &mut Effort) -> Result<Finding, Stop> {
        let mut path = Vec::new();
        loop {
            let problem = &mut *context.problem;
            let facts = Vec::from_iter(problem.graph.facts.iter().map(|&(fact, _)| fact));
            let case = Some(Case { path, chosen: Vec::new() });
            let mut translation = Translation { case, ..Translation::default() };
            translation.visit(
                problem,
                &problem.graph.cone(facts.iter().copied(), |_| true),
                effort,
            )?;
            let Translation { mut unknowns, values, case, .. } = translation;
            let Case { path: taken, chosen: mut required } = case.expect("a case");
            for fact in facts {
                required.push(unknowns.unsigned(&values[&fact], 1).within(IBig::ONE, IBig::ONE));
            }
            let mut reached = BTreeSet::new();
            required.iter().for_each(|range| unknowns.reach(&range.sum, &mut reached));
            if reached.len() > MOST_VARIABLES || taken.len() > MOST_CHOICES {
                return Ok(Finding::Nothing);
            }
            let variables = Vec::from_iter(reached);
            let input_of = |&variable: &usize| match unknowns.all[variable].origin {
                Origin::Node(id) => {
                    Some(problem.graph.inputs.iter().position(|input| input.node == id))
                }
                _ => None,
            };
            let inputs_of = Vec::from_iter(variables.iter().map(input_of));
            self.is_exact = !inputs_of.contains(&Some(None));

            let unit = |one| Vec::from_iter((0..variables.len()).map(|at| IBig::from(at == one)));
            let basis = Vec::from_iter((0..variables.len()).map(unit));
            let ranges = variables.iter().map(|&at| &unknowns.all[at].definition).chain(&required);
            let region =
                Region::new(ranges, &variables, &vec![IBig::ZERO; variables.len()], &basis);
            if let Some(point) = find_point(region, effort)? {
                let Problem { graph, domains, .. } = &*problem;
                let sample = |input| domains.sample(graph, input, context.random);
                let mut inputs = Vec::from_iter((0..graph.inputs.len()).map(sample));
                for (input, value) in inputs_of.into_iter().zip(point) {
                    if let Some(Some(input)) = input {
                        inputs[input] = Bits::from_signed(graph.input_width(input), value);
                    }
                }
                return Ok(match problem.holds(&inputs, effort)? {
                    true => problem.accept(inputs).map_or(Finding::Nothing, Finding::Sat),
                    false => Finding::Nothing,
                });
            }
            path = taken;
            let Some(last_low) = path.iter().rposition(|&is_high| !is_high) else {
                return Ok(Finding::Unsat);
            };
            path.truncate(last_low);
            path.push(true);
        }
    }
}

/// A point of a region, if it has one.
fn find_point(region: Region, effort: &mut Effort) -> Result<Option<Vec<IBig>>, Stop> {
    let mut stack = vec![region];
    'regions: while let Some(mut region) = stack.pop() {
        if !solve_equations(&mut region, effort)? {
            continue;
        } else if region.basis.is_empty() {
            return Ok(Some(region.origin));
        }
        let mut simplex = Simplex::new(&region, effort)?;
        for at in 0..region.origin.len() {
            if region.basis.iter().any(|vector| !vector[at].is_zero()) {
                let Some([low, high]) = simplex.range(at, effort)? else { continue 'regions };
                let is_fixed = low == high;
                (region.low[at], region.high[at]) =
                    (low + &region.origin[at], high + &region.origin[at]);
                if is_fixed {
                    stack.push(region);
                    continue 'regions;
                }
            }
        }
        region.reduce(effort)?;
        let mut simplex = Simplex::new(&region, effort)?;
        let mut thinnest: Option<(IBig, usize, [IBig; 2])> = None;
        // The last vectors are the longest, so they have the fewest multiples in the box.
        for vector in (0..region.basis.len()).rev().take(3) {
            let Some(ends) = simplex.range(region.origin.len() + vector, effort)? else {
                continue 'regions;
            };
            let option = (&ends[1] - &ends[0], vector, ends);
            thinnest = thinnest.into_iter().chain([option]).min();
        }
        let (_, vector, [low, high]) = thinnest.expect("a vector");
        // The multiple becomes a coordinate: at its middle value, below it, or above it.
        region.origin.push(IBig::ZERO);
        region
            .basis
            .iter_mut()
            .enumerate()
            .for_each(|(at, other)| other.push((at == vector).into()));
        let middle: IBig = (&low + &high) >> 1;
        for (low, high) in [(low, &middle - 1), (&middle + 1, high), (middle.clone(), middle)] {
            if low <= high {
                let mut part = region.clone();
                part.low.push(low);
                part.high.push(high);
                stack.push(part);
            }
        }
    }
    Ok(None)
}

/// Uses each coordinate that has one value to drop a vector. False if that shows the region empty.
fn solve_equations(region: &mut Region, effort: &mut Effort) -> Result<bool, Stop> {
    let Region { origin, basis, low, high } = region;
    for at in (0..origin.len()).filter(|&at| low[at] == high[at]) {
        // Euclid's algorithm leaves one vector that moves the coordinate.
        while let Some(least) = (0..basis.len())
            .filter(|&vector| !basis[vector][at].is_zero())
            .min_by_key(|&vector| (&basis[vector][at]).unsigned_abs())
        {
            effort.spend(4 * basis.len() * origin.len())?;
            let pivot = basis.swap_remove(least);
            for vector in basis.iter_mut() {
                let times = -(&vector[at] / &pivot[at]);
                add_multiple(vector, &times, &pivot);
            }
            if basis.iter().all(|vector| vector[at].is_zero()) {
                let times = (&low[at] - &origin[at]) / &pivot[at];
                add_multiple(origin, &times, &pivot);
            } else {
                basis.push(pivot);
            }
        }
    }
    let moves = |at: usize| basis.iter().any(|vector| !vector[at].is_zero());
    Ok((0..origin.len()).all(|at| moves(at) || low[at] <= origin[at] && origin[at] <= high[at]))
}
