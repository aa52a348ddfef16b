//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use clap_complete::Shell;

use super::values::{
    capacity, count, folder, interval, limit, parameter, picture, speed, trace, word,
};
use crate::rt::Clock;
use crate::run::limits::LimitSetting;
use crate::script::Script;
use crate::systems::SystemLoader;
use crate::verify::Verifier;
use crate::{ActionOrder, Capacity, Limits, Loader, Priority, RegionOrder, Time};

/// Runs SCXML statecharts in real time.
#[derive(Debug, Parser)]
#[command(name = "harelay", version)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) job: Job,
}

#[derive(Debug, Subcommand)]
pub(super) enum Job {
    /// Run a chart, a system or a Modelica model, in real time unless told otherwise
    ///
    /// Without --script, it reads event names and script commands from standard input as they are
    /// typed. Once the input has ended, it goes on until the model ends or has nothing scheduled.
    Run(Box<RunOptions>),

    /// Report all errors and likely mistakes in charts, systems and Modelica models, without running them
    ///
    /// Each template is checked in each of its specialisations, whether it is used or not.
    Check(CheckOptions),

    /// List the charts, systems, templates and Modelica classes in a folder, and what uses what
    List(ListOptions),

    /// Replay event scripts in virtual time, and check their expectations
    Test(TestOptions),

    /// Search all runs of a chart, with every timing of its inputs: prove checks, or show the script that breaks them
    ///
    /// Without --never, --reach and --deadlock it makes the standard checks: invariants, ranges, errors that nothing
    /// takes, deadlocks and loops. The exit status is 1 if a check is violated, or else 3 if one is undecided.
    Verify(VerifyOptions),

    /// Draw a chart, its network, a system or a Modelica model, as SVG, DOT or Mermaid
    Show(ShowOptions),

    /// Draw an XML trace as an SVG: states over time, and curves for numbers
    Plot(PlotOptions),

    /// Turn a chart into a Rust module that needs no std, no allocator and no other crate
    Compile(CompileOptions),

    /// Serve an editor with the Language Server Protocol, on standard input and output
    Lsp {
        /// Some editors pass this to every server; it changes nothing
        #[arg(long = "stdio", hide = true)]
        _stdio: bool,
    },

    /// Print the script with which a shell completes harelay's commands and options
    Completions(CompletionsOptions),
}

#[derive(Debug, Args)]
pub(super) struct RunOptions {
    /// The chart, the system or the Modelica file
    pub(super) model: PathBuf,

    /// Take input from an event script; the run ends with it, or at --until if given
    #[arg(long, value_name = "FILE")]
    pub(super) script: Option<PathBuf>,

    /// Do not wait: jump from one deadline to the next
    #[arg(long = "virtual", conflicts_with = "speed")]
    pub(super) is_virtual: bool,

    /// Run in real time, scaled: 2 is twice as fast
    #[arg(long, value_name = "FACTOR", value_parser = speed, allow_negative_numbers = true)]
    speed: Option<Clock>,

    /// Stop at this model time, after what is due then: 500ms, 2.5s, 1h [default: a Modelica model's
    /// StopTime, unless there is --script]
    #[arg(long, value_name = "DURATION", allow_hyphen_values = true)]
    pub(super) until: Option<Time>,

    /// How to print what happens
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub(super) format: Format,

    /// Also report each message of the network
    #[arg(long)]
    pub(super) protocol: bool,

    /// Spin for the last moment before each timer, to be late by only microseconds
    #[arg(long, conflicts_with = "is_virtual")]
    precise: bool,

    /// Write the inputs and outputs as an event script that replays the run
    #[arg(long, value_name = "FILE")]
    pub(super) record: Option<PathBuf>,

    /// Write a snapshot when the run ends
    #[arg(long, value_name = "FILE")]
    pub(super) save: Option<PathBuf>,

    /// Go on from a snapshot, at its model time
    #[arg(long, value_name = "FILE")]
    pub(super) restore: Option<PathBuf>,

    /// Let the snapshot be of an earlier version of the chart, and report what is added and dropped
    #[arg(long, requires = "restore")]
    pub(super) upgrade: bool,

    /// Follow a port or a variable, such as x.out or 'tank*'; printed unless there is --csv or --trace
    /// [default: all outputs and variables]
    #[arg(long, value_name = "PATH")]
    pub(super) track: Vec<String>,

    /// Write what is tracked as the columns time,path,value
    #[arg(long, value_name = "FILE")]
    pub(super) csv: Option<PathBuf>,

