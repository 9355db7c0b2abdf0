//! Finds a file's items with no grammar, from its comments, strings, brackets and indentation. It is some fifty times as
//! fast as a parse, so that the items which do not matter can be left unread. Where it is unsure, two items are one.

mod bare;
mod cuts;
mod ends;
mod items;
pub mod layout;
mod levels;
mod openings;
mod rows;
#[cfg(test)]
mod tests;
mod view;

pub use items::{Grain, Item, Level};
pub use view::Scan;
