"""The table of what was really shipped, and what was paid for it."""

from clsc_core.tables.column_kinds import amount, number, since
from clsc_core.tables.schema import CellKind, Column, Table

# fmt: off
HISTORY = Table("history", "What was really shipped, and the freight paid. It makes Today, and changes no other plan.",
                ("origin", "destination", "mode", "product", "period"), since(2,
    Column("origin", CellKind.SITE, "The one site that the goods left. For returns, it is the customer.",
           required=True),
    Column("destination", CellKind.SITE, "The one site that they went to.", required=True),
    Column("mode", CellKind.MODE, "The mode, as it is named in lanes. If this is empty and each lane between the two "
           "sites has a mode, the cheapest is taken."),
    Column("product", CellKind.PRODUCT, "The one product that was shipped. Returns have the name that they come back "
           "under.", default="the only one"),
    Column("period", CellKind.PERIOD, "The period in which the goods left.", default="the only one"),
    amount("quantity", "How much was shipped. Rows with the same keys add up.", "units", None, required=True),
    number("freight_paid", "What the carrier was paid for this row, less any credits. If this is empty, the row is "
           "left out where modelled freight is set against paid.", "money", None),
), since=2)
# fmt: on
