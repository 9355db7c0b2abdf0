//! Reads a .gcda: the counters of the functions that its notes describe.

use super::fault::Fault;
use super::notes::Notes;
use crate::capture::gcov::records::{ARC_COUNTS, End, FUNCTION, File, Identity, Record};
use crate::support::Map;

pub struct Counts {
    /// For each of the notes' functions, a counter for each arc that has one.
    pub counters: Vec<Vec<i64>>,
    /// How many functions have counts in the .gcda but are not in the notes. gcov skips them.
    pub unknown_functions: u64,
}

impl Counts {
    pub fn never_ran(notes: &Notes<'_>) -> Self {
        let counters = notes.functions.iter().map(|function| vec![0; function.counters()]).collect();
        Self { counters, unknown_functions: 0 }
    }

    pub fn read(bytes: &[u8], notes: &Notes<'_>) -> Result<Self, Fault> {
        let mut file = File::counts(bytes).ok_or(Fault::DamagedCounts)?;
        if file.header != notes.header {
            return Err(Fault::DamagedCounts);
        }
        let by_id: Map<u32, usize> =
            notes.functions.iter().enumerate().map(|(index, function)| (function.identity.id, index)).collect();
        let mut counts = Self::never_ran(notes);
        let mut current = None;
        loop {
            let mut record = match file.next_record() {
                Ok(record) => record,
                Err(End::AfterRecord | End::Closed) => return Ok(counts),
                Err(End::InsideRecord | End::NotUnderstood) => return Err(Fault::DamagedCounts),
            };
            match record.tag {
                // The linker kept another unit's copy of this function.
                FUNCTION if record.data.is_empty() => current = None,
                FUNCTION => {
                    let identity =
                        Identity::read(&mut record.data, notes.header.version).ok_or(Fault::DamagedCounts)?;
                    current = by_id.get(&identity.id).copied();
                    match current {
                        Some(index) if notes.functions[index].identity != identity => {
                            return Err(Fault::other_build(&notes.functions[index]));
                        }
                        Some(_) => {}
                        None => counts.unknown_functions += 1,
                    }
                }
                ARC_COUNTS => {
                    if let Some(index) = current {
                        add(record, &mut counts.counters[index])
                            .ok_or_else(|| Fault::other_build(&notes.functions[index]))?;
                    }
                }
                _ => {}
            }
        }
    }
}

/// Adds a record's values to `counters`. None if the record has a different number of counters.
fn add(mut record: Record<'_>, counters: &mut [i64]) -> Option<()> {
    if record.data.is_empty() {
        return (record.zeros == counters.len()).then_some(());
    }
    for counter in counters {
        *counter = counter.wrapping_add(record.data.counter()?);
    }
    record.data.is_empty().then_some(())
}
