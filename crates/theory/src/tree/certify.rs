//! Witnesses for lemmas about trees: the constructions whose children were equated.

use backsolve_sat::Lit;

use super::{Trees, Verdict};
use crate::certificate::{Certificate, words};
use crate::partition::Node;

fn names(nodes: impl IntoIterator<Item = Node>) -> String {
    words(" t", nodes.into_iter().map(Node::index))
}

impl Trees {
    /// Records that `literal` is entailed, by the latest comparison.
    pub(super) fn certify_verdict(&mut self, literal: Lit, verdict: Verdict, first_premise: usize) {
        let premises = self.premises[first_premise..].to_vec();
        let compared = self.comparison.constructions(&self.store, verdict);
        let rule = if matches!(verdict, Verdict::Equal) { " unfold" } else { "" };
        self.certify(vec![!literal], premises, &format!("{rule}{}", names(compared.concat())));
    }

    pub(super) fn certify_clash(&mut self, clash: [Node; 2]) {
        self.certify(Vec::new(), vec![clash], &names(clash));
    }

    fn certify(&mut self, mut literals: Vec<Lit>, premises: Vec<[Node; 2]>, last_steps: &str) {
        let Some(certificate) = &mut self.certificate else { return };
        let mut steps = Vec::new();
        self.store.trace(premises, &mut literals, |parents| steps.extend(parents));
        certificate
            .add(&literals, format_args!("chain{}{last_steps}", names(steps.into_iter().rev())));
    }

    pub fn describe(&self, certificate: &mut Certificate) {
        let nodes = (0..self.store.node_count() as u32).map(Node);
        for node in nodes.filter(|&node| !self.store.is_variable(node)) {
            let (functor, children) = (self.store.functor(node), self.store.children(node));
            let children = names(children.iter().copied());
            certificate.define(format_args!("node t{} tree {functor}{children}", node.index()));
        }
        for atom in &self.atoms {
            let number = atom.literal.to_dimacs();
            certificate.define(format_args!("node e{number} equal{}", names(atom.sides)));
            certificate.define(format_args!("atom {number} e{number}"));
        }
    }
}
