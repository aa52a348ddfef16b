//! From commands to a test: a script that expects what a chart does.

use super::player::{Halt, Player};
use super::{Script, ScriptError};
use crate::driver::{pattern, word};
use crate::rt::{Clock, Executor};
use crate::run::{Run, states};
use crate::{Instance, Time};

/// How many outputs of one command are expected.
const MOST_OUTPUTS: usize = 8;

impl Script {
    /// The script's lines, and after each that moves the chart, its states and its outputs, and whether it has ended.
    pub(crate) fn with_expectations(&self, instance: Instance) -> Result<Vec<String>, ScriptError> {
        let mut run: Run = instance.into();
        self.prepare(&mut run)?;
        let mut player = Player::new(Executor::new(run, Clock::virtual_time()), (), Time::INFINITY);
        let (mut lines, mut before): (Vec<String>, Vec<String>) = Default::default();
        for line in &self.lines {
            let text = &self.source.text()[line.range.clone()];
            let played =
                if is_the_start(text) { player.start() } else { player.play(line, &self.source) };
            played
                .or_else(Halt::into_result)
                .map_err(|cause| ScriptError::Failed { cause, last_steps: Vec::new() })?;
            lines.extend((!is_the_start(text)).then(|| text.to_owned()));
            if !line.command.opens_a_window() {
                continue;
            }
            let active: Vec<String> =
                states::active(player.run()).iter().map(|state| word(state)).collect();
            if active != before || !text.starts_with("at ") {
                lines.push(format!("expect states {}", active.join(" ")));
            }
            lines.extend(
                player
                    .outputs()
                    .take(MOST_OUTPUTS)
                    .map(|output| format!("expect output {}", pattern(output))),
            );
            before = active;
        }
        if player.run().charts().all(|(_, chart)| chart.is_finished()) {
            lines.push("expect done".to_owned());
        }
        Ok(lines)
    }
}

/// `at 0s` stands for the start, which needs no line.
fn is_the_start(text: &str) -> bool {
    text == "at 0s"
}
