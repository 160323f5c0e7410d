"""Properties of prepared meshes, on seeded random ones."""

import h5py
import numpy as np
import pytest
from meshes import PLANAR, SOLID, Box, axes_of, sides_of
from support import CASES, boundaries, periodic, ponente, run, write_case

TILE = 256
CELLS, FACES, HALO, BOUNDARY = range(4)


class Prepared:
    """A prepared mesh, with a tile's indices turned into the mesh's cell numbers."""

    def __init__(self, path):
        with h5py.File(path) as file:
            self.table = {
                f"{g}/{n}": file[g][n][:] for g in ("cells", "faces", "halo", "boundary", "tiles") for n in file[g]
            }
        start = self.table["tiles/start"]
        self.face_tile, self.boundary_tile = (
            np.repeat(np.arange(len(start) - 1), np.diff(start[:, k])) for k in (FACES, BOUNDARY)
        )
        index = self.table["faces/cells"].astype(int)
        self.own = index < TILE
        halo = np.append(self.table["halo/address"], 0)[
            np.where(self.own, -1, start[self.face_tile, HALO][:, None] + index - TILE)
        ]
        self.cells = np.where(self.own, self.face_tile[:, None] * TILE + index, halo)
        self.boundary_cells = self.boundary_tile * TILE + self.table["boundary/cell"]

    def sum_over_faces(self, terms, neighbour_sign):
        total = np.zeros((len(self.table["cells/size"]), *terms.shape[1:]))
        for side, sign in ((0, 1), (1, neighbour_sign)):
            np.add.at(total, self.cells[self.own[:, side], side], sign * terms[self.own[:, side]])
        return total


@pytest.fixture(params=[(kind, seed) for kind in PLANAR + SOLID for seed in (1, 2)], ids=str)
def prepared(request, tmp_path):
    kind, seed = request.param
    random = np.random.default_rng(seed)
    counts = random.integers(18, 40, 2) if kind in PLANAR else random.integers(6, 10, 3)
    size = 10.0 ** random.uniform(-1, 1, 3)
    box = Box(kind, counts, size, jitter=0.18, seed=seed).shuffle()
    sides = periodic(*axes_of(kind)) if seed == 1 else boundaries("slip", *sides_of(kind))
    case = write_case(tmp_path, box.write(tmp_path / "box.msh").name, sides, {"time": {"steps": 0}})
    ponente("mesh", case, "--output", tmp_path / "box.h5")
    mesh = Prepared(tmp_path / "box.h5")
    mesh.box, mesh.size = box, size[: box.dimension]
    return mesh


def test_cells_colours_and_gradients(prepared):
    check_cells_are_closed_and_fill_the_box(prepared)
    check_colours(prepared)
    check_both_tiles_agree_on_a_shared_face(prepared)
    check_gradients_are_exact_for_a_linear_field(prepared)


def check_cells_are_closed_and_fill_the_box(mesh):
    opening = mesh.sum_over_faces(mesh.table["faces/area"], -1)
    np.add.at(opening, mesh.boundary_cells, mesh.table["boundary/area"])
    volume, surface, _ = mesh.table["cells/size"].T
    assert sorted(mesh.table["cells/source_index"]) == list(range(len(mesh.box.cells)))
    assert (np.linalg.norm(opening, axis=1) < 1e-13 * surface).all()
    assert volume.min() > 0
    assert volume.sum() == pytest.approx(mesh.size.prod(), rel=1e-13)


def check_colours(mesh):
    colours = mesh.table["faces/colour"].astype(int)
    uses = (mesh.cells * 256 + colours[:, None])[mesh.own]
    assert len(np.unique(uses)) == len(uses)
    assert (np.diff(mesh.face_tile * 256 + colours) >= 0).all()
    boundary_uses = mesh.boundary_cells * 256 + mesh.table["boundary/colour"]
    assert len(np.unique(boundary_uses)) == len(boundary_uses)


def check_both_tiles_agree_on_a_shared_face(mesh):
    rows = np.column_stack([mesh.cells, mesh.table["faces/area"], mesh.table["faces/offset"]])
    from_owner, from_neighbour = (sorted(map(tuple, rows[~mesh.own[:, side]])) for side in (1, 0))
    assert from_owner
    assert from_owner == from_neighbour


