//! `harelay completions`.

use crate::harness::Folder;

#[test]
fn the_script_for_each_shell_has_the_commands_and_their_options() {
    for shell in ["bash", "elvish", "fish", "PowerShell", "zsh"] {
        let outcome = Folder::new().run(&format!("completions {shell}"));
        assert_eq!((outcome.status, &*outcome.err), (Some(0), ""));
        for word in ["harelay", "compile", "allow-read", "junit"] {
            assert!(outcome.out.contains(word), "{word} for {shell}");
        }
    }
}

#[test]
fn an_unknown_shell_is_refused_with_those_that_are_known() {
    Folder::new().run("completions tcsh").assert_fails(2, "bash, elvish, fish, powershell, zsh");
}

#[cfg(target_os = "linux")]
#[test]
fn bash_completes_a_command_an_option_and_a_value() {
    let script = Folder::new().run("completions bash").out;
    for (line, wanted) in [
        ("che", "check"),
        ("run --vir", "--virtual"),
        ("run --format j", "jsonl"),
        ("run --regions ro", "round-robin"),
        // With no reply, bash offers files.
        ("run ''", ""),
        ("run --until ''", ""),
    ] {
        let ask = format!(
            r#"COMP_WORDS=(harelay {line}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
            _harelay_with_files harelay "${{COMP_WORDS[-1]}}" "${{COMP_WORDS[-2]}}"; echo "${{COMPREPLY[@]}}""#
        );
        let bash =
            std::process::Command::new("bash").args(["-c", &format!("{script}\n{ask}")]).output();
        assert_eq!(String::from_utf8(bash.unwrap().stdout).unwrap().trim(), wanted);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_script_that_cannot_be_written_is_an_error() {
    let full = std::fs::File::create("/dev/full").unwrap();
    let folder = Folder::new();
    let output = folder.command("completions bash").stdout(full).output();
    crate::harness::Outcome::from(output.unwrap())
        .assert_fails(2, "cannot write to standard output");
}
