//! Linear systems whose unknowns are small: bytes in wide equations, or a generator's hidden bits.
//!
//! The solutions of the congruences are a shifted lattice, and the bounds are a box. After
//! reduction, the points are enumerated in growing balls about the box's centre (Schnorr and
//! Euchner). The last ball holds the whole box.

use std::collections::BTreeSet;

use backsolve_budget::Stop;
use backsolve_term::{Bits, IBig};
use rustc_hash::FxHashMap;

use super::candidates::Candidates;
use super::echelon::Echelon;
use super::region::{Projection, Region, add_multiple, dot};
use super::system::{self, LinearSystem};
use crate::effort::{Effort, MILLISECOND};
use crate::graph::Id;
use crate::method::{Context, Finding, Method};
use crate::problem::Problem;

/// Constraints that only add evidence are left out beyond this many variables.
const COMFORTABLE_DIMENSION: usize = 40;
const HIGHEST_DIMENSION: usize = 96;
/// After this many points that the other facts may or may not allow, the lattice is no help.
const MOST_UNDECIDED: usize = 256;

#[derive(Debug, Default)]
pub struct Lattice {
    /// The last run reduced a lattice and ran out of effort among its points.
    is_searching: bool,
}

impl Method for Lattice {
    fn share(&self, problem: &Problem) -> u64 {
        system::share(problem, MILLISECOND / 4).min(60 * MILLISECOND)
    }

    fn percent_of_search(&self, _: &Problem) -> u64 {
        if self.is_searching { 25 } else { 0 }
    }

    fn run(&mut self, context: &mut Context, effort: &mut Effort) -> Result<Finding, Stop> {
        let system = LinearSystem::new(context.problem, FxHashMap::default(), true, effort)?;
        let Some(system) = system else { return Ok(Finding::Nothing) };
        let guessed = guess_spare_inputs(context, &system, effort)?;
        if !guessed.is_empty()
            && let Some(smaller) = LinearSystem::new(context.problem, guessed, true, effort)?
            && let Some(Finding::Sat(inputs)) =
                effort.with_half(|half| self.solve(smaller, context, half))?
        {
            return Ok(Finding::Sat(inputs));
        }
        self.solve(system, context, effort)
    }
}

impl Lattice {
    fn solve(
        &mut self,
        mut system: LinearSystem,
        context: &mut Context,
        effort: &mut Effort,
    ) -> Result<Finding, Stop> {
        thin_out(context.problem, &mut system, effort)?;
        if system.variables.len() > HIGHEST_DIMENSION {
            return Ok(Finding::Nothing);
        }
        let Some(echelon) = Echelon::new(&system, effort)? else { return Ok(Finding::Unsat) };
        self.is_searching = !context.problem.graph.has_opaque;
        let count = echelon.columns.len();
        effort.spend(count * count * (12 + count / 2))?;
        let basis = Vec::from_iter((0..count).map(|column| echelon.vector(Some(column))));
        let mut region =
            Region::new(system.ranges(), &echelon.columns, &echelon.vector(None), &basis);
        let reduced = region.reduce(effort)?;
        let offset = region.centre(&reduced, effort)?;
        let mut search =
            Search { region, reduced, offset, candidates: Candidates::new(&system, context) };
        Ok(match search.run(context, effort)? {
            End::Found(inputs) => Finding::Sat(inputs),
            End::Finished => search.candidates.conclude(context, effort)?,
            End::Abandoned => Finding::Nothing,
        })
    }
}

