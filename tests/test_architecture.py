import ast
import re
import subprocess
import sys
from pathlib import Path

import statsmodels_freundlich

PACKAGE = Path(statsmodels_freundlich.__file__).parent
# A module imports only from its own entry and those before it.
LAYERS = [
    "_version",
    "_typing",
    "exceptions",
    "_messages",
    "_progress",
    "equations",
    "_form_names",
    "_forms",
    "_tubes",
    "_uncertainty",
    "_paper",
    "_optimisation",
    "_balance",
    "_least_squares",
    "_findings",
    "_fitting",
    "_analyses",
    "_kinetics",
    "_statsmodels",
    "_display",
    "_figures",
    "_simulation",
    "_example",
    "_reading",
    "_across",
    "_study",
    "_sections",
    "_output",
    "results",
    "model",
    "gls_results",
    "gls_model",
    "across_results",
    "across_model",
    "_app",
    "_cli",
    "__main__",
    "__init__",
]


def test_no_import_points_back():
    for_old_pickles = {PACKAGE / "_fitting" / name for name in ("influence.py", "prediction.py")}
    for path in set(PACKAGE.rglob("*.py")) - for_old_pickles:
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert "statsmodels_freundlich" not in ast.unparse(node), path
            if isinstance(node, ast.ImportFrom) and node.level == len(parts):
                for name in [node.module] if node.module else [each.name for each in node.names]:
                    assert LAYERS.index(name.split(".")[0]) <= LAYERS.index(parts[0]), path


def test_no_module_reads_the_private_members_of_another():
    inherited = {"_results", "_wrap_attrs", "_replace", "_make", "_getframe", "_ArgumentGroup"}
    for path in PACKAGE.rglob("*.py"):
        source = path.read_text("utf-8")
        own = set(re.findall(r"(?:def |self\.)(_\w+)", source))
        read = {
            node.attr for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Attribute)
        }
        assert not {name for name in read if re.match("_[^_]", name)} - own - inherited, path


def test_importing_loads_no_optional_library():
    script = (
        "import sys, pandas, patsy, statsmodels.regression.linear_model\n"
        "before = set(sys.modules)\n"
        "import statsmodels_freundlich\n"
        "print(*set(sys.modules) - before)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    loaded = {name.split(".")[0] for name in done.stdout.split()}
    assert "statsmodels_freundlich" in loaded
    optional = {"matplotlib", "openpyxl", "xlrd", "joblib", "tqdm", "starlette", "uvicorn"}
    assert not loaded & {*optional, "pint", "charset_normalizer", "argparse"}
