"""Draw the gallery's pictures, by running the code that stands above each."""

import re
import runpy
import tempfile
from pathlib import Path

import matplotlib
from matplotlib import pyplot

DOCS = Path(__file__).parents[1] / "docs"
EXAMPLE = re.compile(r"```python\n(.*?)```\s+!\[.*?\]\((.*?)\)", re.DOTALL)


def examples():
    """The code of each, by the path of its picture."""
    page = (DOCS / "gallery.md").read_text(encoding="utf-8")
    return {(DOCS / picture).resolve(): code for code, picture in EXAMPLE.findall(page)}


def draw(code, picture):
    matplotlib.use("agg")
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "example.py")
        script.write_text(code, encoding="utf-8")
        runpy.run_path(script)
    pyplot.savefig(picture, dpi=90, metadata={"Software": None})
    pyplot.close("all")


if __name__ == "__main__":
    for picture, code in examples().items():
        picture.parent.mkdir(exist_ok=True)
        draw(code, picture)
