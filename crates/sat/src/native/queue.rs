//! Variable move-to-front: branch on the open variable that took part in the latest conflict.
//! Every operation takes constant time, which makes easy queries cheap.

use super::trail::Trail;
use crate::Var;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Link {
    older: u32,
    newer: u32,
}

pub struct Queue {
    links: Vec<Link>,
    /// By variable: grows towards the front.
    stamps: Vec<u32>,
    front: u32,
    /// No variable newer than this one is open.
    cursor: u32,
    cursor_stamp: u32,
    sort_buffer: Vec<u64>,
}

impl Default for Queue {
    fn default() -> Self {
        let (links, stamps, sort_buffer) = Default::default();
        Queue { links, stamps, front: NONE, cursor: NONE, cursor_stamp: 0, sort_buffer }
    }
}

impl Queue {
    pub fn add_var(&mut self) {
        self.links.push(Link { older: NONE, newer: NONE });
        self.stamps.push(0);
        self.push_front(self.links.len() as u32 - 1);
        self.rewind();
    }

    pub fn stamp(&self, var: Var) -> u32 {
        self.stamps[var.index()]
    }

    /// Lets the next search start from the front.
    pub fn rewind(&mut self) {
        self.cursor = self.front;
        self.cursor_stamp = self.stamps.get(self.front as usize).copied().unwrap_or(0);
    }

    #[inline]
    pub fn reopen(&mut self, var: Var) {
        if self.stamp(var) > self.cursor_stamp {
            (self.cursor, self.cursor_stamp) = (var.index() as u32, self.stamp(var));
        }
    }

    pub fn first_open(&mut self, trail: &Trail) -> Option<Var> {
        while self.cursor != NONE {
            let var = Var::from_index(self.cursor as usize);
            if trail.is_open(var) {
                self.cursor_stamp = self.stamp(var);
                return Some(var);
            }
            self.cursor = self.links[var.index()].older;
        }
        self.cursor_stamp = 0;
        None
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
            if self.cursor == var {
                self.cursor = older;
                self.cursor_stamp = self.stamps.get(older as usize).copied().unwrap_or(0);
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
        self.links[var as usize] = Link { older: self.front, newer: NONE };
        let stamp = self.stamps.get(self.front as usize).map_or(1, |stamp| stamp + 1);
        if self.front != NONE {
            self.links[self.front as usize].newer = var;
        }
        (self.front, self.stamps[var as usize]) = (var, stamp);
        if stamp == u32::MAX {
            self.renumber();
        }
    }

    #[cold]
    fn renumber(&mut self) {
        let mut var = self.front as usize;
        for stamp in (1..=self.links.len() as u32).rev() {
            self.stamps[var] = stamp;
            var = self.links[var].older as usize;
        }
        self.rewind();
    }
}
