//! A full disk, a folder that cannot be written, a closed pipe and an interrupt all end cleanly.

use std::io::Read;
use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process, test_kill_process};

use crate::support::*;

#[test]
fn a_write_that_fails_part_way_leaves_the_old_file_whole() {
    let p = Project::without_git();
    p.write("big.info", lcov(&[("a.c", &"+".repeat(50_000))])).write("out/all.info", "old");
    // A size limit fails a write just as a full disk does. Nor could an instrumented build write its own profile.
    let limited = p.with(&[("LLVM_PROFILE_FILE", "/dev/null")]);
    limited
        .shell("trap '' XFSZ; ulimit -f 16; gatecov merge big.info -o out/all.info")
        .exits(2)
        .says("cannot write out/all.info");
    assert_eq!((p.read("out/all.info"), p.sh("ls -A out")), ("old".into(), "all.info".into()));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_device_is_an_error_and_is_not_replaced() {
    let p = Project::grown();
    p.report("++++++").shell("gatecov check > /dev/full").exits(2).says("standard output");
    p.gatecov("check --json /dev/full --junit j.xml").exits(2).says("No space left");
    assert!(p.read("j.xml").contains("<error") && p.shell("test -c /dev/full").code == Some(0));
}

#[test]
fn an_output_that_cannot_be_made_is_an_error() {
    let p = Project::grown();
    for output in ["--json lcov.info/r.json", "--html lcov.info/html", "--junit src"] {
        p.report("++++++").gatecov(&format!("check {output}")).exits(2).says("cannot write");
    }
    assert_eq!(p.git("status --porcelain"), "?? lcov.info");
}

#[test]
fn a_closed_pipe_changes_neither_the_verdict_nor_the_files() {
    let p = Project::grown();
    for (args, code) in [
        ("check --junit j.xml", 1),
        ("check --json -", 1),
        ("summary lcov.info", 0),
        ("merge lcov.info", 0),
        ("completions bash", 0),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = p
            .command(GATECOV)
            .args(args.split(' '))
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .status()
            .unwrap();
        assert_eq!(status.code(), Some(code), "{args}");
    }
    assert!(p.read("j.xml").contains("<failure"));
}

#[test]
fn an_interrupt_leaves_no_child_and_no_scratch_file() {
    let p = Project::grown();
    p.write("m.c", "int main(void) { return 0; }\n")
        .sh("mkdir ../tmp && mkfifo ../started && gcc --coverage m.c -o m && ./m");
    let fifo = p.beside("started");
    p.script("slow-gcov", &format!("[ \"$1\" = --version ] && exec gcov \"$1\"\nsleep 600 & echo $! > {fifo}; wait"));
    let mut command = p.with(&[("TMPDIR", &p.beside("tmp"))]).command(GATECOV);
    let mut child = command
        .args(["merge", ".", "--gcov-tool", "./slow-gcov", "-o", "out.info"])
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut grandchild = String::new();
    std::fs::File::open(&fifo).unwrap().read_to_string(&mut grandchild).unwrap();
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();

    assert_eq!(child.wait().unwrap().code(), Some(130));
    let is_gone = test_kill_process(Pid::from_raw(grandchild.trim().parse().unwrap()).unwrap()).is_err();
    let is_a_zombie =
        std::fs::read_to_string(format!("/proc/{}/stat", grandchild.trim())).is_ok_and(|stat| stat.contains(") Z"));
    assert!(is_gone || is_a_zombie);
    assert!(p.sh("ls -A ../tmp").is_empty() && !p.has("out.info"));
}

#[test]
fn a_gzip_bomb_is_refused_without_being_unpacked() {
    let mut member = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    std::io::copy(&mut std::io::repeat(b'\n').take(8 << 20), &mut member).unwrap();
    let p = Project::without_git();
    p.write("bomb.gz", member.finish().unwrap().repeat(2500))
        .gatecov("summary bomb.gz")
        .exits(2)
        .says("limit of 16 GiB");
}
