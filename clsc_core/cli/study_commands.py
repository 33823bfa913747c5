"""The `clsc study` commands. A kind's function declares its own options, and `_kind` adds those that all share."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from clsc_core.cli.options import (
    NO_PLAN,
    Decimal,
    Encoding,
    Engine,
    Force,
    Gap,
    Mapping,
    Scenario,
    Seed,
    Settings,
    Solver,
)
from clsc_core.tables.problems import InputError

app = typer.Typer(
    help="Many solves that answer one question. After Ctrl-C or a crash, the same command goes on where it was.",
    no_args_is_help=True,
)
Options = dict[str, Any]
_OF_A_SWEPT_INPUT = ("--vary", "--count", "--rule", "--factors", "--values", "--amounts", "--where")


def _own(metavar: str, meaning: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=meaning, rich_help_panel="This study", show_default=False)


def _shared(
    networks: Annotated[
        list[str],
        typer.Argument(metavar="NETWORK", help="A folder, a zip, a workbook, or sample:NAME.", show_default=False),
    ],
    out: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Save each point and the results here.")] = None,
    scenario: Scenario = None,
    solver: Solver = "auto",
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For each solve. By default 60; 5 for solvers, 3 for tune.")
    ] = None,
    gap: Gap = 1e-4,
    seed: Seed = 0,
    engine: Engine = None,
    settings: Settings = None,
    workers: Annotated[int | None, typer.Option(metavar="N", help="Solves at a time. By default one a core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Solve on this Dask cluster.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Start anew, in place of the study in that folder.")] = False,
    decimal: Decimal = None,
    encoding: Encoding = None,
    mapping: Mapping = None,
    **own: Any,
) -> None:
    from clsc_core.cli.networks import NetworkLocation, open_network
    from clsc_core.cli.solver_parameters import options_from
    from clsc_core.cli.study_output import study_and_report
    from clsc_core.studies.execution.driver import WorkerOptions
    from clsc_core.studies.execution.request import study_request

    parameters = options_from(settings, engine=engine)
    worker_options = WorkerOptions(workers, scheduler)
    request = study_request(own["kind"], own["options"], solver, time_limit, gap, seed, parameters)
    opened = [
        open_network(NetworkLocation(each, decimal, encoding, mapping, request.kind.NEEDS_LANES), scenario)
        for each in networks
    ]
    if not study_and_report(request, opened, out, worker_options, force):
        raise typer.Exit(NO_PLAN)


class _RemembersOrder(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        ctx.meta["typed"] = list(args)
        return super().parse_args(ctx, args)


def _kind(declare: Callable[..., Options]) -> Callable[..., Options]:
    """Register a command whose signature, which Typer reads, joins the shared options to those of `declare`."""
    own = inspect.signature(declare).parameters
    shared = inspect.signature(_shared).parameters

    def command(**given: Any) -> None:
        options = declare(**{name: given.pop(name) for name in own})
        _shared(**given, kind=declare.__name__, options=options)

    parameters = [
        each.replace(kind=each.KEYWORD_ONLY) for each in (*shared.values(), *own.values()) if each.name != "own"
    ]
    vars(command)["__signature__"] = inspect.Signature(parameters)
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    app.command(declare.__name__, cls=_RemembersOrder, help=declare.__doc__)(command)
    return declare


def _pair(text: str, flag: str, example: str) -> tuple[str, str]:
    name, equals, value = (part.strip() for part in text.partition("="))
    if not (name and equals):
        raise InputError(f'{flag} takes a name and a value, as in {example}, not "{text}".')
    return name, value


@_kind
def greenfield(
    counts: Annotated[
        str | None, _own("LIST", "The numbers of sites, kept ones included: 2,3,4. By default 1 to 8.")
    ] = None,
    within: Annotated[str | None, _own("KM", "The distance that counts as covered.")] = None,
    share: Annotated[str | None, _own("FRACTION", "Find the fewest sites that cover this part, such as 0.9.")] = None,
    keep: Annotated[
        list[str] | None, _own("NAME", "Keep this site, or today's sites of a role or group. Repeatable.")
    ] = None,
    returns: Annotated[bool, _own("", "Place collection points for the returns.", "--returns")] = False,
    measure: Annotated[
        str | None, _own("NAME", "Weigh customers by units (the default), kg, t, m3 or pallets.")
    ] = None,
) -> Options:
    """The best places, anywhere, for each number of sites. It needs only customers with places and volumes."""
    return {"counts": counts, "within": within, "share": share, "keep": keep, "returns": returns, "measure": measure}


@_kind
def futures(
    future: Annotated[
        list[str] | None, _own("NAME=PROBABILITY", "A scenario, or base for the base network. Repeatable.")
    ] = None,
    regret: Annotated[bool, _own("", "Minimise the worst regret, not the expected cost.", "--regret")] = False,
) -> Options:
    """One design for several futures, beside each future's own best design and that for the mean future."""
    pairs = [each.rpartition("=") for each in future or []]
    if wrong := ["".join(each) for each in pairs if not each[0].strip()]:
        raise InputError(f'--future takes a scenario and its probability, as in "High demand=0.3", not "{wrong[0]}".')
    return {"futures": [(name.strip(), value) for name, _, value in pairs], "regret": regret}


