"""What the files imply without saying it: roles, directions, sums, measures, groups and sources."""
