//! How a question is answered: the solver, the encoding, and what `auto` means for each.

use std::time::Duration;

use backsolve::{Adders, Cubes, Options, SatSolver, XorEncoding};

use crate::error::{choose, invalid};
use crate::order::{self, Words};
use crate::question::Question;
use crate::trace::Part;
use crate::{Attack, Error};

/// Up to so many bits of guessing, the solver's own schedule, which has the simulator, is best.
const MOST_SIMULATED_BITS: f64 = 36.0;
/// Up to so many, a SAT solver does best to guess messages too.
const MOST_BRANCHED_BITS: f64 = 12.0;
const DEFAULT_CUBES: usize = 1024;

const PARTS: [(&str, Part); 5] = [
    ("choice", Part::Choice),
    ("majority", Part::Majority),
    ("parity", Part::Parity),
    ("chi", Part::Chi),
    ("theta", Part::Theta),
];

const ENCODINGS: [(&str, (Adders, XorEncoding)); 5] = [
    ("auto", (Adders::Counters, XorEncoding::Clauses)),
    ("tseitin", (Adders::Ripple, XorEncoding::Clauses)),
    ("carry-save", (Adders::CarrySave, XorEncoding::Clauses)),
    ("counters", (Adders::Counters, XorEncoding::Clauses)),
    ("xor", (Adders::Ripple, XorEncoding::Native)),
];
const AUTO_PARTS: &str = "choice,majority,parity,chi";

pub(crate) enum Route {
    /// The solver's ordinary check, with its methods for words.
    Words,
    Clauses,
    Cubes(Cubes),
}

pub(crate) struct Method {
    pub route: Route,
    pub options: Options,
    /// The SAT solver, if it is another program.
    pub command: Option<String>,
    pub adders: Adders,
    pub xor: XorEncoding,
    pub parts: Vec<Part>,
    pub order: Vec<Words>,
}

impl Method {
    /// A method whose clauses any solver can be given.
    pub fn for_export(attack: &Attack, question: &Question) -> Result<Method, Error> {
        let order = order::parse(attack.order.as_deref().unwrap_or("none"), question.hash)?;
        let encoding = match attack.encoding.as_deref() {
            Some(name) if !is_auto(&attack.encoding) => name,
            // Guessing words pays only if the rest follows by propagation, and a count does not.
            _ if !order.is_empty() => "carry-save",
            _ => "auto",
        };
        let (adders, xor) = choose("encoding", encoding, &ENCODINGS)?;
        let usual_parts = if is_auto(&attack.encoding) { AUTO_PARTS } else { "none" };
        Ok(Method {
            route: Route::Clauses,
            // The rewriter finds nothing in a hash that gates do not, and blurs its expressions.
            options: limits(attack)?.simplify(false),
            command: None,
            adders,
            xor,
            parts: parts(attack.minimize.as_deref().unwrap_or(usual_parts))?,
            order,
        })
    }

    pub fn new(attack: &Attack, question: &Question) -> Result<Method, Error> {
        let mut method = Method::for_export(attack, question)?;
        let cubes = cubes(attack)?;
        let is_left_open = is_auto(&attack.encoding) && attack.order.is_none() && cubes.is_none();
        let wants_clauses = !is_left_open || attack.minimize.is_some();
        let guess_bits = question.guess_bits();

        let solver = match attack.solver.as_deref().unwrap_or("auto").trim() {
            "simulate" if wants_clauses => {
                return Err(invalid!("the simulator takes no encoding, branching order or cubes"));
            }
            name @ ("simulate" | "auto")
                if name == "simulate" || !wants_clauses && guess_bits <= MOST_SIMULATED_BITS =>
            {
                let options = limits(attack)?.simulate(name == "simulate");
                return Ok(Method { route: Route::Words, options, ..method });
            }
            "auto" | "native" if is_left_open && guess_bits <= MOST_BRANCHED_BITS => {
                method = Method::for_export(&attack.clone().order("message"), question)?;
                SatSolver::Native
            }
            "auto" if method.order.is_empty() => SatSolver::Auto,
            "auto" | "native" => SatSolver::Native,
            // With cubes, the order also says where to split.
            name @ ("cadical" | "kissat") if !method.order.is_empty() && cubes.is_none() => {
                return Err(invalid!("{name} obeys no branching order; the native solver does"));
            }
            "cadical" => SatSolver::Cadical,
            "kissat" => SatSolver::Kissat,
            command => SatSolver::Command(method.command.insert(command.to_owned()).clone()),
        };
        // Most questions have answers, but most cubes have none.
        let options = method.options.sat(solver).expect_model(cubes.is_none());
        let route = cubes.map_or(Route::Clauses, Route::Cubes);
        Ok(Method { route, options, ..method })
    }
}

fn is_auto(setting: &Option<String>) -> bool {
    setting.as_ref().is_none_or(|name| name.eq_ignore_ascii_case("auto"))
}

fn limits(attack: &Attack) -> Result<Options, Error> {
    let seed = attack.seed.wrapping_add(attack.repeat);
    let options = Options::new().seed(seed).interrupt(attack.interrupt.clone());
    let options = match attack.threads.unwrap_or(1) {
        threads @ 1..=4096 => options.threads(threads),
        threads => return Err(invalid!("expected 1 to 4096 threads, found {threads}")),
    };
    let Some(seconds) = attack.timeout else { return Ok(options) };
    let timeout = Duration::try_from_secs_f64(seconds);
    Ok(options.timeout(timeout.map_err(|_| invalid!("{seconds} seconds is no time limit"))?))
}

fn parts(text: &str) -> Result<Vec<Part>, Error> {
    let part = |name: &str| choose("expression to minimise", name.trim(), &PARTS);
    match text {
        "none" => Ok(Vec::new()),
        "all" => Ok(PARTS.map(|(_, part)| part).into()),
        _ => text.split(',').map(part).collect(),
    }
}

fn cubes(attack: &Attack) -> Result<Option<Cubes>, Error> {
    if attack.cubes == Some(0) || attack.estimate == Some(0) {
        return Err(invalid!("the number of cubes must be at least 1"));
    }
    let is_wanted = attack.cubes.or(attack.estimate).is_some() || attack.checkpoint.is_some();
    let cubes = Cubes::new(attack.cubes.unwrap_or(DEFAULT_CUBES));
    let cubes = attack.checkpoint.iter().fold(cubes, Cubes::checkpoint);
    Ok(is_wanted.then(|| attack.estimate.into_iter().fold(cubes, Cubes::sample)))
}
