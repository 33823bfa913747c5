"""The network format. The reader, the checks, the template and the reference page all follow this."""

import math

from clsc_core.tables.column_kinds import MEASURES as MEASURES
from clsc_core.tables.column_kinds import (
    amount,
    fraction,
    limit,
    measure,
    number,
    positive,
    since,
    trapezoid,
    yes_or_no,
)
from clsc_core.tables.history import HISTORY
from clsc_core.tables.schema import CellKind, Column, Table

FORMAT_VERSION = 2
CUSTOMER = "customer"
SPECIAL_ROLES = ("supplier", "plant", "repair", "recycling", "disposal", CUSTOMER)
OPERATION_NAMES = ("supply", "make", "handle", "recover", "dispose")
STATUSES = ("candidate", "existing", "open", "closed", "closing")
ENDS = ("origin", "destination")
ADDRESS_COLUMNS = ("city", "region", "postcode", "country")  # of sites; they change no answer by themselves
RATE_COSTS = ("shipment_cost", "shipment_cost_per_km", "unit_cost", "minimum_charge")
SHARE_BASES = ("arrivals", "departures", "sales")

_SITE = Column("site", CellKind.SITE, "A site, or a role or group for each of its sites.", default="each but customers")
_CUSTOMER = Column("customer", CellKind.SITE, "A customer, or a group for each of its own.", default="each customer")
_PRODUCT = Column("product", CellKind.PRODUCT, "The product or group of products this row is about.", default="each")
_PERIOD = Column("period", CellKind.PERIOD, "The period this row is about.", default="each")
_PER_UNIT = "money a unit"

# One column a line reads as the table that it is.
# fmt: off
SITES = Table("sites", "Every place in the network, customers included.", ("site", "period"), (
    Column("site", CellKind.SITE, "The site's name. If the row has no role, you may name a role or a group here, "
           "and the row then applies to each of its sites.",
           default="each but customers"),
    Column("role", CellKind.ROLE, "What the site is: supplier, plant, warehouse, customer, collection, repair, "
           "recycling, disposal or a word of your own. A row with a role and no period declares the site."),
    Column("period", CellKind.PERIOD, "Fill this on an extra row to give a site different values in one period.",
           default="each"),
    number("latitude", "The site's latitude. Give its longitude too.", "degrees", None, lowest=-90, highest=90,
           needs=("longitude",)),
    number("longitude", "The site's longitude. Give its latitude too.", "degrees", None, lowest=-180, highest=180,
           needs=("latitude",)),
    number("x", "The site's position from west to east on a flat map. Give y too.", "km", None, needs=("y",)),
    number("y", "The site's position from south to north on a flat map. Give x too.", "km", None, needs=("x",)),
    Column("status", CellKind.CHOICE, "The solver may open or close a candidate (closed today) and an existing site "
           "(open today). An open site stays open, a closed one stays closed, and a closing one is open today and "
           "must close. On a row with a period, it applies to that period only and says nothing about today.",
           default="candidate", choices=STATUSES),
    number("fixed_cost", "Paid for each period in which the site is open.", "money a period"),
    number("opening_cost", "Paid in a period in which the site is open and was not before.", "money"),
    number("closing_cost", "Paid in a period in which the site is closed and was open before.", "money"),
    limit("capacity", "The limit on throughput, which is all the site's operations together, in its measure."),
    amount("min_throughput", "The throughput that the site must reach whenever it is open.", "units a period"),
    number("unit_cost", "Paid for each unit of throughput, on top of the operation's own cost.", _PER_UNIT),
    positive("size_step", "The site's size is its largest throughput, rounded up to a multiple of this.",
             "units"),
    positive("base_size", "The size at which building the site costs base_cost.", "units"),
    amount("base_cost", "The cost of building the site at base_size. Any size costs base_cost × "
           "(size / base_size) ^ scale_exponent, which is paid once.", "money", needs=("size_step", "base_size")),
    amount("scale_exponent", "Below 1, a larger site costs less to build for each unit of size.", "", 0.8),
    yes_or_no("single_source", "Whether all that the site receives in a period comes from one origin."),
    *since(2,
        yes_or_no("single_outlet", "Whether all that the site sends in a period goes to one destination."),
        measure("What the site's throughput counts. So do its capacity, min_throughput, unit_cost, sizes, options "
                "and inventory_base, and the capacity and minimum of its stock."),
        Column("needs", CellKind.SITE, "Another site. This one may be open only in periods in which that one is."),
        Column("option", CellKind.TEXT, "One of the site's options. If the site is open, it must run this one.",
               default="the solver decides"),
        amount("inventory_cost", "The cost of safety and cycle stock at a throughput of inventory_base. Each period "
               "costs inventory_cost × (throughput / inventory_base) ^ inventory_exponent.", "money a period",
               needs=("inventory_base",)),
        positive("inventory_base", "The throughput at which the site's inventory costs inventory_cost.",
                 "units a period"),
        positive("inventory_exponent", "Below 1, inventory grows more slowly than throughput. 0.5 is the square-root "
                 "law.", "", 0.5, highest=1),
        Column("city", CellKind.TEXT, "The town in which the site lies."),
        Column("region", CellKind.TEXT, "The state or province in which the site lies."),
        Column("postcode", CellKind.TEXT, "The site's postcode."),
        Column("country", CellKind.TEXT, "The site's country. Each country is also a group of sites."),
        Column("found_for", CellKind.TEXT, "Filled in by the program: the address for which it found the coordinates. "
               "It finds them anew when the address changes. A question mark means that they are doubtful."),
    ),
), required=True)

