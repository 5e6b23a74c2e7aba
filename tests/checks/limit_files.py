"""Networks, archives and workbooks of any size, for check_limits.py."""

import gzip
import io
import json
import math
import random
import struct
import zipfile
from collections.abc import Iterable, Iterator

MIB = 1 << 20
SPACING = 200
SIDES = {"NB": (0, -1), "SB": (0, 1), "EB": (-1, 0), "WB": (1, 0)}
COUNTS = [["time", "NBL", "NBT"], ["7:00", "1", "2"], ["7:15", "3", "4"]]

Node = tuple[int, int]
Link = tuple[Node, Node]


def nodes(size: int) -> list[Node]:
    return [(x, y) for x in range(size) for y in range(size)]


def neighbours(node: Node, size: int) -> Iterator[tuple[str, Node]]:
    """Each with the direction of the traffic that comes from it."""
    for side, (east, north) in SIDES.items():
        if 0 <= node[0] + east < size and 0 <= node[1] + north < size:
            yield side, (node[0] + east, node[1] + north)


def streets(size: int) -> list[Link]:
    return [(node, other) for node in nodes(size) for _, other in neighbours(node, size)]


def name(*ends: Node) -> str:
    return "-".join(f"{x}_{y}" for x, y in ends)


def network(size: int, links: int, spare_junctions: int = 0) -> str:
    """A square of streets, with diagonals until it has that many links."""
    corners = [(x, y) for x, y in nodes(size - 1)]
    diagonals = [((x, y), (x + 1, y + 1)) for x, y in corners]
    roads = streets(size) + [way for a, b in diagonals for way in ((a, b), (b, a))]
    places = nodes(size) + [(-1, y) for y in range(spare_junctions)]
    junctions = "".join(
        f"{{ name = '{name((x, y))}', at = [{SPACING * x}, {SPACING * y}], control = 'signal' }},\n"
        for x, y in places
    )
    listed = "".join(f"{{ from = '{name(a)}', to = '{name(b)}' }},\n" for a, b in roads[:links])
    return f"junction = [\n{junctions}]\nlink = [\n{listed}]\n"


def trips(size: int, count: int) -> str:
    """Between links drawn at random, one a second."""
    links, draws = [name(*link) for link in streets(size)], random.Random(1)
    rows = (f"{time},{draws.choice(links)},{draws.choice(links)}\n" for time in range(count))
    return "time,from,to\n" + "".join(rows)


def laps(links: int) -> str:
    """One trip, round and round the first block."""
    block = [(0, 0), (1, 0), (1, 1), (0, 1)]
    route = (name(block[step % 4], block[(step + 1) % 4]) for step in range(links))
    return f"time,route\n0,{' '.join(route)}\n"


def stars(count: int, points: int = 2) -> str:
    """Junctions of 11 roads and 110 connections, each drawn with that many points."""
    angles = [2 * math.pi * arm / 11 for arm in range(11)]
    junctions: list[str] = []
    links: list[str] = []
    for star in range(count):
        # Each two share their far ends, which keeps the junctions within their own limit.
        arms = {f"{star // 2}.{n}": (math.cos(at), math.sin(at)) for n, at in enumerate(angles)}
        junctions.extend(
            f"{{ name = '{arm}', at = [{300 * x:.0f}, {300 * y:.0f}], connections = [] }}"
            for arm, (x, y) in arms.items()
            if star % 2 == 0
        )
        pairs = [(a, b) for a in arms for b in arms if a != b]
        paths = (
            f"{{ from = '{a}-{star}', to = '{star}-{b}'"
            f", shape = '{chord(arms[a], arms[b], points)}' }}"
            for a, b in pairs
        )
        junctions.append(f"{{ name = '{star}', at = [0, 0], connections = [{', '.join(paths)}] }}")
        links.extend(f"{{ from = '{arm}', to = '{star}', two_way = true }}" for arm in arms)
    return "junction = [\n{}]\nlink = [\n{}]\n".format(",\n".join(junctions), ",\n".join(links))


def chord(start: tuple[float, float], end: tuple[float, float], points: int) -> str:
    shares = (point / (points - 1) for point in range(points))
    return " ".join(
        ",".join(f"{20 * (a + share * (b - a)):.1f}" for a, b in zip(start, end, strict=True))
        for share in shares
    )


