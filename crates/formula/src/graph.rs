//! Expressions as a list of nodes in which operands come first. Equal subexpressions share a node and
//! constants fold as the list grows, and no pass over it needs recursion.

use std::collections::HashMap;

use crate::operation::{Binary, Unary};

/// The index of a node.
pub(crate) type Id = usize;

/// Larger exponents would gather more round-off as products than through `powf`.
const MAX_PRODUCT_POWER: f64 = 64.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// The bits of the value.
    Constant(u64),
    Variable(usize),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
    /// Condition, then, otherwise.
    Select(Id, Id, Id),
}

impl Node {
    pub fn as_constant(self) -> Option<f64> {
        if let Self::Constant(bits) = self { Some(f64::from_bits(bits)) } else { None }
    }

    pub fn operands(self) -> impl Iterator<Item = Id> {
        let (ids, count) = match self {
            Self::Constant(_) | Self::Variable(_) => ([0; 3], 0),
            Self::Unary(_, a) => ([a, 0, 0], 1),
            Self::Binary(_, a, b) => ([a, b, 0], 2),
            Self::Select(a, b, c) => ([a, b, c], 3),
        };
        ids.into_iter().take(count)
    }

    fn renumbered(self, new: &[Id]) -> Self {
        match self {
            Self::Constant(_) | Self::Variable(_) => self,
            Self::Unary(operation, a) => Self::Unary(operation, new[a]),
            Self::Binary(operation, a, b) => Self::Binary(operation, new[a], new[b]),
            Self::Select(a, b, c) => Self::Select(new[a], new[b], new[c]),
        }
    }
}

#[derive(Default)]
pub(crate) struct Graph {
    nodes: Vec<Node>,
    known: HashMap<Node, Id>,
    keeps_powers: bool,
}

impl Graph {
    /// One that does not turn whole powers into products.
    pub fn keeping_powers() -> Self {
        Self { keeps_powers: true, ..Self::default() }
    }

    pub fn insert(&mut self, node: Node) -> Id {
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    pub fn value(&self, id: Id) -> Option<f64> {
        self.nodes[id].as_constant()
    }

    pub fn constant(&mut self, value: f64) -> Id {
        self.insert(Node::Constant(value.to_bits()))
    }

    pub fn unary(&mut self, operation: Unary, a: Id) -> Id {
        match self.value(a) {
            Some(a) => self.constant(operation.apply(a)),
            None => self.insert(Node::Unary(operation, a)),
        }
    }

    pub fn binary(&mut self, operation: Binary, a: Id, b: Id) -> Id {
        match (operation, self.value(a), self.value(b)) {
            (_, Some(a), Some(b)) => self.constant(operation.apply(a, b)),
            (Binary::Multiply, Some(1.0), _) => b,
            (Binary::Multiply | Binary::Divide | Binary::Chain, _, Some(1.0)) => a,
            (Binary::Power, _, Some(0.5)) => self.unary(Unary::Sqrt, a),
            (Binary::Power, _, Some(n))
                if !self.keeps_powers && n.fract() == 0.0 && n.abs() <= MAX_PRODUCT_POWER =>
            {
                let product = self.product_power(a, n.abs() as u32);
                if n < 0.0 { self.reciprocal(product) } else { product }
            }
            (Binary::Add | Binary::Multiply, ..) => self.insert(Node::Binary(operation, a.min(b), a.max(b))),
            _ => self.insert(Node::Binary(operation, a, b)),
        }
    }

    /// `a ∘ value`
    pub fn with_number(&mut self, operation: Binary, a: Id, value: f64) -> Id {
        let b = self.constant(value);
        self.binary(operation, a, b)
    }

    pub fn reciprocal(&mut self, a: Id) -> Id {
        let one = self.constant(1.0);
        self.binary(Binary::Divide, one, a)
    }

    pub fn select(&mut self, condition: Id, then: Id, otherwise: Id) -> Id {
        match self.value(condition) {
            Some(value) if value.is_nan() => condition,
            Some(0.0) => otherwise,
            Some(_) => then,
            None => self.insert(Node::Select(condition, then, otherwise)),
        }
    }

    fn product_power(&mut self, base: Id, exponent: u32) -> Id {
        let mut product = self.constant(1.0);
        for bit in (0..u32::BITS - exponent.leading_zeros()).rev() {
            product = self.binary(Binary::Multiply, product, product);
            if exponent >> bit & 1 == 1 {
                product = self.binary(Binary::Multiply, product, base);
            }
        }
        product
    }

    /// All nodes with their indices as they are, and a copy of `root` last.
    pub fn finish_whole(mut self, root: Id) -> Vec<Node> {
        self.nodes.push(self.nodes[root]);
        self.nodes
    }

    /// The nodes that `root` needs, with `root` last.
    pub fn finish(self, root: Id) -> Vec<Node> {
        let mut needed = vec![false; root + 1];
        needed[root] = true;
        for id in (0..=root).rev() {
            if needed[id] {
                self.nodes[id].operands().for_each(|operand| needed[operand] = true);
            }
        }
        let (mut kept, mut new) = (Vec::new(), vec![0; root + 1]);
        for id in (0..=root).filter(|&id| needed[id]) {
            new[id] = kept.len();
            kept.push(self.nodes[id].renumbered(&new));
        }
        kept
    }
}

/// The total degree of the last node in `variables`, if it is a polynomial in them.
pub(crate) fn polynomial_degree(nodes: impl Iterator<Item = Node>, variables: &[usize]) -> Option<u32> {
    let mut degrees: Vec<u32> = Vec::new();
    for node in nodes {
        degrees.push(match node {
            Node::Variable(index) => variables.contains(&index).into(),
            _ if node.operands().all(|id| degrees[id] == 0) => 0,
            Node::Unary(Unary::Negate, a) => degrees[a],
            Node::Binary(Binary::Add | Binary::Subtract, a, b) => degrees[a].max(degrees[b]),
            Node::Binary(Binary::Multiply, a, b) => degrees[a].checked_add(degrees[b])?,
            Node::Binary(Binary::Divide, a, b) if degrees[b] == 0 => degrees[a],
            Node::Select(condition, a, b) if degrees[condition] == 0 => degrees[a].max(degrees[b]),
            _ => return None,
        });
    }
    degrees.pop()
}
