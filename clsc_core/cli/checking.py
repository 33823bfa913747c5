"""`clsc check`: errors, notices and the quick checks for a plan, in a network and its scenarios."""

from dataclasses import replace

from clsc_core.cli.networks import NetworkLocation, open_network
from clsc_core.cli.terminal import say, show_causes, show_problems
from clsc_core.diagnosis.diagnose import quick_causes
from clsc_core.tables.problems import InputError, Problem


def check_network(source: NetworkLocation) -> bool:
    """Returns whether a plan may exist. A scenario with none is named, but is no fault of the network."""
    network = open_network(source)
    problems: list[Problem] = []
    if causes := quick_causes(network):
        say("No plan is possible.", "bold red")
        show_causes(causes)
    for name in network.scenarios:
        try:
            varied = network.with_scenario(name)
        except InputError as error:
            problems += [replace(each, message=f"{each.message} (Scenario {name})") for each in error.problems]
            continue
        show_problems([each for each in varied.notices if each not in network.notices])
        if own := [each for each in quick_causes(varied) if each not in causes]:
            say(f"No plan is possible in the scenario {name}.", "bold yellow")
            show_causes(own)
    if problems:
        raise InputError(problems)
    if not causes:
        say("No errors.", "green")
    return not causes
