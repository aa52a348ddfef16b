//! Classes and their elements.

use std::rc::Rc;

use super::{Parsed, Parser};
use crate::code;
use crate::modelica::syntax::{Class, Component, Element, Keyword, Modifier, Prefix, Word};
use crate::modelica::token::{Kind, unquoted};

/// The prefixes that change nothing in the subset.
const IDLE_PREFIXES: [&str; 5] = ["final", "encapsulated", "pure", "impure", "discrete"];
const CLASS_WORDS: [&str; 10] = [
    "connector",
    "expandable",
    "class",
    "model",
    "block",
    "record",
    "package",
    "function",
    "type",
    "partial",
];

impl Parser<'_, '_> {
    pub(super) fn top_level(&mut self, file: &mut Class) {
        if self.is_at("within") {
            let span = self.advance().span;
            if !self.eat(";") {
                self.refuse(span, "`within`", "a package is one file, which holds all its classes");
                self.is_damaged = true;
                self.skip_from(0);
            }
        }
        while !self.is_at_end() {
            let start = self.position;
            self.skip_idle_prefixes();
            let parsed = if self.is_at("import") || CLASS_WORDS.contains(&self.peek().text) {
                self.element(file)
            } else {
                Err(self.expected("a class"))
            };
            if parsed.is_err() {
                self.is_damaged = true;
                self.skip_to_next_class(start);
            }
        }
    }

    fn skip_to_next_class(&mut self, start: usize) {
        if self.position == start {
            self.advance();
        }
        while !self.is_at_end() && !CLASS_WORDS.contains(&self.peek().text) {
            self.advance();
        }
    }

    fn skip_idle_prefixes(&mut self) {
        while IDLE_PREFIXES.contains(&self.peek().text) && self.ahead(1).kind == Kind::Word {
            self.advance();
        }
    }

    /// Parses an element with its `;`, and adds it to its `owner`.
    fn element(&mut self, owner: &mut Class) -> Parsed<()> {
        self.skip_idle_prefixes();
        if self.eat("extends") {
            owner.elements.push(Element::Extends(self.name()?, self.modifiers()?));
            self.comment(owner)?;
        } else if self.eat("import") {
            owner.elements.push(self.import()?);
        } else if self.is_at("annotation") {
            self.comment(owner)?;
        } else if CLASS_WORDS.contains(&self.peek().text) {
            owner.elements.push(Element::Class(Rc::new(self.nested(Self::class)?)));
        } else {
            self.components(owner)?;
        }
        self.semicolon()
    }

    fn import(&mut self) -> Parsed<Element> {
        if self.ahead(1).text == "=" {
            let alias = self.word()?;
            self.advance();
            return Ok(Element::Import(self.name()?, Some(alias)));
        }
        let name = self.name()?;
        if self.eat(".") {
            self.expect("*")?;
            return Ok(Element::Import(name, None));
        }
        let last = name.last().clone();
        Ok(Element::Import(name, Some(last)))
    }

    fn class(&mut self) -> Parsed<Class> {
        let is_partial = self.eat("partial");
        self.eat("expandable");
        let keyword = match self.peek().text {
            "type" => return self.short_type(),
            "class" => Keyword::Class,
            "model" | "block" => Keyword::Model,
            "record" => Keyword::Record,
            "package" => Keyword::Package,
            "function" => Keyword::Function,
            "connector" => {
                // Its body is parsed all the same, to find where it ends.
                self.expected("a class");
                self.is_damaged = true;
                Keyword::Class
            }
            _ => return Err(self.expected("a class")),
        };
        self.advance();
        let mut class = Class { is_partial, ..Class::new(self.word()?, keyword) };
        if self.eat("=") {
            if self.is_at("input") || self.is_at("output") {
                let hint = "put `input` or `output` before each variable";
                let span = self.advance().span;
                self.refuse(span, "a direction in a class", hint);
            }
            class.elements.push(Element::Extends(self.name()?, self.modifiers()?));
            self.comment(&mut class)?;
            return Ok(class);
        }
        self.description();
        // Song's prototype has a `;` after the name of a function.
        self.eat(";");
        while !self.is_at("end") && !self.is_at_end() {
            let start = self.position;
            if self.section(&mut class).is_err() {
                self.is_damaged = true;
                self.skip_from(start);
            }
        }
        self.expect("end")?;
        let closing = self.word()?;
        if closing.text != class.name.text {
            let message = format!("this ends `{}`, not `{}`", class.name.text, closing.text);
            self.report.error(closing.span, code::SYNTAX, message);
        }
        Ok(class)
    }

    /// Parses an element, or a section of equations or statements.
    fn section(&mut self, class: &mut Class) -> Parsed<()> {
        let span = self.peek().span;
        if self.eat("public") || self.eat("protected") {
            return Ok(());
        }
        if self.eat("equation") {
            class.equations.extend(self.equations());
        } else if self.eat("algorithm") {
            class.algorithm.get_or_insert_default().extend(self.statements());
        } else if self.is_at_initial_section() {
            self.advance();
            if self.advance().text == "algorithm" {
                self.refuse(span, "`initial algorithm`", "give each variable a `start`");
                self.statements();
            } else {
                class.initial_equations.extend(self.equations());
            }
        } else if self.eat("external") {
            // The function is bound by its own name, whatever language or symbol is given here.
            self.skip_from(self.position);
        } else {
            self.element(class)?;
        }
        Ok(())
    }

