//! What simulation would cost, by a look at the graph.

use super::kernel::Packing;
use super::words;
use crate::effort::MILLISECOND;
use crate::graph::{Graph, Kind};
use crate::problem::Problem;

/// What a gate costs the search before it has learnt anything: flattening, clauses, first conflicts.
const SEARCH_STEPS_FOR_EACH_GATE: f64 = 300.0;
/// The same where it must run a function backwards from many bits of its output.
const INVERSION_STEPS_FOR_EACH_GATE: f64 = 2000.0;

/// About how many gates the graph's circuit has.
pub fn estimate_gates(graph: &Graph) -> u64 {
    let gates = graph.nodes.iter().enumerate().map(|(id, node)| {
        let width = u64::from(node.operands.last().map_or(0, |&last| graph[last].width));
        match &node.kind {
            Kind::And | Kind::Xor | Kind::Choose | Kind::Less | Kind::LessSigned | Kind::Equal => {
                width
            }
            Kind::Add | Kind::Sub => 2 * width,
            Kind::Mul => {
                width * graph.constant_and_other(id).map_or(width, |(by, _)| by.count_ones().into())
            }
            Kind::Quotient | Kind::Remainder => 3 * width * width,
            Kind::ShiftLeft | Kind::ShiftRight | Kind::ShiftRightSigned => {
                width * u64::from(width.ilog2() + 1)
            }
            Kind::Table(entries) => entries.len() as u64 * u64::from(node.width) / 4,
            _ => 0,
        }
    });
    gates.sum()
}

/// The steps that it takes to try one candidate with each packing, the cheaper first.
pub fn packings(graph: &Graph) -> Vec<(f64, Packing)> {
    let mut packings = vec![(estimate_gates(graph) as f64 / 512.0 / 20.0, Packing::Sliced)];
    if let Some(lane_bits) = words::lane_bits(graph) {
        let instructions = graph.nodes.iter().map(|node| match node.kind {
            Kind::Constant(_) | Kind::Extract(_) | Kind::Not => 0.2,
            Kind::Quotient | Kind::Remainder => 200.0,
            Kind::Table(_) => 40.0,
            _ => 1.0,
        });
        packings.push((
            instructions.sum::<f64>() * f64::from(lane_bits) / 512.0 / 40.0,
            Packing::Words,
        ));
    }
    packings.sort_by(|a, b| a.0.total_cmp(&b.0));
    packings
}

#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    /// The logarithm of the number of candidates.
    pub space_bits: f64,
    /// That of the number of candidates for each solution, if the facts are observations of outputs.
    pub rarity_bits: Option<f64>,
    pub steps_for_each: f64,
    /// The steps that it takes to compile the program.
    pub setup_steps: f64,
    /// The least that the search would take.
    pub search_steps: f64,
}

impl Estimate {
    pub fn of(problem: &Problem) -> Estimate {
        let Problem { graph, domains, equations, .. } = problem;
        let size = |input: usize| {
            let free =
                problem.atoms(input).filter(|&atom| equations.row(atom).is_none()).count() as f64;
            let span =
                || graph.input_width(input) - domains.range(graph, input).span.leading_zeros();
            free.min(
                domains.listed[input]
                    .as_ref()
                    .map_or_else(|| span().into(), |all| (all.len() as f64).log2()),
            )
        };
        let absorbed = rustc_hash::FxHashSet::from_iter(&problem.absorbed);
        let open = || problem.open_facts().filter(|fact| !absorbed.contains(fact));
        let observed: u64 = open().map(|fact| problem.bits_of(fact)).sum();
        // A fact that gives no bits away may be mild, or may be a theorem denied.
        let others = open().filter(|&fact| problem.bits_of(fact) == 0).count() as u64;
        let is_observation = observed >= 4 * (1 + others) || !absorbed.is_empty();
        let (gates, (steps_for_each, packing)) = (estimate_gates(graph) as f64, packings(graph)[0]);
        Estimate {
            space_bits: (0..graph.inputs.len()).map(size).sum(),
            rarity_bits: is_observation.then_some((observed + others) as f64 + 1.0),
            steps_for_each,
            setup_steps: match packing {
                Packing::Words => 100.0 * graph.nodes.len() as f64,
                Packing::Sliced => 60.0 * gates,
            },
            search_steps: if is_observation && observed >= 16 {
                INVERSION_STEPS_FOR_EACH_GATE
            } else {
                SEARCH_STEPS_FOR_EACH_GATE
            } * gates
                + MILLISECOND as f64 / 4.0,
        }
    }

    /// The steps until the simulator probably has an answer.
    pub fn steps(&self, threads: f64) -> f64 {
        self.space_bits.min(self.rarity_bits.unwrap_or(f64::MAX)).exp2() * self.steps_for_each
            / threads
    }

    pub fn is_cheaper_than_search(&self, threads: f64) -> bool {
        self.steps(threads) < self.search_steps
    }
}
