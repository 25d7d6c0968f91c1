//! An attack's settings, as they were given. They are checked when it is used.

use std::path::PathBuf;
use std::time::Duration;

use backsolve::Interrupt;
use serde::Deserialize;

use crate::Hash;

/// What to look for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Goal {
    /// A message whose digest matches.
    #[default]
    Preimage,
    /// Such a message other than the reference message.
    SecondPreimage,
    /// Two messages whose digests match each other.
    Collision,
}

/// A question about a hash function, and how to answer it.
///
/// It can also be deserialised, from the keys that a [`Plan`](crate::Plan) uses.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[must_use]
pub struct Attack {
    pub(crate) goal: Goal,
    pub(crate) function: String,
    pub(crate) rounds: Option<u32>,
    pub(crate) compression: bool,
    pub(crate) length: Option<usize>,
    pub(crate) pattern: Option<String>,
    pub(crate) bits: Option<usize>,
    pub(crate) digest: Option<String>,
    pub(crate) reference: Option<String>,
    pub(crate) fix: Option<String>,
    pub(crate) prefix: Option<String>,
    pub(crate) charset: Option<String>,
    pub(crate) seed: u64,

    pub(crate) solver: Option<String>,
    pub(crate) encoding: Option<String>,
    pub(crate) minimize: Option<String>,
    pub(crate) order: Option<String>,
    pub(crate) threads: Option<usize>,
    pub(crate) timeout: Option<f64>,
    pub(crate) cubes: Option<usize>,
    pub(crate) checkpoint: Option<PathBuf>,
    pub(crate) estimate: Option<usize>,
    /// Varies the search, but not the question.
    #[serde(skip)]
    pub(crate) repeat: u64,
    #[serde(skip)]
    pub(crate) interrupt: Interrupt,
}

macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident($value:ty);)*) => {$(
        $(#[$doc])*
        pub fn $name(self, $name: $value) -> Self {
            Attack { $name: Some($name.into()), ..self }
        }
    )*};
}

impl Attack {
    /// An attack on the whole digest of a random reference message, with one thread and no limit.
    /// Unless it is on a compression function, it needs a [`length`](Attack::length).
    pub fn new(goal: Goal, hash: Hash) -> Attack {
        let (function, rounds) = (hash.name.to_owned(), Some(hash.rounds));
        Attack { goal, function, rounds, compression: !hash.is_padded, ..Attack::default() }
    }

    setters! {
        /// The length of the message in bits.
        length(usize);
        /// One character for each leading digest bit: `0`, `1`, `?` for any value, or `r` for the
        /// value in the reference digest; in a collision, in the other message's.
        pattern(&str);
        /// Only so many leading digest bits need match.
        bits(usize);
        /// The reference digest, in hex.
        digest(&str);
        /// The reference message, in hex.
        reference(&str);
        /// One character for each leading message bit: `0`, `1`, `?`, or `r` as in the reference.
        fix(&str);
        /// The message starts with this text.
        prefix(&str);
        /// The values of bytes that are not fixed: `printable`, `alnum`, `alpha`, `lower`, `upper`,
        /// `digits`, `hex`, or characters and ranges such as `a-z0-9_`.
        charset(&str);
        /// `auto`, `simulate`, `native`, `cadical`, `kissat`, or a command that reads DIMACS.
        solver(&str);
        /// `auto`, `tseitin`, `carry-save`, `counters` or `xor`.
        encoding(&str);
        /// `none`, `all`, or some of `choice,majority,parity,chi,theta`.
        minimize(&str);
        /// `none`, or words to branch on first, such as `message` or `r0-S-x-y,rlast-C`.
        order(&str);
        /// How many threads may search.
        threads(usize);
        /// Cube and conquer, with at most so many cubes.
        cubes(usize);
        /// Cube and conquer, recording its progress in this file and going on from there.
        checkpoint(impl Into<PathBuf>);
        /// Cube and conquer, until so many cubes are refuted, for an estimate of the time.
        estimate(usize);
    }

    /// Chooses the reference message, and varies the search.
    pub fn seed(self, seed: u64) -> Self {
        Attack { seed, ..self }
    }

    /// Gives up after this long.
    pub fn timeout(self, timeout: Duration) -> Self {
        Attack { timeout: Some(timeout.as_secs_f64()), ..self }
    }

    /// Gives up when the flag is raised.
    pub fn interrupt(self, interrupt: Interrupt) -> Self {
        Attack { interrupt, ..self }
    }
}
