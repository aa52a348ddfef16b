//! `<send>` and `<cancel>`.

use std::sync::Arc;

use harelay_codegen::stepping::{Event, Post, Start};
use harelay_model::{Address, Data, Delay, Evaluate, ExpressionId, Failure, Payload, Route};
use harelay_model::{Send, SessionId, StateId, Statechart, Tags, Text};
use harelay_statecharts::tools;
use serde_json::Value;
use smol_str::SmolStr;

use super::events::{Blur, Sketch};
use super::terms::Outcome;
use super::variables::Unknown;
use super::{Delayed, Job, Thrown};
use crate::doubt::Cause;
use crate::inputs::event;
use crate::zone::{ANY_DELAY, LONGEST_DELAY};

const COMMUNICATION_ERROR: &str = "error.communication";
/// The send id of an event that has one from `idlocation`. No chart can write it.
const MADE_UP_ID: &str = "\0";

/// A value that is not known counts as `undefined`, and is noted.
impl<'c> Evaluate<'c> for Job<'_, 'c> {
    fn chart(&self) -> &'c Statechart {
        self.world.chart
    }

    fn compute(&mut self, id: ExpressionId) -> harelay_model::Outcome<Option<Arc<Data>>> {
        match self.leaving(id) {
            Ok(Outcome::Known(value)) => Ok(value.to_json().map(Data::json)),
            Ok(Outcome::Unknown(_)) => {
                self.has_met_unknown = true;
                Ok(None)
            }
            Err(Thrown) => {
                self.has_met_unknown = false;
                Err(Failure::execution(self.span, ""))
            }
        }
    }

    fn has_processor(&self, _: &str) -> bool {
        true
    }
}

impl Job<'_, '_> {
    /// The value of an expression that is copied as JSON, which may call the chart's own code.
    pub(super) fn leaving(&mut self, id: ExpressionId) -> Result<Outcome, Thrown> {
        let (outcome, chart) = (self.expression(id)?, self.world.chart);
        if matches!(outcome, Outcome::Unknown(Unknown::Any))
            && chart.subset.reach.has_code
            && chart.subset.form(id).is_some()
        {
            self.outside()?;
        }
        Ok(outcome)
    }

    /// What `evaluate` gives; `None` if that rests on a value that is not known, and may have failed for it.
    fn if_known<T>(
        &mut self,
        evaluate: impl FnOnce(&mut Self) -> harelay_model::Outcome<T>,
    ) -> Result<Option<T>, Thrown> {
        let outcome = evaluate(self);
        match std::mem::take(&mut self.has_met_unknown) {
            true => self.may_throw().map(|()| None),
            false => outcome.map(Some).map_err(|failure| {
                self.error = failure.event;
                Thrown
            }),
        }
    }

    /// A delay in nanoseconds.
    pub(super) fn wait(&mut self, delay: Option<Delay>) -> Result<u64, Thrown> {
        let Some(delay) = delay else { return Ok(0) };
        Ok(match self.if_known(|job| job.delay(delay))? {
            Some(time) if time.as_nanos() > LONGEST_DELAY => {
                self.world.notes.cut(self.span, Cause::Limit("a delay of more than 36 years"));
                LONGEST_DELAY
            }
            Some(time) => time.as_nanos(),
            None => [ANY_DELAY, 0][self.choose(2)],
        })
    }

    pub(super) fn data_of(&mut self, payload: &Payload) -> Result<(Option<Value>, Blur), Thrown> {
        let outcome = self.payload(payload);
        let has_unknown = std::mem::take(&mut self.has_met_unknown);
        let data = outcome.map_err(|_| Thrown)?;
        let fields = &payload.fields;
        let is_repeated =
            |nth: usize| fields[..nth].iter().any(|earlier| earlier.name == fields[nth].name);
        Ok(match data {
            Some(data) if data.is_xml => (None, Blur::Data),
            Some(data) if !has_unknown => (Some(data.value.clone()), Blur::Nothing),
            Some(data) if !(0..fields.len()).any(is_repeated) => {
                (Some(data.value.clone()), Blur::Fields)
            }
            _ => (None, if has_unknown { Blur::Data } else { Blur::Nothing }),
        })
    }

    /// An event of the chart's own. Data that nothing can see is dropped, so that it tells no states apart.
    pub(super) fn own_event(&mut self, name: &str, data: Option<Value>, blur: Blur) -> Event {
        let is_seen = self.world.setting.reads_events
            || self.world.chart.inputs.iter().any(|input| input.event == name);
        let (data, blur) = if is_seen { (data, blur) } else { (None, Blur::Nothing) };
        let error = tools::is_error(name).then_some(self.span);
        self.world.events.number(Sketch { event: event(name, data), blur, fits: false, error })
    }

