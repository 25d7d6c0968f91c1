//! What an attack asks, checked and made definite; and whether some messages answer it.

use crate::error::invalid;
use crate::pattern::{self, BytePattern};
use crate::{Attack, Error, Goal, Hash, charset};

/// The model of a longer message would not fit in memory.
const MOST_BITS: usize = 1 << 20;

pub(crate) struct Question {
    pub goal: Goal,
    pub hash: Hash,
    pub length: usize,
    pub message: Vec<BytePattern>,
    /// For the bytes that are not wholly fixed.
    pub charset: Option<Vec<u8>>,
    /// Only in a collision does it have copied bits.
    pub digest: Vec<BytePattern>,
    pub reference_message: Option<Vec<u8>>,
    pub reference_digest: Option<Vec<u8>>,
    /// A message that would match, but does not count.
    pub excluded: Option<Vec<u8>>,
}

impl Question {
    pub fn new(attack: &Attack) -> Result<Question, Error> {
        let hash = hash_of(attack)?;
        let given = decode("reference message", &attack.reference)?;
        let length = length_of(attack, hash, given.as_deref())?;
        let mut question = Question {
            goal: attack.goal,
            hash,
            length,
            message: message_pattern(attack, length)?,
            charset: attack.charset.as_deref().map(charset::parse).transpose()?,
            digest: digest_pattern(attack, hash)?,
            reference_message: None,
            reference_digest: decode("digest", &attack.digest)?,
            excluded: None,
        };
        if question.charset.is_some() && !length.is_multiple_of(8) {
            return Err(invalid!("a character set needs whole bytes, not {length} bits"));
        }
        let random = question.random_message(attack.seed)?;
        question.copy_message_bits(given.as_ref().unwrap_or(&random))?;
        match (attack.goal, &question.reference_digest, given) {
            (Goal::Collision, None, None) => return Ok(question),
            (Goal::Collision, ..) => {
                return Err(invalid!("a collision has no given digest or reference message"));
            }
            (Goal::Preimage, Some(_), None) => {}
            (_, Some(_), _) => {
                return Err(invalid!("a given digest is for a preimage with no reference message"));
            }
            (_, None, given) => question.set_reference(given.unwrap_or(random))?,
        }
        question.copy_digest_bits()?;
        Ok(question)
    }

    /// The values that a byte of the message may take.
    pub fn values(&self, byte: BytePattern) -> Vec<u8> {
        let mut values = match &self.charset {
            Some(members) if byte.fixed != 0xff => members.clone(),
            _ => (0..=0xff).collect(),
        };
        values.retain(|&value| byte.admits(value));
        values
    }

    fn random_message(&self, seed: u64) -> Result<Vec<u8>, Error> {
        let mut random = fastrand::Rng::with_seed(seed);
        let pick = |(position, &byte)| match &self.values(byte)[..] {
            [] => Err(invalid!("no character of the set has the fixed bits of byte {position}")),
            values => Ok(values[random.u32(..values.len() as u32) as usize]),
        };
        self.message.iter().enumerate().map(pick).collect()
    }

    fn copy_message_bits(&mut self, reference: &[u8]) -> Result<(), Error> {
        for (position, byte) in self.message.iter_mut().enumerate() {
            if byte.copied != 0 && !reference.get(position).is_some_and(|&bits| byte.copy(bits)) {
                return Err(invalid!("byte {position} cannot be as in the reference message"));
            }
        }
        Ok(())
    }

    fn set_reference(&mut self, message: Vec<u8>) -> Result<(), Error> {
        let is_as_long = message.len() == self.message.len();
        let bits = if is_as_long { self.length } else { 8 * message.len() };
        self.reference_digest = Some(self.hash.digest_of_bits(&message, bits)?);
        self.excluded = (is_as_long && self.goal == Goal::SecondPreimage).then(|| message.clone());
        self.reference_message = Some(message);
        Ok(())
    }

    fn copy_digest_bits(&mut self) -> Result<(), Error> {
        let reference = self.reference_digest.as_deref().unwrap_or_default();
        let needed = self.digest.iter().rposition(|byte| byte.copied != 0).map_or(0, |at| at + 1);
        if !(needed..=self.digest.len()).contains(&reference.len()) {
            let (name, expected, found) = (self.hash.name, self.digest.len(), reference.len());
            return Err(invalid!("a digest of {name} has {expected} bytes, not {found}"));
        }
        self.digest.iter_mut().zip(reference).for_each(|(byte, &bits)| _ = byte.copy(bits));
        Ok(())
    }

