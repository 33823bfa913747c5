"""Ways to look at an import."""


def rows(result, table, *columns):
    return [tuple(row) for row in result.network.tables[table][list(columns)].to_numpy()]


def by(result, table, key, figure="quantity"):
    return result.network.tables[table].groupby(key)[figure].sum().to_dict()


def total(result, item, kind="Deliveries"):
    totals = result.totals
    (row,) = totals[(totals["kind"] == kind) & totals["item"].str.contains(item)].to_dict("records")
    return row


def says(statements, words):
    return any(words in each for each in statements)
