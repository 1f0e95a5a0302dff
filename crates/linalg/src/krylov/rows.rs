//! Where the tiles of a sparse matrix lie, and the same for ever coarser matrices.

use std::ops::Range;

#[derive(Debug)]
pub(crate) struct Rows {
    starts: Vec<u32>,
    /// The column of each tile. They rise along a row.
    pub columns: Vec<u32>,
    diagonals: Vec<u32>,
}

/// The nodes of a matrix, gathered into those of a coarser one.
#[derive(Debug)]
pub(super) struct Aggregates {
    pub rows: Rows,
    /// The coarse node of each fine node, and the coarse tile of each fine tile.
    pub of_nodes: Vec<u32>,
    pub of_tiles: Vec<u32>,
}

impl Rows {
    /// From the columns of each row, in any order and with any repeats. Each row must have its diagonal.
    pub fn new(lists: impl Iterator<Item = Vec<u32>>) -> Self {
        let mut rows = Self { starts: vec![0], columns: Vec::new(), diagonals: Vec::new() };
        for (node, mut list) in (0..).zip(lists) {
            list.sort_unstable();
            list.dedup();
            rows.diagonals.push((rows.columns.len() + list.partition_point(|&column| column < node)) as u32);
            rows.columns.extend(list);
            rows.starts.push(rows.columns.len() as u32);
        }
        rows
    }

    #[inline(always)]
    pub fn nodes(&self) -> usize {
        self.diagonals.len()
    }

    /// The tiles of a row.
    #[inline(always)]
    pub fn row(&self, node: usize) -> Range<usize> {
        self.starts[node] as usize..self.starts[node + 1] as usize
    }

    #[inline(always)]
    pub fn diagonal(&self, node: usize) -> usize {
        self.diagonals[node] as usize
    }

    /// Those before the diagonal.
    #[inline(always)]
    pub fn lower(&self, node: usize) -> Range<usize> {
        self.starts[node] as usize..self.diagonal(node)
    }

    /// Those after it.
    #[inline(always)]
    pub fn upper(&self, node: usize) -> Range<usize> {
        self.diagonal(node) + 1..self.starts[node + 1] as usize
    }

    pub fn find(&self, row: usize, column: u32) -> Option<u32> {
        let place = self.columns[self.row(row)].binary_search(&column).ok()?;
        Some(self.starts[row] + place as u32)
    }

    /// Each coarser level in turn, until no two nodes are coupled.
    pub(super) fn hierarchy(&self) -> Vec<Aggregates> {
        std::iter::successors(self.aggregates(), |level| level.rows.aggregates()).collect()
    }

    /// A node whose neighbours are all free takes them. Each node that is left then joins a neighbour.
    fn aggregates(&self) -> Option<Aggregates> {
        let neighbours = |node: usize| self.columns[self.row(node)].iter().map(|&other| other as usize);
        let mut seeded = vec![None; self.nodes()];
        let mut count = 0;
        for node in 0..self.nodes() {
            if neighbours(node).all(|other| seeded[other].is_none()) {
                neighbours(node).for_each(|other| seeded[other] = Some(count));
                count += 1;
            }
        }
        let joined = |node: usize| seeded[node].or_else(|| neighbours(node).find_map(|other| seeded[other]));
        let of_nodes: Vec<u32> = (0..self.nodes()).map(joined).collect::<Option<_>>()?;
        let pairs = || {
            let of_row = |node: usize| neighbours(node).map(move |other| (node, other));
            (0..self.nodes()).flat_map(of_row).map(|(node, other)| (of_nodes[node] as usize, of_nodes[other]))
        };
        let mut lists = vec![Vec::new(); count as usize];
        pairs().for_each(|(row, column)| lists[row].push(column));
        let rows = Self::new(lists.into_iter());
        let of_tiles = pairs().map(|(row, column)| rows.find(row, column)).collect::<Option<_>>()?;
        (rows.nodes() < self.nodes()).then_some(Aggregates { rows, of_nodes, of_tiles })
    }
}