DEMAND = Table("demand", "What customers want.", ("customer", "product", "period"), (
    _CUSTOMER, _PRODUCT, _PERIOD,
    amount("quantity", "How much the customer wants in that period.", "units"),
    *trapezoid("quantity", "units", 0),
    number("price", "Revenue for each unit delivered in that period.", _PER_UNIT),
    number("shortage_cost", "The cost of leaving a unit unserved. If this is empty, all demand must be served.",
           _PER_UNIT, None),
    number("backorder_cost", "The cost of delivering a unit one period late. If this is empty, none may be late.",
           _PER_UNIT, None),
), required=True, fuzzy="quantity")

LANES = Table("lanes", "Where goods may travel, and at what cost.",
              ("origin", "destination", "mode", "product", "period"), (
    Column("origin", CellKind.SITE, "Where the lane starts: a site, or a role or group for each of its sites.",
           required=True),
    Column("destination", CellKind.SITE, "Where it ends: a site, or a role or group for each of its sites.",
           required=True),
    Column("mode", CellKind.MODE, "The transport mode. Each mode is a separate lane, and so is an empty mode."),
    _PRODUCT, _PERIOD,
    amount("distance", "If empty, it is measured between the sites' coordinates and multiplied by circuity.",
           "km", None),
    limit("max_distance", "A lane that is longer than this cannot be used.", "km"),
    number("unit_cost", "Paid for each unit carried, whatever the distance.", _PER_UNIT),
    *trapezoid("unit_cost", _PER_UNIT, -math.inf),
    number("cost_per_km", "Paid for each unit and kilometre, on top of unit_cost.", "money a unit and km"),
    amount("fixed_cost", "Paid for each period in which the lane carries anything (of the row's product, if "
           "it names one).", "money a period"),
    limit("capacity", "The most the lane carries (of the row's product, if it names one)."),
    number("co2", "Emitted for each unit carried.", "CO2 a unit"),
    number("co2_per_km", "Emitted for each unit and kilometre.", "CO2 a unit and km"),
    *since(2,
        amount("min_flow", "In a period the lane carries nothing, or at least this (of the row's product, if it names "
               "one).", "units a period"),
        positive("shipment_size", "The usual shipment, by which rates price the lane. If empty, it is the mode's "
                 "load.", "units"),
        amount("transit_days", "The days on the way. They count for carrying_rate and limits, and delay nothing. If "
               "empty, they are the distance over the mode's km_per_day, or else 0.", "days", None),
        Column("lead_time", CellKind.WHOLE, "How many periods after leaving the goods arrive.", "periods", 0, lowest=0),
        fraction("duty", "Paid for each unit carried, as a fraction of the product's value.", 0),
    ),
), required=True, fuzzy="unit_cost")

