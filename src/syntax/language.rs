//! What gatecov knows of each language: its comments, and how its functions are written.

use crate::support::{Map, Set, path};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Functions {
    /// A name and parameters before a brace, as in C.
    Signature,
    /// One of these words before a brace.
    Keyword(&'static [&'static str]),
    /// One of these words, and deeper lines below.
    Indented(&'static [&'static str]),
    Unknown,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Language {
    /// Languages that one tool measures together share a name.
    pub name: &'static str,
    extensions: &'static [&'static str],
    pub comments: &'static [&'static str],
    pub functions: Functions,
}

const fn language(
    name: &'static str,
    extensions: &'static [&'static str],
    comments: &'static [&'static str],
    functions: Functions,
) -> Language {
    Language { name, extensions, comments, functions }
}

const SLASHES: &[&str] = &["//"];
const HASH: &[&str] = &["#"];
const HEADERS: &[&str] = &["h", "hh", "hpp", "hxx", "h++", "inl", "ipp", "tpp", "tcc", "cuh"];

const LANGUAGES: &[Language] = {
    use Functions::{Indented, Keyword, Signature, Unknown};
    &[
        language("C", &["c", "cc", "cpp", "cxx", "c++", "C", "cppm", "ixx", "m", "mm", "cu"], SLASHES, Signature),
        language("C", HEADERS, SLASHES, Signature),
        language("JavaScript", &["js", "jsx", "mjs", "cjs", "ts", "tsx", "mts", "cts"], SLASHES, Signature),
        language("Python", &["py", "pyw"], HASH, Indented(&["def", "async def"])),
        language("Rust", &["rs"], SLASHES, Keyword(&["fn"])),
        language("Go", &["go"], SLASHES, Keyword(&["func"])),
        language("JVM", &["java"], SLASHES, Signature),
        language("JVM", &["kt"], SLASHES, Keyword(&["fun", "init", "constructor"])),
        language("Scala", &["scala"], SLASHES, Keyword(&["def"])),
        language("Groovy", &["groovy"], SLASHES, Signature),
        language("C#", &["cs"], SLASHES, Signature),
        language("Swift", &["swift"], SLASHES, Keyword(&["func", "init", "deinit", "subscript", "var"])),
        language("Ruby", &["rb"], HASH, Indented(&["def"])),
        language("PHP", &["php"], &["//", "#"], Keyword(&["function"])),
        language("Dart", &["dart"], SLASHES, Signature),
        language("Zig", &["zig"], SLASHES, Keyword(&["fn"])),
        language("Solidity", &["sol"], SLASHES, Keyword(&["function"])),
        language("Vue", &["vue"], SLASHES, Signature),
        language("Svelte", &["svelte"], SLASHES, Signature),
        language("Elixir", &["ex"], HASH, Indented(&["def", "defp"])),
        language("Lua", &["lua"], &["--"], Indented(&["function", "local function"])),
        language("Julia", &["jl"], HASH, Indented(&["function"])),
        language("PowerShell", &["ps1", "psm1"], HASH, Keyword(&["function"])),
        language("Perl", &["pl", "pm"], HASH, Keyword(&["sub"])),
        language("Shell", &["sh", "bash"], HASH, Unknown),
        language("R", &["R", "r"], HASH, Unknown),
        language("Cython", &["pyx"], HASH, Unknown),
        language("Nim", &["nim"], HASH, Unknown),
        language("F#", &["fs"], SLASHES, Unknown),
        language("D", &["d"], SLASHES, Unknown),
        language("Visual Basic", &["vb"], &["'"], Unknown),
        language("Haskell", &["hs"], &["--"], Unknown),
        language("Ada", &["adb", "ads"], &["--"], Unknown),
        language("Erlang", &["erl"], &["%"], Unknown),
        language("Fortran", &["f90", "f95", "f03", "F90"], &["!"], Unknown),
        language("Clojure", &["clj", "cljc", "cljs"], &[";"], Unknown),
    ]
};

impl Language {
    pub fn of(path: &str) -> Option<&'static Self> {
        let extension = path::extension(path);
        LANGUAGES.iter().find(|language| language.extensions.contains(&extension))
    }

    /// The language's name, or the extension where the language is unknown.
    pub fn name_of(path: &str) -> &str {
        Self::of(path).map_or(path::extension(path), |language| language.name)
    }

    pub fn names_of<'a>(paths: impl Iterator<Item = &'a str>) -> Set<String> {
        let examples: Map<&str, &str> = paths.map(|file| (path::extension(file), file)).collect();
        examples.into_values().map(|file| Self::name_of(file).into()).collect()
    }

    pub fn is_header(path: &str) -> bool {
        HEADERS.contains(&path::extension(path))
    }

    pub fn indentation_matters(path: &str) -> bool {
        const OFFSIDE: &[&str] = &[
            "py", "pyw", "pyx", "pyi", "bzl", "hs", "elm", "fs", "fsx", "nim", "coffee", "gd", "scala", "haml", "slim",
            "pug", "yml", "yaml",
        ];
        OFFSIDE.contains(&path::extension(path))
    }

    /// False for a blank line, and for one with only a line comment.
    pub fn is_code(language: Option<&Self>, line: &[u8]) -> bool {
        let line = line.trim_ascii();
        !line.is_empty()
            && !language.is_some_and(|language| language.comments.iter().any(|mark| line.starts_with(mark.as_bytes())))
    }
}
