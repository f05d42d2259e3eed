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
        self.given, self.is_truth, self._stops = values, values.dtype.kind == "b", stops

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **options: Any) -> Any:
        plain, truths = list[Any](), 0
        for x in inputs:
            if isinstance(x, Column):
                plain.append(x.given.astype(float, copy=False))  # a count's type would overflow
                truths += x.is_truth
            elif isinstance(x, int | float):  # not a float32, which has its own rounding
                plain.append(x)
                truths += isinstance(x, bool)
            else:
                self._refuse()
        # `x += 1` gets a new column. True + True is 2 for Python and True for NumPy.
        if method != "__call__" or options.keys() - {"out"} or truths == len(inputs):
            self._refuse()
        try:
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
