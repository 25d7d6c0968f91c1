//! Solving one of many related queries. One search lives through them all, so circuits and
//! learned clauses are kept; facts that a `pop` may remove are only assumed.

use backsolve_budget::Stop;
use backsolve_term::{Evaluator, Model, Term};

use crate::algebra::LaterQueries;
use crate::groups::{self, Group};
use crate::job::Job;
use crate::outcome::{Failure, Verdict};
use crate::portfolio;
use crate::search::Search;
use crate::whole::Whole;

/// After this many conflicts a query is worth simplifying as a whole.
const EASY_CONFLICTS: u64 = 4000;

/// What it costs to start again, in assignments of one variable: for each gate that must be built
/// again, and for each conflict whose lesson is lost.
const REBUILD_COST: u64 = 20;
const CONFLICT_WORTH: u64 = 100;

/// Canonical formulas that must all hold.
pub(crate) struct Query {
    /// First those that hold for good, then the scoped ones, then the assumptions.
    pub formulas: Vec<Term>,
    pub permanent: usize,
    pub first_assumption: usize,
    pub theories: bool,
    /// Words and formulas to branch on first.
    pub branching: Vec<Term>,
}

#[derive(Default)]
pub(crate) struct Incremental {
    search: Option<Search>,
    /// Assignments so far to variables that the query of the moment did not need.
    waste: u64,
    has_solved: bool,
    later_queries: LaterQueries,
}

impl Incremental {
    /// Decides a query. A model holds only the changes to `last`, which is the previous model.
    pub fn decide(
        &mut self,
        job: &mut Job,
        query: &Query,
        last: &Model,
    ) -> Result<Verdict, Failure> {
        if let Some(position) = query.formulas.iter().position(|&formula| formula == Term::FALSE) {
            job.statistics.decided_by = "simplification";
            return Ok(Verdict::Unsat(query.assumptions_among([position])));
        }
        if !query.branching.is_empty() {
            return self.probe(job, query);
        }
        let is_first = !std::mem::replace(&mut self.has_solved, true);
        let mut groups = groups::split(job.terms, &query.formulas);
        if is_first && query.first_assumption == query.formulas.len() {
            let whole = if query.theories && !groups.iter().any(|group| group.has_words(job.terms))
            {
                Whole::without_words(&query.formulas, &groups)
            } else {
                Whole::new(job, &query.formulas, query.theories)?
            };
            let found = whole.solve(job)?;
            return Ok(query.verdict(job, &groups, found));
        }

        let mut evaluator = Evaluator::new(job.terms, last);
        groups.retain(|group| !group.members.iter().all(|&at| evaluator.holds(query.formulas[at])));
        let mut changes = Model::default();
        let Query { formulas, theories, .. } = query;
        match self.later_queries.settle(job, formulas, *theories, &mut groups, &mut changes)? {
            Some(refuted) => return Ok(query.verdict(job, &[refuted], None)),
            None if groups.is_empty() => return Ok(Verdict::Sat(changes)),
            None => {}
        }
        let mut verdict = self.decide_groups(job, query, &groups)?;
        if let Verdict::Sat(others) = &mut verdict {
            others.overlay(changes);
        }
        Ok(verdict)
    }

    fn decide_groups(
        &mut self,
        job: &mut Job,
        query: &Query,
        groups: &[Group],
    ) -> Result<Verdict, Failure> {
        let size: u64 = groups.iter().map(|group| group.size).sum();
        self.drop_search_if_bloated(size);
        match self.search_groups(job, query, groups, Some(EASY_CONFLICTS)) {
            Err(Failure::Stop(Stop::Incomplete)) => {}
            easy => return easy,
        }
        let open: Vec<Term> =
            groups.iter().flat_map(|group| group.formulas(&query.formulas)).collect();
        let whole = Whole::new(job, &open, query.theories)?;
        if whole.size() <= size / 2
            || portfolio::pays(job.options, size)
            || whole.suits_algebra(job)?
        {
            let found = whole.solve(job)?;
            return Ok(query.verdict(job, groups, found));
        }
        self.search_groups(job, query, groups, None)
    }

    /// Decides a query by the lasting search alone: for many calls that differ only in their
    /// assumptions, and whose cores matter.
    pub fn probe(&mut self, job: &mut Job, query: &Query) -> Result<Verdict, Failure> {
        let all: Vec<usize> = (0..query.formulas.len()).collect();
        Ok(match self.search(job, query, &all, None)? {
            Verdict::Sat(model) => {
                query.verdict(job, &groups::split(job.terms, &query.formulas), Some(model))
            }
            unsat => unsat,
        })
    }

    /// The search that the last probe ran.
    pub fn last_search(&mut self) -> Option<&mut Search> {
        self.search.as_mut()
    }

    fn drop_search_if_bloated(&mut self, needed: u64) {
        let Some(search) = &self.search else { return };
        self.waste += search.variables().saturating_sub(2 * needed);
        if self.waste > REBUILD_COST * needed + CONFLICT_WORTH * search.conflicts() {
            (self.search, self.waste) = (None, 0);
        }
    }

    fn search_groups(
        &mut self,
        job: &mut Job,
        query: &Query,
        groups: &[Group],
        conflict_limit: Option<u64>,
    ) -> Result<Verdict, Failure> {
        job.statistics.groups += groups.len() as u64;
        let mut positions: Vec<usize> = groups.iter().flat_map(|g| &g.members).copied().collect();
        positions.sort_unstable();
        Ok(match self.search(job, query, &positions, conflict_limit)? {
            Verdict::Sat(model) => query.verdict(job, groups, Some(model)),
            unsat => unsat,
        })
    }

    /// Searches for a model of the formulas at `positions`, which are in order.
    fn search(
        &mut self,
        job: &mut Job,
        query: &Query,
        positions: &[usize],
        conflict_limit: Option<u64>,
    ) -> Result<Verdict, Failure> {
        let search = match &mut self.search {
            Some(search) => search,
            none => {
                let mut search = Search::new(job.options, query.theories)?;
                search.branch_first(job, &query.branching)?;
                none.insert(search)
            }
        };
        let formulas: Vec<Term> = positions.iter().map(|&at| query.formulas[at]).collect();
        let permanent = positions.partition_point(|&at| at < query.permanent);
        let (required, assumed) = formulas.split_at(permanent);
        search.require(job, required)?;
        Ok(match search.solve(job, required, assumed, conflict_limit)? {
            Verdict::Unsat(failed) => Verdict::Unsat(
                query.assumptions_among(failed.into_iter().map(|at| positions[permanent + at])),
            ),
            sat => sat,
        })
    }
}

impl Query {
    fn assumptions_among(&self, positions: impl IntoIterator<Item = usize>) -> Vec<usize> {
        positions.into_iter().filter_map(|at| at.checked_sub(self.first_assumption)).collect()
    }

    /// The verdict for a model of some groups, or for their having none.
    fn verdict(&self, job: &Job, groups: &[Group], found: Option<Model>) -> Verdict {
        let Some(found) = found else {
            let members = groups.iter().flat_map(|group| &group.members).copied();
            return Verdict::Unsat(self.assumptions_among(members));
        };
        let mut changes = Model::default();
        groups.iter().for_each(|group| group.copy_values(job.terms, &found, &mut changes));
        Verdict::Sat(changes)
    }
}
