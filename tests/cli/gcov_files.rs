//! Who reads .gcno and .gcda files, and what is said of those that are damaged or hostile.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::support::*;

const FUNCTION: u32 = 0x0100_0000;
const BLOCKS: u32 = 0x0141_0000;
const ARCS: u32 = 0x0143_0000;
const LINES: u32 = 0x0145_0000;
const COUNTS: u32 = 0x01a1_0000;
const ON_TREE: u32 = 1;
/// A string of one word: "a.c".
const NAME: [u32; 2] = [1, u32::from_le_bytes(*b"a.c\0")];

/// A unit of one function, written word by word in the layout of GCC 9 to 11.
#[derive(Clone)]
struct Unit {
    version: [u8; 4],
    blocks: u32,
    /// From, to, and flags.
    arcs: Vec<[u32; 3]>,
    /// A block, and its line.
    lines: Vec<[u32; 2]>,
    /// The function's id and checksums, as the counts have them.
    counted_as: [u32; 3],
    counters: Vec<u32>,
}

impl Unit {
    /// Line 2 ran five times, and went on to line 3 twice.
    fn small() -> Self {
        Self {
            version: *b"B13*",
            blocks: 5,
            arcs: vec![[0, 2, 0], [2, 3, 0], [2, 4, ON_TREE], [3, 4, ON_TREE], [4, 1, ON_TREE]],
            lines: vec![[2, 2], [3, 3]],
            counted_as: [7, 8, 9],
            counters: vec![5, 2],
        }
    }

    fn project(&self) -> Project {
        let record = |tag: u32, data: &[u32]| [&[tag, data.len() as u32], data].concat();
        let header = |magic: &[u8; 4]| vec![u32::from_be_bytes(*magic), u32::from_be_bytes(self.version), 1];
        let mut notes = [header(b"gcno"), vec![0, 1]].concat();
        notes.extend(record(FUNCTION, &[&[7, 8, 9][..], &NAME, &[0], &NAME, &[1, 1, 9, 1]].concat()));
        notes.extend(record(BLOCKS, &[self.blocks]));
        notes.extend(self.arcs.iter().flat_map(|arc| record(ARCS, arc)));
        notes.extend(
            self.lines.iter().flat_map(|&[block, line]| record(LINES, &[block, 0, NAME[0], NAME[1], line, 0, 0])),
        );
        let counters: Vec<u32> = self.counters.iter().flat_map(|&low| [low, 0]).collect();
        let counts = [header(b"gcda"), record(FUNCTION, &self.counted_as), record(COUNTS, &counters), vec![0]].concat();

        let p = Project::without_git().with(&[("PATH", "/nothing")]);
        let bytes = |words: Vec<u32>| words.into_iter().flat_map(u32::to_le_bytes).collect::<Vec<u8>>();
        p.write("a.gcno", bytes(notes)).write("a.gcda", bytes(counts));
        p
    }

    fn merged(&self) -> Run {
        self.project().gatecov("merge .")
    }
}

#[test]
fn a_tested_version_is_read_with_no_gcov_and_no_notice() {
    Unit::small().merged().exits(0).says("BRDA:2,0,0,2\nBRDA:2,0,1,3\n").says("DA:2,5\nDA:3,2\n").never_says("gcov");
}

#[test]
fn another_version_goes_to_its_gcov_and_else_is_read_with_a_notice() {
    let p = Unit { version: *b"B05*", ..Unit::small() }.project();
    p.gatecov("merge .").exits(0).says("DA:2,5\n").says("GCC 10.5").says("install gcov-10");

    let report = r#"{"gcc_version":"10.5.0","files":[{"file":"a.c","lines":[{"line_number":2,"count":77}]}]}"#;
    let gcov = format!("[ $1 = --version ] && echo 'gcov (GCC) 10.5.0' || echo '{report}'");
    p.with(&[("PATH", "/usr/bin:/bin")]).script("bin/gcov-10", &gcov);
    let p = p.with(&[("PATH", &p.root.join("bin").display().to_string())]);
    p.gatecov("merge .").exits(0).says("DA:2,77\n").never_says("no gcov here");
}

#[test]
fn a_layout_that_is_not_known_needs_its_gcov() {
    let p = Project::without_git().with(&[("PATH", "/nothing")]);
    p.write("a.gcno", b"oncg*19C\x01\0\0\0\0\0\0\0\0\0\0\0\x01\0\0\0")
        .write("a.gcda", b"adcg*19C\x01\0\0\0\0\0\0\0\0\0\0\0");
    p.gatecov("merge .").exits(2).says("no gcov here can read a.gcno, which GCC 29.1 wrote").says("install gcov-29");
}

