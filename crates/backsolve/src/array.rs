//! Arrays: total maps, for memories and look-up tables.

use backsolve_term::{self as term, Op, Terms};

use crate::context::or_panic;
use crate::value::sealed::{Decode, KnownSort};
use crate::{Expr, IntoExpr, Sort, StaticValue, Value};

/// A map from every `I` to an `E`: a default, and the entries that differ from it.
#[derive(Clone, Debug)]
pub struct Array<I, E> {
    default: E,
    entries: Vec<(I, E)>,
}

impl<I, E> Array<I, E> {
    /// The element at an index.
    pub fn get(&self, index: &I) -> &E
    where
        I: PartialEq,
    {
        self.entries.iter().find(|(key, _)| key == index).map_or(&self.default, |entry| &entry.1)
    }

    /// What the array holds wherever it has no entry.
    pub fn default(&self) -> &E {
        &self.default
    }

    /// The indices that hold something else, with their elements.
    pub fn entries(&self) -> &[(I, E)] {
        &self.entries
    }
}

impl<'cx, I> Sort<'cx, I> {
    /// The sort of arrays from this sort to `element`.
    ///
    /// # Panics
    /// If this is an array sort.
    #[track_caller]
    pub fn array_of<E>(self, element: Sort<'cx, E>) -> Sort<'cx, Array<I, E>> {
        let element = element.sort_in(self.cx);
        Sort::new(self.cx, or_panic(self.cx.lock().terms.array_sort(self.sort, element)))
    }
}

impl<'cx, I, E> Sort<'cx, Array<I, E>> {
    /// The array that holds `element` everywhere.
    #[track_caller]
    pub fn filled(self, element: impl IntoExpr<'cx, E>) -> Expr<'cx, Array<I, E>> {
        let (array, _, element_sort) = self.parts();
        self.cx.apply(Op::ConstArray(array), &[element_sort.constant(element).term])
    }

    fn parts(self) -> (term::ArraySort, Sort<'cx, I>, Sort<'cx, E>) {
        let term::Sort::Array(array) = self.sort else { unreachable!("the sort of an array") };
        let (index, element) = self.cx.lock().terms.array_parts(array);
        (array, Sort::new(self.cx, index), Sort::new(self.cx, element))
    }
}

impl<'cx, I, E> Expr<'cx, Array<I, E>> {
    /// The element at an index.
    #[track_caller]
    pub fn load(self, index: impl IntoExpr<'cx, I>) -> Expr<'cx, E> {
        let (_, index_sort, _) = self.sort().parts();
        self.cx.apply(Op::Select, &[self.term, index_sort.constant(index).term])
    }

    /// An array like this one, but with `element` at `index`.
    #[track_caller]
    pub fn store(self, index: impl IntoExpr<'cx, I>, element: impl IntoExpr<'cx, E>) -> Self {
        let (_, index_sort, element_sort) = self.sort().parts();
        let (index, element) = (index_sort.constant(index), element_sort.constant(element));
        self.cx.apply(Op::Store, &[self.term, index.term, element.term])
    }
}

impl<I: StaticValue, E: StaticValue> KnownSort for Array<I, E> {
    fn sort(terms: &mut Terms) -> term::Sort {
        let (index, element) = (I::sort(terms), E::sort(terms));
        or_panic(terms.array_sort(index, element))
    }
}

impl<I: Value, E: Value> Decode for Array<I, E> {
    fn decode(value: &term::Value) -> Self {
        let array = value.as_array();
        let entries =
            array.entries().map(|(index, element)| (I::decode(index), E::decode(element)));
        Array { default: E::decode(array.default()), entries: entries.collect() }
    }
}
