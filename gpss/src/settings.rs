//! Changes to a deck from outside: which names can be set, and the program with hooks for them.

use puck_kernel::{Expr, Stmt, Type};
use puck_model::{Books, Parameter};

use crate::books::DeckBooks;
use crate::diagnostic::Result;
use crate::expand::{self, Overrides, Settable};
use crate::{AmpervariableKind as Kind, Class, Compilation, Diagnostic, UNNUMBERED, Width};

/// What has been asked of a deck from outside.
#[derive(Clone, Default)]
pub(crate) struct Variation {
    overrides: Overrides,
    /// What seeds the streams of each library.
    seeding: Vec<Stmt>,
}

const PREFIXES: [(&str, Class); 6] = [
    ("XF", Class::FullSavevalue),
    ("XH", Class::HalfSavevalue),
    ("XB", Class::ByteSavevalue),
    ("XL", Class::RealSavevalue),
    ("X", Class::FullSavevalue),
    ("S", Class::Storage),
];

const MATRICES: [(&str, Width); 4] = [
    ("MX", Width::Full),
    ("MH", Width::Half),
    ("MB", Width::Byte),
    ("ML", Width::Real),
];

impl Compilation {
    /// `TIMES(2,3)`, `ML$TIMES(2,3)` or `ML1(2,3)`, parted at the parenthesis.
    fn cell(&self, matrix: &str, subscripts: &str) -> Result<Settable> {
        let find = |&(prefix, width): &(&str, Width)| {
            let (class, rest) = (width.matrix(), matrix.strip_prefix(prefix));
            let name = rest
                .and_then(|rest| rest.strip_prefix('$'))
                .unwrap_or(matrix);
            let named = self.model.symbols(class).find(|symbol| symbol.1 == name);
            let exists = |number: &i32| (1..=self.model.pool(class) as i32).contains(number);
            let numbered = || rest?.parse().ok().filter(exists);
            Some((width, named.map(|symbol| symbol.0).or_else(numbered)?))
        };
        let complain = |message| Diagnostic::error(UNNUMBERED, None, message);
        let Some((width, number)) = MATRICES.iter().find_map(find) else {
            let known = MATRICES
                .iter()
                .flat_map(|own| self.model.symbols(own.1.matrix()));
            return Err(complain(format!("the deck has no matrix {matrix}"))
                .suggesting(matrix, known.map(|symbol| symbol.1)));
        };
        match Vec::from_iter(subscripts.split(',').map(|text| text.trim().parse()))[..] {
            [Ok(row @ 1..), Ok(column @ 1..)] => Ok(Settable::Cell(width, [number, row, column])),
            _ => Err(complain(format!(
                "a cell has a row and a column from 1, as in {matrix}(1,2)"
            ))),
        }
    }

    /// A plain name is tried as an ampervariable, then as a storage or a savevalue.
    fn target(&self, given: &str) -> Result<Settable> {
        let (name, model) = (given.to_uppercase(), &self.model);
        let complain = |message| Diagnostic::error(UNNUMBERED, None, message);
        let bare = name.trim_start_matches('&');
        let element = bare.strip_suffix(')').and_then(|rest| rest.split_once('('));
        let (own, subscript) = element.map_or((bare, None), |parts| (parts.0, Some(parts.1)));
        if let Some(subscripts) = subscript.filter(|subscript| subscript.contains(',')) {
            return self.cell(own, subscripts);
        }
        let mut all = (0..).zip(&model.ampervariables);
        // `S(1)` is a storage, unless the deck has an array of that name.
        if let Some((index, known)) = all.find(|(_, known)| {
            known.name.trim_start_matches('&') == own
                && (subscript.is_none() || known.length.is_some())
        }) {
            let subscript = subscript.and_then(|text| text.trim().parse().ok());
            return match (known.global, known.length, subscript) {
                (Some(variable), ..) => Ok(Settable::Ampervariable(variable)),
                (_, None, _) => Ok(Settable::Element(known.kind, index, 1)),
                (_, Some(length), Some(subscript)) if (1..=length).contains(&subscript) => {
                    Ok(Settable::Element(known.kind, index, subscript as i32))
                }
                (_, Some(length), _) => Err(complain(format!(
                    "&{own} is an array, whose elements are {own}(1) to {own}({length})"
                ))),
            };
        }
        let named = |class, name: &str| {
            model
                .symbols(class)
                .find(|symbol| symbol.1 == name)
                .map(|symbol| symbol.0)
        };
        let plain = PREFIXES
            .iter()
            .rev()
            .find_map(|&(_, class)| Some(Settable::Entity(class, named(class, &name)?)));
        let prefixed = PREFIXES.iter().find_map(|&(prefix, class)| {
            let rest = name.strip_prefix(prefix)?;
            let inner = rest.strip_prefix('$').or(rest
                .strip_prefix('(')
                .and_then(|rest| rest.strip_suffix(')')));
            let number = inner
                .unwrap_or(rest)
                .parse()
                .ok()
                .filter(|number| (1..=model.pool(class) as i32).contains(number));
            Some(Settable::Entity(
                class,
                number.or_else(|| named(class, inner?))?,
            ))
        });
        plain.or(prefixed).ok_or_else(|| {
            let entities = PREFIXES
                .iter()
                .flat_map(|prefix| model.symbols(prefix.1))
                .map(|symbol| symbol.1);
            let known = model
                .ampervariables
                .iter()
                .map(|known| known.name.trim_start_matches('&'))
                .chain(entities);
            complain(format!(
                "the deck has no ampervariable, storage or savevalue {given}"
            ))
            .suggesting(bare, known)
        })
    }

