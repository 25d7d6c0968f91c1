//! Uninterpreted sorts and functions, by congruence closure (Nieuwenhuis and Oliveras, 2005).
//!
//! Atoms are nodes too, and an equality is a symmetric function. So one rule does all of the
//! propagation: a class that joins `true` or `false` implies its atoms. That covers disequalities,
//! since `a = b` and `c = d` are congruent once their sides are.

mod certify;
mod signatures;
mod translate;

use backsolve_sat::{Halt, Lit, Search, Theory};
use backsolve_term::{Function, Term, TermMap};
use rustc_hash::FxHashMap;

use crate::Certificate;
use crate::partition::{Merge, Node, Partition};
use crate::skeleton::{AtomNumbers, close_levels};
use signatures::{Signature, Signatures};

/// These two are always roots.
const TRUE: Node = Node(0);
const FALSE: Node = Node(1);

/// The symbol of a node that applies nothing.
const LEAF: u32 = 0;
const EQUALITY: u32 = 1;
/// The arguments of an `ite` are its branches; it is among the uses of its condition alone.
const CHOICE: u32 = 2;
const FIRST_FUNCTION: u32 = 3;

/// Why the two ends of an edge are equal.
#[derive(Clone, Copy, Debug)]
enum Cause {
    Asserted(Lit),
    /// Their arguments are equal, in order or (for equalities) crosswise.
    Congruent {
        crosswise: bool,
    },
    /// One is `true`, and the other an equality whose sides are equal.
    Reflexive,
}

/// An application, as the classes of its arguments list it.
#[derive(Clone, Copy, Debug)]
struct Use {
    node: Node,
    signature: Signature,
}

#[derive(Debug)]
pub(crate) struct Congruence {
    classes: Partition<Cause>,
    /// By node. Functions of more than two arguments are chains of binary ones.
    applications: Vec<Signature>,
    /// By node.
    literals: Vec<Option<Lit>>,
    /// By root: at least one application for each signature that mentions it.
    uses: Vec<Vec<Use>>,
    signatures: Signatures,
    pending: Vec<([Node; 2], Cause)>,
    /// Each merge, with the number of uses that its root had before.
    trail: Vec<(Merge, u32)>,
    /// The lengths of the trail and of the signatures.
    levels: Vec<(usize, usize)>,
    unexplained: Vec<[Node; 2]>,
    pub certificate: Option<Certificate>,
    /// Implied at level 0, where the search never asks for an explanation.
    uncertified: Vec<Lit>,

    atom_nodes: AtomNumbers,
    nodes: TermMap<Node>,
    predicates: Vec<(Term, Node)>,
    symbols: FxHashMap<Function, u32>,
    symbol_count: u32,
}

impl Default for Congruence {
    fn default() -> Self {
        let mut graph = Congruence {
            classes: Partition::default(),
            applications: Vec::new(),
            literals: Vec::new(),
            uses: Vec::new(),
            signatures: Signatures::default(),
            pending: Vec::new(),
            trail: Vec::new(),
            levels: Vec::new(),
            unexplained: Vec::new(),
            certificate: None,
            uncertified: Vec::new(),
            atom_nodes: AtomNumbers::default(),
            nodes: TermMap::default(),
            predicates: Vec::new(),
            symbols: FxHashMap::default(),
            symbol_count: FIRST_FUNCTION,
        };
        graph.add_leaf();
        graph.add_leaf();
        graph
    }
}

fn is_truth_value(root: Node) -> bool {
    root <= FALSE
}

impl Congruence {
    fn add_leaf(&mut self) -> Node {
        self.applications.push(Signature { symbol: LEAF, arguments: [TRUE; 2] });
        self.literals.push(None);
        self.uses.push(Vec::new());
        self.classes.add()
    }

    /// Files an application under its present signature, and says whether it is the first there.
    /// If not, it is queued for the merge that follows.
    #[inline]
    fn file(&mut self, Use { node, signature: Signature { symbol, arguments } }: Use) -> bool {
        let [left, right] = arguments.map(|argument| self.classes.root(argument));
        let mut roots = [left, right];
        if symbol == EQUALITY {
            if left == right {
                if self.classes.root(node) != TRUE {
                    self.pending.push(([node, TRUE], Cause::Reflexive));
                }
                return false;
            }
            roots = [left.min(right), left.max(right)];
        }
        let signature = Signature { symbol, arguments: roots };
        let Some(twin) = self.signatures.find_or_insert(signature, node) else { return true };
        if self.classes.root(twin) != self.classes.root(node) {
            let crosswise = self.classes.root(self.applications[twin.index()].arguments[0]) != left;
            self.pending.push(([node, twin], Cause::Congruent { crosswise }));
        }
        false
    }

    /// Queues the merge of an `ite` with its branch, once `condition` has a value.
    fn choose(&mut self, Use { node, signature }: Use, condition: Node) {
        let is_false = self.classes.root(condition) == FALSE;
        let literal = self.literals[condition.index()].expect("a condition is an atom");
        let branch = signature.arguments[usize::from(is_false)];
        self.pending.push(([node, branch], Cause::Asserted(literal ^ is_false)));
    }

    /// What it costs to move a class into another.
    #[inline]
    fn weight(&self, root: Node) -> usize {
        if is_truth_value(root) {
            return usize::MAX;
        }
        self.classes.size(root) + 2 * self.uses[root.index()].len()
    }

