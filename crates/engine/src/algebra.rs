//! Where the algebraic methods and the simulator take their turns with the search.

use backsolve_algebra::{Decision, Listing, Plan, Schedule, Settings};
use backsolve_budget::Stop;
use backsolve_sat::BackendChoice;
use backsolve_simplify::conjuncts;
use backsolve_term::{Model, Sort, Term};

use crate::groups::Group;
use crate::job::Job;
use crate::outcome::{Failure, Verdict};
use crate::prepare::canonical;
use crate::search::Search;
use crate::whole::Whole;
use crate::{Error, Options};

/// How often easier facts are simplified and split into groups again.
pub(crate) const REGROUPINGS: u32 = 2;
/// The conflicts in the first slice of a search that shares its time; each slice has half more.
const FIRST_SLICE: u64 = 1000;
/// A later query with fewer gates goes straight to the lasting search.
const SMALL_QUERY: u64 = 2000;
/// A simulation takes over a list of models after this many, or at one with this many conflicts.
const MANY_MODELS: usize = 256;
const HARD_MODEL: u64 = 1000;

fn settings(options: &Options) -> Settings {
    let (disabled, threads, seed) =
        (options.disabled_methods.clone(), options.threads, options.seed);
    Settings { disabled, threads, seed, ..Settings::default() }
}

/// The methods for some facts, unless they are off or the facts are about no words.
fn schedule(job: &Job, facts: &[Term], theories: bool) -> Option<Schedule> {
    let is_word = |term| matches!(job.terms.sort(term), Sort::BitVec(_));
    let is_on = backsolve_algebra::METHODS
        .iter()
        .any(|name| !job.options.disabled_methods.iter().any(|off| off == name));
    let applies = is_on
        && job.options.simplify
        && (!theories || job.terms.post_order(facts).into_iter().any(is_word));
    applies.then(|| Schedule::new(facts.to_vec(), settings(job.options)))
}

/// Runs one stage of the methods. The inner option is the model, if there is one.
fn stage(
    job: &mut Job,
    run: impl FnOnce(&mut Job) -> Result<Option<Decision>, Stop>,
) -> Result<Option<Option<Model>>, Stop> {
    let started = std::time::Instant::now();
    let decision = run(job);
    job.statistics.method_seconds += started.elapsed().as_secs_f64();
    Ok(decision?.map(|Decision { model, method }| {
        job.statistics.decided_by = method;
        model
    }))
}

fn simulate(job: &mut Job, facts: Vec<Term>) -> Result<Option<Model>, Failure> {
    let mut schedule =
        Schedule::new(facts, Settings { disabled: Vec::new(), ..settings(job.options) });
    let found = stage(job, |job| schedule.run_only("simulate", u64::MAX, job.terms, job.budget))?;
    found.ok_or_else(cannot_simulate)
}

fn cannot_simulate() -> Failure {
    Error::Unsupported("simulating anything but Booleans, words and known tables".into()).into()
}

/// A model of one independent group of facts, if it has one.
pub(crate) fn solve(
    job: &mut Job,
    facts: Vec<Term>,
    theories: bool,
    regroupings: u32,
) -> Result<Option<Model>, Failure> {
    if job.options.simulate {
        return simulate(job, facts);
    }
    let mut schedule = schedule(job, &facts, theories);
    let mut search = None;
    // None when the search should run until it finds the problem hard, or to its end.
    let mut slice: Option<u64> = None;
    loop {
        if let Some(methods) = &mut schedule {
            let variables = search.as_ref().map(Search::variables);
            let found = stage(job, |job| match (variables, slice) {
                (None, _) => methods.before_search(job.terms, job.budget),
                (Some(_), None) => methods.when_hard(job.terms, job.budget),
                (Some(variables), Some(conflicts)) => {
                    methods.beside_search(job.terms, job.budget, conflicts, variables)
                }
            })?;
            if let Some(found) = found {
                return Ok(found);
            }
            if let (Some(fewer), Some(easier)) =
                (regroupings.checked_sub(1), methods.take_easier_facts())
            {
                return solve_easier(job, &easier, theories, fewer, methods.last_helper());
            }
            // Kissat and other programs cannot go on from where they stopped.
            let shares_time = match job.options.sat {
                BackendChoice::Auto => search.is_some(),
                BackendChoice::Native | BackendChoice::Cadical => true,
                _ => false,
            };
            let longer =
                slice.map_or(FIRST_SLICE, |conflicts| conflicts.saturating_add(conflicts / 2));
            slice = (shares_time && methods.is_promising()).then_some(longer);
        }
        let is_first = search.is_none();
        let search = match &mut search {
            Some(search) => search,
            none => none.insert(Search::disposable(job.options, theories)?),
        };
        search.require(job, &facts)?;
        let pauses = is_first && schedule.is_some() && search.pause_when_hard();
        let last_conflict = slice.map_or(u64::MAX, |more| search.conflicts().saturating_add(more));
        match search.solve(job, &facts, &[], slice) {
            Ok(Verdict::Sat(model)) => return Ok(Some(model)),
            Ok(Verdict::Unsat(_)) => return Ok(None),
            Err(Failure::Stop(Stop::Incomplete))
                if pauses || search.conflicts() >= last_conflict => {}
            Err(failure) => return Err(failure),
        }
    }
}

