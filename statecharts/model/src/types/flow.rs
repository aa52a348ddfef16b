//! Values flow into variables, events and the host's functions, whose types grow until they have room for all.

use smol_str::SmolStr;

use super::events::Readings;
use super::lattice::{Base, Blank, Type};
use super::ranges::Range;
use super::rules::{Scope, Typed};
use super::sites::{Job, Site};
use super::typing::Types;
use crate::subset::{Origin, Outside, Term, TermKind, VariableId};

/// A range that still grows after so many changes is given up for floating point.
const MOST_GROWTH: u8 = 8;
/// How many plain values, and how many levels of arrays and records, a value may have.
const MOST_SIZE: usize = 65_536;
const MOST_DEPTH: usize = 8;

/// What a site adds to a type.
enum Growth {
    Variable(VariableId, Type),
    /// `None` if the data has no one type.
    Event(SmolStr, Option<Type>),
    Function(SmolStr, Vec<Type>),
}

pub(super) struct Flow<'a, 'c> {
    pub(super) types: &'a mut Types<'c>,
    readings: &'a Readings,
    /// By variable: how often its type has grown.
    growth: Vec<u8>,
    /// Whether the chart declares any range. It then keeps whole what it can, besides its `<data>`.
    has_ranges: bool,
}

impl Types<'_> {
    /// A scope for each event whose data the site can read, or just one if it reads none.
    pub(super) fn scopes_of(&self, site: &Site) -> Vec<Scope<'_>> {
        let events = if site.reads_event_data() { self.events_at(site.moment) } else { vec![None] };
        events.into_iter().map(|event| self.scope_of(site, event)).collect()
    }
}

impl<'a, 'c> Flow<'a, 'c> {
    pub(super) fn new(types: &'a mut Types<'c>, readings: &'a Readings) -> Self {
        let mut known =
            types.variables.iter().chain(types.events.values().map(|event| &event.data));
        let has_ranges = known.any(|own| own.has(&|part| matches!(part.base, Base::Whole(_))));
        Self { growth: vec![0; types.variables.len()], types, readings, has_ranges }
    }

    /// Goes through the sites until no type grows, and returns those that have no types then.
    pub(super) fn spread(&mut self, sites: &[Site]) -> Vec<Outside> {
        loop {
            let (mut outside, mut has_grown) = (Vec::new(), false);
            for site in sites {
                // Each event's share is added before the next is worked out, so that a clash between two is seen.
                for case in 0..self.types.scopes_of(site).len() {
                    let scope = self.types.scopes_of(site)[case];
                    match self.growths(&scope, &site.job) {
                        Ok(growths) => {
                            for growth in growths {
                                has_grown |= self.grow(growth);
                            }
                        }
                        Err(refusal) => {
                            outside.push(refusal);
                            break;
                        }
                    }
                }
            }
            if !has_grown {
                return outside;
            }
        }
    }

    /// Says whether the type has changed.
    fn grow(&mut self, growth: Growth) -> bool {
        match growth {
            Growth::Variable(variable, mut grown) => {
                let (own, count) = (
                    &mut self.types.variables[variable.index()],
                    &mut self.growth[variable.index()],
                );
                if *own == grown {
                    return false;
                }
                *count = count.saturating_add(1);
                if *count > MOST_GROWTH {
                    grown = grown.with_ranges(&|_| Base::Number);
                }
                *own = grown;
                true
            }
            Growth::Event(name, grown) => {
                let is_new = !self.types.events.contains_key(&name);
                self.types.add_event(&name, self.readings);
                let event = &mut self.types.events[&name];
                event.is_dropped = grown.is_none();
                let before = std::mem::replace(&mut event.data, grown.unwrap_or(Type::UNDEFINED));
                event.apply_declaration();
                is_new || event.data != before
            }
            Growth::Function(name, grown) => {
                let parameters = &mut self.types.functions[&name].parameters;
                std::mem::replace(parameters, grown) != *parameters
            }
        }
    }

