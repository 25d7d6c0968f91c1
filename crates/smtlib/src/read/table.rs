//! Names and their meanings, as a stack: newer entries hide older ones, and leave no trace when
//! they are dropped.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry::{Occupied, Vacant};
use rustc_hash::FxBuildHasher;

struct Entry<T> {
    name: std::ops::Range<usize>,
    hidden: Option<u32>,
    meaning: T,
}

pub(crate) struct Table<T> {
    names: Vec<u8>,
    entries: Vec<Entry<T>>,
    /// The newest entry of each name.
    visible: HashTable<u32>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Table { names: Vec::new(), entries: Vec::new(), visible: HashTable::new() }
    }
}

fn hash(name: &[u8]) -> u64 {
    FxBuildHasher.hash_one(name)
}

impl<T> Table<T> {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn name(&self, entry: u32) -> &[u8] {
        &self.names[self.entries[entry as usize].name.clone()]
    }

    pub fn meaning(&self, entry: u32) -> &T {
        &self.entries[entry as usize].meaning
    }

    /// The entries with this name, newest first.
    #[inline]
    pub fn lookup(&self, name: &[u8]) -> impl Iterator<Item = (u32, &T)> + use<'_, T> {
        let newest = self.visible.find(hash(name), |&entry| self.name(entry) == name).copied();
        std::iter::successors(newest, |&entry| self.hidden_by(entry))
            .map(|entry| (entry, self.meaning(entry)))
    }

    /// The next older entry with the same name.
    pub fn hidden_by(&self, entry: u32) -> Option<u32> {
        self.entries[entry as usize].hidden
    }

    pub fn push(&mut self, name: &[u8], meaning: T) {
        let Table { names, entries, visible } = self;
        let name_of = |&entry: &u32| &names[entries[entry as usize].name.clone()];
        let new = entries.len() as u32;
        let slot = visible.entry(hash(name), |old| name_of(old) == name, |old| hash(name_of(old)));
        let hidden = match slot {
            Occupied(mut slot) => Some(std::mem::replace(slot.get_mut(), new)),
            Vacant(slot) => {
                slot.insert(new);
                None
            }
        };
        entries.push(Entry { name: names.len()..names.len() + name.len(), hidden, meaning });
        names.extend_from_slice(name);
    }

    /// Drops all but the `len` oldest entries.
    pub fn truncate(&mut self, len: usize) {
        while self.entries.len() > len {
            let Some(Entry { name, hidden, .. }) = self.entries.pop() else { return };
            let dropped = self.entries.len() as u32;
            let hash = hash(&self.names[name.clone()]);
            let slot = self.visible.find_entry(hash, |&entry| entry == dropped);
            let mut slot = slot.expect("the newest entry is visible");
            match hidden {
                Some(older) => *slot.get_mut() = older,
                None => _ = slot.remove(),
            }
            self.names.truncate(name.start);
        }
    }

    /// The entries from the `first` on, oldest first.
    pub fn iter_from(&self, first: usize) -> impl Iterator<Item = (&[u8], &T)> {
        self.entries[first..].iter().map(|entry| (&self.names[entry.name.clone()], &entry.meaning))
    }

    pub fn meanings_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.entries.iter_mut().map(|entry| &mut entry.meaning)
    }
}