    pub(super) fn is_at_initial_section(&self) -> bool {
        self.is_at("initial") && ["equation", "algorithm"].contains(&self.ahead(1).text)
    }

    /// `type T = enumeration(…)` or `type T = Other(…)`.
    fn short_type(&mut self) -> Parsed<Class> {
        self.advance();
        let name = self.word()?;
        self.expect("=")?;
        let keyword = if self.eat("enumeration") {
            Keyword::Enumeration(self.literals()?)
        } else {
            let other = self.name()?;
            if let Some(start) = self.modifiers()?.iter().find(|own| own.name.text == "start") {
                self.refuse(start.name.span, "a `start` in a type", "give it to each variable");
            }
            Keyword::Alias(other)
        };
        let mut class = Class::new(name, keyword);
        self.comment(&mut class)?;
        Ok(class)
    }

    fn literals(&mut self) -> Parsed<Vec<Word>> {
        self.expect("(")?;
        let mut literals: Vec<Word> = Vec::new();
        while literals.is_empty() || self.eat(",") {
            // Song's prototypes have the literals in quotes.
            let token = self.peek();
            if token.kind == Kind::Text {
                literals.push(Word { text: unquoted(self.advance().text), span: token.span });
            } else {
                literals.push(self.word()?);
                self.description();
            }
        }
        self.expect(")")?;
        Ok(literals)
    }

    /// Parses the declaration of one or more components of one type.
    fn components(&mut self, owner: &mut Class) -> Parsed<()> {
        let prefixes = [
            ("parameter", Prefix::Parameter),
            ("constant", Prefix::Constant),
            ("input", Prefix::Input),
            ("output", Prefix::Output),
        ];
        let prefix = prefixes.into_iter().find(|(word, _)| self.eat(word));
        let prefix = prefix.map_or(Prefix::None, |(_, prefix)| prefix);
        let type_name = self.name()?;
        loop {
            let (name, modifiers) = (self.word()?, self.modifiers()?);
            let has_value = self.eat("=") || self.eat(":=");
            let value = if has_value { Some(Rc::new(self.expression()?)) } else { None };
            if self.is_at("if") {
                let hint = "extend the class, and add the component there";
                return Err(self.refuse(self.peek().span, "a conditional component", hint));
            }
            let (description, type_name) = (self.description(), type_name.clone());
            self.annotation()?;
            let component = Component { prefix, type_name, name, modifiers, value, description };
            owner.elements.push(Element::Component(Rc::new(component)));
            if !self.eat(",") {
                return Ok(());
            }
        }
    }

    /// Parses `(name = value, …)`, if that comes next.
    fn modifiers(&mut self) -> Parsed<Vec<Modifier>> {
        let mut modifiers: Vec<Modifier> = Vec::new();
        if !self.eat("(") {
            return Ok(modifiers);
        }
        while !self.eat(")") {
            if !modifiers.is_empty() && !self.eat(",") {
                return Err(self.expected("`,` or `)`"));
            }
            self.skip_idle_prefixes();
            modifiers.push(self.modifier()?);
        }
        Ok(modifiers)
    }

    pub(super) fn modifier(&mut self) -> Parsed<Modifier> {
        let name = self.word()?;
        if self.is_at("(") || self.is_at(".") {
            let hint = "give the class a parameter, and set that";
            return Err(self.refuse(name.span, "a modifier within a modifier", hint));
        }
        self.expect("=")?;
        Ok(Modifier { name, value: Rc::new(self.expression()?) })
    }

    /// Takes the strings that describe something, and returns their text.
    pub(super) fn description(&mut self) -> String {
        let mut text = String::new();
        while self.peek().kind == Kind::Text {
            text += &unquoted(self.advance().text);
            self.eat("+");
        }
        text
    }

    /// Takes a description and an annotation, whose settings for an experiment go to `class`.
    fn comment(&mut self, class: &mut Class) -> Parsed<()> {
        self.description();
        class.experiment.extend(self.annotation()?);
        Ok(())
    }

    /// Skips `annotation(…)`, if that comes next, and returns the settings of its `experiment`.
    pub(super) fn annotation(&mut self) -> Parsed<Vec<Modifier>> {
        let mut experiment: Vec<Modifier> = Vec::new();
        if !self.eat("annotation") {
            return Ok(experiment);
        }
        self.expect("(")?;
        let mut open: usize = 1;
        while open > 0 {
            if self.is_at_end() {
                return Err(self.expected("`)`"));
            }
            match self.advance().text {
                "(" => open += 1,
                ")" => open -= 1,
                "experiment" if open == 1 => experiment = self.modifiers()?,
                _ => {}
            }
        }
        Ok(experiment)
    }
}
