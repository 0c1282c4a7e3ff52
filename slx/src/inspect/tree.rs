//! What a debugger asks of the kernel's tree.

use puck_kernel::{Expr, Stmt};

/// Whether it only reads variables, so that it needs no copy of the machine.
pub(super) fn is_harmless(value: &Expr) -> bool {
    use puck_kernel::Place;
    match value {
        Expr::Arithmetic(_, left, right)
        | Expr::Compare(_, left, right)
        | Expr::And(left, right)
        | Expr::Or(left, right)
        | Expr::With(_, left, right)
        | Expr::Get(Place::Cell(left, right, _)) => is_harmless(left) && is_harmless(right),
        Expr::Negate(inner)
        | Expr::Not(inner)
        | Expr::ToReal(inner)
        | Expr::ToInteger(inner)
        | Expr::Get(Place::Field(inner, ..)) => is_harmless(inner),
        Expr::Native(native, arguments) => {
            native.is(crate::runtime::arrays::subscript) && arguments.iter().all(is_harmless)
        }
        Expr::Integer(_)
        | Expr::Real(_)
        | Expr::Boolean(_)
        | Expr::Null
        | Expr::Get(_)
        | Expr::Bound(..)
        | Expr::Me
        | Expr::Clock => true,
        _ => false,
    }
}

/// Visits a list of statements, and then each list inside it.
pub(super) fn each_list<'a>(list: &'a [Stmt], visit: &mut dyn FnMut(&'a [Stmt])) {
    visit(list);
    list.iter()
        .flat_map(inner_lists)
        .for_each(|inner| each_list(inner, visit));
}

/// Visits every statement in the order of the text.
pub(super) fn walk(list: &[Stmt], visit: &mut dyn FnMut(&Stmt)) {
    for statement in list {
        visit(statement);
        inner_lists(statement)
            .into_iter()
            .for_each(|inner| walk(inner, visit));
    }
}

fn inner_lists(statement: &Stmt) -> [&[Stmt]; 2] {
    match statement {
        Stmt::If(_, yes, no) => [yes, no],
        Stmt::While(_, body) => [body, &[]],
        Stmt::Fork(fork) => [&fork.body, &[]],
        _ => [&[], &[]],
    }
}
