//! `set-option`, `get-option` and `get-info`.

use std::fs::File;
use std::io::Write;
use std::time::Duration;

use backsolve_engine::Answer;

use super::{Channel, Session, Settings, list};
use crate::error::{Fault, Parsed};
use crate::print;
use crate::read::{Kind, Token};

/// The options that a script can set, other than the solver's own.
#[derive(Default)]
pub(super) struct ScriptOptions {
    pub print_success: bool,
    pub print_model: bool,
    pub print_text: bool,
    pub produce_unsat_cores: bool,
    pub produce_assertions: bool,
    pub minimal_cores: bool,
    pub timeout: Option<Duration>,
    /// The value that each option was last given, for `get-option`.
    values: Vec<(Box<[u8]>, String)>,
}

/// Options that ask for what is always available, or for output that there never is.
const WITHOUT_EFFECT: &[(&str, &str)] = &[
    (":produce-models", "true"),
    (":produce-assignments", "true"),
    (":produce-unsat-assumptions", "true"),
    (":diagnostic-output-channel", "\"stderr\""),
    (":verbosity", "0"),
    (":incremental", "true"),
    (":model", "true"),
    (":model_validate", "true"),
    (":auto-config", "true"),
    (":auto_config", "true"),
    (":smtlib2_compliant", "true"),
    (":print-warning", "true"),
    (":expand-definitions", "false"),
];

/// Options whose feature is missing, with the value that does without it.
const ONLY_OFF: &[(&str, &str)] = &[
    (":produce-proofs", "false"),
    (":reproducible-resource-limit", "0"),
    (":rlimit", "0"),
    (":opt.priority", "lex"),
];

fn value_in(table: &[(&str, &'static str)], keyword: Token) -> Option<&'static str> {
    table.iter().find(|(name, _)| name.as_bytes() == keyword.text).map(|&(_, value)| value)
}

impl ScriptOptions {
    pub fn new(settings: &Settings) -> Self {
        ScriptOptions {
            print_model: settings.print_model,
            print_text: settings.print_text,
            minimal_cores: true,
            timeout: settings.options.timeout,
            ..ScriptOptions::default()
        }
    }
}

impl<W: Write> Session<W> {
    fn flag(&mut self, keyword: Token) -> Option<&mut bool> {
        let options = &mut self.options;
        Some(match keyword.text {
            b":print-success" => &mut options.print_success,
            b":print-text" => &mut options.print_text,
            b":dump-models" | b":dump_models" => &mut options.print_model,
            b":produce-unsat-cores" | b":unsat_core" => &mut options.produce_unsat_cores,
            b":produce-assertions" | b":interactive-mode" => &mut options.produce_assertions,
            b":minimal-unsat-cores" | b":smt.core.minimize" => &mut options.minimal_cores,
            b":global-declarations" | b":global-decls" => &mut self.environment.global,
            _ => return None,
        })
    }

    /// Says whether the option is supported.
    pub(super) fn set_option(&mut self, keyword: Token, value: Token) -> Parsed<bool> {
        if let Some(flag) = self.flag(keyword) {
            *flag = value.content().parse().map_err(|_| value.unexpected("`true` or `false`"))?;
            return Ok(true);
        }
        if let Some(off) = value_in(ONLY_OFF, keyword) {
            return Ok(value.text == off.as_bytes());
        }
        let numeral = || value.content().parse::<u64>().map_err(|_| value.unexpected("a numeral"));
        match keyword.text {
            b":random-seed" | b":smt.random_seed" | b":sat.random_seed" | b":seed" => {
                self.solver.options_mut().seed = numeral()?;
            }
            // Zero is Z3's way to lift the limit, which leaves the caller's.
            b":timeout" => {
                let wanted = Some(Duration::from_millis(numeral()?)).filter(|it| !it.is_zero());
                self.options.timeout =
                    wanted.into_iter().chain(self.settings.options.timeout).min();
            }
            b":regular-output-channel" => self.channel = self.open_channel(value)?,
            _ if value_in(WITHOUT_EFFECT, keyword).is_some() => {}
            // Z3's tuning parameters. A reply that the client does not expect would derail it.
            dotted => return Ok(dotted.contains(&b'.')),
        }
        let text = match value.kind {
            Kind::String => print::string(&value.content()),
            _ => value.content().into(),
        };
        self.options.values.retain(|(name, _)| **name != *keyword.text);
        self.options.values.push((keyword.text.into(), text));
        Ok(true)
    }

    fn open_channel(&self, name: Token) -> Parsed<Channel> {
        match &*name.content() {
            _ if name.kind != Kind::String => Err(name.unexpected("a string")),
            "stdout" => Ok(Channel::Output),
            "stderr" => Ok(Channel::StandardError),
            _ if !self.settings.may_write_files => {
                Err(Fault::unsupported(name.offset, "writing files, except from the command line"))
            }
            path => (File::options().append(true).create(true).open(path).map(Channel::File))
                .map_err(|error| {
                    Fault::new(name.offset, format_args!("cannot open {path}: {error}"))
                }),
        }
    }

    pub(super) fn get_option(&mut self, keyword: Token) -> String {
        if let Some(flag) = self.flag(keyword) {
            return flag.to_string();
        }
        if let Some((_, value)) = self.options.values.iter().find(|it| *it.0 == *keyword.text) {
            return value.clone();
        }
        match keyword.text {
            b":random-seed" => self.solver.options().seed.to_string(),
            b":timeout" => self.options.timeout.unwrap_or_default().as_millis().to_string(),
            b":regular-output-channel" => print::string("stdout"),
            _ => (value_in(WITHOUT_EFFECT, keyword).or(value_in(ONLY_OFF, keyword)))
                .unwrap_or("unsupported")
                .into(),
        }
    }

    pub(super) fn get_info(&self, keyword: Token) -> String {
        let value = match keyword.text {
            b":name" => print::string("Backsolve"),
            b":version" => print::string(env!("CARGO_PKG_VERSION")),
            b":authors" => print::string("The Backsolve contributors"),
            b":error-behavior" => "continued-execution".into(),
            b":assertion-stack-levels" => self.solver.depth().to_string(),
            b":all-statistics" => return self.statistics(),
            b":reason-unknown" => match self.last_check.as_ref().map(|check| check.answer) {
                Some(Answer::Unknown(reason)) => reason.to_string(),
                // As in Z3, since some clients ask after every check.
                _ => print::string(""),
            },
            _ => return "unsupported".into(),
        };
        format!("({} {value})", keyword.content())
    }

    fn statistics(&self) -> String {
        let statistics = serde_json::to_value(self.solver.statistics()).unwrap_or_default();
        let fields = statistics.as_object().into_iter().flatten();
        let plain = fields.filter(|(_, value)| value.is_number() || value.is_string());
        list(plain.map(|(name, value)| format!(":{} {value}", name.replace('_', "-"))))
    }
}
