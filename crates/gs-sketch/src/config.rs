//! The parameters of an incidence sketch.

use crate::{Error, Kernel, Seed, all_cores};

/// A list takes as much room as a sketch at about this many neighbours a column: such a sketch
/// has some 36 rows, and a cell is the size of four neighbours.
const NEIGHBOURS_PER_COLUMN: usize = 144;

/// A Borůvka round leaves in expectation at most this share of the merges still to be made.
/// docs/guarantees.md has the proof.
const LEFT_BY_A_ROUND: f64 = 13.0 / 16.0;

/// How to build an [`IncidenceSketch`](crate::IncidenceSketch).
///
/// Two sketches add if they agree in everything but `exact_below`, the kernel and the threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Config {
    seed: Seed,
    columns: u16,
    forests: u16,
    double_cover: bool,
    /// Tells apart the hash functions of sketches that share a seed, and so their keys.
    branch: u64,
    exact_below: Option<usize>,
    kernel: Kernel,
    threads: Option<usize>,
}

impl Default for Config {
    /// The default seed and 8 columns, a number that rests on measurement.
    fn default() -> Self {
        Self {
            seed: Seed::default(),
            columns: 8,
            forests: 1,
            double_cover: false,
            branch: 0,
            exact_below: None,
            kernel: Kernel::best(),
            threads: None,
        }
    }
}

impl Config {
    /// Sets the seed of every hash function.
    pub fn with_seed(self, seed: impl Into<Seed>) -> Self {
        Self { seed: seed.into(), ..self }
    }

    /// Sets the number of columns, at least one. Each costs time and memory in proportion, and
    /// makes a query about twenty times less likely to stall.
    pub fn with_columns(self, columns: u16) -> Self {
        Self { columns: columns.max(1), ..self }
    }

    /// Keeps this many independent sketches of each sketched vertex, which k-connectivity needs for
    /// its k forests. An exact list serves them all.
    pub fn with_forests(self, forests: u16) -> Self {
        Self { forests: forests.max(1), ..self }
    }

    /// Sketches the graph's double cover too, which bipartiteness needs. It costs one more forest.
    pub fn with_double_cover(self, double_cover: bool) -> Self {
        Self { double_cover, ..self }
    }

    /// Draws the cells' hash functions afresh, and keeps the keys of names.
    pub fn with_branch(self, branch: u64) -> Self {
        Self { branch, ..self }
    }

    /// Takes the number of columns from the proof, so that a query on at most `vertices` vertices
    /// stalls with at most this probability.
    ///
    /// # Errors
    /// If `probability` is not between 0 and 1.
    pub fn with_failure_probability(self, probability: f64, vertices: u64) -> Result<Self, Error> {
        if !(probability > 0.0 && probability < 1.0) {
            let name = "the failure probability";
            return Err(gs_l0::Error::NotAFraction { name, value: probability }.into());
        }
        let rounds = (probability.ln() - (vertices.max(1) as f64).ln()) / LEFT_BY_A_ROUND.ln();
        Ok(self.with_columns(rounds.ceil() as u16))
    }

    /// A vertex keeps an exact list until it has this many neighbours; 0 sketches every vertex.
    ///
    /// By default it is sketched when that is the smallest form, which it never is if its
    /// neighbours are so dense among small numbers that a bitmap of them is smaller still.
    pub fn with_exact_below(self, neighbours: usize) -> Self {
        Self { exact_below: Some(neighbours), ..self }
    }

    /// Chooses the instruction set, which changes the speed and nothing else.
    pub fn with_kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// Sets the threads for what has no argument for them: adding, saving and loading sketches, and
    /// ordering their vertices. By default there is one a core. It changes the speed and nothing else.
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads: Some(threads.max(1)), ..self }
    }

    pub(crate) fn threads(&self) -> usize {
        self.threads.unwrap_or_else(all_cores)
    }

    /// The seed.
    pub fn seed(&self) -> Seed {
        self.seed
    }

    /// The number of columns.
    pub fn columns(&self) -> u16 {
        self.columns
    }

    /// The number of independent sketches.
    pub fn forests(&self) -> u16 {
        self.forests
    }

    /// Whether the double cover is sketched.
    pub fn double_cover(&self) -> bool {
        self.double_cover
    }

    /// The seed of each family of columns: those of the forests, then that of the double cover.
    pub(crate) fn family_seeds(&self) -> impl Iterator<Item = Seed> {
        let root = self.seed.nth(self.branch);
        let forests = (0..self.forests).map(move |forest| root.derive("forest").nth(forest.into()));
        forests.chain(self.double_cover.then(|| root.derive("double cover")))
    }

    pub(crate) fn branch(&self) -> u64 {
        self.branch
    }

    /// The number given to [`with_exact_below`](Self::with_exact_below), if any.
    pub fn given_exact_below(&self) -> Option<usize> {
        self.exact_below
    }

    /// The number of neighbours at which a list becomes a sketch; by default, where that is smaller.
    pub fn exact_below(&self) -> usize {
        let families = usize::from(self.forests) + usize::from(self.double_cover);
        self.exact_below.unwrap_or(NEIGHBOURS_PER_COLUMN * usize::from(self.columns) * families)
    }

    /// A vertex whose neighbours are below this may keep them in a bitmap no larger than a sketch.
    pub(crate) fn bitmap_below(&self) -> u64 {
        if self.exact_below.is_some() { 0 } else { 32 * self.exact_below() as u64 }
    }

    /// Whether a list outgrows a given limit midway depends on the order of its updates.
    pub(crate) fn goes_in_order(&self) -> bool {
        self.exact_below.is_some_and(|limit| (1..usize::MAX).contains(&limit))
    }

    /// The instruction set.
    pub fn kernel(&self) -> Kernel {
        self.kernel
    }

    /// Checks that sketches of the two configurations add.
    ///
    /// # Errors
    /// With the first difference that prevents it.
    pub(crate) fn check_addable(&self, other: &Self) -> Result<(), Error> {
        Error::check_seeds(self.seed, other.seed)?;
        Error::check_same("their number of columns", self.columns, other.columns)?;
        Error::check_same("their number of forests (kconn:K)", self.forests, other.forests)?;
        Error::check_same(
            "having a double cover (bipartite)",
            self.double_cover,
            other.double_cover,
        )?;
        Error::check_same("branch", self.branch, other.branch)
    }
}
