use super::Markers;

fn excluded(path: &str, source: &str) -> Vec<u32> {
    Markers::find(path, source.as_bytes()).unwrap().lines.into_iter().flatten().collect()
}

#[test]
fn a_start_line_is_excluded_and_a_stop_line_is_not() {
    assert_eq!(excluded("a.c", "a\n// LCOV_EXCL_START\nb\n// GCOVR_EXCL_STOP\nc // GRCOV_EXCL_LINE\n"), [2, 3, 5]);
}

#[test]
fn a_start_with_no_stop_and_a_marker_for_branches_exclude_no_line() {
    let markers = Markers::find("a.c", b"a // LCOV_EXCL_BR_LINE\n// LCOV_EXCL_START\nb\n").unwrap();
    assert_eq!((markers.lines, markers.unclosed), (vec![], vec![2]));
}

#[test]
fn rubys_markers_hold_only_in_ruby() {
    let source = "# :nocov:\na\n# :nocov:\nb # simplecov:disable line\nc # simplecov:disable branch\n";
    assert_eq!(excluded("a.rb", source), [1, 2, 3, 4]);
    assert_eq!(excluded("a.py", source), [0; 0]);
}

#[test]
fn a_marker_holds_only_in_a_comment() {
    assert_eq!(excluded("a.c", "f(\"// LCOV_EXCL_LINE\");\n/* a\n   LCOV_EXCL_LINE */ g();\n"), [3]);
    assert_eq!(excluded("a.rs", "const A: &str = \"\n// GRCOV_EXCL_LINE\n\";\n"), [0; 0]);
    assert_eq!(excluded("a.rb", "a = <<~X\n# :nocov:\nb\n# :nocov:\nX\n"), [0; 0]);
}
