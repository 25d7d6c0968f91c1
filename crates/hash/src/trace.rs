//! What a function tells about its inside while it runs: the names of its words, for branching
//! orders, and the expressions that may be minimised.

use backsolve::Domain;

/// A kind of bitwise expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Choice,
    Majority,
    /// An XOR of three or four words.
    Parity,
    Chi,
    Theta,
}

/// The word at column `x` and row `y` of the table `letter`, as it is in `round`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Name {
    pub round: u32,
    pub letter: char,
    pub x: usize,
    pub y: usize,
}

pub(crate) struct Log<W> {
    is_kept: bool,
    pub names: Vec<(Name, W)>,
    /// Each with its result and its inputs.
    pub parts: Vec<(Part, W, Vec<W>)>,
}

/// One log for each width of word.
pub(crate) struct Trace<D: Domain> {
    pub narrow: Log<D::U32>,
    pub wide: Log<D::U64>,
}

impl<D: Domain> Trace<D> {
    pub fn new(is_kept: bool) -> Self {
        Trace {
            narrow: Log { is_kept, names: Vec::new(), parts: Vec::new() },
            wide: Log { is_kept, names: Vec::new(), parts: Vec::new() },
        }
    }
}

impl<W: backsolve::Word> Log<W> {
    /// Names one word with each letter.
    pub fn name(&mut self, round: u32, letters: &str, words: &[W]) {
        letters.chars().zip(words).for_each(|(letter, &word)| self.table(round, letter, &[word]));
    }

    /// Names a table that is stored in rows of five.
    pub fn table(&mut self, round: u32, letter: char, words: &[W]) {
        if self.is_kept {
            let name = |at: usize| Name { round, letter, x: at % 5, y: at / 5 };
            self.names.extend(words.iter().enumerate().map(|(at, &word)| (name(at), word)));
        }
    }

    pub fn part(&mut self, part: Part, inputs: &[W], result: W) -> W {
        if self.is_kept {
            self.parts.push((part, result, inputs.to_vec()));
        }
        result
    }

    pub fn choice(&mut self, x: W, y: W, z: W) -> W {
        self.part(Part::Choice, &[x, y, z], (x & y) ^ (!x & z))
    }

    pub fn majority(&mut self, x: W, y: W, z: W) -> W {
        self.part(Part::Majority, &[x, y, z], (x & y) ^ (x & z) ^ (y & z))
    }

    pub fn chi(&mut self, x: W, y: W, z: W) -> W {
        self.part(Part::Chi, &[x, y, z], x ^ (!y & z))
    }

    /// The XOR of some words, as a part of this kind.
    pub fn xor(&mut self, part: Part, words: &[W]) -> W {
        self.part(part, words, words[1..].iter().fold(words[0], |sum, &word| sum ^ word))
    }

    pub fn parity(&mut self, words: &[W]) -> W {
        self.xor(Part::Parity, words)
    }
}
