//! Files that git stores in another form than it checks out.

use crate::support::*;

/// Main has src/a.c and secret.c, both behind `attribute`.
fn behind(attribute: &str, clean: &str, smudge: &str) -> Project {
    let p = Project::new();
    p.git(&format!("config filter.own.clean '{clean}' && git config filter.own.smudge '{smudge}'"));
    let attributes = format!("*.c {attribute}\n");
    let secret = code_from("secret", 1, 3) + "char *s = \"$Id$ \u{e9}\";\n";
    p.commit(&[(".gitattributes", &attributes), ("src/a.c", &code(4)), ("secret.c", &secret)]);
    p.sh("git checkout -qb topic && rm secret.c && git checkout -q secret.c && touch -t 200001010000 secret.c");
    p.commit(&[("src/a.c", &code(6))]);
    p.write("lcov.info", lcov(&[("src/a.c", "----++"), ("secret.c", "----")]));
    p
}

const CIPHER: &str = "tr A-Za-z N-ZA-Mn-za-m";

#[test]
fn only_the_edited_lines_of_a_converted_file_are_changed() {
    for attribute in ["filter=own", "ident", "working-tree-encoding=ISO-8859-1"] {
        behind(attribute, CIPHER, CIPHER).check("").exits(0).changed(2, 2);
    }
}

#[test]
fn a_filter_that_cannot_be_undone_still_knows_an_untouched_file() {
    let p = behind("filter=own", "grep -v local_only", "cat");
    p.sh("echo 'local_only();' >> secret.c");
    p.write("lcov.info", lcov(&[("src/a.c", "----++"), ("secret.c", "-----")])).check("").exits(0).changed(2, 2);
}

#[test]
fn a_rename_is_followed_through_a_filter() {
    let p = behind("filter=own", CIPHER, CIPHER);
    p.git("mv secret.c moved.c");
    p.write("lcov.info", lcov(&[("src/a.c", "----++"), ("moved.c", "----")])).check("").exits(0).changed(2, 2);
}

#[test]
fn a_filter_that_fails_hides_no_change() {
    let p = behind("filter=own", CIPHER, CIPHER);
    p.git("config filter.own.smudge false && git config filter.own.required true");
    p.check("").exits(1).changed(2, 6);
}