    /// How many messages are wanted.
    pub fn messages(&self) -> usize {
        if self.goal == Goal::Collision { 2 } else { 1 }
    }

    /// The logarithm of how many guesses would find an answer, or exhaust the messages.
    pub fn guess_bits(&self) -> f64 {
        let count = self.messages() as u32;
        let matched =
            |byte: &BytePattern| count * byte.fixed.count_ones() + byte.copied.count_ones();
        let freedom = |&byte: &BytePattern| (self.values(byte).len() as f64).log2();
        let free_bits = f64::from(count) * self.message.iter().map(freedom).sum::<f64>();
        free_bits.min(self.digest.iter().map(matched).sum::<u32>().into())
    }

    /// Hashes the messages afresh. Their digests, if they answer the question.
    pub fn verify(&self, messages: &[Vec<u8>]) -> Option<Vec<Vec<u8>>> {
        let digest = |message: &Vec<u8>| self.hash.digest_of_bits(message, self.length).ok();
        let digests: Vec<_> = messages.iter().map(digest).collect::<Option<_>>()?;
        let is_allowed = |message: &Vec<u8>| {
            self.message.iter().zip(message).all(|(&byte, value)| self.values(byte).contains(value))
        };
        let matches = |digest: &Vec<u8>| {
            let mut bytes = self.digest.iter().zip(digest).zip(&digests[0]);
            bytes.all(|((byte, &own), first)| byte.admits(own) && (own ^ first) & byte.copied == 0)
        };
        let is_new = Some(&messages[0]) != messages.get(1).or(self.excluded.as_ref());
        (is_new && messages.iter().all(is_allowed) && digests.iter().all(matches))
            .then_some(digests)
    }
}

fn hash_of(attack: &Attack) -> Result<Hash, Error> {
    let hash = Hash::new(&attack.function)?;
    let hash = attack.rounds.map_or(Ok(hash), |rounds| hash.rounds(rounds))?;
    Ok(if attack.compression { hash.compression() } else { hash })
}

fn decode(what: &str, text: &Option<String>) -> Result<Option<Vec<u8>>, Error> {
    let bytes = text.as_ref().map(hex::decode).transpose();
    bytes.map_err(|error| invalid!("the {what} is not hex: {error}"))
}

fn length_of(attack: &Attack, hash: Hash, reference: Option<&[u8]>) -> Result<usize, Error> {
    let block = attack.compression.then_some(hash.shape().block_bits);
    match attack.length.or(block).or(reference.map(|message| 8 * message.len())) {
        None => Err(invalid!("the length of the message is missing")),
        Some(bits @ ..=MOST_BITS) => hash.check_length(bits).map(|()| bits),
        Some(bits) => Err(invalid!("a message can have at most {MOST_BITS} bits, not {bits}")),
    }
}

fn message_pattern(attack: &Attack, length: usize) -> Result<Vec<BytePattern>, Error> {
    let mut bytes = pattern::parse(attack.fix.as_deref().unwrap_or(""), "message", length)?;
    let prefix = attack.prefix.as_deref().unwrap_or("");
    if 8 * prefix.len() > length {
        let bits = 8 * prefix.len();
        return Err(invalid!("the prefix has {bits} bits, but the message has only {length}"));
    }
    if !bytes.iter_mut().zip(prefix.bytes()).all(|(byte, value)| byte.require(0xff, value)) {
        return Err(invalid!("the prefix contradicts the fixed bits"));
    }
    if let Some(last) = bytes.get_mut(length / 8) {
        last.require(0xff >> (length % 8), 0);
    }
    Ok(bytes)
}

fn digest_pattern(attack: &Attack, hash: Hash) -> Result<Vec<BytePattern>, Error> {
    let all = hash.digest_bits();
    let text = match (&attack.pattern, attack.bits) {
        (Some(_), Some(_)) => return Err(invalid!("give a pattern or a number of bits, not both")),
        (_, Some(bits)) if bits > all => {
            return Err(invalid!("{bits} bits cannot match, for the digest has only {all}"));
        }
        (Some(text), _) => text.clone(),
        (None, bits) => "r".repeat(bits.unwrap_or(all)),
    };
    pattern::parse(&text, "digest", all)
}
