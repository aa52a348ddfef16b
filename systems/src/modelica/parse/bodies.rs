//! Equations and statements.

use super::{Parsed, Parser};
use crate::code;
use crate::modelica::syntax::{Equation, Expr, Form, Statement};

/// The words before which a list of equations or statements ends.
const ENDINGS: [&str; 10] = [
    "end",
    "else",
    "elseif",
    "elsewhen",
    "equation",
    "algorithm",
    "public",
    "protected",
    "annotation",
    "external",
];

impl Parser<'_, '_> {
    pub(super) fn equations(&mut self) -> Vec<Equation> {
        let errors = self.report.error_count();
        let equations = self.list(Self::equation);
        // A variable whose equation is lost would seem to have none.
        self.is_damaged |= self.report.error_count() > errors;
        equations
    }

    pub(super) fn statements(&mut self) -> Vec<Statement> {
        self.list(Self::statement)
    }

    fn list<T>(&mut self, parse: fn(&mut Self) -> Parsed<T>) -> Vec<T> {
        let mut items: Vec<T> = Vec::new();
        while !ENDINGS.contains(&self.peek().text)
            && !self.is_at_end()
            && !self.is_at_initial_section()
        {
            let start = self.position;
            let item = self.nested(|parser| {
                let item = parse(parser)?;
                parser.description();
                parser.annotation()?;
                parser.semicolon()?;
                Ok(item)
            });
            match item {
                Ok(item) => items.push(item),
                Err(_) => self.skip_from(start),
            }
        }
        items
    }

    fn equation(&mut self) -> Parsed<Equation> {
        let start = self.peek().span;
        if self.eat("connect") {
            self.expect("(")?;
            let from = self.name()?;
            self.expect(",")?;
            let to = self.name()?;
            self.expect(")")?;
            return Ok(Equation::Connect(from, to, self.since(start)));
        } else if self.eat("when") {
            let branches = self.branches("elsewhen", Self::equations)?;
            self.close("when")?;
            return Ok(Equation::When(branches));
        } else if self.is_at("if") {
            return Err(self.refuse(start, "an if-equation", "write `y = if … then … else …`"));
        }
        let left = self.expression()?;
        if self.eat("=") {
            return Ok(Equation::Equal(left, self.expression()?));
        } else if self.is_at(":=") {
            let error = code::SYNTAX.error("an equation has `=`, and `:=` is for an algorithm");
            return Err(self.fail(self.peek().span, error));
        }
        if let Form::Call(_) = left.form {
            Ok(Equation::Call(left))
        } else {
            Err(self.expected("`=`"))
        }
    }

    fn statement(&mut self) -> Parsed<Statement> {
        if self.eat("if") {
            let branches = self.branches("elseif", Self::statements)?;
            let otherwise = if self.eat("else") { self.statements() } else { Vec::new() };
            self.close("if")?;
            return Ok(Statement::If(branches, otherwise));
        } else if self.eat("return") {
            return Ok(Statement::Return);
        } else if self.is_at("when") {
            let hint = "put it under `equation`";
            return Err(self.refuse(self.peek().span, "`when` in an algorithm", hint));
        } else if self.is_at("(") {
            let hint = "return a record";
            return Err(self.refuse(self.peek().span, "an assignment of several results", hint));
        }
        let name = self.name()?;
        if self.is_at("(") {
            return self.call(name).map(Statement::Call);
        } else if self.is_at("=") {
            let error = code::SYNTAX.error("an assignment has `:=`, and `=` is for an equation");
            return Err(self.fail(self.peek().span, error));
        }
        self.expect(":=")?;
        Ok(Statement::Assign(name, self.expression()?))
    }

    /// Parses a condition with its body, and each further one that begins with the word `further`.
    fn branches<T>(
        &mut self,
        further: &str,
        body: fn(&mut Self) -> Vec<T>,
    ) -> Parsed<Vec<(Expr, Vec<T>)>> {
        let mut branches: Vec<(Expr, Vec<T>)> = Vec::new();
        while branches.is_empty() || self.eat(further) {
            let condition = self.expression()?;
            self.expect("then")?;
            branches.push((condition, body(self)));
        }
        Ok(branches)
    }

    /// Takes `end if` or `end when`.
    fn close(&mut self, keyword: &str) -> Parsed<()> {
        if self.is_at("end") && self.ahead(1).text != keyword {
            let error = code::SYNTAX.error(format!("an `end {keyword};` is missing before this"));
            return Err(self.fail(self.peek().span, error));
        }
        self.expect("end")?;
        self.expect(keyword)
    }
}