def sumo(size: int) -> tuple[str, str]:
    """A square of streets, and a trip across it."""
    parts = ["<net>"]
    for a, b in streets(size):
        shape = " ".join(f"{SPACING * x},{SPACING * y}" for x, y in (a, b))
        lane = f'<lane id="{name(a, b)}_0" speed="13" length="{SPACING}" shape="{shape}"/>'
        parts.append(f'<edge id="{name(a, b)}" from="{name(a)}" to="{name(b)}">{lane}</edge>')
    for node in nodes(size):
        others = [other for _, other in neighbours(node, size)]
        lanes = " ".join(f"{name(other, node)}_0" for other in others)
        at = f'x="{SPACING * node[0]}" y="{SPACING * node[1]}"'
        parts.append(f'<junction id="{name(node)}" type="allway_stop" {at} incLanes="{lanes}"/>')
        parts.extend(
            f'<connection from="{name(a, node)}" to="{name(node, b)}" fromLane="0" toLane="0"/>'
            for a in others
            for b in others
            if a != b
        )
    first, *_, last = (name(*link) for link in streets(size))
    trip = f'<routes><trip id="a" depart="0" from="{first}" to="{last}"/></routes>'
    return "\n".join([*parts, "</net>"]), trip


def cityflow(size: int) -> tuple[str, str]:
    def point(node: Node) -> dict[str, int]:
        return {"x": SPACING * node[0], "y": SPACING * node[1]}

    def intersection(node: Node) -> dict[str, object]:
        others = [other for _, other in neighbours(node, size)]
        lanes = [{"startLaneIndex": 0, "endLaneIndex": 0}]
        links = [
            {"type": "", "startRoad": name(a, node), "endRoad": name(node, b), "laneLinks": lanes}
            for a in others
            for b in others
            if a != b
        ]
        return {"id": name(node), "point": point(node), "width": 8, "roadLinks": links}

    def road(a: Node, b: Node) -> dict[str, object]:
        ends = {"startIntersection": name(a), "endIntersection": name(b)}
        return {
            "id": name(a, b),
            "points": [point(a), point(b)],
            "lanes": [{"maxSpeed": 9}],
            **ends,
        }

    roads = [road(a, b) for a, b in streets(size)]
    vehicle = {"length": 5, "maxSpeed": 9, "usualPosAcc": 2, "usualNegAcc": 4, "minGap": 2}
    route = [roads[0]["id"], roads[-1]["id"]]
    flow = {"vehicle": vehicle, "route": route, "interval": 1, "endTime": 0}
    intersections = [intersection(node) for node in nodes(size)]
    return json.dumps({"intersections": intersections, "roads": roads}), json.dumps([flow])


def utdf(size: int) -> str:
    """A square of all-way stops, with through traffic."""
    ids = {node: number for number, node in enumerate(nodes(size), 1)}
    places, links, lanes = [], [], []
    for node, number in ids.items():
        sources = {side: ids[other] for side, other in neighbours(node, size)}
        inner = len(sources) == len(SIDES)
        places.append(f"{number},{3 if inner else 1},{SPACING * node[0]},{SPACING * node[1]},0")
        links.append(f"Up ID,{number}," + ",".join(str(sources.get(side, "")) for side in SIDES))
        links.append(f"Lanes,{number}," + ",".join("1" * (side in sources) for side in SIDES))
        if inner:
            ahead = ",".join(str(sources[side]) for side in ("SB", "NB", "WB", "EB"))
            lanes.append(f"Dest Node,{number},{ahead}\nLanes,{number},1,1,1,1")
            lanes.append(f"SignControl,{number},1,1,1,1\nVolume,{number},9,9,9,9")
    head = ["[Network]\nRECORDNAME,DATA\nUTDFVERSION,8\nMetric,1", "[Nodes]\nINTID,TYPE,X,Y,Z"]
    links.insert(0, "[Links]\nRECORDNAME,INTID,NB,SB,EB,WB")
    lanes.insert(0, "[Lanes]\nRECORDNAME,INTID,NBT,SBT,EBT,WBT")
    return "\n".join(head + places + links + lanes)


