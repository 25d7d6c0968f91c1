//! Witnesses for lemmas about functions: the applications that were found congruent.

use backsolve_sat::Lit;

use super::{CHOICE, Congruence, EQUALITY, FALSE, LEAF, Signature, TRUE};
use crate::certificate::{Certificate, words};
use crate::partition::Node;

fn name(node: Node) -> String {
    match node {
        TRUE => "true".into(),
        FALSE => "false".into(),
        _ => format!("u{}", node.index()),
    }
}

/// Records that `literals` contradict each other by `steps`, which stand last step first.
pub(super) fn certify(certificate: &mut Certificate, literals: &[Lit], steps: &[[Node; 2]]) {
    let steps = words(" ", steps.iter().rev().flatten().copied().map(name));
    certificate.add(literals, format_args!("chain{steps}"));
}

impl Congruence {
    pub fn describe(&self, certificate: &mut Certificate) {
        for (node, &Signature { symbol, arguments }) in (0..).map(Node).zip(&self.applications) {
            let (this, arguments) = (name(node), words(" ", arguments.map(name)));
            match symbol {
                LEAF => {}
                EQUALITY => certificate.define(format_args!("node {this} equal{arguments}")),
                _ => certificate.define(format_args!("node {this} call {symbol}{arguments}")),
            }
            if let Some(literal) = self.literals[node.index()] {
                certificate.define(format_args!("atom {} {this}", literal.to_dimacs()));
            }
            for choice in self.uses[node.index()].iter().filter(|it| it.signature.symbol == CHOICE)
            {
                let (ite, branches) = (name(choice.node), choice.signature.arguments.map(name));
                certificate.define(format_args!("node {ite} ite {this}{}", words(" ", branches)));
            }
        }
    }
}
