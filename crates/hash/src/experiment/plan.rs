//! Plans: parameters × variants × instances × repeats, read from TOML and checked before any run.

use serde::Deserialize;
use toml::{Table, Value};

use crate::error::invalid;
use crate::{Attack, Error};

const VERSION: i64 = 1;
const MOST_SETTINGS: usize = 100_000;
const MOST_RUNS: usize = 100_000_000;
/// What the plan itself decides for each run, or no run of an experiment can have.
const RESERVED: [&str; 4] = ["seed", "timeout", "checkpoint", "estimate"];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    #[serde(rename = "version")]
    _version: Option<i64>,
    title: Option<String>,
    instances: Option<usize>,
    repeats: Option<usize>,
    timeout: Option<f64>,
    seed: Option<u64>,
    clock: Option<Clock>,
    compare_from: Option<i64>,
    skip_censored: Option<bool>,
    parameters: Table,
    variants: Option<Vec<Table>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Range {
    from: i64,
    to: i64,
    step: Option<std::num::NonZeroUsize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Clock {
    Cpu,
    Wall,
}

/// An experiment. `docs/experiments.md` describes its TOML.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(super) title: String,
    pub(super) instances: usize,
    pub(super) repeats: usize,
    pub(super) timeout: Option<f64>,
    pub(super) clock: Clock,
    pub(super) compare_from: Option<i64>,
    pub(super) skip_censored: bool,
    /// Each with its values.
    pub(super) parameters: Vec<(String, Vec<Value>)>,
    pub(super) variants: Vec<String>,
    /// Every variant at the first point, then at the second, and so on.
    pub(super) settings: Vec<Setting>,
}

/// One variant at one point, which is a value for each parameter.
#[derive(Clone, Debug)]
pub(super) struct Setting {
    pub point: Vec<Value>,
    pub variant: String,
    pub attack: Attack,
    /// Changes with anything that would make its runs incomparable.
    pub fingerprint: u64,
    first_seed: u64,
}

impl Setting {
    /// All variants get the same instances, and each point others.
    pub fn seed(&self, instance: usize) -> u64 {
        self.first_seed + instance as u64
    }
}

impl Plan {
    /// Reads a plan and checks each of its settings, solver commands included. Each of `changes` is
    /// a line such as `instances = 10` or `parameters.rounds = [1, 2]`, which overrides the text.
    pub fn parse(text: &str, changes: &[String]) -> Result<Plan, Error> {
        let document = read(text, changes)?;
        let mut plan = Plan {
            title: document.title.unwrap_or_else(|| "Experiment".to_owned()),
            instances: document.instances.unwrap_or(10),
            repeats: document.repeats.unwrap_or(1),
            timeout: document.timeout,
            clock: document.clock.unwrap_or(Clock::Cpu),
            compare_from: document.compare_from,
            skip_censored: document.skip_censored.unwrap_or(false),
            parameters: document.parameters.into_iter().map(values).collect::<Result<_, _>>()?,
            variants: Vec::new(),
            settings: Vec::new(),
        };
        let only = || vec![Table::from_iter([("name".to_owned(), "default".into())])];
        let mut variants = document.variants.unwrap_or_else(only);
        variants.iter_mut().try_for_each(|variant| plan.name_variant(variant))?;
        plan.check_size()?;
        for point in plan.points() {
            for (name, variant) in plan.variants.iter().zip(&variants) {
                let setting = plan.setting(&point, name, variant, document.seed.unwrap_or(0));
                plan.settings.push(setting.map_err(|error| invalid!("variant {name:?}: {error}"))?);
            }
        }
        Ok(plan)
    }

    fn name_variant(&mut self, variant: &mut Table) -> Result<(), Error> {
        match variant.remove("name") {
            Some(Value::String(name)) if self.variants.contains(&name) => {
                Err(invalid!("two variants are named {name:?}"))
            }
            Some(Value::String(name)) if !name.contains(char::is_control) => {
                self.variants.push(name);
                Ok(())
            }
            _ => Err(invalid!("each variant needs a `name`, which is one line of text")),
        }
    }

