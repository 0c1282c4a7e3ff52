//! The topics of a federation that a deck's blocks name.

use puck_base::{Role, Topic, ValueKind};
use puck_kernel::{Expr, Node, Program};

pub(super) fn of(deck: &puck_gpss::Compilation, program: &Program) -> Vec<Topic> {
    let role = |name: &str| match name {
        "FED_SEND" => Some(Role::Interacts),
        "FED_SUBSCRIBE" => Some(Role::Subscribes),
        _ => None,
    };
    let terms = deck
        .terms()
        .filter_map(|(term, id)| Some((id, role(&term.name)?)));
    let (terms, mut topics) = (Vec::from_iter(terms), Vec::new());
    let procedures = program.procedures.iter().filter(|_| !terms.is_empty());
    for statement in procedures.flat_map(|procedure| &procedure.body) {
        Node::Stmt(statement).walk(&mut |node| {
            if let Node::Expr(Expr::Call(id, _, arguments)) = node
                && let Some(&(_, role)) = terms.iter().find(|term| term.0 == *id)
            {
                let name = match arguments.first() {
                    Some(Expr::Text(name)) => Some(name.to_string()),
                    _ => None,
                };
                let values = ["a", "b", "c", "d"].map(|name| (name.into(), ValueKind::Operand));
                topics.push(Topic::new(name, role, values.into(), None));
            }
        });
    }
    topics
}
