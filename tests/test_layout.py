"""Dependencies run one way: meshprep, host, kernels. Within the host, no two folders or files need each other."""

import graphlib
import re
import subprocess
from collections import defaultdict

from support import BUILD, ROOT

SOURCES = [
    path.relative_to(ROOT)
    for top in ("meshprep", "host", "kernels")
    for path in (ROOT / top).rglob("*")
    if path.suffix in (".c", ".h", ".cu", ".cuh")
]
MAY_INCLUDE = {
    "kernels": ("kernels/",),
    "host": ("host/", "kernels/"),
    "meshprep": ("meshprep/", "host/base/", "host/format/"),
}


def includes(source):
    return re.findall(r'#include "(.*)"', (ROOT / source).read_text())


def calls():
    """The sources whose symbols each C source uses."""
    owners, wanted = {}, {}
    for source in SOURCES:
        built = BUILD / "obj" / source.with_suffix(".o")
        if source.suffix == ".c" and built.exists():
            listing = subprocess.check_output(["nm", "--extern-only", built], text=True)
            owners |= dict.fromkeys(re.findall(r" [BDRT] (\w+)", listing), source)
            wanted[source] = re.findall(r" U (\w+)", listing)
    assert len(wanted) > 60
    return {source: {owners[name] for name in names if name in owners} for source, names in wanted.items()}


def test_no_layer_uses_one_above_it():
    for source in SOURCES:
        assert [name for name in includes(source) if not name.startswith(MAY_INCLUDE[source.parts[0]])] == [], source
    above = {"kernels": {"host", "meshprep"}, "host": {"meshprep"}, "meshprep": set()}
    for source, used in calls().items():
        assert not {other.parts[0] for other in used} & above[source.parts[0]], source


def test_the_hosts_folders_form_no_circle():
    needs = defaultdict(set)
    for source in SOURCES:
        if source.parts[0] == "host" and len(source.parts) > 2:
            needs[source.parts[1]] |= {
                name.split("/")[1] for name in includes(source) if re.match(r"host/\w+/", name)
            } - {source.parts[1]}
    graphlib.TopologicalSorter(needs).prepare()
    assert "output" in needs["run"]


def test_writers_and_the_time_loop_form_no_circle():
    graph = {source: used for source, used in calls().items() if source.parts[1] in ("output", "run", "solver")}
    graphlib.TopologicalSorter(graph).prepare()
