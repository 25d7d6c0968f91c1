//! Finds affine bits by experiment, for checksums that are linear although their steps are not.
//!
//! A bit that respects XOR on random inputs is taken to be affine, and its coefficients are read
//! off by flipping one input bit at a time. That proves nothing, so it only ever proposes models.

use backsolve_budget::Stop;
use backsolve_term::Bits;

use super::form::{Form, System};
use crate::effort::Effort;
use crate::graph::{Id, Kind};
use crate::problem::Problem;

/// A bit that is far from affine passes this many trials with a chance of about one in a million.
const TRIALS: usize = 20;
/// Fewer equations than this are not worth the probes.
const FEWEST_EQUATIONS: usize = 8;

/// Adds to `system`, which is over the input bits, the equations that `facts` seem to be.
/// Says whether there were any.
pub fn add_equations(
    problem: &Problem,
    facts: &[Id],
    system: &mut System,
    random: &mut fastrand::Rng,
    effort: &mut Effort,
) -> Result<bool, Stop> {
    let graph = &problem.graph;
    let cone = graph.cone(facts.iter().copied(), |_| true);
    let mut scratch = graph.scratch();
    // The bits that the facts want to be zero.
    let mut violations = |point: &[bool], effort: &mut Effort| -> Result<Vec<bool>, Stop> {
        effort.spend(3 * cone.len() + point.len())?;
        let inputs = problem.words(point);
        graph.evaluate(cone.iter().copied(), |input| &inputs[input], &mut scratch);
        let wrong: Vec<Bits> = Vec::from_iter(facts.iter().map(|&fact| match graph[fact].kind {
            Kind::Equal => &scratch[graph[fact].operands[0]] ^ &scratch[graph[fact].operands[1]],
            _ => !&scratch[fact],
        }));
        Ok(wrong.iter().flat_map(Bits::iter).collect())
    };
    let mut random_point = || {
        let mut point: Vec<bool> = (0..problem.input_bits()).map(|_| random.bool()).collect();
        system.solve(&mut point);
        point
    };
    let origin = random_point();
    let at_origin = violations(&origin, effort)?;
    let mut varies = vec![false; at_origin.len()];
    // The bits of each fact that is affine as a whole, so far.
    let mut spans = Vec::from_iter(facts.iter().scan(0, |end, &fact| {
        let width =
            if graph[fact].kind == Kind::Equal { graph[graph[fact].operands[0]].width } else { 1 };
        let start = std::mem::replace(end, *end + width as usize);
        Some(start..*end)
    }));
    for _ in 0..TRIALS {
        let (a, b) = (random_point(), random_point());
        let c: Vec<bool> = (0..a.len()).map(|at| origin[at] ^ a[at] ^ b[at]).collect();
        let [a, b, c] = [violations(&a, effort)?, violations(&b, effort)?, violations(&c, effort)?];
        spans.retain(|span| span.clone().all(|bit| at_origin[bit] ^ a[bit] ^ b[bit] == c[bit]));
        spans.iter().cloned().flatten().for_each(|bit| varies[bit] |= a[bit] != b[bit]);
        if spans.iter().map(ExactSizeIterator::len).sum::<usize>() < FEWEST_EQUATIONS {
            return Ok(false);
        }
    }
    let mut affine = Vec::from_iter(spans.into_iter().flatten());
    affine.retain(|&bit| varies[bit]);
    if affine.len() < FEWEST_EQUATIONS {
        return Ok(false);
    }
    let mut equations: Vec<Form> = affine.iter().map(|&bit| at_origin[bit].into()).collect();
    for atom in (0..origin.len()).filter(|&atom| system.row(atom).is_none()) {
        let mut point = origin.clone();
        point[atom] ^= true;
        system.solve(&mut point);
        let (flipped, change) = (violations(&point, effort)?, Form::atom(atom).plus(origin[atom]));
        for (equation, &bit) in equations.iter_mut().zip(&affine) {
            if flipped[bit] != at_origin[bit] {
                *equation = &*equation ^ &change;
                effort.spend(equation.cost())?;
            }
        }
    }
    equations.iter().try_for_each(|equation| system.add(equation, effort).map(drop))?;
    Ok(true)
}
