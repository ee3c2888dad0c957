#[cfg(target_os = "linux")]
mod signals;
mod stimulus;
mod timeout;

use std::process::Stdio;

use crate::support::Folder;

#[test]
fn tables_come_in_each_format() {
    let table = |format| {
        Folder::new()
            .outvote(&format!("table threshold --n 2 --k 2 --format {format}"))
            .exits(0)
            .output
    };
    assert_eq!(table("text"), "x1 x2 | y\n 0  0 | 0\n 0  1 | 0\n 1  0 | 0\n 1  1 | 1\n");
    assert_eq!(table("csv"), "x1,x2,y\n0,0,0\n0,1,0\n1,0,0\n1,1,1\n");
    assert!(table("markdown").starts_with("| x1 | x2 | y |\n|---|---|---|\n| 0 | 0 | 0 |\n"));
    assert_eq!(
        Folder::new().outvote("table majority --n 7 --register --json").json()["rows"][0b1011001]
            [7],
        "1"
    );
}

#[test]
fn a_name_stays_text_in_a_spreadsheet() {
    Folder::with("v.bench", "INPUT(@a)\nOUTPUT(y)\ny = NOT(@a)\n")
        .outvote("table v.bench --format csv")
        .prints("'@a,y\n");
}

#[test]
fn a_table_that_would_mislead_or_never_end_is_refused() {
    let folder = Folder::with(
        "toggle.bench",
        "INPUT(a)\nOUTPUT(y)\nd = XOR(a, q)\nq = DFF(d)\ny = XOR(a, q)\n",
    );
    folder.outvote("table toggle.bench").refuses(&["stored state"]);
    folder.outvote("table majority --width 32").refuses(&["limit of 24"]);
    folder.outvote("table majorty").refuses(&["did you mean `majority`"]);
}

#[test]
fn equiv_pairs_ports_by_name_or_by_order() {
    let folder =
        Folder::with("a.bench", "INPUT(p)\nINPUT(q)\nOUTPUT(y)\nn = NOT(q)\ny = AND(p, n)\n");
    folder.write("b.bench", "INPUT(q)\nINPUT(p)\nOUTPUT(y)\nn = NOT(p)\ny = NOR(n, q)\n");
    folder.write("c.bench", "INPUT(r)\nINPUT(q)\nOUTPUT(y)\nn = NOT(q)\ny = AND(r, n)\n");
    folder.outvote("equiv a.bench b.bench").exits(0);
    folder.outvote("equiv a.bench b.bench --by order").exits(1);
    folder.outvote("equiv a.bench c.bench").refuses(&["`p`", "`r`", "--by order"]);
    folder.outvote("equiv a.bench c.bench --by order").exits(0);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::new();
    let mut command = folder.command("outvote");
    let mut child = command
        .args(["table", "majority", "--n", "21"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let finished = child.wait_with_output().unwrap();
    assert_eq!((finished.status.code(), finished.stderr), (Some(0), Vec::new()));
}

#[test]
fn every_command_has_an_example_in_its_help() {
    let folder = Folder::new();
    let help = folder.outvote("--help").exits(0).output;
    let lines = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<_> = lines
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|word| !["", "help"].contains(word))
        .collect();
    assert!(commands.contains(&"check"));
    for command in commands {
        folder
            .outvote(&format!("{command} --help"))
            .exits(0)
            .prints(&format!("\n  outvote {command}"));
    }
}

#[test]
fn init_writes_a_design_that_builds_and_replaces_nothing() {
    let folder = Folder::new();
    folder.outvote("init").exits(0);
    folder.outvote("build design.toml").exits(0);
    folder.outvote("init").refuses(&["exists already"]);
    let starter = folder.read("design.toml");
    let is_setting = |line: &&str| line.starts_with('[') || line.contains(" = ");
    let lines =
        starter.lines().map(|line| line.strip_prefix("# ").filter(is_setting).unwrap_or(line));
    folder.write("all.toml", lines.collect::<Vec<_>>().join("\n"));
    folder.outvote("build all.toml").exits(0).prints("spared.v");
}

#[test]
fn bash_completes_a_command() {
    crate::needs!("bash");
    let folder = Folder::with("script", Folder::new().outvote("completions bash").exits(0).output);
    let typing = ". ./script; COMP_WORDS=(outvote reli); COMP_CWORD=1; _outvote outvote reli outvote; echo $COMPREPLY";
    folder.run("bash", &["-c", typing]).prints("reliability");
}

#[test]
fn nothing_is_coloured_off_a_terminal() {
    let cases =
        [("--help", "Usage"), ("gen majorty", "majority"), ("check no.v --as majority", "no.v")];
    for (arguments, word) in cases {
        let run = Folder::new().outvote(arguments);
        let printed = format!("{}{}", run.output, run.errors);
        assert!(printed.contains(word) && !printed.contains('\x1b'), "{printed}");
    }
}

#[test]
fn a_wide_counterexample_says_which_bit_is_wrong() {
    let circuit = |wrong: usize| {
        let gate = |bit| {
            format!(
                "OUTPUT(y[{bit}])\ny[{bit}] = {}(a)\n",
                if bit == wrong { "NOT" } else { "BUFF" }
            )
        };
        format!("INPUT(a)\n{}", (0..40).map(gate).collect::<String>())
    };
    let folder = Folder::with("a.bench", circuit(40));
    folder.write("b.bench", circuit(29));
    folder.outvote("equiv a.bench b.bench").exits(1).prints("1 bit of y; the lowest is bit 29");
}