RETURNS = Table("returns", "What customers send back.", ("customer", "product", "period", "stream"), (
    _CUSTOMER,
    Column("product", CellKind.PRODUCT, "The product as it was sold.", default="each"),
    _PERIOD,
    fraction("rate", "The share of deliveries that comes back.", 0),
    Column("lag", CellKind.WHOLE, "How many periods after delivery that share comes back.", "periods", 0, lowest=0),
    amount("quantity", "A fixed amount that comes back, whatever was delivered.", "units"),
    Column("returned_as", CellKind.PRODUCT, "The returned product's name.", default="used <product>"),
    number("uncollected_cost", "The cost of not collecting a unit. If this is empty, all must be collected.",
           _PER_UNIT, None),
    *since(2,
        Column("stream", CellKind.TEXT, "A name for one part of the returns, such as a grade. Rows of different "
               "streams add up, and an empty stream is a stream of its own."),
        number("collection_cost", "Paid for each unit that is collected, such as a buy-back price.", _PER_UNIT),
    ),
))

MODES = Table("modes", "Vehicles, and how their cost changes with distance and load.", ("mode",), (
    Column("mode", CellKind.MODE, "The mode, as it is named in lanes. Leave it empty for the lanes with no mode."),
    positive("vehicle_capacity", "What a full vehicle holds.", "units", 1),
    positive("load_factor", "The share of vehicle_capacity that a typical trip fills.", "fraction", 1, highest=1),
    number("trip_cost_per_km", "The cost of running one vehicle, which is spread over its load.", "money a km"),
    number("trip_co2_per_km", "The emission of one vehicle, which is spread over its load.", "CO2 a km"),
    number("taper_scale", "This makes long hauls cheaper for each kilometre. Costs by distance are multiplied by "
           "taper_scale × exp(−taper_rate × distance) + taper_floor."),
    amount("taper_rate", "How quickly the rate falls with distance. See taper_scale.", "a km"),
    number("taper_floor", "The multiplier that very long hauls approach. See taper_scale.", "", 1),
    amount("load_base", "The multiplier on the cost of full vehicles. A flow of x units at a unit cost u costs "
           "u × (load_base × x + load_slope × r × ln(Q / r)), where Q is vehicle_capacity and r is the part load "
           "that is left after filling whole vehicles.", "", 1),
    amount("load_slope", "The surcharge for a vehicle that is not full. See load_base."),
    *since(2,
        measure("What this mode's costs, emissions, capacities, minimums, shipments and rates count."),
        positive("kg_per_m3", "With the measure kg or t, a unit weighs at least its volume times this, since light "
                 "goods fill a vehicle first.", "kg a m3", needs=("measure",)),
        positive("km_per_day", "The speed that gives a lane its transit_days if it has none.", "km a day"),
        positive("scaled_by", "A record of the factor by which this mode's rates were scaled to the books. It changes "
                 "no cost, and lets Today say how far off the model was before.", "", 1),
    ),
))

OPERATIONS = Table("operations", "What sites do to goods. A site with no row here has its role's defaults.",
                   ("site", "operation", "product", "period"), (
    _SITE,
    Column("operation", CellKind.CHOICE, "What the site does.", required=True, choices=OPERATION_NAMES),
    _PRODUCT, _PERIOD,
    number("unit_cost", "Paid for each unit of the operation.", _PER_UNIT),
    number("co2", "Emitted for each unit of the operation.", "CO2 a unit"),
    limit("capacity", "The most units that the operation may process (of the row's product, if it names one)."),
    amount("minimum", "The fewest units that the operation must process whenever the site is open.", "units a period"),
))

