//! A deck as an SLX program: the tree that runs, and calls that build the tables of its report.

use std::fmt::{Debug, Write};

use puck_kernel::{Expr, Procedure, ProcedureId, Program, Stmt, Type};

use crate::report::chart::Chart;
use crate::report::editor::{Edit, Piece};
use crate::{Ampervariable, AmpervariableKind, Class, Compilation, Diagnostic, UNNUMBERED, expand};

/// How a program gets what the deck imports.
#[derive(Clone, Debug)]
pub(crate) struct Preamble {
    pub text: String,
    /// What it calls each procedure that the deck has set aside.
    pub names: Vec<(ProcedureId, String)>,
}

impl Compilation {
    /// For [`Compilation::translate`]: SLX text that imports what the deck does, and has a procedure
    /// for each that the deck has set aside. `names` has their names, with their modules.
    pub fn set_preamble(&mut self, text: String, names: Vec<(ProcedureId, String)>) {
        self.preamble = Some(Preamble { text, names });
    }

    /// The compilation must be free of errors. The warning says what is not carried over.
    pub fn translate(&self) -> (String, Option<Box<Diagnostic>>) {
        let code = match &self.preamble {
            Some(preamble) => self.beside_imports(preamble),
            None if self.imports().is_empty() && self.modules().is_empty() => self.alone(),
            None => {
                let message = "the imported blocks are missing, so the expansion cannot be run";
                let warning = Diagnostic::warning(UNNUMBERED, None, message);
                return (self.program.print(self.sources()), Some(warning));
            }
        };
        let mut calls = Calls {
            program: &self.program,
            text: String::new(),
        };
        calls.tables(self);
        let tables = calls.text;
        let text =
            format!("import <gpss>\n{code}\nprocedure describe_deck() {{\n{tables}}}\n\n}}\n");
        (text, None)
    }

    fn alone(&self) -> String {
        let mut program = self.program.clone();
        let describe = program.procedure(Procedure::new("describe_deck", Vec::new()));
        program.procedures[0]
            .body
            .insert(0, Stmt::Do(Expr::Call(describe, Type::Void, Vec::new())));
        let code = program.print_without(self.sources(), &[describe]);
        format!("\nmodule Deck {{\n\n{code}")
    }

    /// The deck's own tree is made afresh, since the one that runs has the imports in it.
    fn beside_imports(&self, preamble: &Preamble) -> String {
        let (limits, symbols) = (&self.model.limits, &mut self.symbols.clone());
        let mut program = expand::expand(&self.deck, limits, symbols, Some(&self.survey)).program;
        for (procedure, name) in &preamble.names {
            program.procedures[procedure.0 as usize].name = name.clone();
        }
        let imported: Vec<_> = preamble.names.iter().map(|named| named.0).collect();
        let code = program.print_without(self.sources(), &imported);
        format!("{}\ndeck module Deck {{\n\n{code}", preamble.text)
    }
}

/// The body of `describe_deck`.
struct Calls<'a> {
    program: &'a Program,
    text: String,
}

/// An argument: a value, or text that stands as it is.
enum Argument {
    Value(Expr),
    Bare(String),
}

impl<T: Into<Expr>> From<T> for Argument {
    fn from(value: T) -> Argument {
        Argument::Value(value.into())
    }
}

/// The constant that `<gpss>` has for a class or a topic.
fn named(value: impl Debug) -> Argument {
    Argument::Bare(format!("{value:?}").to_uppercase())
}

fn topic(value: impl Debug) -> Argument {
    named(format_args!("ON_{value:?}"))
}

macro_rules! call {
    ($calls:expr, $function:ident($($argument:expr),*)) => {
        $calls.add(stringify!($function), vec![$($argument.into()),*])
    };
}

