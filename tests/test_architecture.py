import ast
import subprocess
import sys
from pathlib import Path

import statsmodels_freundlich

PACKAGE = Path(statsmodels_freundlich.__file__).parent
# A module imports only from its own entry and those before it.
LAYERS = ["_version", "_typing", "exceptions", "_messages", "_progress"]
LAYERS += ["equations", "_tubes", "_uncertainty"]
LAYERS += ["_fitting", "_simulation", "_example", "_reading", "_output", "results", "model"]
LAYERS += ["_cli", "__main__", "__init__"]


def test_no_import_points_back():
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert "statsmodels_freundlich" not in ast.unparse(node), path
            if isinstance(node, ast.ImportFrom) and node.level == len(parts):
                for name in [node.module] if node.module else [each.name for each in node.names]:
                    assert LAYERS.index(name.split(".")[0]) <= LAYERS.index(parts[0]), path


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
    optional = {"matplotlib", "openpyxl", "xlrd", "joblib", "tqdm"}
    assert not loaded & {*optional, "pint", "charset_normalizer", "argparse"}
