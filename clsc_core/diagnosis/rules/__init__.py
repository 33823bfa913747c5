"""The rules that can be bent. Each knows how to lift itself, how far a plan breaks it, and how to say so."""
