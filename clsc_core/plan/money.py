"""What a plan's objective is called. It is always total cost less revenue."""

from dataclasses import dataclass

from clsc_core.network.network import Network, arrays_of
from clsc_core.wording import amount, capitalised, percent, rounded

PRESENT_VALUE = ", present value"


@dataclass(frozen=True)
class Money:
    """A cost, a profit where all demand has a price, or a net cost where only some of it has."""

    earns: bool
    currency: str
    is_net: bool = False
    is_discounted: bool = False

    @property
    def sign(self) -> int:
        return -1 if self.earns else 1

    @property
    def noun(self) -> str:
        return f"present-value {self._plain_noun}" if self.is_discounted else self._plain_noun

    @property
    def _plain_noun(self) -> str:
        if self.earns:
            return "profit"
        return "net cost" if self.is_net else "cost"

    @property
    def label(self) -> str:
        return self.titled(capitalised(self._plain_noun) if self.earns or self.is_net else "Total cost")

    @property
    def basis(self) -> str:
        """To follow a sum of money in a sentence."""
        return " in present value" if self.is_discounted else ""

    def titled(self, title: str) -> str:
        return f"{title}{PRESENT_VALUE}" if self.is_discounted else title

    def of(self, objective: float) -> str:
        return rounded(self.sign * objective, self.currency)

    def exactly(self, objective: float) -> str:
        return amount(self.sign * objective, self.currency)

    def difference(self, objective: float, base: float) -> str:
        """Its size alone, with its share of `base`."""
        share = f" ({percent(abs((objective - base) / base))})" if base else ""
        return rounded(abs(objective - base), self.currency) + share

    def against(self, objective: float, base: float) -> str:
        """Such as "costs 5 (10%) more" or "earns 5 (10%) less"."""
        way = "more" if (objective > base) != self.earns else "less"
        words = f"{'earns' if self.earns else 'costs'} {self.difference(objective, base)} {way}{self.basis}"
        return f"{words} net of revenue" if self.is_net else words


def priced_share(network: Network) -> float:
    """The part of the demand that has a price."""
    demand = arrays_of(network).demand
    priced = demand.quantity[demand.price != 0].sum()
    unpriced = demand.quantity[demand.price == 0].sum()
    return float(priced / (priced + unpriced)) if priced else 0.0


def money_of(*networks: Network) -> Money:
    """For the plans of these networks, in the first one's currency.

    Costs are paid for all goods. Set against the revenue of only some, they would show a loss that is none.
    """
    earns = all(priced_share(each) == 1 for each in networks)
    has_prices = any(arrays_of(each).demand.price.any() for each in networks)
    is_discounted = any(arrays_of(each).is_discounted for each in networks)
    return Money(earns, networks[0].currency, has_prices and not earns, is_discounted)