/// Random values for the first bytes, where the others leave solutions enough, and the values of
/// the nodes that depend on those alone. A lattice of fewer dimensions is searched much faster.
fn guess_spare_inputs(
    context: &mut Context,
    system: &LinearSystem,
    effort: &mut Effort,
) -> Result<FxHashMap<Id, Bits>, Stop> {
    let problem = &*context.problem;
    let (graph, needed) = (&problem.graph, system.evidence() * 5 / 4 + 24);
    let (mut entropy, mut guessed) =
        (system.entropy(problem, &system.variables), FxHashMap::default());
    for variable in &system.variables {
        let bits = system.entropy(problem, [variable]) + 1;
        if let (true, Some(input)) =
            (entropy >= needed + bits, system.listed_input(problem, *variable))
        {
            guessed.insert(
                graph.inputs[input].node,
                problem.domains.sample(graph, input, context.random),
            );
            entropy -= bits;
        }
    }
    if !guessed.is_empty() {
        effort.spend(8 * graph.nodes.len())?;
        for (id, node) in
            graph.nodes.iter().enumerate().filter(|(_, node)| !node.operands.is_empty())
        {
            let value = |&operand: &Id| graph.constant(operand).or_else(|| guessed.get(&operand));
            if let Some(operands) = node.operands.iter().map(value).collect::<Option<Vec<_>>>() {
                guessed.insert(id, node.apply(|at| operands[at]));
            }
        }
    }
    Ok(guessed)
}

/// Drops constraints that bring no new free unknown, once there is evidence to spare.
fn thin_out(problem: &Problem, system: &mut LinearSystem, effort: &mut Effort) -> Result<(), Stop> {
    let (mut reached, mut evidence, mut kept) = (BTreeSet::new(), 0, Vec::new());
    for (constraint, bits) in std::mem::take(&mut system.constraints) {
        let mut wider = reached.clone();
        system.translation.unknowns.reach(constraint.sum(), &mut wider);
        effort.spend(8 * wider.len())?;
        let (before, after) = (system.entropy(problem, &reached), system.entropy(problem, &wider));
        let is_crowded = wider.len() > COMFORTABLE_DIMENSION && evidence > before;
        if before == after
            && wider.len() > reached.len()
            && (is_crowded || evidence > 2 * before + 16)
        {
            continue;
        }
        (reached, evidence) = (wider, evidence + bits);
        kept.push((constraint, bits));
        if reached.len() > HIGHEST_DIMENSION {
            break;
        }
    }
    (system.constraints, system.variables) = (kept, Vec::from_iter(reached));
    Ok(())
}

enum End {
    Found(Vec<Bits>),
    /// Every point was offered.
    Finished,
    Abandoned,
}

struct Search<'a> {
    region: Region,
    reduced: Vec<Projection>,
    offset: Projection,
    candidates: Candidates<'a>,
}