impl Calls<'_> {
    fn add(&mut self, function: &str, arguments: Vec<Argument>) {
        let arguments = arguments.into_iter().map(|argument| match argument {
            Argument::Value(value) => self.program.print_value(&value),
            Argument::Bare(text) => text,
        });
        let arguments = arguments.collect::<Vec<_>>().join(", ");
        _ = writeln!(self.text, "    {function}({arguments});");
    }

    fn tables(&mut self, Compilation { model, .. }: &Compilation) {
        for &class in Class::ALL.iter().filter(|&&class| model.pool(class) > 0) {
            call!(self, tables_pool(named(class), model.pool(class) as i32));
        }
        for &class in Class::ALL {
            for (number, name) in model.symbols(class) {
                call!(self, tables_name(named(class), number, name));
            }
        }
        for version in &model.versions {
            let (block, text) = (version.block as i32, &*version.text);
            call!(
                self,
                tables_block(block, text, version.refuses, version.chooses)
            );
        }
        for definition in &model.definitions {
            call!(
                self,
                tables_definition(named(definition.class), definition.number)
            );
            for &(x, y) in &definition.points {
                call!(self, tables_point(x, y));
            }
        }
        for variable in &model.ampervariables {
            self.ampervariable(variable);
        }
        for name in &model.files {
            call!(self, tables_file(name.as_str()));
        }
        for lines in &model.pictures {
            let lines: String = lines.iter().map(|line| format!("{line}\n")).collect();
            call!(self, tables_picture(lines.as_str()));
        }
        if let Some(edits) = &model.editor {
            call!(self, edits_begin());
            edits.iter().for_each(|edit| self.edit(edit));
        }
        call!(self, tables_end());
    }

    fn ampervariable(&mut self, variable: &Ampervariable) {
        let (name, length) = (&*variable.name, variable.length.unwrap_or(0) as i32);
        let is_real = variable.kind == AmpervariableKind::Real;
        match (variable.kind, variable.global) {
            (AmpervariableKind::Fixed(size), _) => {
                call!(self, tables_string(name, size as i32, true, length))
            }
            (AmpervariableKind::Varying(size), _) => {
                call!(self, tables_string(name, size as i32, false, length))
            }
            (_, Some(global)) => {
                let global = &self.program.globals[global.index as usize].name;
                let index = Argument::Bare(format!("global_index({global})"));
                call!(self, tables_number(name, is_real, index))
            }
            (_, None) => call!(self, tables_array(name, is_real, length)),
        }
    }

    fn edit(&mut self, edit: &Edit) {
        match edit {
            Edit::Raw(text) => call!(self, edits_raw(text.as_str())),
            Edit::Standard => call!(self, edits_standard()),
            Edit::Line(column, pieces) => {
                call!(self, edits_line(*column as i32));
                pieces.iter().for_each(|piece| self.piece(piece));
            }
            Edit::Statistics(on, numbers, codes) => {
                call!(
                    self,
                    edits_topic(topic(on), *numbers.start(), *numbers.end())
                );
                for &code in codes.iter().flatten() {
                    call!(self, edits_choose(code as i32));
                }
            }
            Edit::Columns(numbers, statistics) => {
                call!(self, edits_rows(*numbers.start(), *numbers.end()));
                for statistic in statistics {
                    call!(
                        self,
                        edits_column(topic(statistic.topic), statistic.code as i32)
                    );
                }
            }
            Edit::Chart(chart) => self.chart(chart),
        }
    }

    fn piece(&mut self, piece: &Piece) {
        match piece {
            Piece::Text(text) => call!(self, edits_text(text.as_str())),
            Piece::Value(statistic, number, picture) => {
                let (code, picture) = (statistic.code as i32, picture.to_string());
                call!(
                    self,
                    edits_value(topic(statistic.topic), *number, code, &*picture)
                )
            }
        }
    }

    fn chart(&mut self, chart @ Chart { bars, .. }: &Chart) {
        let (first, last) = (*bars.entities.start(), *bars.entities.end());
        let [row, column, width, gap] =
            [chart.row, chart.column, chart.width, chart.gap].map(|size| size as i32);
        let limit = bars.first_limit.unwrap_or(f64::NEG_INFINITY);
        call!(
            self,
            edits_graph(&*bars.attribute, named(bars.class), first, last)
        );
        call!(self, edits_origin(row, column, &*chart.mark.to_string()));
        call!(
            self,
            edits_bars(width, gap, bars.has_labels, bars.shows_names)
        );
        call!(
            self,
            edits_classes(limit, bars.classes_each as i32, bars.count as i32)
        );
        call!(
            self,
            edits_scale(chart.lowest, chart.step, chart.has_fractions)
        );
        call!(
            self,
            edits_steps(chart.steps as i32, chart.rows_each as i32)
        );
        for (row, column, text) in &chart.captions {
            call!(
                self,
                edits_caption(*row as i32, *column as i32, text.as_str())
            );
        }
    }
}
