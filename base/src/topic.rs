//! What a model sends to other simulators and takes from them, as far as its text tells.

use crate::Span;

/// One place where a model uses a topic of a federation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Topic {
    /// `None` if the run computes it.
    pub name: Option<String>,
    /// What is done with it there.
    pub role: Role,
    /// The values that travel, by name.
    pub values: Vec<(String, ValueKind)>,
    /// The place, if it is known.
    pub span: Option<Span>,
}

impl Topic {
    /// See the fields.
    pub fn new(
        name: Option<String>,
        role: Role,
        values: Vec<(String, ValueKind)>,
        span: Option<Span>,
    ) -> Topic {
        Topic {
            name,
            role,
            values,
            span,
        }
    }
}

/// What a model does with a topic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Says that it will send.
    Publishes,
    /// Sends an interaction.
    Interacts,
    /// Sends an object's attributes.
    Updates,
    /// Registers instances.
    Registers,
    /// Takes whatever comes into one object.
    Subscribes,
    /// Keeps an object for each instance.
    Mirrors,
}

impl Role {
    /// Whether the values come in.
    pub fn receives(self) -> bool {
        matches!(self, Role::Subscribes | Role::Mirrors)
    }
}

/// The type of a value that travels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ValueKind {
    /// Of 32 bits.
    Integer,
    /// Of 64 bits.
    Real,
    /// One of a deck's four numbers, which has no declared type.
    Operand,
    /// True or false.
    Boolean,
    /// A string.
    Text,
}

impl std::fmt::Display for ValueKind {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(match self {
            ValueKind::Integer => "int",
            ValueKind::Real => "double",
            ValueKind::Operand => "a number",
            ValueKind::Boolean => "boolean",
            ValueKind::Text => "string",
        })
    }
}
