"""The `clsc` commands. Each imports its work only when it runs, so that `clsc --help` is quick."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from clsc_core.cli import study_commands
from clsc_core.cli.options import (
    BAD_INPUT,
    NO_PLAN,
    Decimal,
    Destination,
    Encoding,
    Engine,
    Force,
    Gap,
    Mapping,
    Measure,
    NetworkArgument,
    Scenario,
    Seed,
    Settings,
    Solver,
    Threads,
    TimeLimit,
)
from clsc_core.cli.signals import ending_as_ctrl_c
from clsc_core.cli.terminal import say, show_guesses, show_problems
from clsc_core.runs.failures import described
from clsc_core.tables.problems import InputError

app = typer.Typer(
    help="Design closed-loop supply chains: which sites to open, and how goods flow forward and back.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

app.add_typer(study_commands.app, name="study")


@app.command()
def solve(
    network: NetworkArgument,
    solver: Solver = "auto",
    time_limit: TimeLimit = 60,
    gap: Gap = 1e-4,
    seed: Seed = 0,
    out: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Write the plan here.")] = None,
    engine: Engine = None,
    threads: Threads = None,
    settings: Settings = None,
    scenario: Scenario = None,
    as_run: Annotated[
        bool, typer.Option("--as-run", help="Cost Today: today's sites, and the flows in the table history.")
    ] = False,
    report: Annotated[bool, typer.Option("--report", help="Also write report.html, .xlsx and .pptx.")] = False,
    recommendation: Annotated[
        str, typer.Option(metavar="TEXT", help="Your words, which open the report.", show_default=False)
    ] = "",
    studies: Annotated[
        list[Path] | None, typer.Option("--study", metavar="FOLDER", help="Add this study to the report. Repeatable.")
    ] = None,
    measure: Measure = "units",
    decimal: Decimal = None,
    encoding: Encoding = None,
    mapping: Mapping = None,
) -> None:
    """Find the best plan. Ctrl-C keeps the best so far. Exit status: 0 a plan, 1 none, 2 bad input."""
    from clsc_core.cli.networks import NetworkLocation
    from clsc_core.cli.solver_parameters import options_from
    from clsc_core.cli.solving import solve_and_report
    from clsc_core.solvers.common.incumbent import Limits

    if report and out is None:
        raise InputError("--report needs a place to write to. Add --out FOLDER.")
    if studies and not report:
        raise InputError("--study adds a section to the report. Add --report.")
    limits = Limits(time_limit, gap, seed)
    options = options_from(settings, engine=engine, threads=threads)
    source = NetworkLocation(network, decimal, encoding, mapping)
    result = solve_and_report(
        source, scenario, solver, limits, options, out, report, studies or [], measure, as_run, recommendation
    )
    if not result.has_plan:
        raise typer.Exit(NO_PLAN)


@app.command("import")
def import_records(
    folder: Annotated[
        Path, typer.Argument(help="A folder or a zip with shipment lines, lists and a rate card.", show_default=False)
    ],
    out: Annotated[Path, typer.Option(metavar="NETWORK", help="A folder, a workbook (.xlsx) or a zip (.zip).")],
    period: Annotated[str | None, typer.Option(metavar="SPAN", help="year (the default), quarter or month.")] = None,
    products: Annotated[str | None, typer.Option(metavar="LEVEL", help="sku, or family to roll them up.")] = None,
    zones: Annotated[int | None, typer.Option(metavar="N", help="Roll the customers up to this many zones.")] = None,
    said: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Change an assumption. Repeatable.")
    ] = None,
    answers: Annotated[Path | None, typer.Option(metavar="FILE", help="The answers.json of an earlier import.")] = None,
    force: Force = False,
    encoding: Encoding = None,
) -> None:
    """Make a network from shipment history. Exit status: 2 bad input, or a question to answer."""
    from clsc_core.cli.importing import answers_from, import_and_report
    from clsc_core.cli.networks import refuse_to_overwrite

    refuse_to_overwrite(out, force)
    import_and_report(folder, out, period, products, zones, answers_from(answers, said or []), encoding)


@app.command()
def scale(
    network: NetworkArgument,
    out: Annotated[Path, typer.Option(metavar="PATH", help="A workbook (.xlsx), a zip (.zip) or a folder.")],
    force: Force = False,
    decimal: Decimal = None,
    encoding: Encoding = None,
    mapping: Mapping = None,
) -> None:
    """Write the network with each mode's freight rates scaled to what history says was paid."""
    from clsc_core.cli.networks import NetworkLocation
    from clsc_core.cli.today import write_scaled

    write_scaled(NetworkLocation(network, decimal, encoding, mapping), out, force)


@app.command()
def extend(
    network: NetworkArgument,
    periods: Annotated[int, typer.Option(metavar="N", help="How many periods it has in all.", show_default=False)],
    out: Annotated[Path, typer.Option(metavar="PATH", help="A workbook (.xlsx), a zip (.zip) or a folder.")],
    growth: Annotated[float, typer.Option(metavar="FRACTION", help="Of demand and returns, each period.")] = 0.0,
    discount_rate: Annotated[float | None, typer.Option(metavar="FRACTION", help="A year.")] = None,
    force: Force = False,
    decimal: Decimal = None,
    encoding: Encoding = None,
    mapping: Mapping = None,
) -> None:
    """Write the network with further years or periods, each like its last."""
    from clsc_core.cli.networks import NetworkLocation, write_extended

    write_extended(NetworkLocation(network, decimal, encoding, mapping), periods, growth, discount_rate, out, force)


