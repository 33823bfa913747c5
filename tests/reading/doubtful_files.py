"""Files that could be misread, as changes to a network that costs 50, with the right answers and costs."""


def demand(text, **others):
    return {"demand.csv": text} | {f"{name}.csv": each for name, each in others.items()}


def rent(header):
    return f"site,role,{header}\nP,plant,1200\nC1,customer,\nC2,customer,"


def freight(header, cells="1"):
    return f"origin,destination,{header}\nplant,customer,{cells}"


def flagged(header, dear, cheap):
    """Old serves all for 150 and New for 60, and only one may be open."""
    return {
        "sites.csv": f"site,role,{header}\nOld,plant,{dear}\nNew,plant,{cheap}\nC1,customer,\nC2,customer,",
        "lanes.csv": "origin,destination,unit_cost\nOld,customer,5\nNew,customer,2",
        "roles.csv": "role,max_open\nplant,1",
    }


NUMBERED = {"sites": "site,role\nP,plant\n4711,customer\n4712,customer", "lanes": freight("unit_cost")}
DAYS = "Date,Customer,Qty\n" + "\n".join(f"2027-{month:02}-{day:02},C1,1" for month in (1, 2) for day in range(1, 29))

SETTLED = {
    "customers under a foreign header": (demand("Gebiet;Bedarf\nC1;10\nC2;20"), 50),
    "customers last": (demand("quantity,Destination\n10,c1\n20,C2"), 50),
    "customers by number": (demand("Debitor,Menge\n4711,10\n4712,20", **NUMBERED), 30),
    "one customer": (demand("Town,Demand\nC2,20"), 40),
    "an ID beside the names": (demand("ID,Town,Demand\n1,C1,10\n2,C2,20"), 50),
    "customers and products unknown": (
        demand("Area,Ware,Demand\nC1,a,10\nC2,b,20", lanes="origin,destination,product,unit_cost\nP,C1,a,1\nP,C2,b,2"),
        50,
    ),
    "the ends of lanes": ({"lanes.csv": "Start,Ende,Kosten\nP,C1,1\nP,C2,2"}, 50),
    "the customer of returns": ({"returns.csv": "Region,rate,uncollected_cost\nC1,0.5,2"}, 60),
    "periods by their cells": (
        demand("customer,Bucket,quantity\nC1,KW01,1\nC1,KW02,1", sites=rent("fixed_cost")),
        2402,
    ),
    "year and month": (
        demand("Customer,Year,Month,Qty\nC1,2026,1,1\nC1,2027,1,1\nC1,2026,2,1", sites=rent("fixed_cost")),
        3603,
    ),
    "a year of orders": (
        demand(
            "Order No,Order Date,Customer,Qty\n1,2027-01-05,C1,4\n2,2027-11-05,C1,6", sites=rent("Annual fixed cost")
        ),
        1210,
    ),
    "dates that change nothing": (demand("Customer,Shipped,Qty\nC1,2025-01-05,4\nC1,2027-11-05,6"), 10),
    "a date that is no order's": (
        demand("Customer,Customer since,Qty\nC1,2001-01-05,10\nC2,2017-11-05,20", sites=rent("fixed_cost")),
        1250,
    ),
    "months with a monthly rent": (
        demand("Customer,Date,Qty\nC1,2027-01-31,1\nC1,2027-02-28,1", sites=rent("Fixed cost per month")),
        2402,
    ),
    "miles and miles": ({"lanes.csv": freight("Miles,Cost per mile", "100,0.5")}, 1500),
    "km and a rate per mile": ({"lanes.csv": freight("km,Cost per mile", "1.609344,1")}, 30),
    "a column of units of distance": ({"lanes.csv": freight("Distance,Unit,Cost per mile", "100,mi,0.5")}, 1500),
    "a column of units that agrees": (demand("Customer,Qty,Unit\nC1,10,kg", lanes=freight("Cost per kg")), 10),
    "a unit for each product": (demand("Customer,SKU,Qty,UoM\nC1,a,10,kg\nC1,b,1,pcs"), 11),
    "a rate per kg and a plain quantity": ({"lanes.csv": freight("Cost per kg")}, 30),
    "a fixed cost under a bare header": ({"sites.csv": rent("Fixed")}, 1250),
    "all sites active": (flagged("Active", "yes", "yes"), 60),
    "amounts with their units": ({"lanes.csv": freight("Cost per unit", "2 €/kg")}, 60),
    "demand under any name": ({"demand.csv": None, "export.csv": "Region,Demand\nC1,10\nC2,20"}, 50),
    "a unit for a header": ({"lanes.csv": freight("Miles,$/mile", "10,2")}, 600),
    "a lead time": (demand("Customer,Lead weeks,Qty\nC1,1,10\nC2,2,20", sites=rent("fixed_cost")), 1250),
    "placeholders": ({"sites.csv": "site,role,capacity,status\nP,plant,n/a,-\nC1,customer,-,-\nC2,customer,,"}, 50),
}
ASKED = {
    "one unknown count": (demand("Customer,Einwohner\nC1,10\nC2,20"), ['"Einwohner" is the'], 50),
    "counts beside customers": (
        {
            "demand.csv": None,
            "sites.csv": None,
            "Plants.csv": "Name\nP",
            "Customers.csv": "Name,Beds,Staff\nC1,10,3\nC2,20,4",
        },
        ['"Beds" is the'],
        50,
    ),
    "counts beside a product": (demand("Customer,Product,Actual,Budget\nC1,a,1,10\nC2,a,1,20"), ['"Budget" is'], 50),
    "products that no table names": (demand("Customer,Bikes,Trikes\nC1,4,6\nC2,20,"), ["are products"], 50),
    "a count beside a known product": (
        demand("Customer,Bikes,Population\nC1,10,9000", returns="product,rate\nBikes,0"),
        ['"Bikes" is the'],
        10,
    ),
    "a column that tells rows apart": (
        demand("customer,Season,quantity\nC1,dry,1\nC1,wet,2", sites=rent("fixed_cost")),
        ["It is the period"],
        2403,
    ),
    "a column to add over": (demand("customer,Channel,quantity\nC1,web,1\nC1,shop,2"), ["add up such rows"], 3),
    "two quantities": (demand("Customer,Qty,Volume\nC1,300,2"), ['"Volume".'], 2),
    "a year on each order": (
        demand("Order ID,Customer,Order Year,Qty\n1,C1,2026,10\n2,C2,2027,20", sites=rent("fixed_cost")),
        ['Each "Order Year"'],
        2450,
    ),
    "a week on each row": (demand("Kunde,KW,Menge\nC1,1,10\nC2,2,20", sites=rent("fixed_cost")), ['Each "KW"'], 2450),
    "dates under any header": (
        demand("Customer,Due,Qty\nC1,2025-02-03,10\nC2,2026-06-05,20", sites=rent("Annual fixed cost")),
        ["calendar year"],
        2450,
    ),
    "a status of 1 and 0": (flagged("Status", "1", "0"), ["Only those marked"], 150),
    "carriers": (
        {"lanes.csv": "origin,destination,Carrier,unit_cost\nP,customer,X,3\nP,customer,Y,2"},
        ["the mode"],
        60,
    ),
    "undeclared customers": (
        demand("Region,Demand\nC1,10\nC2,20", sites="site,role\nP,plant", lanes=freight("unit_cost")),
        ["It is the customer"],
        30,
    ),
    "fixed, in words": (flagged("Fixed", "Y", "N"), ["must be open"], 150),
    "a cross for must": (flagged("Muss offen", "x", ""), ["must be open"], 150),
    "an inactive site": (flagged("Active", "TRUE", "FALSE"), ["Only those marked"], 150),
    "an unmarked site": (flagged("Aktiv", "x", ""), ["Only those marked"], 150),
    "a closed site": (flagged("Closed?", "0", "1"), ["must be closed"], 150),
    "a status under another header": (flagged("Zustand", "open", "candidate"), ["It is the status"], 150),
    "two years of orders": (
        demand("Kunde;Lieferdatum;Menge\nC1;03.02.2025;10\nC2;01.03.2026;20", sites=rent("Fixkosten pro Jahr")),
        ["Each calendar year"],
        2450,
    ),
    "orders by the month": (
        demand(
            "Customer,Ship date,Qty\nC1,1/15/2027,1\nC1,1/20/2027,1\nC1,2/20/2027,1", sites=rent("Monthly fixed cost")
        ),
        ["Each calendar month"],
        2403,
    ),
    "months and a yearly rent": (
        demand(
            "Customer,Ship date,Qty\nC1,2026-12-15,1\nC1,2027-01-20,1\nC1,2027-12-20,1",
            sites="site,role,status,Fixed cost p.a.\nP,plant,open,1200\nC1,customer\nC2,customer",
        ),
        ["Each calendar month", "by 1/12"],
        1303,
    ),
    "days and a yearly rent": (
        demand("customer,period,quantity\nC1,2027-03-01,1\nC1,2027-03-02,1", sites=rent("Annual fixed cost")),
        ["All rows together"],
        1202,
    ),
    "days of two years": (
        demand("customer,period,quantity\nC1,2026-03-11,1\nC1,2027-03-02,1", sites=rent("Annual fixed cost")),
        ["Each calendar year"],
        2402,
    ),
    "weeks and a yearly rent": (
        demand("Customer,KW01,KW02\nC1,1,1", sites=rent("Fixed cost (€/Jahr)")),
        ["by 1/52"],
        2 + 2400 / 52,
    ),
    "numbered months": (
        demand("Customer,Month,Qty\nC1,1,1\nC1,2,1", sites=rent("Yearly fixed cost")),
        ["by 1/12"],
        202,
    ),
    "a history of days": (demand(DAYS, sites=rent("fixed_cost")), ["All rows together"], 1256),
    "yearly demand and a monthly rent": (
        demand("Customer,Annual demand\nC1,10", sites=rent("Monthly fixed cost")),
        ["A period is one year"],
        14410,
    ),
    "a matrix of bare distances": (
        {"lanes.csv": freight("Rate ($/mi)"), "distances.csv": ",C1,C2\nP,3,4"},
        ["In miles"],
        110,
    ),
    "a vehicle's rate per mile": (
        {"lanes.csv": freight("distance", "10"), "modes.csv": "vehicle_capacity,Trip cost per mile\n2,4"},
        ["In miles"],
        600,
    ),
    "coordinates and a rate per mile": (
        {
            "lanes.csv": freight("Cost per mile"),
            "sites.csv": "site,role,x,y\nP,plant,0,0\nC1,customer,3,4\nC2,customer,0,1",
        },
        ["In miles"],
        70,
    ),
    "a bare limit beside miles": ({"lanes.csv": freight("Miles,Max distance,Cost", "100,120,1")}, ["In miles"], 30),
    "pieces and a rate per kg": (
        demand("Customer,Demand (pcs)\nC1,10", lanes=freight("Cost per kg")),
        ["Multiply: 2.5"],
        25,
    ),
    "units and a rate per tonne": (demand("Customer,Units\nC1,10", lanes=freight("Cost (€/t)")), ["Multiply: 0.5"], 5),
    "tonnes and a rate per kg": (demand("Customer,Demand (t)\nC1,2", lanes=freight("Cost per kg")), ["by 1,000"], 2000),
    "kg and a rate per piece": (
        demand("Customer,Demand (kg)\nC1,10", lanes=freight("Cost per piece")),
        ["Multiply: 0.5"],
        5,
    ),
    "pallets beside the quantity": (
        demand("Customer,Qty,Pallets\nC1,100,2", lanes=freight("Cost per pallet")),
        ['The quantity is "Pallets"'],
        2,
    ),
    "a weight in German": (
        demand("Kunde;Menge;Gewicht\nC1;3;70", lanes=freight("Kosten pro kg")),
        ['The quantity is "Gewicht"'],
        70,
    ),
    "the setting unit": (
        {"settings.csv": "setting,value\nunit,pallets", "lanes.csv": freight("Cost per kg")},
        ["Multiply: 2"],
        60,
    ),
    "a column of units": (demand("Customer,Qty,UoM\nC1,10,PCS", lanes=freight("Cost per kg")), ["Multiply: 2"], 20),
    "a column of mixed units": (demand("Customer,Qty,UoM\nC1,10,kg\nC2,20,t"), ["as they are"], 50),
    "a column of currencies": (
        {"lanes.csv": freight("Cost,Currency", "1,USD"), "sites.csv": rent("Fixed cost (EUR)")},
        ["Multiply: 2"],
        1260,
    ),
    "a column with the basis of a rate": (
        {"lanes.csv": freight("Miles,Rate,Basis", "100,0.5,per mile")},
        ["a rate by distance"],
        1500,
    ),
}
