"""Fails on an import cycle among sibling modules, at any depth, in any crate of the workspace.

Usage: check_layers.py [--uses]. With `--uses`, it also prints the siblings that each module uses.

A module uses whatever it or its descendants name, and a re-exported name counts for the module that
defines it. The items of a crate's root are one more sibling of its top modules. A folder is one
unit, so the items of its `mod.rs` may both use its modules and be used by them. Comments and
`#[cfg(test)]` items are left out. A method call names no module, and so is not seen. A glob import
from a module of the same crate would hide what is used, and so fails too.
"""

from __future__ import annotations

import re
import sys
import tomllib
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

WORKSPACE = Path(__file__).resolve().parents[2]
TOKEN = re.compile(
    r"""
    (?P<text> //[^\n]* | /\*.*?\*/
      | [bc]?r(?P<hashes>\#*)".*?"(?P=hashes) | [bc]?"(?:\\.|[^"\\])*" | b?'(?:\\.[^']*|[^'\\])' )
    | \w+ | :: | \S
    """,
    re.DOTALL | re.VERBOSE,
)
TEST_ONLY = ["#", "[", "cfg", "(", "test", ")", "]"]
NESTING = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}

Tokens = deque[str]
# The segments of a Rust path, such as `crate::demand::Source`.
Name = tuple[str, ...]
# For each module, the siblings that it uses, each with one place where it does.
Uses = dict[str, dict[str, str]]


@dataclass(eq=False)
class Module:
    name: str
    file: Path
    parent: Module | None = None
    children: dict[str, Module] = field(default_factory=dict)
    imports: dict[str, Name] = field(default_factory=dict)
    # The paths in its `use` items, and those in the rest of its code.
    imported: list[Name] = field(default_factory=list)
    written: list[Name] = field(default_factory=list)
    words: set[str] = field(default_factory=set)

    def named(self) -> list[Name]:
        """The paths that it uses. A crate's root does not use what it only exports."""
        if self.parent:
            return self.imported + self.written
        return [path for alias, path in self.imports.items() if alias in self.words] + self.written

    def lineage(self) -> list[Module]:
        """From the crate's root down to this module."""
        return [*self.parent.lineage(), self] if self.parent else [self]

    def step(self, word: str) -> Module | None:
        """The module that one segment of a path leads to."""
        keywords = {"crate": self.lineage()[0], "super": self.parent, "self": self}
        return keywords.get(word) or self.children.get(word)

    def family(self) -> Iterator[Module]:
        yield self
        for child in self.children.values():
            yield from child.family()


def crate_roots() -> list[Path]:
    manifest = tomllib.loads((WORKSPACE / "Cargo.toml").read_text(encoding="utf-8"))
    crates = ["", *(f"{member}/" for member in manifest["workspace"]["members"])]
    patterns = [f"{crate}src/{root}" for crate in crates for root in ("lib.rs", "main.rs")]
    return [root for pattern in patterns for root in sorted(WORKSPACE.glob(pattern))]


def tokens_of(file: Path) -> Tokens:
    """The code of a file, without its comments and literal text."""
    matches = TOKEN.finditer(file.read_text(encoding="utf-8"))
    return deque(match[0] for match in matches if not match["text"])


def take(tokens: Tokens, *expected: str) -> bool:
    """Takes these tokens if they come next."""
    if len(tokens) < len(expected) or any(tokens[i] != word for i, word in enumerate(expected)):
        return False
    for _ in expected:
        tokens.popleft()
    return True


def take_item(tokens: Tokens) -> Tokens:
    """Takes everything up to the end of an item: its semicolon or its closing brace."""
    item: Tokens = deque()
    depth = 0
    while tokens and depth + NESTING.get(tokens[0], 0) >= 0:
        item.append(tokens.popleft())
        depth += NESTING.get(item[-1], 0)
        if depth == 0 and item[-1] in (";", "}"):
            break
    return item


def take_paths(tokens: Tokens, prefix: Name = ()) -> Iterator[tuple[Name, str]]:
    """Takes a path or a tree of them, and gives each with the name that `use` would bind it to."""
    if take(tokens, "{"):
        while not take(tokens, "}"):
            yield from take_paths(tokens, prefix)
            take(tokens, ",")
        return
    word = tokens.popleft()
    path = prefix if prefix and word == "self" else (*prefix, word)
    if take(tokens, "::"):
        yield from take_paths(tokens, path)
    else:
        yield path, tokens.popleft() if take(tokens, "as") else path[-1]


