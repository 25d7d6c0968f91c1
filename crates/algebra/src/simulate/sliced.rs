//! Compiles the facts' gates with one candidate to a bit.

use backsolve_budget::Stop;
use backsolve_circuit::{Flattener, Gate, Wire};
use backsolve_term::{Term, Terms, Value};

use super::program::{A, B, Builder, C, Operation, Program, Source};
use crate::effort::Effort;
use crate::graph::Id;
use crate::problem::Problem;

/// After facts that give away this many bits, hardly a vector has a candidate left.
const BITS_BEFORE_EXIT: u64 = 14;
const STEPS_FOR_EACH_GATE: usize = 25;

/// `input` gives the two parts of the input bit with a number. None if a term has no circuit.
pub fn compile(
    terms: &Terms,
    problem: &Problem,
    facts: &[Id],
    mut builder: Builder,
    input: impl Fn(usize) -> [Source; 2],
    effort: &mut Effort,
) -> Result<Option<Program>, Stop> {
    let graph = &problem.graph;
    let formulas: rustc_hash::FxHashMap<Id, Term> = graph.facts.iter().copied().collect();
    effort.spend(STEPS_FOR_EACH_GATE * super::estimate::estimate_gates(graph) as usize)?;
    let mut flattener = Flattener::default();
    let is_leaf = |term| !Flattener::has_circuit(terms, term);
    let mut outputs = Vec::new();
    for fact in facts {
        let wire = flattener.flatten(terms, formulas[fact], &is_leaf, effort.meter())?[0];
        outputs.push((flattener.gates.count(), wire, problem.bits_of(*fact)));
    }
    if flattener.leaves().iter().any(|&leaf| terms.name(leaf).is_none()) {
        return Ok(None);
    }
    let ones = builder.ones();
    let mut sources = vec![Source::Constant(0); flattener.gates.count()];
    for (position, part) in graph.inputs.iter().enumerate() {
        let wires = flattener.wires(part.variable).map_or(&[][..], |all| &all[part.low as usize..]);
        for (wire, atom) in wires.iter().zip(problem.atoms(position)) {
            sources[wire.index()] = builder.logic(A ^ B, &input(atom));
        }
    }
    for &leaf in flattener.leaves() {
        if let (Some(Value::Bits(value)), Some(wires)) =
            (graph.given.get(leaf), flattener.wires(leaf))
        {
            let set = wires.iter().zip(value.iter()).filter(|&(_, is_set)| is_set);
            set.for_each(|(wire, _)| sources[wire.index()] = Source::Constant(ones));
        }
    }
    let column = |wire: Wire, table: u8| if wire.is_negated() { !table } else { table };
    let (mut alive, mut bits, mut done) = (Source::Constant(ones), 0, 0);
    let mut gates = flattener.gates.iter();
    for (count, output, gained) in outputs {
        for (wire, gate) in gates.by_ref().take(count - done) {
            effort.meter().spend(8)?;
            let inputs = gate.inputs();
            let position =
                |wire: Wire| inputs.iter().position(|&other| other == wire).expect("an input");
            let table = gate.simulate(|wire| column(wire, [A, B, C][position(wire)]).into()) as u8;
            if !matches!(gate, Gate::False | Gate::Input) {
                let operands = smallvec::SmallVec::<[_; 3]>::from_iter(
                    inputs.iter().map(|at| sources[at.index()]),
                );
                sources[wire.index()] = builder.logic(table, &operands);
            }
        }
        alive = builder.logic(A & column(output, B), &[alive, sources[output.index()]]);
        (done, bits) = (count, bits + gained);
        if bits >= BITS_BEFORE_EXIT {
            builder.push(Operation::Require, &[alive]);
            bits = 0;
        }
    }
    Ok(Some(builder.finish(alive)))
}
