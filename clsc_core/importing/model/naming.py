"""Sites, products, groups and roles share one set of names."""

from clsc_core.tables.cells import name_key
from clsc_core.tables.format import SPECIAL_ROLES

WAREHOUSE = "warehouse"


class FreeNames:
    def __init__(self) -> None:
        self._taken = {*SPECIAL_ROLES, WAREHOUSE}

    def reserve(self, name: str) -> None:
        self._taken.add(name_key(name))

    def take(self, name: str, *details: str) -> str:
        """The name, with the first detail that sets it apart if it is taken, or else with a number."""
        for each in (name, *(f"{name} ({detail})" for detail in details if detail)):
            if name_key(each) not in self._taken:
                break
        else:
            number = 2
            while name_key(each := f"{name} ({number})") in self._taken:
                number += 1
        self.reserve(each)
        return each
