//! The `harelay-workbench` command.

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

use clap::Parser;
use harelay::Loader;
use harelay::systems::SystemLoader;
use harelay_workbench::Workbench;
use slint::ComponentHandle;

/// Watch, step and debug a statechart, a system or a Modelica model. It is loaded anew whenever its file changes
#[derive(Debug, Parser)]
#[command(name = "harelay-workbench", version)]
struct Arguments {
    /// The chart, the system or the Modelica file
    #[arg(value_parser = file)]
    model: PathBuf,

    /// An event script to step through
    #[arg(long, value_name = "FILE", value_parser = file)]
    script: Option<PathBuf>,

    /// Follow the recording of a running application as it grows; the file need not exist yet
    #[arg(long, value_name = "FILE", conflicts_with = "script")]
    follow: Option<PathBuf>,

    /// Give a parameter of the system or the Modelica model another value
    #[arg(long, value_name = "NAME=VALUE", value_parser = pair)]
    set: Vec<(String, String)>,

    /// Choose one of the experiments or models of a Modelica file
    #[arg(long, value_name = "NAME")]
    experiment: Option<String>,

    /// The relative accuracy of a system's blocks that name no quantum, such as 1e-8
    #[arg(long, value_name = "NUMBER")]
    tolerance: Option<f64>,

    /// The seed of all that is random [default: 0]
    #[arg(long)]
    seed: Option<u64>,

    /// Let the model read files in this folder and below it, besides those in its own
    #[arg(long, value_name = "DIR")]
    allow_read: Vec<PathBuf>,

    /// Take the elements of this namespace, where they stand among actions, for actions of the host
    #[arg(long, value_name = "URI")]
    action_namespace: Vec<String>,
}

fn main() -> ExitCode {
    match run(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: Arguments) -> Result<(), Box<dyn Error>> {
    let Arguments {
        model,
        script,
        follow,
        set,
        experiment,
        tolerance,
        seed,
        allow_read,
        action_namespace,
    } = arguments;
    let mut charts = Loader::new();
    if let Some(seed) = seed {
        charts = charts.seed(seed);
    }
    for folder in allow_read {
        charts = charts.allow_read(folder);
    }
    for namespace in &action_namespace {
        charts = charts.action_namespace(namespace);
    }
    let mut loader = SystemLoader::new(charts);
    for (name, value) in &set {
        loader = loader.set(name, value);
    }
    if let Some(experiment) = &experiment {
        loader = loader.experiment(experiment);
    }
    if let Some(tolerance) = tolerance {
        loader = loader.tolerance(tolerance);
    }
    let start = Instant::now();
    let workbench = Workbench::open(model, loader, Arc::new(move || start.elapsed()))?;
    if let Some(script) = script {
        workbench.load_script(script);
    }
    if let Some(recording) = follow {
        workbench.follow(recording);
    }
    ctrlc::set_handler(|| _ = slint::quit_event_loop())?;
    Ok(workbench.window.run()?)
}

fn file(text: &str) -> Result<PathBuf, &'static str> {
    let path = PathBuf::from(text);
    if path.is_file() { Ok(path) } else { Err("there is no such file") }
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write NAME=VALUE")?;
    Ok((name.to_owned(), value.to_owned()))
}
