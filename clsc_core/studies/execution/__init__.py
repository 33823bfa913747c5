"""From a study's request to its solved points, in processes that stay up, here or on a cluster."""