@_kind
def sweep(
    context: typer.Context,
    vary: Annotated[
        list[str] | None, _own("TABLE.COLUMN", "The input, such as demand.quantity. Twice for two.")
    ] = None,
    factors: Annotated[list[str] | None, _own("LIST", "Scale it by each of these: 0.8,1,1.2 or 0.8:1.2:5.")] = None,
    values: Annotated[list[str] | None, _own("LIST", "Or set it to each of these.")] = None,
    amounts: Annotated[list[str] | None, _own("LIST", "Or add each of these.")] = None,
    where: Annotated[
        list[str] | None, _own("KEY=NAME", "Only at a site, group, product or period. Repeatable.")
    ] = None,
    count: Annotated[
        list[str] | None, _own("ROLE", "In place of --vary: the number of open sites of a role or group.")
    ] = None,
    rule: Annotated[
        list[str] | None, _own("NAME", "In place of --vary: this rule's limit. A share goes from 0 to 1 by default.")
    ] = None,
) -> Options:
    """The best plan at each step of one or two inputs. Steps and --where belong to the input named before them."""
    varied = {"vary": vary, "count": count, "rule": rule}
    typed = varied | {"factors": factors, "values": values, "amounts": amounts, "where": where}
    inputs: list[Options] = [{}]
    # Typer gives each flag's values as a list. Their order on the command line says which input each belongs to.
    for word in context.meta["typed"]:
        flag = word.partition("=")[0]
        name = flag.removeprefix("--")
        waiting = typed[name] if flag in _OF_A_SWEPT_INPUT else None
        if not waiting:
            continue
        if name in varied and inputs[-1].keys() & varied.keys():
            inputs.append({})
        if name == "where":
            key, value = _pair(waiting.pop(0), flag, "site=Lyon")
            inputs[-1].setdefault(name, {})[key] = value
        elif name in inputs[-1]:
            raise InputError(f"{flag} is given twice for one input. Put each input's steps right after it.")
        else:
            inputs[-1][name] = waiting.pop(0)
    return {"inputs": [each for each in inputs if each]}


@_kind
def tornado(change: Annotated[str | None, _own("FRACTION", "How far each moves. By default 0.2.")] = None) -> Options:
    """The main inputs, each moved down and up, ranked by their effect."""
    return {"change": change}


@_kind
def frontier(points: Annotated[str | None, _own("N", "How many plans. By default 8.")] = None) -> Options:
    """Cost against CO2, from the cheapest plan to the cleanest."""
    return {"points": points}


MissedCost = Annotated[
    str | None, _own("MONEY", "For a unit that must be served and is not. By default its price or value.")
]
Seeds = Annotated[str | None, _own("N", "Runs on each network. By default 5.")]
Evaluations = Annotated[str | None, _own("N", "Also stop each run after this many designs.")]


