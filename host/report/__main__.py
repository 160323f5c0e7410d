"""`ponente report`: one self-contained HTML page about a run."""

import argparse
import sys
from pathlib import Path

try:
    from plots import References
    from results import Results
    from sections import compose
    from tables import InputError, read_reference
except ImportError as missing:
    sys.exit(
        f"ponente: reports need matplotlib, h5py and vtk, but {sys.executable} says: {missing}. "
        "Install them with pip, or name a Python that has them in PONENTE_PYTHON"
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--output", type=Path)
    parser.add_argument("--reference", type=Path, action="append", default=[])
    parser.add_argument("--field")
    arguments = parser.parse_args()
    output = arguments.output or arguments.folder / "report.html"
    try:
        if output.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"--output {output}: a report is a web page, so end its name in .html")
        references = References({path.name: read_reference(path) for path in arguments.reference})
        html = compose(Results(arguments.folder), arguments.field, references)
        output.write_text(html, encoding="utf-8", errors="replace")
    except InputError as error:
        print(f"ponente: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"ponente: no report: {error}. Check the path, or choose another with --output", file=sys.stderr)
        return 1
    for name in sorted(set(references.tables) - references.used):
        columns = ", ".join(references.tables[name])
        print(
            f"warning: no plot has two of the columns of {name} ({columns}). Name them as the axes, such as x and cp",
            file=sys.stderr,
        )
    print(f"report: {output}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
