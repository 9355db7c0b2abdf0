//! Raw build output: reads it, or runs gcov, llvm-profdata and llvm-cov on it. Nothing is left in the user's tree.

mod gcov;
mod installed;
mod leftovers;
mod llvm;
mod options;
mod raw;

pub use gcov::capture as gcov;
#[cfg(any(test, fuzzing))]
pub use gcov::read_bytes as gcov_from_bytes;
pub use llvm::capture as llvm;
pub use options::{Collect, Options};
pub use raw::Raw;
