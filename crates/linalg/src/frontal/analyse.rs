//! The symbolic phase: the pivots and border of every front.

use super::{Front, Needs, PANEL, Tree, padded};
use crate::ordering::Part;
use crate::{Pattern, Symmetry};

/// A part with no more unknowns than this is one dense leaf.
const LEAF_UNKNOWNS: usize = 30;
/// The same for a definite matrix, whose fronts hold half as much, so that going from one to the next counts for more.
const DEFINITE_LEAF_UNKNOWNS: usize = 75;
/// Subtrees with fewer entries in their factors stay on one thread.
const PARALLEL_ENTRIES: usize = 30_000;
const PARALLEL_DEPTH: usize = 4;

struct Analysis<'a> {
    pattern: &'a Pattern,
    symmetry: Symmetry,
    /// Per unknown, how often it occurs in all blocks, and in the part at hand.
    occurrences: Vec<u32>,
    tally: Vec<u32>,
    order: Vec<u32>,
}

/// The unknowns of a border, each with how often it occurs inside.
type Border = Vec<(u32, u32)>;

impl Tree {
    pub fn new(pattern: &Pattern, blocks: &[usize], root: &Part, symmetry: Symmetry) -> Self {
        let zeros = || vec![0; pattern.unknowns()];
        let mut analysis = Analysis {
            pattern,
            symmetry,
            occurrences: pattern.occurrences(),
            tally: zeros(),
            order: Vec::new(),
        };
        let (mut root, _) = analysis.gather(root, blocks, 0);
        let (order, mut rank) = (analysis.order, zeros());
        (0..).zip(&order).for_each(|(place, &i)| rank[i as usize] = place);
        place_borders(&mut root, pattern, &rank, 0, &mut zeros());
        Self { root, order, block_size: pattern.block_size(), symmetry }
    }
}

impl Analysis<'_> {
    /// Builds a front from the bottom up. Its border still lists unknowns, not places.
    fn gather(&mut self, part: &Part, blocks: &[usize], depth: usize) -> (Front, Border) {
        let pattern = self.pattern;
        let mut front = Front::default();
        let own = || blocks.iter().flat_map(|&block| pattern.members(block)).map(|(_, i)| (i as u32, 1));
        let most = if self.symmetry == Symmetry::Definite { DEFINITE_LEAF_UNKNOWNS } else { LEAF_UNKNOWNS };
        let as_leaf = (blocks.len() <= 2 * most).then(|| self.merged(own()));
        let mut members = match (&part.halves, as_leaf) {
            (Some(halves), leaf) if leaf.as_ref().is_none_or(|members| members.len() > most) => {
                let (first, second) = blocks.split_at(halves[0].len);
                let (first, first_border) = self.gather(&halves[0], first, depth + 1);
                let (second, second_border) = self.gather(&halves[1], second, depth + 1);
                front.parallel = depth < PARALLEL_DEPTH && first.needs.factors > PARALLEL_ENTRIES;
                front.children = Some(Box::new([first, second]));
                self.merged(first_border.into_iter().chain(second_border))
            }
            (_, leaf) => {
                front.blocks = blocks.to_vec();
                leaf.unwrap_or_default()
            }
        };
        members.retain(|&(i, count)| {
            let is_pivot = count == self.occurrences[i as usize];
            if is_pivot {
                self.order.push(i);
                front.pivots += 1;
            }
            !is_pivot
        });
        front.border = members.iter().map(|&(i, _)| i).collect();
        front.needs = needs(&front, self.symmetry);
        (front, members)
    }

    fn merged(&mut self, entries: impl Iterator<Item = (u32, u32)>) -> Border {
        let mut members = Vec::new();
        for (i, count) in entries {
            if self.tally[i as usize] == 0 {
                members.push((i, 0));
            }
            self.tally[i as usize] += count;
        }
        members.iter_mut().for_each(|(i, count)| *count = std::mem::take(&mut self.tally[*i as usize]));
        members
    }
}

fn needs(front: &Front, symmetry: Symmetry) -> Needs {
    let [a, b] = front.children.as_ref().map_or(Default::default(), |pair| [pair[0].needs, pair[1].needs]);
    let scratch = |a: usize, b: usize| if front.parallel { a + b } else { a.max(b) };
    let own = front.panel_count().checked_sub(1).map_or(0, |last| front.panel(last, symmetry).upper.end);
    Needs {
        pivots: a.pivots + b.pivots + front.pivots,
        factors: a.factors + b.factors + own,
        matrix_scratch: front.matrix_len()
            + scratch(a.matrix_scratch, b.matrix_scratch).max(2 * PANEL * (PANEL + padded(front.size()))),
        vector_scratch: front.vector_len() + scratch(a.vector_scratch, b.vector_scratch),
    }
}

/// Sorts the border into the order of elimination, as ranks, and turns the children's into places.
fn place_borders(front: &mut Front, pattern: &Pattern, rank: &[u32], first_rank: usize, place: &mut [u32]) {
    front.border.iter_mut().for_each(|i| *i = rank[*i as usize]);
    front.border.sort_unstable();
    let mut next = first_rank;
    for child in front.children.iter_mut().flat_map(|pair| pair.iter_mut()) {
        place_borders(child, pattern, rank, next, place);
        next += child.needs.pivots;
    }
    let ranks = (next..next + front.pivots).chain(front.border.iter().map(|&rank| rank as usize));
    (0..).zip(ranks).for_each(|(here, rank)| place[rank] = here);
    for child in front.children.iter_mut().flat_map(|pair| pair.iter_mut()) {
        child.border.iter_mut().for_each(|rank| *rank = place[*rank as usize]);
    }
    front.places = vec![Pattern::ABSENT; front.blocks.len() * pattern.block_size()];
    for (places, &block) in front.places.chunks_exact_mut(pattern.block_size()).zip(&front.blocks) {
        pattern.members(block).for_each(|(slot, i)| places[slot] = place[rank[i] as usize]);
    }
    front.blocks.iter_mut().for_each(|block| *block %= pattern.period());
}
