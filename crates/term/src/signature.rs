//! What a problem declares besides variables: sorts, functions and tree functors.

use rustc_hash::FxHashMap;

use crate::{ArraySort, DeclaredSort, Label, Sort, SortError, Terms};

/// An uninterpreted function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Function(u32);

/// A constructor of trees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Functor(u32);

impl Functor {
    /// A small number that no other functor of its arena has.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The name and sorts of a [`Function`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FunctionDeclaration {
    /// For printing only: two functions may share it.
    pub name: Box<str>,
    /// The sorts of the arguments.
    pub parameters: Box<[Sort]>,
    /// The sort of the result.
    pub result: Sort,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Signature {
    arrays: Vec<(Sort, Sort)>,
    array_ids: FxHashMap<(Sort, Sort), ArraySort>,
    sort_names: Vec<Box<str>>,
    functions: Vec<FunctionDeclaration>,
    shared_functions: FxHashMap<FunctionDeclaration, Function>,
    labels: Vec<Label>,
    functor_ids: FxHashMap<Label, Functor>,
}

/// Sorts nest no deeper than this, so code may recurse over them.
const MAX_ARRAY_NESTING: usize = 32;

impl Terms {
    /// The sort of arrays from `index` to `element`.
    pub fn array_sort(&mut self, index: Sort, element: Sort) -> Result<Sort, SortError> {
        if index.is_array() {
            return Err(SortError::Unsupported("arrays whose indices are arrays"));
        }
        if self.array_nesting(element) >= MAX_ARRAY_NESTING {
            return Err(SortError::Unsupported("arrays nested more than 32 deep"));
        }
        let Signature { arrays, array_ids, .. } = &mut self.signature;
        Ok(Sort::Array(*array_ids.entry((index, element)).or_insert_with(|| {
            arrays.push((index, element));
            ArraySort(arrays.len() as u32 - 1)
        })))
    }

    /// The index sort and the element sort.
    pub fn array_parts(&self, array: ArraySort) -> (Sort, Sort) {
        self.signature.arrays[array.0 as usize]
    }

    /// How many `select`s lead from this sort to one that is no array.
    pub fn array_nesting(&self, mut sort: Sort) -> usize {
        let mut depth = 0;
        while let Sort::Array(array) = sort {
            sort = self.array_parts(array).1;
            depth += 1;
        }
        depth
    }

    /// A new uninterpreted sort.
    pub fn declare_sort(&mut self, name: &str) -> Sort {
        self.signature.sort_names.push(name.into());
        Sort::Declared(DeclaredSort(self.signature.sort_names.len() as u32 - 1))
    }

    /// The name that an uninterpreted sort was declared with.
    pub fn sort_name(&self, sort: DeclaredSort) -> &str {
        &self.signature.sort_names[sort.0 as usize]
    }

    /// A new uninterpreted function.
    pub fn declare_function(&mut self, name: &str, parameters: &[Sort], result: Sort) -> Function {
        let functions = &mut self.signature.functions;
        functions.push(FunctionDeclaration {
            name: name.into(),
            parameters: parameters.into(),
            result,
        });
        Function(functions.len() as u32 - 1)
    }

    /// The one function with this name and these sorts that every caller of this method shares.
    /// It stands for what a theory leaves open.
    pub fn shared_function(&mut self, name: &str, parameters: &[Sort], result: Sort) -> Function {
        let key = FunctionDeclaration { name: name.into(), parameters: parameters.into(), result };
        if let Some(&function) = self.signature.shared_functions.get(&key) {
            return function;
        }
        let function = self.declare_function(name, parameters, result);
        self.signature.shared_functions.insert(key, function);
        function
    }

    /// Whether the function came from [`Terms::shared_function`].
    pub fn is_shared(&self, function: Function) -> bool {
        self.signature.shared_functions.get(self.declaration(function)) == Some(&function)
    }

    /// The name and sorts of a function.
    pub fn declaration(&self, function: Function) -> &FunctionDeclaration {
        &self.signature.functions[function.0 as usize]
    }

    /// The functor with this name and arity.
    pub fn functor(&mut self, label: Label) -> Functor {
        let Signature { labels, functor_ids, .. } = &mut self.signature;
        *functor_ids.entry(label).or_insert_with_key(|label| {
            labels.push(label.clone());
            Functor(labels.len() as u32 - 1)
        })
    }

    /// The name and arity of a functor.
    pub fn label(&self, functor: Functor) -> &Label {
        &self.signature.labels[functor.index()]
    }

    /// The labels of all functors made so far.
    pub fn labels(&self) -> &[Label] {
        &self.signature.labels
    }

    /// A sort as SMT-LIB writes it, for messages: a declared name is not quoted.
    pub fn describe_sort(&self, sort: Sort) -> String {
        match sort {
            Sort::Bool => "Bool".into(),
            Sort::BitVec(width) => format!("(_ BitVec {width})"),
            Sort::Float(format) => {
                format!("(_ FloatingPoint {} {})", format.exponent(), format.significand())
            }
            Sort::RoundingMode => "RoundingMode".into(),
            Sort::Real => "Real".into(),
            Sort::Tree => "Tree".into(),
            Sort::Array(array) => {
                let (index, element) = self.array_parts(array);
                format!("(Array {} {})", self.describe_sort(index), self.describe_sort(element))
            }
            Sort::Declared(declared) => self.sort_name(declared).into(),
        }
    }
}
