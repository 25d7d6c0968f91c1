//! Every bit of the graph as an affine form, with a new atom wherever a bit is not affine.
//!
//! The operations behind those atoms wait, each watching the highest atom of a bit that it needs,
//! since only that atom's elimination can make the bit known. An operation that wakes adds the
//! equations that now follow from it. All that the system holds is implied by the facts.

use backsolve_budget::Stop;
use backsolve_term::Bits;
use smallvec::SmallVec;

use super::affine::{constant_word, low_bits};
use super::form::{Added, Atom, Form, System};
use super::subspace;
use crate::effort::Effort;
use crate::graph::{Graph, Id, Kind};
use crate::problem::{Pin, Problem};

/// The most room that the forms may take, in steps of their cost: about a gigabyte.
const LARGEST: usize = 1 << 25;

/// An operation that is not affine.
#[derive(Debug)]
enum Waiting {
    /// The third bit is the conjunction of the other two.
    Gate([Form; 3]),
    Word(Word),
    Done,
}

/// An operation on words, with the low bits that are known of each operand and of its result.
#[derive(Debug)]
pub struct Word {
    pub id: Id,
    known: SmallVec<[Vec<bool>; 3]>,
}

impl Word {
    /// The known low bits of an operand; the result comes after the last operand.
    pub fn low(&self, port: usize) -> Bits {
        Bits::from_bools(self.known[port].iter().copied())
    }
}

/// Says what follows for an operation's operands from what is known of its result.
pub type Inverse = fn(&Problem, &Word, &mut Network, &mut Effort) -> Result<(), Stop>;

#[derive(Debug, Default)]
pub struct Network {
    pub system: System,
    /// The bits of each node that an equation reaches, least significant first.
    pub bits: Vec<Vec<Form>>,
    /// For each node, whether it is affine in the inputs.
    pub is_affine: Vec<bool>,
    pub is_refuted: bool,
    waiting: Vec<Waiting>,
    /// For each atom, the operations that watch it.
    watchers: Vec<SmallVec<[u32; 4]>>,
    awake: Vec<usize>,
    is_awake: Vec<bool>,
}

/// Whether a fact may give equations. A disequality of words, or a disjunction, hardly ever does.
pub fn is_equation(graph: &Graph, fact: Id) -> bool {
    let (id, holds) = graph.literal(fact);
    match graph[id].kind {
        Kind::Equal => holds || graph[graph[id].operands[0]].width == 1,
        Kind::And => holds,
        Kind::Less | Kind::LessSigned => graph.constant_and_other(id).is_some(),
        _ => true,
    }
}

impl Network {
    /// The network of the facts that may give equations, with those equations added.
    pub fn new(problem: &Problem, effort: &mut Effort) -> Result<Network, Stop> {
        let Problem { graph, domains, .. } = problem;
        let mut network = Network {
            bits: vec![Vec::new(); graph.nodes.len()],
            is_affine: vec![false; graph.nodes.len()],
            ..Network::default()
        };
        // The inputs get the lowest atoms, in order.
        for input in &graph.inputs {
            effort.spend(graph[input.node].width as usize)?;
            network.bits[input.node] =
                (0..graph[input.node].width).map(|_| network.atom()).collect();
            network.is_affine[input.node] = true;
        }
        let facts: Vec<Id> = problem.open_facts().filter(|&id| is_equation(graph, id)).collect();
        let mut room = LARGEST;
        for id in graph.cone(facts.iter().copied(), |_| true) {
            if network.bits[id].is_empty() {
                network.describe(graph, id);
                let size: usize = network.bits[id].iter().map(Form::cost).sum();
                room = room.checked_sub(size).ok_or(Stop::Incomplete)?;
                effort.spend(2 * size + 8)?;
            }
        }
        for (input, values) in graph.inputs.iter().zip(&domains.listed) {
            for equation in values.iter().flat_map(|values| subspace::hull(values)) {
                network.equate(&equation.over(&network.bits[input.node]), effort)?;
            }
        }
        for (&id, range) in &domains.ranges {
            let (low, width) = (range.first_shared_bit(), graph[id].width);
            if low < width {
                network
                    .pin(&Pin { id, low, value: range.start.extract(width - 1, low) }, effort)?;
            }
        }
        for id in facts {
            network.equate(&network.bits[id][0].plus(true), effort)?;
        }
        Ok(network)
    }

