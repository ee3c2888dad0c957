#!/usr/bin/env python3
"""Writes the client in ../api from rustdoc's JSON of a release.

Usage: api.py OUTVOTE.json SOURCE_FOLDER, and then `cargo fmt`.
"""

import json
import re
import sys
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

# A part of what rustdoc wrote.
Json = Any

CRATE = json.loads(Path(sys.argv[1]).read_text())
SOURCE = Path(sys.argv[2])
FOLDER = Path(__file__).parent.parent / "api"

AUTO_TRAITS = ["Send", "Sync", "Unpin", "UnwindSafe", "RefUnwindSafe"]
UNSTABLE_TRAITS = ["Freeze", "UnsafeUnpin", "StructuralPartialEq"]
# A generic type is checked at one choice of its parameters.
ARGUMENTS = {"N": "3", "W": "8", "T": "f64"}
PRELUDE = [
    "String",
    "Vec",
    "Option",
    "Box",
    "Clone",
    "Copy",
    "Default",
    "PartialEq",
    "Eq",
    "PartialOrd",
    "Ord",
    "From",
    "Into",
    "TryFrom",
    "AsRef",
    "Iterator",
    "IntoIterator",
    "FromIterator",
    "ExactSizeIterator",
    "DoubleEndedIterator",
    "Fn",
    "FnMut",
    "FnOnce",
    "Send",
    "Sync",
    "Unpin",
]
# Rustdoc knows where an item is defined, which is often a private module.
PUBLIC_PATHS = {
    "core::error::Error": "std::error::Error",
    "core::result::Result": "std::result::Result",
    "std::io::error::Result": "std::io::Result",
    "core::io::error::Result": "std::io::Result",
}
IMPORTS = {
    "Debug": "std::fmt",
    "Display": "std::fmt",
    "Hash": "std::hash",
    "FromStr": "std::str",
    "Index": "std::ops",
    "Range": "std::ops",
    "Path": "std::path",
    "PathBuf": "std::path",
    "Duration": "std::time",
    "Write": "std::io",
    "NonZeroUsize": "std::num",
    "BTreeMap": "std::collections",
    "UnwindSafe": "std::panic",
    "RefUnwindSafe": "std::panic",
    "IndexMap": "indexmap",
    "Value": "toml",
    "Serialize": "serde",
    "DeserializeOwned": "serde::de",
}


def item(number: int) -> Json:
    return CRATE["index"][str(number)]


def kind(entry: Json) -> str:
    return str(next(iter(entry["inner"])))


def exports(module: Json, path: str) -> dict[int, str]:
    """The public path of the module of every item, by the item's number."""
    found: dict[int, str] = {}
    for entry in map(item, module["inner"]["module"]["items"]):
        if kind(entry) == "module":
            found |= exports(entry, f"{path}::{entry['name']}")
        else:
            found[entry["inner"]["use"]["id"] if kind(entry) == "use" else entry["id"]] = path
    return found


EXPORTS = exports(item(CRATE["root"]), "outvote")


