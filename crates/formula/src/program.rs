//! Evaluation: one tight loop per node over a block of points.

use std::cell::RefCell;
use std::ops::Range;

use multiversion::multiversion;

use crate::graph::{Id, Node};
use crate::operation::select;

/// Points per block: enough to hide the dispatch, few enough for the registers to stay in cache.
const BLOCK: usize = 128;

/// Below this many points, setting up rows costs more than it saves.
const FEW: usize = 4;

/// The values of one variable.
#[derive(Clone, Copy, Debug)]
pub enum Input<'a> {
    /// One value per point.
    Row(&'a [f64]),
    /// The same value at every point.
    Scalar(f64),
}

impl Input<'_> {
    #[inline(always)]
    fn at(self, point: usize) -> f64 {
        match self {
            Self::Row(row) => row[point],
            Self::Scalar(value) => value,
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Step {
    node: Node,
    /// One bit for each variable that it depends on.
    variables: u64,
    /// Where its row is kept. Never the register of one of its operands.
    register: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Program {
    steps: Vec<Step>,
    registers: usize,
    has_branches: bool,
}

#[derive(Default)]
struct Scratch {
    /// One per step.
    scalars: Vec<f64>,
    is_needed: Vec<bool>,
    registers: Vec<Vec<f64>>,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

impl Program {
    pub fn new(nodes: Vec<Node>) -> Self {
        let mut last_use = vec![None; nodes.len()];
        for (id, node) in nodes.iter().enumerate() {
            node.operands().for_each(|operand| last_use[operand] = Some(id));
        }
        let (mut steps, mut free, mut registers) = (Vec::<Step>::new(), Vec::new(), 0);
        for (id, node) in nodes.into_iter().enumerate() {
            let variables = match node {
                Node::Variable(index) => 1 << index,
                _ => node.operands().fold(0, |bits, operand| bits | steps[operand].variables),
            };
            let mut register = 0;
            if node.operands().next().is_some() {
                register = free.pop().unwrap_or(registers);
                registers = registers.max(register + 1);
            }
            for operand in node.operands() {
                let is_last = last_use[operand].take_if(|user| *user == id).is_some();
                if is_last && steps[operand].node.operands().next().is_some() {
                    free.push(steps[operand].register);
                }
            }
            steps.push(Step { node, variables, register });
        }
        let has_branches = steps.iter().any(|step| matches!(step.node, Node::Select(..)));
        Self { steps, registers, has_branches }
    }

    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Node> + Clone {
        self.steps.iter().map(|step| step.node)
    }

    /// Computes the steps that depend on none of the variables in `skipped`.
    #[inline]
    fn run_scalars(&self, variable: impl Fn(usize) -> f64, skipped: u64, values: &mut Vec<f64>) -> f64 {
        if values.len() < self.steps.len() {
            values.resize(self.steps.len(), 0.0);
        }
        for (id, step) in self.steps.iter().enumerate().filter(|(_, step)| step.variables & skipped == 0) {
            values[id] = match step.node {
                Node::Constant(bits) => f64::from_bits(bits),
                Node::Variable(index) => variable(index),
                Node::Unary(operation, a) => operation.apply(values[a]),
                Node::Binary(operation, a, b) => operation.apply(values[a], values[b]),
                Node::Select(condition, a, b) => select(values[condition], values[a], values[b]),
            };
        }
        values[self.steps.len() - 1]
    }

    /// Finds the steps that the result needs. A condition that is the same at all points, as in `if(t < 1, …, 0)`, needs
    /// only one of its branches.
    fn mark_needed(&self, rows: u64, scratch: &mut Scratch) {
        let Scratch { scalars, is_needed, .. } = scratch;
        is_needed.clear();
        is_needed.resize(self.steps.len(), !self.has_branches);
        if !self.has_branches {
            return;
        }
        is_needed[self.steps.len() - 1] = true;
        for (id, step) in self.steps.iter().enumerate().rev() {
            match step.node {
                _ if !is_needed[id] => {}
                Node::Select(condition, a, b) if self.steps[condition].variables & rows == 0 => {
                    is_needed[if scalars[condition] != 0.0 { a } else { b }] = true;
                }
                node => node.operands().for_each(|operand| is_needed[operand] = true),
            }
        }
    }

    pub fn value(&self, variable: impl Fn(usize) -> f64) -> f64 {
        SCRATCH.with_borrow_mut(|scratch| self.run_scalars(variable, 0, &mut scratch.scalars))
    }

    pub fn evaluate(&self, inputs: &[Input<'_>], out: &mut [f64]) {
        if out.len() < FEW {
            for (point, out) in out.iter_mut().enumerate() {
                *out = self.value(|index| inputs[index].at(point));
            }
            return;
        }
        let rows =
            inputs.iter().rev().fold(0, |bits, input| bits << 1 | u64::from(matches!(input, Input::Row(_))));
        SCRATCH.with_borrow_mut(|scratch| {
            self.run_scalars(|index| inputs[index].at(0), rows, &mut scratch.scalars);
            self.mark_needed(rows, scratch);
            if scratch.registers.len() < self.registers {
                scratch.registers.resize(self.registers, vec![0.0; BLOCK]);
            }
            for (index, out) in out.chunks_mut(BLOCK).enumerate() {
                let points = index * BLOCK..index * BLOCK + out.len();
                run_block(&Block { steps: &self.steps, inputs, rows, points }, scratch, out);
            }
        });
    }
}

struct Block<'a> {
    steps: &'a [Step],
    inputs: &'a [Input<'a>],
    /// One bit for each variable that is given as a row.
    rows: u64,
    points: Range<usize>,
}

impl<'a> Block<'a> {
    #[inline(always)]
    fn operand(&self, id: Id, scratch: &'a Scratch) -> Input<'a> {
        let step = &self.steps[id];
        if step.variables & self.rows == 0 {
            return Input::Scalar(scratch.scalars[id]);
        }
        if let Node::Variable(index) = step.node
            && let Input::Row(row) = self.inputs[index]
        {
            return Input::Row(&row[self.points.clone()]);
        }
        Input::Row(&scratch.registers[step.register][..self.points.len()])
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx+avx2"))]
fn run_block(block: &Block<'_>, scratch: &mut Scratch, out: &mut [f64]) {
    for (id, step) in block.steps.iter().enumerate() {
        if !scratch.is_needed[id]
            || step.variables & block.rows == 0
            || matches!(step.node, Node::Variable(_))
        {
            continue;
        }
        let mut register = std::mem::take(&mut scratch.registers[step.register]);
        let row = &mut register[..out.len()];
        match step.node {
            Node::Unary(operation, a) => {
                if let Input::Row(a) = block.operand(a, scratch) {
                    operation.apply_to_row(a, row);
                }
            }
            Node::Binary(operation, a, b) => {
                operation.apply_to_rows(block.operand(a, scratch), block.operand(b, scratch), row);
            }
            Node::Select(condition, a, b) => {
                let [condition, a, b] = [condition, a, b].map(|id| block.operand(id, scratch));
                for (point, value) in row.iter_mut().enumerate() {
                    *value = select(condition.at(point), a.at(point), b.at(point));
                }
            }
            Node::Constant(_) | Node::Variable(_) => {}
        }
        scratch.registers[step.register] = register;
    }
    match block.operand(block.steps.len() - 1, scratch) {
        Input::Row(row) => out.copy_from_slice(row),
        Input::Scalar(value) => out.fill(value),
    }
}
