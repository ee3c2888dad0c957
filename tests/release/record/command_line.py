#!/usr/bin/env python3
"""Records what a released binary accepts and gives, in ../recorded.

Usage: command_line.py OUTVOTE
"""

import fnmatch
import json
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = Any

BINARY = Path(sys.argv[1]).resolve()
FOLDER = Path(__file__).resolve().parent.parent
PLAN = tomllib.loads((FOLDER / "record" / "plan.toml").read_text())
# One of these suits each flag that takes no keyword.
SAMPLES = ["1", "a=1", "1/2", "n=3", "tmr"]
TYPES = {bool: "boolean", int: "number", float: "number", str: "string", list: "list", dict: "object"}


def outvote(command: str, folder: Path | None = None) -> subprocess.CompletedProcess[str]:
    return subprocess.run([BINARY, *command.split()], cwd=folder, capture_output=True, text=True, check=False)


def accepts(subcommand: str, argument: str) -> bool:
    return outvote(f"{subcommand} {argument} --help").returncode == 0


def arguments(subcommand: str, text: str) -> list[str]:
    """A line for each argument in a help text, and for those that the plan says it hides."""
    lines: list[str] = []
    for entry in re.split(r"\n(?= {2,6}[-<\[][-\w])", text)[1:]:
        head = re.split(r"\s{2,}", entry.strip())[0]
        listed = re.search(r"\[possible values: (.*?)\]", " ".join(entry.split()))
        keywords = listed and listed[1].replace(", ", "|")
        if not head.startswith("-"):
            lines += [keywords] if keywords else []
            continue
        for flag in re.findall(r"(?:^|\s)(--?[\w-]+)", head):
            if flag in ["-h", "--help", "-V", "--version"]:
                continue
            if "<" not in head:
                lines.append(flag)
            elif keywords or flag not in str(PLAN["hidden"].get(subcommand)):
                samples = (own for own in SAMPLES if accepts(subcommand, f"{flag}={own}"))
                lines.append(f"{flag}={keywords or next(samples)}")
    return [*lines, *PLAN["hidden"].get(subcommand, [])]


def sections(subcommand: str) -> list[str]:
    text = outvote(f"{subcommand} --help").stdout
    found = ["\n".join([f"[{subcommand}]", *arguments(subcommand, text)])]
    listed = re.search(r"Commands:\n(.*?)\n\n", text, re.DOTALL)
    for name in re.findall(r"^  (\w+)", listed[1] if listed else "", re.MULTILINE):
        if name != "help":
            found += sections(f"{subcommand} {name}".strip())
    return found


def walk(value: Json, path: str = "") -> Iterator[tuple[str, Json]]:
    """Every value inside a JSON value, with its path."""
    if path:
        yield path, value
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from walk(inner, f"{path}.{key}".lstrip("."))
    elif isinstance(value, list):
        for inner in value:
            yield from walk(inner, f"{path}[]")


def matches(path: str, patterns: list[str]) -> bool:
    return any(fnmatch.fnmatchcase(path, own.replace("[]", "[[]]")) for own in patterns)


def record(run: Json, folder: Path) -> Json:
    done = outvote(run["command"], folder)
    assert done.returncode == run.get("status", 0), f"{run}\n{done.stdout}{done.stderr}"
    output = json.loads(done.stdout) if "--json" in run["command"] else None
    keys: dict[str, set[str]] = defaultdict(set)
    values: dict[str, list[Json]] = defaultdict(list)
    headers: dict[str, str] = {}
    for path, value in walk(output):
        if matches(path, PLAN["unpromised"]):
            continue
        keys[TYPES.get(type(value), "null")].add(path)
        if not isinstance(value, (list, dict)) and matches(path, run.get("same", [])):
            values[path].append(value)
        if path == "files[]":
            header = re.search(rb"outvote gen .*", (folder / value).read_bytes())
            headers |= {value: header[0].decode()} if header and not value.endswith(".aig") else {}
    for pattern in run.get("same", []):
        assert any(matches(path, [pattern]) for path in values), f"{run} has no {pattern}"
    return {
        "command": run["command"],
        "needs": run.get("needs", []),
        "status": done.returncode,
        "keys": {name: sorted(paths) for name, paths in sorted(keys.items())},
        "values": values,
        "headers": headers,
    }


def compact(groups: Json) -> str:
    """JSON with each innermost list on one line."""
    text = json.dumps(groups, indent=1)
    return re.sub(
        r"\[\n\s*((?:[^{\n]*\n)+?)\s*\]", lambda found: f"[{re.sub(chr(10) + ' *', ' ', found[1]).strip()}]", text
    )


for command in PLAN["saves"]:
    if not (FOLDER / "saved" / command.split()[-1]).exists():
        outvote(command, FOLDER / "saved").check_returncode()
(FOLDER / "recorded" / "arguments.txt").write_text("\n\n".join(sections("")) + "\n")
groups = {}
for name, runs in PLAN["groups"].items():
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(FOLDER / "saved", scratch, dirs_exist_ok=True)
        groups[name] = [record(run, Path(scratch)) for run in runs]
(FOLDER / "recorded" / "runs.json").write_text(compact(groups) + "\n")
