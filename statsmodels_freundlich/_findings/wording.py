"""The former home of these names."""

from .failures import describe_failure
from .kind import Gravity, Kind, Row
from .kinds import KINDS, OF_THE_CURVE
from .phrases import NATIVE_CAUTION, balance_fit, both_gammas, describe_limit, native_option
from .standard_errors import covariance_note, describe_covariance

__all__ = [
    "KINDS",
    "NATIVE_CAUTION",
    "OF_THE_CURVE",
    "Gravity",
    "Kind",
    "Row",
    "balance_fit",
    "both_gammas",
    "covariance_note",
    "describe_covariance",
    "describe_failure",
    "describe_limit",
    "native_option",
]
