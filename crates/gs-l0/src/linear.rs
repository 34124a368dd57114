//! What all summaries have in common: they add.

/// A summary of which `summary(x) ± summary(y)` is `summary(x ± y)`.
pub trait Linear {
    /// Why two summaries could not be combined.
    type Error;

    /// Adds `factor` times `other`.
    ///
    /// # Errors
    /// If the two differ in seed or shape; `self` is then unchanged.
    fn add_scaled(&mut self, other: &Self, factor: i64) -> Result<(), Self::Error>;

    /// Adds `other`; fails as [`add_scaled`](Self::add_scaled) does.
    fn add(&mut self, other: &Self) -> Result<(), Self::Error> {
        self.add_scaled(other, 1)
    }

    /// Subtracts `other`; fails as [`add_scaled`](Self::add_scaled) does.
    fn subtract(&mut self, other: &Self) -> Result<(), Self::Error> {
        self.add_scaled(other, -1)
    }
}
