//! The components that hold no others: blocks and charts.

use std::path::Path;

use harelay_engine::Ports;
use harelay_source::Diagnostic;
use harelay_source::xml::Element;
use harelay_statecharts::code::UNBOUND_NAME;
use harelay_statecharts::tools::{self, Callee};

use super::documents::{Located, SystemFile};
use super::parameters::Scope;
use super::syntax::STRUCTURE;
use super::{Reader, tables, vocabulary};
use crate::block::Block;
use crate::blocks::MadeBlock;
use crate::code;
use crate::plan::{ComponentId, Kind, SignalPorts, chart_ports};
use crate::settings::Wiring;

impl Reader<'_> {
    /// Defines a block. Only its maker knows its attributes and its ports, so the block is made.
    /// Returns what the block asks of the couplings to it.
    pub(super) fn block(
        &mut self,
        id: ComponentId,
        element: Element<'_, '_>,
        file: &SystemFile,
        scope: Scope<'_>,
    ) -> Result<Wiring, Diagnostic> {
        let tag = element.name();
        if !self.library.has(tag) {
            let known = self.library.elements().chain(STRUCTURE).chain(["chart", "component"]);
            let error = code::UNKNOWN_ELEMENT.error(format!("unknown element `<{tag}>`"));
            return Err(self.at(element.span(), error.with_suggestion(tag, known)));
        }
        let is_standard = !self.library.of_host.iter().any(|own| own == tag);
        self.builder.plan.components[id.index()].is_standard = is_standard;
        let is_table = is_standard && tag == "table";
        if is_table {
            self.read_points(id, element, file, scope)?;
        }
        let MadeBlock { block, mut attributes, wiring } =
            self.library.make(&self.builder.plan, id, scope.names())?;
        if is_table {
            attributes.extend(tables::ATTRIBUTES);
        }
        self.check_attributes(element, &attributes);
        self.define_block(id, block);
        Ok(wiring)
    }

    /// Gives a component the ports of its block.
    pub(super) fn define_block(&mut self, id: ComponentId, block: Box<dyn Block>) {
        let (ports, event_ports) = (block.ports(), block.event_ports());
        let is_for_events = |port: String| event_ports.contains(&port.as_str());
        let signals = SignalPorts {
            variables: 0,
            inputs: ports
                .inputs()
                .map(|port| block.takes_signals() && !is_for_events(port))
                .collect(),
            outputs: ports
                .outputs()
                .map(|port| block.gives_signals() && !is_for_events(port))
                .collect(),
        };
        self.builder.define(id, Kind::Block(signals), ports);
        self.blocks.insert(id, block);
    }

    /// The variables of a component that a coupling can take as signals.
    pub(super) fn numeric_variables(&self, id: ComponentId) -> Vec<&'static str> {
        let Some(block) = self.blocks.get(&id) else { return Vec::new() };
        let variables = block.variables().into_iter();
        variables.filter(|(_, value)| value.is_number()).map(|(name, _)| name).collect()
    }

    /// Defines a chart. If the chart's own file has errors, the component stays invalid.
    pub(super) fn chart(
        &mut self,
        id: ComponentId,
        element: Element<'_, '_>,
        file: &SystemFile,
        scope: Scope<'_>,
    ) -> Result<(), Diagnostic> {
        self.check_attributes(element, vocabulary::CHART);
        let Located { path, real } =
            self.locate(file, element, self.required(element, "src")?, scope)?;
        self.note_use(id, &path, None);
        if !self.charts.contains_key(&real) {
            let loaded = self.load_chart(&path);
            self.charts.insert(real.clone(), loaded);
        }
        if let Some((number, ports)) = &self.charts[&real] {
            self.builder.define(id, Kind::Chart(*number), ports.clone());
        }
        Ok(())
    }

    /// Adds a chart to the plan, and returns its position there and its ports; `None` if it has errors.
    fn load_chart(&mut self, path: &Path) -> Option<(usize, Ports)> {
        let loaded = self.chart_loader.load(path).and_then(|chart| {
            if tools::statechart(&chart).needs_host {
                // Nothing wakes a system for a service's reply, so a chart that has one is refused.
                let names = tools::host_names(&chart);
                if let Some(service) = names.of_kind(Callee::Service).next() {
                    let message = format!(
                        "`{}` invokes the service `{service}`, and a system cannot run one",
                        path.display()
                    );
                    return Err(UNBOUND_NAME.error(message).into());
                }
                self.library.instantiate(&chart)?;
            }
            Ok(chart)
        });
        let diagnostics = match &loaded {
            Ok(chart) => chart.warnings(),
            Err(error) => error.diagnostics(),
        };
        for diagnostic in diagnostics {
            self.findings.add(diagnostic.clone());
        }
        let (chart, charts) = (loaded.ok()?, &mut self.builder.plan.charts);
        let ports = chart_ports(&chart);
        charts.push(chart);
        Some((charts.len() - 1, ports))
    }
}
