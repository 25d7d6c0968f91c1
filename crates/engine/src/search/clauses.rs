//! Terms to gates to clauses in one SAT solver, with the theories that watch its atoms.

use std::sync::{Arc, Mutex};

use backsolve_budget::{Budget, Meter, Stop};
use backsolve_circuit::{Encoder, Flattener, Wire};
use backsolve_sat::{Backend, ClauseSink, Cnf, Lit, Outcome, TheoryBackend, Var};
use backsolve_term::{Bits, Model, Op, Sort, Term, TermSet, Terms, Value};
use backsolve_theory::{Skeleton, Theories};

use super::policy::is_theory_atom;
use super::recorder::Recorder;
use crate::job::Job;
use crate::{Encoding, Error, Flatten, Options, Statistics};

enum Target {
    Plain(Box<dyn Backend>),
    Modulo(Box<dyn TheoryBackend>),
    File(Cnf),
}

impl Target {
    fn sink(&mut self) -> &mut dyn ClauseSink {
        match self {
            Target::Plain(backend) => backend.as_mut(),
            Target::Modulo(backend) => backend.as_mut(),
            Target::File(cnf) => cnf,
        }
    }

    fn backend(&self) -> &dyn Backend {
        match self {
            Target::Plain(backend) => backend.as_ref(),
            Target::Modulo(backend) => backend.as_ref(),
            Target::File(_) => unreachable!("clauses for a file are not solved"),
        }
    }
}

/// The Boolean side: what the theories may add to while they take in an atom.
struct Gatework {
    policy: Flatten,
    flattener: Flattener,
    encoder: Encoder,
    target: Target,
    /// How many of the flattener's leaves were looked at.
    leaves_seen: usize,
    /// Whether one of them is neither a variable nor an atom.
    has_loose_leaf: bool,
    /// The terms below those leaves that were searched for atoms.
    scanned: TermSet,
    undefined_atoms: Vec<(Term, Lit)>,
    /// Formulas inside atoms, whose values the theories rely on.
    inner_formulas: Vec<Term>,
}

impl Gatework {
    fn wires(&mut self, terms: &Terms, term: Term, meter: &mut Meter) -> Result<Vec<Wire>, Stop> {
        let is_leaf = |term| self.policy.is_leaf(terms, term);
        let wires = self.flattener.flatten(terms, term, &is_leaf, meter)?.to_vec();
        self.claim_atoms(terms, meter)?;
        Ok(wires)
    }

    /// Gives each new atom a variable of its own, before the encoder can merge it with another.
    /// Atoms below other leaves get theirs too, since only the theories can give them values.
    fn claim_atoms(&mut self, terms: &Terms, meter: &mut Meter) -> Result<(), Stop> {
        while let Some(&leaf) = self.flattener.leaves().get(self.leaves_seen) {
            if is_theory_atom(terms, leaf) {
                let literal = self.encode(self.flattener.wires(leaf).expect("a leaf")[0], meter)?;
                self.mark_atom(literal.var());
                self.undefined_atoms.push((leaf, literal));
            } else if terms.op(leaf) != Op::Var {
                self.has_loose_leaf = true;
                if matches!(self.target, Target::Modulo(_)) {
                    self.flatten_hidden_atoms(terms, leaf, meter)?;
                }
            }
            self.leaves_seen += 1;
        }
        Ok(())
    }

    fn flatten_hidden_atoms(
        &mut self,
        terms: &Terms,
        leaf: Term,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let mut stack = terms.operands(leaf).to_vec();
        while let Some(term) = stack.pop() {
            if is_theory_atom(terms, term) {
                self.flattener.flatten(terms, term, &|_| true, meter)?;
            } else if self.scanned.insert(term) {
                stack.extend(terms.operands(term));
            }
        }
        Ok(())
    }

    fn encode(&mut self, wire: Wire, meter: &mut Meter) -> Result<Lit, Stop> {
        self.encoder.literal(&self.flattener.gates, wire, self.target.sink(), meter)
    }
}

impl Skeleton for Gatework {
    fn literal(&mut self, terms: &mut Terms, formula: Term) -> Lit {
        self.inner_formulas.push(formula);
        let unlimited = Budget::default();
        let meter = &mut unlimited.meter();
        let wires = self.wires(terms, formula, meter);
        wires.and_then(|wires| self.encode(wires[0], meter)).expect("no limit")
    }

    fn new_var(&mut self) -> Var {
        self.target.sink().new_var()
    }

    fn add_clause(&mut self, lits: &[Lit]) {
        self.target.sink().add_clause(lits);
    }

    fn mark_atom(&mut self, var: Var) {
        match &mut self.target {
            Target::Modulo(backend) => backend.mark_atom(var),
            _ => unreachable!("atoms need a search modulo theories"),
        }
    }
}

