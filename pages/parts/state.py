"""What one browser session is working on."""

from dataclasses import dataclass, field

import streamlit as st

from clsc_core import InputError, Network, Result, load_sample
from clsc_core.runs.run import Run
from clsc_core.samples import samples
from clsc_core.solvers.exact import DIRECT_ENGINE
from clsc_core.solvers.search import Limits


@dataclass
class Session:
    network: Network
    sample: str | None
    limits: Limits = field(default_factory=Limits)
    engine: str = DIRECT_ENGINE
    run: Run | None = None
    rejection: InputError | None = None
    # The files of the last upload, so that one mended file can be added to the rest.
    pending_files: dict[str, bytes] = field(default_factory=dict)
    uploads: int = 0

    @property
    def is_solving(self) -> bool:
        return self.run is not None and self.run.result is None

    @property
    def result(self) -> Result | None:
        return self.run.result if self.run else None

    def open(self, network: Network, sample: str | None = None) -> None:
        self.network, self.sample, self.rejection = network, sample, None
        self.pending_files = {}

    def start_solve(self) -> None:
        if not self.is_solving:
            self.run = Run(self.network, "exact", self.limits, {"engine": self.engine})


@st.cache_resource(show_spinner=False)
def sample_network(name: str) -> Network:
    return load_sample(name)


def session() -> Session:
    if "session" not in st.session_state:
        first = next(iter(samples()))
        st.session_state["session"] = Session(sample_network(first), first)
    return st.session_state["session"]
