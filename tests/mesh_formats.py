"""Saves a Box of meshes.py as SU2, OpenFOAM, CGNS and Fluent, with nothing of the product's own code."""

import copy
import gzip
import subprocess

import numpy as np
from meshes import SIDES
from support import BUILD

VTK_TYPES = {(1, 2): 3, (2, 3): 5, (2, 4): 9, (3, 4): 10, (3, 8): 12, (3, 6): 13, (3, 5): 14}
CELL_FACES = {
    4: ((0, 2, 1), (0, 1, 3), (1, 2, 3), (2, 0, 3)),
    5: ((0, 3, 2, 1), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)),
    6: ((0, 2, 1), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)),
    8: ((0, 3, 2, 1), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)),
}


def words(values):
    return " ".join(map(str, values))


def write_su2(box, path, untidy=False):
    d = box.dimension
    cells = [words([VTK_TYPES[d, len(nodes)], *nodes, *[i] * untidy]) for i, nodes in enumerate(box.cells)]
    points = [words([*(f"{x:.17g}" for x in point[:d]), *[i] * untidy]) for i, point in enumerate(box.points)]
    markers = [f"NMARK= {2 * d}"]
    for side, name in enumerate(SIDES[: 2 * d]):
        rows = [words([VTK_TYPES[d - 1, len(nodes)], *nodes]) for of, nodes in box.markers if of == side]
        markers += [f"MARKER_TAG= {name}", f"MARKER_ELEMS= {len(rows)}", *rows]
    blocks = [[f"NDIME= {d}"], [f"NELEM= {len(cells)}", *cells], [f"NPOIN= {len(points)}", *points], markers]
    if not untidy:
        path.write_text("".join(f"{line}\n" for block in blocks for line in block))
        return path
    blocks[2][0] = f"NPOIN={len(points)}\t{len(points)} % all of them"
    extras = [
        "NPERIODIC= 1",
        "PERIODIC_INDEX= 0",
        *["0.0 0.0 0.0"] * 3,
        "FFD_NBOX= 1",
        "FFD_SURFACE_POINTS= 1",
        "left\t3\t0.5\t0.5",
    ]
    lines = [
        line for block in (blocks[2], blocks[3], extras, blocks[1], blocks[0]) for line in ("% a comment", "", *block)
    ]
    path.write_bytes("\ufeff".encode() + "\r\n".join(lines).encode())
    return path


class Faces:
    """A Box as OpenFOAM holds a mesh: inner faces, then each side's, all wound out of their owner."""

    def __init__(self, box):
        self.points = np.array(box.points)
        found, side_of = {}, {frozenset(nodes): side for side, nodes in box.markers}
        for cell, nodes in enumerate(box.cells):
            for corners in CELL_FACES[len(nodes)]:
                face = [nodes[i] for i in corners]
                a, b, c = self.points[face[:3]]
                outward = (
                    np.cross(b - a, c - a) @ (self.points[face].mean(axis=0) - self.points[nodes].mean(axis=0)) > 0
                )
                found.setdefault(frozenset(face), [face if outward else face[::-1]]).append(cell)
        rows = sorted(found.items(), key=lambda item: side_of.get(item[0], -1))
        self.faces, self.owner = [row[0] for _, row in rows], [row[1] for _, row in rows]
        self.neighbour = [row[2] for _, row in rows if len(row) == 3]
        self.patches = {
            name: {"type": "patch", "nFaces": list(side_of.values()).count(side)} for side, name in enumerate(SIDES)
        }

    def write(self, folder, binary=False, compact=False, label="<i4", scalar="<f8", zipped=False):
        def listed(values, kind):
            array = np.array(values, kind)
            text = "\n".join(f"({words(row)})" if array.ndim == 2 else str(row) for row in array.tolist())
            return f"{len(array)}\n(".encode() + (array.tobytes() if binary else text.encode()) + b")\n"

        if compact:
            faces = listed(np.cumsum([0, *map(len, self.faces)]), label) + listed(np.concatenate(self.faces), label)
        else:
            faces = f"{len(self.faces)}\n(\n".encode() + b"".join(listed(face, label) for face in self.faces) + b")\n"
        starts = np.cumsum([len(self.neighbour), *(patch["nFaces"] for patch in self.patches.values())])
        patches = "".join(
            (
                f"{name} {{ {' '.join(f'{key} {value};' for key, value in patch.items())} "
                f"inGroups 1(all); startFace {start}; }}\n"
            )
            for (name, patch), start in zip(self.patches.items(), starts, strict=False)
        )
        files = {
            "points": ("vectorField", listed(self.points, scalar)),
            "faces": ("faceCompactList" if compact else "faceList", faces),
            "owner": ("labelList", listed(self.owner, label)),
            "neighbour": ("labelList", listed(self.neighbour, label)),
            "boundary": ("polyBoundaryMesh", f"{len(self.patches)}\n(\n{patches})\n".encode()),
        }
        arch = f"{'LSB' if label[0] == '<' else 'MSB'};label={8 * int(label[2])};scalar={8 * int(scalar[2])}"
        folder.mkdir(parents=True, exist_ok=True)
        for name, (kind, body) in files.items():
            head = (
                f"/* banner */\nFoamFile {{ format {'binary' if binary else 'ascii'}; "
                f'arch "{arch}"; class {kind}; }}\n// * * //\n'
            )
            (folder / (name + ".gz" * zipped)).write_bytes((gzip.compress if zipped else bytes)(head.encode() + body))
        return folder


