"""The papers' methods against their papers, the optimum and random sampling."""