    /// What a name stands for, in its usual spelling.
    pub(crate) fn parameter_named(&self, name: &str) -> Result<Parameter> {
        let (target, usual) = (
            self.target(name)?,
            name.trim_start_matches('&').to_uppercase(),
        );
        let range = match target {
            Settable::Ampervariable(variable) => {
                (variable.kind == Type::Integer).then_some(i32::MIN..=i32::MAX)
            }
            Settable::Element(Kind::Fixed(size) | Kind::Varying(size), ..) => {
                return Ok(Parameter::of_text(usual, size));
            }
            Settable::Element(kind, ..) => (kind == Kind::Integer).then_some(i32::MIN..=i32::MAX),
            Settable::Cell(width, _) => (width != Width::Real).then(|| width.range()),
            Settable::Entity(Class::Storage, _) => Some(1..=i32::MAX),
            Settable::Entity(class, _) => {
                (class.width() != Width::Real).then(|| class.width().range())
            }
        };
        let mut parameter = Parameter::new(usual, range);
        parameter.is_capacity = matches!(target, Settable::Entity(Class::Storage, _));
        Ok(parameter)
    }

    /// What reads the value that a name stands for.
    pub(crate) fn reading(&self, name: &str) -> String {
        match self.target(name) {
            Ok(Settable::Entity(Class::Storage, number)) => format!("S({number})+R({number})"),
            Ok(Settable::Entity(class, number)) => {
                let prefix = PREFIXES.iter().find(|prefix| prefix.1 == class);
                format!("{}({number})", prefix.map_or("X", |prefix| prefix.0))
            }
            Ok(Settable::Cell(width, [number, row, column])) => {
                let prefix = MATRICES.iter().find(|own| own.1 == width);
                format!(
                    "{}({number},{row},{column})",
                    prefix.map_or("MX", |own| own.0)
                )
            }
            _ => format!("&{}", name.trim_start_matches('&').to_uppercase()),
        }
    }

    /// The ampervariables, storages and savevalues that can be set by a plain name.
    pub(crate) fn named_parameters(&self) -> Vec<Parameter> {
        let variables = self.model.ampervariables.iter().map(|known| &*known.name);
        let entities = PREFIXES
            .iter()
            .flat_map(|prefix| self.model.symbols(prefix.1));
        let names: std::collections::BTreeSet<_> =
            variables.chain(entities.map(|symbol| symbol.1)).collect();
        names
            .iter()
            .filter_map(|name| self.parameter_named(name).ok())
            .collect()
    }

    /// Asks that the name have this value: a real, or a text if it takes one.
    pub(crate) fn override_value(&mut self, name: &str, value: Expr) -> Result {
        let target = self.target(name)?;
        let is_integer = match target {
            Settable::Ampervariable(variable) => variable.kind == Type::Integer,
            Settable::Element(..) | Settable::Cell(..) => false,
            Settable::Entity(class, _) => class == Class::Storage,
        };
        let value = match is_integer {
            true => Expr::ToInteger(Box::new(value)),
            false => value,
        };
        self.variation.overrides.values.push((target, value));
        Ok(())
    }

    pub(crate) fn override_warm_up(&mut self, time: f64) {
        let child = self.program.global("warm_up", Type::Puck, false);
        self.variation.overrides.warm_up = Some((time, child));
    }

    /// Asks that the deck's streams, and those of what it imports, take these numbers of a seeding.
    pub(crate) fn override_seeding(&mut self, numbers: [Expr; 3]) {
        let all = [&DeckBooks as &dyn Books].into_iter().chain(self.guest);
        self.variation.seeding = all
            .filter_map(|books| books.seed(numbers.clone()))
            .collect();
    }

    /// Expands the deck again, with hooks for all that has been asked.
    pub(crate) fn emit_overrides(&mut self) {
        let Variation { overrides, seeding } = &self.variation;
        let (limits, survey) = (&self.model.limits, Some(&self.survey));
        let mut expanded = expand::expand_with(
            &self.deck,
            limits,
            &mut self.symbols.clone(),
            survey,
            overrides,
        );
        let mut body = [seeding.clone(), overrides.at_start(), self.opening.clone()].concat();
        body.append(&mut expanded.program.procedures[0].body);
        // Only the first procedure has hooks. The others may have been filled in by imports.
        self.program.procedures[0].body = body;
    }
}