@app.command()
def compare(
    networks: Annotated[list[str], typer.Argument(help="One network with scenarios, or several.", show_default=False)],
    scenario: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this scenario of a single network. Repeatable.")
    ] = None,
    solver: Solver = "auto",
    time_limit: TimeLimit = 60,
    gap: Gap = 1e-4,
    seed: Seed = 0,
    out: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Write the report and each plan here.")] = None,
    engine: Engine = None,
    threads: Threads = None,
    settings: Settings = None,
    measure: Measure = "units",
    decimal: Decimal = None,
    encoding: Encoding = None,
    mapping: Mapping = None,
) -> None:
    """Solve a network and its scenarios, or several networks, and compare each with the first."""
    from clsc_core.cli.comparing import compare_and_report
    from clsc_core.cli.networks import NetworkLocation
    from clsc_core.cli.solver_parameters import options_from
    from clsc_core.solvers.common.incumbent import Limits

    limits = Limits(time_limit, gap, seed)
    options = options_from(settings, engine=engine, threads=threads)
    sources = [NetworkLocation(each, decimal, encoding, mapping) for each in networks]
    if not compare_and_report(sources, scenario or [], solver, limits, options, out, measure):
        raise typer.Exit(NO_PLAN)


@app.command()
def check(
    network: NetworkArgument, decimal: Decimal = None, encoding: Encoding = None, mapping: Mapping = None
) -> None:
    """List all that is wrong with a network, without solving it. Exit status: 1 no plan is possible, 2 bad input."""
    from clsc_core.cli.checking import check_network
    from clsc_core.cli.networks import NetworkLocation

    if not check_network(NetworkLocation(network, decimal, encoding, mapping)):
        raise typer.Exit(NO_PLAN)


@app.command()
def solvers(name: Annotated[str | None, typer.Argument(help="A solver.", show_default=False)] = None) -> None:
    """List the solvers, or one solver's parameters with their meanings and ranges."""
    from clsc_core.cli.solver_parameters import describe

    describe(name)


@app.command("app")
def dashboard(
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="By default 8501, or the next free one.")] = None,
    browser: Annotated[bool, typer.Option(help="Open the dashboard in a browser.")] = True,
    address: Annotated[
        str | None, typer.Option(metavar="HOST", help="Listen here, not on this machine alone. There is no login.")
    ] = None,
) -> None:
    """Open the dashboard."""
    from clsc_core.cli.dashboard import serve

    serve(port, browser, address)


@app.command()
def template(destination: Destination = Path("network-template.xlsx"), force: Force = False) -> None:
    """Write empty tables that explain their columns."""
    from clsc_core.cli.networks import refuse_to_overwrite
    from clsc_core.tables.template import write_template

    refuse_to_overwrite(destination, force)
    write_template(destination)
    say(f'Wrote "{destination}". Fill in sites, demand and lanes; guide explains every column.')


@app.command()
def generate(
    family: Annotated[
        str,
        typer.Argument(help="regional, seven-echelon, fixed-charge, scale-economies, robust or flexible-delivery."),
    ],
    out: Annotated[Path, typer.Option(metavar="PATH", help="A workbook (.xlsx), a zip (.zip) or a folder.")],
    customers: Annotated[int | None, typer.Option(metavar="N", help="The other roles grow with this.")] = None,
    size: Annotated[
        list[str] | None, typer.Option(metavar="NAME=N", help="One count, such as plants=4 or periods=12. Repeatable.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Equal seeds give equal networks.")] = 0,
    force: Force = False,
) -> None:
    """Draw a random network from a paper's ranges, or on a map."""
    from clsc_core.cli.networks import write_generated

    write_generated(family, customers, size or [], seed, out, force)


@app.command()
def export(
    network: NetworkArgument,
    destination: Annotated[
        Path, typer.Argument(help="The model (.lp, .mps) or the tables (.xlsx, .zip, a folder).", show_default=False)
    ],
    force: Force = False,
    decimal: Decimal = None,
    encoding: Encoding = None,
    mapping: Mapping = None,
) -> None:
    """Write a network's MILP for another solver, or its tables in another form."""
    from clsc_core.cli.networks import NetworkLocation, write_export

    write_export(NetworkLocation(network, decimal, encoding, mapping), destination, force)


@app.command()
def postcodes(
    files: Annotated[
        list[Path] | None, typer.Argument(help="GeoNames postal files, such as DE.zip.", show_default=False)
    ] = None,
) -> None:
    """Add countries' postcodes, by which sites are then placed, or list the countries that have them."""
    from clsc_core.places.postal_files import WHERE_TO_GET, add_postal_file, postal_countries

    for file in files or []:
        say(add_postal_file(file.name, file.read_bytes()))
    say(f"Postcodes are known for: {', '.join(postal_countries())}.")
    if not files:
        say(f"{WHERE_TO_GET} Then run this command with it.")


@app.command()
def samples() -> None:
    """List the sample networks."""
    from clsc_core.samples import samples

    for name, sample in samples().items():
        say(f"sample:{name}", "bold")
        say(f"{sample.title}. {sample.shows}\n", wrap=True)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A name that the terminal's code page lacks must not end the run.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        with ending_as_ctrl_c():
            app(prog_name="clsc")
    except InputError as error:
        show_guesses(error.guesses)
        show_problems(error.notices, error.problems)
        sys.exit(BAD_INPUT)
    except MemoryError:
        say("The network is too large for this machine's memory.", "red", to_errors=True)
        sys.exit(BAD_INPUT)
    except OSError as error:
        say(f"A file cannot be read or written: {error}", "red", to_errors=True)
        sys.exit(BAD_INPUT)
    except Exception as error:
        say(described("This is a fault in the program; please report it", error), "red", to_errors=True)
        sys.exit(NO_PLAN)
