//! Several strategies on one problem, each on a thread and in an arena of its own. The first
//! answer stops the rest.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use backsolve_budget::{Budget, Interrupt, Stop};
use backsolve_sat::BackendChoice;
use backsolve_simplify::Rewriter;
use backsolve_term::{Importer, Model, Term, Terms};

use crate::job::Job;
use crate::outcome::{Failure, Verdict};
use crate::search::{Search, is_deferred_by_auto};
use crate::{Flatten, Options, Statistics};

/// Fewer gates than this are decided before a thread has started.
const MIN_SIZE: u64 = 200;
/// Rivals hold back this long, so that an easy problem costs no more than on one thread.
const HEAD_START: Duration = Duration::from_millis(15);

/// Whether a problem of `size` gates should be raced. A user who named a solver gets only that.
pub(crate) fn pays(options: &Options, size: u64) -> bool {
    options.threads > 1
        && options.sat == BackendChoice::Auto
        && !options.simulate
        && size >= MIN_SIZE
}

/// The options of rival number `rank`. The default strategy ends in CaDiCaL if it must refine,
/// and otherwise in Kissat, so the first rival is the one least like that.
fn strategy(options: &Options, rank: usize, refines: bool, theories: bool) -> Options {
    use BackendChoice::{Auto, Cadical, Native};
    let lineup = match (theories, refines) {
        (true, _) => [Native, Native, Native].map(|sat| (sat, options.flatten)),
        (_, true) => [(Auto, Flatten::Eager), (Native, Flatten::Auto), (Cadical, Flatten::Eager)],
        (_, false) => [Native, Cadical, Auto].map(|sat| (sat, options.flatten)),
    };
    let (sat, flatten) = lineup[rank % lineup.len()].clone();
    Options { sat, flatten, seed: options.seed.wrapping_add(rank as u64 + 1), ..options.clone() }
}

/// Runs `favourite` on this thread, against plain searches of `facts` on the others.
pub(crate) fn race(
    job: &mut Job,
    facts: &[Term],
    theories: bool,
    favourite: impl FnOnce(&mut Job) -> Result<Option<Model>, Failure>,
) -> Result<Option<Model>, Failure> {
    let (mut arena, mut importer) = (Terms::default(), Importer::default());
    let copies: Vec<Term> =
        facts.iter().map(|&f| importer.import(job.terms, &mut arena, f)).collect();
    let refines = importer.copies().iter().any(|(term, _)| is_deferred_by_auto(job.terms, term));
    let finish = Interrupt::default();
    let budget = job.budget.clone().with_interrupt(finish.clone());

    thread::scope(|scope| {
        let (arena, copies, budget, finish) = (&arena, &copies, &budget, &finish);
        let (starters, rivals): (Vec<_>, Vec<_>) = (0..job.options.threads - 1)
            .filter_map(|rank| {
                let options = strategy(job.options, rank, refines, theories);
                let (starter, dismissal) = mpsc::channel::<()>();
                let rival = thread::Builder::new().spawn_scoped(scope, move || {
                    if dismissal.recv_timeout(HEAD_START) != Err(RecvTimeoutError::Timeout) {
                        return None;
                    }
                    let verdict = search(arena.clone(), copies, theories, &options, budget).ok()?;
                    finish.raise();
                    Some(verdict)
                });
                Some((starter, rival.ok()?))
            })
            .unzip();

        let options = job.options;
        let (terms, rewriter, statistics) =
            (&mut *job.terms, &mut *job.rewriter, &mut *job.statistics);
        let own = favourite(&mut Job { terms, rewriter, options, budget, statistics });
        if !matches!(own, Err(Failure::Stop(Stop::Incomplete))) {
            finish.raise();
            drop(starters);
        }
        let verdicts: Vec<Verdict> =
            rivals.into_iter().filter_map(|rival| rival.join().ok()?).collect();
        match (own, verdicts.into_iter().next()) {
            (Err(Failure::Stop(_)), Some(verdict)) => {
                job.statistics.decided_by = "portfolio";
                Ok(match verdict {
                    Verdict::Sat(model) => Some(read_back(&importer, &model)),
                    Verdict::Unsat(_) => None,
                })
            }
            (own, _) => own,
        }
    })
}

fn search(
    mut terms: Terms,
    facts: &[Term],
    theories: bool,
    options: &Options,
    budget: &Budget,
) -> Result<Verdict, Failure> {
    let (rewriter, statistics) = (&mut Rewriter::default(), &mut Statistics::default());
    let job = &mut Job { terms: &mut terms, rewriter, options, budget, statistics };
    let mut search = Search::disposable(options, theories)?;
    search.require(job, facts)?;
    search.solve(job, facts, &[], None)
}

/// A model of the copies, as one of the originals.
fn read_back(importer: &Importer, found: &Model) -> Model {
    let mut model = Model::default();
    for (original, &copy) in importer.copies().iter() {
        if let Some(value) = found.get(copy) {
            model.assign(original, value.clone());
        }
    }
    for (&original, &copy) in importer.functions() {
        model.set_function(original, found.function(copy).cloned().unwrap_or_default());
    }
    model
}