#[test]
fn counts_of_another_function_are_refused_and_an_unknown_functions_are_noted() {
    for unit in [
        Unit { counted_as: [7, 0, 9], ..Unit::small() },
        Unit { counted_as: [7, 8, 0], ..Unit::small() },
        Unit { counters: vec![5], ..Unit::small() },
        Unit { counters: vec![5, 2, 1], ..Unit::small() },
    ] {
        unit.merged().exits(2).says("the counts in a.gcda do not fit a.gcno").says("delete the .gcda files");
    }
    Unit { counted_as: [6, 8, 9], ..Unit::small() }
        .merged()
        .exits(0)
        .says("DA:2,0\n")
        .says("with no function, in a.gcda");
}

#[test]
fn counters_that_raced_give_no_hit_and_a_notice() {
    Unit { counters: vec![5, 6], ..Unit::small() }
        .merged()
        .exits(0)
        .says("BRDA:2,0,1,0\n")
        .says("-fprofile-update=atomic");
}

#[test]
fn a_graph_that_no_compiler_writes_is_damage() {
    let with_arc = |arc| Unit { arcs: [Unit::small().arcs, vec![arc]].concat(), ..Unit::small() };
    for unit in [
        Unit { blocks: 0, ..Unit::small() },
        Unit { lines: vec![[5, 2]], ..Unit::small() },
        with_arc([4, 5, ON_TREE]),
        with_arc([3, 2, ON_TREE]),
        with_arc([3, 3, ON_TREE]),
        Unit { counters: vec![5, 2, 1], ..with_arc([3, 0, 0]) },
        Unit { counters: vec![5, 2, 1], ..with_arc([1, 3, 0]) },
    ] {
        unit.merged().exits(2).says("a.gcno is truncated or damaged").says("build again");
    }
}

#[test]
fn a_hostile_unit_meets_a_limit() {
    Unit { lines: vec![[2, u32::MAX]], ..Unit::small() }.merged().exits(2).says("a.gcno").says("10,000,000");

    Unit { blocks: u32::MAX, ..Unit::small() }.merged().exits(2).says("blocks, arcs, lines and branches in a.gcno");

    let mut many_rings = Unit { blocks: 30_000, ..Unit::small() };
    many_rings.arcs.extend((5..30_000).map(|block| [block, block, 0]));
    many_rings.lines.extend((5..30_000).map(|block| [block, 4]));
    many_rings.counters.extend((5..30_000).map(|_| 1));
    many_rings.merged().exits(2).says("in a.gcno is over the limit of 500,000,000 steps");

    let p = Unit::small().project();
    std::fs::File::options().write(true).open(p.root.join("a.gcda")).unwrap().set_len(1 << 40).unwrap();
    p.gatecov("merge .").exits(2).says("a.gcda is over the limit of 256 MiB");
}

#[test]
fn any_damage_to_a_real_unit_is_read_or_named() {
    let p = Project::without_git();
    p.write("a.c", "int main(int n, char **a) {\n  while (n < 9) n += n % 2 ? 3 : 1;\n  return !a;\n}\n");
    p.sh("gcc --coverage -c a.c && gcc --coverage a.o && ./a.out");
    let edits = prop::collection::vec((any::<prop::sample::Index>(), prop_oneof![0..4u8, any::<u8>()]), 80);
    for name in ["a.gcno", "a.gcda"] {
        let whole = std::fs::read(p.root.join(name)).unwrap();
        for (place, byte) in edits.new_tree(&mut TestRunner::deterministic()).unwrap().current() {
            let mut damaged = whole.clone();
            *place.get_mut(&mut damaged) = byte;
            let run = p.write(name, damaged).gatecov("summary .");
            if run.code != Some(0) {
                run.exits(2).says("a.gc").says("help:");
            }
        }
        p.write(name, whole);
    }
}

#[test]
#[ignore = "needs clang-14 and llvm-14"]
fn older_layouts_are_read_as_llvm_cov_reads_them_and_clangs_notes_are_never_taken_cut() {
    let p = Project::without_git();
    p.write("a.c", "int main(int n, char **a) {\n  while (n < 9)\n    n += 2;\n  return !a;\n}\n");
    let alone = p.with(&[("PATH", "/nothing")]);
    let lines = |tracefile: &str| {
        tracefile.lines().filter(|line| line.contains("DA:") && !line.starts_with("BR")).collect::<String>()
    };
    for version in ["402*", "407*", "408*"] {
        p.sh(&format!("rm -f a.gcda; clang-14 --coverage -Xclang '-coverage-version={version}' -c a.c"));
        p.sh("clang-14 --coverage a.o && ./a.out");
        let run = alone.gatecov("merge .").exits(0).says("DA:3,4\n");
        assert_eq!(run.text.contains("no gcov here"), version != "408*");
        assert_eq!(lines(&run.stdout), lines(&p.sh("gatecov merge . --gcov-tool llvm-cov-14")));
    }
    let notes = std::fs::read(p.root.join("a.gcno")).unwrap();
    for length in (0..notes.len() - 4).step_by(4) {
        alone.write("a.gcno", &notes[..length]).gatecov("merge .").exits(2).says("a.gcno");
    }
}
