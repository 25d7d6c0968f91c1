//! Rational trees: terms that may contain themselves, such as the type of a linked list.

use std::fmt;

use backsolve_term::{self as term, Label, Op, Terms};

use crate::value::sealed::{Decode, Encode, KnownSort};
use crate::{Context, Expr};

/// A possibly infinite tree with finitely many subtrees. Two are equal when their unfoldings are.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Tree(pub(crate) term::Tree);

/// Names a node among the values of one model's variables, for as long as the model lives. A walk
/// that meets an id again has found a cycle or a shared subtree. Nodes with two ids may be equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TreeId((usize, u32));

impl Tree {
    /// The name at the root; `None` where the constraints leave the tree free.
    pub fn functor(&self) -> Option<&str> {
        let label = self.0.label();
        (!label.is_placeholder()).then_some(&label.name)
    }

    /// The subtrees below the root.
    pub fn children(&self) -> impl DoubleEndedIterator<Item = Tree> + ExactSizeIterator {
        self.0.children().map(Tree)
    }

    /// The identity of the root node.
    pub fn id(&self) -> TreeId {
        TreeId(self.0.identity())
    }
}

impl fmt::Debug for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A constructor of trees.
#[derive(Clone, Copy, Debug)]
pub struct Functor<'cx> {
    cx: &'cx Context,
    functor: term::Functor,
}

impl Context {
    /// The functor with this name and number of children.
    ///
    /// # Panics
    /// If the name starts with `@`: those stand for free trees.
    #[track_caller]
    pub fn functor(&self, name: &str, arity: u32) -> Functor<'_> {
        assert!(!name.starts_with('@'), "the name of a functor cannot start with `@`: {name}");
        Functor { cx: self, functor: self.lock().terms.functor(Label { name: name.into(), arity }) }
    }
}

impl<'cx> Functor<'cx> {
    /// The tree with this functor at its root.
    ///
    /// # Panics
    /// If the number of children is not the functor's.
    #[track_caller]
    pub fn of(self, children: impl IntoIterator<Item = Expr<'cx, Tree>>) -> Expr<'cx, Tree> {
        self.cx.apply(Op::Construct(self.functor), &self.cx.terms_of(children))
    }
}

impl KnownSort for Tree {
    fn sort(_: &mut Terms) -> term::Sort {
        term::Sort::Tree
    }
}

impl Encode for Tree {
    fn encode(self) -> term::Value {
        self.0.into()
    }
}

impl Decode for Tree {
    fn decode(value: &term::Value) -> Self {
        Tree(value.as_tree().clone())
    }
}