RECIPES = Table("recipes", "What products are made of, and what returned ones yield.",
                ("site", "operation", "product", "component", "period"), (
    _SITE,
    Column("operation", CellKind.CHOICE, "Whether the product is made from the component or recovered into it.",
           required=True, choices=("make", "recover")),
    Column("product", CellKind.PRODUCT, "The product made, or the returned product recovered.", default="each"),
    Column("component", CellKind.PRODUCT, "What goes into it, or comes out of it.", required=True),
    _PERIOD,
    amount("quantity", "The units of the component that one unit of the product needs or yields.", "units", None,
           required=True),
))

SPLITS = Table("splits", "How a site must divide what it sends.", ("site", "product", "destination", "period"), (
    _SITE, _PRODUCT,
    Column("destination", CellKind.SITE, "A site, or a role or group for its sites together.", required=True),
    _PERIOD,
    fraction("share", "Exactly this share of what leaves the site goes to the destination."),
    fraction("min_share", "At least this share of what leaves the site goes to the destination."),
    fraction("max_share", "At most this share of what leaves the site goes to the destination."),
))

STOCK = Table("stock", "Where goods may be kept from one period to the next.", ("site", "product", "period"), (
    _SITE, _PRODUCT, _PERIOD,
    number("holding_cost", "Paid for each unit left at the end of the period.", _PER_UNIT),
    limit("capacity", "The most stock at the end of a period (of the row's product, if it names one).", "units"),
    amount("initial", "The stock on hand at the start. The row must name a product, and the site must then be "
           "open in the first period.", "units", needs=("product",)),
    *since(2,
        amount("minimum", "The least stock at the end of a period in which the site is open and stays open (of the "
               "row's product, if it names one).", "units"),
    ),
))

DISCOUNTS = Table("discounts", "Volume price breaks. They give lower prices for supplying more.",
                  ("site", "product", "period", "from_quantity"), (
    _SITE, _PRODUCT, _PERIOD,
    amount("from_quantity", "The price applies once the site supplies this much of one product in a period.",
           "units", None, required=True),
    number("unit_cost", "The price of every unit supplied, in place of the unit_cost in operations.", _PER_UNIT,
           None, required=True),
))

ROLES = Table("roles", "How many sites of a role or group may be open.", ("role", "period"), (
    Column("role", CellKind.ROLE, "The role or group whose sites are counted.", required=True),
    _PERIOD,
    Column("min_open", CellKind.WHOLE, "At least this many are open in each period.", "sites", 0, lowest=0),
    Column("max_open", CellKind.WHOLE, "At most this many are open in each period.", "sites", math.inf, lowest=0),
))

PRODUCTS = Table("products", "What one unit of each product weighs, fills and is worth.", ("product",), since(2,
    Column("product", CellKind.PRODUCT, "A product, or a group for each of its products.", required=True),
    positive("weight", "The weight of a unit. If empty, a returned product has that of the one it was sold as.", "kg"),
    positive("volume", "The volume of a unit. If empty, a returned product has that of the one it was sold as.", "m3"),
    positive("units_per_pallet", "How many units fill a pallet. If empty, a returned product has the number of the "
             "one it was sold as.", "units"),
    amount("value", "What a unit is worth. Duty and carrying_rate are fractions of it.", _PER_UNIT),
), since=2)

GROUPS = Table("groups", "Names for several sites or several products.", ("group", "member"), since(2,
    Column("group", CellKind.TEXT, "The group's name. It may stand wherever a role or a product may.", required=True),
    Column("member", CellKind.TEXT, "A site or a product. A group holds only one of the two kinds.", required=True),
), since=2)

RATES = Table("rates", "A carrier's rate card, which prices the lanes of a mode.",
              ("mode", "origin", "destination", "from_distance", "from_size"), since(2,
    Column("mode", CellKind.MODE, "The mode, as it is named in lanes. Leave it empty for the lanes with no mode."),
    Column("origin", CellKind.SITE, "The site, role or group from which the rate applies.", default="any"),
    Column("destination", CellKind.SITE, "The site, role or group to which the rate applies.", default="any"),
    amount("from_distance", "The rate applies to lanes that are at least this long.", "km"),
    amount("from_size", "The rate applies to shipments that are at least this large, in the mode's measure.", "units"),
    number("shipment_cost", "Paid for each shipment.", "money a shipment"),
    number("shipment_cost_per_km", "Paid for each shipment and kilometre.", "money a shipment and km"),
    number("unit_cost", "Paid for each unit in the shipment, in the mode's measure.", _PER_UNIT),
    number("minimum_charge", "The least that a shipment costs.", "money a shipment"),
), since=2)

