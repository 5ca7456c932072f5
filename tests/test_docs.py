"""The manual's examples run, and print what it says."""

import re
import warnings
from pathlib import Path

import pandas as pd
import pytest

import statsmodels_freundlich
from statsmodels_freundlich import FreundlichWarning, example_tubes

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
WITH_EXAMPLES = [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))]


def write_the_files_that_examples_name():
    headers = {"ci": "Ci (mg/L)", "ce": "Ce (mg/L)", "mass": "Mass (kg)", "volume": "V (L)"}
    example_tubes().rename(columns=headers).to_csv("tubes.csv", index=False)
    study = example_tubes(soils=2).rename(columns=headers | {"soil": "sample"})
    rows = [study.assign(sample_type="sample"), study[:2].assign(sample_type="standard")]
    pd.concat(rows).to_excel("study.xlsx", index=False)


@pytest.mark.usefixtures("pyplot")
@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_examples(page, run, capsys):
    write_the_files_that_examples_name()
    warnings.simplefilter("ignore", FreundlichWarning)
    names, printed = {}, None
    for kind, name, body in BLOCK.findall(page.read_text("utf-8")):
        if kind == "csv":
            Path(name).write_text(body, "utf-8")
        elif kind == "python":
            exec(body, names)
            printed = capsys.readouterr().out
        elif kind == "sh":
            for line in re.findall(r"^freundlich (.*?)(?:  #.*)?$", body, re.MULTILINE):
                status, printed, error = run(line)
                assert status == 0, error
        else:
            assert (kind, body.split()) == ("text", printed.split())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]


def test_every_public_name_is_in_the_manual():
    words = set(re.findall(r"\w+", (ROOT / "docs/api.md").read_text("utf-8")))
    public = {*statsmodels_freundlich.__all__, *statsmodels_freundlich.equations.__all__}
    assert public - words == {"__version__"}
