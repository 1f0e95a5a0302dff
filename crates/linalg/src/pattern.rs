//! Sparse storage: which unknowns each dense block couples.

/// The structure of a matrix that is a sum of square blocks of one size.
///
/// The matrix itself is a plain slice, `[block][column][row]`. An unknown that is in no block has a
/// row and a column of the identity.
#[derive(Clone, Debug)]
pub struct Pattern {
    unknowns: usize,
    block_size: usize,
    indices: Vec<u32>,
    /// How many unknowns each node has, and whether a block lists them together.
    components: usize,
    is_by_node: bool,
    /// See [`Self::period`].
    period: usize,
}

impl Pattern {
    pub(crate) const ABSENT: u32 = u32::MAX;

    /// From `block_size` entries per block. `None` leaves that row and column of the block out.
    ///
    /// # Panics
    /// If an index is out of range or the last block is cut short.
    pub fn new(unknowns: usize, block_size: usize, indices: impl IntoIterator<Item = Option<usize>>) -> Self {
        assert!(unknowns < Self::ABSENT as usize, "too many unknowns");
        let checked = |index: usize| {
            assert!(index < unknowns, "a block names an unknown that does not exist");
            index as u32
        };
        let indices: Vec<u32> =
            indices.into_iter().map(|index| index.map_or(Self::ABSENT, checked)).collect();
        assert!(indices.len().is_multiple_of(block_size), "the last block is cut short");
        Self::of_indices(unknowns, block_size, indices)
    }

    fn of_indices(unknowns: usize, block_size: usize, indices: Vec<u32>) -> Self {
        let period = indices.len().checked_div(block_size).unwrap_or(0);
        Self { unknowns, block_size, indices, components: 1, is_by_node: true, period }
    }

    /// Says that the values of the blocks repeat after so many, as they do on a uniform mesh. A matrix then holds only those
    /// first blocks, and some of their factors are shared too.
    ///
    /// # Panics
    /// If that number is zero.
    pub fn repeating(self, period: usize) -> Self {
        assert!(period > 0, "a matrix holds at least one block");
        Self { period: period.min(self.blocks()), ..self }
    }

    /// The number of blocks that a matrix holds. Any other has the values of its number's remainder by this.
    pub(crate) fn period(&self) -> usize {
        self.period
    }

    /// Says that each block lists the same nodes for each of so many fields in turn. A node is absent for all fields or
    /// for none. An iteration then takes a node's unknowns together, which makes it quicker.
    ///
    /// # Panics
    /// If that number does not divide the size of a block.
    pub fn by_field(self, fields: usize) -> Self {
        assert!(self.block_size.is_multiple_of(fields), "each field has the same nodes");
        Self { components: fields, is_by_node: false, ..self }
    }

    /// The same for blocks that list so many components of each node in turn.
    pub fn by_node(self, components: usize) -> Self {
        Self { is_by_node: true, ..self.by_field(components) }
    }

    /// The places in a block as `[node][component]`, and the number of components.
    pub(crate) fn places_by_node(&self) -> (Vec<usize>, usize) {
        let nodes = self.block_size / self.components;
        let of_field = |place: usize| place % self.components * nodes + place / self.components;
        let places = (0..self.block_size).map(|place| if self.is_by_node { place } else { of_field(place) });
        (places.collect(), self.components)
    }

    /// About the number of nodes.
    pub(crate) fn nodes(&self) -> usize {
        self.unknowns / self.components
    }

    /// The order of the matrix.
    pub fn unknowns(&self) -> usize {
        self.unknowns
    }

    /// The order of one block.
    pub fn block_size(&self) -> usize {
        self.block_size
    }

    /// The number of blocks.
    pub fn blocks(&self) -> usize {
        self.indices.len() / self.block_size
    }

    /// The length of a matrix with this pattern.
    pub fn entries(&self) -> usize {
        self.period * self.block_size.pow(2)
    }

    /// The unknowns of all blocks, with `u32::MAX` where one is left out.
    #[doc(hidden)]
    pub fn indices(&self) -> &[u32] {
        &self.indices
    }

    /// The unknown at a place in a block, or [`Self::ABSENT`].
    #[inline]
    pub(crate) fn index(&self, block: usize, place: usize) -> u32 {
        self.indices[block * self.block_size + place]
    }

    /// The unknown at one slot of each patch of so many consecutive blocks. Slots are places, counted through a patch's blocks.
    pub(crate) fn at_slot(&self, blocks: usize, slot: usize) -> impl Iterator<Item = u32> {
        self.indices.chunks_exact(blocks * self.block_size).map(move |patch| patch[slot])
    }

    /// The same unknowns, with a block for each such patch that has only some of its slots.
    pub(crate) fn at_slots(&self, blocks: usize, slots: &[usize]) -> Self {
        let patches = self.indices.chunks_exact(blocks * self.block_size);
        let indices = patches.flat_map(|patch| slots.iter().map(|&slot| patch[slot]));
        Self::of_indices(self.unknowns, slots.len(), indices.collect())
    }

    /// The place in the block and the index of each unknown of a block.
    #[inline]
    pub(crate) fn members(&self, block: usize) -> impl Iterator<Item = (usize, usize)> {
        let indices = &self.indices[block * self.block_size..][..self.block_size];
        indices.iter().enumerate().filter(|(_, i)| **i != Self::ABSENT).map(|(place, &i)| (place, i as usize))
    }

    /// For each unknown, the number of places that have it.
    pub(crate) fn occurrences(&self) -> Vec<u32> {
        let mut counts = vec![0; self.unknowns];
        self.indices.iter().filter(|&&i| i != Self::ABSENT).for_each(|&i| counts[i as usize] += 1);
        counts
    }

    /// Adds the sum of the blocks, times `x`, to `y`.
    pub fn multiply_add(&self, matrix: &[f64], x: &[f64], y: &mut [f64]) {
        let mut sums = vec![0.0; self.block_size];
        for block in 0..self.blocks() {
            let values = &matrix[block % self.period * self.block_size.pow(2)..];
            sums.fill(0.0);
            for (column, j) in self.members(block) {
                let entries = &values[column * self.block_size..];
                sums.iter_mut().zip(entries).for_each(|(sum, entry)| *sum += entry * x[j]);
            }
            self.members(block).for_each(|(row, i)| y[i] += sums[row]);
        }
    }
}
