//! The compiler that wrote a unit's files, and what follows from it.

use std::fmt;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Version {
    pub major: u8,
    pub minor: u8,
}

impl Version {
    pub const fn new(major: u8, minor: u8) -> Self {
        Self { major, minor }
    }

    /// "408*" is 4.8, "B22*" is 12.2.
    pub fn from_stamp(stamp: [u8; 4]) -> Option<Self> {
        let digit = |byte: u8| byte.is_ascii_digit().then(|| byte - b'0');
        match stamp[0] {
            tens @ b'A'..=b'J' => Some(Self::new((tens - b'A') * 10 + digit(stamp[1])?, digit(stamp[2])?)),
            major => Some(Self::new(digit(major)?, digit(stamp[1])? * 10 + digit(stamp[2])?)),
        }
    }

    /// Whether this version's gcov has `--json-format`.
    pub fn has_json(self) -> bool {
        self.major >= 9
    }

    /// clang does not write its own version, but one of these.
    pub fn may_be_clang(self) -> bool {
        self.major <= 4 || self == CLANG_FROM_20
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.major, self.minor)
    }
}

const CLANG_TO_19: Version = Version::new(4, 8);
const CLANG_FROM_20: Version = Version::new(11, 1);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Compiler {
    Gcc,
    Clang,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Toolchain {
    pub compiler: Compiler,
    /// The version of GCC whose file layout is used.
    pub version: Version,
}

impl Toolchain {
    /// Whether the tests compare gatecov's own reading of this compiler's files with gcov's.
    pub fn is_tested(self) -> bool {
        match self.compiler {
            Compiler::Gcc => matches!(self.version.major, 11..=16),
            Compiler::Clang => self.version == CLANG_TO_19 || self.version == CLANG_FROM_20,
        }
    }

    /// Whether this compiler's gcov writes JSON, the only output of gcov that has the compiler's working folder.
    pub fn writes_json(self) -> bool {
        self.compiler == Compiler::Gcc && self.version.has_json()
    }

    pub fn has_known_layout(self) -> bool {
        (Version::new(4, 2)..Version::new(17, 0)).contains(&self.version)
    }

    /// What the user should install to get this compiler's own gcov.
    pub fn tool(self) -> String {
        match self.compiler {
            Compiler::Gcc if self.version.major > 4 => format!("gcov-{}", self.version.major),
            _ => "llvm-cov (the llvm package)".into(),
        }
    }
}

impl fmt::Display for Toolchain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.compiler {
            Compiler::Gcc => write!(f, "GCC {}", self.version),
            Compiler::Clang => write!(f, "clang (as GCC {})", self.version),
        }
    }
}
