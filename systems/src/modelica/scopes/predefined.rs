//! The classes that need no declaration.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::modelica) enum Predefined {
    Real,
    Integer,
    Boolean,
    String,
    Atomic,
    Coupled,
    Experiment,
    Simulator,
    Event,
    State,
    Port,
    List,
    /// The root of Song's classes, or one that only groups others.
    Element,
}

/// The predefined classes. The thesis spells most of them in two ways.
pub(super) const PREDEFINED: [(Predefined, &[&str]); 13] = [
    (Predefined::Real, &["Real"]),
    (Predefined::Integer, &["Integer"]),
    (Predefined::Boolean, &["Boolean"]),
    (Predefined::String, &["String"]),
    (Predefined::Atomic, &["AtomicDEVS"]),
    (Predefined::Coupled, &["CoupledDEVS"]),
    (Predefined::Experiment, &["DevsExperiment", "DEVSExperiment"]),
    (Predefined::Simulator, &["Simulator"]),
    (Predefined::Event, &["DevsEvent", "DEVSEvent"]),
    (Predefined::State, &["DevsState", "DEVSState", "DEVSSState"]),
    (Predefined::Port, &["DevsPort", "DEVSPort"]),
    (Predefined::List, &["DevsList", "DEVSList"]),
    (Predefined::Element, &["DEVSElement", "DevsElement", "BaseDEVS", "DEVSCollection"]),
];
