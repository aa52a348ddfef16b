//! `harelay completions`.

use clap::builder::PossibleValuesParser;
use clap::{Arg, CommandFactory, ValueHint};
use clap_complete::Shell;

use super::arguments::{Arguments, CompletionsOptions};
use super::destination;
use crate::LoadError;

/// The generated function offers options even for an empty word, so bash would never get to offer files.
const BASH_FILES_FIRST: &str = r#"
_harelay_with_files() {
    _harelay "$@"
    if [[ $2 != -* ]]; then
        local reply others=()
        for reply in "${COMPREPLY[@]}"; do
            [[ $reply == -* ]] || others+=("$reply")
        done
        COMPREPLY=("${others[@]}")
    fi
}
complete -F _harelay_with_files -o bashdefault -o default harelay
"#;

pub(super) fn completions(options: &CompletionsOptions) -> Result<(), LoadError> {
    let mut command = Arguments::command().mut_subcommands(|job| job.mut_args(describe_value));
    // The generator panics if it cannot write, so it writes to memory.
    let mut script: Vec<u8> = Vec::new();
    clap_complete::generate(options.shell, &mut command, "harelay", &mut script);
    if options.shell == Shell::Bash {
        script.extend(BASH_FILES_FIRST.as_bytes());
    }
    Ok(destination::print(&script)?)
}

/// Tells the generator what an option's value can be, which it cannot see through our own parsers.
fn describe_value(option: Arg) -> Arg {
    let words: &[&'static str] = match option.get_long() {
        Some("priority") => &["inner-first", "outer-first"],
        Some("regions") => &["document", "reverse", "round-robin", "random"],
        Some("action") => &["after-exit", "before-exit"],
        _ => &[],
    };
    if !words.is_empty() {
        return option.value_parser(PossibleValuesParser::new(words));
    }
    if option.get_value_hint() != ValueHint::Unknown {
        return option;
    }
    match option.get_value_names() {
        Some([name]) if name.starts_with("FILE") => option.value_hint(ValueHint::AnyPath),
        Some([_])
            if option.get_action().takes_values() && option.get_possible_values().is_empty() =>
        {
            option.value_hint(ValueHint::Other)
        }
        _ => option,
    }
}
