//! Every model, as far as some terms tell them apart.
//!
//! A clause blocks each model that was found. Those clauses would slow the search down, so the
//! space is cut into cubes: once a cube has yielded many models it is halved, its clauses are
//! retired, and each half gets only its own back when its turn comes.

use backsolve_budget::Budget;
use backsolve_sat::Lit;
use backsolve_term::{Op, Sort, Term};

use crate::algebra::Lister;
use crate::job::Job;
use crate::outcome::{Failure, Verdict, answer};
use crate::prepare::Preparation;
use crate::search::Search;
use crate::{Answer, Error, Solver};

const MAX_MODELS_PER_CUBE: usize = 128;

/// The models in which some literals hold.
#[derive(Default)]
struct Cube {
    literals: Vec<Lit>,
    /// For each model found in it, the literals that it made true.
    found: Vec<Vec<Lit>>,
    /// While this is assumed, the clauses that block `found` are in force.
    guard: Option<Lit>,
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
    cubes: Vec<Cube>,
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
        roots.extend(flat);
        Ok(Space { preparation, search, roots, bits, others, cubes: vec![Cube::default()], lister })
    }

    fn next(
        &mut self,
        job: &mut Job,
        conflict_limit: Option<u64>,
    ) -> Result<Option<backsolve_term::Model>, Failure> {
        while let Some(cube) = self.cubes.last_mut() {
            let guard = *cube.guard.get_or_insert_with(|| {
                let guard = self.search.fresh_literal();
                cube.found.iter().for_each(|found| block(&mut self.search, guard, found));
                guard
            });
            let assumptions = [&cube.literals[..], &[guard]].concat();
            let Verdict::Sat(model) =
                self.search.refine(job, &self.roots, &assumptions, conflict_limit)?
            else {
                self.search.add_clause(&[!guard]);
                self.cubes.pop();
                continue;
            };
            let mut found: Vec<Lit> =
                self.bits.iter().map(|&bit| bit ^ !self.search.value(bit)).collect();
            for &term in &self.others {
                let value = backsolve_term::Evaluator::new(job.terms, &model).value(term).clone();
                let value = job.terms.constant(value);
                let same = job.builder().build(Op::Eq, &[term, value]);
                found.extend(self.search.literals(job, same)?);
            }
            block(&mut self.search, guard, &found);
            cube.found.push(found);
            if cube.found.len() % MAX_MODELS_PER_CUBE == 0 {
                self.halve(guard);
            }
            return Ok(Some(model));
        }
        Ok(None)
    }

    /// Splits the last cube on the bit that divides its models most evenly.
    fn halve(&mut self, guard: Lit) {
        let Some(cube) = self.cubes.last() else { return };
        let balance = |position: usize| {
            let set =
                cube.found.iter().filter(|found| found[position] == self.bits[position]).count();
            (set.min(cube.found.len() - set), position)
        };
        let Some((1.., position)) = (0..self.bits.len()).map(balance).max() else { return };
        let Some(cube) = self.cubes.pop() else { return };
        self.search.add_clause(&[!guard]);
        for literal in [self.bits[position], !self.bits[position]] {
            let found =
                cube.found.iter().filter(|found| found[position] == literal).cloned().collect();
            self.cubes.push(Cube {
                literals: [&cube.literals[..], &[literal]].concat(),
                found,
                guard: None,
            });
        }
    }
}

fn block(search: &mut Search, guard: Lit, found: &[Lit]) {
    let clause: Vec<Lit> = found.iter().chain([&guard]).map(|&literal| !literal).collect();
    search.add_clause(&clause);
}