def packed(start: str, unit: str, mebibytes: int, end: str = "") -> bytes:
    """A gzip file of `unit` again and again, just under that size. Its members are all alike."""
    member = gzip.compress(unit.encode() * ((MIB - 1024) // len(unit)))
    return gzip.compress(start.encode()) + member * mebibytes + gzip.compress(end.encode())


def archive(parts: dict[str, Iterable[bytes]]) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as zipped:
        for path, pieces in parts.items():
            with zipped.open(path, "w") as part:
                part.writelines(pieces)
    return file.getvalue()


def relationship(kind: str, target: str) -> list[bytes]:
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = f'<Relationship Id="r" Type="{kinds}/{kind}" Target="{target}"/>'
    return [f"<Relationships>{link}</Relationships>".encode()]


def xlsx(rest: Iterable[bytes], strings: Iterable[bytes] = ()) -> bytes:
    """The counts, then more of the sheet's XML."""
    cell = '<c t="inlineStr"><is><t>{}</t></is></c>'
    rows = "".join(f"<row>{''.join(map(cell.format, row))}</row>" for row in COUNTS)
    sheet = [f"<worksheet><sheetData>{rows}".encode(), *rest, b"</sheetData></worksheet>"]
    book = b'<workbook><sheets><sheet name="A" sheetId="1" r:id="r"/></sheets></workbook>'
    return archive(
        {
            "_rels/.rels": relationship("officeDocument", "xl/workbook.xml"),
            "xl/_rels/workbook.xml.rels": relationship("worksheet", "worksheets/1.xml"),
            "xl/workbook.xml": [book],
            "xl/sharedStrings.xml": strings or [b"<sst></sst>"],
            "xl/worksheets/1.xml": sheet,
        }
    )


def ods_row(cells: Iterable[str], rows: int = 1, columns: int = 1, skipped: int = 0) -> str:
    """A row that is repeated, of cells that are repeated, after some empty ones."""
    repeats = "table:number-columns-repeated"
    text = f'<table:table-cell {repeats}="{skipped}"/>' * (skipped > 0) + "".join(
        f'<table:table-cell {repeats}="{columns}" office:value-type="string">'
        f"<text:p>{cell}</text:p></table:table-cell>"
        for cell in cells
    )
    return f'<table:table-row table:number-rows-repeated="{rows}">{text}</table:table-row>'


def ods(rest: str) -> bytes:
    table = "".join(map(ods_row, COUNTS)) + rest
    content = f'<office:spreadsheet><table:table table:name="A">{table}</table:table>'
    return archive(
        {
            "mimetype": [b"application/vnd.oasis.opendocument.spreadsheet"],
            "META-INF/manifest.xml": [b"<manifest:manifest/>"],
            "content.xml": [f"{content}</office:spreadsheet>".encode()],
        }
    )


def cells(far: Node | None) -> list[tuple[int, int, str]]:
    """The counts by row and column, and a stray note."""
    near = [(row, *cell) for row, texts in enumerate(COUNTS) for cell in enumerate(texts)]
    return near + ([(*far, "note")] if far else [])


def xlsb(far: Node | None) -> bytes:
    def record(kind: int, body: bytes = b"") -> bytes:
        head = [kind] if kind < 0x80 else [kind & 0x7F | 0x80, kind >> 7]
        return bytes([*head, len(body)]) + body

    def text(value: str) -> bytes:
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    book = [record(0x9C, bytes(8) + text("r") + text("A")), record(0x90), record(0x84)]
    sheet = [record(0x81), record(0x94, bytes(16)), record(0x91)]
    for row, column, value in cells(far):
        sheet.append(record(0, struct.pack("<I", row) + bytes(13)))
        sheet.append(record(6, struct.pack("<II", column, 0) + text(value)))
    return archive(
        {
            "_rels/.rels": relationship("officeDocument", "xl/workbook.bin"),
            "xl/_rels/workbook.bin.rels": relationship("worksheet", "worksheets/1.bin"),
            "xl/workbook.bin": book,
            "xl/worksheets/1.bin": [*sheet, record(0x92)],
        }
    )


def xls(far: Node | None) -> bytes:
    def record(kind: int, body: bytes = b"") -> bytes:
        return struct.pack("<HH", kind, len(body)) + body

    def start(kind: int) -> bytes:
        return record(0x809, struct.pack("<HH", 0x600, kind) + bytes(12))

    def book(sheet_at: int) -> bytes:
        return start(5) + record(0x85, struct.pack("<IHBB", sheet_at, 0, 1, 0) + b"A") + record(10)

    labels = b"".join(
        record(0x204, struct.pack("<HHHHB", row, column, 0, len(value), 0) + value.encode())
        for row, column, value in cells(far)
    )
    return compound_file(book(len(book(0))) + start(0x10) + labels + record(10))


def compound_file(workbook: bytes) -> bytes:
    """Office's old container: a header, a table of sectors, a directory and one stream of 4 KiB."""
    sector, size, end, free = 512, 4096, -2, -1

    def entry(title: str, kind: int, child: int, first: int, length: int) -> bytes:
        fields = (title.encode("utf-16-le"), 2 * len(title) + 2, kind, 1, free, free, child)
        return struct.pack("<64sHBBiii36xiQ", *fields, first, length)

    signature = bytes.fromhex("d0cf11e0a1b11ae1")
    header = struct.pack("<8s16x5H10x", signature, 0x3E, 3, 0xFFFE, 9, 6)
    header += struct.pack("<9i", 1, 1, 0, size, end, 0, end, 0, 0)
    chain = struct.pack("<10i", -3, end, *range(3, 10), end)
    directory = entry("Root Entry", 5, 1, end, 0) + entry("Workbook", 2, free, 2, size)
    parts = [header.ljust(sector, b"\xff"), chain.ljust(sector, b"\xff")]
    return b"".join([*parts, directory.ljust(sector, b"\0"), workbook.ljust(size, b"\0")])
