"""`python -m benchmarks.auto` remakes docs/engineers/auto-results.md and its chart. It takes about four hours.

Each run is saved as it ends, and the command goes on where it was interrupted. `--fresh` starts anew.
At the end it prints its targets, and which it missed.
"""

import argparse
from pathlib import Path

from benchmarks.auto.chart import draw
from benchmarks.auto.experiment import GROWTH, Experiment
from benchmarks.auto.tables import page
from benchmarks.auto.targets import targets
from benchmarks.auto.trials import run
from benchmarks.building import write_with_customers
from benchmarks.methods.trials import load_kernels
from benchmarks.records import ROOT, SavedRuns
from benchmarks.targets import report_targets


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--public", type=Path, help="The folder of published cases. Without it they are left out.")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--rival-seeds", type=int, default=3, help="For all but auto, and for the small cases.")
    parser.add_argument("--fresh", action="store_true", help="Forget the runs that are saved.")
    given = parser.parse_args()
    records = SavedRuns("auto-runs", given.fresh)
    experiment = Experiment(records, given.public, given.seeds, given.rival_seeds)
    for count, folder in GROWTH.items():
        if not folder.exists():
            write_with_customers(count, folder)
    load_kernels()
    records.keep(run(job) for job in experiment.jobs() if job.key not in records)
    command = f"python -m benchmarks.auto --seeds {given.seeds} --rival-seeds {given.rival_seeds}"
    if given.public:
        command += " --public FOLDER"
    (ROOT / "docs" / "engineers" / "auto-results.md").write_text(page(experiment, command), encoding="utf-8")
    draw(experiment, ROOT / "docs" / "images" / "auto.png")
    report_targets(targets(experiment))


if __name__ == "__main__":
    main()
