"""A column of numbers that a rule can use as if it were one number."""

from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from model.watch.read_only import Stopped


class Column(NDArrayOperatorsMixin):
    """One number for each of a group. It does arithmetic as a number does, and nothing else.

    It stops the rule at anything else, and adds the reason to `stops`: for an `if` that holds
    for some of the group, an array that says for whom, and otherwise None.
    """

    def __init__(self, values: np.ndarray, stops: list[Any]) -> None:
        self.given, self.is_truth, self._stops = values, values.dtype == bool, stops

    @property
    def values(self) -> np.ndarray:
        """The numbers as floats: a count's own small type would overflow."""
        return self.given.astype(float, copy=False)

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **options: Any) -> Any:
        # `x += 1` gets a new column. True + True is 2 for Python and True for NumPy, and a
        # float32 has its own rounding.
        if (
            method != "__call__"
            or options.keys() - {"out"}
            or all(getattr(x, "is_truth", isinstance(x, bool)) for x in inputs)
            or not all(isinstance(x, Column | int | float) for x in inputs)
        ):
            self._refuse()
        try:
            plain = [x.values if isinstance(x, Column) else float(x) for x in inputs]
            return Column(ufunc(*plain), self._stops)
        except Exception:  # such as a division by zero, which may be true of only some
            self._refuse()

    def __bool__(self) -> bool:
        holds = self.given.astype(bool, copy=False)
        if np.count_nonzero(holds) in (0, len(holds)):
            return bool(holds[0])
        self._stops.append(holds)
        raise Stopped

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        self._stops.append(None)
        raise Stopped

    __array__ = __repr__ = __float__ = __int__ = __index__ = __round__ = __format__ = _refuse
    __hash__ = _refuse  # type: ignore[assignment]