pub(super) struct Clauses {
    gatework: Gatework,
    theories: Option<Box<Theories>>,
    /// What the statistics have been told already.
    reported: [u64; 6],
}

impl Clauses {
    pub fn new(options: &Options, theories: bool) -> Result<Clauses, Error> {
        let config = options.sat_config();
        let target = if theories {
            Target::Modulo(options.theory_mode.start(&options.sat, &config)?)
        } else {
            Target::Plain(options.sat.start(&config)?)
        };
        let clauses = Clauses::with(options.flatten, Encoder::default(), target);
        Ok(Clauses { theories: theories.then(Box::default), ..clauses })
    }

    /// Clauses modulo theories that certify their lemmas. The clauses also go to `copy`.
    pub fn certifying(options: &Options, copy: Arc<Mutex<Cnf>>) -> Result<Clauses, Error> {
        let backend = options.theory_mode.start(&options.sat, &options.sat_config())?;
        let target = Target::Modulo(Box::new(Recorder { backend, copy }));
        let clauses = Clauses::with(options.flatten, Encoder::default(), target);
        Ok(Clauses { theories: Some(Box::new(Theories::certifying())), ..clauses })
    }

    pub fn for_export(job: &Job, encoding: &Encoding, roots: &[Term]) -> Result<Clauses, Stop> {
        let mut clauses =
            Clauses::with(Flatten::Eager, Encoder::default(), Target::File(Cnf::default()));
        let Gatework { flattener, encoder, policy, .. } = &mut clauses.gatework;
        *encoder =
            encoding.encoder(job, roots, flattener, &|term| policy.is_leaf(job.terms, term))?;
        Ok(clauses)
    }

    fn with(policy: Flatten, encoder: Encoder, target: Target) -> Clauses {
        let (flattener, leaves_seen, scanned, undefined_atoms, inner_formulas) = Default::default();
        let gatework = Gatework {
            policy,
            flattener,
            encoder,
            target,
            leaves_seen,
            has_loose_leaf: false,
            scanned,
            undefined_atoms,
            inner_formulas,
        };
        Clauses { gatework, theories: None, reported: [0; 6] }
    }

    pub fn into_cnf(self) -> Cnf {
        match self.gatework.target {
            Target::File(cnf) => cnf,
            _ => unreachable!("a solver does not give its clauses back"),
        }
    }

    pub fn sink(&mut self) -> &mut dyn ClauseSink {
        self.gatework.target.sink()
    }

    pub fn backend(&self) -> &dyn Backend {
        self.gatework.target.backend()
    }

    pub fn theories(&mut self) -> Option<&mut Theories> {
        self.theories.as_deref_mut()
    }

    pub fn pause_when_hard(&mut self) -> bool {
        match &mut self.gatework.target {
            Target::Plain(backend) => backend.pause_when_hard(),
            _ => false,
        }
    }

    pub fn has_theories(&self) -> bool {
        self.theories.is_some()
    }

    /// Whether the clauses and the theories say all that the terms mean.
    pub fn is_exact(&self) -> bool {
        !self.gatework.has_loose_leaf
    }

    pub fn inner_formulas(&self) -> &[Term] {
        &self.gatework.inner_formulas
    }

    /// Requires a formula, for good.
    pub fn require(&mut self, terms: &Terms, formula: Term, meter: &mut Meter) -> Result<(), Stop> {
        if let Some(denied) = clause_of_atoms(terms, formula) {
            let wires = denied.iter().map(|&case| Ok(!self.gatework.wires(terms, case, meter)?[0]));
            let wires: Vec<Wire> = wires.collect::<Result<_, Stop>>()?;
            let Gatework { flattener, encoder, target, .. } = &mut self.gatework;
            return encoder.require_any(&flattener.gates, &wires, target.sink(), meter);
        }
        let wire = self.gatework.wires(terms, formula, meter)?[0];
        let Gatework { flattener, encoder, target, .. } = &mut self.gatework;
        encoder.require(&flattener.gates, wire, target.sink(), meter)
    }

    /// The literals of a formula or a word.
    pub fn literals(
        &mut self,
        terms: &Terms,
        term: Term,
        meter: &mut Meter,
    ) -> Result<Vec<Lit>, Stop> {
        let wires = self.gatework.wires(terms, term, meter)?;
        wires.into_iter().map(|wire| self.gatework.encode(wire, meter)).collect()
    }

