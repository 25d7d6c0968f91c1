//! The refinement loop. The clauses start as an over-approximation of the formulas, in which
//! some terms are *leaves* with free bits. A candidate model is checked against what those leaves
//! mean; lemmas and circuits rule it out, or it is a model. Every lemma is valid, so `unsat` is
//! final, and nothing that was learned depends on a scope.

mod candidate;
mod clauses;
mod eager;
mod equalities;
mod inspection;
mod operators;
mod policy;
mod reads;
mod recorder;

use std::sync::{Arc, Mutex};

use backsolve_budget::Stop;
use backsolve_sat::{Cnf, Lit, Outcome};
use backsolve_term::{Model, Term, TermMap, TermSet};
use backsolve_theory::{Certificate, Supremum};
use rustc_hash::FxHashSet;

use crate::job::Job;
use crate::outcome::{Failure, Verdict};
use crate::{Encoding, Error, Flatten, Options};
use clauses::Clauses;
pub(crate) use eager::expand_reads;
use inspection::Inspection;
use policy::{Precision, Precisions};
pub(crate) use policy::{circuit_size, is_deferred_by_auto};

/// The most gates of deferred operators that are built all at once when lemmas have failed.
const MAX_EAGER_SIZE: u64 = 300_000;

/// What refinement remembers from round to round.
#[derive(Debug, Default)]
struct History {
    /// The formulas that the clauses require: facts and lemmas.
    required: TermSet,
    /// For each operator, the conflicts of the rounds in which it had a wrong value.
    wasted: TermMap<u64>,
    last_round_conflicts: u64,
    equalities: TermMap<equalities::Instances>,
}

pub(crate) struct Search {
    clauses: Clauses,
    precisions: Precisions,
    history: History,
    assumed: TermMap<Lit>,
    /// Whether its roots are all that it will ever be asked about, so that it may start again.
    is_disposable: bool,
    will_pause: bool,
}

impl Search {
    pub fn new(options: &Options, theories: bool) -> Result<Search, Error> {
        Ok(Search::on(Clauses::new(options, theories)?, options.flatten))
    }

    /// A search for one set of facts, without assumptions.
    pub fn disposable(options: &Options, theories: bool) -> Result<Search, Error> {
        Ok(Search { is_disposable: true, ..Search::new(options, theories)? })
    }

    /// A search modulo theories for a proof: it gives its clauses to `copy`, and certifies lemmas.
    pub fn certifying(options: &Options, copy: Arc<Mutex<Cnf>>) -> Result<Search, Error> {
        Ok(Search::on(Clauses::certifying(options, copy)?, options.flatten))
    }

    pub fn certificate(&mut self) -> Option<Certificate> {
        self.clauses.theories()?.certificate()
    }

    /// A search that only collects clauses, for [`Search::into_cnf`].
    pub fn for_export(job: &Job, encoding: &Encoding, roots: &[Term]) -> Result<Search, Stop> {
        Ok(Search::on(Clauses::for_export(job, encoding, roots)?, Flatten::Eager))
    }

    fn on(clauses: Clauses, policy: Flatten) -> Search {
        let (history, assumed, is_disposable, will_pause) = Default::default();
        let precisions = Precisions::new(policy);
        Search { clauses, precisions, history, assumed, is_disposable, will_pause }
    }

    pub fn into_cnf(self) -> Cnf {
        self.clauses.into_cnf()
    }

    pub fn variables(&self) -> u64 {
        self.clauses.backend().var_count() as u64
    }

    pub fn conflicts(&self) -> u64 {
        self.clauses.backend().conflicts()
    }

    /// As [`Backend::pause_when_hard`](backsolve_sat::Backend::pause_when_hard).
    pub fn pause_when_hard(&mut self) -> bool {
        self.will_pause = self.clauses.pause_when_hard();
        self.will_pause
    }

    /// Requires formulas, for good.
    pub fn require(&mut self, job: &Job, formulas: &[Term]) -> Result<(), Stop> {
        let meter = &mut job.budget.meter();
        for &formula in formulas {
            if !self.history.required.contains(formula) {
                self.clauses.require(job.terms, formula, meter)?;
                self.history.required.insert(formula);
            }
        }
        Ok(())
    }

    /// The literals of a formula or a word. They are exact in a model that has it as a root.
    pub fn literals(&mut self, job: &Job, term: Term) -> Result<Vec<Lit>, Stop> {
        self.clauses.literals(job.terms, term, &mut job.budget.meter())
    }

    pub fn branch_first(&mut self, job: &Job, terms: &[Term]) -> Result<(), Stop> {
        let mut named = FxHashSet::default();
        for &term in terms {
            for literal in self.literals(job, term)? {
                if named.insert(literal.var()) {
                    self.clauses.sink().branch_first(literal.var());
                }
            }
        }
        Ok(())
    }

    pub fn add_clause(&mut self, clause: &[Lit]) {
        self.clauses.sink().add_clause(clause);
    }

