//! Variable move-to-front: branch on the open variable that took part in the latest conflict.
//! Without a heap to keep, easy queries are cheap.
//!
//! In a large problem most variables keep their values from one conflict to the next. The usual
//! queue would walk past all of them each time; this one remembers that stretch and jumps it.

use super::trail::Trail;
use crate::Var;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Link {
    older: u32,
    newer: u32,
}

/// A variable with its stamp, or the end of the queue.
#[derive(Clone, Copy)]
struct Place {
    var: u32,
    stamp: u32,
}

impl Default for Place {
    fn default() -> Self {
        Place { var: NONE, stamp: 0 }
    }
}

#[derive(Default)]
pub struct Queue {
    links: Vec<Link>,
    /// By variable: grows towards the front.
    stamps: Vec<u32>,
    front: Place,
    /// No variable newer than this one is open.
    cursor: Place,
    /// Nor is any that is newer than `stretch_end` and has a stamp below `stretch_start`.
    stretch_start: u32,
    stretch_end: Place,
    sort_buffer: Vec<u64>,
}

impl Queue {
    pub fn add_var(&mut self) {
        self.links.push(Link { older: NONE, newer: NONE });
        self.stamps.push(0);
        self.push_front(self.links.len() as u32 - 1);
        self.cursor = self.front;
    }

    pub fn stamp(&self, var: Var) -> u32 {
        self.stamps[var.index()]
    }

    #[inline]
    fn place(&self, var: u32) -> Place {
        Place { var, stamp: self.stamps.get(var as usize).copied().unwrap_or(0) }
    }

    /// Forgets which variables are known to be assigned.
    pub fn rewind(&mut self) {
        (self.cursor, self.stretch_end, self.stretch_start) = (self.front, self.front, 0);
    }

    #[inline]
    fn is_in_stretch(&self, place: Place) -> bool {
        place.stamp < self.stretch_start && place.stamp > self.stretch_end.stamp
    }

    #[inline]
    pub fn reopen(&mut self, var: Var) {
        let place = self.place(var.index() as u32);
        if place.stamp > self.cursor.stamp {
            self.cursor = place;
        }
        if self.is_in_stretch(place) {
            // The longer side remains.
            if self.stretch_start - place.stamp < place.stamp - self.stretch_end.stamp {
                self.stretch_start = place.stamp;
            } else {
                self.stretch_end = place;
            }
        }
    }

    pub fn first_open(&mut self, trail: &Trail) -> Option<Var> {
        let mut place = self.cursor;
        while place.var != NONE && !trail.is_open(Var::from_index(place.var as usize)) {
            place = match self.is_in_stretch(place) {
                true => self.stretch_end,
                false => self.place(self.links[place.var as usize].older),
            };
        }
        self.cursor = place;
        if self.front.stamp - place.stamp
            >= self.stretch_start.saturating_sub(self.stretch_end.stamp)
        {
            (self.stretch_start, self.stretch_end) = (self.front.stamp, place);
        }
        (place.var != NONE).then_some(Var::from_index(place.var as usize))
    }

    /// Moves assigned variables to the front, keeping their order among themselves.
    pub fn bump(&mut self, vars: &[Var]) {
        let mut sorted = std::mem::take(&mut self.sort_buffer);
        sorted
            .extend(vars.iter().map(|&var| u64::from(self.stamp(var)) << 32 | var.index() as u64));
        sorted.sort_unstable();
        for var in sorted.drain(..).map(|key| key as u32) {
            let Link { older, newer } = self.links[var as usize];
            if newer == NONE {
                continue;
            }
            if self.cursor.var == var {
                self.cursor = self.place(older);
            }
            if self.stretch_end.var == var {
                self.stretch_end = self.place(older);
            }
            self.links[newer as usize].older = older;
            if older != NONE {
                self.links[older as usize].newer = newer;
            }
            self.push_front(var);
        }
        self.sort_buffer = sorted;
    }

    #[inline]
    fn push_front(&mut self, var: u32) {
        self.links[var as usize] = Link { older: self.front.var, newer: NONE };
        if let Some(link) = self.links.get_mut(self.front.var as usize) {
            link.newer = var;
        }
        self.front = Place { var, stamp: self.front.stamp + 1 };
        self.stamps[var as usize] = self.front.stamp;
        if self.front.stamp == u32::MAX {
            self.renumber();
        }
    }

    #[cold]
    fn renumber(&mut self) {
        let mut var = self.front.var as usize;
        for stamp in (1..=self.links.len() as u32).rev() {
            self.stamps[var] = stamp;
            var = self.links[var].older as usize;
        }
        self.front = self.place(self.front.var);
        self.rewind();
    }
}