OPTIONS = Table("options", "The sizes or kinds in which a site can be had.", ("site", "option"), since(2,
    _SITE,
    Column("option", CellKind.TEXT, "The option's name. An open site runs exactly one of its options.", required=True),
    amount("capacity", "The limit on throughput with this option. Each option needs one.", "units a period", None),
    number("fixed_cost", "Paid for each period with this option, on top of the site's own.", "money a period"),
    number("unit_cost", "Paid for each unit of throughput with this option, on top of the site's own.", _PER_UNIT),
    number("opening_cost", "Paid in a period in which the site starts to run this option. A site that grows pays only "
           "the difference from its last option.", "money"),
    yes_or_no("current", "Whether this is the option that the site has today. With none, it has its smallest."),
), since=2)

LIMITS = Table("limits", "Rules on flows, such as service levels, collection targets and contracts.", (), since(2,
    Column("name", CellKind.TEXT, "What results and messages call the rule."),
    Column("origin", CellKind.SITE, "Only lanes from this site, role or group count.", default="any"),
    Column("destination", CellKind.SITE, "Only lanes to this site, role or group count.", default="any"),
    Column("mode", CellKind.MODE, "Only lanes of this mode count.", default="any"),
    Column("product", CellKind.PRODUCT, "Only this product or group of products counts.", default="any"),
    limit("within_km", "Only lanes of at most this distance count.", "km"),
    limit("within_days", "Only lanes of at most this many transit_days count.", "days"),
    Column("period", CellKind.PERIOD, "The period in which the rule holds.", default="each"),
    Column("each", CellKind.CHOICE, "Whether the rule holds for each origin or each destination by itself.",
           default="all together", choices=ENDS),
    measure("What the rule's amount, base, min, max and penalty count."),
    amount("min", "The least amount in a period, whether or not a site is open.", "units a period"),
    limit("max", "The greatest amount in a period."),
    fraction("min_share", "The least amount, as a fraction of the base."),
    fraction("max_share", "The greatest amount, as a fraction of the base."),
    Column("share_of", CellKind.CHOICE, "The base: all that the destinations receive, all that the origins send, or "
           "what was delivered to the origins of the products that come back.", default="arrivals",
           choices=SHARE_BASES),
    Column("lookback", CellKind.WHOLE, "With sales, the base is the mean over this many earlier periods. If empty, it "
           "is the period's own.", "periods", 0, lowest=0, needs=("share_of",)),
    amount("penalty", "The cost of each unit by which a limit is missed. If this is empty, the rule must hold.",
           _PER_UNIT, None),
), since=2)

SETTINGS = Table("settings", "Labels, and values that hold for the whole network.", ("setting",), (
    Column("setting", CellKind.TEXT, "The setting's name.", required=True),
    Column("value", CellKind.TEXT, "Its value."),
))

