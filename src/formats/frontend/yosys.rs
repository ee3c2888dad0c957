//! Runs Yosys so that it gives gates without merging or dropping any.

use std::path::Path;

use itertools::Itertools;

use super::stage::{Stage, pattern};
use crate::ReadOptions;
use crate::formats::yosys::Design;
use crate::tools::{Finished, Program};
use crate::{Bits, Error, Result, Tool};

/// No `opt` pass, since they merge replicas, but on the constants that fill a memory.
/// `insbuf` keeps a net's two drivers apart. `wreduce`
/// spares dividing 32-bit integers that hold a few bits.
const TO_GATES: &str =
    "proc -noopt -norom\nopt_expr -keepdc t:$meminit* %ci*\nmemory_collect\nmemory_map\nwreduce t:$div t:$mod\ninsbuf
techmap -map undefined.v -max_iter 1\ntechmap\ninsbuf";
const NETLIST: &str = "netlist.json";
const DEFINES: &str = "defines.v";

/// Yosys's own reader takes Verilog and some SystemVerilog. Newer builds also have slang, which takes it all.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Reader {
    SystemVerilog,
    /// For older files that use `logic`, `bit` and the like as names.
    Verilog2005,
    Slang,
}

/// The design, and the name of its top module.
pub(super) fn elaborate(
    stage: &Stage,
    files: &[String],
    options: &ReadOptions,
) -> Result<(Design, String)> {
    stage.write(DEFINES, defines(options)?)?;
    let programs = Tool::Yosys.programs()?;
    let job = |program, reader| Job { stage, program, reader, files, options };
    let refusal = match job(&programs[0], Reader::SystemVerilog).elaborate()? {
        Ok(read) => return Ok(read),
        Err(refusal) if refusal.message().contains("for defparam") => {
            let name = refusal.message().split('`').nth(1).unwrap_or_default();
            return Err(stage.in_main(no_such_parameter(name)));
        }
        Err(refusal) => refusal,
    };
    if let Ok(read) = job(&programs[0], Reader::Verilog2005).elaborate()? {
        return Ok(read);
    }
    for program in &programs {
        match job(program, Reader::Slang).elaborate()? {
            Err(refusal) if refusal.message().contains("No such command") => {}
            result => return result,
        }
    }
    let help = "if the source is right, this Yosys is too old for it: packages and array ports need `outvote tools install`";
    Err(refusal.with_help(help))
}

/// Takes the word-level cells of a netlist down to gates.
pub(super) fn lower(stage: &Stage, json: &str, top: &str) -> Result<Design> {
    stage.write("words.json", json)?;
    let script =
        format!("read_json words.json\nhierarchy -top {}\n{TO_GATES}", word("module", top)?);
    Ok(run(stage, &Tool::Yosys.programs()?[0], &script)??.0)
}

/// For Verilog that was written here. Nets whose names match `hidden` count as unnamed.
pub(super) fn read_generated(stage: &Stage, file: &str, hidden: &str) -> Result<Design> {
    let script = format!("read_verilog -noopt {file}\n{TO_GATES}\nrename -hide w:{hidden}");
    let blame = |error: Error| {
        error.with_help("this is a fault in how outvote reads VHDL, not in the design")
    };
    Ok(run(stage, &Tool::Yosys.programs()?[0], &script)?.map_err(blame)?.0)
}

/// The outer error is for a run that went wrong, and the inner one for input that Yosys refused.
type Attempt<T> = Result<Result<T>>;