    fn growths(&self, scope: &Scope<'_>, job: &Job) -> Typed<Vec<Growth>> {
        let mut growths: Vec<Growth> = Vec::new();
        match job {
            Job::Bind(variable, value) | Job::Declare(variable, value) => {
                growths.extend(self.store(scope, *variable, &[], value, &scope.kept(value)?.of)?);
            }
            Job::Store(place, value) => growths.extend(self.assign(scope, place, value)?),
            Job::Loop { array, item, index } => {
                let values = scope.kept(array)?.of;
                if let Base::Array(element, length @ 1..) = &values.base {
                    growths.extend(self.store(scope, *item, &[], array, element)?);
                    let indices = Base::Whole(Range { low: 0, high: *length as i64 - 1 }).into();
                    if let Some(index) = index {
                        growths.extend(self.store(scope, *index, &[], array, &indices)?);
                    }
                }
            }
            Job::Send { name, data, is_done_event } => {
                let mut sent = scope.sent(data)?;
                if *is_done_event && scope.facts(data)?.can_throw {
                    sent.blank = sent.blank.or(Some(Blank::Undefined));
                }
                if let Base::Choice(names) = scope.type_of(name)?.base {
                    for name in names {
                        growths.push(self.send(scope, name, data, &sent)?);
                    }
                }
            }
            Job::Test(_) | Job::Effect(_) | Job::Show(_) => {}
        }
        let mut functions = indexmap::IndexMap::<&SmolStr, Vec<Type>>::new();
        for term in job.terms().into_iter().flat_map(Term::walk) {
            if let TermKind::Call(name, arguments) = &term.kind {
                let known = functions
                    .entry(name)
                    .or_insert_with(|| self.types.functions[name].parameters.clone());
                pass(scope, name, arguments, known)?;
            }
        }
        growths.extend(
            functions.into_iter().map(|(name, grown)| Growth::Function(name.clone(), grown)),
        );
        Ok(growths)
    }

    fn assign(&self, scope: &Scope<'_>, place: &Term, value: &Term) -> Typed<Option<Growth>> {
        let TermKind::Variable(variable) = place.root().kind else { return Ok(None) };
        if place.holder().is_none()
            && self.types.chart.subset.variables[variable].origin == Origin::Const
        {
            return Err(scope
                .outside(place, "it is a constant, and is assigned to")
                .with_hint("declare it with `let`"));
        }
        let mut path: Vec<&Term> =
            std::iter::successors(Some(place), |part| part.holder()).collect();
        path.pop();
        path.reverse();
        self.store(scope, variable, &path, value, &scope.kept(value)?.of)
    }

    /// Stores `values` in the part of a variable that the `path` of fields and elements leads to.
    fn store(
        &self,
        scope: &Scope<'_>,
        id: VariableId,
        path: &[&Term],
        term: &Term,
        values: &Type,
    ) -> Typed<Option<Growth>> {
        let variable = &self.types.chart.subset.variables[id];
        if variable.declared.is_some() || values.is_never() {
            return Ok(None);
        }
        if values.has(&|part| part.base == Base::ErrorData) {
            return Err(scope.error_data(term));
        }
        let keeps_ranges = variable.origin == Origin::Foreach
            || (self.has_ranges && variable.origin != Origin::Data);
        let values =
            if keeps_ranges { values.clone() } else { values.with_ranges(&|_| Base::Number) };
        let mut grown = self.types.variables[id.index()].clone();
        let Some(part) = part_of(scope, &mut grown, path, &variable.name)? else { return Ok(None) };
        *part = part.union(&values).ok_or_else(|| {
            let name = path.last().map_or(variable.name.to_string(), |place| scope.outside(place, "").excerpt);
            let outside = scope.outside(term, format!("it gives {values} to `{name}`, which is also {part}"));
            outside.with_hint(match part.blank.zip(values.blank) {
                Some(_) => "keep to one of `null` and `undefined`; an index without a range can give `undefined`",
                None => "keep each type in a variable of its own; with `h:type`, any other is an error when it is assigned",
            })
        })?;
        check_size(scope, term, &grown)?;
        Ok(Some(Growth::Variable(id, grown)))
    }