def check_gradients_are_exact_for_a_linear_field(mesh):
    slope = np.array([0.3, -1.1, 0.7 if mesh.box.dimension == 3 else 0])
    centres, offsets = mesh.table["cells/centre"], mesh.table["faces/offset"]
    periods = (centres[mesh.cells[:, 1]] - centres[mesh.cells[:, 0]] - offsets)[:, : len(mesh.size)] / mesh.size
    assert periods == pytest.approx(periods.round(), abs=1e-12)
    sums = mesh.sum_over_faces(mesh.table["faces/area"] * (offsets @ slope)[:, None], 1)
    gradients = np.einsum("cij,cj->ci", mesh.table["cells/gradient_matrix"].reshape(-1, 3, 3), sums)
    assert np.abs(np.delete(gradients, mesh.boundary_cells, axis=0) - slope).max() < 1e-10


@pytest.mark.parametrize("kind", ["mixed2d", "mixed"])
def test_kernels_find_the_sensor_of_a_linear_field(tmp_path, kind):
    mesh = Box(kind, 8, jitter=0.18).write(tmp_path / "box.msh")
    flow = {"initial": {"u": "-0.3 * x + 0.2 * y", "v": "0.5 * x - 0.1 * y", "w": "0.4 * x"}, "time": {"steps": 0}}
    reference = {"reference": {"velocity": 0.6, "length": 2}}
    result = run(
        write_case(tmp_path, mesh.name, flow, reference, boundaries("outflow", *sides_of(kind))), tmp_path / "out"
    )
    inner = np.delete(result.field("sensor"), Prepared(result.summary["prepared_mesh"]).boundary_cells)
    assert inner == pytest.approx(0.4 / np.sqrt(0.4**2 + 0.3**2 + 0.4**2 + 0.3**2), abs=1e-12)


def test_tiles_are_compact_in_a_stretched_mesh(tmp_path):
    mesh = Box("hex", 16, size=(1, 1e-3, 30)).shuffle().write(tmp_path / "box.msh")
    ponente(
        "mesh",
        write_case(tmp_path, mesh.name, periodic(*"xyz"), {"time": {"steps": 0}}),
        "--output",
        tmp_path / "box.h5",
    )
    assert len(Prepared(tmp_path / "box.h5").cells) == 3.5 * 16**3  # blocks of 8 by 8 by 4


def test_shuffled_hexahedra_need_at_most_one_spare_colour(tmp_path):
    box = Box("hex", 16).shuffle()
    renumbered = box.random.permutation(len(box.points))  # faces are found in the order of their nodes
    box.points = np.asarray(box.points)[np.argsort(renumbered)]
    box.cells = [renumbered[list(nodes)] for nodes in box.cells]
    box.markers = [(side, renumbered[list(nodes)]) for side, nodes in box.markers]
    mesh = box.write(tmp_path / "box.msh")
    case = write_case(tmp_path, mesh.name, boundaries("slip", *sides_of("hex")), {"time": {"steps": 0}})
    ponente("mesh", case, "--output", tmp_path / "box.h5")
    assert Prepared(tmp_path / "box.h5").table["faces/colour"].max() + 1 <= 7


def test_threads_prepare_the_same_file(tmp_path):
    """Large enough to share out the cuts, and for several batches of tiles. Reading checks every chunk's sum."""
    case = CASES / "taylor-green/taylor-green.ini"
    for threads in "1", "3":
        output = f"--output={tmp_path / threads}.h5"
        ponente("mesh", case, "--set=mesh.parameters.n=44", output, env={"OMP_NUM_THREADS": threads})
    with h5py.File(tmp_path / "1.h5") as one, h5py.File(tmp_path / "3.h5") as several:
        assert one.attrs["cell_count"] == 44**3
        assert one.attrs["identity"] == several.attrs["identity"]
        for name in (f"{group}/{table}" for group in one if group != "patches" for table in one[group]):
            assert one[name].fletcher32
            assert np.array_equal(one[name][:], several[name][:]), name
