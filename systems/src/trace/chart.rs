//! Tracing a chart that runs by itself.

use std::collections::VecDeque;

use harelay_engine::{Output, Port, Ports, Simulation, Time, ZeroTime};
use harelay_source::Diagnostic;
use harelay_statecharts::{Event, Fault, Instance, tools};

use super::{Change, Trace, Tracer, Trackable};
use crate::component::{ChartPorts, chart_variables};
use crate::message::Message;
use crate::plan::{Role, SignalPorts};

/// An instance, with the trace that follows it.
pub(crate) struct TracedChart {
    pub(crate) instance: Instance,
    trace: Option<ChartTrace>,
    /// The outputs that were taken from the instance for the trace, and not yet by the host.
    outputs: VecDeque<Output<Event>>,
    zero_time: ZeroTime,
}

/// The trace of one chart. Dropping it completes its files.
struct ChartTrace {
    /// `None` once the files are complete.
    open: Option<Trace>,
    ports: ChartPorts,
    /// The model time that the chart has reached.
    now: Time,
}

impl TracedChart {
    pub(crate) fn new(instance: Instance) -> Self {
        Self { instance, trace: None, outputs: VecDeque::new(), zero_time: ZeroTime::default() }
    }

    pub(crate) fn trace(&mut self, tracer: Tracer) -> Result<(), Diagnostic> {
        self.finish_trace()?;
        let (chart, now) = (self.instance.chart(), self.instance.now());
        let ports = ChartPorts::new(&chart);
        let trackable = Trackable {
            path: String::new(),
            ports: Ports::new(["in".to_owned()], ports.ports.outputs()),
            variables: chart_variables(&mut self.instance, &[]),
            states: chart.states().map(str::to_owned).collect(),
            signals: SignalPorts::default(),
            is_chart: true,
            role: Role::Element,
        };
        let name = chart
            .name()
            .or(chart.path().and_then(|path| path.file_stem()?.to_str()))
            .unwrap_or("chart");
        let mut trace = Trace::new(tracer, name, &Ports::default(), vec![trackable], Vec::new())?;
        trace.begin(0, now, |states| chart_variables(&mut self.instance, states))?;
        self.trace = Some(ChartTrace { open: Some(trace), ports, now });
        Ok(())
    }

    pub(crate) fn flush_trace(&mut self) -> Result<(), Diagnostic> {
        match &mut self.trace {
            Some(ChartTrace { open: Some(trace), .. }) => trace.flush(),
            _ => Ok(()),
        }
    }

    pub(crate) fn finish_trace(&mut self) -> Result<(), Diagnostic> {
        let Some(mut trace) = self.trace.take() else { return Ok(()) };
        trace.now = self.instance.now();
        trace.finish()
    }

    pub(crate) fn set_zero_time(&mut self, reading: ZeroTime) {
        self.zero_time = reading;
        self.instance.set_zero_time(reading);
    }

    #[inline]
    pub(crate) fn advance(&mut self, time: Time) -> Result<(), Fault> {
        if self.trace.is_some() { self.advance_traced(time) } else { self.instance.advance(time) }
    }

    #[inline]
    pub(crate) fn inject(&mut self, port: Port, event: Event) -> Result<(), Fault> {
        if self.trace.is_none() {
            return self.instance.inject(port, event);
        }
        if self.instance.next_deadline() == Some(self.instance.now()) {
            self.advance_traced(self.instance.now())?;
        }
        let step = self.instance.inject(port, event.clone());
        self.note(&[(Instance::PORT, event.into())])?;
        step
    }

    #[inline]
    pub(crate) fn poll_output(&mut self) -> Option<Output<Event>> {
        self.outputs.pop_front().or_else(|| self.instance.poll_output())
    }

    /// Goes from deadline to deadline, so that the trace has each, and then takes the services' replies.
    fn advance_traced(&mut self, time: Time) -> Result<(), Fault> {
        let time = time.max(self.instance.now());
        let is_exact = self.zero_time == ZeroTime::Instantaneous || time == Time::INFINITY;
        while let Some(deadline) = self.instance.next_deadline()
            && deadline <= time
        {
            let step = tools::pass_time(&mut self.instance, if is_exact { deadline } else { time });
            self.note(&[])?;
            step?;
            if !is_exact {
                break;
            }
        }
        let idle = tools::pass_time(&mut self.instance, time);
        if let Some(trace) = &mut self.trace {
            trace.now = self.instance.now();
        }
        idle?;
        let has_replies = tools::take_replies(&mut self.instance);
        if has_replies != Ok(false) {
            self.note(&[])?;
        }
        has_replies.map(drop)
    }

    /// Traces what the chart has just done with `bag`, or without any at a deadline.
    fn note(&mut self, bag: &[(Port, Message)]) -> Result<(), Diagnostic> {
        let Some(ChartTrace { open: Some(trace), ports, now }) = &mut self.trace else {
            return Ok(());
        };
        let (time, earlier) = (self.instance.now(), self.outputs.len());
        *now = time;
        while let Some(output) = self.instance.poll_output() {
            self.outputs.push_back(output);
        }
        if !bag.is_empty() {
            trace.change(0, Change { time, was_due: false, bag }, |states| {
                chart_variables(&mut self.instance, states)
            })?;
        }
        for Output { message, .. } in self.outputs.range(earlier..) {
            for port in ports.exits(message) {
                trace.sent(0, port, &message.clone().into());
            }
        }
        if bag.is_empty() || self.outputs.len() > earlier {
            trace.change(0, Change { time, was_due: true, bag: &[] }, |states| {
                chart_variables(&mut self.instance, states)
            })?;
        }
        Ok(())
    }
}

impl ChartTrace {
    fn finish(&mut self) -> Result<(), Diagnostic> {
        match self.open.take() {
            Some(trace) => trace.finish(self.now),
            None => Ok(()),
        }
    }
}

impl Drop for ChartTrace {
    fn drop(&mut self) {
        let _ = self.finish();
    }
}
