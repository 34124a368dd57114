//! Tables that are in memory, as Arrow's arrays.

use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::FieldRef;

/// The parts of a [`Frame`], in order.
pub type Parts = Box<dyn Iterator<Item = Result<Arc<dyn Part>, String>> + Send>;

/// A table that is not a file.
pub trait Frame: Send + Sync {
    /// The names of the columns, and the rows.
    fn open(&self) -> Result<(Vec<String>, Parts), String>;

    /// Whether it opens more than once.
    fn is_replayable(&self) -> bool;

    /// The names of the columns that were the index of a pandas frame.
    fn index(&self) -> Vec<String> {
        Vec::new()
    }

    /// How many vertices it declares from 0, on the left or only side and on the right.
    fn declared(&self) -> [u64; 2] {
        [0; 2]
    }

    /// If the frame is one shard of a table: the table's first rows, which decide what the columns hold.
    ///
    /// What only all shards together can tell is then left to the caller. A missing weight is given as NaN,
    /// and updates that lack their old rows are [counted](crate::Input::unpaired_updates).
    fn head(&self) -> Option<Arc<dyn Part>> {
        None
    }
}

/// Some rows, whose columns need not exist until they are asked for.
pub trait Part: Send + Sync {
    /// How many there are.
    fn rows(&self) -> usize;

    /// The column at this place.
    fn column(&self, at: usize) -> Result<(FieldRef, ArrayRef), String>;
}

impl Part for RecordBatch {
    fn rows(&self) -> usize {
        self.num_rows()
    }

    fn column(&self, at: usize) -> Result<(FieldRef, ArrayRef), String> {
        let column = self.schema_ref().fields().get(at).zip(self.columns().get(at));
        let column = column.map(|(field, array)| (field.clone(), array.clone()));
        column.ok_or_else(|| "a batch lacks a column".into())
    }
}