    fn atom(&mut self) -> Form {
        self.watchers.push(SmallVec::new());
        Form::atom(self.watchers.len() - 1)
    }

    fn wait(&mut self, operation: Waiting) {
        self.awake.push(self.waiting.len());
        self.is_awake.push(true);
        self.waiting.push(operation);
    }

    fn and(&mut self, a: Form, b: Form) -> Form {
        a.and(&b).unwrap_or_else(|| {
            let result = self.atom();
            self.wait(Waiting::Gate([a, b, result.clone()]));
            result
        })
    }

    fn describe(&mut self, graph: &Graph, id: Id) {
        let (node, atoms) = (&graph[id], self.watchers.len());
        let width = node.width as usize;
        let bits = std::mem::take(&mut self.bits);
        let operands: SmallVec<[&[Form]; 3]> = node.operands.iter().map(|&at| &*bits[at]).collect();
        let mut word = low_bits(node, &operands);
        if word.len() < width && !matches!(node.kind, Kind::And | Kind::Choose | Kind::Opaque) {
            self.wait(Waiting::Word(Word {
                id,
                known: vec![Vec::new(); operands.len() + 1].into(),
            }));
        }
        word.extend((word.len()..width).map(|at| match (&node.kind, &operands[..]) {
            (Kind::And, [a, b]) => self.and(a[at].plus(false), b[at].plus(false)),
            (Kind::Choose, [condition, then, otherwise]) => {
                &self.and(condition[0].plus(false), &then[at] ^ &otherwise[at]) ^ &otherwise[at]
            }
            _ => self.atom(),
        }));
        drop(operands);
        self.bits = bits;
        self.bits[id] = word;
        self.is_affine[id] =
            atoms == self.watchers.len() && node.operands.iter().all(|&at| self.is_affine[at]);
    }

    /// Adds the equation `form = 0`.
    pub fn equate(&mut self, form: &Form, effort: &mut Effort) -> Result<(), Stop> {
        match self.system.add(form, effort)? {
            Added::Redundant => {}
            Added::Contradiction => self.is_refuted = true,
            Added::Pivot(atom) => {
                std::mem::take(&mut self.watchers[atom])
                    .iter()
                    .for_each(|&at| self.wake(at as usize));
            }
        }
        Ok(())
    }

    fn wake(&mut self, operation: usize) {
        if !std::mem::replace(&mut self.is_awake[operation], true) {
            self.awake.push(operation);
        }
    }

    /// Has every operation on words look again at what is known.
    pub fn wake_words(&mut self) {
        for operation in 0..self.waiting.len() {
            if let Waiting::Word(word) = &mut self.waiting[operation] {
                word.known.iter_mut().for_each(Vec::clear);
                self.wake(operation);
            }
        }
    }

    /// Fixes some bits of a node, if the network has it.
    pub fn pin(&mut self, pin: &Pin, effort: &mut Effort) -> Result<(), Stop> {
        for (position, value) in (pin.low as usize..self.bits[pin.id].len()).zip(pin.value.iter()) {
            self.equate(&self.bits[pin.id][position].plus(value), effort)?;
        }
        Ok(())
    }

    /// The value of a bit of a node, if the system fixes it.
    pub fn bit(&mut self, id: Id, at: usize, effort: &mut Effort) -> Result<Option<bool>, Stop> {
        Ok(self.system.reduce(&self.bits[id][at], effort)?.as_bool())
    }

    /// The operations on words whose results do not yet follow from their operands.
    pub fn open_words(&self) -> Vec<Id> {
        let id = |operation: &Waiting| match operation {
            Waiting::Word(word) => Some(word.id),
            _ => None,
        };
        self.waiting.iter().filter_map(id).collect()
    }

    fn watch(&mut self, atom: Atom, operation: usize) {
        if !self.watchers[atom].iter().rev().take(4).any(|&other| other as usize == operation) {
            self.watchers[atom].push(operation as u32);
        }
    }

