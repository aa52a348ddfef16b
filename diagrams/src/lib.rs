//! Diagrams of statecharts, of their networks, and of systems.
//!
//! A [`Diagram`] says what there is, and can be written as DOT or Mermaid. Laying it out gives a
//! [`Scene`], which says where everything is: to write as SVG, or to draw in a window.
//!
//! ```
//! use harelay_diagrams::Diagram;
//! use harelay_statecharts::Chart;
//!
//! let chart = Chart::parse(
//!     r#"<scxml><state id="dark"><transition event="press" target="lit"/></state><state id="lit"/></scxml>"#,
//! )?;
//! let scene = Diagram::of_chart(&chart).scene()?;
//! let lit = scene.shapes.iter().find(|shape| shape.origin.name == "lit").unwrap();
//! assert_eq!(lit.origin.place.line, 1);
//! assert!(scene.svg().contains(">press<"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod export;
mod figure;
mod geometry;
mod layout;
mod origin;
mod scene;
mod text;
mod tree;

use harelay_source::{Diagnostic, LoadError};
use harelay_statecharts::Chart;
use harelay_statecharts::tools::statechart;
use harelay_systems::plan::Plan;
use harelay_systems::{System, plan_of};

use self::figure::Figure;
pub use self::geometry::{Point, Rect};
pub use self::origin::Origin;
pub use self::scene::{Label, Link, Look, Scene, Shape, ShapeKind};
pub use self::text::TextStyle;
pub use self::tree::Branch;

/// Shapes within shapes, and the links between them.
#[derive(Clone, Debug)]
pub struct Diagram(Figure);

impl Diagram {
    /// A chart's states and transitions.
    pub fn of_chart(chart: &Chart) -> Self {
        Self(figure::of_chart(statechart(chart)))
    }

    /// The relays and terminals that a chart becomes, with their couplings.
    pub fn of_network(chart: &Chart) -> Self {
        Self(figure::of_network(statechart(chart)))
    }

    /// A system's components, ports and couplings.
    ///
    /// # Errors
    ///
    /// None at present: every system that has been loaded can be drawn.
    pub fn of_system(system: &System) -> Result<Self, LoadError> {
        Ok(Self(figure::of_plan(plan_of(system))))
    }

    /// The rows of an indented list: a chart's states, each with its transitions, or a system's
    /// components.
    pub fn tree(&self) -> Vec<Branch> {
        tree::branches(&self.0)
    }

    /// Lays the diagram out. A chart that has Qt Creator's geometry is drawn where that says.
    ///
    /// # Errors
    ///
    /// Fails if the diagram is past a limit, such as that of 20,000 shapes and links.
    pub fn scene(&self) -> Result<Scene, Diagnostic> {
        layout::lay_out(&self.0, None)
    }

    /// Lays the diagram out to fill a window whose width is `aspect` times its height.
    ///
    /// Each level of a chart flows down or to the right, and regions lie side by side or one below
    /// another, whichever lets the picture be shown larger. The scene is that of
    /// [`scene`](Self::scene) for a chart that has geometry, for a network or a system, and if
    /// `aspect` is not a positive number.
    ///
    /// # Errors
    ///
    /// Fails if the diagram is past a limit, such as that of 20,000 shapes and links.
    pub fn scene_for(&self, aspect: f64) -> Result<Scene, Diagnostic> {
        layout::lay_out(&self.0, Some(aspect))
    }

    /// The diagram in the language of Graphviz.
    pub fn dot(&self) -> String {
        export::dot(&self.0)
    }

    /// The diagram as a state diagram or a flowchart of Mermaid.
    pub fn mermaid(&self) -> String {
        export::mermaid(&self.0)
    }
}

/// A plan that is only for drawing, such as that of a template by itself. This serves the command.
impl From<&Plan> for Diagram {
    fn from(plan: &Plan) -> Self {
        Self(figure::of_plan(plan))
    }
}
