//! An entry for each language, and one for each grammar.

use super::grammar::Grammar;
use super::language::Packaging::{EveryFolder, Manifests};
use super::language::ParseMethod::{Indented, Lines, Parsed};
use super::language::Subject::{Around, Next};
use super::language::{Language, Packaging, TestNames};
use super::prepared::as_written;
use super::scan::layout;
use super::{preprocess, scripts};

macro_rules! grammar {
    ($language:expr, [$($query:literal),+]) => {
        grammar!($language, [$($query),+], None)
    };
    ($language:expr, [$($query:literal),+], $hazard:expr) => {
        Grammar::new(|| $language.into(), &[$(include_str!(concat!("queries/", $query, ".scm"))),+], $hazard)
    };
}

static C: Grammar = grammar!(tree_sitter_c::LANGUAGE, ["c"]).unless("::");
static CPP: Grammar = grammar!(tree_sitter_cpp::LANGUAGE, ["c", "cpp"]);
static OBJC: Grammar = grammar!(tree_sitter_objc::LANGUAGE, ["c", "objc"]);
static RUST: Grammar = grammar!(tree_sitter_rust::LANGUAGE, ["rust"]);
static GO: Grammar = grammar!(tree_sitter_go::LANGUAGE, ["go"]);
// Its scanner overruns a buffer at some 380 levels of indentation.
static PYTHON: Grammar = grammar!(tree_sitter_python::LANGUAGE, ["python"], Some(r"(?m)^([ \t]{190}|( *\t){24})"));
static JAVASCRIPT: Grammar = grammar!(tree_sitter_javascript::LANGUAGE, ["ecmascript", "javascript", "jsx"]);
static TYPESCRIPT: Grammar = grammar!(tree_sitter_typescript::LANGUAGE_TYPESCRIPT, ["ecmascript", "typescript"]);
static TSX: Grammar = grammar!(tree_sitter_typescript::LANGUAGE_TSX, ["ecmascript", "typescript", "jsx"]);
static JAVA: Grammar = grammar!(tree_sitter_java::LANGUAGE, ["java"]);
static KOTLIN: Grammar = grammar!(tree_sitter_kotlin_ng::LANGUAGE, ["kotlin"]);
static C_SHARP: Grammar = grammar!(tree_sitter_c_sharp::LANGUAGE, ["c-sharp"]);
static SWIFT: Grammar = grammar!(tree_sitter_swift::LANGUAGE, ["swift"]);
// Its scanner aborts on a heredoc with a very long name, and on many that are open at once.
static RUBY: Grammar = grammar!(
    tree_sitter_ruby::LANGUAGE,
    ["ruby"],
    Some(concat!(
        r#"(?-u)(^|[^#'"`])<<[-~]?(\w{150}|'[^']{150}|"[^"]{150}|`[^`]{150})"#,
        r#"|(<<[-~]?['"`\w].*){6}|(#\{[^}]*<<[^}]*){6}"#,
    ))
);
static PHP: Grammar = grammar!(tree_sitter_php::LANGUAGE_PHP, ["php"]);

const USUAL_TESTS: TestNames = TestNames {
    endings: &["_test", "_tests", "_unittest", "-test", ".test", ".Tests"],
    starts: &["test_", "test-", "tst_"],
    stems: &["test", "tests", "conftest", "setupTests"],
    ..TestNames::NONE
};
const CLASS_TESTS: TestNames =
    TestNames { endings: &["Test", "Tests", "_test", "_tests", "_unittest", "-test", ".test"], ..USUAL_TESTS };
const SPECS: TestNames = TestNames {
    endings: &[".test", ".spec", "_test", "_spec", "-test", "-spec", ".cy", ".test-d"],
    has_specs: true,
    ..USUAL_TESTS
};

