//! Reading the geometry that Qt Creator keeps in `<qt:editorinfo>`.

use harelay_source::xml::{Attribute, Element};
use smallvec::SmallVec;

use super::Reader;
use crate::chart::{Course, Position};
use crate::code;

/// No number is further from zero than this.
const LARGEST: f64 = 1_000_000.0;
/// The most bends in one arrow.
const MOST_BENDS: usize = 100;

type Numbers = SmallVec<[f64; 6]>;

impl Reader<'_> {
    /// Reads a `<qt:editorinfo>`, which describes the element around it.
    pub(super) fn editor_info(&mut self, info: Element<'_, '_>) {
        let Some(subject) = info.parent() else { return };
        match (subject.name(), subject.parent()) {
            ("state" | "parallel" | "final" | "history", _) => {
                if let Some(position) = self.position(info.attribute("geometry")) {
                    self.draft.geometry.states.insert(subject.extent(), position);
                }
            }
            ("initial", Some(owner)) => {
                if let Some(position) = self.position(info.attribute("geometry")) {
                    self.draft.geometry.initials.insert(owner.extent(), position);
                }
            }
            ("scxml", _) => {
                if let Some(position) = self.position(info.attribute("initialGeometry")) {
                    self.draft.geometry.initials.insert(subject.extent(), position);
                }
                if let Some(bends) = self.bends(info.attribute("transitionGeometry")) {
                    let course = Course { bends, ..Course::default() };
                    self.draft.geometry.defaults.insert(subject.extent(), course);
                }
            }
            ("transition", Some(source)) => {
                let course = self.course(info);
                let geometry = &mut self.draft.geometry;
                match (source.name(), source.parent()) {
                    ("initial", Some(owner)) => geometry.defaults.insert(owner.extent(), course),
                    ("history", _) => geometry.defaults.insert(source.extent(), course),
                    _ => geometry.transitions.insert(subject.span(), course),
                };
            }
            _ => {}
        }
    }

    fn position(&mut self, written: Option<Attribute<'_>>) -> Option<Position> {
        let form = "`x;y;left;top;width;height`, with a size that is not negative";
        let fits = |all: &[f64]| all.len() == 6 && all[4] >= 0.0 && all[5] >= 0.0;
        let all = self.numbers(written?, form, fits)?;
        Some(Position {
            origin: [all[0], all[1]],
            corner: [all[2], all[3]],
            size: [all[4], all[5]],
        })
    }

    fn course(&mut self, info: Element<'_, '_>) -> Course {
        let local = info.attribute("localGeometry");
        let anchors = ["startTargetFactors", "endTargetFactors"].map(|name| {
            // Qt Creator writes `0;0` for an anchor that has not been set.
            self.pair(info.attribute(name)).filter(|anchor| *anchor != [0.0, 0.0])
        });
        Course {
            anchors,
            bends: self.bends(local.or(info.attribute("geometry"))).unwrap_or_default(),
            is_local: local.is_some(),
            label_shift: self.pair(info.attribute("movePoint")),
        }
    }

    fn pair(&mut self, written: Option<Attribute<'_>>) -> Option<[f64; 2]> {
        let all = self.numbers(written?, "`x;y`", |all| all.len() == 2)?;
        Some([all[0], all[1]])
    }

    fn bends(&mut self, written: Option<Attribute<'_>>) -> Option<Vec<[f64; 2]>> {
        let fits = |all: &[f64]| all.len().is_multiple_of(2) && all.len() <= 2 * MOST_BENDS;
        let all = self.numbers(written?, "`x;y` for each of at most 100 bends", fits)?;
        Some(all.chunks(2).map(|pair| [pair[0], pair[1]]).collect())
    }

    /// The numbers of an attribute; `None` unless they have the `form` that `fits` tests. No run depends on
    /// them, so only the lints warn of that.
    fn numbers(
        &mut self,
        written: Attribute<'_>,
        form: &str,
        fits: impl Fn(&[f64]) -> bool,
    ) -> Option<Numbers> {
        let parts = written.value.split_terminator(';');
        let all: Numbers = parts.map(|part| part.trim().parse().unwrap_or(f64::NAN)).collect();
        if all.iter().all(|number| number.abs() <= LARGEST) && fits(&all) {
            return Some(all);
        } else if !self.options.lints {
            return None;
        }
        let warning = code::DOUBTFUL_TEXT.warning("this geometry cannot be used, so it is ignored");
        let hint = format!("write {form}; each is a number from -{LARGEST} to {LARGEST}");
        self.report.add(written.span, warning.with_hint(hint));
        None
    }
}
