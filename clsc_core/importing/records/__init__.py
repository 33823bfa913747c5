"""Each kind of record, in kilograms, kilometres and one currency."""
