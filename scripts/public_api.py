"""Prints a Rust module that compiles only while every public item of a release still exists.

Usage: public_api.py FOLDER, where FOLDER holds rustdoc's JSON for each library of that release.
`just released-api` runs both steps.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = Any

# rustdoc names an outside item by where it is defined, which may be a private module.
OUTSIDE = {
    "Args": "clap::Args",
    "BTreeMap": "std::collections::BTreeMap",
    "CancellationToken": "cmdstan_rs::CancellationToken",
    "FromArgMatches": "clap::FromArgMatches",
    "Future": "Future",
    "MultiProgress": "indicatif::MultiProgress",
    "NonZeroUsize": "std::num::NonZeroUsize",
    "OsString": "std::ffi::OsString",
    "Rng": "rand::Rng",
    "Serialize": "serde::Serialize",
    "Deserialize": "serde::de::DeserializeOwned",
    "ValueEnum": "clap::ValueEnum",
}
PRELUDE = {
    *("AsRef", "Box", "Clone", "Copy", "Default", "Eq", "Fn", "FnMut", "FnOnce", "From"),
    *("FromIterator", "Into", "IntoIterator", "Iterator", "Option", "Ord", "PartialEq"),
    *("PartialOrd", "Result", "Send", "Sized", "String", "Sync", "ToString", "Unpin", "Vec"),
}
# Unstable, or not something that a program can rely on.
UNCHECKED = {"Drop", "Freeze", "RefUnwindSafe", "StructuralPartialEq", "UnsafeUnpin", "UnwindSafe"}
UNCHECKED |= {"JsonSchema", "TrivialClone"}
# Of these crates, only what another re-exports is promised.
INTERNAL = {"loxo_batch", "loxo_run", "loxo_studies"}


class Crate:
    """One library's items, and the Rust that uses each."""

    def __init__(self, file: Path, public: dict[tuple[str, ...], str]) -> None:
        self.doc = json.loads(file.read_text())
        self.re_exports: dict[str, tuple[str, ...]] = {}
        self.items = list(self.walk(self.item(self.doc["root"]), file.stem))
        self.public = public
        self.self_type = ""
        for path, item in self.items:
            public.setdefault(self.origin(item["id"]), path)

    def item(self, number: int) -> Json:
        return self.doc["index"][str(number)]

    def origin(self, number: int) -> tuple[str, ...]:
        """Where an item is defined. rustdoc does not say for one in a hidden module."""
        return tuple(self.doc["paths"].get(str(number), {"path": ["hidden"]})["path"])

    def walk(self, module: Json, path: str) -> Iterator[tuple[str, Json]]:
        for item in map(self.item, module["inner"]["module"]["items"]):
            name = item["name"]
            if use := item["inner"].get("use"):
                if str(use["id"]) not in self.doc["index"]:
                    self.re_exports[f"{path}::{use['name']}"] = self.origin(use["id"])
                    continue
                item, name = self.item(use["id"]), None if use["is_glob"] else use["name"]
            if "module" in item["inner"]:
                yield from self.walk(item, f"{path}::{name}" if name else path)
            else:
                yield f"{path}::{name}", item

    def path(self, path: Json) -> str:
        parts = self.doc["paths"][str(path["id"])]["path"]
        if tuple(parts) in self.public:
            name = self.public[tuple(parts)]
        elif parts[0] in ("core", "alloc", "std") and parts[-1] not in OUTSIDE:
            in_prelude = parts[-1] in PRELUDE and parts[1] not in ("io", "fmt")
            name = parts[-1] if in_prelude else f"std::{parts[1]}::{parts[-1]}"
        else:
            name = OUTSIDE.get(parts[-1], f"{parts[0]}::{parts[-1]}")
        return name if parts[-1] == "Deserialize" else name + self.arguments(path["args"])

    def arguments(self, arguments: Json) -> str:
        if not arguments:
            return ""
        if call := arguments.get("parenthesized"):
            return f"({', '.join(map(self.type, call['inputs']))}){self.returns(call)}"
        given = arguments["angle_bracketed"]
        words = [
            self.type(one["type"]) if "type" in one else one.get("lifetime") or one["const"]["expr"]
            for one in given["args"]
        ]
        for one in given["constraints"]:
            if bounds := one["binding"].get("constraint"):
                words.append(f"{one['name']}: {self.bounds(bounds)}")
            else:
                words.append(f"{one['name']} = {self.type(one['binding']['equality']['type'])}")
        return f"<{', '.join(words)}>" if words else ""

    def returns(self, signature: Json) -> str:
        return f" -> {self.type(signature['output'])}" if signature["output"] else ""

    def bounds(self, bounds: Json) -> str:
        traits = [self.path(one["trait_bound"]["trait"]) for one in bounds if "trait_bound" in one]
        return " + ".join(traits + [one["outlives"] for one in bounds if "outlives" in one])

    def type(self, of: Json) -> str:
        ((kind, it),) = of.items()
        match kind:
            case "resolved_path":
                return self.path(it)
            case "generic" | "primitive":
                return self.self_type if it == "Self" else str(it)
            case "tuple":
                return f"({''.join(self.type(one) + ',' for one in it)})"
            case "slice":
                return f"[{self.type(it)}]"
            case "array":
                return f"[{self.type(it['type'])}; {it['len']}]"
            case "function_pointer":
                inputs = ", ".join(self.type(one) for _, one in it["sig"]["inputs"])
                return f"fn({inputs}){self.returns(it['sig'])}"
            case "impl_trait":
                return f"impl {self.bounds(it)}"
            case "dyn_trait":
                traits = [self.path(one["trait"]) for one in it["traits"]]
                return f"(dyn {' + '.join(filter(None, [*traits, it['lifetime']]))})"
            case "borrowed_ref":
                marks = [it["lifetime"], "mut" if it["is_mutable"] else None]
                return "&" + "".join(f"{mark} " for mark in marks if mark) + self.type(it["type"])
        raise ValueError(f"a type of the kind {kind} is not handled")

    def generics(self, *each: Json, first: tuple[str, ...] = ()) -> str:
        lifetimes, others = list(first), []
        for one in (one for generics in each for one in generics["params"]):
            name, kind = one["name"], one["kind"]
            if "lifetime" in kind:
                lifetimes.append(name)
            elif "const" in kind:
                others.append(f"const {name}: {self.type(kind['const']['type'])}")
            elif not kind["type"]["is_synthetic"]:
                others.append(f"{name}: {self.bounds(kind['type']['bounds'])}")
        return f"<{', '.join(lifetimes + others)}>" if lifetimes or others else ""

    def function(self, path: str, function: Json, *outer: Json) -> str:
        """A function with the released signature, which calls the current one."""
        signature, inputs = function["sig"], function["sig"]["inputs"]
        types, returns = [self.type(of) for _, of in inputs], self.returns(signature)
        borrows_self = bool(inputs) and inputs[0][0] == "self" and types[0].startswith("&")
        if borrows_self and not types[0].startswith("&'"):
            types[0] = "&'s " + types[0][1:]
            for elided, named in [("&'", "\0"), ("&", "&'s "), ("\0", "&'"), ("'_", "'s")]:
                returns = returns.replace(elided, named)
        generics = self.generics(*outer, function["generics"], first=("'s",) * borrows_self)
        names = "abcdefghij"[: len(types)]
        listed = ", ".join(f"{name}: {of}" for name, of in zip(names, types, strict=True))
        start, end = ("async ", ".await") if function["header"]["is_async"] else ("", "")
        return f"{start}fn check{generics}({listed}){returns} {{ {path}({', '.join(names)}){end} }}"

    def pattern(self, path: str, item: Json, kind: Json) -> tuple[str, str]:
        """A pattern that binds each public field, and statements that check their types."""
        if isinstance(kind, str):
            return path, ""
        ((shape, it),) = kind.items()
        numbers = it if shape == "tuple" else it["fields"]
        fields = [self.item(number) for number in numbers if number is not None]
        is_open = None in numbers or (shape != "tuple" and it["has_stripped_fields"])
        bound = [f"{one['name']}: f{at}" for at, one in enumerate(fields)]
        bound += [".."] * (is_open or "non_exhaustive" in item["attrs"])
        types = [self.type(one["inner"]["struct_field"]) for one in fields]
        checks = "".join(f"let _: &{of} = f{at}; " for at, of in enumerate(types))
        return f"{path} {{ {', '.join(bound)} }}", checks

    def implementations(self, path: str, numbers: list[int]) -> Iterator[str]:
        traits = []
        for block in (self.item(number)["inner"]["impl"] for number in numbers):
            if block["blanket_impl"] or block["is_negative"]:
                continue
            self.self_type, trait = self.type(block["for"]), block["trait"]
            if not trait:
                for item in map(self.item, block["items"]):
                    yield from self.uses(f"{path}::{item['name']}", item, block["generics"])
            elif (name := trait["path"].split("::")[-1]) not in UNCHECKED:
                if block["is_synthetic"] or name == "Deserialize" or not trait["args"]:
                    if self.self_type.split("<")[0] == path:
                        traits.append(self.path(trait))
                    continue
                generics, bound = self.generics(block["generics"]), self.path(trait)
                given, made = self.self_type, f"impl {bound}"
                if name == "From":
                    given, made = bound.removeprefix("From<")[:-1], self.self_type
                body = "a.into()" if name == "From" else "a"
                yield f"fn check{generics}(a: {given}) -> {made} {{ {body} }}".replace(
                    "'_", "'static"
                )
        yield f"fn check(a: {path}) -> impl {' + '.join(sorted(traits))} {{ a }}"

    def uses(self, path: str, item: Json, *outer: Json) -> Iterator[str]:
        ((kind, it),) = item["inner"].items()
        if kind == "function":
            yield self.function(path, it, *outer)
        elif kind in ("constant", "assoc_const"):
            yield f"const CHECK: {self.type(it['type'])} = {path};"
        elif kind == "type_alias":
            generics = self.generics(it["generics"])
            yield f"fn check{generics}(a: {path}{generics}) -> {self.type(it['type'])} {{ a }}"
        elif kind == "trait":
            self.self_type, methods = "Self", []
            for one in map(self.item, it["items"]):
                function = one["inner"]["function"]
                inputs = [
                    f"{'self' if name == 'self' else '_'}: {self.type(of)}"
                    for name, of in function["sig"]["inputs"]
                ]
                head = f"{one['name']}{self.generics(function['generics'])}({', '.join(inputs)})"
                methods.append(f"fn {head}{self.returns(function['sig'])} {{ unreachable!() }}")
            yield f"struct Own; impl {path} for Own {{ {' '.join(methods)} }}"
        else:
            self.self_type = path
            if kind == "struct":
                arms = [self.pattern(path, item, it["kind"])]
            else:
                arms = [
                    self.pattern(f"{path}::{one['name']}", one, one["inner"]["variant"]["kind"])
                    for one in map(self.item, it["variants"])
                ]
                arms += [("_", "")] * ("non_exhaustive" in item["attrs"])
            body = " ".join(f"{pattern} => {{ {checks}}}" for pattern, checks in arms)
            generics = self.generics(it["generics"])
            yield f"fn check{generics}(a: &{path}{generics}) {{ match a {{ {body} }} }}"
            yield from self.implementations(path, it["impls"])


def main() -> None:
    public: dict[tuple[str, ...], str] = {}
    files = sorted(Path(sys.argv[1]).glob("*.json"))
    crates = [Crate(file, public) for file in files if file.stem != "loxo_testkit"]
    promised = {one for crate in crates for one in crate.re_exports.values()}
    print("//! Every released public item, with its signature, fields and traits.")
    print("//! `just released-api` writes this file. It has only to compile.")
    for crate in crates:
        for path in crate.re_exports:
            print(f"use {path} as _;")
        for path, item in sorted(crate.items, key=lambda pair: pair[0]):
            origin = crate.origin(item["id"])
            if origin[0] not in INTERNAL or any(origin[: len(one)] == one for one in promised):
                for use in crate.uses(path, item):
                    print(f"const _: () = {{ {use} }};")


if __name__ == "__main__":
    main()
