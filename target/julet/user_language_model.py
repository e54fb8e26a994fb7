"""Lets a Python function change the N-gram's probabilities while pass 2 searches."""

from julet.result import COST_PER_NAT
from julet.tables import u16
from julet.transcript import EDGE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from julet.transcript import Transcriber

_LOWEST_LOG_PROBABILITY = -100.0
_WEIGHT_UNIT = 1000


class UserLanguageModel:
    """`function(history, word, log_probability)` returns the natural log probability to use instead."""

    def __init__(self, function: "Callable", weight_thousandths: int, transcriber: "Transcriber") -> None:
        self._function = function
        self._cost_per_nat = COST_PER_NAT * weight_thousandths / _WEIGHT_UNIT
        self._transcriber = transcriber

    def surcharge(self, context: list, item: int) -> int:
        """What the function adds to the N-gram's cost."""
        spell = self._transcriber.spelling
        cost = self._transcriber.ngram_cost(context, item)
        history = tuple(["<s>" if before == EDGE else spell(before) for before in context])
        chosen = self._function(history, "</s>" if item == EDGE else spell(item), -cost / self._cost_per_nat)
        return round(-min(0.0, max(_LOWEST_LOG_PROBABILITY, chosen)) * self._cost_per_nat) - cost

    def _surcharges(self, context: list, items: list) -> int:
        total = 0
        for item in items:
            total += self.surcharge(context[-self._transcriber.context_words :], item)
            context = context + [item]
        return total

    def _first_items(self, hypotheses: "Any", hypothesis: int) -> list:
        items: list = []
        while not hypotheses.is_root(hypothesis) and len(items) < self._transcriber.context_words:
            if not self._transcriber.is_transparent(hypotheses.item(hypothesis)):
                items.append(hypotheses.item(hypothesis))
            hypothesis = u16(hypotheses.parents, hypothesis)
        return (items + [EDGE] * hypotheses.ends_sentence)[: self._transcriber.context_words]

    def steer(self, search: "Any", context: list) -> None:
        """Run pass 2. Before a stack is expanded, its hypotheses are charged for the context that their word adds."""
        hypotheses = search.hypotheses
        for row in range(search.last_row, -1, -1):
            hypothesis = hypotheses.take_stack(row)
            while hypothesis:
                below, item = u16(hypotheses.below, hypothesis), hypotheses.item(hypothesis)
                change = 0
                if row == 0 or not self._transcriber.is_transparent(item):
                    following = self._first_items(hypotheses, u16(hypotheses.parents, hypothesis))
                    if row:
                        change = self._surcharges([], [item] + following)
                    else:
                        change = self._surcharges(context, following)
                    change -= self._surcharges([], following)
                hypotheses.charge(hypothesis, change)
                hypotheses.push(hypothesis)
                hypothesis = below
            search.run(row, row)
