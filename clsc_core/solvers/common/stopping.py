"""How a search is ended from deep inside it."""


class StopSearch(Exception):
    """The time is up, Stop was pressed, or another stopping rule holds."""
