//! What gatecov reads from .gcno and .gcda files is what the compiler's own gcov reads: every line's count, every
//! branch with its exception mark, and every function.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::support::*;

const GOOGLETEST: &str = "/usr/src/googletest/googletest";

struct Toolchain<'a> {
    cc: &'a str,
    cxx: &'a str,
    gcov: &'a str,
    /// What runs its programs.
    emulator: &'static str,
}

const fn native<'a>(cc: &'a str, cxx: &'a str, gcov: &'a str) -> Toolchain<'a> {
    Toolchain { cc, cxx, gcov, emulator: "" }
}

impl Toolchain<'_> {
    /// Builds at -O0 and at -O2, runs the program, and compares.
    fn holds(&self, p: &Project, build: &str, least_lines: usize) {
        for level in ["-O0", "-O2"] {
            let (cc, cxx) =
                (format!("{} -w --coverage {level}", self.cc), format!("{} -w --coverage {level}", self.cxx));
            let p = p.within(level).with(&[("CC", &cc), ("CXX", &cxx), ("GCOV_TOOL", self.gcov)]);
            p.sh(&format!("{build} -o app && {} ./app", self.emulator));
            let ours = p.with(&[("PATH", "/nothing")]).gatecov("merge .").exits(0).never_says("no gcov here").stdout;
            let theirs = p.sh("gatecov merge . --gcov-tool \"$GCOV_TOOL\"");
            assert!(theirs.matches("\nDA:").count() >= least_lines, "{theirs}");
            let mut file = "";
            for (ours, theirs) in ours.lines().zip(theirs.lines()) {
                file = theirs.strip_prefix("SF:").unwrap_or(file);
                assert_eq!(self.comparable(ours), self.comparable(theirs), "{cc}, in {file}");
            }
            assert_eq!(ours.lines().count(), theirs.lines().count());
        }
    }

    /// `llvm-cov gcov -i` says only whether a branch was taken.
    fn comparable(&self, record: &str) -> String {
        match record.rsplit_once(',') {
            Some((branch, "0" | "-")) if branch.starts_with("BRDA:") => record.into(),
            Some((branch, _)) if branch.starts_with("BRDA:") && self.gcov.starts_with("llvm") => format!("{branch},1"),
            _ => record.into(),
        }
    }

    fn holds_on_hard_control_flow(&self) {
        let from = format!("'{SOURCE}/tests/fixtures/control-flow'");
        self.holds(&Project::without_git(), &format!("$CC -c {from}/jumps.c && $CXX {from}/throws.cpp jumps.o"), 100);
    }

    fn holds_on_random_loops(&self) {
        let p = Project::without_git();
        p.write("loops.c", random_loops());
        self.holds(&p, "$CC ../loops.c", 100);
    }

    fn holds_on_real_projects(&self) {
        self.holds_on_hard_control_flow();
        self.holds_on_random_loops();
        let lua = format!("'{LUA}'");
        let host = format!("'{SOURCE}/tests/fixtures/lua-host.c'");
        self.holds(&Project::without_git(), &format!("$CC -I{lua} {lua}/*.c {host} -lm"), 9000);
        let sources = format!(
            "{GOOGLETEST}/src/gtest-all.cc {GOOGLETEST}/src/gtest_main.cc {GOOGLETEST}/samples/sample6_unittest.cc"
        );
        self.holds(
            &Project::without_git(),
            &format!("$CXX -I{GOOGLETEST} -I{GOOGLETEST}/include {sources} -pthread"),
            4000,
        );
    }
}

/// Functions of a line or two, whose jumps make rings that share arcs. There the order of the search decides a count.
fn random_loops() -> String {
    const FUNCTIONS: usize = 60;
    const LABELS: usize = 7;
    let jump = (0..LABELS, 0..LABELS, 2..5, prop::bool::weighted(0.1));
    let functions = prop::collection::vec(prop::collection::vec(jump, LABELS), FUNCTIONS);
    let mut source = "static unsigned state, fuel;\n\
                      static int roll(int sides) { state = state * 69069 + 1; return (state >> 16) % sides; }\n"
        .to_owned();
    for (index, jumps) in functions.new_tree(&mut TestRunner::deterministic()).unwrap().current().iter().enumerate() {
        source += &format!("void f{index}(void) {{\n");
        for (label, (one, other, sides, ends_line)) in jumps.iter().enumerate() {
            source +=
                &format!("l{label}: if (!--fuel) return; if (!roll({sides})) goto l{one}; if (roll(2)) goto l{other};");
            source += if *ends_line { "\n" } else { " " };
        }
        source += "}\n";
    }
    let calls: String = (0..FUNCTIONS).map(|index| format!("fuel = 9 + i; f{index}();\n")).collect();
    source + &format!("int main(void) {{ for (int i = 0; i < 20; i++) {{\n{calls}}} return 0; }}\n")
}

