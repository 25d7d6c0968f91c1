//! `backsolve hash`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use backsolve::Progress;
use backsolve_hash::{Attack, Error, Goal, Hash, Report, Status};
use clap::builder::PossibleValuesParser;
use clap::{Args, Subcommand, ValueHint};

use crate::arguments::{seconds, threads};
use crate::failure::Failure;
use crate::output::write_file;
use crate::status_line::StatusLine;

const EXAMPLES: &str = "\
Examples:
  backsolve hash digest sha1 -r 10 --hex 0629ea56717ae18a
  backsolve hash preimage sha1 -l 64 -r 10 -o rrrrrrrr00001111
  backsolve hash preimage md5 -l 32 --charset lower --digest 098f6bcd4621d373cade4e832627b4f6
  backsolve hash preimage sha1 --compression -r 21 --bits 160 --emit sha1.cnf
  backsolve hash collision md4 -l 256 -r 16

Exit status: 0, whatever the answer; 1 after an error; 2 for a wrong call.";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub struct HashArguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Print the digest of a message in hex
    Digest(DigestArguments),
    /// Find a message with a given digest, or part of one
    Preimage(Box<AttackArguments>),
    /// Find another message with the digest of a reference message
    SecondPreimage(Box<AttackArguments>),
    /// Find two messages with the same digest
    Collision(Box<AttackArguments>),
}

#[derive(Debug, Args)]
struct FunctionArguments {
    /// The hash function
    #[arg(value_parser = PossibleValuesParser::new(Hash::names()), ignore_case = true)]
    function: String,
    /// Run only the first so many rounds [default: all]
    #[arg(short, long)]
    rounds: Option<u32>,
    /// The length of the message in bits
    #[arg(short, long, value_name = "MESSAGE_BITS")]
    length: Option<usize>,
    /// The bare compression function: one whole block, and no padding
    #[arg(long)]
    compression: bool,
}

#[derive(Debug, Args)]
struct DigestArguments {
    #[command(flatten)]
    function: FunctionArguments,
    /// The message in hex
    #[arg(long, value_name = "MESSAGE", required_unless_present = "text")]
    hex: Option<String>,
    /// The message as text
    #[arg(long, value_name = "MESSAGE", conflicts_with = "hex")]
    text: Option<String>,
}

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
struct AttackArguments {
    #[command(flatten)]
    function: FunctionArguments,

    /// One character for each leading digest bit: 0, 1, r (as in the reference digest) or ? (free)
    #[arg(short = 'o', long, help_heading = "Digest")]
    pattern: Option<String>,
    /// Match so many leading bits of the reference digest
    #[arg(long, value_name = "N", help_heading = "Digest")]
    bits: Option<usize>,
    /// The reference digest [default: that of the reference message]
    #[arg(long, value_name = "HEX", help_heading = "Digest")]
    digest: Option<String>,
    /// The reference message [default: a random one]
    #[arg(long, visible_alias = "hex", value_name = "HEX", help_heading = "Digest")]
    reference: Option<String>,

    /// One character for each leading message bit: 0, 1, r (as in the reference message) or ?
    #[arg(long, value_name = "PATTERN", help_heading = "Message")]
    fix: Option<String>,
    /// The message starts with this
    #[arg(long, value_name = "TEXT", help_heading = "Message")]
    prefix: Option<String>,
    /// The other bytes are printable, alnum, alpha, lower, upper, digits, hex, or such as a-z0-9_
    #[arg(long, value_name = "SET", help_heading = "Message")]
    charset: Option<String>,

    /// auto, simulate, native, cadical, kissat, or a command that reads DIMACS [default: auto]
    #[arg(short, long, help_heading = "Search")]
    solver: Option<String>,
    /// auto, tseitin, carry-save, counters or xor [default: auto]
    #[arg(long, help_heading = "Search")]
    encoding: Option<String>,
    /// Encode these as minimised tables: none, all, or some of choice,majority,parity,chi,theta
    #[arg(long, visible_alias = "minimise", value_name = "PARTS", help_heading = "Search")]
    minimize: Option<String>,
    /// Branch first on these words: none, message, or names such as r0-S-x-y,rlast-C
    #[arg(long, value_name = "NAMES", help_heading = "Search")]
    order: Option<String>,
    /// Choose the reference message and vary the search
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Search")]
    seed: u64,
    /// Answer `unknown` after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Search")]
    timeout: Option<Duration>,
    /// How many threads may search
    #[arg(long, value_name = "N|auto", default_value = "auto", value_parser = threads)]
    #[arg(help_heading = "Search")]
    threads: usize,

    /// Split into at most so many cubes, and solve those on the threads
    #[arg(long, value_name = "N", help_heading = "Cube and conquer")]
    cubes: Option<usize>,
    /// Record each refuted cube here, and go on from this file if it exists
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(help_heading = "Cube and conquer")]
    checkpoint: Option<PathBuf>,
    /// Solve only so many cubes, and estimate the time for all
    #[arg(long, value_name = "N", help_heading = "Cube and conquer")]
    estimate: Option<usize>,

    /// Print the result as one JSON object
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Write the instance to a .cnf or .smt2 file, and stop
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Output")]
    emit: Option<PathBuf>,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        match error {
            Error::Invalid(_) => Failure::usage(error),
            _ => Failure::failed(error),
        }
    }
}

pub fn run(arguments: &HashArguments) -> Result<u8, Failure> {
    match &arguments.command {
        Command::Digest(arguments) => digest(arguments),
        Command::Preimage(arguments) => attack(Goal::Preimage, arguments),
        Command::SecondPreimage(arguments) => attack(Goal::SecondPreimage, arguments),
        Command::Collision(arguments) => attack(Goal::Collision, arguments),
    }
    .map(|()| 0)
}