    /// After `Sat`, how large a real variable gets while every atom keeps its value.
    pub fn maximize(&mut self, job: &Job, variable: Term) -> Result<Supremum, Stop> {
        self.clauses.theories().expect("reals").maximize(job.terms, variable, job.budget)
    }

    /// A literal's value in the last model.
    pub fn value(&self, literal: Lit) -> bool {
        self.clauses.backend().value(literal)
    }

    /// Looks for a model of `required`, which were given to [`Search::require`], and `assumed`.
    pub fn solve(
        &mut self,
        job: &mut Job,
        required: &[Term],
        assumed: &[Term],
        conflict_limit: Option<u64>,
    ) -> Result<Verdict, Failure> {
        let mut assumptions = Vec::with_capacity(assumed.len());
        for &formula in assumed {
            if !self.assumed.contains(formula) {
                let literal = self.literals(job, formula)?[0];
                self.assumed.insert(formula, literal);
            }
            assumptions.push(self.assumed[formula]);
        }
        self.refine(job, &[required, assumed].concat(), &assumptions, conflict_limit)
    }

    /// Looks for an assignment under which the clauses give each of `roots` its true value.
    pub fn refine(
        &mut self,
        job: &mut Job,
        roots: &[Term],
        assumptions: &[Lit],
        conflict_limit: Option<u64>,
    ) -> Result<Verdict, Failure> {
        job.statistics.decided_by = "search";
        let last_conflict = conflict_limit.map(|limit| self.conflicts() + limit);
        loop {
            let conflicts_before = self.conflicts();
            let conflict_limit = last_conflict.map(|last| last.saturating_sub(conflicts_before));
            match self.clauses.solve(job, assumptions, conflict_limit)? {
                Outcome::Unknown(stop) => {
                    let is_hard = std::mem::take(&mut self.will_pause) && stop == Stop::Incomplete;
                    if is_hard && self.should_start_eagerly(job, roots) {
                        self.start_eagerly(job, roots)?;
                    }
                    return Err(stop.into());
                }
                Outcome::Unsat => return Ok(Verdict::Unsat(self.failed(assumptions))),
                Outcome::Sat => {
                    self.history.last_round_conflicts = self.conflicts() - conflicts_before
                }
            }
            if let Some(model) = self.inspect(job, roots)? {
                return Ok(Verdict::Sat(model));
            }
            job.budget.check()?;
        }
    }

    /// The positions of the assumptions that the SAT solver blames, each literal once.
    fn failed(&self, assumptions: &[Lit]) -> Vec<usize> {
        let mut failed = FxHashSet::from_iter(self.clauses.backend().failed_assumptions());
        (0..assumptions.len()).filter(|&position| failed.remove(&assumptions[position])).collect()
    }

    /// The candidate as a model; or none, once lemmas or circuits rule it out.
    fn inspect(&mut self, job: &mut Job, given: &[Term]) -> Result<Option<Model>, Failure> {
        if self.clauses.is_exact() {
            return Ok(Some(self.clauses.model(job.terms)));
        }
        let mut roots = [given, self.clauses.inner_formulas()].concat();
        roots.retain(|&root| self.precisions.of(job.terms, root) != Precision::Exact);
        if roots.is_empty() {
            return Ok(Some(self.clauses.model(job.terms)));
        }
        let Search { clauses, precisions, history, .. } = self;
        let refinement = match Inspection::run(job, clauses, precisions, history, roots)? {
            Ok(model) => return Ok(Some(model)),
            Err(refinement) => refinement,
        };
        if refinement.lemmas.is_empty() && refinement.circuits.is_empty() {
            return Err(Stop::Incomplete.into());
        }
        job.statistics.refinements += 1;
        if !refinement.circuits.is_empty() && self.should_start_eagerly(job, given) {
            return self.start_eagerly(job, given).and(Ok(None));
        }
        job.statistics.lemmas += refinement.lemmas.len() as u64;
        self.require(job, &refinement.lemmas)?;
        for leaf in refinement.circuits {
            self.clauses.expand(job.terms, leaf, &mut job.budget.meter())?;
            self.precisions.note_circuit(leaf);
        }
        Ok(None)
    }

    /// Deferring operators pays if it decides quickly. Once one needs its circuit the others tend
    /// to follow, a hard round for each, with the search stuck where the free bits led it.
    fn should_start_eagerly(&mut self, job: &Job, facts: &[Term]) -> bool {
        let terms = &*job.terms;
        std::mem::take(&mut self.is_disposable) && self.precisions.policy == Flatten::Auto && {
            let all = terms.post_order(facts).into_iter();
            let deferred = all.filter(|&term| is_deferred_by_auto(terms, term));
            (1..=MAX_EAGER_SIZE).contains(&deferred.map(|term| circuit_size(terms, term)).sum())
        }
    }

    fn start_eagerly(&mut self, job: &Job, facts: &[Term]) -> Result<(), Failure> {
        let options = Options { flatten: Flatten::Eager, ..job.options.clone() };
        let eager = Search::new(&options, self.clauses.has_theories())?;
        if std::mem::replace(self, eager).will_pause {
            self.pause_when_hard();
        }
        Ok(self.require(job, facts)?)
    }
}
