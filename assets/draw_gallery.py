"""Draw each picture in docs/gallery.md by running the block of code above it."""

import contextlib
import re
import runpy
import tempfile
import warnings
from pathlib import Path

import matplotlib
from matplotlib import pyplot

DOCS = Path(__file__).parents[1] / "docs"
# This matches a block of Python and the picture after it, and captures the code and the path.
EXAMPLE = re.compile(r"```python\n(.*?)```\s+!\[.*?\]\((.*?)\)", re.DOTALL)


def examples():
    """Return the code of each example, by the path of its picture."""
    page = (DOCS / "gallery.md").read_text(encoding="utf-8")
    return {(DOCS / picture).resolve(): code for code, picture in EXAMPLE.findall(page)}


def draw(code, picture):
    """Run an example's code, and save the figure that it leaves open to the path `picture`.

    Returns the example's variables.
    """
    matplotlib.use("agg")
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "The track sets")
        script = Path(folder, "example.py")
        script.write_text(code, encoding="utf-8")
        variables = runpy.run_path(script)
    pyplot.savefig(picture, dpi=90, metadata={"Software": None})
    pyplot.close("all")
    return variables


if __name__ == "__main__":
    for picture, code in examples().items():
        picture.parent.mkdir(exist_ok=True)
        draw(code, picture)
