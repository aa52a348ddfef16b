//! The events that come from outside the chart, by their numbers in one world.

use harelay_codegen::stepping::{Event, Post};
use harelay_model::{Action, StateId, Statechart};
use serde_json::Value;

use crate::doubt::Cause;
use crate::inputs::{Offer, event, unnamed};
use crate::world::{Blur, Sketch, World};

pub(super) struct Offers<'c> {
    pub(super) all: &'c [Offer],
    is_wide: bool,
    /// By offer: the variants that have been tried so far.
    numbers: Vec<Vec<Event>>,
    /// By state, once it has been active: the offers that it or an ancestor takes or defers.
    heard: Vec<Option<Vec<u32>>>,
    /// Room for the offers that several states hear.
    heard_now: Vec<u32>,
    /// What a child or the host's code may send: an event of each name that the chart tells apart.
    pub(super) strangers: Vec<Post>,
}

impl<'c> Offers<'c> {
    pub(super) fn new(all: &'c [Offer], world: &mut World<'c>) -> Self {
        let (chart, is_wide) = (world.chart, world.mode.is_wide);
        let strangers = if is_wide { strangers(world) } else { Vec::new() };
        Self {
            all,
            is_wide,
            numbers: vec![Vec::new(); all.len()],
            heard: vec![None; chart.tree.states().len()],
            heard_now: Vec::new(),
            strangers,
        }
    }

    /// How many variants of an offer stand for all its data, in this search.
    #[inline]
    fn covering(&self, offer: &Offer) -> usize {
        if self.is_wide || offer.is_all_declared { offer.declared.len() } else { 0 }
    }

    #[inline]
    pub(super) fn count(&self, offer: u32, tries_examples: bool) -> u32 {
        let offer = &self.all[offer as usize];
        let has_examples = !offer.is_all_declared && (tries_examples || !self.is_wide);
        (self.covering(offer) + if has_examples { offer.examples.len() } else { 0 }) as u32
    }

    /// Whether a variant is an example that the others cover already.
    #[inline]
    pub(super) fn is_covered(&self, offer: u32, variant: u32) -> bool {
        self.is_wide && variant as usize >= self.all[offer as usize].declared.len()
    }

    #[inline]
    pub(super) fn post(&mut self, offer: u32, variant: u32, world: &mut World<'_>) -> Post {
        let own = &self.all[offer as usize];
        if own.is_vague {
            world.notes.doubt(world.chart[StateId::ROOT].span, Cause::Name(own.name.clone()));
        }
        while self.numbers[offer as usize].len() <= variant as usize {
            let next = self.numbers[offer as usize].len();
            let (data, blur) = match next.checked_sub(self.covering(own)) {
                Some(example) => (own.examples[example].clone(), Blur::Example),
                None => match &own.declared[next] {
                    object @ Some(Value::Object(_)) => (object.clone(), Blur::Fields),
                    None if own.is_vague => (None, Blur::Name),
                    None if !own.is_all_declared => (None, Blur::Data),
                    known => (known.clone(), Blur::Nothing),
                },
            };
            let number = world.events.number(Sketch {
                event: event(&own.name, data),
                blur,
                fits: true,
                error: None,
            });
            self.numbers[offer as usize].push(number);
        }
        Post { event: self.numbers[offer as usize][variant as usize], audience: own.audience }
    }

    /// A variant as a script sends it, with an example for what it leaves open.
    pub(super) fn whole_event(&self, offer: u32, variant: u32) -> harelay_statecharts::Event {
        let (offer, variant) = (&self.all[offer as usize], variant as usize);
        let data = match variant.checked_sub(self.covering(offer)) {
            Some(example) => offer.examples[example].clone(),
            None => match (offer.declared[variant].clone(), offer.examples[0].clone()) {
                (Some(Value::Object(declared)), Some(Value::Object(mut example))) => {
                    example.extend(declared);
                    Some(example.into())
                }
                (declared, example) => declared.or(example),
            },
        };
        event(&offer.name, data)
    }

    /// The offers that are heard in any of some atomic states, in order.
    pub(super) fn heard_in_any(
        &mut self,
        chart: &Statechart,
        states: impl Iterator<Item = StateId>,
    ) -> &[u32] {
        let mut all = std::mem::take(&mut self.heard_now);
        all.clear();
        for state in states {
            for offer in self.heard_in(chart, state) {
                all.push(*offer);
            }
        }
        all.sort_unstable();
        all.dedup();
        self.heard_now = all;
        &self.heard_now
    }

    /// The offers that an atomic state, or any state around it, takes or defers.
    #[inline]
    fn heard_in(&mut self, chart: &Statechart, state: StateId) -> &[u32] {
        self.heard[state.index()].get_or_insert_with(|| {
            let line = std::iter::successors(Some(state), |own| {
                (*own != StateId::ROOT).then(|| chart[*own].parent)
            });
            let transitions: Vec<_> = line
                .flat_map(|own| chart[own].transition_ids())
                .map(|id| &chart[id].keys)
                .collect();
            let is_heard = |offer: &Offer| transitions.iter().any(|keys| keys.hears(offer.key));
            (0..)
                .zip(self.all)
                .filter(|(_, offer)| is_heard(offer))
                .map(|(number, _)| number)
                .collect()
        })
    }
}

fn strangers(world: &mut World<'_>) -> Vec<Post> {
    let (chart, other) = (world.chart, unnamed(world.chart));
    let mut names: Vec<&str> = chart.triggers.names().chain([other.as_str()]).collect();
    names.extend(chart.inputs.iter().map(|input| input.event.as_str()));
    names.sort_unstable();
    names.dedup();
    // A stranger also stands for the chart's own events that wait behind it, and a child may address a state.
    let mut audiences: Vec<Option<StateId>> = vec![None];
    for action in chart
        .actions()
        .into_iter()
        .chain(chart.inline_charts.iter().flat_map(|child| child.actions()))
    {
        let tags = match action {
            Action::Raise { tags, .. } => tags,
            Action::Send(send) => &send.tags,
            _ => continue,
        };
        audiences
            .extend(tags.iter().filter_map(|tags| chart.state(tags.audience.as_ref()?)).map(Some));
    }
    audiences.sort_unstable();
    audiences.dedup();
    let mut posts: Vec<Post> = Vec::new();
    for name in names {
        let event = world.events.number(Sketch {
            event: event(name, None),
            blur: Blur::Name,
            fits: false,
            error: None,
        });
        posts.extend(audiences.iter().map(|audience| Post { event, audience: *audience }));
    }
    posts
}
