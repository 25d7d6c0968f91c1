//! Search over the values of floats, with no circuits.
//!
//! Two methods take turns on each independent part of the facts. [`walk`] changes one input at a
//! time until the facts hold. [`branch`] splits the inputs' ranges until each piece is refuted or
//! holds a solution. Whatever they cannot compute, such as a read from an array, is one more free
//! input. So a refutation is final, but a solution is only a proposal.

mod affine;
mod backward;
mod branch;
mod compile;
mod forward;
mod grid;
mod invert;
mod program;
mod range;
mod simplex;
mod walk;

use backsolve_budget::{Budget, Stop};
use backsolve_term::{Term, Terms, Value};

use branch::Brancher;
use program::{Cell, Program};
use walk::Walker;

/// The steps of one method's turn.
const TURN: u64 = 20_000;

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
    brancher: Brancher,
    walker: Walker,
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
        let start = |program| Part {
            brancher: Brancher::new(&program),
            walker: Walker::new(&program, seed),
            program,
        };
        let unsolved = compile::parts(terms, facts).into_iter().map(start).collect();
        Search { unsolved, values: Vec::new(), turns: 0 }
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
            let Part { program, brancher, walker } = &mut self.unsolved[position];
            let progress = if brancher.steps <= walker.steps && brancher.has_work() {
                brancher.run(program, TURN)
            } else {
                walker.run(program, brancher.whole(), TURN)
            };
            spent += program.take_steps();
            match progress {
                Progress::Refuted => return Ok(Outcome::Refuted),
                Progress::Solved(cells) => {
                    self.values.extend(program.input_values(&cells));
                    self.unsolved.swap_remove(position);
                }
                Progress::Open => self.turns += 1,
            }
        }
        Ok(Outcome::Proposal(self.values.clone()))
    }
}
