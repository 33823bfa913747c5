"""Where points are solved: in processes that stay up, here or on a cluster."""
