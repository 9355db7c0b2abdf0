//! What a report says of less than a line, or of a stretch that starts and ends within lines.

/// Lines count from 1, and columns from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    pub line: u32,
    pub column: Column,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Column {
    Bytes(u32),
    /// As JavaScript counts.
    Utf16(u32),
    Characters(u32),
    /// A source map has lost it.
    Unknown,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum PieceKind {
    /// A statement, an arm or a region. One within another has its own count.
    Code,
    /// One of Go's. Those of one text never overlap, and lie within its functions.
    Block,
    /// How often a condition had this value.
    Condition(bool),
    /// The same, where the piece is the whole `if`.
    If(bool),
    /// How often its line led to this one, or else out of its function.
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
    /// A number that is out of range places nothing in any file.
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
    /// One that was never made.
    pub fn missed_jump(from: u64, to: Option<u64>) -> Self {
        let start = Point::new(from, Column::Bytes(0));
        let to = to.map(|line| Point::new(line, Column::Unknown).line);
        Self { start, end: start, kind: PieceKind::Jump(to), is_hit: false }
    }

    fn key(&self) -> impl Ord + use<> {
        (self.start, self.end, self.kind)
    }
}

/// Of two runs over one file. Some tools list only what differs, so a miss stands only where both have it.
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