fn run(stage: &Stage, program: &Program, script: &str) -> Attempt<(Design, Finished)> {
    // Only a case that is declared parallel can have items that overlap.
    let switch = if stage.mentions(r"\bunique0?\s+case|parallel_case") {
        "`define PARALLEL_CASES\n"
    } else {
        ""
    };
    stage.write("undefined.v", format!("{switch}{}", include_str!("undefined.v")))?;
    stage.write("script.ys", format!("{script}\nwrite_json {NETLIST}\n"))?;
    let finished = stage.run(program, &["-q", "-l", "log.txt", "-s", "script.ys"])?;
    let log = stage.take("log.txt").unwrap_or_default();
    check_initial_values(stage, &log)?;
    if let Some(json) = stage.take(NETLIST).filter(|_| finished.succeeded) {
        return Design::parse(&json, Path::new(NETLIST)).map(|design| Ok((design, finished)));
    }
    let lines = || finished.errors.lines().chain(finished.output.lines()).chain(log.lines());
    let said =
        [" error: ", "ERROR"].iter().find_map(|mark| lines().find(|line| line.contains(mark)));
    Ok(Err(stage.complaint(
        program,
        said.or(finished.errors.lines().last()).unwrap_or("it stopped without a netlist"),
    )))
}

/// `logic v = a & b;` sets `v` once, at time 0, but Yosys takes it as `wire v = a & b;`.
fn check_initial_values(stage: &Stage, tree: &str) -> Result<()> {
    let depth = |line: &str| line.len() - line.trim_start().len();
    // The depths of the `initial` and the assignment that a line is in, and the operands seen so far.
    let (mut initial, mut assignment, mut operands) = (None, None, 0);
    for line in tree.lines().filter(|line| line.trim_start().starts_with("AST_")) {
        initial.take_if(|outer| depth(line) <= *outer);
        assignment.take_if(|outer| depth(line) <= *outer);
        operands += usize::from(assignment == Some(depth(line).saturating_sub(2)));
        match line.trim_start().split(' ').next() {
            Some("AST_INITIAL") => initial = Some(depth(line)),
            Some("AST_ASSIGN_EQ" | "AST_ASSIGN_LE") if initial.is_some() => {
                (assignment, operands) = (Some(depth(line)), 0)
            }
            Some("AST_IDENTIFIER")
                if assignment.is_some() && operands == 2 && line.contains("str='\\") =>
            {
                let error = Error::new(
                    "an initial value reads a signal, so it is set once and never follows that signal",
                );
                return Err(stage.at_first_place(
                    line,
                    error.with_help("use `assign`, or declare it as a `wire`"),
                ));
            }
            _ => {}
        }
    }
    Ok(())
}

struct Job<'a> {
    stage: &'a Stage,
    program: &'a Program,
    reader: Reader,
    files: &'a [String],
    options: &'a ReadOptions,
}

impl Job<'_> {
    fn elaborate(&self) -> Attempt<(Design, String)> {
        let asked = self.options.top.as_deref();
        let found = match self.read(asked)? {
            Ok(found) => found,
            refused => return Ok(refused),
        };
        // Parameters can be set only once the top module is known.
        if asked.is_none() && !self.options.parameters.is_empty() {
            self.read(Some(&found.1))
        } else {
            Ok(Ok(found))
        }
    }

    fn read(&self, top: Option<&str>) -> Attempt<(Design, String)> {
        let script = format!("{}\n{TO_GATES}", self.front(top)?);
        let (mut design, finished) = match run(self.stage, self.program, &script)? {
            Ok(read) => read,
            Err(refusal) => return Ok(Err(refusal)),
        };
        let top = design.top(top).map_err(|error| self.stage.in_main(error))?.to_owned();
        if self.reader == Reader::Slang {
            restore_ranges(&mut design, &top, &finished.output);
            // Slang ignores a value for a parameter that does not exist.
            let is_declared = |name: &str| {
                pattern(&format!(
                    r#""name": "{}",\s*"kind": "Parameter""#,
                    regex_lite::escape(name)
                ))
                .is_match(&finished.output)
            };
            if let Some((name, _)) =
                self.options.parameters.iter().find(|(name, _)| !is_declared(name))
            {
                return Err(self.stage.in_main(no_such_parameter(name)));
            }
        }
        Ok(Ok((design, top)))
    }

    fn front(&self, top: Option<&str>) -> Result<String> {
        let files = format!("{DEFINES} {}", self.files.join(" "));
        let mut choices = String::new();
        let is_slang = self.reader == Reader::Slang;
        if let Some(top) = top {
            choices +=
                &format!(" {}-top {}", if is_slang { "-" } else { "" }, word("module", top)?);
            for (name, value) in &self.options.parameters {
                let (name, value) = (word("parameter", name)?, literal(name, value)?);
                choices += &if is_slang {
                    format!(" -G {name}={value}")
                } else {
                    format!(" -chparam {name} {value}")
                };
            }
        }
        // With a known top, modules that it does not use are never elaborated.
        let mut flags = if top.is_some() { " -defer" } else { "" }.to_owned();
        if self.stage.mentions(r"\binitial\b|\b(reg|logic|bit|int|integer|var)\b[^;()]*=") {
            flags += " -dump_ast2";
        }
        Ok(match self.reader {
            Reader::SystemVerilog => {
                format!("read_verilog -sv -noassert -noassume{flags} {files}\nhierarchy{choices}")
            }
            Reader::Verilog2005 => format!("read_verilog{flags} {files}\nhierarchy{choices}"),
            Reader::Slang => {
                let flags = "-j 1 --single-unit --keep-hierarchy --no-proc --dump-ast --ignore-timing --ignore-assertions";
                format!("read_slang {flags}{choices} {files}")
            }
        })
    }
}

