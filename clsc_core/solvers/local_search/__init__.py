"""Local search: site moves judged by the construction heuristic, and all kinds of move judged by the evaluator."""
