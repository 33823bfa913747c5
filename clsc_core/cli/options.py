"""The arguments and options that several commands take."""

from pathlib import Path
from typing import Annotated

import typer

NO_PLAN, BAD_INPUT = 1, 2

NetworkArgument = Annotated[
    str, typer.Argument(help="A folder of CSV files, a zip, a workbook, or sample:NAME.", show_default=False)
]
Destination = Annotated[Path, typer.Argument(help="A workbook (.xlsx), a zip (.zip) or a folder.", show_default=False)]
Force = Annotated[bool, typer.Option("--force", help="Overwrite what is there.")]
Solver = Annotated[str, typer.Option(metavar="NAME", help="auto, exact, or another that `clsc solvers` lists.")]
TimeLimit = Annotated[float, typer.Option(metavar="SECONDS", help="For building and solving.")]
Gap = Annotated[float, typer.Option(metavar="FRACTION", help="Stop once the plan is proven this close.")]
Seed = Annotated[int, typer.Option(metavar="N", help="For the solver's random choices.")]
Engine = Annotated[
    str | None, typer.Option(metavar="NAME", help="highs (the default), or through PuLP: cbc, scip, gurobi ...")
]
Threads = Annotated[str | None, typer.Option(metavar="N", help="The most cores that auto may use. By default all.")]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="A parameter of the solver. Repeatable.")
]
Scenario = Annotated[str | None, typer.Option(metavar="NAME", help="One from the network's table scenarios.")]
Measure = Annotated[
    str, typer.Option(metavar="NAME", help="Show quantities in units, kg, t, m3 or pallets. CSV files keep units.")
]
_READING = "Where the files leave doubt"
Decimal = Annotated[
    str | None, typer.Option(metavar="MARK", help="point or comma: the decimal mark.", rich_help_panel=_READING)
]
Encoding = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="The code page of files that are not Unicode: cp1250 ...", rich_help_panel=_READING
    ),
]
Mapping = Annotated[
    Path | None, typer.Option(metavar="FILE", help="What files and columns mean.", rich_help_panel=_READING)
]