SETTING_VALUES = {column.name: column for column in (
    Column("name", CellKind.TEXT, "The network's name."),
    Column("currency", CellKind.TEXT, "The label of money, such as EUR."),
    Column("unit", CellKind.TEXT, "The label of quantities, such as pallets."),
    Column("periods", CellKind.WHOLE, "The number of periods. If this is empty, they are those in demand and returns.",
           lowest=1, highest=10_000),
    positive("circuity", "Distances measured from coordinates are multiplied by this, to allow for roads.", "", 1),
    amount("co2_price", "Paid for each unit of CO2.", "money a unit of CO2"),
    number("co2_cap", "The most CO2 that lanes and operations may emit over all periods together.", "CO2", math.inf),
    number("confidence", "An uncertain demand is planned as (1 − confidence) × high + confidence × max.", "", 0.5,
           lowest=0.5, highest=1),
    amount("spread_weight", "An uncertain freight rate is priced as the mean of its corners plus this × "
           "(max − min)."),
    amount("shortfall_penalty", "Paid on each unit by which an uncertain demand's max exceeds the planned amount.",
           _PER_UNIT),
    *since(2,
        fraction("discount_rate", "The yearly rate at which the costs and revenue of later periods are discounted.",
                 0),
        positive("period_days", "The length of a period. If this is empty, periods that are named as months, quarters "
                 "or weeks have their own length, and others have 365 days.", "days"),
        fraction("carrying_rate", "The yearly cost of money that is tied up in goods on the way, as a fraction of "
                 "their value.", 0),
        Column("co2_unit", CellKind.TEXT, "The label of emissions, such as kg or t."),
    ),
    Column("scenario", CellKind.TEXT, "The scenario whose changes are in force. Leave it empty for the base network."),
    Column("format_version", CellKind.WHOLE, "The version of this format that the tables follow.",
           default=FORMAT_VERSION, lowest=1),
)}

BASE_TABLES = {table.name: table for table in (
    SITES, DEMAND, LANES, RETURNS, MODES, OPERATIONS, RECIPES, SPLITS, STOCK, DISCOUNTS, ROLES, PRODUCTS, GROUPS,
    RATES, OPTIONS, LIMITS, SETTINGS,
)}

SCENARIOS = Table("scenarios", "Named lists of changes to the base network, applied in the order of their rows.", (), (
    Column("scenario", CellKind.TEXT, "The scenario that this change belongs to.", required=True),
    Column("table", CellKind.CHOICE, "The table that is changed.",
           choices=tuple(name for name in BASE_TABLES if name != GROUPS.name)),
    Column("column", CellKind.TEXT, "The column or setting that is changed. In lanes, freight means all costs."),
    Column("action", CellKind.CHOICE, "Whether the value replaces what is there, multiplies it or is added to it.",
           choices=("set", "scale", "add")),
    Column("value", CellKind.TEXT, "The new value, the factor (1.2 is 20% more) or the amount to add."),
    Column("site", CellKind.SITE, "Limits the change to this site, customer, role or group. In lanes and rates, it is "
           "the origin.", default="each"),
    Column("destination", CellKind.SITE, "Limits a change in lanes, rates or splits to this destination.",
           default="each"),
    Column("mode", CellKind.MODE, "Limits a change in lanes, modes or rates to this mode.", default="each"),
    Column("operation", CellKind.CHOICE, "Limits a change in operations or recipes to this operation.", default="each",
           choices=OPERATION_NAMES),
    Column("product", CellKind.PRODUCT, "Limits the change to this product or group of products.", default="each"),
    Column("component", CellKind.PRODUCT, "Limits a change in recipes to this component.", default="each"),
    Column("period", CellKind.PERIOD, "Limits the change to this period.", default="each"),
    *since(2,
        Column("stream", CellKind.TEXT, "Limits a change in returns to this stream.", default="each"),
        Column("option", CellKind.TEXT, "Limits a change in options to this option.", default="each"),
        Column("rule", CellKind.TEXT, "Limits a change in limits to the rows with this name.", default="each"),
    ),
))
# fmt: on

# Not a column of any file: what a scenario scales to reach every cost of a lane at once.
FREIGHT = number("freight", "All that a lane costs: by unit, by kilometre, by trip and as a fixed charge.")

# History is a record. No scenario changes it, and it may name what the network no longer has.
EDITED_TABLES = BASE_TABLES | {HISTORY.name: HISTORY}
TABLES = EDITED_TABLES | {SCENARIOS.name: SCENARIOS}
# The template's sheet of explanations, which the reader passes over without a notice.
GUIDE_SHEET = "guide"
# Before the header of a column that is kept but means nothing, where its own header would be given a meaning.
UNUSED_PREFIX = "unused: "
