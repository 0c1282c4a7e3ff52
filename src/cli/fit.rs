//! `puck fit`: a distribution for some observations.

use std::path::PathBuf;

use puck_base::Limits;
use puck_base::data::Table;
use puck_fit::{Analysis, Error};
use puck_gpss_world::GpssWorld;
use puck_output::Fitted;

use super::output::{self, Style};
use super::{Failure, messages};
use crate::disk;

#[derive(clap::Args)]
pub(crate) struct Fit {
    /// A table, with the observations in the order in which they were made
    file: PathBuf,
    /// Its name or its number, if several hold numbers
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    /// The observations are counts, so fit the discrete families
    #[arg(long)]
    counts: bool,
    #[arg(long, value_enum, default_value_t = Style::Table)]
    format: Style,
    /// Write the result to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Fit {
    /// The name of the column, and the analysis of it.
    fn analyse(&self, text: &str) -> Result<(String, Analysis), Box<dyn std::error::Error>> {
        let table = Table::read(text)?;
        let column = match &self.column {
            Some(name) => table.find(name)?,
            None => {
                (table.only_numbers(None)).map_err(|error| format!("{error}; give --column"))?
            }
        };
        let (rows, values): (Vec<_>, Vec<_>) = table.numbers(column)?.into_iter().unzip();
        match Analysis::of(&values, self.counts) {
            Ok(analysis) => Ok((table.names()[column].clone(), analysis)),
            Err(error @ Error::NoCount(index, _)) => {
                Err(format!("row {}: {error}", rows[index]).into())
            }
            Err(error) => Err(error.into()),
        }
    }

    pub(crate) fn run(&self) -> Result<(), Failure> {
        let (name, limits) = (self.file.display().to_string(), Limits::default());
        let text = super::given_text().map_or_else(|| disk::read_text(&self.file, &limits), Ok);
        let text = text.map_err(|error| Failure::Use(format!("cannot read {name}: {error}")))?;
        if (self.output.iter()).any(|output| disk::would_replace(output, &self.file)) {
            return Err(Failure::of_use(
                "the result cannot take the place of the observations",
            ));
        }
        let file = self.output.as_deref().map(output::begin).transpose()?;
        let analysed = self.analyse(&text.text);
        let (column, analysis) =
            analysed.map_err(|error| Failure::Use(format!("in {name}, {error}")))?;
        for warning in &analysis.warnings {
            messages::tell(&format!("warning: {warning}\n"));
        }
        let known = super::loading(&limits).languages;
        output::present(file, self.format, None, move |style| {
            let (world, mut languages) = (GpssWorld::default(), known.clone());
            languages.insert(1, &world);
            let fitted = Fitted::new(&name, &column, &analysis, &languages);
            match style {
                Style::Json => puck_output::fit_as_json(fitted),
                Style::Csv => puck_output::fit_as_csv(fitted),
                Style::Html => puck_output::fit_as_page(fitted),
                Style::Table | Style::Classic => puck_output::fit_as_tables(fitted),
            }
        })
    }
}