    fn check_size(&self) -> Result<(), Error> {
        let counts = self.parameters.iter().map(|(_, values)| values.len());
        let settings = counts.fold(self.variants.len(), usize::saturating_mul);
        match settings.saturating_mul(self.instances).saturating_mul(self.repeats) {
            0 => Err(invalid!("the plan needs at least one variant, one instance and one repeat")),
            runs if runs > MOST_RUNS || settings > MOST_SETTINGS => {
                Err(invalid!("a plan can have at most {MOST_SETTINGS} cells and {MOST_RUNS} runs"))
            }
            _ => Ok(()),
        }
    }

    fn points(&self) -> Vec<Vec<Value>> {
        self.parameters.iter().fold(vec![Vec::new()], |points, (_, values)| {
            let extend = |point: Vec<Value>| {
                values.iter().map(move |value| point.iter().chain([value]).cloned().collect())
            };
            points.into_iter().flat_map(extend).collect()
        })
    }

    fn setting(
        &self,
        point: &[Value],
        name: &str,
        variant: &Table,
        seed: u64,
    ) -> Result<Setting, Error> {
        let keys = self.parameters.iter().map(|(key, _)| key.clone());
        let mut table = Table::from_iter(keys.zip(point.iter().cloned()));
        let first_seed = fingerprint(&table, seed) >> 32;
        for (key, value) in variant {
            if table.insert(key.clone(), value.clone()).is_some() {
                return Err(invalid!("`{key}` is a parameter too"));
            }
        }
        if let Some(key) = RESERVED.into_iter().find(|&key| table.contains_key(key)) {
            return Err(invalid!("`{key}` cannot be among the parameters or in a variant"));
        }
        table.extend(self.timeout.map(|seconds| ("timeout".to_owned(), seconds.into())));
        let fingerprint = fingerprint(&table, seed);
        let attack: Attack = table.try_into().map_err(from_toml)?;
        attack.check()?;
        Ok(Setting { point: point.into(), variant: name.into(), attack, fingerprint, first_seed })
    }
}

fn from_toml(error: toml::de::Error) -> Error {
    Error::Invalid(error.to_string().trim_end().to_owned())
}

fn read(text: &str, changes: &[String]) -> Result<Document, Error> {
    let mut table: Table = toml::from_str(text).map_err(from_toml)?;
    for change in changes {
        for (key, value) in toml::from_str::<Table>(change).map_err(from_toml)? {
            match (table.get_mut(&key), value) {
                (Some(Value::Table(old)), Value::Table(new)) => old.extend(new),
                (_, value) => _ = table.insert(key, value),
            }
        }
    }
    match table.get("version") {
        None | Some(Value::Integer(VERSION)) => table.try_into().map_err(from_toml),
        Some(other) => {
            Err(invalid!("expected a plan of version {VERSION}, found {}", text_of(other)))
        }
    }
}

/// A parameter is one value, a list, or a range.
fn values((key, value): (String, Value)) -> Result<(String, Vec<Value>), Error> {
    let values = match value {
        Value::Array(values) => values,
        Value::Table(range) => {
            let Range { from, to, step } = range.try_into().map_err(from_toml)?;
            let numbers = (from..=to).step_by(step.map_or(1, usize::from));
            numbers.take(MOST_SETTINGS + 1).map(Value::Integer).collect()
        }
        value => vec![value],
    };
    let texts = std::collections::BTreeSet::from_iter(values.iter().map(text_of));
    if values.is_empty() || texts.len() < values.len() {
        return Err(invalid!("the parameter `{key}` needs one or more values, all different"));
    }
    Ok((key, values))
}

/// A value on one line, as results and reports show it.
pub(super) fn text_of(value: &Value) -> String {
    match value {
        Value::String(text) if text.contains(char::is_control) => format!("{text:?}"),
        Value::String(text) => text.clone(),
        Value::Integer(number) => number.to_string(),
        Value::Float(number) => number.to_string(),
        Value::Boolean(truth) => truth.to_string(),
        other => format!("{other:?}"),
    }
}

/// FNV-1a, because results must outlive the standard library's hash.
fn fingerprint(table: &Table, seed: u64) -> u64 {
    let lines = table.iter().map(|(key, value)| format!("{key}={}\n", text_of(value)));
    let text = String::from_iter(lines) + &seed.to_string();
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    text.bytes().fold(0xcbf2_9ce4_8422_2325, step)
}
