//! Terms to simpler terms, and the way back for models.
//!
//! Internal to Backsolve: this crate's interface may change in any release.
//!
//! The [`Rewriter`] keeps meaning exactly. The passes on lists of facts keep satisfiability, and
//! leave [`Definitions`] that turn a model of their output into one of their input.
//! [`Substitution`] works scope by scope; [`simplify_whole`] needs to see every fact.

mod definitions;
mod facts;
mod known_bits;
mod rewrite;
mod solve;
mod substitution;
mod unconstrained;

use backsolve_budget::{Meter, Stop};
use backsolve_term::Term;

pub use definitions::Definitions;
pub use facts::conjuncts;
pub use rewrite::{Builder, Rewriter};
pub use substitution::{Substitution, SubstitutionMark};

/// A round of [`simplify_whole`] can enable another, but seldom more than this many.
const MAX_ROUNDS: usize = 4;

/// Simplifies canonical facts to which nothing will be added, and whose variables matter to
/// nothing else. Models go back through the definitions, the last of them first.
pub fn simplify_whole(
    builder: &mut Builder,
    facts: &[Term],
    meter: &mut Meter,
) -> Result<(Vec<Term>, Vec<Definitions>), Stop> {
    let mut facts = facts.to_vec();
    let mut way_back = Vec::new();
    for _ in 0..MAX_ROUNDS {
        let folded = known_bits::fold(builder, &facts, meter)?;
        let (remaining, removed) = unconstrained::remove(builder, &folded, meter)?;
        if remaining == facts {
            break;
        }
        let mut substitution = Substitution::default();
        facts = substitution.absorb(builder, &remaining, meter)?;
        way_back.extend([removed, substitution.into_definitions()]);
    }
    Ok((facts, way_back))
}