def blocks_of(box, cut):
    """The box in two parts with their own points, parted after `cut` cells along x."""
    parts = []
    for beyond, node in enumerate((box.node[: cut + 1], box.node[cut:])):
        part, outside = copy.copy(box), set(box.node.flat) - set(node.flat)
        outside |= {
            n for n in range(box.node.size, len(box.points)) if (box.points[n][0] * box.counts[0] > cut) != beyond
        }
        cells = [cell for cell in box.cells if not outside & set(cell)]
        kept = sorted({*node.flat, *(n for cell in cells for n in cell)})
        number = {old: new for new, old in enumerate(kept)}
        part.points, part.counts = [box.points[n] for n in kept], tuple(np.subtract(node.shape, 1))
        part.cells = [[number[n] for n in cell] for cell in cells]
        part.markers = [(side, [number[n] for n in face]) for side, face in box.markers if not outside & set(face)]
        parts.append(part)
    return parts


def zone_rows(box, style):
    if style == "polyhedra":
        mesh = Faces(box)
        sides = [side for side, patch in enumerate(mesh.patches.values()) for _ in range(patch["nFaces"])]
        faces = list(zip([-1] * len(mesh.neighbour) + sides, mesh.faces, strict=True))
        cells = [[] for _ in box.cells]
        for sign, owners in ((-1, mesh.neighbour), (1, mesh.owner)):
            for face, cell in enumerate(owners):
                cells[cell].append(sign * (face + 1) - 1)
    else:
        faces, cells = sorted(box.markers, key=lambda marker: marker[0]), box.cells
    sizes = [n + 1 for n in reversed(box.counts)] if style == "structured" else []
    rows = [words([len(box.points), len(faces), len(cells), *sizes]), *(words(point) for point in box.points)]
    return rows + [words([side, len(nodes), *nodes]) for side, nodes in [*faces, *((-1, cell) for cell in cells)]]


def write_cgns(box, path, style, container="hdf5"):
    """Through the CGNS library: tests/unit/write_cgns.c lists the styles. `box` may be a list of zones."""
    zones = box if isinstance(box, list) else [box]
    rows = [words([zones[0].dimension, len(zones)]), *(row for zone in zones for row in zone_rows(zone, style))]
    subprocess.run([BUILD / "tests/write_cgns", path, style, container], input="\n".join(rows), text=True, check=True)
    return path


def fluent_faces(box):
    """Each is its nodes and its two cells from 1, with 0 for none. The inner ones come first, then each side's."""
    if box.dimension == 3:
        mesh = Faces(box)
        others = [*mesh.neighbour, *[-1] * (len(mesh.owner) - len(mesh.neighbour))]
        rows = [(face[::-1], a + 1, b + 1) for face, a, b in zip(mesh.faces, mesh.owner, others, strict=True)]
    else:
        edges = {}
        for cell, nodes in enumerate(box.cells, 1):
            for edge in zip(nodes, np.roll(nodes, -1), strict=True):
                edges.setdefault(frozenset(edge), [edge]).append(cell)
        rows = [(*row, 0)[:3] for row in edges.values()]
    side_of = {frozenset(nodes): side for side, nodes in box.markers}
    return [
        [row for row in rows if side_of.get(frozenset(row[0]), -1) == side] for side in range(-1, 2 * box.dimension)
    ]


def write_fluent(box, path, binary=0):
    """`binary` is 2 or 3 for Fluent's sections of single or double precision. A name that ends in .gz is zipped."""

    def section(index, header, text, data):
        head = f"({1000 * binary + index} ({' '.join(f'{word:x}' for word in header)})("
        body = (
            data + f")\nEnd of Binary Section   {1000 * binary + index})".encode() if binary else f"\n{text}))".encode()
        )
        return head.encode() + body + b"\n"

    d, groups, points = box.dimension, fluent_faces(box), np.array(box.points)[:, : box.dimension]
    totals = (10, len(points)), (12, len(box.cells)), (13, sum(map(len, groups)))
    out = f'(0 "made by (a test")\n(2 {d})\n{"".join(f"({i} (0 1 {count:x} 0))" for i, count in totals)}'.encode()
    out += section(
        10,
        (1, 1, len(points), 1, d),
        "\n".join(map(words, points)),
        points.astype("<f4" if binary == 2 else "<f8").tobytes(),
    )
    first = 1
    for zone, faces in enumerate(groups, 9):
        rows = [[len(nodes), *(n + 1 for n in nodes), *cells] for nodes, *cells in faces]
        text = "\n".join(" ".join(f"{word:x}" for word in row) for row in rows)
        header = (zone, first, first + len(rows) - 1, 2 if zone == 9 else 9, 0)
        out += section(13, header, text, np.concatenate(rows).astype("<u4").tobytes())
        first += len(rows)
    out += b"(12 (2 1 %x 1 0))\n(45 (2 fluid air)())\n(45 (9 interior inside)())\n" % len(box.cells)
    out += "".join(
        f"(39 ({10 + i} pressure-far-field {name} 1)((m 0.5)))\n" for i, name in enumerate(SIDES[: 2 * d])
    ).encode()
    path.write_bytes(gzip.compress(out) if path.suffix == ".gz" else out)
    return path
