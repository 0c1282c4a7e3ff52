//! A deck as an SLX program: the tree that runs, and calls that build the tables of its report.

use std::fmt::Write;

use puck_kernel::{Expr, Native, Procedure, Stmt, Type, run};

use crate::world::tables;
use crate::{AmpervariableKind, Class, Compilation, Diagnostic, UNNUMBERED};

impl Compilation {
    /// The compilation must be free of errors. The warning says what is not carried over.
    pub fn translate(&self) -> (String, Option<Box<Diagnostic>>) {
        let warning = |message| Some(Diagnostic::warning(UNNUMBERED, None, message));
        if !self.imports().is_empty() || !self.modules().is_empty() {
            return (
                self.program.print(self.sources()),
                warning("with imported blocks, the expansion is for reading and cannot be run"),
            );
        }
        let mut program = self.program.clone();
        let describe = program.procedure(Procedure::new("describe_deck", Vec::new()));
        program.procedures[0]
            .body
            .insert(0, Stmt::Do(Expr::Call(describe, Type::Void, Vec::new())));
        let code = program.print(self.sources());
        let code = code.strip_suffix("}\n").unwrap_or(&code);
        let text = format!(
            "import <gpss>\n\nmodule Deck {{\n\n{code}{}}}\n\n}}\n",
            self.tables()
        );
        (
            text,
            self.model.editor.as_ref().and(warning(
                "the REPORT section is left out, so the program prints the standard report",
            )),
        )
    }

    /// The body of `describe_deck`.
    fn tables(&self) -> String {
        let (model, mut text) = (&self.model, String::new());
        let mut add = |statement: Stmt, first: Option<String>, last: Option<String>| {
            let Stmt::Do(Expr::Native(native, arguments)) = statement else {
                return;
            };
            let arguments = arguments
                .iter()
                .map(|argument| self.program.print_value(argument));
            let arguments: Vec<_> = first.into_iter().chain(arguments).chain(last).collect();
            _ = writeln!(
                text,
                "    {}({});",
                Native::name(&native),
                arguments.join(", ")
            );
        };
        let named = |class: Class| Some(format!("{class:?}").to_uppercase());
        for &class in Class::ALL.iter().filter(|&&class| model.pool(class) > 0) {
            add(
                run(tables::pool, [(model.pool(class) as i32).into()]),
                named(class),
                None,
            );
        }
        for &class in Class::ALL {
            model.symbols(class).for_each(|(number, name)| {
                add(
                    run(tables::name, [number.into(), name.into()]),
                    named(class),
                    None,
                )
            });
        }
        for version in &model.versions {
            let arguments = [
                (version.block as i32).into(),
                version.text.as_str().into(),
                version.refuses.into(),
                version.chooses.into(),
            ];
            add(run(tables::block, arguments), None, None);
        }
        for definition in &model.definitions {
            add(
                run(tables::definition, [definition.number.into()]),
                named(definition.class),
                None,
            );
            definition
                .points
                .iter()
                .for_each(|&(x, y)| add(run(tables::point, [x.into(), y.into()]), None, None));
        }
        for variable in &model.ampervariables {
            let (name, length) = (
                Expr::from(variable.name.as_str()),
                Expr::from(variable.length.unwrap_or(0) as i32),
            );
            let is_real = Expr::from(variable.kind == AmpervariableKind::Real);
            let global = variable.global.map(|global| {
                format!(
                    "global_index({})",
                    self.program.globals[global.index as usize].name
                )
            });
            add(
                match variable.kind {
                    AmpervariableKind::Fixed(size) => run(
                        tables::string,
                        [name, (size as i32).into(), true.into(), length],
                    ),
                    AmpervariableKind::Varying(size) => run(
                        tables::string,
                        [name, (size as i32).into(), false.into(), length],
                    ),
                    _ if global.is_some() => run(tables::number, [name, is_real]),
                    _ => run(tables::array, [name, is_real, length]),
                },
                None,
                global,
            );
        }
        model
            .files
            .iter()
            .for_each(|name| add(run(tables::file, [name.as_str().into()]), None, None));
        for lines in &model.pictures {
            let lines: String = lines.iter().map(|line| format!("{line}\n")).collect();
            add(run(tables::picture, [lines.as_str().into()]), None, None);
        }
        add(run(tables::end, []), None, None);
        text
    }
}
