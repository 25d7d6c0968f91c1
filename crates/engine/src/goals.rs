//! What to optimise, in lexicographic order, and the least or greatest value of a word.

use backsolve_budget::Budget;
use backsolve_term::{Bits, Op, Sort, Term};

use crate::check::Route;
use crate::outcome::Failure;
use crate::{Error, NoOptimum, Solver};

/// Which way is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Towards the least value.
    Minimize,
    /// Towards the greatest value.
    Maximize,
}

/// A term to make as small or as large as possible.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Objective {
    /// The term.
    pub term: Term,
    /// Which way is better.
    pub direction: Direction,
    /// Whether a word is read in two's complement.
    pub signed: bool,
}

/// One step of an optimisation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Goal {
    /// The best value of a term.
    Objective(Objective),
    /// The least total weight of constraints that do not hold.
    Soft {
        /// The name that the constraints share.
        group: String,
        /// Each formula with its weight.
        constraints: Vec<(Term, u64)>,
    },
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Goals {
    list: Vec<Goal>,
    /// The position of the goal that each addition went to.
    additions: Vec<usize>,
    /// The positions of the objectives for which the last check found that no model is best.
    pub without_optimum: Vec<(usize, NoOptimum)>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct GoalsMark {
    goals: usize,
    additions: usize,
}

impl Goals {
    pub fn mark(&self) -> GoalsMark {
        GoalsMark { goals: self.list.len(), additions: self.additions.len() }
    }

    pub fn rewind(&mut self, mark: GoalsMark) {
        for position in self.additions.drain(mark.additions..) {
            if let Goal::Soft { constraints, .. } = &mut self.list[position] {
                constraints.pop();
            }
        }
        self.list.truncate(mark.goals);
    }

    pub fn terms_mut(&mut self) -> Vec<&mut Term> {
        let mut terms = Vec::new();
        for goal in &mut self.list {
            match goal {
                Goal::Objective(objective) => terms.push(&mut objective.term),
                Goal::Soft { constraints, .. } => {
                    terms.extend(constraints.iter_mut().map(|c| &mut c.0))
                }
            }
        }
        terms
    }
}

impl Solver {
    /// The goals of all open scopes, the most important first.
    pub fn goals(&self) -> &[Goal] {
        &self.goals.list
    }

    /// Adds a formula that should hold, and costs `weight` in its group if it does not.
    pub fn assert_soft(&mut self, formula: Term, weight: u64, group: &str) -> Result<(), Error> {
        self.admit_formula(formula)?;
        let Goals { list, additions, .. } = &mut self.goals;
        let is_named =
            |goal: &Goal| matches!(goal, Goal::Soft { group: name, .. } if name == group);
        let position = list.iter().position(is_named).unwrap_or_else(|| {
            list.push(Goal::Soft { group: group.into(), constraints: Vec::new() });
            list.len() - 1
        });
        if let Goal::Soft { constraints, .. } = &mut list[position] {
            constraints.push((formula, weight));
        }
        additions.push(position);
        Ok(())
    }

    /// Adds a goal, less important than those before it.
    pub fn add_objective(&mut self, objective: Objective) -> Result<(), Error> {
        let sort = self.terms().sort(objective.term);
        if !matches!(sort, Sort::BitVec(_) | Sort::Real) {
            let sort = self.terms().describe_sort(sort);
            return Err(Error::Unsupported(format!("optimising a term of sort {sort}")));
        }
        self.admit(objective.term)?;
        self.goals.list.push(Goal::Objective(objective));
        Ok(())
    }

    /// Improves the last model, which satisfies `assumptions`, goal by goal.
    pub(crate) fn optimize(
        &mut self,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Result<(), Failure> {
        // Formulas that hold exactly in the models that are optimal for the goals so far.
        let mut optimal = assumptions.to_vec();
        self.goals.without_optimum.clear();
        for (position, goal) in self.goals.list.clone().into_iter().enumerate() {
            match goal {
                Goal::Objective(objective) if self.terms().sort(objective.term) == Sort::Real => {
                    let why = self.optimize_real(objective, &mut optimal, budget)?;
                    self.goals.without_optimum.extend(why.map(|why| (position, why)));
                }
                Goal::Objective(objective) => {
                    self.optimize_word(objective, &mut optimal, budget)?
                }
                Goal::Soft { constraints, .. } => {
                    self.maximize_weight(&constraints, &mut optimal, budget)?
                }
            }
        }
        Ok(())
    }

    /// Settles one bit after the other, from the most significant down.
    fn optimize_word(
        &mut self,
        Objective { term, direction, signed }: Objective,
        optimal: &mut Vec<Term>,
        budget: &Budget,
    ) -> Result<(), Failure> {
        let width = self.terms().width(term);
        for position in (0..width).rev() {
            let wanted = (direction == Direction::Maximize) != (signed && position + 1 == width);
            let terms = self.terms_mut();
            let bit = terms.make(Op::Extract { high: position, low: position }, &[term]);
            let [better, worse] = [wanted, !wanted].map(|value| {
                let value = terms.constant(Bits::new(1, value));
                terms.make(Op::Eq, &[bit, value])
            });
            optimal.push(better);
            if !self.holds(better) && !self.solve(optimal, Route::Probe, budget)? {
                optimal.pop();
                optimal.push(worse);
            }
        }
        Ok(())
    }

    /// Whether the last model satisfies a formula.
    pub(crate) fn holds(&mut self, formula: Term) -> bool {
        self.last.evaluate(&self.workshop.terms, |values| values.holds(formula))
    }
}
