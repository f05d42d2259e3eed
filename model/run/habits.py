"""What a user's class has overridden, and what to say where a Mesa habit cannot work here."""

import inspect
from typing import Any

OWN_STEP = (
    "model.step() moves the clock, lets people decide, carries out each adopt() and keeps the "
    "records, so a step of your own must call super().step(). To choose who acts and in what "
    "order, override activate."
)


def overrides(owner: type, base: type, name: str) -> bool:
    """Whether `owner` has put something of its own in place of this member of `base`."""
    return getattr(owner, name, None) is not getattr(base, name, None)


def extends(owner: type, base: type, name: str) -> bool:
    """Whether `owner` has the method of `base`, or one of its own that uses `super()`."""
    if getattr(owner, name) is getattr(base, name):
        return True
    own = [c for c in owner.__mro__ if name in vars(c) and c not in base.__mro__]
    # Python gives a method that uses super() its class, in a closure.
    cells = getattr(inspect.unwrap(vars(own[-1])[name]), "__closure__", None) or ()
    return any(cell.cell_contents is own[-1] for cell in cells)


def check_constructor(kind: type, *names: str) -> None:
    """Refuse an agent class that the model could not build. `names` are its arguments."""
    try:
        inspect.signature(kind).bind(*names)
    except TypeError:
        raise ValueError(
            f"The model builds each {kind.__name__} from {', '.join(names)}. Write "
            "def __init__(self, *args), and begin it with super().__init__(*args)."
        ) from None
    for name in names:
        member: Any = getattr(kind, name, None)
        if isinstance(member, property) and member.fset is None and name != "contact_count":
            raise ValueError(
                f"The model sets each agent's {name}, so {kind.__name__}.{name} cannot be a "
                "read-only property. Give the property another name, and read that in your rule."
            )
