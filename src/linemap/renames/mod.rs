//! Tells a rename from any other change of names. A change counts as a rename only when that is certain.

mod across;
mod change;
mod find;
mod local;
mod usage;

pub use across::confirm;
pub use change::NameChange;
pub use find::find;