class Client:
    """One file of the client."""

    def __init__(self) -> None:
        self.imports: dict[str, set[str]] = defaultdict(set)
        self.items: list[str] = []
        self.own_type = ""

    def imported(self, module: str, name: str) -> str:
        self.imports[module].add(name)
        return name

    def name(self, number: int) -> str:
        if number in EXPORTS:
            return self.imported(EXPORTS[number], item(number)["name"])
        path: list[str] = CRATE["paths"][str(number)]["path"]
        if "::".join(path) in PUBLIC_PATHS:
            return PUBLIC_PATHS["::".join(path)]
        if path[0].startswith("rust_hdl"):
            return self.imported("::rust_hdl::prelude", path[-1])
        return path[-1] if path[-1] in PRELUDE else self.imported(IMPORTS[path[-1]], path[-1])

    def path(self, path: Json, more: Sequence[str] = ()) -> str:
        name, arguments = self.name(path["id"]), path["args"] or {}
        if "parenthesized" in arguments:
            return name + self.signature(**arguments["parenthesized"])
        angled = arguments.get("angle_bracketed", {"args": [], "constraints": []})
        parts = [self.argument(own) for own in angled["args"]]
        for own in angled["constraints"]:
            parts.append(f"{own['name']} = {self.type(own['binding']['equality']['type'])}")
        parts += more
        return f"{name}<{', '.join(parts)}>" if parts else name

    def argument(self, argument: Json) -> str:
        if "const" in argument:
            expression: str = argument["const"]["expr"]
            return ARGUMENTS.get(expression, expression)
        return argument.get("lifetime") or self.type(argument["type"])

    def signature(self, inputs: list[Json], output: Json) -> str:
        return f"({', '.join(map(self.type, inputs))}){self.result(output)}"

    def result(self, output: Json) -> str:
        return f" -> {self.type(output)}" if output else ""

    def bound(self, bound: Json) -> str:
        return bound.get("outlives") or self.path(bound["trait_bound"]["trait"])

    def type(self, type: Json) -> str:
        [(form, own)] = type.items()
        match form:
            case "primitive":
                return str(own)
            case "generic":
                return self.own_type if own == "Self" else ARGUMENTS[own]
            case "resolved_path":
                return self.path(own)
            case "borrowed_ref":
                lifetime = f"{own['lifetime']} " if own["lifetime"] else ""
                return f"&{lifetime}{'mut ' * own['is_mutable']}{self.type(own['type'])}"
            case "slice":
                return f"[{self.type(own)}]"
            case "array":
                return f"[{self.type(own['type'])}; {ARGUMENTS.get(own['len'], own['len'])}]"
            case "tuple":
                return f"({', '.join(map(self.type, own))})"
            case "impl_trait":
                return "impl " + " + ".join(self.bound(bound) for bound in own if "use" not in bound)
            case "dyn_trait":
                return "dyn " + " + ".join(self.path(bound["trait"]) for bound in own["traits"])
        raise ValueError(f"a type of the form {form} cannot be written yet")

    def function(self, entry: Json, owner: str) -> str:
        """A pointer pins a signature exactly. One with `impl` in it is called from its twin."""
        function, name = entry["inner"]["function"], entry["name"]
        inputs, output = function["sig"]["inputs"], function["sig"]["output"]
        if function["header"]["is_const"]:
            raise ValueError(f"that `{name}` is const cannot be written yet")
        signature = self.signature([type for _, type in inputs], output)
        if "impl " not in signature:
            taken, _, given = signature.partition(" -> ")
            if taken.count("&") > 1 and re.search(r"&(?!')", given):
                # The result borrows from `self`, which a pointer type has to say.
                signature = taken.replace("&", "&'s ", 1) + " -> " + given.replace("&", "&'s ")
                return f"let _: for<'s> fn{signature} = {owner}::{name};"
            return f"let _: fn{signature} = {owner}::{name};"
        names = [re.sub(r"^self$", "this", own) for own, _ in inputs]
        typed = ", ".join(f"{own}: {self.type(type)}" for own, (_, type) in zip(names, inputs))
        return f"fn {name}({typed}){self.result(output)} {{ {owner}::{name}({', '.join(names)}) }}"

    def traits(self, blocks: list[Json]) -> list[str]:
        names, automatic = [], []
        for block in blocks:
            trait = block["trait"]
            if not trait or block["blanket_impl"] or block["is_negative"]:
                continue
            name = trait["path"].split("::")[-1]
            if name in AUTO_TRAITS:
                automatic.append(trait)
            elif name == "Deserialize":
                names.append(self.imported("serde::de", "DeserializeOwned"))
            elif name not in UNSTABLE_TRAITS:
                types = [own for own in map(item, block["items"]) if kind(own) == "assoc_type"]
                more = [f"{own['name']} = {self.type(own['inner']['assoc_type']['type'])}" for own in types]
                names.append(self.path(trait, more))
        if len(automatic) == len(AUTO_TRAITS):
            return sorted(names) + [self.imported("super", "Portable")]
        return sorted(names) + [self.path(trait) for trait in automatic]

    def fields(self, numbers: list[int]) -> list[str]:
        return [f"{own['name']}: {self.type(own['inner']['struct_field'])}" for own in map(item, numbers)]

    def variants(self, entry: Json) -> list[str]:
        name, variants = entry["name"], list(map(item, entry["inner"]["enum"]["variants"]))
        source = "".join(file.read_text() for file in sorted(SOURCE.glob("src/**/*.rs")))
        declared = re.search(rf"pub enum {name} as .*?\n    }}", source, re.DOTALL)
        if declared:
            words = re.findall(r'(\w+) = ("[^"]*"),', declared[0])
            assert [word[0] for word in words] == [variant["name"] for variant in variants]
            return [listed("keywords", name, [f"{variant} = {word}" for variant, word in words])]
        lines = []
        for variant in variants:
            shape = variant["inner"]["variant"]["kind"]
            if shape == "plain":
                lines.append(f"let _: {name} = {name}::{variant['name']};")
            elif "tuple" in shape:
                types = [item(field)["inner"]["struct_field"] for field in shape["tuple"]]
                lines.append(f"let _: fn{self.signature(types, None)} -> {name} = {name}::{variant['name']};")
            else:
                lines.append(listed("variant", f"{name}::{variant['name']}", self.fields(shape["struct"]["fields"])))
        return lines

    def add_type(self, entry: Json) -> None:
        own, name = entry["inner"][kind(entry)], self.name(entry["id"])
        parameters = [parameter["name"] for parameter in own["generics"]["params"]]
        arguments = [ARGUMENTS.get(parameter, parameter) for parameter in parameters]
        self.own_type = f"{name}<{', '.join(arguments)}>" if arguments else name
        owner = self.own_type.replace("<", "::<")
        blocks = [item(number)["inner"]["impl"] for number in own["impls"]]
        static = self.own_type.replace("'a", "'static")
        lines = [wrapped(f"implements!({static}:", self.traits(blocks), " +", ");")]
        if kind(entry) == "enum":
            lines += self.variants(entry)
        elif fields := own["kind"].get("plain", {}).get("fields"):
            lines.append(listed("fields", static, [field.replace("'a", "'static") for field in self.fields(fields)]))
        for block in blocks:
            for member in map(item, [] if block["trait"] else block["items"]):
                if kind(member) == "function":
                    lines.append(self.function(member, owner))
                else:
                    type = self.type(member["inner"]["assoc_const"]["type"]).replace("'static ", "")
                    lines.append(f"const _: {type} = {owner}::{member['name']};")
        # The twins are items, which read best after the statements.
        lines.sort(key=lambda line: line.startswith("fn "))
        lifetime = "<'a>" if any("'a" in line for line in lines) else ""
        snake = re.sub(r"(?<!^)(?=[A-Z])", "_", name).lower()
        self.items.append(f"#[test]\nfn {snake}{lifetime}() {{\n    " + "\n    ".join(lines) + "\n}")

    def add(self, entry: Json) -> None:
        if kind(entry) == "function":
            line = self.function(entry, EXPORTS[entry["id"]])
            self.items.append(line.replace("let _", "const _", 1))
        elif kind(entry) == "type_alias":
            alias, target = self.name(entry["id"]), "std::result::Result"
            error = self.imported("outvote", "Error")
            self.items.append(f"const _: fn({alias}<u8>) -> {target}<u8, {error}> = std::convert::identity;")
            self.items.append(f"const _: fn({alias}<u8, u16>) -> {target}<u8, u16> = std::convert::identity;")
        else:
            self.add_type(entry)

    def text(self) -> str:
        uses = [f"use {module}::{{{', '.join(sorted(names))}}};" for module, names in self.imports.items()]
        return "\n\n".join(["// Written by record/api.py.", "\n".join(sorted(uses)), *self.items]) + "\n"