@_kind
def stress(
    samples: Annotated[str | None, _own("N", "How many futures are drawn. By default 200.")] = None,
    demand: Annotated[str | None, _own("FRACTION", "How far all demand may move together. By default 0.2.")] = None,
    customers: Annotated[str | None, _own("FRACTION", "And each customer's on top of that. By default 0.1.")] = None,
    returns: Annotated[str | None, _own("FRACTION", "How far return rates may move. By default 0.2.")] = None,
    freight: Annotated[str | None, _own("FRACTION", "How far freight may move. By default 0.2.")] = None,
    missed_cost: MissedCost = None,
    plan: Annotated[list[Path] | None, _own("FOLDER", "Keep this result's design, not the best. Repeatable.")] = None,
    design: Annotated[list[str] | None, _own("SCENARIO", "Also try this scenario's best sites. Repeatable.")] = None,
) -> Options:
    """Keep a plan's sites, and route anew for sampled demand, returns and freight, and for the loss of each site."""
    from clsc_core.cli.study_output import sites_in

    spreads = {"demand": demand, "customers": customers, "returns": returns, "freight": freight}
    plans = {str(folder): sites_in(folder) for folder in plan or []}
    return {"samples": samples, **spreads, "missed_cost": missed_cost, "plans": plans, "scenarios": design}


@_kind
def robustness(
    levels: Annotated[str | None, _own("LIST", "Of confidence. By default five, from 0.5 to 1.")] = None,
    samples: Annotated[str | None, _own("N", "How many realisations are drawn. By default 100.")] = None,
    missed_cost: MissedCost = None,
) -> Options:
    """A plan for each level of confidence, all tried on the same realisations."""
    return {"levels": levels, "samples": samples, "missed_cost": missed_cost}


@_kind
def loop() -> Options:
    """The joint design against the forward network designed first, and against disposing of all returns."""
    return {}


@_kind
def solvers(
    names: Annotated[
        str | None, _own("LIST", "Each NAME or NAME:PRESET. By default ga,sa,pso,abc,ica.", "--solvers")
    ] = None,
    seeds: Seeds = None,
    evaluations: Evaluations = None,
) -> Options:
    """Compare solvers on one network or several, at equal budgets, with paired tests."""
    return {"solvers": names, "seeds": seeds, "evaluations": evaluations}


@_kind
def tune(
    levels: Annotated[
        list[str] | None, _own("NAME=A,B,C", "A parameter's levels. Repeatable; by default the paper's.")
    ] = None,
    array: Annotated[str | None, _own("L9|L27", "By default the smaller one that fits.")] = None,
    seeds: Seeds = None,
    evaluations: Evaluations = None,
    name: Annotated[str | None, _own("NAME", "For the preset that is saved.")] = None,
) -> Options:
    """Tune the method named by --solver, by Taguchi's design, and save the result as a preset."""
    named = dict(_pair(each, "--levels", "population=50,100,200") for each in levels or [])
    return {"levels": named, "array": array, "seeds": seeds, "evaluations": evaluations, "name": name}


@app.command("open")
def open_point(
    folder: Annotated[Path, typer.Argument(help="A study's folder.", show_default=False)],
    point: Annotated[str, typer.Argument(help="From the first column of its results.csv.", show_default=False)],
    out: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Write the plan and its reports here.")] = None,
) -> None:
    """Show one point of a study as an ordinary result."""
    from clsc_core.cli.study_output import show_point

    if not show_point(folder, point, out):
        raise typer.Exit(NO_PLAN)


@app.command()
def candidates(
    folder: Annotated[Path, typer.Argument(help="A greenfield study's folder.", show_default=False)],
    count: Annotated[int, typer.Argument(help="Take its places for this number of sites.", show_default=False)],
    out: Annotated[Path, typer.Option(metavar="NETWORK", help="A folder, a workbook (.xlsx) or a zip (.zip).")],
    like: Annotated[str | None, typer.Option(metavar="SITE", help="The site whose costs and lanes they get.")] = None,
    force: Force = False,
) -> None:
    """Write the network with a greenfield study's places added as candidates."""
    from clsc_core.cli.study_output import write_with_candidates

    write_with_candidates(folder, count, like, out, force)
