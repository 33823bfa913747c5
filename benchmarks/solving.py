"""What `exact` reaches with its defaults: `python -m benchmarks.solving [NETWORK ...]`; by default on the samples."""

import sys
import time

from clsc_core import load_sample, read_network, solve
from clsc_core.samples import samples
from clsc_core.wording import amount, gap_percent

if __name__ == "__main__":
    print("| network | status | objective | gap | seconds |\n| --- | --- | --- | --- | --- |")
    paths = sys.argv[1:]
    networks = map(read_network, paths) if paths else map(load_sample, samples())
    for network in networks:
        started = time.perf_counter()
        result = solve(network, "exact")
        seconds = time.perf_counter() - started
        objective = "" if result.objective is None else amount(result.objective)
        gap = "" if result.gap is None else gap_percent(result.gap)
        print(f"| {network.name} | {result.status} | {objective} | {gap} | {seconds:.1f} |", flush=True)