def read(module: Module, tokens: Tokens, folder: Path) -> Module:
    """Fills in a module from its code. Its children's files are in `folder`."""
    while tokens:
        if take(tokens, *TEST_ONLY):
            take_item(tokens)
        elif take(tokens, "pub", "("):
            while tokens.popleft() != ")":
                pass
        elif take(tokens, "mod"):
            name = tokens.popleft()
            module.children[name] = read_child(module, name, take_item(tokens), folder)
        elif take(tokens, "use"):
            for path, alias in take_paths(tokens):
                module.imports.setdefault(alias, path)
                module.imported.append(path)
        elif len(tokens) > 1 and tokens[0].isidentifier() and tokens[1] == "::":
            module.written.extend(path for path, _ in take_paths(tokens))
        else:
            module.words.add(tokens.popleft())
    return module


def read_child(parent: Module, name: str, body: Tokens, folder: Path) -> Module:
    if body[0] == "{":
        return read(Module(name, parent.file, parent), body, folder / name)
    beside = folder / f"{name}.rs"
    file = beside if beside.exists() else folder / name / "mod.rs"
    return read(Module(name, file, parent), tokens_of(file), folder / name)


def home(module: Module, path: Name) -> tuple[Module, Name] | None:
    """The module that defines what `path` names, and the rest of the path; none for another crate.

    The path is as `module` would write it.
    """
    if not module.step(path[0]) and path[0] not in module.imports:
        return None
    while path and (inner := module.step(path[0])):
        module, path = inner, path[1:]
    if not path or path[0] not in module.imports:
        return module, path
    source = module.imports[path[0]]
    return None if source[0] == path[0] else home(module, source + path[1:])


def sibling_uses(root: Module) -> dict[Module, Uses]:
    """The uses among the children of each module."""
    uses: dict[Module, Uses] = defaultdict(lambda: defaultdict(dict))
    for module in root.family():
        for path in module.named():
            used = home(module, path)
            if used and (fork := parting(module, used[0])):
                parent, user, sibling = fork
                place = f"{module.file.relative_to(WORKSPACE)} names {'::'.join(path)}"
                uses[parent][user].setdefault(sibling, place)
    return uses


def parting(one: Module, other: Module) -> tuple[Module, str, str] | None:
    """The module where two lineages part, and the sibling that each goes on to."""
    for ours, theirs in zip(one.lineage(), other.lineage(), strict=False):
        if ours is not theirs and ours.parent:
            return ours.parent, ours.name, theirs.name
    if one is not other and None in (one.parent, other.parent):
        ours, theirs = (module.lineage()[:2][-1] for module in (one, other))
        return one.lineage()[0], ours.name, theirs.name
    return None


def shortest_ring(uses: Uses, start: str) -> list[str]:
    """The modules on a shortest way from `start` back to itself, or none."""
    ways, seen = deque([[start]]), set()
    while ways:
        way = ways.popleft()
        for used in sorted(uses.get(way[-1], {})):
            if used == start:
                return way
            if used not in seen:
                seen.add(used)
                ways.append([*way, used])
    return []


def rings(uses: Uses) -> Iterator[list[str]]:
    """Enough rings to show every module that is on one."""
    shown: set[str] = set()
    for start in sorted(uses):
        if start not in shown and (ring := shortest_ring(uses, start)):
            shown.update(ring)
            yield [*ring, start]


def globs(crate: Module) -> Iterator[str]:
    for module in crate.family():
        for path in module.imported:
            if (used := home(module, path)) and used[1] == ("*",):
                yield f"{module.file.relative_to(WORKSPACE)}: {'::'.join(path)} hides what it uses"


def cycles(crate: Module) -> Iterator[str]:
    for parent, uses in sibling_uses(crate).items():
        where = parent.file.relative_to(WORKSPACE)
        if "--uses" in sys.argv:
            print(where, *(f"{user}: {', '.join(sorted(uses[user]))}" for user in uses), sep="\n  ")
        for ring in rings(uses):
            places = [uses[user][used] for user, used in zip(ring, ring[1:], strict=False)]
            yield "\n  ".join([f"{where}: import cycle {' -> '.join(ring)}", *places])


def main() -> None:
    crates = [read(Module("crate", root), tokens_of(root), root.parent) for root in crate_roots()]
    faults = [fault for crate in crates for fault in (*globs(crate), *cycles(crate))]
    if faults:
        sys.exit("\n".join(faults))
    print(f"No import cycle in {len(crates)} crates.")


if __name__ == "__main__":
    main()
