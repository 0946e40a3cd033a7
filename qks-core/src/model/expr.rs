//! Expressions with resolved names.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::Span;
use crate::limits::NUMBER_BITS;
use crate::number::{Rat, bits};

/// A variable, by its position in the model's list of its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Var {
    State(usize),
    /// A state's value at the next sample.
    Next(usize),
    /// A state's time derivative.
    Der(usize),
    Input(usize),
    Aux(usize),
    Param(usize),
    /// The next value of an angle, brought back into its range by whole turns.
    Wrapped(usize),
    /// An argument of a smooth function that is being enclosed.
    Argument(usize),
    /// A coordinate of a flow: a state in units of cells, or a term that is held for the period.
    Coordinate(usize),
    /// A term of a rate that may change at any instant.
    Varying(usize),
    /// The rounding of a matrix that is not rational, as one more uncertain value.
    Rounding,
    /// A condition counted as 0 or 1, while a comparison is being read. It sorts last.
    Indicator(usize),
}

impl Var {
    /// Whether a [`Model`](super::Model) can name it. The others are made up by one stage.
    pub fn is_declared(self) -> bool {
        self < Self::Wrapped(0)
    }
}

/// A function of one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Function {
    Abs,
    Sin,
    Cos,
    Tan,
    Atan,
    Exp,
    Ln,
    Sqrt,
    Tanh,
    /// Zero at zero.
    Sign,
    Asin,
    Acos,
    Sinh,
    Cosh,
}

/// The top of an [`Expr`]. Negation is a product with -1.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Node {
    Number(Rat),
    Var(Var),
    Sum(Vec<Expr>),
    Mul(Expr, Expr),
    Div(Expr, Expr),
    Pow(Expr, Expr),
    Min(Expr, Expr),
    Max(Expr, Expr),
    /// The angle of the point with this `y` and this `x`, above `-pi` and at most `pi`.
    Atan2(Expr, Expr),
    Call(Function, Expr),
}

/// A number-valued expression, cheap to clone. Equality, order and hash ignore its span.
#[derive(Clone, Debug)]
pub struct Expr {
    node: Arc<Node>,
    pub span: Span,
}

impl Expr {
    /// Builds an expression, and folds it where exact numbers give an exact result. What is
    /// undefined, such as `1/0`, stays as it is for the caller's checks to find.
    pub fn new(node: Node, span: Span) -> Self {
        let node = fold(&node).map_or(node, Node::Number);
        Self {
            node: Arc::new(node),
            span,
        }
    }

    pub fn number(value: Rat) -> Self {
        Self::new(Node::Number(value), Span::default())
    }

    pub fn var(var: Var) -> Self {
        Self::new(Node::Var(var), Span::default())
    }

    pub fn node(&self) -> &Node {
        &self.node
    }

    pub fn as_number(&self) -> Option<&Rat> {
        match self.node() {
            Node::Number(value) => Some(value),
            _ => None,
        }
    }

    pub fn operands(&self) -> Vec<&Expr> {
        match self.node() {
            Node::Number(_) | Node::Var(_) => Vec::new(),
            Node::Sum(terms) => terms.iter().collect(),
            Node::Mul(a, b)
            | Node::Div(a, b)
            | Node::Pow(a, b)
            | Node::Min(a, b)
            | Node::Max(a, b)
            | Node::Atan2(a, b) => vec![a, b],
            Node::Call(_, a) => vec![a],
        }
    }

    /// The same operation on changed operands.
    pub fn map_operands(&self, mut f: impl FnMut(&Expr) -> Expr) -> Expr {
        let node = match self.node() {
            Node::Number(_) | Node::Var(_) => return self.clone(),
            Node::Sum(terms) => Node::Sum(terms.iter().map(f).collect()),
            Node::Mul(a, b) => Node::Mul(f(a), f(b)),
            Node::Div(a, b) => Node::Div(f(a), f(b)),
            Node::Pow(a, b) => Node::Pow(f(a), f(b)),
            Node::Min(a, b) => Node::Min(f(a), f(b)),
            Node::Max(a, b) => Node::Max(f(a), f(b)),
            Node::Atan2(a, b) => Node::Atan2(f(a), f(b)),
            Node::Call(function, a) => Node::Call(*function, f(a)),
        };
        Self::new(node, self.span)
    }

