//! The present values of a system's variables and signals.

use harelay_engine::{ModelId, Port, Simulation, Time};
use harelay_source::Diagnostic;
use serde_json::Value;

use super::{SentSignal, System, conditions};
use crate::component::Body;
use crate::expression::Expression;
use crate::plan::{Component, Role};

impl System {
    /// For each block that has results, such as a sink or an integrator, its path and an object of its
    /// variables and its signals' present values.
    pub fn results(&self) -> Vec<(&str, Value)> {
        let mut results: Vec<(&str, Value)> = Vec::new();
        for (model, signals) in
            self.simulator.network().models().zip(&self.simulator.observer().signals)
        {
            if let Body::Network(network) = &model.body {
                results.extend(network.results(&self.plan));
            } else if let Body::Block(block) = &model.body
                && (block.has_results() || self.plan[model.id].role == Role::Variable)
            {
                let component = &self.plan[model.id];
                let signals = signal_values(component, signals, self.now());
                let variables = block
                    .variables_at(self.now())
                    .into_iter()
                    .map(|(name, value)| (name.to_owned(), value));
                results.push((&component.path, Value::Object(signals.chain(variables).collect())));
            }
        }
        results
    }

    /// The first `most` signals and variables within the component at the path `outer`.
    pub(crate) fn values(&mut self, outer: &str, most: usize) -> Vec<(String, Value)> {
        let is_within = |path: &str| match path.strip_prefix(outer) {
            Some(rest) => outer.is_empty() || rest.is_empty() || rest.starts_with('.'),
            None => false,
        };
        let (now, (observer, models)) = (self.now(), self.simulator.parts_mut());
        let mut values: Vec<(String, Value)> = Vec::new();
        for (model, signals) in models.zip(&observer.signals) {
            let component = &self.plan[model.id];
            if values.len() >= most {
                break;
            } else if let Body::Network(network) = &model.body {
                for (path, own) in
                    network.variables(&self.plan).filter(|(path, _)| is_within(path)).take(most)
                {
                    values.extend(
                        own.into_iter().map(|(name, value)| (format!("{path}.{name}"), value)),
                    );
                }
            } else if component.role != Role::Element {
                if component.role == Role::Variable && is_within(&component.path) {
                    let own = signal_values(component, signals, now);
                    values.extend(own.map(|(_, value)| (component.path.to_string(), value)));
                }
            } else if is_within(&component.path) {
                let own =
                    signal_values(component, signals, now).chain(model.variables_at(now, &[]));
                values
                    .extend(own.map(|(name, value)| (format!("{}.{name}", component.path), value)));
            }
        }
        values.truncate(most);
        values
    }

    /// Whether a signal is changing. One can do so for ever with nothing scheduled, as a ramp does.
    pub fn is_moving(&self) -> bool {
        let signals = &self.simulator.observer().signals;
        signals.iter().flatten().flatten().any(|sent| sent.signal.moves())
    }

    /// The present value of a variable, or of the signal at an output port: `tank.out`, `sink.count`.
    pub fn value(&mut self, path: &str) -> Option<Value> {
        let splits = || path.match_indices('.').map(|(dot, _)| (&path[..dot], &path[dot + 1..]));
        if let Some((&(id, number), name)) =
            splits().find_map(|(owner, name)| Some((self.parts.get(owner)?, name)))
        {
            let Body::Network(network) = &self.simulator.network().model(id)?.body else {
                return None;
            };
            return network.nested.simulation().parts().nth(number)?.value(name);
        }
        let role = |id: &ModelId| {
            self.simulator.network().model(*id).map(|model| self.plan[model.id].role)
        };
        let variable =
            self.ids.get(path).filter(|id| role(id) == Some(Role::Variable)).map(|id| (*id, "out"));
        let owner = variable
            .or_else(|| splits().find_map(|(owner, name)| Some((*self.ids.get(owner)?, name))));
        let sent = if let Some((id, name)) = owner {
            let (now, model) = (self.now(), self.simulator.model_mut(id)?);
            if let Some((_, value)) =
                model.variables_at(now, &[]).into_iter().find(|(own, _)| own == name)
            {
                return Some(value);
            }
            let port = self.plan[model.id].ports.output(name)?;
            self.last_signal(id, port)
        } else {
            let alias = self.plan.aliases.iter().find(|alias| alias.path == path)?;
            let feeders = alias.feeders.iter();
            let signals = feeders.filter_map(|end| {
                self.last_signal(*self.ids.get(&self.plan[end.component].path)?, end.port)
            });
            signals.max_by_key(|sent| sent.time)
        };
        Some(sent?.signal.at(self.now()).into())
    }

    /// Whether an expression over [values](Self::value) and `In('chart.state')` is true.
    ///
    /// # Errors
    ///
    /// Fails if the expression is malformed, names something that has no value, or gives no number.
    pub fn holds(&mut self, expression: &str) -> Result<bool, Diagnostic> {
        conditions::evaluate(self, &Expression::parse_condition(expression)?, None)
    }

    fn last_signal(&self, model: ModelId, port: Port) -> Option<SentSignal> {
        self.simulator.observer().signals[model.index()][port.0 as usize]
    }
}

/// The outputs that have sent a signal, each with the signal's value now. Those that repeat a
/// variable are left out.
fn signal_values(
    component: &Component,
    signals: &[Option<SentSignal>],
    now: Time,
) -> impl Iterator<Item = (String, Value)> {
    let own = signals.len() - component.variable_outputs.len();
    let outputs = component.ports.outputs().zip(&signals[..own]);
    outputs.filter_map(move |(port, last)| Some((port, last.as_ref()?.signal.at(now).into())))
}