fn no_such_parameter(name: &str) -> Error {
    Error::new(format!("there is no parameter `{name}` to set"))
        .with_help("check its spelling, and that it belongs to the top module")
}

/// Slang flattens `x[0:2]` as if it were `x[2:0]`. Its syntax tree still has the first range.
fn restore_ranges(design: &mut Design, top: &str, tree: &str) {
    let ports = pattern(r#""name": "([^"]*)",\s*"kind": "Port",[^{}]*?"type": "([^"]*)""#);
    let (unpacked, packed) = (pattern(r"\$\[(-?\d+):(-?\d+)\]"), pattern(r"\[(-?\d+):(-?\d+)\]"));
    let body = tree.split_once(&format!("\"name\": \"{top}\",")).map_or(tree, |(_, body)| body);
    for port in ports.captures_iter(body).unique_by(|port| port[1].to_owned()) {
        let Some(range) = unpacked.captures(&port[2]).or_else(|| packed.captures(&port[2])) else {
            continue;
        };
        if let (Ok(left), Ok(right)) = (range[1].parse::<i32>(), range[2].parse())
            && left < right
        {
            design.set_ascending(
                top,
                &port[1],
                if packed.find_iter(&port[2]).count() == 1 { left } else { 0 },
            );
        }
    }
}

/// A name that stays one word in a script, and is no option, comment or command.
pub(super) fn word<'a>(what: &str, name: &'a str) -> Result<&'a str> {
    let is_safe = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "_$.".contains(c));
    let error =
        Error::new(format!("`{}` cannot be the name of a {what} here", name.escape_debug()));
    is_safe.then_some(name).ok_or_else(|| error.with_help("use letters, digits, `_`, `$` and `.`"))
}

/// A parameter's value as Verilog. A decimal number is a signed integer, as it is in the source.
fn literal(name: &str, value: &str) -> Result<String> {
    let text = value.trim().trim_matches('"');
    match (text.parse::<i32>(), text.parse::<Bits>()) {
        (Ok(number), _) => Ok(format!("32'sh{number:x}")),
        _ if pattern(r"^\d+'[sS]?[bBoOdDhH][0-9a-fA-F_]+$").is_match(text) => Ok(text.to_owned()),
        (_, Ok(bits)) => Ok(format!("{}'b{bits}", bits.width())),
        _ if pattern(r"^[A-Za-z_][\w.]*$").is_match(text) => Ok(format!("\"{text}\"")),
        _ => Err(Error::new(format!(
            "`{}` is no value for the parameter `{name}`",
            value.escape_debug()
        ))
        .with_help("give a number, such as 8 or 4'b0101, or one word")),
    }
}

fn defines(options: &ReadOptions) -> Result<String> {
    let define = |(name, value): &(String, String)| match value.contains(['\n', '\r'])
        || value.ends_with('\\')
    {
        true => Err(Error::new(format!("the value of the macro `{name}` must be one line"))),
        false => Ok(format!("`define {} {value}\n", word("macro", name)?)),
    };
    options.defines.iter().map(define).collect()
}
