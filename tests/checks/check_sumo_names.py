"""Holds the importer's table of SUMO's names against SUMO's own schemas.

    python check_sumo_names.py

Each element and attribute of a network, route or additional file must be in the table once, so
that somebody has decided whether it is applied, named in the report, or without effect on a trip.
"""

import sys
import tomllib
import xml.etree.ElementTree as ET
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import sumo_peer

TABLE = Path(__file__).parents[2] / "scenarios/import/src/formats/sumo/vocabulary.toml"
XS = "{http://www.w3.org/2001/XMLSchema}"
# Each schema, and the type of its root.
ROOTS = {
    "net_file.xsd": "netType",
    "routes_file.xsd": "routesType",
    "additional_file.xsd": "additionalType",
}
USES = ("read", "network", "named", "idle")

Types = dict[str, ET.Element]


def types_in(path: Path) -> Types:
    """Those of a schema, and of all that it includes."""
    root = ET.parse(path).getroot()
    types: Types = {}
    for include in root.findall(f"{XS}include"):
        types |= types_in(path.parent / include.attrib["schemaLocation"])
    return types | {own.attrib["name"]: own for own in root.findall(f"{XS}complexType")}


def members(node: ET.Element, types: Types) -> Iterator[ET.Element]:
    """The attributes and the elements that a type declares or inherits."""
    for child in node:
        if child.tag in (f"{XS}attribute", f"{XS}element"):
            yield child
            continue
        if child.tag == f"{XS}extension" and child.attrib["base"] in types:
            yield from members(types[child.attrib["base"]], types)
        yield from members(child, types)


def names_in(
    element: str, kind: ET.Element, types: Types, whole: set[str]
) -> Iterator[tuple[str, str]]:
    """Pairs of an element and an attribute, or "" for the element itself."""
    for member in members(kind, types):
        name = member.attrib["name"]
        if member.tag == f"{XS}attribute":
            yield element, name
        elif name != "param":
            yield name, ""
            if name not in whole:
                yield from names_in(name, types.get(member.get("type", ""), member), types, whole)


def main() -> int:
    table = tomllib.loads(TABLE.read_text())
    whole = [name for key in ("idle", "handled", "named") for name in table[key].split()]
    listed = Counter((name, "") for name in whole)
    entry_of = {}
    for name, entry in table["element"].items():
        for element in [name, *entry.get("also", "").split()]:
            entry_of[element] = name
            listed[element, ""] += 1
        words = [word for use in USES for word in entry.get(use, "").split()]
        listed.update((name, word.partition("=")[0]) for word in words)

    known = {("net", "")}
    for file, root in ROOTS.items():
        types = types_in(sumo_peer.home() / "data/xsd" / file)
        for element, name in names_in(root.removesuffix("Type"), types[root], types, set(whole)):
            known.add((entry_of.get(element, element), name) if name else (element, ""))

    faults = [f"not in the table: {' '.join(pair)}" for pair in known - listed.keys()]
    faults += [f"not in SUMO's schemas: {' '.join(pair)}" for pair in listed.keys() - known]
    faults += [f"listed twice: {' '.join(pair)}" for pair, count in listed.items() if count > 1]
    print("\n".join(sorted(faults)) or f"All {len(known)} names are accounted for.")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