pub const UNKNOWN: Language = Language {
    name: "",
    extensions: &[],
    parse_method: Lines,
    layout: None,
    line_comments: &[],
    block_comment: None,
    indentation_matters: false,
    scopes_by_function: false,
    has_packages: false,
    packaging: Manifests(&[]),
    has_module_tree: false,
    tests: &USUAL_TESTS,
    generated: &[],
    support_files: &[],
    support_files_at_top: &[],
    has_xcode_folders: false,
    support_folders: &[],
    support_parts: &[],
    doubt: None,
    file_conditions: &[],
    attributes: &[],
    runs_definitions: false,
    infers_calls: false,
    numbers_branches_in_order: false,
    misses_calls_that_throw: false,
    folds_constants: false,
    has_function_variants: false,
    counts_labels_with_their_switch: false,
    is_for_scripts: false,
    transpiled_from: &[],
    has_exact_records: false,
    caches_blocks: false,
    inlines_past_the_end: false,
    moves_lambdas: false,
    why_unrecorded: "the coverage tool may leave it out, or the report may be older than the code",
    how_to_rerun: "run the tests again",
};
const SLASHES: Language = Language { line_comments: &["//"], block_comment: Some(("/*", "*/")), ..UNKNOWN };
const HASH: Language = Language { line_comments: &["#"], ..UNKNOWN };
const DASHES: Language = Language { line_comments: &["--"], ..UNKNOWN };

const C_FAMILY: Language = Language {
    name: "C",
    parse_method: Parsed(preprocess::prepare, &[&CPP]),
    layout: Some(&layout::C_FAMILY),
    packaging: Manifests(&["CMakeLists.txt", "meson.build", "Makefile", "Makefile.am", "BUILD", "BUILD.bazel"]),
    generated: &[".pb.cc", ".pb.h", "_generated.h"],
    folds_constants: true,
    has_function_variants: true,
    why_unrecorded: "it may be a template that is never instantiated, run only at compile time, not built here, \
                     or inline and never called, which GCC records under -fkeep-inline-functions",
    ..SLASHES
};
const OBJECTIVE_C: Language = Language { tests: &CLASS_TESTS, has_xcode_folders: true, ..C_FAMILY };
const HEADER: Language = Language {
    doubt: Some(
        "it is a header, whose code is counted only where it is used, or where GCC is given -fkeep-inline-functions",
    ),
    ..C_FAMILY
};
const NODE: Packaging = Manifests(&["package.json", "project.json", "deno.json"]);
const ECMASCRIPT: Language = Language {
    name: "JavaScript",
    layout: Some(&layout::ECMASCRIPT),
    packaging: NODE,
    tests: &SPECS,
    generated: &["_pb.js", "_pb.ts", ".min.js", ".gen.ts", ".generated.ts"],
    support_files: &["gulpfile.js", "gruntfile.js", "dangerfile.js", "dangerfile.ts"],
    support_parts: &["config", "conf", "setup", "stories", "d"],
    numbers_branches_in_order: true,
    runs_definitions: true,
    ..SLASHES
};
const COMPONENT: Language = Language {
    parse_method: Parsed(scripts::prepare, &[&TYPESCRIPT, &TSX]),
    layout: Some(&layout::ECMASCRIPT),
    packaging: NODE,
    runs_definitions: true,
    ..SLASHES
};
const JVM: Language = Language {
    name: "JVM",
    has_packages: true,
    packaging: Manifests(&["pom.xml", "build.gradle", "build.gradle.kts", "build.sbt"]),
    tests: &CLASS_TESTS,
    attributes: &[("annotation", Around), ("marker_annotation", Around), ("file_annotation", Around)],
    misses_calls_that_throw: true,
    ..SLASHES
};

/// Matches a name and its parameters followed by a brace or an arrow, a type and a name whose parameters continue on
/// the next line, or a getter.
const SIGNATURE: &str = concat!(
    r"^\s*[\w<>\[\]?,. ]*\w(<[^()]*>)?\s*\(.*\)[\w\s,*]*(\{|=>)",
    r"|^\s*([\w<>\[\]?,.]+\s+)+[a-z_]\w*\s*\([{\[]?\s*$",
    r"|\bget\s+\w+\s*(\{|=>)",
);

