//! Ties indirect calls to the functions that they may reach.
//!
//! The functions that one pointer can hold share a prototype with each other and with the calls
//! through it. That also gives a callback the parameters that it ignores.

use std::collections::BTreeMap;

use backsolve::relax::TreeId;
use backsolve_lift::Slot;

use super::Solution;
use crate::facts::{Event, Fact, Port, Sharing, Var};

/// Indices of the signatures and the indirect calls that share a type of code pointer.
#[derive(Default)]
struct Family {
    functions: Vec<usize>,
    calls: Vec<usize>,
}

impl Solution<'_> {
    pub(super) fn link_callbacks(&mut self) {
        let mut families: BTreeMap<TreeId, Family> = BTreeMap::new();
        for (index, signature) in self.facts.signatures.iter().enumerate() {
            if let Some(pointer) = signature.pointer {
                families.entry(self.problem.target(pointer)).or_default().functions.push(index);
            }
        }
        for (index, call) in self.facts.indirect_calls.iter().enumerate() {
            families
                .entry(self.problem.target(call.target))
                .and_modify(|family| family.calls.push(index));
        }
        for family in families.values() {
            self.complete_parameters(family);
            self.link_parameters(family);
        }
    }

    /// Gives each function the longest list of parameters that extends its own.
    fn complete_parameters(&mut self, family: &Family) {
        let declared =
            family.functions.iter().map(|&index| &self.facts.signatures[index].parameters);
        let passed = family.calls.iter().map(|&index| &self.facts.indirect_calls[index].arguments);
        // A call's arguments are a guess, so the shortest call counts.
        let longest =
            declared.chain(passed.min_by_key(|ports| ports.len())).max_by_key(|ports| ports.len());
        let longest: Vec<Port> = longest.cloned().unwrap_or_default();
        for &index in &family.functions {
            let signature = &self.facts.signatures[index];
            let is_prefix = signature
                .parameters
                .iter()
                .zip(&longest)
                .all(|(own, other)| own.slot == other.slot);
            if !is_prefix || signature.variadic || signature.is_declared {
                continue;
            }
            for (position, port) in longest.iter().enumerate() {
                if let Some(own) = self.facts.signatures[index].parameters.get_mut(position) {
                    own.size = if own.size == 0 { port.size } else { own.size };
                } else {
                    let port = Port { var: self.facts.variable(), name: None, pair: None, ..*port };
                    self.facts.list.push(
                        port.last_resort(self.facts.word, self.facts.signatures[index].address),
                    );
                    self.facts.signatures[index].parameters.push(port);
                }
            }
        }
    }

    fn link_parameters(&mut self, family: &Family) {
        let of_functions = family.functions.iter().map(|&index| &self.facts.signatures[index]);
        let of_calls = family.calls.iter().map(|&index| &self.facts.indirect_calls[index]);
        let lists = of_functions
            .map(|found| (&found.parameters, found.address))
            .chain(of_calls.map(|call| (&call.arguments, call.address)));
        let mut hubs: BTreeMap<Slot, Var> = BTreeMap::new();
        let mut links = Vec::new();
        for (ports, address) in lists {
            for port in ports {
                let hub = *hubs.entry(port.slot).or_insert(port.var);
                // Callbacks often take a `void *` that each makes something else of.
                let link = Fact {
                    sharing: Sharing::IfAlike,
                    ..Fact::between(Event::Argument, address, hub, port.var)
                };
                links.extend(
                    (hub != port.var && self.copies.insert((hub, port.var))).then_some(link),
                );
            }
        }
        self.facts.list.extend(links);
    }
}
