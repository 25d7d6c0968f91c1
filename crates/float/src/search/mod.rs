//! Search over the values of floats, with no circuits.
//!
//! Two methods take turns on each independent part of the facts. [`walk`] changes one input at a
//! time until the facts hold. [`branch`] splits the inputs' ranges until each piece is refuted or
//! holds a solution. Whatever they cannot compute, such as a read from an array, is one more free
//! input. So a refutation is final, but a solution is only a proposal.

mod affine;
mod backward;
mod branch;
mod cancellation;
mod compile;
mod forward;
mod grid;
mod invert;
mod program;
mod range;
mod simplex;
mod walk;

use backsolve_budget::{Budget, Stop};
use backsolve_term::{Model, Term, Terms, Value};

use branch::Brancher;
use program::{Cell, Node, Program};
use walk::Walker;

/// The steps of one method's turn.
const SHORTEST_TURN: u64 = 500;
const LONGEST_TURN: u64 = 20_000;

/// What a search has found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The facts have no model.
    Refuted,
    /// Values for variables and other terms under which every fact about floats holds.
    Proposal(Vec<(Term, Value)>),
    /// Nothing so far.
    Open,
}

/// What one turn achieved for one part.
enum Progress {
    Refuted,
    /// The value of every node.
    Solved(Vec<Cell>),
    Open,
}

#[derive(Debug)]
struct Part {
    program: Program,
    complete: Brancher,
    /// Starts from the bounds that the complete search finds in its first turn.
    modest: Option<Brancher>,
    walker: Walker,
    /// The steps that each of the three has taken.
    steps: [u64; 3],
}

impl Part {
    fn new(program: Program, seed: u64) -> Part {
        let (complete, walker) = (Brancher::complete(&program), Walker::new(&program, seed));
        Part { program, complete, modest: None, walker, steps: [0; 3] }
    }

    /// Runs the method that has had the least, and says how many steps it took.
    fn take_turn(&mut self) -> (Progress, u64) {
        let Part { program, complete, modest, walker, steps } = self;
        let has_work = [complete.has_work(), true, modest.as_ref().is_none_or(Brancher::has_work)];
        let method = (0..3).filter(|&method| has_work[method]).min_by_key(|&method| steps[method]);
        let method = method.expect("the walk never ends");
        let length = (steps[method] / 2).clamp(SHORTEST_TURN, LONGEST_TURN);
        let progress = match method {
            0 => complete.run(program, length),
            1 => walker.run(program, complete.whole(), length),
            _ => modest
                .get_or_insert_with(|| Brancher::modest(program, complete.whole()))
                .run(program, length),
        };
        let taken = program.take_steps();
        steps[method] += taken;
        (progress, taken)
    }
}

/// A search that can be resumed.
#[derive(Debug)]
pub struct Search {
    unsolved: Vec<Part>,
    values: Vec<(Term, Value)>,
    turns: usize,
}

impl Search {
    /// Prepares to search the conjunction of `facts`. It works best if they are rewritten, with
    /// defined variables substituted.
    pub fn new(terms: &Terms, facts: &[Term], seed: u64) -> Search {
        let programs = compile::parts(terms, facts).into_iter();
        let unsolved = programs.map(|program| Part::new(program, seed)).collect();
        Search { unsolved, values: Vec::new(), turns: 0 }
    }

    /// Has the walk begin at the values that `model` gives, which an earlier query may have left.
    pub fn start_from(&mut self, model: &Model) {
        for Part { program, walker, .. } in &mut self.unsolved {
            walker.start = program.input_cells(model);
        }
    }

    /// Roughly how many gates the float operators under search would make.
    pub fn gates(&self) -> u64 {
        self.unsolved.iter().flat_map(|part| &part.program.nodes).map(Node::gates).sum()
    }

    /// Goes on for about `steps`, each of which takes some tens of nanoseconds.
    pub fn run(&mut self, steps: u64, budget: &Budget) -> Result<Outcome, Stop> {
        let mut spent = 0;
        while !self.unsolved.is_empty() {
            if spent >= steps {
                return Ok(Outcome::Open);
            }
            budget.check()?;
            let position = self.turns % self.unsolved.len();
            let (progress, taken) = self.unsolved[position].take_turn();
            spent += taken;
            match progress {
                Progress::Refuted => return Ok(Outcome::Refuted),
                Progress::Solved(cells) => {
                    let part = self.unsolved.swap_remove(position);
                    self.values.extend(part.program.input_values(&cells));
                }
                Progress::Open => self.turns += 1,
            }
        }
        Ok(Outcome::Proposal(self.values.clone()))
    }
}