    /// Runs the operations that are awake until none is.
    pub fn propagate(
        &mut self,
        problem: &Problem,
        inverse: Option<Inverse>,
        effort: &mut Effort,
    ) -> Result<(), Stop> {
        while let (false, Some(operation)) = (self.is_refuted, self.awake.pop()) {
            self.is_awake[operation] = false;
            let mut waiting = std::mem::replace(&mut self.waiting[operation], Waiting::Done);
            let is_done = match &mut waiting {
                Waiting::Gate(bits) => self.run_gate(operation, bits, effort)?,
                Waiting::Word(word) => {
                    let has_news = self.read_ports(&problem.graph, operation, word, effort)?;
                    let is_done = has_news && self.run_forwards(&problem.graph, word, effort)?;
                    if let (true, false, Some(inverse)) = (has_news, is_done, inverse) {
                        inverse(problem, word, self, effort)?;
                    }
                    is_done
                }
                Waiting::Done => true,
            };
            if !is_done {
                self.waiting[operation] = waiting;
            }
        }
        Ok(())
    }

    fn run_gate(
        &mut self,
        gate: usize,
        bits: &mut [Form; 3],
        effort: &mut Effort,
    ) -> Result<bool, Stop> {
        for bit in bits.iter_mut() {
            *bit = self.system.reduce(bit, effort)?;
        }
        let [a, b, result] = &*bits;
        if let Some(conjunction) = a.and(b) {
            self.equate(&(&conjunction ^ result), effort)?;
        } else if result.as_bool() == Some(true) {
            self.equate(&a.plus(true), effort)?;
            self.equate(&b.plus(true), effort)?;
        } else {
            bits.iter().filter_map(Form::highest).for_each(|atom| self.watch(atom, gate));
            return Ok(false);
        }
        Ok(true)
    }

    /// Extends the known low bits of an operation's words, and says whether there are more.
    fn read_ports(
        &mut self,
        graph: &Graph,
        operation: usize,
        word: &mut Word,
        effort: &mut Effort,
    ) -> Result<bool, Stop> {
        let mut has_news = false;
        let ports = graph[word.id].operands.iter().chain([&word.id]);
        for (&id, known) in ports.zip(&mut word.known) {
            while let Some(bit) = self.bits[id].get(known.len()) {
                let bit = self.system.reduce(bit, effort)?;
                if let Some(atom) = bit.highest() {
                    self.watch(atom, operation);
                    break;
                }
                known.push(bit.constant);
                has_news = true;
            }
        }
        Ok(has_news)
    }

    /// Adds what is known of a result from its operands, and says whether that is everything.
    fn run_forwards(
        &mut self,
        graph: &Graph,
        word: &Word,
        effort: &mut Effort,
    ) -> Result<bool, Stop> {
        let (id, node) = (word.id, &graph[word.id]);
        let ports = 0..node.operands.len();
        let is_whole = |port: usize| word.known[port].len() == self.bits[node.operands[port]].len();
        let known = ports.clone().map(|port| word.known[port].len()).min().unwrap_or(0) as u32;
        let is_done = ports.clone().all(is_whole);
        let mut equations = Vec::new();
        if node.kind == Kind::Equal && word.known[2] == [true] {
            let [left, right] = [0, 1].map(|port| &self.bits[node.operands[port]]);
            equations.extend(left.iter().zip(right).map(|(a, b)| a ^ b));
            equations.iter().try_for_each(|equation| self.equate(equation, effort))?;
            return Ok(true);
        }
        // The low bits of a sum or a product depend only on the low bits of its operands.
        if is_done || known > 0 && matches!(node.kind, Kind::Add | Kind::Sub | Kind::Mul) {
            let padded = |port| word.low(port).resize(graph[node.operands[port]].width);
            let values: SmallVec<[Bits; 2]> = ports.map(padded).collect();
            let result = node.apply(|port| &values[port]);
            let value = if is_done { result } else { result.resize(known) };
            self.pin(&Pin { id, low: 0, value }, effort)?;
            return Ok(is_done);
        }
        // With one operand known, a shift is affine in the other.
        if let Some(port) = ports.clone().find(|&port| is_whole(port))
            && graph.constant(node.operands[port]).is_none()
        {
            let constant = constant_word(&word.low(port));
            let forms =
                |at: usize| if at == port { &*constant } else { &*self.bits[node.operands[at]] };
            let low = low_bits(node, &Vec::from_iter(ports.map(forms)));
            equations.extend(low.iter().zip(&self.bits[id]).map(|(a, b)| a ^ b));
            effort.spend(constant.len())?;
        }
        equations.iter().try_for_each(|equation| self.equate(equation, effort))?;
        Ok(equations.len() == node.width as usize)
    }
}