    /// Give the CSV a row for each multiple of this interval, and a column for each path
    #[arg(long, value_name = "DURATION", value_parser = interval, requires = "csv", allow_hyphen_values = true)]
    pub(super) every: Option<Time>,

    /// Write what is tracked to FILE.xml for `harelay plot`, or to FILE.vcd for a waveform viewer
    #[arg(long, value_name = "FILE", value_parser = trace)]
    pub(super) trace: Vec<(PathBuf, TraceFormat)>,

    /// Run a system so often in virtual time, with seeds that follow one another, and give each result's
    /// mean with a 95% confidence interval
    #[arg(long, value_name = "COUNT", value_parser = count, allow_negative_numbers = true)]
    #[arg(conflicts_with_all = ["speed", "precise", "protocol", "record", "save", "restore", "upgrade"])]
    #[arg(conflicts_with_all = ["track", "csv", "every", "trace"])]
    pub(super) replications: Option<u64>,

    /// Take events as HTTP POST requests at this address, such as 127.0.0.1:8080, and let the chart post
    #[cfg(feature = "http")]
    #[arg(long, value_name = "ADDRESS", conflicts_with = "replications")]
    pub(super) http: Option<String>,

    /// The most bytes that the body of a request may have
    #[cfg(feature = "http")]
    #[arg(long, value_name = "BYTES", default_value_t = crate::http::BODY_LIMIT, requires = "http")]
    pub(super) http_body_limit: usize,

    /// Let the web pages of this origin post, such as http://localhost:3000; can be repeated
    #[cfg(feature = "http")]
    #[allow(rustdoc::bare_urls)]
    #[arg(long, value_name = "ORIGIN", requires = "http")]
    pub(super) http_allow_origin: Vec<String>,

    #[command(flatten)]
    pub(super) loading: ModelOptions,
}

#[derive(Debug, Args)]
pub(super) struct TestOptions {
    /// Event scripts, or folders to search for *.events
    #[arg(required = true, value_name = "PATH")]
    pub(super) paths: Vec<PathBuf>,

    /// List the states and transitions that no script has reached
    #[arg(long)]
    pub(super) coverage: bool,

    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    pub(super) junit: Option<PathBuf>,

    #[command(flatten)]
    pub(super) loading: ModelOptions,
}

#[derive(Debug, Args)]
pub(super) struct CheckOptions {
    /// The charts, systems and Modelica files, or folders to search for them
    #[arg(required = true, value_name = "MODEL")]
    pub(super) models: Vec<PathBuf>,

    #[command(flatten)]
    pub(super) loading: ModelOptions,
}

#[derive(Debug, Args)]
pub(super) struct ListOptions {
    /// The folder to search for models
    #[arg(value_name = "DIR", value_parser = folder)]
    pub(super) folder: PathBuf,

    /// How to print the list
    #[arg(long, value_enum, default_value_t = ReportFormat::Text)]
    pub(super) format: ReportFormat,

    #[command(flatten)]
    pub(super) loading: LoadOptions,
}

#[derive(Debug, Args)]
pub(super) struct CompileOptions {
    /// The SCXML file
    pub(super) chart: PathBuf,

    /// Write the module to this file, and not to standard output
    #[arg(short, long, value_name = "FILE.rs")]
    pub(super) output: Option<PathBuf>,

    /// Set how many events, delayed, deferred or outputs can wait [default: 16 or more]
    #[arg(long, value_name = "NAME=COUNT", value_parser = capacity)]
    pub(super) capacity: Vec<(Capacity, u32)>,

    #[command(flatten)]
    pub(super) loading: LoadOptions,
}

#[derive(Debug, Args)]
pub(super) struct VerifyOptions {
    /// The SCXML file
    pub(super) chart: PathBuf,

    /// Check that no stable state satisfies this, such as "In('a') && tries > 3"; repeatable
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    never: Vec<String>,

    /// Check that some stable state satisfies this; repeatable
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    reach: Vec<String>,

    /// Check that no stable state is stuck: not final, with no timer, and no input changes anything
    #[arg(long)]
    deadlock: bool,

    /// The host's events, with spaces between them [default: inferred from the chart]
    #[arg(long, value_name = "EVENTS")]
    inputs: Option<String>,

    /// Take the host's actions and functions to raise no events, and never to fail
    #[arg(long)]
    trust_actions: bool,

    /// Write the shortest script for the first check that has one
    #[arg(long, value_name = "FILE")]
    pub(super) witness: Option<PathBuf>,

