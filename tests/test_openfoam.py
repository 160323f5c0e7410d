"""Meshes that OpenFOAM's own tools make, against what its checkMesh says of them."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import ponente, record, run, uniform_flow_error
from test_awkward_meshes import facts_of
from vtk_reading import open_in_vtk, volumes_within_faces

EXAMPLES = Path("/usr/share/doc/openfoam-examples/examples")
pytestmark = pytest.mark.skipif(not shutil.which("checkMesh"), reason="OpenFOAM is not installed")

CONTROL = "startTime 0; endTime 1; deltaT 1; writeInterval 1; writeControl timeStep; writePrecision 17; writeFormat {};"
BLOCK = """vertices ((0 0 0) (2 0 0) (2 1 0) (0 1 0) (0 0 1) (2 0 1) (2 1 1) (0 1 1)); blocks (hex (0 1 2 3 4 5 6
7) (16 8 8) simpleGrading (1 1 1));
boundary (inlet { type patch; faces ((0 4 7 3)); } outlet { type patch; faces ((1 2 6 5)); }); defaultPatch { name
farfield; type patch; }"""
SNAPPY = """castellatedMesh true; snap true; addLayers false; mergeTolerance 1e-6;
geometry { ball { type searchableSphere; centre (0.8 0.5 0.5); radius 0.2; } }
castellatedMeshControls { maxLocalCells 100000; maxGlobalCells 100000; minRefinementCells 0; nCellsBetweenLevels 1;
features ();
  refinementSurfaces { ball { level (2 2); } } resolveFeatureAngle 30; refinementRegions {} locationInMesh (0.11
  0.12 0.13); allowFreeStandingZoneFaces true; }
