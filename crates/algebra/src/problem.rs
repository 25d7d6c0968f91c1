//! One set of facts, and what the methods have learnt about it so far.

use std::collections::BTreeSet;

use backsolve_budget::Stop;
use backsolve_term::{Bits, Op, Sort, Term, Terms};

use crate::domain::Domains;
use crate::effort::Effort;
use crate::graph::{Graph, Id, Kind};
use crate::xor::{Atom, Network, System};

/// Says that the bits of a node from `low` up start with `value`.
#[derive(Clone, Debug, PartialEq)]
pub struct Pin {
    pub id: Id,
    pub low: u32,
    pub value: Bits,
}

/// Whatever is stored here follows from the facts.
#[derive(Debug)]
pub struct Problem {
    pub graph: Graph,
    pub domains: Domains,
    /// Equations over the bits of the inputs, which are numbered in order.
    pub equations: System,
    pub has_new_equations: bool,
    /// Facts that `equations` imply.
    pub absorbed: Vec<Id>,
    pub pins: Vec<Pin>,
    /// When all solutions are wanted, those seen so far. A refutation then means that there are no more.
    pub solutions: Option<BTreeSet<Vec<Bits>>>,
    /// Kept from one method for the next.
    pub network: Option<Network>,
    /// The number of each input's lowest bit, and then the number of all bits.
    first_atoms: Vec<Atom>,
    scratch: Vec<Bits>,
}

impl Problem {
    /// With `over`, all solutions are wanted, and its variables are inputs too.
    pub fn new(
        terms: &Terms,
        facts: &[Term],
        over: Option<&[Term]>,
        effort: &mut Effort,
    ) -> Result<Problem, Stop> {
        let graph = Graph::new(terms, facts, over.unwrap_or_default(), effort)?;
        let mut first_atoms = vec![0];
        for input in 0..graph.inputs.len() {
            first_atoms.push(first_atoms[input] + graph.input_width(input) as usize);
        }
        Ok(Problem {
            domains: Domains::new(&graph, effort)?,
            equations: System::default(),
            has_new_equations: false,
            solutions: over.map(|_| BTreeSet::new()),
            absorbed: Vec::new(),
            pins: Vec::new(),
            network: None,
            first_atoms,
            scratch: graph.scratch(),
            graph,
        })
    }

    /// The facts that say more than the lists of values do.
    pub fn open_facts(&self) -> impl Iterator<Item = Id> + '_ {
        let facts = self.graph.facts.iter().zip(&self.domains.covers);
        facts.filter(|&(_, &is_covered)| !is_covered).map(|(&(id, _), _)| id)
    }

    /// How many bits a fact gives away, if it is an equation: about minus the logarithm of the
    /// chance that a random input satisfies it.
    pub fn bits_of(&self, fact: Id) -> u64 {
        let (id, holds) = self.graph.literal(fact);
        let node = &self.graph[id];
        match node.kind {
            Kind::Equal if holds => self.graph[node.operands[0]].width.into(),
            _ if node.operands.is_empty() => 0,
            Kind::Less | Kind::LessSigned => {
                let word = self.graph.constant_and_other(id).map(|(_, word)| word);
                let range = word.and_then(|word| self.domains.ranges.get(&word));
                let is_input =
                    word.is_some_and(|word| matches!(self.graph[word].kind, Kind::Input(_)));
                range.filter(|_| !is_input).map_or(0, |range| range.span.leading_zeros().into())
            }
            _ => crate::xor::is_equation(&self.graph, fact).into(),
        }
    }

    /// How many bits all facts give away. Those that compare nothing with a constant are mostly
    /// the wiring of a large formula, so only the first few of them count in full.
    pub fn observed_bits(&self) -> u64 {
        let (mut observed, mut others) = (0, 0);
        for fact in self.open_facts() {
            let (id, _) = self.graph.literal(fact);
            let is_observation =
                self.graph.constant_and_other(id).is_some() || self.graph[id].kind == Kind::Xor;
            *if is_observation { &mut observed } else { &mut others } += self.bits_of(fact);
        }
        observed + others.min(128) + others / 64
    }

    pub fn input_bits(&self) -> usize {
        self.first_atoms[self.graph.inputs.len()]
    }

    /// The numbers of an input's bits.
    pub fn atoms(&self, input: usize) -> std::ops::Range<Atom> {
        self.first_atoms[input]..self.first_atoms[input + 1]
    }

    /// The input that a bit belongs to, and its position there.
    pub fn locate(&self, atom: Atom) -> (usize, u32) {
        let input = self.first_atoms.partition_point(|&first| first <= atom) - 1;
        (input, (atom - self.first_atoms[input]) as u32)
    }

    /// The inputs that have these bits.
    pub fn words(&self, bits: &[bool]) -> Vec<Bits> {
        let word = |input| Bits::from_bools(bits[self.atoms(input)].iter().copied());
        (0..self.graph.inputs.len()).map(word).collect()
    }

    /// Whether every input that has a list of values is on it.
    pub fn allows(&self, inputs: &[Bits]) -> bool {
        self.domains.listed.iter().zip(inputs).all(|(values, value)| {
            values.as_ref().is_none_or(|values| values.binary_search(value).is_ok())
        })
    }

    /// Whether these inputs satisfy the facts; never, if part of them is opaque.
    pub fn holds(&mut self, inputs: &[Bits], effort: &mut Effort) -> Result<bool, Stop> {
        let mut done = 0;
        let holds = !self.graph.has_opaque
            && self.graph.facts.iter().all(|&(fact, _)| {
                self.graph.evaluate(done..=fact, |input| &inputs[input], &mut self.scratch);
                done = done.max(fact + 1);
                self.scratch[fact].is_one()
            });
        effort.spend(2 * done)?;
        Ok(holds)
    }

    /// Hands a solution back if it ends the work, and keeps it if all are wanted.
    pub fn accept(&mut self, solution: Vec<Bits>) -> Option<Vec<Bits>> {
        let Some(solutions) = &mut self.solutions else { return Some(solution) };
        solutions.insert(solution);
        None
    }

    /// The formula that says that an input has a value.
    pub fn input_is(&self, terms: &mut Terms, input: usize, value: &Bits) -> Term {
        let input = &self.graph.inputs[input];
        bits_are(terms, input.variable, input.low, value)
    }

    /// The formula that says that a bit of the inputs is set.
    pub fn bit_term(&self, terms: &mut Terms, atom: Atom) -> Term {
        let (input, position) = self.locate(atom);
        let input = &self.graph.inputs[input];
        bits_are(terms, input.variable, input.low + position, &Bits::one(1))
    }
}

fn bits_are(terms: &mut Terms, variable: Term, low: u32, value: &Bits) -> Term {
    let part = match terms.sort(variable) {
        Sort::Bool if value.is_one() => return variable,
        Sort::Bool => return terms.make(Op::Not, &[variable]),
        Sort::BitVec(width) if width == value.width() => variable,
        _ => terms.make(Op::Extract { high: low + value.width() - 1, low }, &[variable]),
    };
    let value = terms.constant(value.clone());
    terms.make(Op::Eq, &[part, value])
}
