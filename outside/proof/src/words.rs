//! The words of one line of a layout or a trace.

use puck_kernel::{Diagnostic, Span, UNNUMBERED};

use crate::Result;
use crate::layout::Colour;

pub(crate) const MOST_WARNINGS: usize = 10;
/// Options of objects and classes that Proof 5 has added.
pub(crate) const ACCELERATIONS: [&str; 3] = ["acceleration", "deceleration", "acd"];
const ALIASES: [&str; 7] = ["blue", "red", "white", "yellow", "pink", "tan", "green"];
/// Beyond this a number is of no use in a drawing, and its squares and sums stay finite.
const LARGEST: f64 = 1e15;

pub(crate) struct Words<'a> {
    rest: &'a str,
    /// Of the last word taken, and where the line ends.
    last: Span,
    end: u32,
}

/// The lines that are neither blank nor comments.
pub(crate) fn lines(text: &str, source: u32) -> impl Iterator<Item = Words<'_>> {
    let mut offset = 0;
    let text = text.split('\x1a').next().unwrap_or_default();
    text.split_inclusive('\n').filter_map(move |line| {
        // Later versions of Proof hide their additions from the earlier in such comments.
        let own = line.strip_prefix("*[new]").unwrap_or(line);
        let (start, rest) = (offset + (line.len() - own.len()) as u32, own.trim_end());
        offset += line.len() as u32;
        let last = Span {
            source,
            start,
            end: start,
        };
        let end = start + rest.len() as u32;
        (!rest.is_empty() && !rest.trim_start().starts_with('*')).then_some(Words {
            rest,
            last,
            end,
        })
    })
}

/// A keyword may be cut down to two letters. The first that fits is meant.
fn abbreviates(word: &str, keyword: &str) -> bool {
    word.len() >= keyword.len().min(2)
        && (keyword.get(..word.len())).is_some_and(|start| start.eq_ignore_ascii_case(word))
}

impl<'a> Words<'a> {
    pub(crate) fn peek(&self) -> &'a str {
        self.rest.split_whitespace().next().unwrap_or_default()
    }

    pub(crate) fn is_done(&self) -> bool {
        self.peek().is_empty()
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (word, rest) = self.rest.trim_start().split_at(length);
        self.last.end = self.end - rest.len() as u32;
        (self.last.start, self.rest) = (self.last.end - length as u32, rest);
        word
    }

    /// About the last word taken.
    pub(crate) fn error(&self, message: impl Into<String>) -> Box<Diagnostic> {
        Diagnostic::error(UNNUMBERED, self.last, message)
    }

    pub(crate) fn warning(&self, message: impl Into<String>) -> Diagnostic {
        *Diagnostic::warning(UNNUMBERED, self.last, message)
    }

    /// For what Proof 5 has added. The rest of the line is left unread.
    pub(crate) fn pass_over(&mut self, word: &str) -> Diagnostic {
        self.text();
        self.addition(word)
    }

    pub(crate) fn addition(&self, word: &str) -> Diagnostic {
        self.warning(format!(
            "`{word}` is passed over: the player does not have this addition of Proof 5"
        ))
    }

    pub(crate) fn unexpected(&mut self, wanted: &str) -> Box<Diagnostic> {
        match self.take(self.peek().len()) {
            "" => self.error(format!("the line ends where {wanted} is needed")),
            word => self.error(format!("{wanted} is needed here, not `{word}`")),
        }
    }

    pub(crate) fn finish(&mut self) -> Result {
        match self.is_done() {
            true => Ok(()),
            false => Err(self.unexpected("the end of the line")),
        }
    }

    /// A number may follow a keyword without a blank, as in `step12`.
    pub(crate) fn keyword(&mut self, keywords: &[&'static str]) -> Option<&'static str> {
        let whole = self.peek();
        let letters = whole.trim_end_matches(|c: char| c.is_ascii_digit() || ".-".contains(c));
        let exact = keywords
            .iter()
            .find(|known| known.eq_ignore_ascii_case(letters));
        let found = exact.or_else(|| keywords.iter().find(|known| abbreviates(whole, known)))?;
        self.take(letters.len());
        Some(found)
    }

    pub(crate) fn one_of(&mut self, keywords: &[&'static str]) -> Result<&'static str> {
        self.keyword(keywords)
            .ok_or_else(|| self.unexpected(&format!("one of {}", keywords.join(", "))))
    }

    pub(crate) fn eat(&mut self, keyword: &'static str) -> bool {
        self.keyword(&[keyword]).is_some()
    }

    pub(crate) fn optional_number(&mut self) -> Option<f64> {
        let number = self
            .peek()
            .parse()
            .ok()
            .filter(|number: &f64| number.abs() <= LARGEST)?;
        self.take(self.peek().len());
        Some(number)
    }

    pub(crate) fn number(&mut self) -> Result<f64> {
        self.optional_number()
            .ok_or_else(|| self.unexpected("a number"))
    }

    pub(crate) fn numbers<const N: usize>(&mut self) -> Result<[f64; N]> {
        let mut numbers = [0.0; N];
        for number in &mut numbers {
            *number = self.number()?;
        }
        Ok(numbers)
    }

    pub(crate) fn not_negative(&mut self) -> Result<f64> {
        match self.number()? {
            number if number < 0.0 => Err(self.error("this cannot be negative")),
            number => Ok(number),
        }
    }

    /// `#n`.
    pub(crate) fn tag(&mut self) -> Option<u32> {
        let number = self.peek().strip_prefix('#')?.parse().ok()?;
        self.take(self.peek().len());
        Some(number)
    }

    pub(crate) fn name(&mut self) -> Result<&'a str> {
        let rest = self.rest.trim_start();
        match rest.strip_prefix('"').and_then(|inside| inside.find('"')) {
            Some(length) => Ok(&self.take(length + 2)[1..=length]),
            None if self.is_done() => Err(self.unexpected("a name")),
            None => Ok(self.take(self.peek().len()).trim_end_matches('.')),
        }
    }

    /// The position of the next name among those of its kind.
    pub(crate) fn known<'n>(
        &mut self,
        noun: &str,
        names: impl Iterator<Item = &'n str> + Clone,
    ) -> Result<usize> {
        let name = self.name()?;
        let missing = || self.error(format!("the layout has no {noun} {name}"));
        let found = names.clone().position(|known| known == name);
        found.ok_or_else(|| missing().suggesting(name, names))
    }

    pub(crate) fn colour(&mut self) -> Result<Colour> {
        let word = self.peek().to_ascii_lowercase();
        let numbered = |letter| {
            word.strip_prefix(letter)?
                .parse()
                .ok()
                .filter(|n| (1..=32).contains(n))
        };
        let alias = ALIASES.iter().position(|alias| abbreviates(&word, alias));
        // Old files number the colours of objects alone.
        let bare = word.parse().ok().filter(|number| *number <= 32);
        let colour = (numbered('l'))
            .or(bare.map(|number: u8| if number == 0 { 0 } else { 32 + number }))
            .or(numbered('f').map(|number: u8| 32 + number))
            .or(abbreviates(&word, "backdrop").then_some(0))
            .or(abbreviates(&word, "layout").then_some(1))
            .or(alias.map(|index| 33 + index as u8));
        let colour = colour.ok_or_else(|| self.unexpected("a colour, such as Red, L1 or F32,"))?;
        self.take(word.len());
        Ok(colour)
    }

    /// All that follows the next blank.
    pub(crate) fn text(&mut self) -> &'a str {
        let mut characters = std::mem::take(&mut self.rest).chars();
        characters.next();
        characters.as_str()
    }
}
