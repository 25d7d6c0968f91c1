//! Every model, as far as some terms tell them apart.
//!
//! A clause blocks each of the first models, which is quickest when there are few. More clauses
//! would slow the search down, so the rest is a depth-first walk over the bits under assumptions,
//! in which every model costs the same.

use backsolve_budget::Budget;
use backsolve_sat::Lit;
use backsolve_term::{Evaluator, Model, Sort, Term};

use crate::algebra::Lister;
use crate::job::Job;
use crate::outcome::{Failure, Verdict, answer};
use crate::prepare::Preparation;
use crate::search::Search;
use crate::{Answer, Error, Solver};

const MAX_BLOCKED_MODELS: usize = 64;

/// The part of the space that is being searched.
#[derive(Default)]
struct Walk {
    /// Values for the first bits.
    literals: Vec<Lit>,
    /// For each, whether the other value has been dealt with.
    is_second: Vec<bool>,
    is_over: bool,
}

impl Walk {
    /// Descends to a model, given the literals that it makes true.
    fn descend(&mut self, model: &[Lit]) {
        self.literals.extend(&model[self.literals.len()..]);
        self.is_second.resize(model.len(), false);
    }

    /// Leaves the present part for the next.
    fn advance(&mut self) {
        let Some(last) = self.is_second.iter().rposition(|&is_second| !is_second) else {
            self.is_over = true;
            return;
        };
        self.literals.truncate(last + 1);
        self.is_second.truncate(last + 1);
        (self.literals[last], self.is_second[last]) = (!self.literals[last], true);
    }
}

/// A position in the list of models. It reflects the assertions at the time when it was made.
pub struct Enumeration {
    formulas: Vec<Term>,
    over: Vec<Term>,
    collections: u64,
    /// Made by the first step, under that step's budget.
    space: Option<Space>,
}

struct Space {
    preparation: Preparation,
    search: Search,
    /// The facts and the terms of `over`: all that a model must get right.
    roots: Vec<Term>,
    /// The bits of `over`, and those of its terms that have none.
    bits: Vec<Lit>,
    others: Vec<Term>,
    blocked: usize,
    walk: Walk,
    lister: Lister,
}

impl Solver {
    /// Starts to list the models under `assumptions` that differ in at least one of `over`.
    pub fn enumerate(&mut self, over: &[Term], assumptions: &[Term]) -> Result<Enumeration, Error> {
        for &term in over {
            if let sort @ (Sort::Array(_) | Sort::Declared(_)) = self.terms().sort(term) {
                let sort = self.terms().describe_sort(sort);
                return Err(Error::Unsupported(format!("listing the values of sort {sort}")));
            }
            self.admit(term)?;
        }
        assumptions.iter().try_for_each(|&assumption| self.admit_formula(assumption))?;
        let formulas = [&self.assertions, assumptions].concat();
        Ok(Enumeration {
            formulas,
            over: over.to_vec(),
            collections: self.collections,
            space: None,
        })
    }

    /// Finds the next model. `Unsat` means that there is no other.
    pub fn next_model(&mut self, enumeration: &mut Enumeration) -> Result<Answer, Error> {
        if enumeration.collections != self.collections {
            return Err(Error::Unsupported("listing models across a collection of garbage".into()));
        }
        let budget = self.start_budget();
        let found = self.step(enumeration, &budget);
        self.has_model = matches!(found, Ok(true));
        answer(found)
    }

    fn step(&mut self, enumeration: &mut Enumeration, budget: &Budget) -> Result<bool, Failure> {
        let Enumeration { formulas, over, space, .. } = enumeration;
        let job = &mut self.workshop.job(budget);
        let space = match space {
            Some(space) => space,
            none => none.insert(Space::new(job, Preparation::new(&self.support), formulas, over)?),
        };
        let mut lister = std::mem::take(&mut space.lister);
        let found = lister.next(job, |job, conflicts| space.next(job, conflicts));
        space.lister = lister;
        let Some(mut model) = found? else { return Ok(false) };
        space.preparation.lift_model(job.terms, &mut model);
        self.accept_model(model, formulas)?;
        Ok(true)
    }
}

impl Space {
    fn new(
        job: &mut Job,
        mut preparation: Preparation,
        formulas: &[Term],
        over: &[Term],
    ) -> Result<Space, Failure> {
        preparation.catch_up(job, formulas, std::iter::empty())?;
        let (over, conditions) = preparation.express(job, over)?;
        let mut roots = [preparation.facts().0, &conditions].concat();
        let lister = Lister::new(job, &mut roots, &over)?;
        let mut search = Search::new(job.options, preparation.has_theories())?;
        search.require(job, &roots)?;
        let (flat, others): (Vec<Term>, Vec<Term>) = over
            .iter()
            .partition(|&&term| matches!(job.terms.sort(term), Sort::Bool | Sort::BitVec(_)));
        let mut bits = Vec::new();
        for &term in &flat {
            bits.extend(search.literals(job, term)?);
        }
        // The encoder numbers inputs before gates, so bits that others decide tend to come last.
        bits.sort_unstable();
        bits.dedup_by_key(|bit| bit.var());
        roots.extend(flat);
        Ok(Space {
            preparation,
            search,
            roots,
            bits,
            others,
            blocked: 0,
            walk: Walk::default(),
            lister,
        })
    }

    fn next(
        &mut self,
        job: &mut Job,
        conflict_limit: Option<u64>,
    ) -> Result<Option<Model>, Failure> {
        while !self.walk.is_over {
            let verdict =
                self.search.refine(job, &self.roots, &self.walk.literals, conflict_limit)?;
            let Verdict::Sat(model) = verdict else {
                self.walk.advance();
                continue;
            };
            let found: Vec<Lit> =
                self.bits.iter().map(|&bit| bit ^ !self.search.value(bit)).collect();
            if self.blocked < MAX_BLOCKED_MODELS || !self.others.is_empty() {
                self.block(job, &found, &model)?;
            } else {
                self.walk.descend(&found);
                self.walk.advance();
            }
            return Ok(Some(model));
        }
        Ok(None)
    }

    fn block(&mut self, job: &mut Job, found: &[Lit], model: &Model) -> Result<(), Failure> {
        let mut clause: Vec<Lit> = found.iter().map(|&literal| !literal).collect();
        for &term in &self.others {
            let value = Evaluator::new(job.terms, model).value(term).clone();
            let value = job.terms.constant(value);
            let differs = job.builder().unequal(term, value);
            clause.extend(self.search.literals(job, differs)?);
        }
        self.search.add_clause(&clause);
        self.blocked += 1;
        Ok(())
    }
}