impl FunctionArguments {
    fn hash(&self) -> Result<Hash, Error> {
        let hash = Hash::new(&self.function)?;
        let hash = if self.compression { hash.compression() } else { hash };
        self.rounds.into_iter().try_fold(hash, Hash::rounds)
    }
}

fn digest(arguments: &DigestArguments) -> Result<(), Failure> {
    let hash = arguments.function.hash()?;
    let message = match &arguments.hex {
        Some(digits) => hex::decode(digits)
            .map_err(|error| Failure::usage(format!("the message is not hex: {error}")))?,
        None => arguments.text.clone().unwrap_or_default().into_bytes(),
    };
    let bits = arguments.function.length.unwrap_or(8 * message.len());
    Ok(writeln!(io::stdout(), "{}", hex::encode(hash.digest_of_bits(&message, bits)?))?)
}

impl AttackArguments {
    fn attack(&self, goal: Goal, hash: Hash) -> Attack {
        let mut attack = Attack::new(goal, hash).seed(self.seed).threads(self.threads);
        macro_rules! pass_on {
            ($($name:ident: $value:expr),*) => {
                $(attack = $value.into_iter().fold(attack, |attack, value| attack.$name(value));)*
            };
            ($($name:ident),*) => { pass_on!($($name: self.$name.as_deref()),*) };
        }
        pass_on!(pattern, digest, reference, fix, prefix, charset);
        pass_on!(solver, encoding, minimize, order, checkpoint);
        pass_on!(length: self.function.length, bits: self.bits, timeout: self.timeout);
        pass_on!(cubes: self.cubes, estimate: self.estimate);
        attack
    }
}

fn attack(goal: Goal, arguments: &AttackArguments) -> Result<(), Failure> {
    let hash = arguments.function.hash()?;
    let targets = [&arguments.pattern, &arguments.digest, &arguments.reference];
    if goal == Goal::Preimage && arguments.bits.is_none() && targets.iter().all(|t| t.is_none()) {
        return Err(Failure::usage("a preimage needs -o PATTERN, --digest HEX or --bits N"));
    }
    let attack = arguments.attack(goal, hash);
    if let Some(path) = &arguments.emit {
        return emit(&attack, path);
    }
    let report = StatusLine::during(|line| {
        line.show(format!("searching {hash}"));
        attack.interrupt(line.interrupt.clone()).run(|progress| line.show(describe(progress)))
    })?;
    let text = if arguments.json { json(&report) } else { lines(goal, &report) };
    Ok(writeln!(io::stdout(), "{text}")?)
}

fn emit(attack: &Attack, path: &Path) -> Result<(), Failure> {
    let text = match path.extension().and_then(|extension| extension.to_str()) {
        Some("cnf") => attack.to_dimacs()?,
        Some("smt2") => attack.to_smtlib()?,
        _ => return Err(Failure::usage("--emit takes a file whose name ends in .cnf or .smt2")),
    };
    Ok(write_file(path, |file| file.write_all(text.as_bytes()))?)
}

fn describe(progress: Progress) -> String {
    let estimate = progress.estimated_seconds();
    let estimate = estimate.map(|seconds| format!("; about {seconds:.1} s for all on one thread"));
    format!(
        "{} of {} cubes refuted{}",
        progress.refuted(),
        progress.cubes(),
        estimate.unwrap_or_default()
    )
}

fn json(report: &Report) -> String {
    let in_hex = |bytes: &Option<Vec<u8>>| bytes.as_ref().map(hex::encode);
    let mut object = serde_json::json!({
        "version": 1,
        "status": report.status.to_string(),
        "message": in_hex(&report.message),
        "digest": in_hex(&report.digest),
        "reference_message": in_hex(&report.reference_message),
        "reference_digest": in_hex(&report.reference_digest),
        "variables": report.variables,
        "clauses": report.clauses,
        "conflicts": report.conflicts,
        "seconds": report.seconds,
    });
    if let Some(progress) = report.cubes {
        object["cubes"] = progress.cubes().into();
        object["refuted_cubes"] = progress.refuted().into();
        object["estimated_seconds"] = progress.estimated_seconds().into();
    }
    object.to_string()
}

fn lines(goal: Goal, report: &Report) -> String {
    let mut text = match report.status {
        Status::Unknown(reason) => format!("unknown ({reason})"),
        status => status.to_string(),
    };
    let mut add = |label: &str, value: String| text += &format!("\n{label:18} {value}");
    let other = if goal == Goal::Collision { "other " } else { "reference " };
    let pairs = [
        ("", &report.message, &report.digest),
        (other, &report.reference_message, &report.reference_digest),
    ];
    for (whose, message, digest) in pairs {
        if let Some(message) = message {
            let is_text = message.iter().all(|byte| (b' '..=b'~').contains(byte));
            let as_text = is_text.then(|| format!("  {:?}", String::from_utf8_lossy(message)));
            add(&format!("{whose}message"), hex::encode(message) + &as_text.unwrap_or_default());
        }
        digest.iter().for_each(|digest| add(&format!("{whose}digest"), hex::encode(digest)));
    }
    report.cubes.into_iter().for_each(|progress| add("cubes", describe(progress)));
    let Report { seconds, variables, clauses, conflicts, .. } = report;
    add(
        "effort",
        format!("{seconds:.2} s, {variables} variables, {clauses} clauses, {conflicts} conflicts"),
    );
    text
}
