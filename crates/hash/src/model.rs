//! A question as constraints.

use backsolve::{Any, Context, Encoding, Expr, Solver, Word};

use crate::Error;
use crate::method::Method;
use crate::pattern::BytePattern;
use crate::question::Question;
use crate::trace::{Log, Name, Part, Trace};

/// What the bytes of each message are called.
const MESSAGE_NAMES: [&str; 2] = ["message", "other"];

pub(crate) struct Model<'cx> {
    pub solver: Solver<'cx>,
    pub encoding: Encoding<'cx>,
    pub messages: Vec<Vec<Expr<'cx, u8>>>,
    pub variables: Vec<Expr<'cx, u8>>,
}

impl<'cx> Model<'cx> {
    pub fn new(cx: &'cx Context, question: &Question, method: &Method) -> Result<Self, Error> {
        let mut model = Model {
            solver: cx.solver_with(method.options.clone()),
            encoding: Encoding::new().adders(method.adders).xor(method.xor),
            messages: Vec::new(),
            variables: Vec::new(),
        };
        let (mut trace, mut digests) = (Trace::new(true), Vec::new());
        for name in &MESSAGE_NAMES[..question.messages()] {
            let byte = |(at, &byte)| model.byte(cx.var(&format!("{name}_{at}")), byte, question);
            let message = Vec::from_iter(question.message.iter().enumerate().map(byte));
            digests.push(question.hash.traced(cx, &message, question.length, &mut trace)?);
            model.messages.push(message);
        }
        model.match_digests(&question.digest, &digests);

        let excluded = question.excluded.as_ref();
        let excluded = excluded.map(|bytes| bytes.iter().map(|&byte| cx.constant(byte)).collect());
        if let Some(other) = model.messages.get(1).or(excluded.as_ref()) {
            let differences = model.messages[0].iter().zip(other).map(|(&a, &b)| a.ne(b));
            model.solver.assert(cx.any(differences));
        }

        let mut names = model.take_in(trace.narrow, &method.parts);
        names.extend(model.take_in(trace.wide, &method.parts));
        let bytes = model.messages.concat();
        let order = method.order.iter().flat_map(|words| words.select(&bytes, &names));
        model.solver.set_branching_order(&Vec::from_iter(order));
        Ok(model)
    }

    /// Fixed bits are constants, so that what depends only on them is never encoded. The variable
    /// has them too, for those who read it in a written instance.
    fn byte(
        &mut self,
        variable: Expr<'cx, u8>,
        pattern: BytePattern,
        question: &Question,
    ) -> Expr<'cx, u8> {
        self.variables.push(variable);
        if pattern.fixed != 0 {
            self.solver.assert((variable & pattern.fixed).eq(pattern.value));
        }
        let byte = match pattern.fixed {
            0 => variable,
            0xff => return variable.like(pattern.value),
            fixed => variable & !fixed | pattern.value,
        };
        if let Some(members) = &question.charset {
            let ranges = members.chunk_by(|low, high| low + 1 == *high);
            let within = |range: &[u8]| byte.ge(range[0]) & byte.le(range[range.len() - 1]);
            let is_member = byte.context().any(ranges.map(within));
            self.solver.assert(is_member);
        }
        byte
    }

    fn match_digests(&mut self, patterns: &[BytePattern], digests: &[Vec<Expr<'cx, u8>>]) {
        for (at, &BytePattern { fixed, value, copied }) in patterns.iter().enumerate() {
            for digest in digests.iter().filter(|_| fixed != 0) {
                self.solver.assert((digest[at] & fixed).eq(value));
            }
            if copied != 0 {
                self.solver.assert((digests[0][at] & copied).eq(digests[1][at] & copied));
            }
        }
    }

    /// Has the wanted parts minimised, and returns the named words.
    fn take_in<T>(
        &mut self,
        log: Log<Expr<'cx, T>>,
        wanted: &[Part],
    ) -> Vec<(Name, Expr<'cx, Any>)> {
        for (_, result, inputs) in log.parts.iter().filter(|(part, ..)| wanted.contains(part)) {
            self.encoding = std::mem::take(&mut self.encoding).minimize(*result, inputs);
        }
        log.names.into_iter().map(|(name, word)| (name, word.erase())).collect()
    }
}
