//! Branching orders, by the names that a function gives its words.

use backsolve::{Any, Expr};

use crate::error::invalid;
use crate::trace::Name;
use crate::{Error, Hash};

/// Some words to branch on.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Words {
    Message,
    /// A word or a table, in every block and message. By columns, `x` is the outer loop.
    Named {
        round: u32,
        letter: char,
        by_columns: bool,
    },
}

pub(crate) fn parse(text: &str, hash: Hash) -> Result<Vec<Words>, Error> {
    match text {
        "none" => Ok(Vec::new()),
        _ => text.split(',').map(|item| Words::parse(item.trim(), hash)).collect(),
    }
}

impl Words {
    fn parse(text: &str, hash: Hash) -> Result<Words, Error> {
        let letters = hash.shape().letters;
        let unknown = || {
            invalid!(
                "unknown branching order {text:?}; expected none, message, or a name such as \
                 r0-{0}, rlast-{0}-x-y or r0-{0}-y-x, with a letter from {letters}",
                &letters[..1]
            )
        };
        let (round, letter, by_columns) = match Vec::from_iter(text.split('-'))[..] {
            ["message"] => return Ok(Words::Message),
            [round, letter] | [round, letter, "x", "y"] => (round, letter, true),
            [round, letter, "y", "x"] => (round, letter, false),
            _ => return Err(unknown()),
        };
        let letter =
            letter.parse().ok().filter(|&l: &char| letters.contains(l)).ok_or_else(unknown)?;
        let last = hash.rounds.saturating_sub(1);
        let round = match round.strip_prefix('r').ok_or_else(unknown)? {
            "last" => last,
            number => number.parse().map_err(|_| unknown())?,
        };
        if round > last {
            return Err(invalid!("the order {text:?} names a round past the last, r{last}"));
        }
        Ok(Words::Named { round, letter, by_columns })
    }

    pub fn select<'cx>(
        self,
        message: &[Expr<'cx, u8>],
        names: &[(Name, Expr<'cx, Any>)],
    ) -> Vec<Expr<'cx, Any>> {
        let Words::Named { round, letter, by_columns } = self else {
            return message.iter().map(|byte| byte.erase()).collect();
        };
        let mut found = names.to_vec();
        found.retain(|(name, _)| (name.round, name.letter) == (round, letter));
        found.sort_by_key(|(Name { x, y, .. }, _)| if by_columns { (*x, *y) } else { (*y, *x) });
        found.into_iter().map(|(_, word)| word).collect()
    }
}
