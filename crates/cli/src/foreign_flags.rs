//! The flags with which tools launch Z3, Yices, Bitwuzla and cvc5, rewritten as ours.

use std::ffi::OsString;
use std::path::Path;

/// Flags that ask for what Backsolve does anyway.
#[rustfmt::skip]
const WITHOUT_EFFECT: &[&str] = &[
    "-smt2", "-in", "-nw", "-dimacs", "-i", "-m", "-q", "--smt2", "--incremental", "--interactive",
    "--produce-models", "--produce-unsat-cores", "--smt2-model-format",
    "--quiet", "--no-interactive",
];

/// Flags that mean one of ours.
const SYNONYMS: &[(&str, &str)] = &[
    ("-st", "--stats"),
    ("-model", "--model"),
    ("--print-model", "--model"),
    ("dump_models=true", "--model"),
    ("-version", "--version"),
];

/// Flags with a number, ours for it, and how many of their units make one of ours.
const LIMITS: &[(&str, &str, f64)] = &[
    ("-T", "--total-timeout", 1.0),
    ("-t", "--timeout", 1000.0),
    ("timeout", "--timeout", 1000.0),
    ("--time-limit", "--total-timeout", 1000.0),
    ("--time-limit-per", "--timeout", 1000.0),
    ("--tlimit", "--total-timeout", 1000.0),
    ("--tlimit-per", "--timeout", 1000.0),
    ("-memory", "--memory", 1.0),
    ("--memory-limit", "--memory", 1.0),
];

/// The arguments with each foreign flag replaced or dropped. One that is not understood stays, to
/// be refused with all other mistakes.
pub fn translate(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut arguments = arguments.peekable();
    let program = arguments.next().unwrap_or_default();
    let mut ours = vec![program.clone()];
    let is_other_tool = |word: &OsString| word != "solve" && crate::arguments::is_subcommand(word);
    let translates = !arguments.peek().is_some_and(is_other_tool);
    while let Some(argument) = arguments.next_if(|argument| translates && argument != "--") {
        let text = argument.to_str().unwrap_or_default();
        let (flag, attached) = match text.split_once([':', '=']) {
            Some((flag, value)) => (flag, Some(value.to_owned())),
            None => (text, None),
        };
        let is_flag = text.starts_with('-') || attached.is_some();
        let mut value = || attached.clone().or_else(|| arguments.next()?.into_string().ok());
        if let Some(&(_, synonym)) = SYNONYMS.iter().find(|&&(foreign, _)| foreign == text) {
            ours.push(synonym.into());
        } else if let Some(&(_, limit, units)) = LIMITS.iter().find(|it| is_flag && it.0 == flag) {
            match value().and_then(|value| value.parse::<f64>().ok()) {
                // To those solvers, zero means no limit.
                Some(0.0) => {}
                Some(number) => ours.push(format!("{limit}={}", number / units).into()),
                None => ours.push(format!("{limit}=").into()),
            }
        } else if flag == "--lang" {
            ours.extend(value().is_none_or(|name| !name.starts_with("smt")).then_some(argument));
        } else if !(WITHOUT_EFFECT.contains(&text) || flag == "-v" || is_z3_parameter(text)) {
            ours.push(argument);
        }
    }
    // Their clients may know no other form of word.
    let name = Path::new(&program).file_stem().unwrap_or_default();
    if translates && ours.get(1).is_none_or(|first| first != "solve") {
        ours.splice(1..1, (name == "yices-smt2" || name == "bitwuzla").then(|| "--binary".into()));
    }
    ours.into_iter().chain(arguments).collect()
}

/// Z3 takes its parameters as `name=value`.
fn is_z3_parameter(text: &str) -> bool {
    let is_name = |name: &str| {
        name.starts_with(|first: char| first.is_ascii_lowercase())
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._".contains(&byte))
    };
    let is_value = |value: &str| value.parse::<f64>().is_ok() || value.parse::<bool>().is_ok();
    text.split_once('=').is_some_and(|(name, value)| is_name(name) && is_value(value))
        && !Path::new(text).exists()
}

#[cfg(test)]
mod tests {
    fn translated(line: &str) -> String {
        let words = super::translate(line.split(' ').map(Into::into));
        words.join(" ".as_ref()).into_string().unwrap()
    }

    #[test]
    fn launch_lines_of_other_solvers_become_ours() {
        assert_eq!(translated("z3 -smt2 -in -nw -v:0 smt.random_seed=3"), "z3");
        assert_eq!(translated("z3 -T:5 -t:250 a"), "z3 --total-timeout=5 --timeout=0.25 a");
        assert_eq!(translated("z3 -T:0 timeout"), "z3 timeout");
        assert_eq!(translated("/bin/yices-smt2 --incremental"), "/bin/yices-smt2 --binary");
        assert_eq!(
            translated("bitwuzla --lang smt2 --produce-models --time-limit 1500"),
            "bitwuzla --binary --total-timeout=1.5"
        );
    }

    #[test]
    fn what_is_not_a_solver_flag_stays() {
        assert_eq!(translated("backsolve cnf -in -t:1"), "backsolve cnf -in -t:1");
        assert_eq!(translated("backsolve -- -in"), "backsolve -- -in");
        assert_eq!(
            translated("backsolve n=3.smt2 --lang=btor2"),
            "backsolve n=3.smt2 --lang=btor2"
        );
    }
}
