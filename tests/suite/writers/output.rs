//! `-o` gives the whole output or leaves things as they were, and a failed write is never taken for success.

use std::fs::{self, File, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::process::Stdio;

use dcstore::{ConvertOptions, ErrorKind, Format, Input, Log};
use rustix::fs::{CWD, Mode};
use rustix::process::{Pid, Signal, kill_process};

use crate::command::{Ran, Scratch};

const TRIPLE: &str = "<x:1> <http://purl.org/dc/elements/1.1/title> \"One\" .\n";

fn scratch() -> Scratch {
    let scratch = Scratch::new();
    scratch.file("in.nt", TRIPLE).file("bad.nt", format!("{TRIPLE}<x:2> oops")).file("out/old.nt", "old");
    scratch
}

fn listing(scratch: &Scratch, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(scratch.path(folder)).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[track_caller]
fn assert_untouched(scratch: &Scratch) {
    assert_eq!(listing(scratch, "out"), ["old.nt"]);
    assert_eq!(scratch.read("out/old.nt"), "old");
}

/// More than a pipe and the writers' buffers hold.
fn many_triples() -> String {
    let text = "text ".repeat(400);
    (0..300).map(|number| format!("<x:{number}> <http://purl.org/dc/elements/1.1/title> \"{text}\" .\n")).collect()
}

#[test]
fn a_failure_leaves_the_old_file_and_makes_no_new_one() {
    let scratch = scratch();
    for target in ["out/old.nt", "out/new.nt", "out/new.nt.gz"] {
        scratch.run(&["convert", "bad.nt", "-o", target]).exits(2);
    }
    assert_untouched(&scratch);
}

#[test]
fn a_warning_in_strict_mode_leaves_the_old_file() {
    let scratch = scratch();
    scratch.file("lossy.nt", TRIPLE.replace("One", "\\u0001"));
    scratch.run(&["convert", "lossy.nt", "--strict", "--to", "xml", "-o", "out/old.nt"]).exits(1).says("U+0001");
    assert_untouched(&scratch);
}

#[test]
fn a_replaced_file_keeps_its_permissions_and_the_link_to_it() {
    let scratch = scratch();
    fs::set_permissions(scratch.path("out/old.nt"), Permissions::from_mode(0o640)).unwrap();
    symlink("old.nt", scratch.path("out/link.nt")).unwrap();
    scratch.ok(&["convert", "in.nt", "-o", "out/link.nt"]);
    assert_eq!(scratch.read("out/old.nt"), TRIPLE);
    assert!(scratch.path("out/link.nt").is_symlink());
    assert_eq!(scratch.path("out/old.nt").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(listing(&scratch, "out"), ["link.nt", "old.nt"]);
}

#[test]
fn a_file_can_be_its_own_output() {
    let scratch = scratch();
    scratch.file("in.nt", many_triples()).ok(&["convert", "in.nt", "-o", "in.nt"]);
    assert!(scratch.read("in.nt") == many_triples());
}

#[test]
fn a_name_that_ends_in_gz_is_compressed() {
    let scratch = scratch();
    scratch.ok(&["convert", "in.nt", "-o", "out.nt.gz"]);
    let file = File::open(scratch.path("out.nt.gz")).unwrap();
    assert_eq!(io::read_to_string(flate2::read::GzDecoder::new(file)).unwrap(), TRIPLE);
}

#[test]
fn descriptors_and_pipes_are_written_as_they_are() {
    let scratch = scratch();
    for name in ["-", "/dev/stdout", "/dev/fd/1"] {
        scratch.file("appended", "before\n");
        let stdout = File::options().append(true).open(scratch.path("appended")).unwrap();
        let mut command = scratch.command(&["convert", "in.nt", "--to", "ntriples", "-o", name]);
        Ran::from(command.stdout(stdout).output().unwrap()).exits(0);
        assert_eq!(scratch.read("appended"), format!("before\n{TRIPLE}"));
    }
    let pipe = scratch.path("pipe.nt");
    rustix::fs::mkfifoat(CWD, &pipe, Mode::RWXU).unwrap();
    let reader = std::thread::spawn(move || fs::read_to_string(pipe).unwrap());
    scratch.ok(&["convert", "in.nt", "-o", "pipe.nt"]);
    assert!(scratch.path("pipe.nt").metadata().unwrap().file_type().is_fifo());
    assert_eq!(reader.join().unwrap(), TRIPLE);
}

#[test]
fn a_full_disk_is_named_as_the_cause() {
    let scratch = scratch();
    for format in Format::all().filter(|format| format.is_writable()) {
        let full = File::options().write(true).open("/dev/full").unwrap();
        let output = scratch.command(&["convert", "in.nt", "--to", format.name()]).stdout(full).output().unwrap();
        Ran::from(output).exits(2).says("error: cannot write the output: No space left").says("free some space");
    }
}

#[test]
fn a_failure_in_the_middle_is_not_blamed_on_the_input() {
    let scratch = scratch();
    scratch.file("in.nt", many_triples());
    let full = File::options().write(true).open("/dev/full").unwrap();
    let output = scratch.command(&["convert", "in.nt", "--keep-going"]).stdout(full).output().unwrap();
    Ran::from(output).exits(2).says("error: cannot write the output");
}

#[test]
fn a_place_that_cannot_take_the_file_is_refused() {
    let scratch = scratch();
    symlink("circle.nt", scratch.path("circle.nt")).unwrap();
    scratch
        .run(&["convert", "in.nt", "-o", "none/x.nt"])
        .exits(2)
        .says("cannot write none/x.nt")
        .says("create its folder");
    scratch.run(&["convert", "in.nt", "-o", "out"]).exits(2).says("it is a folder");
    scratch.run(&["convert", "in.nt", "-o", "circle.nt"]).exits(2).says("circle");
}

#[test]
fn a_read_only_folder_or_file_is_refused() {
    use std::os::unix::process::CommandExt;
    let scratch = scratch();
    // Permissions do not bind root, so root runs a copy of the command as the user nobody.
    let is_root = rustix::process::geteuid().is_root();
    fs::set_permissions(scratch.path(""), Permissions::from_mode(0o755)).unwrap();
    let built = env!("CARGO_BIN_EXE_dcstore");
    let copy = scratch.path("dcstore");
    if is_root {
        fs::hard_link(built, &copy).or_else(|_| fs::copy(built, &copy).map(drop)).unwrap();
    }
    for (folder, file) in [(0o555, 0o666), (0o777, 0o444)] {
        fs::set_permissions(scratch.path("out/old.nt"), Permissions::from_mode(file)).unwrap();
        fs::set_permissions(scratch.path("out"), Permissions::from_mode(folder)).unwrap();
        let mut command = std::process::Command::new(if is_root { copy.as_path() } else { built.as_ref() });
        command.args(["convert", "in.nt", "-o", "out/old.nt"]).current_dir(scratch.path(""));
        if is_root {
            command.uid(65534).gid(65534);
        }
        Ran::from(command.output().unwrap()).exits(2).says("cannot write out/old.nt: Permission denied");
        assert_untouched(&scratch);
    }
}

#[test]
fn a_closed_pipe_is_quiet() {
    let scratch = scratch();
    scratch.file("in.nt", many_triples());
    let mut command = scratch.command(&["convert", "in.nt"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    assert_eq!(Ran::from(child.wait_with_output().unwrap()).exits(0).stderr, "");
}

#[test]
fn a_signal_leaves_the_old_file_and_nothing_else() {
    let (file, pages) = (["ntriples", "out/old.nt"], ["html", "out"]);
    for (signal, [format, target]) in
        [(Signal::INT, file), (Signal::TERM, file), (Signal::KILL, file), (Signal::INT, pages)]
    {
        let scratch = scratch();
        let mut command = scratch.command(&["convert", "-", "--from", "ntriples", "--to", format, "-o", target]);
        let mut child = command.stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        // Once it has taken this much, it has opened its output, and waits for more.
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(many_triples().as_bytes()).unwrap();
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert!(!child.wait().unwrap().success());
        assert_untouched(&scratch);
    }
}

#[test]
fn pages_join_a_folder_only_when_all_are_written() {
    let scratch = scratch();
    scratch.file("two.nt", format!("{TRIPLE}{}", TRIPLE.replace("x:1", "x:2")));
    for target in ["out", "out/new"] {
        scratch.run(&["convert", "two.nt", "bad.nt", "--to", "html", "-o", target]).exits(2);
        assert_untouched(&scratch);
    }
    scratch.ok(&["convert", "two.nt", "--to", "html", "-o", "new/"]);
    assert_eq!(listing(&scratch, "new").len(), 2);
    scratch.ok(&["convert", "two.nt", "--to", "html", "-o", "out"]);
    assert_eq!(listing(&scratch, "out").len(), 3);
}

#[test]
fn every_writer_passes_on_a_failed_write() {
    let convert = |format, output: &mut (dyn Write + Send)| {
        let mut options = ConvertOptions::default();
        options.write.format = format;
        dcstore::convert(&[Input::bytes("in.nt", TRIPLE)], output, &options, &Log::new())
    };
    for format in Format::all().filter(|format| format.is_writable()) {
        let mut whole = Vec::new();
        convert(format, &mut whole).unwrap();
        for room in [0, whole.len() / 2, whole.len() - 10] {
            let error = convert(format, &mut vec![0; room].as_mut_slice()).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Io, "{format} with room for {room} bytes: {error}");
        }
    }
}
