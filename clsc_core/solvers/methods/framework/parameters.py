"""The parameters that all eight methods have."""

from dataclasses import dataclass

from clsc_core.solvers.common.parameters import CheckedParameters, Presets, choice, number, switch

MOST_COUNT = 10**9


@dataclass(frozen=True)
class MethodParameters(CheckedParameters):
    improve: bool = switch(True, "After each iteration, try small changes to a good design. No paper has this step.")
    iterations: int = number(0, "Stop after this many iterations; 0 for no limit.", 0, MOST_COUNT)
    evaluations: int = number(0, "Stop after trying this many designs; 0 for no limit.", 0, MOST_COUNT)
    patience: int = number(30_000, "Stop after this many designs in a row bring nothing; 0 never to.", 0, MOST_COUNT)
    pricing: str = choice(
        "auto",
        "Work out the best flows for every design, or only for the best ones. auto: for every one in a small network.",
        lambda: ["auto", "every", "best"],
    )


def paper_presets(presets: Presets) -> Presets:
    """No paper has our local search, so their presets turn it off."""
    return {name: {"improve": False, **values} for name, values in presets.items()}
