//! Visits the parts of a constraint, the innermost first.

use crate::plant::{Cond, Expr};

pub enum Site<'a> {
    Term(&'a mut Expr),
    Cond(&'a mut Cond),
}

pub fn visit(cond: &mut Cond, change: &mut dyn FnMut(Site)) {
    match cond {
        Cond::Compare(a, _, b) => {
            visit_term(a, change);
            visit_term(b, change);
        }
        Cond::Flag(_) => {}
        Cond::Not(inner) => visit(inner, change),
        Cond::All(parts) | Cond::Any(parts) => {
            parts.iter_mut().for_each(|part| visit(part, change));
        }
        Cond::Implies(guard, body) => {
            visit(guard, change);
            visit(body, change);
        }
    }
    change(Site::Cond(cond));
}

fn visit_term(term: &mut Expr, change: &mut dyn FnMut(Site)) {
    match term {
        Expr::Number(_) => return,
        Expr::Var(..) => {}
        Expr::Binary(a, _, b) => {
            visit_term(a, change);
            visit_term(b, change);
        }
        Expr::Abs(inner) | Expr::Power(inner, _) | Expr::Call(_, inner) => {
            visit_term(inner, change);
        }
        Expr::Test(cond) => visit(cond, change),
    }
    change(Site::Term(term));
}