    fn send(&self, scope: &Scope<'_>, name: SmolStr, term: &Term, sent: &Type) -> Typed<Growth> {
        let event = self.types.events.get(&name).cloned().unwrap_or_default();
        let mut sent = match self.has_ranges {
            true => sent.with_ranges(&Base::integer_or_number),
            false => sent.with_ranges(&|_| Base::Number),
        };
        if let Some(input) = event.input {
            // What is declared is checked when it is sent. Only further fields can change the type.
            let (Base::Record(fields), None) = (&mut sent.base, &input.bare) else {
                return Ok(Growth::Event(name, Some(event.data)));
            };
            for field in &input.fields {
                fields.insert(field.name.clone(), Type::NEVER);
            }
            sent.blank = None;
        }
        let has_hole = |part: &Type| matches!(&part.base, Base::Array(element, _) if element.blank == Some(Blank::Undefined));
        match event.data.union(&sent) {
            Some(grown) if !event.is_dropped && !grown.has(&has_hole) => {
                check_size(scope, term, &grown)?;
                Ok(Growth::Event(name, Some(grown)))
            }
            _ if !event.is_read
                && event.input.is_none()
                && self.types.events.contains_key(&name) =>
            {
                Ok(Growth::Event(name, None))
            }
            Some(_) => {
                Err(scope.outside(term, "it sends an array that can have `undefined` in it"))
            }
            None => {
                let reason =
                    format!("it gives {sent} to `{name}`, whose data is also {}", event.data);
                let hint =
                    format!("send one type, and declare it with `<h:input event=\"{name}\">`");
                Err(scope.outside(term, reason).with_hint(hint))
            }
        }
    }
}

/// The part of a variable's type that a path leads to; `None` if following it can only throw.
fn part_of<'t>(
    scope: &Scope<'_>,
    mut part: &'t mut Type,
    path: &[&Term],
    name: &str,
) -> Typed<Option<&'t mut Type>> {
    for place in path {
        let described = part.to_string();
        part = match (&place.kind, &mut part.base) {
            (_, Base::Nothing) => return Ok(None),
            (TermKind::Field(_, field), Base::Record(fields)) if field != "toJSON" => {
                fields.entry(field.clone()).or_insert(Type::UNDEFINED)
            }
            (TermKind::Index(parts), Base::Array(element, length)) => {
                let index = scope.facts(&parts[1])?;
                let is_inside = |range: Range| range.low >= 0 && range.high < *length as i64;
                if !index.of.is_never() && !index.range().is_some_and(is_inside) {
                    let hint = format!(
                        "give `{name}` all its elements at the start and an `h:type` such as `number[{}]`, or give the index a range",
                        if *length == 0 { 8 } else { *length }
                    );
                    return Err(scope
                        .outside(place, "an index past the end would make the array longer")
                        .with_hint(hint));
                }
                element
            }
            _ => {
                return Err(
                    scope.outside(place, format!("it is no field or element that {described} has"))
                );
            }
        };
    }
    Ok(Some(part))
}

/// Adds the arguments of one call to the `known` ones. A call that has fewer leaves the others `undefined`.
fn pass(scope: &Scope<'_>, name: &str, arguments: &[Term], known: &mut Vec<Type>) -> Typed<()> {
    known.resize(known.len().max(arguments.len()), Type::NEVER);
    for (position, own) in known.iter_mut().enumerate() {
        let missing = Term::unwritten(TermKind::Undefined);
        let argument = arguments.get(position).unwrap_or(&missing);
        let mut given = scope.sent(argument)?;
        // A call with an argument that is `undefined` fails.
        if position < arguments.len() && given.blank == Some(Blank::Undefined) {
            given = given.present();
        }
        *own = own.union(&given).ok_or_else(|| {
            let outside = scope.outside(
                argument,
                format!("it gives {given} to `{name}`, which also gets {own} there"),
            );
            outside.with_hint("call a function of its own for each type")
        })?;
    }
    Ok(())
}

fn check_size(scope: &Scope<'_>, term: &Term, values: &Type) -> Typed<()> {
    if values.depth() > MOST_DEPTH || values.size() > MOST_SIZE {
        let reason = format!(
            "a value may have {MOST_SIZE} parts in {MOST_DEPTH} levels, and this can have more"
        );
        return Err(scope.outside(term, reason));
    }
    Ok(())
}
