"""The frozen arrays that solvers and the audit work on."""
