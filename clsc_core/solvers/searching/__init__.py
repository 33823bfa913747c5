"""What the papers' methods share as they search: evaluation, improvement, stopping rules and progress."""
