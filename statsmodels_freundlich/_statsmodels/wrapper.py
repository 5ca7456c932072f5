"""What our wrappers of regression results share."""

from __future__ import annotations

from typing import Any

from statsmodels.regression.linear_model import RegressionResultsWrapper


class LabelledResults(RegressionResultsWrapper):
    """Puts pandas labels on results that pickle themselves."""

    def cov_params(self, *args: Any, **kwargs: Any) -> Any:
        """The covariance in force; arguments as in statsmodels."""
        covariance = self._results.cov_params(*args, **kwargs)
        selections = [*args[:2], kwargs.get("r_matrix"), kwargs.get("column")]
        if any(selection is not None for selection in selections):
            return covariance  # only the whole matrix has the parameters as its labels
        return self._results.model.data.wrap_output(covariance, "cov")

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "use_t":  # set on the wrapper alone, it would change no interval
            self._results.use_t = value
        else:
            object.__setattr__(self, name, value)

    def __getstate__(self) -> dict[str, Any]:
        return {"_results": self._results}
