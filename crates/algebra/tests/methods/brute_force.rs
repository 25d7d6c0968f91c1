//! Whatever a method says of a random problem must be what trying every model shows.

use backsolve_algebra::{Instructions, Listing, Packing, Plan, Schedule, Settings};
use backsolve_budget::Budget;
use backsolve_term::{Evaluator, Model, Term, Value};

use crate::random::{AFFINE, ANY, DIVISION, Generator, LINEAR, MIXED, ROUNDS, Step};

pub const STEPS: u64 = 2_000_000;

/// The seeds of a test. `BACKSOLVE_FUZZ=N` multiplies their number.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("BACKSOLVE_FUZZ").map_or(1, |factor| factor.parse().unwrap())
}

fn problem(seed: u64, steps: &[Step], widths: &[u32]) -> (Generator, Vec<Term>) {
    let mut generator = Generator::new(seed, widths);
    let count = generator.random.usize(2..9);
    generator.grow(steps, count);
    let facts = generator.facts();
    (generator, facts)
}

/// Checks a method, which must give each answer for at least `percent` of the problems.
fn check(method: &str, steps: &[Step], widths: &[u32], percent: u64) {
    let (mut answers, seeds) = ([0, 0], seeds(250));
    for seed in seeds.clone() {
        let (mut generator, facts) = problem(seed, if seed % 5 == 0 { ANY } else { steps }, widths);
        let mut schedule = Schedule::new(facts.clone(), Settings { seed, ..Settings::default() });
        let decision =
            schedule.run_only(method, STEPS, &mut generator.terms, &Budget::default()).unwrap();
        match decision.as_ref().map(|decision| &decision.model) {
            Some(Some(model)) => assert!(generator.satisfies(model, &facts), "seed {seed}"),
            Some(None) => assert_eq!(generator.solutions(&facts), [], "seed {seed}"),
            None => {
                if let Some(easier) = schedule.take_easier_facts() {
                    assert_eq!(
                        generator.solutions(&easier),
                        generator.solutions(&facts),
                        "seed {seed}"
                    );
                }
            }
        }
        decision.iter().for_each(|decision| answers[usize::from(decision.model.is_some())] += 1);
    }
    assert!(answers.iter().all(|count| 100 * count >= percent * seeds.end), "{answers:?}");
}

#[test]
fn xor() {
    check("xor", AFFINE, &[4, 9, 16, 70], 10);
}

#[test]
fn backward() {
    check("backward", ROUNDS, &[4, 6, 9, 16], 10);
}

#[test]
fn linear() {
    check("linear", LINEAR, &[4, 9, 12, 32, 130], 10);
}

#[test]
fn lattice() {
    check("lattice", LINEAR, &[4, 9, 12, 32, 130], 10);
}

#[test]
fn ranges() {
    check("ranges", DIVISION, &[4, 6, 9, 12], 10);
}

#[test]
fn polynomial() {
    check("polynomial", MIXED, &[4, 5, 9], 0);
}

/// The values of `over` in the models that a listing gives, if it gives them at once.
fn listed(
    generator: &mut Generator,
    facts: &[Term],
    over: &[Term],
    settings: Settings,
) -> Option<Vec<Vec<Value>>> {
    let (budget, force) = (Budget::default(), settings.packing.is_some());
    let mut listing =
        Listing::new(&mut generator.terms, facts.to_vec(), over, settings, force, &budget).unwrap();
    if let Some(easier) = listing.take_easier_facts() {
        assert_eq!(generator.solutions(&easier), generator.solutions(facts));
    }
    (listing.plan == Plan::AtOnce).then(|| {
        let models = std::iter::from_fn(|| listing.next(&generator.terms, &budget).unwrap());
        let checked = models.inspect(|model| assert!(generator.satisfies(model, facts)));
        let mut all = Vec::from_iter(checked.map(|model| values(generator, &model, over)));
        all.sort();
        all
    })
}

fn values(generator: &Generator, model: &Model, over: &[Term]) -> Vec<Value> {
    over.iter().map(|&term| Evaluator::new(&generator.terms, model).value(term).clone()).collect()
}

fn expected(generator: &Generator, facts: &[Term], over: &[Term]) -> Vec<Vec<Value>> {
    let models = generator.solutions(facts).into_iter().map(|number| generator.model(number));
    Vec::from_iter(std::collections::BTreeSet::from_iter(
        models.map(|model| values(generator, &model, over)),
    ))
}

#[test]
fn every_way_of_simulating_lists_every_solution() {
    let disabled = backsolve_algebra::METHODS.map(String::from).to_vec();
    for seed in seeds(120) {
        let (mut generator, facts) = problem(seed, ANY, &[5, 9, 31, 32, 33, 64, 70]);
        let over = generator.variables.clone();
        let expected = expected(&generator, &facts, &over);
        for instructions in Instructions::available() {
            for packing in [Packing::Words, Packing::Sliced] {
                let (instructions, packing, disabled) =
                    (Some(instructions), Some(packing), disabled.clone());
                let settings = Settings { instructions, packing, disabled, seed, threads: 2 };
                let found = listed(&mut generator, &facts, &over, settings);
                assert_eq!(
                    found.as_ref(),
                    Some(&expected),
                    "seed {seed}, {instructions:?}, {packing:?}"
                );
            }
        }
    }
}

#[test]
fn all_methods_together_list_each_model_once() {
    for seed in seeds(300) {
        let steps = [AFFINE, ROUNDS, LINEAR, DIVISION, MIXED][seed as usize % 5];
        let (mut generator, facts) = problem(seed, steps, &[9, 12, 32]);
        let over = generator.variables[..1 + seed as usize % generator.variables.len()].to_vec();
        let settings = Settings { seed, packing: Some(Packing::Words), ..Settings::default() };
        assert_eq!(
            listed(&mut generator, &facts, &over, settings),
            Some(expected(&generator, &facts, &over)),
            "seed {seed}"
        );
    }
}