    /// Ties a leaf's bits to its circuit.
    pub fn expand(&mut self, terms: &Terms, leaf: Term, meter: &mut Meter) -> Result<(), Stop> {
        let bits = self.gatework.wires(terms, leaf, meter)?;
        let policy = self.gatework.policy;
        let is_leaf = |term| policy.is_leaf(terms, term);
        let outputs = self.gatework.flattener.expand(terms, leaf, &is_leaf, meter)?;
        self.gatework.claim_atoms(terms, meter)?;
        let Gatework { flattener, encoder, target, .. } = &mut self.gatework;
        bits.into_iter().zip(outputs).try_for_each(|(bit, output)| {
            encoder.equate(&flattener.gates, bit, output, target.sink(), meter)
        })
    }

    pub fn solve(
        &mut self,
        job: &mut Job,
        assumptions: &[Lit],
        conflict_limit: Option<u64>,
    ) -> Result<Outcome, Error> {
        let outcome = match &mut self.theories {
            Some(theories) => {
                let mut defined = 0;
                while let Some(&(atom, literal)) = self.gatework.undefined_atoms.get(defined) {
                    theories.define(job.terms, atom, literal, &mut self.gatework);
                    defined += 1;
                }
                self.gatework.undefined_atoms.clear();
                let Target::Modulo(backend) = &mut self.gatework.target else { unreachable!() };
                backend.solve_with(theories.as_mut(), assumptions, conflict_limit, job.budget)
            }
            None => {
                let Target::Plain(backend) = &mut self.gatework.target else { unreachable!() };
                backend.solve(assumptions, conflict_limit, job.budget)
            }
        };
        self.report(job.statistics);
        Ok(outcome?)
    }

    fn report(&mut self, statistics: &mut Statistics) {
        let Gatework { flattener, encoder, target, .. } = &self.gatework;
        let counters = [
            (&mut statistics.gates, flattener.gates.count() as u64),
            (&mut statistics.multipliers, flattener.multipliers() as u64),
            (&mut statistics.dividers, flattener.dividers() as u64),
            (&mut statistics.clauses, encoder.clauses() as u64),
            (&mut statistics.variables, target.backend().var_count() as u64),
            (&mut statistics.conflicts, target.backend().conflicts()),
        ];
        for ((total, now), reported) in counters.into_iter().zip(&mut self.reported) {
            *total += now - std::mem::replace(reported, now);
        }
    }

    /// Whether a term was flattened to free bits.
    pub fn is_leaf(&self, terms: &Terms, term: Term) -> bool {
        self.gatework.flattener.wires(term).is_some() && self.gatework.policy.is_leaf(terms, term)
    }

    /// Each bit of a term that was flattened, where the SAT solver knows it.
    fn bits(&self, term: Term) -> Option<impl Iterator<Item = Option<bool>> + Clone> {
        let Gatework { flattener, encoder, target, .. } = &self.gatework;
        let value = |&wire: &Wire| {
            wire.as_bool().or_else(|| Some(target.backend().value(encoder.encoded(wire)?)))
        };
        Some(flattener.wires(term)?.iter().map(value))
    }

    /// A term's value, if the SAT solver has assigned all of its bits.
    pub fn assigned(&self, terms: &Terms, term: Term) -> Option<Value> {
        let bits = self.bits(term)?;
        bits.clone().all(|bit| bit.is_some()).then(|| assemble(terms.sort(term), bits))
    }

    /// A leaf's value, if the SAT solver has assigned any of its bits. The others are clear.
    pub fn assigned_leaf(&self, terms: &Terms, leaf: Term) -> Option<Value> {
        let bits = self.bits(leaf)?;
        bits.clone().any(|bit| bit.is_some()).then(|| assemble(terms.sort(leaf), bits))
    }

    /// The values that the SAT solver and the theories give to variables.
    pub fn model(&mut self, terms: &Terms) -> Model {
        let mut model = Model::default();
        for &leaf in self.gatework.flattener.leaves().iter().filter(|&&t| terms.op(t) == Op::Var) {
            if let Some(value) = self.assigned_leaf(terms, leaf) {
                model.assign(leaf, value);
            }
        }
        if let Some(theories) = &mut self.theories {
            theories.extend_model(terms, &mut model);
        }
        model
    }
}

/// If a formula is a clause over theory atoms, the negations of its literals. As gates, it would
/// share beginnings with other clauses, and each of those would cost a variable.
fn clause_of_atoms(terms: &Terms, formula: Term) -> Option<&[Term]> {
    let [negation] = terms.matching(formula, Op::Not)?;
    let is_literal = |&case: &Term| {
        is_theory_atom(terms, terms.matching(case, Op::Not).map_or(case, |[atom]| atom))
    };
    let denied = terms.operands(negation);
    (terms.op(negation) == Op::And && denied.iter().all(is_literal)).then_some(denied)
}

fn assemble(sort: Sort, bits: impl Iterator<Item = Option<bool>>) -> Value {
    let bits = Bits::from_bools(bits.map(|bit| bit == Some(true)));
    if sort == Sort::Bool { bits.is_one().into() } else { bits.into() }
}
