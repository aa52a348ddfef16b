//! The forms that an explicit equation may have. Whether each variable has just one shows only in an
//! instance, since a model may give the equation of a part's input.

use harelay_source::Span;

use super::{Checker, Context, Site, invalid};
use crate::code;
use crate::modelica::program::{Branch, ClassId, Equation, Expr, Form, Place, Trigger, Type};
use crate::modelica::syntax::{self, Call};

impl Checker<'_> {
    pub(super) fn equation(&mut self, id: ClassId, equation: &syntax::Equation, context: Context) {
        let checked = match equation {
            syntax::Equation::Equal(left, right) => self.equality(left, right, context),
            syntax::Equation::When(branches) => {
                let branches =
                    branches.iter().map(|(trigger, body)| self.branch(trigger, body, context));
                Some(Equation::When(branches.collect()))
            }
            syntax::Equation::Connect(.., span) => {
                let error = code::outside_subset("`connect` between variables");
                self.fail(*span, error.with_hint("write `receiver.u = sender.y`"));
                None
            }
            syntax::Equation::Call(call) => self.bare_call(call, context),
        };
        self.class(id).equations.extend(checked);
    }

    pub(super) fn initial_equation(
        &mut self,
        id: ClassId,
        equation: &syntax::Equation,
        context: Context,
    ) {
        match equation {
            syntax::Equation::Equal(
                left @ syntax::Expr { form: syntax::Form::Name(_), .. },
                right,
            ) => {
                if let Some((place, ty)) = self.variable(left, context) {
                    let value = self.expect(right, ty, Context { site: Site::Fixed, ..context });
                    self.class(id).equations.push(Equation::Start(place, value));
                }
            }
            _ => {
                let error = code::outside_subset("this initial equation");
                self.fail(equation.span(), error.with_hint("write `x = value`, of parameters"));
            }
        }
    }

    fn equality(
        &mut self,
        left: &syntax::Expr,
        right: &syntax::Expr,
        context: Context,
    ) -> Option<Equation> {
        if let Some(call) = call_of(left, "der") {
            let state = self.state_of(call, left.span, context);
            let value = self.expect(right, Type::Real, context);
            return Some(Equation::Derivative(state?, value));
        } else if !matches!(left.form, syntax::Form::Name(_)) {
            let error = code::outside_subset("an implicit equation");
            let hint = "solve it for its variable, as `der(x) = …` or `y = …`";
            self.fail(Span { end: right.span.end, ..left.span }, error.with_hint(hint));
            return None;
        }
        let variable = self.variable(left, context);
        let value =
            self.expect(right, variable.as_ref().map_or(Type::Invalid, |(_, ty)| *ty), context);
        Some(Equation::Value(variable?.0, value))
    }

    fn branch(
        &mut self,
        condition: &syntax::Expr,
        body: &[syntax::Equation],
        context: Context,
    ) -> Branch {
        let trigger = match call_of(condition, "sample") {
            Some(call) if self.takes(call, 2, condition.span) => {
                let fixed = Context { site: Site::Fixed, ..context };
                Trigger::Sample(Box::new(
                    [0, 1].map(|at| self.expect(&call.arguments[at], Type::Real, fixed)),
                ))
            }
            Some(_) => Trigger::Condition(invalid(condition.span)),
            None => Trigger::Condition(self.expect(condition, Type::Boolean, context)),
        };
        let mut branch =
            Branch { trigger, span: condition.span, assignments: Vec::new(), reinits: Vec::new() };
        let context = Context { site: Site::When, ..context };
        for equation in body {
            match equation {
                syntax::Equation::Equal(left, right) => match self.equality(left, right, context) {
                    Some(Equation::Value(variable, value)) => {
                        branch.assignments.push((variable, value))
                    }
                    Some(_) => {
                        _ = self.fail(
                            left.span,
                            code::MISPLACED.error("`der(x) = …` cannot stand in a `when`"),
                        )
                    }
                    None => {}
                },
                syntax::Equation::Call(call) => match call_of(call, "reinit") {
                    Some(reinit) => branch.reinits.extend(self.reinit(reinit, call.span, context)),
                    None => _ = self.bare_call(call, context),
                },
                _ => {
                    _ = self.fail(
                        equation.span(),
                        code::MISPLACED.error("this cannot stand in a `when`"),
                    )
                }
            }
        }
        branch
    }

    fn reinit(&mut self, call: &Call, span: Span, context: Context) -> Option<(Place, Expr)> {
        if !self.takes(call, 2, span) {
            return None;
        }
        let state = self.variable(&call.arguments[0], context);
        let value = self.expect(&call.arguments[1], Type::Real, context);
        Some((state?.0, value))
    }

    /// Refuses a call that stands as an equation by itself.
    fn bare_call(&mut self, call: &syntax::Expr, context: Context) -> Option<Equation> {
        if self.expression(call, context).ty != Type::Invalid {
            self.fail(call.span, code::MISPLACED.error("a call by itself is no equation"));
        }
        None
    }

    /// `der` or `pre` within an expression, or `reinit` or `sample` out of its place.
    pub(super) fn equation_operator(&mut self, call: &Call, span: Span, context: Context) -> Expr {
        let name = call.name.last().text.as_str();
        let place = match (name, context.site) {
            ("der", Site::Equation | Site::When) => {
                let Some(state) = self.state_of(call, span, context) else { return invalid(span) };
                return Expr { form: Form::Der(state), ty: Type::Real, span };
            }
            ("pre", Site::When) => {
                if !self.takes(call, 1, span) {
                    return invalid(span);
                }
                let inner = self.expression(&call.arguments[0], context);
                return Expr { ty: inner.ty, form: Form::Pre(Box::new(inner)), span };
            }
            ("der", _) => "in an equation",
            ("sample", _) => "as the whole condition of a `when`",
            ("pre", _) => "after the `then` of a `when`; elsewhere, write the variable by itself",
            _ => "as an equation of a `when`",
        };
        self.fail(span, code::MISPLACED.error(format!("`{name}` can stand only {place}")))
    }

    /// The variable in a `der(…)`.
    fn state_of(&mut self, call: &Call, span: Span, context: Context) -> Option<Place> {
        if !self.takes(call, 1, span) {
            return None;
        }
        let (place, ty) = self.variable(&call.arguments[0], context)?;
        if ty != Type::Real {
            self.type_error(place.span, "only a `Real` has a derivative".to_owned());
        }
        Some(place)
    }

    /// The variable that an expression names. Reports the error if that is no variable.
    fn variable(&mut self, expr: &syntax::Expr, context: Context) -> Option<(Place, Type)> {
        let Expr { form, ty, span } = self.expression(expr, context);
        let place = match form {
            _ if ty == Type::Invalid => return None,
            Form::Read(place) if !matches!(ty, Type::Model(_)) => place,
            _ => {
                let error = code::TYPE.error("this must be the name of a variable");
                self.fail(span, error.with_hint("give it a variable and an equation of its own"));
                return None;
            }
        };
        let mut is_fixed = self.root_field(&place, context).is_fixed();
        for (class, slot) in place.path.iter().filter_map(|selector| selector.declared) {
            is_fixed |= self.class(class).fields[slot].is_fixed();
        }
        if is_fixed {
            self.type_error(
                span,
                "this is a parameter or a constant, so no equation can set it".to_owned(),
            );
            return None;
        }
        Some((place, ty))
    }
}

/// The call that an expression is, if it calls that name.
fn call_of<'e>(expr: &'e syntax::Expr, name: &str) -> Option<&'e Call> {
    match &expr.form {
        syntax::Form::Call(call) if call.name.plain() == Some(name) => Some(call),
        _ => None,
    }
}