#[test]
fn loops_within_a_line_count_as_in_gcov() {
    native("gcc", "g++", "gcov").holds_on_random_loops();
}

#[test]
#[ignore = "needs g++-11, and the sources of Lua and GoogleTest"]
fn gcc_11() {
    native("gcc-11", "g++-11", "gcov-11").holds_on_real_projects();
}

#[test]
#[ignore = "needs g++-12, and the sources of Lua and GoogleTest"]
fn gcc_12() {
    native("gcc-12", "g++-12", "gcov-12").holds_on_real_projects();
}

fn holds_for_conda_gcc(version: u32) {
    let [cc, cxx, gcov] = ["gcc", "g++", "gcov"].map(|program| conda_gcc(version, program));
    native(&cc, &cxx, &gcov).holds_on_real_projects();
}

#[test]
#[ignore = "needs GCC 13 from conda-forge, and the sources of Lua and GoogleTest"]
fn gcc_13() {
    holds_for_conda_gcc(13);
}

#[test]
#[ignore = "needs GCC 14 from conda-forge, and the sources of Lua and GoogleTest"]
fn gcc_14() {
    holds_for_conda_gcc(14);
}

#[test]
#[ignore = "needs GCC 15 from conda-forge, and the sources of Lua and GoogleTest"]
fn gcc_15() {
    holds_for_conda_gcc(15);
}

#[test]
#[ignore = "needs GCC 16 from conda-forge, and the sources of Lua and GoogleTest"]
fn gcc_16() {
    holds_for_conda_gcc(16);
}

#[test]
#[ignore = "needs GCC 12 for PowerPC, qemu-user, and the sources of Lua and GoogleTest"]
fn gcc_12_for_a_big_endian_machine() {
    let powerpc = Toolchain {
        cc: "powerpc-linux-gnu-gcc-12",
        cxx: "powerpc-linux-gnu-g++-12",
        gcov: "powerpc-linux-gnu-gcov-12",
        emulator: "qemu-ppc -L /usr/powerpc-linux-gnu",
    };
    powerpc.holds_on_real_projects();
}

#[test]
#[ignore = "needs clang-14 and llvm-14, and the sources of Lua and GoogleTest"]
fn clang_14() {
    native("clang-14", "clang++-14", "llvm-cov-14 gcov").holds_on_real_projects();
}

#[test]
#[ignore = "needs clang-19 and llvm-19, and the sources of Lua and GoogleTest"]
fn clang_19() {
    native("clang-19", "clang++-19", "llvm-cov-19 gcov").holds_on_real_projects();
}

#[test]
#[ignore = "needs clang-22 and llvm-22, and the sources of Lua and GoogleTest"]
fn clang_22() {
    native("clang-22", "clang++-22", "llvm-cov-22 gcov").holds_on_real_projects();
}

#[test]
#[ignore = "needs clang-19 and llvm-19"]
fn clangs_branch_counts_are_those_of_llvm_covs_listing() {
    let p = Project::without_git();
    p.write("loops.c", random_loops()).sh("clang-19 --coverage -c loops.c && clang-19 --coverage loops.o && ./a.out");
    p.sh("llvm-cov-19 gcov -b -c loops.gcda");
    let listing = p.read("loops.c.gcov");
    let branches = listing.lines().filter(|line| line.starts_with("branch"));
    let theirs: Vec<u64> = branches.map(|line| line.rsplit(' ').next().unwrap().parse().unwrap_or(0)).collect();
    let tracefile = p.gatecov("merge loops.gcda").exits(0).stdout;
    let branches = tracefile.lines().filter(|line| line.starts_with("BRDA:"));
    let ours: Vec<u64> = branches.map(|line| line.rsplit(',').next().unwrap().parse().unwrap_or(0)).collect();
    assert!(theirs.iter().any(|&count| count > 1));
    assert_eq!(ours, theirs);
}

#[test]
fn a_source_has_the_path_that_gcov_gives_it_under_a_prefix_map() {
    let p = Project::without_git();
    p.write("src/a.c", "int main(void) {\n  return 0;\n}\n");
    native("gcc", "g++", "gcov").holds(&p, "$CC -ffile-prefix-map=$PWD=. ../src/a.c", 1);
}
