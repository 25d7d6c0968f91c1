//! One growable list for each literal, all in a single allocation.
//!
//! A list that outgrows its place moves to the end. So making a variable never calls the allocator,
//! and dropping a solver frees two blocks and not millions.

use crate::Lit;

#[derive(Clone, Copy, Default)]
pub struct Span {
    pub start: usize,
    pub len: u32,
    capacity: u32,
}

/// Each span lies within the pool, and no two overlap.
pub struct Lists<T> {
    pub spans: Vec<Span>,
    pub pool: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Lists { spans: Vec::new(), pool: Vec::new() }
    }
}

impl<T: Copy> Lists<T> {
    pub fn with_vars(count: usize) -> Self {
        Lists { spans: vec![Span::default(); 2 * count], pool: Vec::new() }
    }

    pub fn add_var(&mut self) {
        self.spans.extend([Span::default(); 2]);
    }

    #[inline]
    pub fn get(&self, lit: Lit) -> &[T] {
        let span = self.spans[lit.index()];
        &self.pool[span.start..span.start + span.len as usize]
    }

    #[inline(always)]
    pub fn push(&mut self, lit: Lit, item: T) {
        let span = &mut self.spans[lit.index()];
        if span.len == span.capacity {
            Self::enlarge(span, &mut self.pool, item);
        }
        self.pool[span.start + span.len as usize] = item;
        span.len += 1;
    }

    #[inline(never)]
    fn enlarge(span: &mut Span, pool: &mut Vec<T>, filler: T) {
        let start = pool.len();
        pool.extend_from_within(span.start..span.start + span.len as usize);
        *span = Span { start, len: span.len, capacity: (2 * span.capacity).max(4) };
        pool.resize(start + span.capacity as usize, filler);
    }

    pub fn retain(&mut self, lit: Lit, mut keep: impl FnMut(T) -> bool) {
        let span = &mut self.spans[lit.index()];
        let items = &mut self.pool[span.start..span.start + span.len as usize];
        span.len = 0;
        for index in 0..items.len() {
            items[span.len as usize] = items[index];
            span.len += u32::from(keep(items[index]));
        }
    }

    /// Replaces each list with what `rewrite` appends for it, and closes the gaps between them.
    pub fn compact(&mut self, mut rewrite: impl FnMut(&[T], &mut Vec<T>)) {
        let used: usize = self.spans.iter().map(|span| span.len as usize).sum();
        let mut pool = Vec::with_capacity(2 * used);
        for span in &mut self.spans {
            let start = pool.len();
            rewrite(&self.pool[span.start..span.start + span.len as usize], &mut pool);
            let len = pool.len() - start;
            if let Some(&filler) = pool[start..].first() {
                pool.resize(start + len + len / 2 + 1, filler);
            }
            *span = Span { start, len: len as u32, capacity: (pool.len() - start) as u32 };
        }
        self.pool = pool;
    }
}
