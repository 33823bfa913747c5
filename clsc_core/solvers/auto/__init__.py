"""The workers of `auto`: some look for plans, and one proves how good they are."""