    /// Write scripts that together take every transition that can be taken
    #[arg(long, value_name = "DIR")]
    pub(super) tests: Option<PathBuf>,

    /// Stop at more stable states than this [default: 20000000]
    #[arg(long, value_name = "N")]
    max_states: Option<usize>,

    /// How to print the verdicts
    #[arg(long, value_enum, default_value_t = ReportFormat::Text)]
    pub(super) format: ReportFormat,

    #[command(flatten)]
    pub(super) loading: LoadOptions,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(super) enum ReportFormat {
    Text,
    Json,
}

impl VerifyOptions {
    pub(super) fn verifier(&self) -> Verifier {
        let mut verifier = self.never.iter().fold(Verifier::new(), Verifier::never);
        verifier = self.reach.iter().fold(verifier, Verifier::reach);
        if self.deadlock {
            verifier = verifier.deadlock();
        }
        if let Some(inputs) = &self.inputs {
            verifier = verifier.inputs(inputs.split_whitespace());
        }
        if let Some(count) = self.max_states {
            verifier = verifier.max_states(count);
        }
        if self.trust_actions { verifier.trust_actions() } else { verifier }
    }
}

#[derive(Debug, Args)]
pub(super) struct ShowOptions {
    /// The chart, the system or the Modelica file
    pub(super) model: PathBuf,

    /// [default: what the name of the output file says, or else svg]
    #[arg(long, value_enum)]
    format: Option<DiagramFormat>,

    /// Draw a chart's network of relays and terminals, with its couplings
    #[arg(long)]
    pub(super) devs: bool,

    /// Draw this template or Modelica class by itself, with its parts closed and its copies counted
    #[arg(long, value_name = "NAME", conflicts_with_all = ["devs", "experiment"])]
    pub(super) template: Option<String>,

    /// The specialisation of that template [default: its default, or else its first]
    #[arg(long = "as", value_name = "NAME", requires = "template")]
    pub(super) specialisation: Option<String>,

    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "FILE", value_parser = picture)]
    pub(super) output: Option<PathBuf>,

    #[command(flatten)]
    pub(super) loading: ModelOptions,
}

#[derive(Debug, Args)]
pub(super) struct PlotOptions {
    /// The XML trace, from `harelay run --trace` or from PythonPDEVS
    pub(super) trace: PathBuf,

    /// Write the picture to this file, and not to standard output
    #[arg(short, long, value_name = "FILE.svg", value_parser = picture)]
    pub(super) output: Option<PathBuf>,

    /// Keep to these models; * is any text
    #[arg(long, value_name = "PATH")]
    pub(super) model: Vec<String>,

    /// Keep to these attributes and ports, such as state or tank1.out
    #[arg(long, value_name = "NAME")]
    pub(super) attribute: Vec<String>,

    /// Draw an expression over attributes, such as 'x.out + y.out'
    #[arg(long, value_name = "EXPRESSION", allow_hyphen_values = true)]
    pub(super) expr: Vec<String>,

    /// Lay the curves over one another, in one lane with one axis and a legend
    #[arg(long)]
    pub(super) overlay: bool,

    /// Start at this model time
    #[arg(long, value_name = "DURATION")]
    pub(super) from: Option<Time>,

    /// End at this model time
    #[arg(long, value_name = "DURATION")]
    pub(super) to: Option<Time>,
}

#[derive(Debug, Args)]
pub(super) struct CompletionsOptions {
    /// The shell that is to read the script
    #[arg(value_enum, ignore_case = true)]
    pub(super) shell: Shell,
}

#[derive(Debug, Args)]
pub(super) struct ModelOptions {
    /// Give a parameter of the system or the Modelica model another value
    #[arg(long, value_name = "NAME=VALUE", value_parser = parameter)]
    set: Vec<(String, String)>,

    /// Choose one of the experiments or models of a Modelica file
    #[arg(long, value_name = "NAME")]
    experiment: Option<String>,

    /// The relative accuracy of a system's blocks that name no quantum, such as 1e-8
    #[arg(long, value_name = "NUMBER", allow_hyphen_values = true)]
    tolerance: Option<f64>,

    #[command(flatten)]
    pub(super) charts: LoadOptions,
}

#[derive(Debug, Args)]
pub(super) struct LoadOptions {
    /// Override h:priority: inner-first or outer-first
    #[arg(long, value_parser = word::<Priority>)]
    priority: Option<Priority>,

