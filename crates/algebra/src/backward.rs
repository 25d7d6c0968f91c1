//! Runs invertible steps backwards, a word at a time.
//!
//! Elimination over GF(2) already undoes xorshifts and rotations, and runs forwards whatever has
//! known operands. This method adds the inverses of sums, products and tables to that loop. A
//! Feistel round then needs no rule: one half is known, so its function can be run forwards, so
//! the other half can be subtracted.

use backsolve_budget::Stop;
use backsolve_term::Bits;

use crate::effort::Effort;
use crate::graph::{Id, Kind, small};
use crate::method::{Context, Finding, Method};
use crate::problem::{Pin, Problem};
use crate::xor::{self, Network, Word, subspace};

/// Shorter runs of known bits are not passed on to the integer methods.
const SHORTEST_RUN: usize = 4;

#[derive(Debug)]
pub struct Backward;

impl Method for Backward {
    fn share(&self, problem: &Problem) -> u64 {
        xor::Xor.share(problem)
    }

    fn run(&mut self, context: &mut Context, effort: &mut Effort) -> Result<Finding, Stop> {
        let problem = &mut *context.problem;
        let mut network = match problem.network.take() {
            Some(network) => network,
            None => Network::new(problem, effort)?,
        };
        problem.pins.iter().try_for_each(|pin| network.pin(pin, effort))?;
        network.wake_words();
        network.propagate(problem, Some(invert), effort)?;
        let finding = xor::conclude(context, &network, effort)?;
        if let Finding::Nothing = finding {
            context.problem.pins = known_results(context.problem, &mut network, effort)?;
            context.problem.network = Some(network);
        }
        Ok(finding)
    }
}

/// Inputs that satisfy the facts, found by running backwards from guessed values.
pub fn inputs_for(
    context: &mut Context,
    guesses: &[Pin],
    effort: &mut Effort,
) -> Result<Option<Vec<Bits>>, Stop> {
    let problem = &*context.problem;
    let mut network = Network::new(problem, effort)?;
    guesses.iter().try_for_each(|pin| network.pin(pin, effort))?;
    network.propagate(problem, Some(invert), effort)?;
    if network.is_refuted {
        return Ok(None);
    }
    let system = network.system.restricted(problem.input_bits());
    xor::try_solutions(context, &system, effort)
}

/// The known bits of arithmetic that could not be undone: equations for the integer methods.
fn known_results(
    problem: &Problem,
    network: &mut Network,
    effort: &mut Effort,
) -> Result<Vec<Pin>, Stop> {
    let mut pins = Vec::new();
    for id in network.open_words() {
        let node = &problem.graph[id];
        if !matches!(
            node.kind,
            Kind::Add | Kind::Sub | Kind::Mul | Kind::Quotient | Kind::Remainder
        ) {
            continue;
        }
        let bits = (0..node.width as usize).map(|at| network.bit(id, at, effort));
        let bits = bits.collect::<Result<Vec<_>, _>>()?;
        let mut low = 0;
        for run in bits.split(Option::is_none) {
            if run.len() >= SHORTEST_RUN {
                pins.push(Pin { id, low, value: Bits::from_bools(run.iter().flatten().copied()) });
            }
            low += run.len() as u32 + 1;
        }
    }
    Ok(pins)
}

fn invert(
    problem: &Problem,
    word: &Word,
    network: &mut Network,
    effort: &mut Effort,
) -> Result<(), Stop> {
    let node = &problem.graph[word.id];
    let result = word.low(node.operands.len());
    match &node.kind {
        _ if result.width() == 0 => {}
        Kind::Add | Kind::Sub | Kind::Mul => {
            for (port, other) in [(0, 1), (1, 0)] {
                let other = word.low(other);
                let known = result.width().min(other.width());
                if known <= word.low(port).width() {
                    continue;
                }
                let (result, other) = (result.resize(known), other.resize(known));
                let value = match node.kind {
                    Kind::Add => &result - &other,
                    Kind::Sub if port == 0 => &result + &other,
                    Kind::Sub => &other - &result,
                    _ if other.is_zero() => continue,
                    // An even factor has pushed the highest bits out.
                    _ => {
                        let low = other.trailing_zeros();
                        let odd = other.extract(known - 1, low).inverse().expect("an odd word");
                        &result.extract(known - 1, low) * &odd
                    }
                };
                network.pin(&Pin { id: node.operands[port], low: 0, value }, effort)?;
            }
        }
        Kind::Table(entries) => look_back(node.operands[0], entries, &result, network, effort)?,
        Kind::Quotient | Kind::Remainder if result.width() == node.width => {
            if let Some((source, entries)) = problem.graph.tabulate(word.id) {
                effort.spend(8 * entries.len())?;
                look_back(source, &entries, &result, network, effort)?;
            }
        }
        _ => {}
    }
    Ok(())
}

/// Adds the equations that hold for every index whose entry ends in the bits `result`.
fn look_back(
    index: Id,
    entries: &[Bits],
    result: &Bits,
    network: &mut Network,
    effort: &mut Effort,
) -> Result<(), Stop> {
    effort.spend(entries.len() / 2)?;
    let width = entries.len().ilog2();
    let is_whole = result.width() == entries[0].width();
    let fits = |entry: &Bits| {
        if is_whole { entry == result } else { entry.resize(result.width()) == *result }
    };
    let mut indices: Vec<Bits> = (0..entries.len())
        .filter(|&at| fits(&entries[at]))
        .map(|at| Bits::new(width, at))
        .collect();
    for at in 0..width {
        if let (2.., Some(bit)) = (indices.len(), network.bit(index, at as usize, effort)?) {
            indices.retain(|index| (small(index) >> at & 1 == 1) == bit);
        }
    }
    network.is_refuted |= indices.is_empty();
    for equation in subspace::hull(&indices) {
        network.equate(&equation.over(&network.bits[index]), effort)?;
    }
    Ok(())
}
