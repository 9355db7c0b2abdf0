//! Reads a .gcno: each function's graph of blocks and arcs, and the lines that its blocks stand for.

use indexmap::IndexSet;
use smallvec::SmallVec;

use crate::capture::gcov::records::{ARCS, BLOCKS, End, FUNCTION, File, Header, Identity, LINES, Words};
use crate::capture::gcov::toolchain::Version;
use crate::support::{Map, path, text};

pub struct Notes<'a> {
    pub header: Header,
    pub folder: &'a [u8],
    /// The source files' paths. Functions and locations have an index into these.
    pub sources: IndexSet<String>,
    pub functions: Vec<Function<'a>>,
}

pub struct Function<'a> {
    pub identity: Identity,
    pub name: &'a [u8],
    /// Whether the compiler generated the function, as it does an implicit constructor.
    pub is_artificial: bool,
    pub source: usize,
    pub start_line: u32,
    /// 0 where the notes do not say.
    pub end_line: u32,
    pub blocks: u32,
    /// Sorted by the block that they leave, and then as the notes list them. The counters are in the same order.
    pub arcs: Vec<Arc>,
    pub locations: Vec<Location>,
}

#[derive(Clone, Copy)]
pub struct Arc {
    pub from: u32,
    pub to: u32,
    flags: u32,
}

impl Arc {
    /// The compiler leaves a spanning tree of arcs with no counter, since their counts follow from the others'.
    pub fn has_counter(self) -> bool {
        self.flags & 1 == 0
    }

    /// Whether the arc stands for a call that may not return, or for `setjmp` returning again.
    pub fn is_fake(self) -> bool {
        self.flags & 2 != 0
    }

    pub fn falls_through(self) -> bool {
        self.flags & 4 != 0
    }
}

/// A block's lines in one source file.
pub struct Location {
    pub block: u32,
    pub source: usize,
    pub lines: SmallVec<[u32; 4]>,
}

impl Function<'_> {
    pub fn counters(&self) -> usize {
        self.arcs.iter().filter(|arc| arc.has_counter()).count()
    }

    /// GCC moves the statements of a coroutine into an artificial function, which gcov does not list.
    pub fn is_coroutine_body(&self) -> bool {
        self.name.ends_with(b".actor")
    }

    pub fn records(&self) -> usize {
        let lines: usize = self.locations.iter().map(|location| location.lines.len().max(1)).sum();
        lines.saturating_add(self.arcs.len()).saturating_add(self.blocks as usize)
    }

    /// Whether the function has an entry and an exit, and refers only to blocks that exist. A block need not have an
    /// arc: the blocks of a thunk have none.
    fn is_sound(&self) -> bool {
        let has = |block: u32| block < self.blocks;
        self.blocks >= 2
            && self.arcs.iter().all(|arc| has(arc.from) && has(arc.to))
            && self.locations.iter().all(|location| has(location.block))
    }
}

/// None where the notes are damaged.
pub fn read(bytes: &[u8]) -> Option<Notes<'_>> {
    let mut file = File::notes(bytes)?;
    let version = file.header.version;
    let mut sources = Sources::default();
    let mut functions = Vec::new();
    loop {
        let mut record = match file.next_record() {
            Ok(record) => record,
            Err(End::AfterRecord | End::Closed) => break,
            Err(End::InsideRecord | End::NotUnderstood) => return None,
        };
        match record.tag {
            FUNCTION => functions.push(read_function(record.data, version, &mut sources)?),
            BLOCKS if version.major >= 8 => functions.last_mut()?.blocks = record.data.word()?,
            BLOCKS => functions.last_mut()?.blocks = record.data.len() as u32,
            ARCS => read_arcs(record.data, functions.last_mut()?)?,
            LINES => read_lines(record.data, functions.last_mut()?, &mut sources)?,
            // Conditions and paths, which GCC 14 and later may add.
            _ => {}
        }
    }
    for function in &mut functions {
        if !function.is_sound() {
            return None;
        }
        function.arcs.sort_by_key(|arc| arc.from);
    }
    Some(Notes { header: file.header, folder: file.folder, sources: sources.paths, functions })
}

fn read_function<'a>(mut data: Words<'a>, version: Version, sources: &mut Sources<'a>) -> Option<Function<'a>> {
    let identity = Identity::read(&mut data, version)?;
    let name = data.string()?;
    let is_artificial = version.major >= 8 && data.word()? != 0;
    let source = sources.index(data.string()?);
    let start_line = data.word()?;
    let mut end_line = 0;
    if version.major >= 8 {
        let _start_column = data.word()?;
        end_line = data.word()?;
    }
    Some(Function {
        identity,
        name,
        is_artificial,
        source,
        start_line,
        end_line,
        blocks: 0,
        arcs: Vec::with_capacity(16),
        locations: Vec::with_capacity(8),
    })
}

fn read_arcs(mut data: Words<'_>, function: &mut Function<'_>) -> Option<()> {
    let from = data.word()?;
    while !data.is_empty() {
        let to = data.word()?;
        let flags = data.word()?;
        function.arcs.push(Arc { from, to, flags });
    }
    Some(())
}

/// A zero announces a file's name, and the line numbers after it are that file's. An empty name ends the record.
fn read_lines<'a>(mut data: Words<'a>, function: &mut Function<'_>, sources: &mut Sources<'a>) -> Option<()> {
    let block = data.word()?;
    loop {
        let line = data.word()?;
        if line != 0 {
            let location = function.locations.last_mut().filter(|location| location.block == block)?;
            location.lines.push(line);
            continue;
        }
        let name = data.string()?;
        if name.is_empty() {
            return Some(());
        }
        function.locations.push(Location { block, source: sources.index(name), lines: SmallVec::new() });
    }
}

/// Numbers the source files. Two spellings of one path get one number.
#[derive(Default)]
struct Sources<'a> {
    paths: IndexSet<String>,
    by_spelling: Map<&'a [u8], usize>,
}

impl<'a> Sources<'a> {
    fn index(&mut self, spelling: &'a [u8]) -> usize {
        *self.by_spelling.entry(spelling).or_insert_with(|| {
            let (index, _) = self.paths.insert_full(path::clean(&text::decode(spelling)));
            index
        })
    }
}
