"""The kinds of cost that files of lanes are named after."""

from collections.abc import Iterable

from clsc_core.tables.words import keyed, phrase_key, words_in

FREIGHT_KIND, WHOLE_COST = "freight", "whole"
_KINDS = keyed({
    FREIGHT_KIND: "freight, lane, transport, transportation, shipping, delivery, haulage, fracht, transportkosten",
    "making": "production, manufacturing, making, variable, var, purchase, purchasing, procurement, produktionskosten",
    "handling": "handling, warehousing, picking, packing, packaging",
    "duty": "duty, customs, zoll",
    WHOLE_COST: "total, landed, combined",
})  # fmt: skip


def cost_kind(captions: Iterable[str]) -> str | None:
    """By the first caption that names any. Variable freight is freight."""
    for caption in captions:
        words = words_in(caption)
        named = [word for word in words if word not in ("variable", "var") and phrase_key([word]) in _KINDS] or words
        if kinds := {_KINDS[key] for word in named if (key := phrase_key([word])) in _KINDS}:
            return kinds.pop() if len(kinds) == 1 else WHOLE_COST
    return None


def comes_on_top(kind: str | None) -> bool:
    """Of the freight."""
    return kind not in (None, FREIGHT_KIND, WHOLE_COST)
