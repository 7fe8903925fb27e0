import json
import re

import numpy as np
import pytest
from PIL import Image

import sweeplab as sl
from sweeplab.files.scenarios import presets, read
from tests.support import DATA, command


def messages(result):
    """What a command said, without the progress that it logs once it has taken two seconds."""
    return [line for line in result.stderr.splitlines() if not re.fullmatch(r"\w+: \d+%", line)]


def read_table(file):
    if file.suffix == ".json":
        return json.loads(file.read_text())["columns"]
    if file.suffix == ".npz":
        return dict(np.load(file))
    return np.genfromtxt(file, names=True, delimiter="," if file.suffix == ".csv" else "\t")


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".json", ".npz"])
def test_run_writes_every_step_at_full_precision(tmp_path, suffix):
    file, scenario = tmp_path / f"run{suffix}", sl.load("paper-stadium")
    assert command("run", "paper-stadium", "-o", file).returncode == 0
    table = read_table(file)
    for name, column in sl.simulate(scenario).table().items():
        np.testing.assert_array_equal(table[name], column)
    if suffix == ".npz":
        assert read(str(table["scenario"]).encode()).scenario == scenario
        assert table["version"] == sl.__version__
    if suffix == ".json":
        assert json.loads(file.read_text())["scenario"]["shape"] == {
            "type": "stadium",
            "R": 0.72,
            "r": 0.3,
        }


def test_run_prints_the_table_and_keeps_notices_apart():
    result = command("run", DATA / "compact-kernel.toml")
    assert result.stdout.startswith("t,x,y,x_avg,y_avg,x_classical,y_classical,lag,energy,")
    assert len(result.stdout.splitlines()) == 602
    (notice,) = messages(result)
    assert notice.startswith("Notice: The kernel is outside")


def test_presets_are_listed_and_printed():
    assert [line.split()[0] for line in command("presets").stdout.splitlines()] == list(presets())
    assert read(command("presets", "formula-egg").stdout.encode()).scenario == sl.load(
        "formula-egg"
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "paper-disc"], 'Did you mean "paper-disk"'),
        (["run", "bad.toml"], "bad.toml: time.h = -1: must be a finite number above 0"),
        (["run", "paper-disk", "-o", "out.xls"], "must end in one of .csv"),
        (["run", "paper-disk", "-o", "nowhere/out.csv"], "nowhere/out.csv: No such file"),
    ],
)
def test_bad_input_is_one_line_and_status_2(tmp_path, arguments, message):
    (tmp_path / "bad.toml").write_text("[time]\nh = -1")
    result = command(*arguments, cwd=tmp_path)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert message in result.stderr


def test_a_failed_run_leaves_the_old_file_and_keeps_its_steps(tmp_path):
    (tmp_path / "fails.toml").write_text('[force]\nx = "sqrt(1 - t)"')
    (tmp_path / "out.csv").write_text("old")
    result = command("run", "fails.toml", "-o", "out.csv", cwd=tmp_path)
    assert result.returncode == 2
    assert 'force.x = "sqrt(1 - t)" has no finite value at t = 1.005' in result.stderr
    assert (tmp_path / "out.csv").read_text() == "old"
    assert read_table(tmp_path / "out.partial.csv")["t"][-1] == 1
    assert len(list(tmp_path.iterdir())) == 3


def test_convergence_and_sweep_tables(tmp_path):
    result = command("convergence", "paper-disk", "-o", tmp_path / "orders.csv")
    table = read_table(tmp_path / "orders.csv")
    assert table.dtype.names == ("h", "l2_error", "product_max", "product_l2")
    assert f"{table['l2_error'][0]:.3e}" == "5.804e-03"
    assert messages(result) == ["Fitted order: 2.01"]
    result = command(
        "sweep", "paper-disk", "epsilon=0.75:75:3:log", "R=0.5,-1", "-o", tmp_path / "s.json"
    )
    table = read_table(tmp_path / "s.json")
    assert table["max_lag"][:2] == [pytest.approx(2.030405), None]
    assert "3 of 6 points failed" in result.stderr


def test_studies_tell_their_notices_once_and_ranges_take_formulas(tmp_path):
    (tmp_path / "pushed.toml").write_text("shape.R = 100\nforce.x = 0.01")
    result = command("sweep", "pushed.toml", "epsilon=1/4,10^2,max(1,400)", cwd=tmp_path)
    assert [line.split(",")[0] for line in result.stdout.splitlines()[1:]] == [
        "0.25",
        "100.0",
        "400.0",
    ]
    (notice,) = messages(result)
    assert re.match(r"Notice: .*inflates.*\(epsilon = 100; epsilon = 400\)", notice)
    notice, _ = messages(command("convergence", "pushed.toml", cwd=tmp_path))
    assert re.match(r"Notice: .*inflates.*\(h = 0.25\)", notice)


def test_reproduce_writes_every_figure(tmp_path):
    assert command("reproduce", tmp_path / "paper").returncode == 0
    figures = [
        f"{kind}-{shape}" for kind in ("trajectory", "convergence") for shape in ("disk", "stadium")
    ]
    for name in [*figures, "product-max", "product-l2"]:
        assert (tmp_path / "paper" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert Image.open(tmp_path / "paper" / f"{name}.png").width > 1000
    assert f"{read_table(tmp_path / 'paper' / 'product-max.tsv')['stadium'][-1]:.2f}" == "79.20"
    table = read_table(tmp_path / "paper" / "convergence-disk.tsv")
    assert f"{table['l2_error_incompatible'][0]:.3e}" == "4.558e-02"
