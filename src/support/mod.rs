//! Helpers that all stages share: errors, text, subprocesses and files.

pub mod cleanup;
pub mod escape;
pub mod files;
pub mod glob;
pub mod limits;
pub mod lines;
pub mod path;
pub mod patterns;
pub mod problem;
pub mod process;
pub mod progress;
pub mod ranges;
pub mod span;
pub mod spelling;
pub mod symbol;
pub mod text;
pub mod threads;
pub mod words;

pub type Map<K, V> = foldhash::HashMap<K, V>;
pub type Set<T> = foldhash::HashSet<T>;
