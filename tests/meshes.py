"""Writes boxes of every cell type as Gmsh 2.2 files, with nothing of the product's own code."""

import itertools

import numpy as np

PLANAR = ("quad", "triangle", "mixed2d")
SOLID = ("hex", "tet", "prism", "pyramid", "mixed")
SIDES = ("left", "right", "bottom", "top", "back", "front")
CORNERS = ((0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1))
CUBE_SIDES = ((0, 3, 7, 4), (1, 2, 6, 5), (0, 1, 5, 4), (3, 2, 6, 7), (0, 1, 2, 3), (4, 5, 6, 7))
KUHN = ((0, 1, 2, 6), (0, 2, 3, 6), (0, 3, 7, 6), (0, 7, 4, 6), (0, 4, 5, 6), (0, 5, 1, 6))
GMSH_TYPES = {(1, 2): 1, (2, 3): 2, (2, 4): 3, (3, 4): 4, (3, 8): 5, (3, 6): 6, (3, 5): 7}


def sides_of(kind):
    return SIDES[: 4 if kind in PLANAR else 6]


def axes_of(kind):
    return "xy" if kind in PLANAR else "xyz"


class Box:
    """`jitter` moves nodes at random, by that fraction of a cell; the sides stay plane and periodic."""

    def __init__(self, kind, counts, size=(1, 1, 1), jitter=0.0, seed=0):
        self.dimension = 2 if kind in PLANAR else 3
        self.counts = (counts,) * self.dimension if isinstance(counts, int) else tuple(counts)
        self.random = np.random.default_rng(seed)
        self.place_points(np.array(size[: self.dimension], float), jitter)
        self.cells, self.markers = [], []
        column_kinds = self.random.choice(["hex", "prism", "pyramid", "pyramid"], self.counts[:2])
        for index in np.ndindex(self.counts):
            nodes = [self.node[tuple(np.add(index, c[: self.dimension]))] for c in CORNERS[: 2**self.dimension]]
            if self.dimension == 2:
                self.add_square(index, nodes, kind == "triangle" or (kind == "mixed2d" and self.random.random() < 0.5))
            elif kind == "mixed":
                # Between two cubes of pyramids in one column, the pyramids are split into tetrahedra.
                inner = [side for side, k in ((4, 0), (5, self.counts[2] - 1)) if index[2] != k]
                self.add_cube(index, nodes, column_kinds[index[:2]], inner)
            else:
                self.add_cube(index, nodes, kind, [])

    def place_points(self, size, jitter):
        indices = np.array(list(np.ndindex(*(n + 1 for n in self.counts))))
        moves = self.random.uniform(-jitter, jitter, (*self.counts, self.dimension))[tuple((indices % self.counts).T)]
        moves[indices % self.counts == 0] = 0
        self.points = list(np.pad((indices + moves) * size / self.counts, ((0, 0), (0, 3 - self.dimension))))
        self.node = np.arange(len(indices)).reshape([n + 1 for n in self.counts])

    def outer_sides(self, index):
        return [s for s in range(2 * self.dimension) if index[s // 2] == s % 2 * (self.counts[s // 2] - 1)]

    def add_square(self, index, nodes, split):
        self.cells += halves(nodes) if split else [nodes]
        edges = ((0, 3), (1, 2), (0, 1), (3, 2))
        self.markers += [(side, [nodes[i] for i in edges[side]]) for side in self.outer_sides(index)]

    def add_cube(self, index, nodes, kind, split_sides):
        faces = [[nodes[i] for i in side] for side in CUBE_SIDES]
        if kind == "hex":
            self.cells.append(nodes)
        elif kind == "tet":
            self.cells += [[nodes[i] for i in tet] for tet in KUHN]
            split_sides = range(6)
        elif kind == "prism":
            self.cells += [low + high for low, high in zip(halves(faces[4]), halves(faces[5]), strict=True)]
            split_sides = (4, 5)
        else:
            self.points.append(np.mean([self.points[n] for n in nodes], axis=0))
            for side, face in enumerate(faces):
                self.cells += [
                    [*base, len(self.points) - 1] for base in (halves(face) if side in split_sides else [face])
                ]
        for side in self.outer_sides(index):
            self.markers += [(side, part) for part in (halves(faces[side]) if side in split_sides else [faces[side]])]

    def shuffle(self):
        self.cells = [self.cells[i] for i in self.random.permutation(len(self.cells))]
        return self

    def write(self, path, names=SIDES, tag=lambda node: node + 1):
        d = self.dimension
        elements = itertools.chain(
            ((d - 1, side + 1, nodes) for side, nodes in self.markers), ((d, 9, nodes) for nodes in self.cells)
        )
        blocks = {
            "PhysicalNames": [
                *(f'{d - 1} {i + 1} "{name}"' for i, name in enumerate(names[: 2 * d])),
                f'{d} 9 "fluid"',
            ],
            "Nodes": [f"{tag(i)} {x:.17g} {y:.17g} {z:.17g}" for i, (x, y, z) in enumerate(self.points)],
            "Elements": [
                f"{i + 1} {GMSH_TYPES[dimension, len(nodes)]} 2 {group} {group} {' '.join(str(tag(n)) for n in nodes)}"
                for i, (dimension, group, nodes) in enumerate(elements)
            ],
        }
        text = "".join(f"${name}\n{len(rows)}\n" + "\n".join(rows) + f"\n$End{name}\n" for name, rows in blocks.items())
        path.write_text("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + text)
        return path


def halves(quad):
    return [[quad[0], quad[1], quad[2]], [quad[0], quad[2], quad[3]]]
