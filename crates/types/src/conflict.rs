//! The constraints that were relaxed, told as instructions.

use std::fmt;

use backsolve::relax::ConstraintId;
use backsolve_lift::Decoder;

use crate::solve::Solution;

/// An instruction, and the rules that it gave constraints by.
#[derive(Clone, Debug)]
pub(crate) struct Witness {
    /// 0 for a declaration.
    pub address: u64,
    pub instruction: String,
    pub rules: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Conflict {
    pub relaxed: Witness,
    /// What contradicts it. A cast between objects that merely look different has no core.
    pub core: Vec<Witness>,
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rules = self.rules.join(", ");
        match self.address {
            0 => write!(f, "a declaration  [{rules}]"),
            address => write!(f, "{address:#x}  {}  [{rules}]", self.instruction),
        }
    }
}

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.relaxed)?;
        if self.core.is_empty() {
            writeln!(f, "    taken for a cast: the two objects are used too differently")?;
        }
        self.core.iter().try_for_each(|witness| writeln!(f, "    against {witness}"))
    }
}

/// The instructions behind `constraints`, in order of address.
pub(crate) fn witnesses(
    solution: &Solution,
    decoder: &Decoder,
    constraints: &[ConstraintId],
) -> Vec<Witness> {
    let cause = |&constraint: &ConstraintId| {
        (solution.fact(constraint).address, &solution.problem.rule(constraint).name)
    };
    let mut causes: Vec<_> = constraints.iter().map(cause).collect();
    causes.sort_unstable();
    causes.dedup();
    let witness = |same: &[(u64, &String)]| Witness {
        address: same[0].0,
        instruction: decoder.disassemble(same[0].0).unwrap_or_default(),
        rules: same.iter().map(|cause| cause.1.clone()).collect(),
    };
    causes.chunk_by(|left, right| left.0 == right.0).map(witness).collect()
}

pub(crate) fn explain(
    solution: &mut Solution,
    decoder: &Decoder,
    relaxed: ConstraintId,
) -> Conflict {
    let core = solution.problem.solver.core(relaxed).unwrap_or_default();
    Conflict {
        relaxed: witnesses(solution, decoder, &[relaxed]).remove(0),
        core: witnesses(solution, decoder, &core),
    }
}
