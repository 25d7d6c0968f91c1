//! Equations contradict each other if a chain of steps leads from them to a clash.
//!
//! A step is a pair of nodes. Equal trees have equal children; calls of one function on equal
//! arguments are equal; an equality between equal sides is `true`. The pairs after `unfold` are
//! trees that are equal because, if they all are, their children are too.

use std::collections::HashMap;

enum Shape<'a> {
    Tree(&'a str, Vec<&'a str>),
    Call(&'a str, Vec<&'a str>),
    Equal([&'a str; 2]),
    Ite,
}

/// What nodes and atoms stand for. A node without a shape is a variable.
#[derive(Default)]
pub struct Graph<'a> {
    shapes: HashMap<&'a str, Shape<'a>>,
    atoms: HashMap<i64, &'a str>,
    /// By condition: each `ite` with its two branches.
    choices: HashMap<&'a str, Vec<[&'a str; 3]>>,
}

/// The equalities that are known so far.
#[derive(Default)]
struct Classes<'a>(HashMap<&'a str, &'a str>);

impl<'a> Classes<'a> {
    fn leader(&mut self, mut node: &'a str) -> &'a str {
        while let Some(&above) = self.0.get(node) {
            let higher = self.0.get(above).copied().unwrap_or(above);
            self.0.insert(node, higher);
            node = higher;
        }
        node
    }

    fn join(&mut self, left: &'a str, right: &'a str) {
        let (left, right) = (self.leader(left), self.leader(right));
        if left != right {
            self.0.insert(left, right);
        }
    }

    fn same(&mut self, left: &[&'a str], right: &[&'a str]) -> bool {
        left.len() == right.len()
            && left.iter().zip(right).all(|(a, b)| self.leader(a) == self.leader(b))
    }
}

impl<'a> Graph<'a> {
    pub fn define_node(&mut self, name: &'a str, words: &[&'a str]) -> Result<(), String> {
        let shape = match *words {
            ["tree", functor, ref children @ ..] => Shape::Tree(functor, children.to_vec()),
            ["call", function, ref arguments @ ..] => Shape::Call(function, arguments.to_vec()),
            ["equal", left, right] => Shape::Equal([left, right]),
            ["ite", condition, then, otherwise] => {
                self.choices.entry(condition).or_default().push([name, then, otherwise]);
                Shape::Ite
            }
            _ => return Err("expected `tree`, `call`, `equal` or `ite`, and operands".into()),
        };
        match matches!(name, "true" | "false") || self.shapes.insert(name, shape).is_some() {
            true => Err(format!("{name:?} is defined twice")),
            false => Ok(()),
        }
    }

    pub fn define_atom(&mut self, variable: i64, node: &'a str) -> Result<(), String> {
        match self.atoms.insert(variable, node) {
            Some(_) => Err(format!("{variable} is defined twice")),
            None => Ok(()),
        }
    }

    pub fn refute(&self, literals: &[i64], words: &[&'a str]) -> Result<(), String> {
        let mut known = Classes::default();
        let mut unequal = vec![["true", "false"]];
        for &literal in literals {
            let node = *self.atoms.get(&literal.abs()).ok_or(format!("{literal} is no atom"))?;
            known.join(node, if literal > 0 { "true" } else { "false" });
            match self.shapes.get(node) {
                Some(&Shape::Equal([left, right])) if literal > 0 => known.join(left, right),
                Some(&Shape::Equal(sides)) => unequal.push(sides),
                _ => {}
            }
            for &[ite, then, otherwise] in self.choices.get(node).into_iter().flatten() {
                known.join(ite, if literal > 0 { then } else { otherwise });
            }
        }

        let split = words.iter().position(|&word| word == "unfold").unwrap_or(words.len());
        let ((steps, []), (unfolded, [])) =
            (words[..split].as_chunks(), words.get(split + 1..).unwrap_or_default().as_chunks())
        else {
            return Err("a step needs two nodes".into());
        };
        // A step may wait for a later one.
        let mut waiting = steps.to_vec();
        while let count @ 1.. = waiting.len() {
            waiting.retain(|&step| !self.apply(step, &mut known));
            if waiting.len() == count {
                return Err(format!("the step {:?} does not follow", waiting[0]));
            }
        }
        unfolded.iter().for_each(|&[left, right]| known.join(left, right));
        for pair in unfolded {
            match pair.map(|node| self.shapes.get(node)) {
                [Some(Shape::Tree(f, a)), Some(Shape::Tree(g, b))]
                    if f == g && known.same(a, b) => {}
                _ => return Err(format!("the trees {pair:?} do not unfold alike")),
            }
        }
        match unequal.iter().any(|&[left, right]| known.same(&[left], &[right])) {
            true => Ok(()),
            false => Err("the chain ends in no contradiction".into()),
        }
    }

    /// Takes a step if its premises are known, and says whether they are.
    fn apply(&self, [left, right]: [&'a str; 2], known: &mut Classes<'a>) -> bool {
        let follows = match (self.shapes.get(left), self.shapes.get(right)) {
            (Some(Shape::Tree(f, a)), Some(Shape::Tree(g, b))) if known.same(&[left], &[right]) => {
                match f == g && a.len() == b.len() {
                    true => a.iter().zip(b).for_each(|(a, b)| known.join(a, b)),
                    false => known.join("true", "false"),
                }
                true
            }
            (Some(Shape::Call(f, a)), Some(Shape::Call(g, b))) => f == g && known.same(a, b),
            (Some(Shape::Equal(sides)), Some(&Shape::Equal([a, b]))) => {
                known.same(sides, &[a, b]) || known.same(sides, &[b, a])
            }
            (Some(&Shape::Equal([a, b])), None) | (None, Some(&Shape::Equal([a, b]))) => {
                [left, right].contains(&"true") && known.same(&[a], &[b])
            }
            _ => false,
        };
        if follows {
            known.join(left, right);
        }
        follows
    }
}