    #[inline]
    fn merge(
        &mut self,
        pair: [Node; 2],
        cause: Cause,
        search: &mut Search<'_>,
    ) -> Result<(), Halt> {
        let [mut from, mut into] = pair;
        let [mut absorbed, mut root] = pair.map(|node| self.classes.root(node));
        if absorbed == root {
            return Ok(());
        }
        if self.weight(absorbed) > self.weight(root) {
            (from, into, absorbed, root) = (into, from, root, absorbed);
        }
        if is_truth_value(absorbed) {
            return Err(self.contradict(pair, cause, search));
        }
        if is_truth_value(root) {
            for literal in self.classes.members(absorbed).filter_map(|n| self.literals[n.index()]) {
                let implied = literal ^ (root == FALSE);
                if search.imply(implied) && self.certificate.is_some() && self.levels.is_empty() {
                    self.uncertified.push(implied);
                }
            }
        }
        let use_count = self.uses[root.index()].len() as u32;
        self.trail.push((self.classes.merge(from, into, cause), use_count));
        for position in 0..self.uses[absorbed.index()].len() {
            let application = self.uses[absorbed.index()][position];
            if application.signature.symbol == CHOICE {
                self.choose(application, absorbed);
            } else if self.file(application) {
                self.uses[root.index()].push(application);
            }
        }
        Ok(())
    }

    /// The conflict of an edge between the classes of `true` and `false`.
    #[cold]
    fn contradict(&mut self, edge: [Node; 2], cause: Cause, search: &mut Search<'_>) -> Halt {
        let mut reasons = Vec::new();
        self.unexplained.extend(edge.map(|node| [node, self.classes.root(node)]));
        self.trace(Some((edge, cause)), None, &mut reasons);
        search.conflict(reasons)
    }

    /// Appends the reasons for the unexplained pairs, and for an edge that is not in the forest.
    fn trace(
        &mut self,
        extra: Option<([Node; 2], Cause)>,
        implied: Option<Lit>,
        reasons: &mut Vec<Lit>,
    ) {
        let (first_reason, mut steps) = (reasons.len(), Vec::new());
        let arguments = |node: Node| self.applications[node.index()].arguments;
        let mut unfold = |edge: [Node; 2], cause, pairs: &mut Vec<[Node; 2]>| {
            match cause {
                Cause::Asserted(lit) => return reasons.push(lit),
                Cause::Congruent { crosswise } => {
                    let ([a, b], [c, d]) = (arguments(edge[0]), arguments(edge[1]));
                    let sides = if crosswise { [[a, d], [b, c]] } else { [[a, c], [b, d]] };
                    pairs.extend(sides.into_iter().filter(|[left, right]| left != right));
                }
                Cause::Reflexive => pairs.push(arguments(edge[0].max(edge[1]))),
            }
            if self.certificate.is_some() {
                steps.push(edge);
            }
        };
        if let Some((edge, cause)) = extra {
            unfold(edge, cause, &mut self.unexplained);
        }
        self.classes.explain(&mut self.unexplained, unfold);
        if let Some(certificate) = &mut self.certificate {
            let literals = reasons[first_reason..].iter().copied().chain(implied.map(|lit| !lit));
            certify::certify(certificate, &Vec::from_iter(literals), &steps);
        }
    }
}

impl Theory for Congruence {
    fn push_level(&mut self) {
        self.levels.push((self.trail.len(), self.signatures.len()));
    }

    fn backtrack(&mut self, level: usize) {
        let Some((merges, signatures)) = close_levels(&mut self.levels, level) else { return };
        self.pending.clear();
        self.signatures.truncate(signatures);
        for (merge, use_count) in self.trail.drain(merges..).rev() {
            self.uses[merge.root.index()].truncate(use_count as usize);
            self.classes.undo(merge);
        }
    }

    #[inline]
    fn assert(&mut self, lit: Lit, _: &mut Search<'_>) -> Result<(), Halt> {
        let Some(atom) = self.atom_nodes.get(lit.var()) else { return Ok(()) };
        let (node, value) = (Node(atom as u32), if lit.is_positive() { TRUE } else { FALSE });
        if self.classes.root(node) != value {
            self.pending.push(([node, value], Cause::Asserted(lit)));
        }
        if let (Signature { symbol: EQUALITY, arguments }, TRUE) = (self.applications[atom], value)
        {
            self.pending.push((arguments, Cause::Asserted(lit)));
        }
        Ok(())
    }

    fn propagate(&mut self, search: &mut Search<'_>) -> Result<(), Halt> {
        // In order of arrival, so that an asserted edge comes before a longer way round.
        let (mut next, mut outcome) = (0, Ok(()));
        while let (Some(&(pair, cause)), Ok(())) = (self.pending.get(next), outcome) {
            next += 1;
            outcome = self.merge(pair, cause, search);
        }
        self.pending.clear();
        while let Some(lit) = self.uncertified.pop() {
            self.explain(lit, &mut Vec::new());
        }
        outcome
    }

    fn explain(&mut self, lit: Lit, reasons: &mut Vec<Lit>) {
        let node = Node(self.atom_nodes.get(lit.var()).expect("an atom of this theory") as u32);
        self.unexplained.push([node, self.classes.root(node)]);
        self.trace(None, Some(lit), reasons);
    }

    fn final_check(&mut self, search: &mut Search<'_>) -> Result<(), Halt> {
        self.propagate(search)
    }
}
