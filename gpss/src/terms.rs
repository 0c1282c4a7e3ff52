//! The statements, blocks and attributes that a deck gets from an IMPORT without a label.
//!
//! Another language says what they are while the deck is read, and fills in a procedure for each
//! afterwards.

use puck_kernel::{Span, Type};

use crate::Loader;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TermKind {
    Block,
    /// A control statement.
    Control,
    /// A control statement whose label names what it defines. The label's number and the name
    /// come before the operands.
    Definition,
    Attribute,
    /// Runs after each standard report, RESET or CLEAR, as its name says.
    Hook,
}

#[derive(Clone, Debug)]
pub struct Term {
    /// As the other language spells it. A deck may use either case.
    pub name: String,
    pub kind: TermKind,
    pub operands: Vec<TermOperand>,
    pub result: Type,
    /// The IMPORT that has brought it.
    pub span: Span,
}

/// One that is left out is NaN, or an empty word.
#[derive(Clone, Debug)]
pub struct TermOperand {
    pub name: String,
    pub is_word: bool,
    pub is_optional: bool,
}

/// Gives the terms of a file, from the importing file's name and the operand and place of the IMPORT.
pub type Glossary<'a> = &'a dyn Fn(&str, &str, Span, Loader) -> Result<Vec<Term>, String>;

impl Term {
    /// Such as `CVR_SEND conveyor,[position]`.
    pub(crate) fn form(&self) -> String {
        let operand = |operand: &TermOperand| match operand.is_optional {
            true => format!("[{}]", operand.name),
            false => operand.name.clone(),
        };
        let operands: Vec<_> = self.operands.iter().map(operand).collect();
        format!("{} {}", self.name.to_uppercase(), operands.join(","))
    }
}

/// The position of a block or a control statement or, with `is_attribute`, of an attribute.
pub(crate) fn find(terms: &[Term], name: &str, is_attribute: bool) -> Option<usize> {
    terms.iter().rposition(|term| {
        term.name.eq_ignore_ascii_case(name)
            && term.kind != TermKind::Hook
            && (term.kind == TermKind::Attribute) == is_attribute
    })
}