    /// Override h:regions: document, reverse, round-robin or random
    #[arg(long, value_name = "ORDER", value_parser = word::<RegionOrder>)]
    regions: Option<RegionOrder>,

    /// Override h:action: after-exit or before-exit
    #[arg(long, value_name = "ORDER", value_parser = word::<ActionOrder>)]
    action: Option<ActionOrder>,

    /// The seed of distributions, of Math.random() and of the random order of regions [default: 0]
    #[arg(long)]
    seed: Option<u64>,

    /// Change a limit: file-size, nesting, microsteps, queued-events, pending-timers, invoke-depth,
    /// invoked-charts, components, script-time or script-heap
    #[arg(long, value_name = "NAME=VALUE", value_parser = limit)]
    limit: Vec<LimitSetting>,

    /// Let the model read files in this folder and below it, besides those in its own
    #[arg(long, value_name = "DIR", value_parser = folder)]
    allow_read: Vec<PathBuf>,

    /// Take the elements of this namespace, where they stand among actions, for actions of the host
    #[arg(long, value_name = "URI")]
    action_namespace: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    /// A line for each change, for people
    Text,
    /// A JSON object for each record, for programs
    Jsonl,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum TraceFormat {
    Xml,
    Vcd,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(super) enum DiagramFormat {
    /// A picture that is laid out
    Svg,
    /// For Graphviz
    Dot,
    /// For Mermaid, which Markdown pages often show
    Mermaid,
}

impl ShowOptions {
    pub(super) fn format(&self) -> DiagramFormat {
        let extension = self.output.as_ref().and_then(|file| file.extension()?.to_str());
        self.format.unwrap_or(match extension.map(str::to_ascii_lowercase).as_deref() {
            Some("dot" | "gv") => DiagramFormat::Dot,
            Some("mmd" | "mermaid") => DiagramFormat::Mermaid,
            _ => DiagramFormat::Svg,
        })
    }
}

impl ModelOptions {
    pub(super) fn limits(&self) -> Limits {
        self.charts.limits()
    }

    pub(super) fn loader(&self) -> SystemLoader {
        self.with_parameters(self.charts.loader())
    }

    /// A loader with the settings of a script, where the options give none.
    pub(super) fn loader_for(&self, script: &Script) -> SystemLoader {
        let mut loader = script.complete(self.loader());
        // An option may give a limit its default, which the script takes for no value at all.
        let charts = harelay_systems::chart_loader(&mut loader);
        let mut limits = harelay_statecharts::tools::options(charts).limits;
        for setting in &self.charts.limit {
            setting.apply(&mut limits);
        }
        *charts = charts.clone().limits(limits);
        loader
    }

    /// Whether an option is given that has a meaning for one model only.
    pub(super) fn is_for_one_model(&self) -> bool {
        !self.set.is_empty() || self.experiment.is_some() || self.tolerance.is_some()
    }

    /// A loader that also looks for likely mistakes.
    pub(super) fn linting_loader(&self) -> SystemLoader {
        self.with_parameters(self.charts.loader().lints(true))
    }

    fn with_parameters(&self, charts: Loader) -> SystemLoader {
        let mut loader = SystemLoader::new(charts).or_stand_in();
        for (name, value) in &self.set {
            loader = loader.set(name, value);
        }
        if let Some(experiment) = &self.experiment {
            loader = loader.experiment(experiment);
        }
        if let Some(tolerance) = self.tolerance {
            loader = loader.tolerance(tolerance);
        }
        loader
    }
}

impl RunOptions {
    pub(super) fn clock(&self) -> Clock {
        let clock = if self.is_virtual {
            Clock::virtual_time()
        } else {
            self.speed.unwrap_or(Clock::real())
        };
        if self.precise { clock.precise() } else { clock }
    }
}

impl LoadOptions {
    pub(super) fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        for setting in &self.limit {
            setting.apply(&mut limits);
        }
        limits
    }

    pub(super) fn loader(&self) -> Loader {
        let mut loader = Loader::new().limits(self.limits());
        if let Some(seed) = self.seed {
            loader = loader.seed(seed);
        }
        if let Some(priority) = self.priority {
            loader = loader.priority(priority);
        }
        if let Some(regions) = self.regions {
            loader = loader.regions(regions);
        }
        if let Some(action) = self.action {
            loader = loader.action(action);
        }
        for folder in &self.allow_read {
            loader = loader.allow_read(folder);
        }
        for namespace in &self.action_namespace {
            loader = loader.action_namespace(namespace);
        }
        loader
    }
}
