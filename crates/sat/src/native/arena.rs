//! Clauses stored end to end: a length, a word of flags, then the literals.
//!
//! The two header words are stored as `Lit`s too, so that a clause is a plain slice.

use std::ops::Range;

use crate::Lit;

pub const HEADER: usize = 2;
/// The low half of the flags says where the last search for a new watch ended.
pub const POSITION_MASK: usize = 0xFFFF;
const GLUE_SHIFT: usize = 16;
const MAX_GLUE: usize = 0xFF;
const LIVES_SHIFT: usize = 24;
const MAX_LIVES: usize = 0xF;
const LEARNED: usize = 1 << 28;
const GARBAGE: usize = 1 << 29;
const VIVIFIED: usize = 1 << 30;
/// Stands for the length once a clause has moved; the flags are then its new place.
const MOVED: usize = u32::MAX as usize;

/// Where a clause starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClauseRef(pub u32);

impl ClauseRef {
    /// A reason needs the top bit for itself.
    const LIMIT: usize = 1 << 31;

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Default)]
pub struct Arena {
    pub words: Vec<Lit>,
    garbage_words: usize,
    /// A clause did not fit and was dropped, so no further answer can be given.
    pub has_overflowed: bool,
}

impl Arena {
    pub fn with_room_for(other: &Arena) -> Arena {
        let words = Vec::with_capacity(other.words.len());
        Arena { words, garbage_words: 0, has_overflowed: other.has_overflowed }
    }

    /// Whether the search must stop. Half of the range is kept for the step that is under way.
    pub fn is_full(&self) -> bool {
        self.has_overflowed || self.words.len() > ClauseRef::LIMIT / 2
    }

    pub fn is_mostly_garbage(&self) -> bool {
        self.garbage_words > self.words.len() / 2 + (1 << 18)
    }

    /// Stores a clause. Only a learned one has a glue.
    #[inline]
    pub fn add(&mut self, lits: &[Lit], glue: Option<usize>) -> ClauseRef {
        let clause = ClauseRef(self.words.len() as u32);
        assert!(self.words.len() < ClauseRef::LIMIT, "the clause arena is full");
        let learned = glue.map_or(0, |glue| LEARNED | glue.min(MAX_GLUE) << GLUE_SHIFT);
        self.words.extend([lits.len(), learned | 2].map(Lit::from_index));
        self.words.extend_from_slice(lits);
        if glue.is_some() {
            self.mark_used(clause);
        }
        clause
    }

    /// Stores a clause that is not watched, and lasts only while it is a reason.
    pub fn add_temporary(&mut self, lits: &[Lit]) -> ClauseRef {
        let clause = self.add(lits, None);
        self.mark_garbage(clause);
        clause
    }

    #[inline]
    pub fn len(&self, clause: ClauseRef) -> usize {
        self.words[clause.index()].index()
    }

    #[inline]
    pub fn lits(&self, clause: ClauseRef) -> &[Lit] {
        &self.words[self.range(clause)]
    }

    /// Where the literals are in `words`.
    #[inline]
    pub fn range(&self, clause: ClauseRef) -> Range<usize> {
        let start = clause.index() + HEADER;
        start..start + self.len(clause)
    }

    /// Every clause that is not garbage, oldest first.
    pub fn clauses(&self) -> impl Iterator<Item = ClauseRef> {
        let within = |index: usize| (index < self.words.len()).then_some(ClauseRef(index as u32));
        let next = move |&clause: &ClauseRef| within(clause.index() + HEADER + self.len(clause));
        std::iter::successors(within(0), next).filter(|&clause| !self.is_garbage(clause))
    }

    #[inline]
    fn flags(&self, clause: ClauseRef) -> usize {
        self.words[clause.index() + 1].index()
    }

    #[inline]
    fn set_flags(&mut self, clause: ClauseRef, mask: usize, value: usize) {
        self.words[clause.index() + 1] = Lit::from_index(self.flags(clause) & !mask | value);
    }

    /// How many decision levels a learned clause spans, at best. `None` if it is not learned.
    #[inline]
    pub fn glue(&self, clause: ClauseRef) -> Option<usize> {
        let flags = self.flags(clause);
        (flags & LEARNED != 0).then_some(flags >> GLUE_SHIFT & MAX_GLUE)
    }

    pub fn set_glue(&mut self, clause: ClauseRef, glue: usize) {
        self.set_flags(clause, MAX_GLUE << GLUE_SHIFT, glue.min(MAX_GLUE) << GLUE_SHIFT);
    }

    #[inline]
    pub fn mark_used(&mut self, clause: ClauseRef) {
        self.set_flags(clause, 0, MAX_LIVES << LIVES_SHIFT);
    }

    /// Counts one more reduction, and returns how many came before it since the last use.
    pub fn age(&mut self, clause: ClauseRef) -> usize {
        let lives = self.flags(clause) >> LIVES_SHIFT & MAX_LIVES;
        self.set_flags(clause, MAX_LIVES << LIVES_SHIFT, lives.saturating_sub(1) << LIVES_SHIFT);
        MAX_LIVES - lives
    }

    #[inline]
    pub fn is_garbage(&self, clause: ClauseRef) -> bool {
        self.flags(clause) & GARBAGE != 0
    }

    pub fn mark_garbage(&mut self, clause: ClauseRef) {
        self.garbage_words += HEADER + self.len(clause);
        self.set_flags(clause, 0, GARBAGE);
    }

    pub fn is_vivified(&self, clause: ClauseRef) -> bool {
        self.flags(clause) & VIVIFIED != 0
    }

    pub fn set_vivified(&mut self, clause: ClauseRef, is_vivified: bool) {
        self.set_flags(clause, VIVIFIED, if is_vivified { VIVIFIED } else { 0 });
    }

    /// Copies a clause with its flags from `old`.
    pub fn copy_from(&mut self, old: &Arena, clause: ClauseRef) -> ClauseRef {
        let copy = ClauseRef(self.words.len() as u32);
        self.words.extend_from_slice(&old.words[clause.index()..][..HEADER + old.len(clause)]);
        copy
    }

    /// Moves every clause that is not garbage to `new`. Only `new_place` and `copy_from` may
    /// be used on this arena afterwards.
    pub fn move_live_clauses(&mut self, new: &mut Arena) {
        let mut index = 0;
        while index < self.words.len() {
            let clause = ClauseRef(index as u32);
            index += HEADER + self.len(clause);
            if !self.is_garbage(clause) {
                let place = new.copy_from(self, clause).index();
                self.words[clause.index()..][..HEADER]
                    .copy_from_slice(&[MOVED, place].map(Lit::from_index));
            }
        }
    }

    #[inline]
    pub fn new_place(&self, clause: ClauseRef) -> Option<ClauseRef> {
        (self.len(clause) == MOVED).then(|| ClauseRef(self.flags(clause) as u32))
    }
}
