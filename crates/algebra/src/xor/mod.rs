//! Linear algebra over GF(2): checksums, shift registers, xorshift generators and their kin.
//!
//! The method finds the affine bits, eliminates, and tries solutions of the system against the
//! other facts. If none does, later methods and the search get the equations in solved form.

mod affine;
mod form;
mod network;
mod probe;
pub mod subspace;

use backsolve_budget::Stop;
use backsolve_term::{Bits, Op, Term, Terms};

pub use form::{Atom, Form, System};
pub use network::{Network, Word, is_equation};

use crate::effort::{Effort, MILLISECOND};
use crate::graph::{Id, Kind};
use crate::method::{Context, Finding, Method};
use crate::problem::Problem;

/// How many solutions of the system are tried before the simulator is left to go through them.
const ATTEMPTS: usize = 24;

#[derive(Debug)]
pub struct Xor;

impl Method for Xor {
    fn share(&self, problem: &Problem) -> u64 {
        // Each bit that the facts give away pays for following it back through the program.
        match problem.observed_bits() {
            0..8 => 0,
            bits => (MILLISECOND + bits * MILLISECOND / 8).min(3000 * MILLISECOND),
        }
    }

    fn run(&mut self, context: &mut Context, effort: &mut Effort) -> Result<Finding, Stop> {
        let mut network = Network::new(context.problem, effort)?;
        network.propagate(context.problem, None, effort)?;
        let finding = conclude(context, &network, effort)?;
        if !matches!(finding, Finding::Nothing) {
            return Ok(finding);
        }
        let problem = &mut *context.problem;
        let is_absorbed = |fact: Id| is_absorbed(problem, &network, fact);
        let (absorbed, others): (Vec<Id>, Vec<Id>) = problem
            .open_facts()
            .filter(|&fact| is_equation(&problem.graph, fact))
            .partition(|&fact| is_absorbed(fact));
        problem.absorbed = absorbed;
        problem.network = Some(network);
        let mut system = problem.equations.clone();
        if !problem.graph.has_opaque
            && !others.is_empty()
            && probe::add_equations(problem, &others, &mut system, context.random, effort)?
        {
            let inputs = try_solutions(context, &system, effort)?;
            return Ok(inputs.map_or(Finding::Nothing, Finding::Sat));
        }
        Ok(Finding::Nothing)
    }
}

/// Whether the equations over the inputs say all that a fact does.
fn is_absorbed(problem: &Problem, network: &Network, fact: Id) -> bool {
    let node = &problem.graph[fact];
    network.is_affine[fact]
        || node.kind == Kind::Equal && node.operands.iter().all(|&side| network.is_affine[side])
}

/// Keeps what a network says about the inputs, and sees whether that settles the problem.
pub fn conclude(
    context: &mut Context,
    network: &Network,
    effort: &mut Effort,
) -> Result<Finding, Stop> {
    if network.is_refuted {
        return Ok(Finding::Unsat);
    }
    let problem = &mut *context.problem;
    let system = network.system.restricted(problem.input_bits());
    let rank = system.rows().count();
    if rank == problem.equations.rows().count() {
        return Ok(Finding::Nothing);
    }
    (problem.equations, problem.has_new_equations) = (system.clone(), true);
    let is_determined = rank == problem.input_bits() && !problem.graph.has_opaque;
    Ok(match try_solutions(context, &system, effort)? {
        Some(inputs) => Finding::Sat(inputs),
        None if is_determined => Finding::Unsat,
        None => Finding::Nothing,
    })
}

/// Tries a few solutions of a system over the input bits. While it leaves room, each byte is
/// confined to a subspace of its allowed values, which matters when those are few.
pub fn try_solutions(
    context: &mut Context,
    system: &System,
    effort: &mut Effort,
) -> Result<Option<Vec<Bits>>, Stop> {
    let Context { problem, random, .. } = context;
    let bits = problem.input_bits();
    let is_unique = system.rows().count() == bits;
    let mut failures_elsewhere = 0;
    for _ in 0..if is_unique { 1 } else { ATTEMPTS } {
        effort.spend(4 * bits)?;
        let mut system = system.clone();
        let mut point = Vec::with_capacity(bits);
        for input in 0..problem.graph.inputs.len() {
            let width = problem.graph.input_width(input);
            if let (false, Some(values)) = (is_unique, &problem.domains.listed[input])
                && values.len() < 1 << width
            {
                effort.spend(2 * values.len())?;
                let word: Vec<Form> = problem.atoms(input).map(Form::atom).collect();
                for equation in subspace::within(values, random) {
                    system.add(&equation.over(&word), effort)?;
                }
            }
            point.extend(problem.domains.sample(&problem.graph, input, random).iter());
        }
        system.solve(&mut point);
        let inputs = problem.words(&point);
        if !problem.allows(&inputs) {
            continue;
        }
        if problem.holds(&inputs, effort)? {
            return Ok(problem.accept(inputs));
        }
        failures_elsewhere += 1;
        if failures_elsewhere == 2 {
            break;
        }
    }
    Ok(None)
}

/// The facts with the affine ones in solved form, if that is the smaller; else with the input
/// bits that the equations fix. None if there is nothing to gain.
pub fn solved_facts(
    terms: &mut Terms,
    problem: &mut Problem,
    effort: &mut Effort,
) -> Result<Option<Vec<Term>>, Stop> {
    problem.equations.back_substitute(effort)?;
    let Problem { graph, equations, absorbed, .. } = &*problem;
    let mixing = graph.cone(absorbed.iter().copied(), |_| true).into_iter().map(|id| &graph[id]);
    let written: usize = mixing
        .filter(|node| matches!(node.kind, Kind::Xor | Kind::Choose | Kind::Table(_)))
        .map(|node| node.width as usize)
        .sum();
    let solved: usize = equations.rows().map(|(_, row)| row.atoms().count() - 1).sum();
    effort.spend(solved)?;
    let replaces = solved < written && written >= 256;
    let mut facts = Vec::new();
    for input in 0..graph.inputs.len() {
        let fixed = |atom| equations.row(atom).filter(|row| row.atoms().count() == 1);
        let value: Option<Vec<bool>> =
            problem.atoms(input).map(|at| Some(fixed(at)?.constant)).collect();
        if let Some(value) = value {
            facts.push(problem.input_is(terms, input, &Bits::from_bools(value)));
            continue;
        }
        for row in problem.atoms(input).filter_map(|atom| equations.row(atom)).filter(|_| replaces)
        {
            let bits: Vec<Term> = row.atoms().map(|atom| problem.bit_term(terms, atom)).collect();
            let sum = bits.into_iter().reduce(|sum, bit| terms.make(Op::Xor, &[sum, bit]));
            let sum = sum.expect("a pivot");
            facts.push(if row.constant { sum } else { terms.make(Op::Not, &[sum]) });
        }
    }
    if facts.is_empty() {
        return Ok(None);
    }
    let absorbed = rustc_hash::FxHashSet::from_iter(absorbed);
    let kept = graph.facts.iter().filter(|(id, _)| !(replaces && absorbed.contains(id)));
    facts.extend(kept.map(|&(_, fact)| fact));
    Ok(Some(facts))
}
