//! Tracing a chart that runs by itself.

use std::collections::VecDeque;

use harelay_engine::{Output, Port, Ports, Simulation, Time};
use harelay_statecharts::{Diagnostic, Event, Fault, Instance};

use super::{Change, Outline, Trace, Tracer};
use crate::Message;
use crate::component::{ChartPorts, chart_variables};

pub(crate) struct TracedChart {
    pub(crate) instance: Instance,
    trace: Option<(Trace, ChartPorts)>,
    /// Those that the trace has had.
    outputs: VecDeque<Output<Event>>,
}

impl TracedChart {
    pub(crate) fn new(instance: Instance) -> Self {
        Self { instance, trace: None, outputs: VecDeque::new() }
    }
    pub(crate) fn trace(&mut self, tracer: Tracer) -> Result<(), Diagnostic> {
        self.finish_trace()?;
        let chart = self.instance.chart();
        let ports = ChartPorts::new(&chart);
        let outline = Outline {
            path: String::new(),
            ports: Ports::new(["in".to_owned()], ports.ports.outputs()),
            variables: chart_variables(&mut self.instance, &[]),
            states: chart.states().map(str::to_owned).collect(),
            has_signals: (false, false),
            is_chart: true,
        };
        let name = chart
            .name()
            .or(chart.path().and_then(|path| path.file_stem()?.to_str()))
            .unwrap_or("chart");
        let mut trace = Trace::new(tracer, (name, &Ports::default()), vec![outline], Vec::new())?;
        trace.begin(0, self.now(), |states| chart_variables(&mut self.instance, states))?;
        self.trace = Some((trace, ports));
        Ok(())
    }

    pub(crate) fn flush_trace(&mut self) -> Result<(), Diagnostic> {
        self.trace.as_mut().map_or(Ok(()), |(trace, _)| trace.flush())
    }

    pub(crate) fn finish_trace(&mut self) -> Result<(), Diagnostic> {
        self.trace.take().map_or(Ok(()), |(trace, _)| trace.finish(self.instance.now()))
    }

    /// Traces what the chart has just done with `bag`, or without any at a deadline.
    fn note(&mut self, step: Result<(), Fault>, bag: &[(Port, Message)]) -> Result<(), Fault> {
        let Some((trace, ports)) = &mut self.trace else { return step };
        let (time, earlier) = (self.instance.now(), self.outputs.len());
        self.outputs.extend(std::iter::from_fn(|| self.instance.poll_output()));
        if !bag.is_empty() {
            trace.change(0, Change { time, was_due: false, bag }, |states| {
                chart_variables(&mut self.instance, states)
            })?;
        }
        for Output { message, .. } in self.outputs.range(earlier..) {
            ports.exits(message).for_each(|port| trace.sent(0, port, &message.clone().into()));
        }
        if bag.is_empty() || self.outputs.len() > earlier {
            trace.change(0, Change { time, was_due: true, bag: &[] }, |states| {
                chart_variables(&mut self.instance, states)
            })?;
        }
        step
    }
}

impl Simulation for TracedChart {
    type Message = Event;
    type Error = Fault;

    fn ports(&self) -> Ports {
        self.instance.ports()
    }

    fn now(&self) -> Time {
        self.instance.now()
    }

    fn next_deadline(&self) -> Option<Time> {
        self.instance.next_deadline()
    }

    fn advance(&mut self, time: Time) -> Result<(), Fault> {
        while let Some(deadline) = self
            .next_deadline()
            .filter(|deadline| self.trace.is_some() && *deadline <= time.max(self.now()))
        {
            let step = self.instance.advance(deadline);
            self.note(step, &[])?;
        }
        self.instance.advance(time)
    }

    fn inject(&mut self, port: Port, event: Event) -> Result<(), Fault> {
        if self.trace.is_none() {
            return self.instance.inject(port, event);
        }
        self.advance(self.now())?;
        let step = self.instance.inject(port, event.clone());
        self.note(step, &[(Instance::PORT, event.into())])
    }

    fn poll_output(&mut self) -> Option<Output<Event>> {
        self.outputs.pop_front().or_else(|| self.instance.poll_output())
    }

    fn is_finished(&self) -> bool {
        self.instance.is_finished()
    }
}

impl Drop for TracedChart {
    fn drop(&mut self) {
        let _ = self.finish_trace();
    }
}
