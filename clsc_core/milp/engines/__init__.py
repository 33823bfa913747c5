"""A sparse matrix, and the ways to hand it to HiGHS or another engine. Nothing here knows a rule."""
