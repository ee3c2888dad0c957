//! A command that is stopped leaves no file and no process behind. Linux shows which are alive.

use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::support::{Folder, Run};

const PATIENCE: Duration = Duration::from_secs(60);
const HUP: i32 = 1;
const INT: i32 = 2;
const KILL: i32 = 9;
const TERM: i32 = 15;

/// A wrapper that makes a temporary file and waits for a child of its own, as YoWASP's and GHDL's do.
const STUCK_TOOL: &str = r#"#!/bin/sh
case "$1" in -V | --version) echo "Yosys 0.60"; exit ;; esac
mktemp
[ -f build.sh ] && echo '{' > synthesised.json
sleep 600 &
echo "$$ $!" > "$PIDS.new"
mv "$PIDS.new" "$PIDS"
wait
"#;

fn with_stuck_tool() -> Folder {
    let folder = Folder::with("v.v", "module v(input a, output y); assign y = a; endmodule\n");
    folder.write("stuck", STUCK_TOOL);
    folder.shell("chmod +x stuck").exits(0);
    std::fs::create_dir(folder.path("tmp")).unwrap();
    folder
}

/// `env` sets how the signals start out, which would otherwise be inherited.
fn outvote(folder: &Folder, signals: &str, arguments: &str) -> Command {
    let mut command = folder.command("env");
    command.args([signals, env!("CARGO_BIN_EXE_outvote")]).args(arguments.split(' '));
    command.env("TMPDIR", folder.path("tmp")).env("PIDS", folder.path("pids"));
    for tool in ["OUTVOTE_YOSYS", "OUTVOTE_NEXTPNR_ICE40", "OUTVOTE_ICEPACK"] {
        command.env(tool, folder.path("stuck"));
    }
    command
}

fn start_until_stuck(folder: &Folder, signals: &str, arguments: &str) -> Child {
    let mut command = outvote(folder, signals, arguments);
    let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    wait_until("the tool starts", || folder.path("pids").exists());
    assert!(!is_empty(&folder.path("tmp")));
    assert!(folder.read("pids").split_whitespace().all(is_alive));
    child
}

#[track_caller]
fn wait_until(what: &str, condition: impl Fn() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < PATIENCE, "waited in vain until {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

fn send(signal: i32, child: &Child) {
    let line = format!("kill -{signal} {}", child.id());
    Run::of(Command::new("sh").args(["-c", &line])).exits(0);
}

fn is_empty(folder: &Path) -> bool {
    std::fs::read_dir(folder).unwrap().next().is_none()
}

/// A zombie is dead, and only waits for its new parent to notice.
fn is_alive(pid: &str) -> bool {
    std::fs::read_to_string(format!("/proc/{pid}/stat")).is_ok_and(|stat| !stat.contains(") Z "))
}

#[track_caller]
fn wait_until_the_tool_is_gone(folder: &Folder) {
    wait_until("the tool ends", || !folder.read("pids").split_whitespace().any(is_alive));
}

#[test]
fn a_signal_stops_the_tool_and_its_child_and_removes_their_files() {
    for signal in [INT, TERM, HUP] {
        let folder = with_stuck_tool();
        let child = start_until_stuck(&folder, "--default-signal", "table v.v --json");
        send(signal, &child);
        let finished = child.wait_with_output().unwrap();
        assert_eq!(finished.status.signal(), Some(signal));
        assert_eq!((finished.stdout, finished.stderr), (Vec::new(), Vec::new()));
        assert!(is_empty(&folder.path("tmp")));
        wait_until_the_tool_is_gone(&folder);
    }
}

#[test]
fn the_tool_does_not_outlive_even_a_signal_that_cannot_be_caught() {
    let folder = with_stuck_tool();
    let mut child = start_until_stuck(&folder, "--default-signal", "table v.v");
    child.kill().unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(KILL));
    wait_until_the_tool_is_gone(&folder);
}

#[test]
fn a_command_under_nohup_survives_a_hang_up() {
    let folder = with_stuck_tool();
    let mut child = start_until_stuck(&folder, "--ignore-signal=HUP", "table v.v");
    send(HUP, &child);
    std::thread::sleep(Duration::from_millis(300));
    send(TERM, &child);
    assert_eq!(child.wait().unwrap().signal(), Some(TERM));
}

#[test]
fn a_timeout_stops_the_tool_and_its_child_and_is_undecided() {
    let folder = with_stuck_tool();
    let arguments = "check v.v --as majority --timeout 2 --json";
    let run = Run::of(&mut outvote(&folder, "--default-signal", arguments));
    assert_eq!(run.exits(3).complains("did not finish").json()["verdict"], "undecided");
    assert!(is_empty(&folder.path("tmp")));
    wait_until_the_tool_is_gone(&folder);
}

#[test]
fn a_signal_removes_what_an_fpga_tool_has_half_written() {
    let folder = with_stuck_tool();
    folder.write("d.toml", "[[cell]]\nkind = \"majority\"\n");
    let arguments = "fpga d.toml --board icebreaker -o out";
    let mut child = start_until_stuck(&folder, "--default-signal", arguments);
    assert!(folder.path("out/synthesised.json").exists());
    send(INT, &child);
    assert_eq!(child.wait().unwrap().signal(), Some(INT));
    assert!(!folder.path("out/synthesised.json").exists());
    wait_until_the_tool_is_gone(&folder);
}

#[test]
fn a_signal_leaves_the_old_file_and_no_staged_one() {
    let folder = Folder::with("out/table.txt", "old");
    let arguments = "table majority --n 23 -o out/table.txt";
    let mut child = outvote(&folder, "--default-signal", arguments).spawn().unwrap();
    let files = || std::fs::read_dir(folder.path("out")).unwrap().count();
    wait_until("the table is staged", || files() == 2);
    send(INT, &child);
    assert_eq!(child.wait().unwrap().signal(), Some(INT));
    assert_eq!((files(), folder.read("out/table.txt").as_str()), (1, "old"));
}
