//! Names and their meanings, as a stack: newer entries hide older ones, and leave no trace when
//! they are dropped.

use std::hash::Hasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry::{Occupied, Vacant};
use rustc_hash::FxHasher;
use smallvec::SmallVec;

/// Large scripts wait mostly for memory, so a short name lies beside its meaning.
struct Entry<T> {
    name: SmallVec<[u8; 16]>,
    hidden: Option<u32>,
    meaning: T,
}

pub(crate) struct Table<T> {
    entries: Vec<Entry<T>>,
    /// The newest entry of each name, with its hash, so that growing the table reads no entries.
    visible: HashTable<(u32, u32)>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Table { entries: Vec::new(), visible: HashTable::new() }
    }
}

#[inline]
fn hash(name: &[u8]) -> u32 {
    let mut hasher = FxHasher::default();
    hasher.write(name);
    hasher.finish() as u32
}

/// Fills the high bits too, from which the table takes its tags.
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl<T> Table<T> {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn name(&self, entry: u32) -> &[u8] {
        &self.entries[entry as usize].name
    }

    pub fn meaning(&self, entry: u32) -> &T {
        &self.entries[entry as usize].meaning
    }

    /// The entries with this name, newest first.
    #[inline]
    pub fn lookup(&self, name: &[u8]) -> impl Iterator<Item = (u32, &T)> + use<'_, T> {
        let hash = hash(name);
        let is_it = |&(entry, other): &(u32, u32)| other == hash && self.name(entry) == name;
        let newest = self.visible.find(widened(hash), is_it).map(|&(entry, _)| entry);
        std::iter::successors(newest, |&entry| self.hidden_by(entry))
            .map(|entry| (entry, self.meaning(entry)))
    }

    /// The next older entry with the same name.
    pub fn hidden_by(&self, entry: u32) -> Option<u32> {
        self.entries[entry as usize].hidden
    }

    pub fn push(&mut self, name: &[u8], meaning: T) {
        let Table { entries, visible } = self;
        let (new, hash) = (entries.len() as u32, hash(name));
        let is_it =
            |&(old, other): &(u32, u32)| other == hash && *entries[old as usize].name == *name;
        let hidden = match visible.entry(widened(hash), is_it, |&(_, hash)| widened(hash)) {
            Occupied(mut slot) => Some(std::mem::replace(&mut slot.get_mut().0, new)),
            Vacant(slot) => {
                slot.insert((new, hash));
                None
            }
        };
        entries.push(Entry { name: SmallVec::from_slice(name), hidden, meaning });
    }

    /// Drops all but the `len` oldest entries.
    pub fn truncate(&mut self, len: usize) {
        while self.entries.len() > len {
            let Some(Entry { name, hidden, .. }) = self.entries.pop() else { return };
            let dropped = self.entries.len() as u32;
            let slot =
                self.visible.find_entry(widened(hash(&name)), |&(entry, _)| entry == dropped);
            let mut slot = slot.expect("the newest entry is visible");
            match hidden {
                Some(older) => slot.get_mut().0 = older,
                None => _ = slot.remove(),
            }
        }
    }

    /// The entries from the `first` on, oldest first.
    pub fn iter_from(&self, first: usize) -> impl Iterator<Item = (&[u8], &T)> {
        self.entries[first..].iter().map(|entry| (&*entry.name, &entry.meaning))
    }

    pub fn meanings_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.entries.iter_mut().map(|entry| &mut entry.meaning)
    }
}
