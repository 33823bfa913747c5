"""A network's size in a line or two."""

from clsc_core.network.data.arrays import group
from clsc_core.network.data.resolved import Resolved
from clsc_core.wording import count


def sizes(net: Resolved) -> dict[str, int]:
    arcs, customers = net.arcs, int(net.sites.is_customer.sum())
    sold = int(net.demand.listed.any(axis=(0, 2)).sum())
    goods = {"sold product": sold} if sold or not len(net.returns) else {"returned product": int(net.is_returned.sum())}
    return {
        "site": len(net.site_names) - customers,
        "customer": customers,
        "lane": len(group(arcs.origin, arcs.destination, arcs.mode)[1]),
        **goods,
        "period": len(net.period_names),
    }


def size_sentence(net: Resolved) -> str:
    return ", ".join(count(number, noun) for noun, number in sizes(net).items())
