//! A pattern summed into sparse rows of *tiles*: small dense matrices that couple the unknowns of two nodes.

use super::rows::{Aggregates, Rows};
use crate::{Pattern, Symmetry};
use std::sync::OnceLock;

/// `[row][column]`
pub(super) type Tile<T, const W: usize> = [[T; W]; W];

/// The most unknowns that a node has here. A point of the mesh with more counts as several nodes.
const WIDEST: usize = 3;
const ABSENT: u32 = Pattern::ABSENT;

#[derive(Debug)]
pub(crate) struct Graph {
    pub symmetry: Symmetry,
    /// The number of unknowns of each node.
    pub width: usize,
    /// The unknowns, `[node][component]`.
    pub unknowns: Vec<u32>,
    /// A definite matrix has no tiles beyond its diagonal.
    pub rows: Rows,
    hierarchy: OnceLock<Vec<Aggregates>>,
    /// Where a block has each unknown of its nodes, `[node][component]`.
    places: Vec<usize>,
    /// The [`Pattern::period`].
    period: usize,
    /// The tile to which each pair of a block's nodes adds, `[block][column][row]`.
    targets: Vec<u32>,
}

impl Graph {
    pub fn new(pattern: &Pattern, symmetry: Symmetry) -> Self {
        let (places, components) = pattern.places_by_node();
        let width = (1..=WIDEST).rfind(|&width| components.is_multiple_of(width)).unwrap_or(1);
        // Until they are numbered, nodes go by their first unknown.
        let per_block = places.len() / width;
        let firsts = (0..pattern.blocks())
            .flat_map(|block| places.iter().step_by(width).map(move |&place| pattern.index(block, place)));
        let members: Vec<u32> = firsts.collect();
        let neighbours = neighbours(&members, per_block, pattern.unknowns());
        let (order, numbers) = breadth_first(&neighbours);

        let of_row = |(row, &first): (u32, &u32)| {
            let columns = neighbours[first as usize].iter().map(|&other| numbers[other as usize]);
            columns.filter(|&column| symmetry == Symmetry::General || column <= row).collect()
        };
        let mut graph = Self {
            symmetry,
            width,
            unknowns: vec![0; order.len() * width],
            rows: Rows::new((0..).zip(&order).map(of_row)),
            hierarchy: OnceLock::new(),
            places,
            period: pattern.period(),
            targets: Vec::with_capacity(members.len() * per_block),
        };
        for (block, members) in members.chunks_exact(per_block).enumerate() {
            let nodes = || members.iter().map(|&first| numbers.get(first as usize).copied());
            for (column, places) in nodes().zip(graph.places.chunks_exact(width)) {
                for (component, &place) in places.iter().enumerate() {
                    let Some(node) = column else { break };
                    graph.unknowns[node as usize * width + component] = pattern.index(block, place);
                }
                for row in nodes() {
                    let target =
                        row.zip(column).and_then(|(row, column)| graph.rows.find(row as usize, column));
                    graph.targets.push(target.unwrap_or(ABSENT));
                }
            }
        }
        graph
    }

    /// The coarser levels, which are found when they are first needed.
    pub(super) fn hierarchy(&self) -> &[Aggregates] {
        self.hierarchy.get_or_init(|| self.rows.hierarchy())
    }

    /// Adds to each tile its entries of the blocks, which `entry` gives by their index.
    #[inline(always)]
    pub(super) fn assemble<T: std::ops::AddAssign, const W: usize>(
        &self,
        tiles: &mut [Tile<T, W>],
        entry: impl Fn(usize) -> T,
    ) {
        let size = self.places.len();
        let (nodes, _) = self.places.as_chunks::<W>();
        for (block, targets) in self.targets.chunks_exact(nodes.len().pow(2)).enumerate() {
            let stored = block % self.period;
            for (columns, targets) in nodes.iter().zip(targets.chunks_exact(nodes.len())) {
                for (rows, &target) in nodes.iter().zip(targets) {
                    let Some(tile) = tiles.get_mut(target as usize) else { continue };
                    for i in 0..W {
                        for j in 0..W {
                            tile[i][j] += entry((stored * size + columns[j]) * size + rows[i]);
                        }
                    }
                }
            }
        }
    }
}

/// For each node, all that share a block with it, itself too.
fn neighbours(members: &[u32], per_block: usize, names: usize) -> Vec<Vec<u32>> {
    let mut lists = vec![Vec::new(); names];
    for (place, &node) in members.iter().enumerate().filter(|&(_, &node)| node != ABSENT) {
        lists[node as usize].push((place / per_block) as u32);
    }
    // Each list of blocks gives way to that of their nodes.
    let mut last_seen_by = vec![usize::MAX; names];
    for (node, list) in lists.iter_mut().enumerate() {
        let around = list.iter().flat_map(|&block| &members[block as usize * per_block..][..per_block]);
        let is_new = |&other: &u32| {
            other != ABSENT && std::mem::replace(&mut last_seen_by[other as usize], node) != node
        };
        *list = around.copied().filter(is_new).collect();
    }
    lists
}

/// The nodes as a front that spreads through the graph meets them, and the number of each in that order. Neighbours then lie
/// close in memory, and a sweep carries news right across the mesh.
fn breadth_first(neighbours: &[Vec<u32>]) -> (Vec<u32>, Vec<u32>) {
    let mut order = Vec::new();
    let mut numbers = vec![ABSENT; neighbours.len()];
    for seed in neighbours.iter().filter_map(|list| list.first()) {
        let mut reached = std::slice::from_ref(seed);
        let mut next = order.len();
        loop {
            for &node in reached {
                if numbers[node as usize] == ABSENT {
                    numbers[node as usize] = order.len() as u32;
                    order.push(node);
                }
            }
            let Some(&node) = order.get(next) else { break };
            reached = &neighbours[node as usize];
            next += 1;
        }
    }
    (order, numbers)
}
