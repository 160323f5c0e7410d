"""`ponente report`, on finished, stopped and diverged runs."""

import base64
import io
import re
import sys
from html.parser import HTMLParser

import numpy as np
import pytest
from matplotlib.image import imread
from meshes import Box
from scenarios import WAVES, ducted_case, hybrid_case, measured_case, waves
from support import ROOT, boundaries, ponente, run, write_case

sys.path.append(str(ROOT / "host/report"))
import signals
import tables


class Parsed(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.pictures, self.text = set(), {}, ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "img":
            source = dict(attributes)["src"].removeprefix("data:image/png;base64,")
            self.pictures[dict(attributes)["alt"]] = imread(io.BytesIO(base64.b64decode(source)))

    def handle_data(self, data):
        self.text += data + "\n"


def report(result, *flags):
    ponente("report", result.folder, *flags, env={"DISPLAY": ""})
    return Parsed(result.folder / "report.html")


def is_colourful(picture, share=0.2):
    return (np.ptp(picture[..., :3], axis=2) > 0.3).mean() > share


def test_a_finished_run_with_every_measurement(tmp_path):
    result = run(measured_case(tmp_path), tmp_path / "out", settings={"output.history_steps": 1, "time.steps": 40})
    page = report(result)
    for heading in (
        "Field",
        "History",
        "Forces",
        "Probes",
        "Sections",
        "Surfaces",
        "Mean profiles",
        "Lines",
        "throughput",
        "Strouhal",
    ):
        assert heading in page.text
    assert is_colourful(page.pictures["mach, from slice_mid.vtkhdf"])
    late = result.history[result.history["time"] >= 0.05]
    assert float(re.search(r"all\n\S+ ± \S+\n(\S+) ±", page.text)[1]) == pytest.approx(late["cd"].mean(), rel=0.02)

    (tmp_path / "mine $x^$.csv").write_text("x/c;Cp\n0,2;0,1\n0,6;-0,3\n")
    overlaid = report(result, "--reference", tmp_path / "mine $x^$.csv")
    assert not np.array_equal(overlaid.pictures["cut"], page.pictures["cut"])
    assert np.array_equal(overlaid.pictures["history.csv"], page.pictures["history.csv"])


def test_a_hybrid_run_shows_whether_it_can_be_believed(tmp_path):
    settings = {
        "output.history_steps": 1,
        "time.steps": 40,
        "probe.p.at": "0.5, 0.5, 0.5",
        "output.snapshot_time": 99,
        "time.end": 9,
    }
    page = report(run(hybrid_case(tmp_path, "sa-iddes"), tmp_path / "out", settings=settings))
    for words in (
        "median y+",
        "Where the model is an LES",
        "The resolved share",
        "Spectra at the probes",
        "first snapshot_time",
    ):
        assert words in page.text
    assert is_colourful(page.pictures["isosurface_eddies.vtkhdf"], 0.05)
    assert "surface.vtkhdf" in page.pictures


def test_sound_is_shown_in_decibels(tmp_path):
    result = run(ducted_case(tmp_path), tmp_path / "out", settings={"time.steps": 300})
    page, pressure = report(result), result.table("acoustics_walls.csv")["pressure"]
    level = 20 * np.log10(pressure.std() * 101325 / 20e-6)
    assert float(re.search(r"observer_far\n(\S+)", page.text)[1]) == pytest.approx(level, abs=0.06)
    assert "Open boundaries" in page.text


def test_stopped_and_diverged_runs(tmp_path):
    case = waves(tmp_path, "mixed", {"time": {"steps": 10**9}, "gas": {"viscosity": 0.01}})
    page = report(run(case, tmp_path / "stopped", "--max-time=00:00:01", status=75), "--field=pressure")
    assert is_colourful(
        next(picture for name, picture in page.pictures.items() if name.startswith("pressure, from checkpoint.h5, cut"))
    )
    assert (
        "diverged at step"
        in report(run(case, tmp_path / "diverged", settings={"time.cfl": 20, "time.steps": 100}, status=3)).text
    )


def test_users_text_stays_text(tmp_path):
    names = ("<script>a", "$x^$", "<img src=x>", "a&b")
    case = write_case(
        tmp_path,
        Box("quad", 6).write(tmp_path / "box.msh", names).name,
        WAVES,
        boundaries("slip", *names),
        name="<b>.ini",
    )
    page = report(run(case, tmp_path / "out"))
    assert not page.tags & {"script", "b", "link", "a"}
    assert all(name in page.text for name in (*names, "<b>.ini"))


def test_bad_input_is_explained(tmp_path):
    assert "does not hold a run" in ponente("report", tmp_path, status=2).stderr
    folder = run(waves(tmp_path, "quad"), tmp_path / "out").folder
    assert "Choose from: density" in ponente("report", folder, "--field=rho", status=2).stderr
    assert "end its name in .html" in ponente("report", folder, "--output", folder / "history.csv", status=2).stderr


@pytest.mark.parametrize(
    "content",
    [
        b"x,cp\n0.5,-1.25\n1,2\n",
        "# taps\r\nX [m];Cp (-);side\r\n0,5;\u22121,25;up\r\n;;\r\n1;2;down\r\n".encode("utf-16"),
        b'\xef\xbb\xbfTitle\n"x"\t"cp"\n5d-1\t-1.25\n1\t2',
        b"Wing,\nx,cp\nm,-\n0.5,-1.25\n1,2\n",
        b"  x   cp\n  0.5  -1.25\n  1  2\n",
    ],
)
def test_reference_files_as_people_save_them(tmp_path, content):
    (tmp_path / "data.csv").write_bytes(content)
    assert {name: list(values) for name, values in tables.read_reference(tmp_path / "data.csv").items()} == {
        "x": [0.5, 1],
        "cp": [-1.25, 2],
    }


@pytest.mark.parametrize("content", ["x,cp\n0,5,1,25\n", "0.5,1\n1,2\n", "x,cp\n0.5,1\n1,2O\n"])
def test_doubtful_reference_files_are_refused_with_their_line(tmp_path, content):
    (tmp_path / "data.csv").write_text(content)
    with pytest.raises(tables.InputError, match=r"data.csv:\d"):
        tables.read_reference(tmp_path / "data.csv")


def test_sampling_error_matches_the_scatter_of_correlated_means():
    random, time = np.random.default_rng(1), np.arange(4000.0)
    found = [signals.estimate(time, np.convolve(random.normal(size=4039), np.ones(40), "valid")) for _ in range(200)]
    assert np.mean([e.error for e in found]) == pytest.approx(np.std([e.mean for e in found]), rel=0.15)
    uneven = np.cumsum(random.uniform(0.05, 0.15, 600))
    assert signals.peak_frequency(uneven, 3 + np.sin(2 * np.pi * 0.167 * uneven)) == pytest.approx(0.167, abs=1e-3)