impl Search<'_> {
    fn run(&mut self, context: &mut Context, effort: &mut Effort) -> Result<End, Stop> {
        // The squared radius of the ball around the box, within the span of the lattice.
        let whole = 1.02 * self.region.origin.len() as f64 - self.offset.norm;
        let norms = Vec::from_iter(self.reduced.iter().map(|vector| vector.norm));
        if !whole.is_finite() || !norms.iter().all(|norm| norm.is_normal()) {
            return Ok(End::Abandoned);
        }
        // In the smaller balls a tiny vector counts for more, or its multiples would fill them.
        let least = norms.iter().fold(0.0, |most: f64, &norm| most.max(norm)).min(1.0) / 64.0;
        let padded = Vec::from_iter(norms.iter().map(|norm| norm.max(least)));
        let nearest: f64 =
            padded.iter().zip(&self.offset.along).map(|(norm, at)| norm * at * at).sum();
        let (mut inner, mut outer) = (-1.0, 1.001 * nearest + least / 4.0);
        let (mut growth, mut last_cost) = (1.0 + 2.0 / norms.len().max(1) as f64, 0);
        while outer < whole {
            let before = effort.left();
            match self.enumerate(&padded, inner, outer, context, effort)? {
                End::Finished => {}
                end => return Ok(end),
            }
            let cost = before - effort.left();
            if cost < last_cost + last_cost / 2 {
                growth = (growth * growth).min(2.0);
            }
            (inner, outer, last_cost) = (outer, outer * growth, cost);
        }
        Ok(match self.enumerate(&norms, -1.0, whole, context, effort)? {
            End::Finished if !self.is_well_conditioned() => End::Abandoned,
            end => end,
        })
    }

    /// Whether rounding cannot have hidden a point of the box from the last ball.
    ///
    /// Modified Gram-Schmidt is backward stable (Björck): the projections are exact for vectors
    /// that differ from the true ones by less than 1e-12 of their length. So a point's distance is
    /// wrong by at most 1e-12 of the summed lengths of the multiples that make it up. That sum is
    /// bounded here, which keeps the error far below the ball's margin of one percent.
    fn is_well_conditioned(&self) -> bool {
        let length = |vector: &Projection| dot(&vector.scaled, &vector.scaled).sqrt();
        let radius = 2.0 * (self.region.origin.len() as f64).sqrt();
        let mut most = Vec::from_iter(self.offset.along.iter().map(|along| along.abs()));
        let mut total = length(&self.offset);
        for (at, vector) in self.reduced.iter().enumerate().rev() {
            let multiple = most[at] + radius / vector.norm.sqrt();
            most.iter_mut()
                .zip(&vector.along)
                .for_each(|(most, along)| *most += multiple * along.abs());
            total += multiple * length(vector);
        }
        // An offset far outside the ball needs only its leading digits.
        total < 1e8 * self.offset.norm.sqrt().max(1.0)
    }

    /// Offers the points whose squared distance is above `inner` and at most `outer`.
    fn enumerate(
        &mut self,
        norms: &[f64],
        inner: f64,
        outer: f64,
        context: &mut Context,
        effort: &mut Effort,
    ) -> Result<End, Stop> {
        let count = norms.len();
        let (mut multiples, mut centres) = (vec![0.0; count], vec![0.0; count]);
        let (mut strides, mut distances) = (vec![0.0f64; count], vec![0.0; count + 1]);
        let columns: Vec<Vec<f64>> = (0..count)
            .map(|level| self.reduced[level + 1..].iter().map(|later| later.along[level]).collect())
            .collect();
        // The multiples from this level on are chosen.
        let (mut level, mut is_descending) = (count, true);
        loop {
            effort.spend(2)?;
            if is_descending && level == 0 {
                if distances[0] > inner {
                    if let Some(inputs) = self.offer(&multiples, context, effort)? {
                        return Ok(End::Found(inputs));
                    } else if self.candidates.undecided > MOST_UNDECIDED {
                        return Ok(End::Abandoned);
                    }
                }
                is_descending = false;
                continue;
            } else if is_descending {
                level -= 1;
                centres[level] =
                    -self.offset.along[level] - dot(&columns[level], &multiples[level + 1..]);
                multiples[level] = centres[level].round();
                strides[level] = if centres[level] >= multiples[level] { 1.0 } else { -1.0 };
            } else if level == count {
                return Ok(End::Finished);
            } else {
                // To each side of the centre in turn.
                multiples[level] += strides[level];
                strides[level] = -strides[level] - strides[level].signum();
            }
            distances[level] =
                distances[level + 1] + (multiples[level] - centres[level]).powi(2) * norms[level];
            is_descending = distances[level] <= outer;
            level += usize::from(!is_descending);
        }
    }

    fn offer(
        &mut self,
        multiples: &[f64],
        context: &mut Context,
        effort: &mut Effort,
    ) -> Result<Option<Vec<Bits>>, Stop> {
        effort.spend(multiples.len())?;
        let is_outside = |(at, start): (usize, &f64)| {
            let parts = multiples
                .iter()
                .zip(&self.reduced)
                .map(|(times, vector)| times * vector.scaled[at]);
            (start + parts.sum::<f64>()).abs() > 1.01
        };
        if self.offset.scaled.iter().enumerate().any(is_outside) {
            return Ok(None);
        }
        let mut point = self.region.origin.clone();
        for (&times, vector) in
            multiples.iter().zip(&self.region.basis).filter(|(times, _)| **times != 0.0)
        {
            effort.spend(point.len())?;
            add_multiple(&mut point, &IBig::from(times as i64), vector);
        }
        if !self.region.contains(&point) {
            return Ok(None);
        }
        self.candidates.offer(context, &point, effort)
    }
}
