//! A model's blocks and the ways between them, as its compiler has found them.

use std::collections::BTreeMap;

/// The blocks of a model, for diagrams and checks.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Flow {
    /// By number. A block that is redefined is here as it was first written.
    pub blocks: BTreeMap<u32, Block>,
}

/// One block of a [`Flow`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block {
    /// Empty if it has none.
    pub label: String,
    /// The statement, without label and comment. It is only for showing.
    pub text: String,
    /// Where that stands.
    pub span: Option<puck_base::Span>,
    /// Whether pucks are born here.
    pub is_source: bool,
    /// Whether a puck can go on to the block with the next number.
    pub goes_on: bool,
    /// The other blocks to which it sends pucks, as far as they are known before the run.
    pub exits: Vec<u32>,
    /// The equipment that a puck takes here.
    pub claim: Option<Claim>,
}

/// Equipment that a block takes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Claim {
    /// Of the report's section that has it.
    pub topic: &'static str,
    /// As that section has it. `None` if it is computed.
    pub name: Option<String>,
}

impl Claim {
    /// From its fields.
    pub fn new(topic: &'static str, name: Option<String>) -> Claim {
        Claim { topic, name }
    }
}
