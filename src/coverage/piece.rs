//! Coverage that is finer than a line: statements, arms, regions and conditions, with their columns.

/// Lines count from 1, and columns from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    pub line: u32,
    pub column: Column,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Column {
    Bytes(u32),
    /// UTF-16 code units, as JavaScript counts them.
    Utf16(u32),
    Characters(u32),
    /// The report gives no column, for example because a source map lost it.
    Unknown,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum PieceKind {
    /// A statement, an arm or a region. A piece that is nested in another has its own count.
    Code,
    /// A block of a Go profile. The blocks of one version of a file never overlap, and all lie within functions.
    Block,
    /// A condition, which is hit if it ever had this value.
    Condition(bool),
    /// Like `Condition`, but the piece spans the whole `if` statement.
    If(bool),
    /// A jump from the piece's line to this line, or out of the function for None.
    Jump(Option<u32>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Piece {
    pub start: Point,
    pub end: Point,
    pub kind: PieceKind,
    pub is_hit: bool,
}

impl Point {
    /// A line number that is out of range is clamped to one that lies past the end of any file.
    pub fn new(line: u64, column: Column) -> Self {
        Self { line: line.try_into().unwrap_or(u32::MAX - 1).min(u32::MAX - 1), column }
    }
}

impl Column {
    pub fn bytes(column: u64) -> Self {
        Self::Bytes(column.try_into().unwrap_or(u32::MAX))
    }

    pub fn utf16(column: u64) -> Self {
        Self::Utf16(column.try_into().unwrap_or(u32::MAX))
    }
}

impl Piece {
    /// A jump that was never taken. `to` is None for a jump out of the function.
    pub fn missed_jump(from: u64, to: Option<u64>) -> Self {
        let start = Point::new(from, Column::Bytes(0));
        let to = to.map(|line| Point::new(line, Column::Unknown).line);
        Self { start, end: start, kind: PieceKind::Jump(to), is_hit: false }
    }

    fn key(&self) -> impl Ord + use<> {
        (self.start, self.end, self.kind)
    }
}

/// Merges the pieces of two runs over one file. Some tools list a piece only where its count differs from that of the
/// code around it, so a piece stays missed only if both runs list it as missed.
pub fn merge(ours: &mut Vec<Piece>, mut theirs: Vec<Piece>) {
    ours.sort_by_key(Piece::key);
    theirs.sort_by_key(Piece::key);
    let is_missed_in = |others: &[Piece], piece: &Piece| {
        let first = others.partition_point(|other| other.key() < piece.key());
        others.get(first).is_some_and(|other| other.key() == piece.key() && !other.is_hit)
    };
    ours.retain(|piece| piece.is_hit || is_missed_in(&theirs, piece));
    ours.extend(theirs.into_iter().filter(|piece| piece.is_hit));
    ours.sort_by_key(|piece| (piece.key(), !piece.is_hit));
    ours.dedup_by_key(|piece| piece.key());
}
