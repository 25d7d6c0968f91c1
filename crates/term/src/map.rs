//! Tables keyed by term. Lookups need no hashing, and an empty table costs nothing however large
//! the arena is, because slots come in pages.

use std::ops::{Index, IndexMut};

use crate::Term;

const PAGE: usize = 256;

/// A map from terms that remembers the order of insertion.
#[derive(Clone, Debug)]
pub struct TermMap<T> {
    /// One more than the position in `entries`; zero where the term is absent.
    pages: Vec<Option<Box<[u32; PAGE]>>>,
    entries: Vec<(Term, T)>,
}

impl<T> Default for TermMap<T> {
    fn default() -> Self {
        TermMap { pages: Vec::new(), entries: Vec::new() }
    }
}

impl<T> TermMap<T> {
    /// How many terms were inserted before this one.
    #[inline]
    pub fn position(&self, term: Term) -> Option<usize> {
        let page = self.pages.get(term.index() / PAGE)?.as_ref()?;
        (page[term.index() % PAGE] as usize).checked_sub(1)
    }

    fn slot(&mut self, term: Term) -> &mut u32 {
        let page = term.index() / PAGE;
        if page >= self.pages.len() {
            self.pages.resize(page + 1, None);
        }
        &mut self.pages[page].get_or_insert_with(|| Box::new([0; PAGE]))[term.index() % PAGE]
    }

    /// The entry for a term.
    #[inline]
    pub fn get(&self, term: Term) -> Option<&T> {
        self.position(term).map(|position| &self.entries[position].1)
    }

    /// Whether the term has an entry.
    #[inline]
    pub fn contains(&self, term: Term) -> bool {
        self.position(term).is_some()
    }

    /// The entry for a term, made first if there is none.
    #[inline]
    pub fn get_or_insert_with(&mut self, term: Term, make: impl FnOnce() -> T) -> &mut T {
        let position = self.position(term).unwrap_or_else(|| self.append(term, make()));
        &mut self.entries[position].1
    }

    /// Sets the entry for a term. One that is replaced keeps its place in the order.
    #[inline]
    pub fn insert(&mut self, term: Term, value: T) {
        match self.position(term) {
            Some(position) => self.entries[position].1 = value,
            None => _ = self.append(term, value),
        }
    }

    fn append(&mut self, term: Term, value: T) -> usize {
        self.entries.push((term, value));
        *self.slot(term) = self.entries.len() as u32;
        self.entries.len() - 1
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Forgets all but the `len` oldest entries.
    pub fn truncate(&mut self, len: usize) {
        for position in len..self.entries.len() {
            *self.slot(self.entries[position].0) = 0;
        }
        self.entries.truncate(len);
    }

    /// The entries, oldest first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Term, &T)> {
        self.entries.iter().map(|(term, value)| (*term, value))
    }
}

impl<T> Index<Term> for TermMap<T> {
    type Output = T;

    #[inline]
    fn index(&self, term: Term) -> &T {
        self.get(term).expect("an entry for the term")
    }
}

impl<T> IndexMut<Term> for TermMap<T> {
    #[inline]
    fn index_mut(&mut self, term: Term) -> &mut T {
        let position = self.position(term).expect("an entry for the term");
        &mut self.entries[position].1
    }
}

impl<T> FromIterator<(Term, T)> for TermMap<T> {
    fn from_iter<I: IntoIterator<Item = (Term, T)>>(entries: I) -> Self {
        let mut map = TermMap::default();
        entries.into_iter().for_each(|(term, value)| map.insert(term, value));
        map
    }
}

/// A set of terms that remembers the order of insertion.
#[derive(Clone, Debug, Default)]
pub struct TermSet(TermMap<()>);

impl TermSet {
    /// Adds a term, and says whether it is new.
    #[inline]
    pub fn insert(&mut self, term: Term) -> bool {
        let new = !self.contains(term);
        if new {
            self.0.append(term, ());
        }
        new
    }

    /// Whether the term is a member.
    #[inline]
    pub fn contains(&self, term: Term) -> bool {
        self.0.contains(term)
    }

    /// The number of members.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no members.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Forgets all but the `len` oldest members.
    pub fn truncate(&mut self, len: usize) {
        self.0.truncate(len);
    }

    /// The members, oldest first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Term> {
        self.0.iter().map(|(term, ())| term)
    }
}

impl FromIterator<Term> for TermSet {
    fn from_iter<I: IntoIterator<Item = Term>>(members: I) -> Self {
        TermSet(members.into_iter().map(|term| (term, ())).collect())
    }
}
