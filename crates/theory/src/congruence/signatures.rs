//! A hash table that forgets in the order opposite to insertion, which makes removal one store.
//!
//! Entries are never removed on a merge: a signature that names a former root cannot be asked for
//! until that merge is undone, and then it is right again.

use crate::partition::Node;

/// A symbol applied to two nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Signature {
    pub symbol: u32,
    pub arguments: [Node; 2],
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    signature: Signature,
    node: Node,
    /// The entry that was first in the bucket before this one.
    earlier: u32,
}

const END: u32 = u32::MAX;

#[derive(Debug)]
pub(super) struct Signatures {
    buckets: Vec<u32>,
    entries: Vec<Entry>,
}

impl Default for Signatures {
    fn default() -> Self {
        Signatures { buckets: vec![END; 2], entries: Vec::new() }
    }
}

impl Signatures {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    fn bucket(&self, Signature { symbol, arguments: [left, right] }: Signature) -> usize {
        let packed = (u64::from(left.0) << 32 | u64::from(right.0)) ^ u64::from(symbol) << 20;
        let hash = packed.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (hash >> (64 - self.buckets.len().trailing_zeros())) as usize
    }

    /// The node that has this signature already; if there is none, it is `node` from now on.
    #[inline]
    pub fn find_or_insert(&mut self, signature: Signature, node: Node) -> Option<Node> {
        let bucket = self.bucket(signature);
        let mut position = self.buckets[bucket];
        while let Some(entry) = self.entries.get(position as usize) {
            if entry.signature == signature {
                return Some(entry.node);
            }
            position = entry.earlier;
        }
        let earlier = std::mem::replace(&mut self.buckets[bucket], self.entries.len() as u32);
        self.entries.push(Entry { signature, node, earlier });
        if 4 * self.entries.len() > self.buckets.len() {
            self.grow();
        }
        None
    }

    #[cold]
    fn grow(&mut self) {
        self.buckets = vec![END; 2 * self.buckets.len()];
        for position in 0..self.entries.len() {
            let bucket = self.bucket(self.entries[position].signature);
            self.entries[position].earlier =
                std::mem::replace(&mut self.buckets[bucket], position as u32);
        }
    }

    /// Forgets all but the `length` oldest entries.
    pub fn truncate(&mut self, length: usize) {
        for entry in self.entries[length..].iter().rev() {
            let bucket = self.bucket(entry.signature);
            self.buckets[bucket] = entry.earlier;
        }
        self.entries.truncate(length);
    }
}