pub static LANGUAGES: &[Language] = &[
    Language { extensions: &["c"], parse_method: Parsed(preprocess::prepare, &[&C]), ..C_FAMILY },
    Language { extensions: &["cc", "cpp", "cxx", "c++", "C", "cppm", "ixx"], tests: &CLASS_TESTS, ..C_FAMILY },
    Language { extensions: &["cu"], doubt: Some("it is compiled for a graphics card"), ..C_FAMILY },
    Language { extensions: &["m"], parse_method: Parsed(preprocess::prepare, &[&OBJC]), ..OBJECTIVE_C },
    Language { extensions: &["mm"], parse_method: Parsed(preprocess::prepare, &[&OBJC, &CPP]), ..OBJECTIVE_C },
    Language { extensions: &["h"], parse_method: Parsed(preprocess::prepare, &[&C, &CPP, &OBJC]), ..HEADER },
    Language { extensions: &["hh", "hpp", "hxx", "h++", "inl", "ipp", "tpp", "tcc", "cuh"], ..HEADER },
    // TSX reads most of Flow's types.
    Language {
        extensions: &["js", "jsx", "mjs", "cjs"],
        parse_method: Parsed(as_written, &[&JAVASCRIPT, &TSX]),
        transpiled_from: &["ts", "tsx", "mts", "cts", "js", "jsx", "mjs", "coffee"],
        ..ECMASCRIPT
    },
    Language { extensions: &["ts", "mts", "cts"], parse_method: Parsed(as_written, &[&TYPESCRIPT]), ..ECMASCRIPT },
    Language { extensions: &["tsx"], parse_method: Parsed(as_written, &[&TSX]), ..ECMASCRIPT },
    Language { name: "Vue", extensions: &["vue"], ..COMPONENT },
    Language { name: "Svelte", extensions: &["svelte"], ..COMPONENT },
    Language {
        name: "Python",
        extensions: &["py", "pyw"],
        packaging: Manifests(&["pyproject.toml", "setup.py", "setup.cfg"]),
        parse_method: Parsed(as_written, &[&PYTHON]),
        layout: Some(&layout::PYTHON),
        scopes_by_function: true,
        indentation_matters: true,
        has_exact_records: true,
        generated: &["_pb2.py", "_pb2_grpc.py"],
        support_files: &[
            "setup.py",
            "conanfile.py",
            "noxfile.py",
            "fabfile.py",
            "manage.py",
            "wsgi.py",
            "asgi.py",
            "hatch_build.py",
        ],
        runs_definitions: true,
        infers_calls: true,
        ..HASH
    },
    Language {
        name: "Rust",
        extensions: &["rs"],
        packaging: Manifests(&["Cargo.toml"]),
        has_module_tree: true,
        parse_method: Parsed(as_written, &[&RUST]),
        layout: Some(&layout::RUST),
        support_files: &["build.rs"],
        attributes: &[("attribute_item", Next), ("inner_attribute_item", Around)],
        why_unrecorded: "it may be under a `#[cfg]` that is off, or be rewritten by a macro",
        ..SLASHES
    },
    Language {
        name: "Go",
        extensions: &["go"],
        packaging: EveryFolder,
        parse_method: Parsed(as_written, &[&GO]),
        layout: Some(&layout::GO),
        tests: &TestNames { endings: &["_test"], are_reserved: true, ..TestNames::NONE },
        generated: &[".pb.go", ".gen.go", "_generated.go"],
        support_files: &["magefile.go"],
        file_conditions: &["//go:build"],
        how_to_rerun: "run `go test` again with `-count=1`, since its cache can keep the blocks of a file's older text",
        caches_blocks: true,
        ..SLASHES
    },
    Language { extensions: &["java"], parse_method: Parsed(as_written, &[&JAVA]), layout: Some(&layout::JAVA), ..JVM },
    Language {
        extensions: &["kt"],
        parse_method: Parsed(as_written, &[&KOTLIN]),
        layout: Some(&layout::KOTLIN),
        inlines_past_the_end: true,
        moves_lambdas: true,
        why_unrecorded: "before 0.8.13, JaCoCo files the lambda of an inline operator, such as a Flow's `map`, under \
                         the library's source; upgrade it, or move the code to a named function",
        ..JVM
    },
    Language {
        name: "C#",
        extensions: &["cs"],
        packaging: Manifests(&[".csproj"]),
        parse_method: Parsed(as_written, &[&C_SHARP]),
        layout: Some(&layout::C_SHARP),
        tests: &CLASS_TESTS,
        generated: &[".g.cs", ".designer.cs"],
        attributes: &[("attribute_list", Around)],
        ..SLASHES
    },
    Language {
        name: "Swift",
        extensions: &["swift"],
        packaging: Manifests(&["Package.swift"]),
        parse_method: Parsed(as_written, &[&SWIFT]),
        layout: Some(&layout::SWIFT),
        tests: &CLASS_TESTS,
        generated: &[".pb.swift"],
        counts_labels_with_their_switch: true,
        support_files: &["package.swift", "dangerfile.swift", "tuist.swift"],
        support_files_at_top: &["Project.swift", "Workspace.swift"],
        support_folders: &["Tuist"],
        has_xcode_folders: true,
        ..SLASHES
    },
    Language {
        name: "Ruby",
        extensions: &["rb"],
        packaging: Manifests(&[".gemspec", "Gemfile"]),
        parse_method: Parsed(as_written, &[&RUBY]),
        layout: Some(&layout::RUBY),
        scopes_by_function: true,
        tests: &SPECS,
        support_files: &["extconf.rb", "mkrf_conf.rb"],
        runs_definitions: true,
        support_folders: &["config", "db", "tasks", "rakelib"],
        ..HASH
    },
    Language {
        name: "PHP",
        extensions: &["php"],
        packaging: Manifests(&["composer.json"]),
        parse_method: Parsed(as_written, &[&PHP]),
        layout: Some(&layout::PHP),
        scopes_by_function: true,
        line_comments: &["//", "#"],
        tests: &CLASS_TESTS,
        ..SLASHES
    },
    Language {
        name: "Scala",
        extensions: &["scala"],
        parse_method: Indented(r"\bdef\s"),
        indentation_matters: true,
        ..JVM
    },
    Language { name: "Groovy", extensions: &["groovy"], parse_method: Indented(SIGNATURE), ..JVM },
    Language {
        name: "Dart",
        extensions: &["dart"],
        packaging: Manifests(&["pubspec.yaml"]),
        parse_method: Indented(SIGNATURE),
        generated: &[".g.dart", ".freezed.dart"],
        ..SLASHES
    },
    Language {
        name: "Zig",
        extensions: &["zig"],
        parse_method: Indented(r"\bfn\s+\w"),
        support_files: &["build.zig"],
        ..SLASHES
    },
    Language { name: "Solidity", extensions: &["sol"], parse_method: Indented(r"^\s*function\s"), ..SLASHES },
    Language {
        name: "Elixir",
        extensions: &["ex"],
        packaging: Manifests(&["mix.exs"]),
        parse_method: Indented(r"^\s*defp?\s"),
        ..HASH
    },
    Language {
        name: "Lua",
        extensions: &["lua"],
        parse_method: Indented(r"\bfunction\s*[\w.:]*\s*\("),
        block_comment: Some(("--[[", "]]")),
        tests: &SPECS,
        ..DASHES
    },
    Language {
        name: "Julia",
        extensions: &["jl"],
        parse_method: Indented(r"^\s*function\s"),
        block_comment: Some(("#=", "=#")),
        ..HASH
    },
    Language {
        name: "PowerShell",
        extensions: &["ps1", "psm1"],
        is_for_scripts: true,
        parse_method: Indented(r"(?i)^\s*function\s"),
        block_comment: Some(("<#", "#>")),
        ..HASH
    },
    Language { name: "Perl", extensions: &["pl", "pm"], parse_method: Indented(r"^\s*sub\s+\w|\bsub\s*[({]"), ..HASH },
    Language { name: "Shell", extensions: &["sh", "bash"], is_for_scripts: true, ..HASH },
    Language { name: "R", extensions: &["R", "r"], ..HASH },
    Language { name: "Cython", extensions: &["pyx"], indentation_matters: true, ..HASH },
    Language { name: "Nim", extensions: &["nim"], indentation_matters: true, ..HASH },
    Language { name: "Crystal", extensions: &["cr"], tests: &SPECS, ..HASH },
    Language { name: "F#", extensions: &["fs"], block_comment: None, indentation_matters: true, ..SLASHES },
    Language { name: "D", extensions: &["d"], ..SLASHES },
    Language { name: "Visual Basic", extensions: &["vb"], line_comments: &["'"], ..UNKNOWN },
    Language { name: "Haskell", extensions: &["hs"], indentation_matters: true, ..DASHES },
    Language { name: "Ada", extensions: &["adb", "ads"], ..DASHES },
    Language { name: "Erlang", extensions: &["erl"], line_comments: &["%"], ..UNKNOWN },
    Language { name: "Fortran", extensions: &["f90", "f95", "f03", "F90"], line_comments: &["!"], ..UNKNOWN },
    Language { name: "Clojure", extensions: &["clj", "cljc", "cljs"], line_comments: &[";"], ..UNKNOWN },
];
