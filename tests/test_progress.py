import sys

import pytest

from statsmodels_freundlich._progress import with_progress


@pytest.mark.parametrize("progress", [True, False])
def test_the_items_pass_with_or_without_a_bar(progress, capsys):
    assert list(with_progress("abc", 3, progress, "Spelling", "letter")) == ["a", "b", "c"]
    assert ("Spelling" in capsys.readouterr().err) == progress


def test_only_a_bar_that_was_asked_for_needs_tqdm(monkeypatch):
    monkeypatch.setitem(sys.modules, "tqdm", None)
    assert list(with_progress("a", 1, None, "Spelling", "letter")) == ["a"]
    with pytest.raises(ImportError, match="pip install tqdm"):
        with_progress("a", 1, True, "Spelling", "letter")
