"""What a measure needs, what it is called, and which columns count in it."""

from clsc_core.tables.format import LANES

# The column of `products` that says what a unit counts.
FIGURES = {"kg": "weight", "t": "weight", "m3": "volume", "pallets": "units_per_pallet"}
ONE_OF = {"units": "unit", "kg": "kg", "t": "tonne", "m3": "m³", "pallets": "pallet"}
# For each table, the one whose measure it follows, and the columns that do.
MEASURED = {
    "sites": ("sites", ("capacity", "min_throughput", "unit_cost", "size_step", "base_size", "inventory_base")),
    "options": ("sites", ("capacity", "unit_cost")),
    "stock": ("sites", ("capacity", "minimum")),
    "lanes": ("modes", ("unit_cost", *LANES.corners, "cost_per_km", "capacity", "min_flow", "co2", "co2_per_km",
                        "shipment_size")),
    "modes": ("modes", ("vehicle_capacity",)),
    "rates": ("modes", ("from_size", "unit_cost")),
    "limits": ("limits", ("min", "max", "penalty")),
}  # fmt: skip