fn solve_easier(
    job: &mut Job,
    facts: &[Term],
    theories: bool,
    regroupings: u32,
    method: &'static str,
) -> Result<Option<Model>, Failure> {
    let facts = canonical(job, facts)?;
    let mut whole = Whole::new(job, &conjuncts(job.terms, &facts), theories)?;
    whole.regroupings = regroupings;
    let found = whole.solve(job)?;
    if job.statistics.decided_by == "simplification" {
        job.statistics.decided_by = method;
    }
    Ok(found)
}

/// Whether the methods would get further with some facts that a lasting search finds hard.
pub(crate) fn may_help(job: &mut Job, facts: &[Term], theories: bool) -> Result<bool, Stop> {
    let Some(mut methods) = schedule(job, facts, theories) else { return Ok(false) };
    let is_decided = stage(job, |job| methods.before_search(job.terms, job.budget))?.is_some();
    Ok(is_decided || methods.take_easier_facts().is_some() || methods.is_promising())
}

/// Offers later queries to the methods before the lasting search, less often as they keep failing.
#[derive(Debug, Default)]
pub(crate) struct LaterQueries {
    failures: u64,
}

impl LaterQueries {
    /// Takes the groups that the methods satisfy out of `groups`, with their values into `changes`.
    /// Returns a group that has no model.
    pub fn settle(
        &mut self,
        job: &mut Job,
        formulas: &[Term],
        theories: bool,
        groups: &mut Vec<Group>,
        changes: &mut Model,
    ) -> Result<Option<Group>, Failure> {
        while let Some(group) =
            groups.pop_if(|last| job.options.simulate || last.size >= SMALL_QUERY)
        {
            let facts = group.formulas(formulas);
            let found = if job.options.simulate {
                Some(simulate(job, facts)?)
            } else if self.failures < 4 || self.failures.is_power_of_two() {
                let methods = schedule(job, &facts, theories);
                stage(job, |job| {
                    methods.map_or(Ok(None), |mut all| all.before_search(job.terms, job.budget))
                })?
            } else {
                None
            };
            self.failures = if found.is_some() { self.failures / 2 } else { self.failures + 1 };
            match found {
                Some(Some(model)) => group.copy_values(job.terms, &model, changes),
                Some(None) => return Ok(Some(group)),
                None => {
                    groups.push(group);
                    break;
                }
            }
        }
        Ok(None)
    }
}

/// The methods' part in listing models.
#[derive(Debug, Default)]
pub(crate) struct Lister(Option<Listing>);

impl Lister {
    /// Also adds to `facts` what the methods found for the search.
    pub fn new(job: &mut Job, facts: &mut Vec<Term>, over: &[Term]) -> Result<Lister, Failure> {
        let force = job.options.simulate;
        if !force && !job.options.simplify {
            return Ok(Lister(None));
        }
        let mut listing =
            Listing::new(job.terms, facts.clone(), over, settings(job.options), force, job.budget)?;
        match listing.plan {
            Plan::AtOnce => {}
            _ if force => return Err(cannot_simulate()),
            _ => facts.extend(canonical(job, &listing.take_easier_facts().unwrap_or_default())?),
        }
        Ok(Lister(Some(listing).filter(|listing| listing.plan != Plan::Never)))
    }

    /// The next model, by `search` or not. That gets a limit on its conflicts.
    pub fn next(
        &mut self,
        job: &mut Job,
        mut search: impl FnMut(&mut Job, Option<u64>) -> Result<Option<Model>, Failure>,
    ) -> Result<Option<Model>, Failure> {
        let Some(listing) = &mut self.0 else { return search(job, None) };
        if listing.plan == Plan::WhenSlow {
            match search(job, Some(HARD_MODEL)) {
                Err(Failure::Stop(Stop::Incomplete)) => listing.plan = Plan::AtOnce,
                Ok(Some(model)) => {
                    if listing.exclude(job.terms, &model) >= MANY_MODELS {
                        listing.plan = Plan::AtOnce;
                    }
                    return Ok(Some(model));
                }
                ended => return ended,
            }
        }
        job.statistics.decided_by = listing.method;
        match listing.next(job.terms, job.budget) {
            Err(Stop::Incomplete) => {
                self.0 = None;
                search(job, None)
            }
            listed => Ok(listed?),
        }
    }
}
