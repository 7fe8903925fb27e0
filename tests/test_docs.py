"""The manual's examples run, and what it points to exists."""

import re
import runpy

import numpy as np
import pytest
from PIL import Image

from assets import draw_gallery
from sweeplab.output.files.decoding import parse_toml
from sweeplab.output.files.scenarios import read
from sweeplab_app.lessons import checked_lesson
from tests.support import ROOT, quietly, windows_pipe

PAGES = {
    page: page.read_text(encoding="utf-8") for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
}


def blocks(language):
    return sorted(
        block
        for text in PAGES.values()
        for block in re.findall(rf"```{language}\n(.*?)```", text, re.S)
    )


GALLERY = draw_gallery.examples()
OTHERS = [code for code in blocks("python") if code not in GALLERY.values()]


@pytest.mark.parametrize("picture", GALLERY, ids=lambda path: path.stem)
def test_the_gallery_shows_what_its_code_draws(picture, tmp_path):
    draw_gallery.draw(GALLERY[picture], tmp_path / "drawn.png")
    # In blocks, since fonts and their smoothing differ a little from one machine to the next.
    shown, drawn = (
        np.asarray(Image.open(file).convert("RGB").reduce(30), float)
        for file in (picture, tmp_path / "drawn.png")
    )
    assert np.abs(drawn - shown).mean() < 0.25 * np.abs(255 - shown).mean()


def test_the_gallery_recovers_the_parameters_to_within_the_noise(tmp_path):
    code = next(code for picture, code in GALLERY.items() if picture.stem == "fit")
    found = draw_gallery.draw(code, tmp_path / "fit.png")
    jacobian = found["fit"].jac
    standard_errors = 0.05 * np.sqrt(np.diag(np.linalg.inv(jacobian.T @ jacobian)))
    assert (standard_errors < 0.05).all()
    assert (np.abs(np.log([found["epsilon"] / 1.3, found["R"] / 0.7])) < 3 * standard_errors).all()


@pytest.mark.parametrize("code", OTHERS, ids=lambda code: str(len(code)))
def test_python_examples(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "example.py").write_text(code, encoding="utf-8")
    with windows_pipe():
        assert "sl" in runpy.run_path(tmp_path / "example.py")


@pytest.mark.parametrize("text", blocks("toml"), ids=lambda text: text[:5])
def test_file_examples(text):
    if "[[step]]" in text:
        assert len(checked_lesson(parse_toml(text.encode()))["steps"]) == text.count("[[step]]")
    else:
        assert quietly(read(text.encode()).scenario).lag.max() > 0


def test_links_and_named_tests_exist():
    tests = "".join(
        f"{file.name} {file.read_text(encoding='utf-8')}"
        for file in ROOT.glob("tests/**/test_*.py")
    )
    for page, text in PAGES.items():
        assert [
            link for link in re.findall(r"\]\(([^)#]+)", text) if not (page.parent / link).exists()
        ] == []
        assert [name for name in re.findall(r"`(test_[\w.]+)`", text) if name not in tests] == []


def test_the_animation_is_light():
    assert (ROOT / "assets" / "sweeping.gif").stat().st_size < 2_000_000
