//! Turns solutions of the linear part into inputs, and tries them on all the facts.

use backsolve_budget::Stop;
use backsolve_term::{Bits, IBig};

use super::system::LinearSystem;
use super::unknowns::Origin;
use crate::backward::{self, Backward};
use crate::effort::Effort;
use crate::graph::{Id, Kind};
use crate::method::{Context, Finding, Method};
use crate::problem::{Pin, Problem};

/// Running the program backwards from a candidate is costly, so only the first few get that.
const DEEP_ATTEMPTS: usize = 4;

#[derive(Debug)]
pub struct Candidates<'a> {
    system: &'a LinearSystem,
    /// Values for the inputs that the system does not mention.
    defaults: Vec<Bits>,
    /// For each variable, the nodes to evaluate before it is read.
    prerequisites: Vec<Vec<Id>>,
    scratch: Vec<Bits>,
    deep_attempts: usize,
    /// What all candidates have in common that could not be ruled out; none if there were none.
    common: Option<Vec<Pin>>,
    /// Some candidate's inputs rested on others that may not have been the only choice.
    has_guessed: bool,
    /// How many candidates may stand for inputs that were not tried.
    pub undecided: usize,
}

impl<'a> Candidates<'a> {
    pub fn new(system: &'a LinearSystem, context: &mut Context) -> Self {
        let Problem { graph, domains, .. } = &*context.problem;
        let mut is_evaluated = vec![false; graph.nodes.len()];
        let prerequisite = |&variable: &usize| {
            let Origin::Change { wide, .. } = system.unknown(variable).origin else {
                return Vec::new();
            };
            let mut cone = graph.cone([wide], |id| !is_evaluated[id]);
            cone.retain(|&id| !std::mem::replace(&mut is_evaluated[id], true));
            cone
        };
        let guessed = &system.translation.guessed;
        let default = |input: usize| {
            let guess = guessed.get(&graph.inputs[input].node).cloned();
            guess.unwrap_or_else(|| domains.sample(graph, input, context.random))
        };
        Candidates {
            system,
            defaults: (0..graph.inputs.len()).map(default).collect(),
            prerequisites: system.variables.iter().map(prerequisite).collect(),
            scratch: graph.scratch(),
            deep_attempts: 0,
            common: None,
            has_guessed: !guessed.is_empty(),
            undecided: 0,
        }
    }

    /// Tries the values of the system's ranges in one solution. Returns inputs that satisfy the facts.
    pub fn offer(
        &mut self,
        context: &mut Context,
        values: &[IBig],
        effort: &mut Effort,
    ) -> Result<Option<Vec<Bits>>, Stop> {
        let graph = &context.problem.graph;
        effort.spend(10 * values.len() + self.defaults.len())?;
        let mut inputs = self.defaults.clone();
        let mut is_forced = vec![false; inputs.len()];
        let (mut pins, mut is_deep, mut has_guessed) = (Vec::new(), false, false);
        for (at, (&variable, value)) in self.system.variables.iter().zip(values).enumerate() {
            let (id, value) = match self.system.unknown(variable).origin {
                Origin::Quotient => continue,
                Origin::Node(id) => (id, Bits::from_signed(graph[id].width, value.clone())),
                Origin::Change { wide, narrow } => {
                    let nodes = self.prerequisites[at].iter().copied();
                    graph.evaluate(nodes, |input| &inputs[input], &mut self.scratch);
                    let before = &self.scratch[wide];
                    has_guessed = true;
                    (narrow, before ^ &(before + &Bits::from_signed(before.width(), value.clone())))
                }
            };
            let (input, choices) =
                match (&graph[id].kind, self.system.translation.preimages.get(&id)) {
                    (&Kind::Input(input), _) => (input, std::slice::from_ref(&value)),
                    (_, Some(table)) => {
                        (table.input, table.of.get(&value).map_or(&[][..], Vec::as_slice))
                    }
                    (_, None) => {
                        is_deep = true;
                        pins.push(Pin { id, low: 0, value });
                        continue;
                    }
                };
            let Some(choice) = choices.first() else {
                self.has_guessed |= has_guessed;
                return Ok(None);
            };
            if !is_forced[input] {
                (inputs[input], is_forced[input]) = (choice.clone(), choices.len() == 1);
            }
            pins.push(Pin { id, low: 0, value });
        }
        let is_whole = !is_deep && !has_guessed && !is_forced.contains(&false) && !graph.has_opaque;
        let mut holds = false;
        if is_deep && self.deep_attempts < DEEP_ATTEMPTS {
            self.deep_attempts += 1;
            if let Some(solution) = backward::inputs_for(context, &pins, effort)? {
                return Ok(Some(solution));
            }
        } else if !is_deep
            && context.problem.allows(&inputs)
            && context.problem.holds(&inputs, effort)?
        {
            holds = true;
            if let Some(solution) = context.problem.accept(inputs) {
                return Ok(Some(solution));
            }
        }
        self.undecided += usize::from(!is_whole && !has_guessed);
        self.has_guessed |= has_guessed;
        if holds || !is_whole {
            let common = self.common.take().unwrap_or_else(|| pins.clone());
            self.common = Some(common.into_iter().filter(|pin| pins.contains(pin)).collect());
        }
        Ok(None)
    }

    /// What follows once every solution of the system was offered.
    pub fn conclude(self, context: &mut Context, effort: &mut Effort) -> Result<Finding, Stop> {
        match self.common {
            _ if self.has_guessed => Ok(Finding::Nothing),
            Some(pins) if self.undecided > 0 => {
                context.problem.pins.extend(pins);
                Backward.run(context, effort)
            }
            _ => Ok(Finding::Unsat),
        }
    }
}