    /// Replaces each variable for which `value` gives an expression.
    pub fn substitute(&self, value: &dyn Fn(Var) -> Option<Expr>) -> Expr {
        match self.node() {
            Node::Var(var) => value(*var).map_or_else(
                || self.clone(),
                |new| Self {
                    span: self.span,
                    ..new
                },
            ),
            _ => self.map_operands(|operand| operand.substitute(value)),
        }
    }

    /// How many nodes it has as a tree.
    pub fn size(&self) -> usize {
        1 + self.operands().into_iter().map(Self::size).sum::<usize>()
    }

    pub fn vars(&self) -> BTreeSet<Var> {
        let mut vars = BTreeSet::new();
        self.collect_vars(&mut vars);
        vars
    }

    pub(super) fn collect_vars(&self, vars: &mut BTreeSet<Var>) {
        if let Node::Var(var) = self.node() {
            vars.insert(*var);
        }
        for operand in self.operands() {
            operand.collect_vars(vars);
        }
    }
}

fn fold(node: &Node) -> Option<Rat> {
    match node {
        Node::Number(_) | Node::Var(_) => None,
        Node::Sum(terms) => terms
            .iter()
            .try_fold(Rat::ZERO, |sum, term| Some(sum + term.as_number()?)),
        Node::Mul(a, b) => Some(a.as_number()? * b.as_number()?),
        Node::Div(a, b) => Some(a.as_number()? / b.as_number().filter(|b| !b.is_zero())?),
        Node::Pow(a, b) => power(a.as_number()?, b.as_number()?),
        Node::Min(a, b) => Some(a.as_number()?.min(b.as_number()?).clone()),
        Node::Max(a, b) => Some(a.as_number()?.max(b.as_number()?).clone()),
        Node::Atan2(y, x) => {
            (y.as_number()?.is_zero() && *x.as_number()? > Rat::ZERO).then_some(Rat::ZERO)
        }
        Node::Call(function, a) => exact_value(*function, a.as_number()?),
    }
}

fn power(base: &Rat, exponent: &Rat) -> Option<Rat> {
    let n = i32::try_from(exponent.numerator())
        .ok()
        .filter(|_| exponent.denominator().is_one())?;
    if bits(base).saturating_mul(n.unsigned_abs() as usize) > NUMBER_BITS
        || (n < 0 && base.is_zero())
    {
        return None;
    }
    let magnitude = base.pow(n.unsigned_abs() as _);
    Some(if n < 0 {
        Rat::ONE / magnitude
    } else {
        magnitude
    })
}

/// The values of the functions that are rational.
fn exact_value(function: Function, x: &Rat) -> Option<Rat> {
    use dashu_int::ops::{Abs, SquareRoot};
    match function {
        Function::Abs => Some(x.clone().abs()),
        Function::Sin
        | Function::Tan
        | Function::Atan
        | Function::Tanh
        | Function::Asin
        | Function::Sinh => x.is_zero().then_some(Rat::ZERO),
        Function::Sign => Some(Rat::from(x.cmp(&Rat::ZERO) as i8)),
        Function::Cos | Function::Exp | Function::Cosh => x.is_zero().then_some(Rat::ONE),
        Function::Ln | Function::Acos => x.is_one().then_some(Rat::ZERO),
        Function::Sqrt => (*x >= Rat::ZERO)
            .then(|| Rat::from_parts(x.numerator().sqrt().into(), x.denominator().sqrt()))
            .filter(|root| root * root == *x),
    }
}

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        self.node == other.node
    }
}

impl Eq for Expr {}

impl Ord for Expr {
    fn cmp(&self, other: &Self) -> Ordering {
        self.node.cmp(&other.node)
    }
}

impl PartialOrd for Expr {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.node.hash(state);
    }
}