snapControls { nSmoothPatch 3; tolerance 2; nSolveIter 30; nRelaxIter 5; }
addLayersControls { relativeSizes true; layers {} expansionRatio 1; finalLayerThickness 0.3; minThickness 0.1;
nGrow 0; }
meshQualityControls { maxNonOrtho 65; maxBoundarySkewness 20; maxInternalSkewness 4; maxConcave 80; minVol 1e-13;
minTetQuality 1e-15; minArea -1;
  minTwist 0.02; minDeterminant 0.001; minFaceWeight 0.05; minVolRatio 0.01; minTriangleTwist -1; nSmoothScale 4;
  errorReduction 0.75; }"""
BALL = """SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 2, 1, 1}; Sphere(2) = {0.8, 0.5, 0.5, 0.2};
BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; }; Mesh.MeshSizeMax = 0.12;
Mesh.MeshSizeFromCurvature = 32;
Physical Surface("ball") = Surface In BoundingBox{0.5, 0.2, 0.2, 1.1, 0.8, 0.8};
Physical Surface("farfield") = Surface{:}; Physical Surface("farfield") -= Surface In BoundingBox{0.5, 0.2, 0.2,
1.1, 0.8, 0.8};
Physical Volume("fluid") = {3}; Mesh.MshFileVersion = 2.2; Mesh 3; Save "ball.msh";
"""


def foam(case, *command):
    environment = {"WM_PROJECT_DIR": "/usr/share/openfoam", **os.environ, "PWD": str(case)}
    done = subprocess.run(command, cwd=case, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def dictionary(case, name, body):
    (case / "system").mkdir(parents=True, exist_ok=True)
    (case / "system" / name).write_text(
        f"FoamFile {{ version 2.0; format ascii; class dictionary; object {name}; }}\n{body}\n"
    )


def make_aerofoil(case):
    source = next(EXAMPLES.glob("incompressible/simpleFoam/airFoil2D/constant/polyMesh*"), None)
    if source is None:
        pytest.skip("OpenFOAM's examples are not installed")
    shutil.copytree(source, case / "constant/polyMesh")


def make_blocks(case):
    dictionary(case, "blockMeshDict", BLOCK)
    foam(case, "blockMesh")


def make_snappy(case):
    make_blocks(case)
    dictionary(case, "snappyHexMeshDict", SNAPPY)
    foam(case, "snappyHexMesh", "-overwrite")


def make_dual(case):
    (case / "ball.geo").write_text(BALL)
    ponente("init", case / "ball.geo")
    foam(case, "gmshToFoam", "ball.msh")
    foam(case, "polyDualMesh", "75", "-overwrite")
    for stale in case.glob("constant/polyMesh/*Zones"):
        stale.unlink()


def prepare(folder, make):
    case = folder / "foam"
    dictionary(case, "controlDict", CONTROL.format("ascii"))
    dictionary(case, "fvSchemes", " ".join(f"{kind}Schemes {{}}" for kind in ("grad", "div", "laplacian")))
    dictionary(case, "fvSolution", "")
    make(case)
    return case


@pytest.mark.parametrize("make", [make_aerofoil, make_snappy, make_dual])
def test_counts_and_volumes_are_those_of_checkmesh(tmp_path, make):
    case = prepare(tmp_path, make)
    for form in ("ascii", "binary"):
        if form == "binary":
            dictionary(case, "controlDict", CONTROL.format(form))
            foam(case, "foamFormatConvert", "-constant")
            assert b"binary" in (case / "constant/polyMesh/faces").read_bytes()[:1000]
        assert uniform_flow_error(case, tmp_path) < 1e-11
        theirs, ours = foam(case, "checkMesh"), ponente("check", tmp_path / "init.ini").stdout
        assert re.search(r"cells +(\d+)", ours)[1] == re.search(r"cells: +(\d+)", theirs)[1]
        volume = float(re.findall(r"^volume(?: in the file)? +(\S+)", ours, re.MULTILINE)[-1])
        assert volume == pytest.approx(
            float(re.search(r"Total volume = (\S+)\. ", theirs)[1]), rel=1e-7
        )  # the two place the centre of a warped face a little differently
    record(make.__name__, ours.splitlines()[1:6])


@pytest.mark.parametrize("make", [make_blocks, make_dual])
def test_a_decomposed_case_and_its_fluent_export_are_the_whole_mesh(tmp_path, make):
    def facts(mesh):
        assert uniform_flow_error(mesh, tmp_path) < 1e-9
        cells, volume, faces = facts_of(tmp_path / "init.ini")
        return cells, pytest.approx(volume, rel=1e-5), {name: count for name, count in faces.items() if count}

    case = prepare(tmp_path, make)
    whole = facts(case)
    foam(case, "foamMeshToFluent")
    assert facts(next(case.glob("fluentInterface/*.msh"))) == whole
    dictionary(case, "decomposeParDict", "numberOfSubdomains 4; method simple; coeffs { n (2 2 1); }")
    foam(case, "decomposePar")
    shutil.rmtree(case / "constant/polyMesh")
    assert facts(case) == whole


def test_the_fluent_mesh_among_openfoams_examples(tmp_path):
    source = next(EXAMPLES.glob("incompressible/icoFoam/elbow/elbow.msh*"), None)
    if source is None:
        pytest.skip("OpenFOAM's examples are not installed")
    assert uniform_flow_error(source, tmp_path) < 1e-11
    cells, _, faces = facts_of(tmp_path / "init.ini")
    assert (cells, faces["velocity-inlet-5"], faces["wall-4"]) == (918, 8, 100)


@pytest.mark.parametrize("make", [make_snappy, make_dual])
def test_shocked_and_viscous_flows_past_a_ball_of_polyhedra(tmp_path, make):
    case = tmp_path / "ball.ini"
    case.write_text(ponente("init", prepare(tmp_path, make)).stdout)
    common = {"reference.area": np.pi * 0.04, "reference.length": 0.4, "time.stepping": "local", "time.steps": 500}
    shocked = run(
        case,
        tmp_path / "shocked",
        settings={
            **common,
            "freestream.mach": 2,
            "gas.viscosity_law": "none",
            "boundary.ball.type": "slip",
            "output.snapshot_steps": 250,
        },
    )
    assert shocked.table("surface_ball.csv")["cp"].max() == pytest.approx(1.657, rel=0.15)  # Rayleigh's pitot formula
    assert shocked.history["cd"][-1] == pytest.approx(1.0, abs=0.2)
    viscous = run(
        case, tmp_path / "viscous", settings={**common, "scheme.mode": "B", "gas.viscosity": 1.225 * 68 * 0.4 / 20}
    )
    record(make.__name__, (shocked.history["cd"][-1], viscous.history["cd"][-1]))
    assert 2.7 < viscous.history["cd"][-1] < 5  # 2.7 in open fluid at Re 20; the box is tight

    for name in ("final.vtkhdf", "snapshots.vtkhdf"):
        reader = open_in_vtk(shocked.folder / name)
        assert any(reader.GetOutput().GetCellType(i) == 42 for i in range(len(shocked.volumes)))
        assert volumes_within_faces(reader) == pytest.approx(shocked.volumes, rel=0.02)