def listed(macro: str, name: str, entries: list[str]) -> str:
    """rustfmt leaves a macro with braces as it is."""
    return f"{macro}! {{ {name}:\n" + "".join(f"        {entry},\n" for entry in entries) + "    }"


def wrapped(opening: str, parts: list[str], separator: str, closing: str) -> str:
    lines = [opening]
    for part in [part + separator for part in parts[:-1]] + [parts[-1] + closing]:
        if len(lines[-1]) + len(part) > 90:
            lines.append("       ")
        lines[-1] += " " + part
    return "\n".join(lines)


def area(entry: Json) -> str:
    """The folder of the source that defines an item, or `basics` for the single files."""
    if EXPORTS[entry["id"]] != "outvote":
        return EXPORTS[entry["id"]].split("::")[1]
    path: list[str] = CRATE["paths"][str(entry["id"])]["path"]
    return path[1] if (SOURCE / "src" / path[1]).is_dir() else "basics"


clients: dict[str, Client] = defaultdict(Client)
for entry in sorted(map(item, EXPORTS), key=lambda entry: entry["name"]):
    clients[area(entry)].add(entry)
for name, client in clients.items():
    (FOLDER / f"{name}.rs").write_text(client.text())
print(f"{len(EXPORTS)} items, in the modules", ", ".join(sorted(clients)))