    pub(super) fn audience(&self, tags: Option<&Tags>) -> Option<StateId> {
        self.world.chart.state(tags?.audience.as_ref()?)
    }

    pub(super) fn send(&mut self, send: &Send) -> Result<(), Thrown> {
        self.span = send.span;
        if let Some(location) = send.id_location {
            match self.world.chart.subset.form(location) {
                Some(harelay_model::subset::Form::Place(place)) => {
                    self.store(place, Outcome::Unknown(Unknown::Plain), false)?
                }
                _ => _ = self.outside()?,
            }
        }
        let name = match &send.event {
            Some(name) => self.if_known(|job| job.text(name))?,
            None => Some(SmolStr::default()),
        };
        let route = self.if_known(|job| job.route(send))?;
        if name.as_ref().is_some_and(SmolStr::is_empty)
            && !matches!(route, None | Some(Route::Processor { .. }))
        {
            return Err(Thrown);
        }
        let (delay, (data, blur)) = (self.wait(send.delay)?, self.data_of(&send.payload)?);
        self.span = send.span;
        let is_internal = match route {
            Some(Route::Scxml(Address::Parent)) => {
                self.world.notes.has_acted = true;
                return Ok(());
            }
            Some(Route::Scxml(Address::Internal)) => true,
            Some(Route::Scxml(Address::External)) => false,
            Some(Route::Scxml(Address::Named(own)))
                if SessionId::named(&own) == Some(SessionId::TOP) =>
            {
                false
            }
            Some(Route::Scxml(Address::Named(_))) if delay == 0 => return self.send_to_a_child(),
            Some(Route::Processor { .. }) if !self.world.mode.is_wide => {
                self.world.notes.doubt(send.span, Cause::HostDeed);
                return Err(Thrown);
            }
            _ => {
                self.world.notes.cut(send.span, Cause::Limit("this event to where it goes"));
                return Ok(());
            }
        };
        let Some(name) = name else {
            self.world.notes.cut(send.span, Cause::Limit("an event whose name is not known"));
            return Ok(());
        };
        let post = Post {
            event: self.own_event(&name, data, blur),
            audience: self.audience(send.tags.as_deref()),
        };
        let own_id = send.tags.as_ref().and_then(|tags| tags.send_id.clone());
        match delay {
            0 => self.run.post(post, is_internal),
            _ => self.send_later(
                post,
                send.id_location.map(|_| MADE_UP_ID.into()).or(own_id).unwrap_or_default(),
                delay,
            ),
        }
        Ok(())
    }

    /// The child may not be there. What it does with the event is among all that it may do.
    fn send_to_a_child(&mut self) -> Result<(), Thrown> {
        let has_children = self.world.chart.tree.invokes().next().is_some();
        self.world.notes.has_acted = true;
        let outcome = if has_children { self.may_throw() } else { Err(Thrown) };
        outcome.inspect_err(|_| self.error = COMMUNICATION_ERROR)
    }

    /// Beyond the bound, one entry stands for all further copies of an event.
    fn send_later(&mut self, post: Post, id: SmolStr, delay: u64) {
        let world = &mut *self.world;
        let is_copy = |other: &Delayed| (other.post, &other.id, other.delay) == (post, &id, delay);
        let is_many = world.delayed.iter().any(|other| other.is_many && is_copy(other))
            || world.delayed.iter().filter(|other| is_copy(other)).count() >= world.mode.bound;
        if is_many {
            world.delayed.retain(|other| !(other.is_many && is_copy(other)));
            world.notes.doubt(self.span, Cause::Delayed);
            if !world.mode.is_wide {
                world.notes.cut(self.span, Cause::Delayed);
            }
        }
        world.delayed.push(Delayed { post, id, delay, is_many, start: Start::Now(delay) });
    }

    pub(super) fn cancel(&mut self, id: &Text) -> Result<(), Thrown> {
        let id = self.if_known(|job| job.text(id))?;
        for mut delayed in std::mem::take(&mut self.world.delayed) {
            let is_cancelled = match &id {
                _ if delayed.id.is_empty() => false,
                Some(id)
                    if delayed.id != MADE_UP_ID || !id.contains(|c: char| c.is_ascii_digit()) =>
                {
                    *id == delayed.id
                }
                _ => self.choose(2) == 0,
            };
            // Of many copies with ids of their own, the last may be cancelled and the others not.
            if is_cancelled && delayed.is_many && delayed.id == MADE_UP_ID && self.choose(2) == 1 {
                delayed.start = Start::Now(ANY_DELAY);
            } else if is_cancelled {
                continue;
            }
            self.world.delayed.push(delayed);
        }
        Ok(())
    }
}
