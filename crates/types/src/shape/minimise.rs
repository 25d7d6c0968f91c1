//! Merges the types that unfold to the same tree, by refining a partition until it is stable.

use backsolve_budget::{Budget, Stop};
use rustc_hash::FxHashMap;

use super::{Struct, Type, Typing};

/// Numbers the distinct keys in order of first appearance, and counts them.
fn number<K: std::hash::Hash + Eq>(keys: impl Iterator<Item = K>) -> (Vec<usize>, usize) {
    let mut numbers = FxHashMap::default();
    let number = |key| {
        let next = numbers.len();
        *numbers.entry(key).or_insert(next)
    };
    let classes = keys.map(number).collect();
    (classes, numbers.len())
}

impl Typing {
    pub(super) fn merge_equivalent(&mut self, budget: &Budget) -> Result<(), Stop> {
        let label = |ty: &Type| {
            let mut label = ty.clone();
            label.rename_children(|_| 0);
            if let Type::Struct(Struct { fields, .. }) = &mut label {
                fields.iter_mut().for_each(|field| field.evidence.clear());
            }
            label
        };
        let children: Vec<_> = self.types.iter().map(Type::children).collect();
        let (mut classes, mut count) = number(self.types.iter().map(label));
        loop {
            budget.check()?;
            let key = |(id, children): (usize, &Vec<usize>)| {
                [id].iter()
                    .chain(children)
                    .map(|&ty| classes[ty])
                    .collect::<smallvec::SmallVec<[usize; 2]>>()
            };
            let refined = number(children.iter().enumerate().map(key));
            if refined.1 == count {
                break;
            }
            (classes, count) = refined;
        }
        self.roots().for_each(|root| *root = classes[*root]);
        for (mut ty, &class) in std::mem::take(&mut self.types).into_iter().zip(&classes) {
            ty.rename_children(|child| classes[child]);
            match (self.types.get_mut(class), ty) {
                (None, ty) => self.types.push(ty),
                (Some(Type::Struct(kept)), Type::Struct(twin)) => {
                    kept.fields
                        .iter_mut()
                        .zip(twin.fields)
                        .for_each(|(field, twin)| field.evidence.extend(twin.evidence));
                }
                _ => {}
            }
        }
        for ty in &mut self.types {
            if let Type::Struct(record) = ty {
                for field in &mut record.fields {
                    field.evidence.sort_unstable();
                    field.evidence.dedup();
                }
            }
        }
        Ok(())
    }
}
