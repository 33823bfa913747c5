"""The elastic model, and the search for the least violation of the rules that allows a plan."""
