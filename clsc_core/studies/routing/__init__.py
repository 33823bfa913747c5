"""Keep a plan's sites, and route the goods through them for samples of the future."""
