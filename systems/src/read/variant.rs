//! Reading one template or one specialisation by itself, and noting what it is made of.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use harelay_source::Diagnostic;
use harelay_source::xml::Attribute;
use indexmap::IndexMap;

use super::Reader;
use super::documents::SystemFile;
use super::parameters::Arguments;
use super::templates::Body;
use crate::code;
use crate::plan::ComponentId;

/// What of a file is to be read as the system. The default is the file's own system, as it is written.
#[derive(Clone, Default)]
pub(crate) struct Variant {
    pub(crate) template: Option<String>,
    pub(crate) specialisation: Option<String>,
    /// Values for parameters, as a `<component>` gives them.
    pub(crate) arguments: IndexMap<String, String>,
    /// Whether a Modelica model may leave its parameters to the files that use it.
    pub(crate) may_be_part: bool,
}

/// Something that a component can be a copy of.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Definition {
    /// The file, with links resolved.
    pub(crate) file: PathBuf,
    /// A template or a class in the file; `None` for the file's own chart or system.
    pub(crate) name: Option<String>,
}

/// A copy that has been made of a definition.
pub(crate) struct Use {
    pub(crate) definition: Definition,
    pub(crate) specialisation: Option<String>,
    pub(crate) arguments: IndexMap<String, String>,
    /// Whether the copy lies directly in the system.
    pub(crate) is_direct: bool,
}

/// The first use of each kind. Later copies add nothing.
#[derive(Default)]
pub(super) struct Uses(IndexMap<UseKind, Option<Use>>);

#[derive(PartialEq, Eq, Hash)]
struct UseKind {
    path: PathBuf,
    name: Option<String>,
    specialisation: Option<String>,
    is_direct: bool,
}

impl Uses {
    pub(super) fn into_list(self) -> Vec<Use> {
        self.0.into_values().flatten().collect()
    }
}

impl Reader<'_> {
    /// The body that is to be the system: that of the variant, or else the file's own.
    pub(super) fn outermost_body<'f>(
        &self,
        file: &'f Rc<SystemFile>,
    ) -> Result<Body<'f>, Diagnostic> {
        let mut owner = file.root();
        if let Some(name) = self.variant.and_then(|variant| variant.template.as_deref()) {
            let name = Attribute { value: name, span: owner.span() };
            owner = self.choose(owner, "template", name, code::UNKNOWN_TEMPLATE)?;
        }
        let chosen = self.variant.and_then(|variant| variant.specialisation.as_deref());
        let chosen = chosen.map(|value| Attribute { value, span: owner.span() });
        let specialisation = self.specialisation(owner, chosen, owner.span())?;
        Ok(Body { file, owner, specialisation })
    }

    /// Notes that a component is a copy of a chart, or of a Modelica `class`.
    pub(super) fn note_use(&mut self, id: ComponentId, path: &Path, class: Option<&str>) {
        self.note(id, path, class, None, &Arguments::new());
    }

    /// Notes that a component is a copy of a template or of a system.
    pub(super) fn note_body(
        &mut self,
        id: ComponentId,
        body: &Body<'_>,
        arguments: &Arguments<'_>,
    ) {
        let (Some(path), Some(_)) = (&body.file.path, self.variant) else { return };
        let template = if body.owner.is_root() { None } else { self.name_of(body.owner).ok() };
        let specialisation = body.specialisation.and_then(|element| self.name_of(element).ok());
        self.note(id, path, template, specialisation, arguments);
    }

    fn note(
        &mut self,
        id: ComponentId,
        path: &Path,
        name: Option<&str>,
        specialisation: Option<&str>,
        arguments: &Arguments<'_>,
    ) {
        let (Some(parent), Some(_)) = (self.builder.plan[id].parent, self.variant) else { return };
        let kind = UseKind {
            path: path.to_owned(),
            name: name.map(str::to_owned),
            specialisation: specialisation.map(str::to_owned),
            is_direct: parent == ComponentId::SYSTEM,
        };
        self.uses.0.entry(kind).or_insert_with_key(|kind| {
            let values =
                arguments.iter().map(|(name, given)| (name.to_string(), given.value.clone()));
            Some(Use {
                definition: Definition {
                    file: self.files.real_path(path)?,
                    name: kind.name.clone(),
                },
                specialisation: kind.specialisation.clone(),
                arguments: values.collect(),
                is_direct: kind.is_direct,
            })
        });
    }
}
