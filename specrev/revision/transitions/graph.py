"""The paper's graph: the product of a map and an automaton, with its disabled edges.

Each edge carries the labels that must be given up to use it. A revision is a set of labels that
opens a path to an accepting node and a cycle through that node.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from collections.abc import Set as AbstractSet
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import accumulate, groupby

from specrev.abstraction.abstract_map import AbstractMap
from specrev.automata.automaton import Automaton, Label
from specrev.errors import SizeLimitError
from specrev.graphs.digraph import strong_components
from specrev.graphs.edges import ROOT
from specrev.ltl.formula import Literal
from specrev.product.joint import Joint
from specrev.product.monitor import Monitor, TooManyChoices
from specrev.subsets.bounds import Items

Row = list[tuple[int, Items]]
_HARD = -1  # in place of the number of a label that is never given up


@dataclass(frozen=True)
class RelaxedProduct:
    edges: list[Row]
    accepting: list[bool]

    @cached_property
    def size(self) -> int:
        return sum(map(len, self.edges))

    @cached_property
    def components(self) -> list[int]:
        """Numbered so that edges never lead to a higher one."""
        targets = [target for row in self.edges for target, _ in row]
        return strong_components([0, *accumulate(map(len, self.edges))], targets)

    @cached_property
    def anchors(self) -> set[int]:
        """The accepting nodes that lie on a cycle."""
        own = self.components
        return {
            node
            for node, row in enumerate(self.edges)
            if self.accepting[node] and any(own[target] == own[node] for target, _ in row)
        }

    def labels(self) -> Items:
        return frozenset().union(*{labels for row in self.edges for _, labels in row})

    def opened_by(self, labels: AbstractSet[int]) -> RelaxedProduct:
        """The part that can be reached by giving up no more than these."""
        numbers, order, edges = {ROOT: ROOT}, [ROOT], []
        for node in order:
            row = []
            for target, needed in self.edges[node]:
                if needed <= labels:
                    if target not in numbers:
                        numbers[target] = len(order)
                        order.append(target)
                    row.append((numbers[target], needed))
            edges.append(row)
        return RelaxedProduct(edges, [self.accepting[node] for node in order])

    def live(self) -> RelaxedProduct:
        """Without the edges after which nothing can be accepted."""
        own = self.components
        alive = {own[node] for node in self.anchors}
        for node in sorted(range(len(own)), key=own.__getitem__):
            if own[node] not in alive and any(own[to] in alive for to, _ in self.edges[node]):
                alive.add(own[node])
        if len(alive) == max(own) + 1:
            return self
        edges = [[edge for edge in row if own[edge[0]] in alive] for row in self.edges]
        return RelaxedProduct(edges, self.accepting)

    def relabelled(self, change: Callable[[Items], Items]) -> RelaxedProduct:
        new = {labels: change(labels) for labels in {l for row in self.edges for _, l in row}}  # noqa: E741
        edges = [list(dict.fromkeys((to, new[labels]) for to, labels in row)) for row in self.edges]
        return RelaxedProduct(edges, self.accepting)


class Relaxer:
    """Builds the product on the map's present quotient. Labels keep their numbers across builds.

    `hard` monitors join the product with their enabled edges only. Their marks are counted off in
    turn, so that one set of accepting nodes still says it all.
    """

    def __init__(
        self,
        abstract: AbstractMap,
        automaton: Automaton,
        is_hard: Callable[[Label], bool],
        hard: Sequence[Monitor] = (),
    ) -> None:
        self.labels: list[Label] = []
        self._abstract, self._automaton, self._is_hard = abstract, automaton, is_hard
        self._joint = Joint(hard, abstract.alphabet, abstract.budget)
        self._failing, self._terms = cache(self._failing_literals), cache(self._numbered_terms)
        self._options: dict[tuple[int, int], Row] = {}

    def build(self, most_edges: int) -> RelaxedProduct:
        self._most_ways = most_edges // 100
        quotient, automaton, joint = self._abstract.quotient, self._automaton, self._joint
        first, last = int(quotient.lasting.all()), joint.all_marks.bit_length()
        nodes = [(-1, automaton.initial, 0, first)]
        numbers: dict[tuple[int, int, int, int], int] = {}
        edges, accepting, size = [], [], 0
        too_large = SizeLimitError(
            f"the product of the map and the automaton has more than {most_edges:,} edges",
            hint="Use --level occurrence, which needs no such product.",
        )
        for block, state, hard, counter in nodes:
            accepting.append(block >= 0 and counter == last and state in automaton.accepting)
            row = []
            for there, _, _, lasting in quotient.links(block):
                letter = quotient.letters[there]
                try:
                    moves = joint.moves(hard, letter)
                except TooManyChoices:
                    raise too_large from None
                for hard_after, marks, _ in moves:
                    count = first if accepting[-1] else counter
                    while (marks | lasting) >> count & 1:
                        count += 1
                    options = self.options(state, letter) if block >= 0 else self._first(letter)
                    for after, labels in options:
                        node = there, after, hard_after, count
                        target = numbers.setdefault(node, len(nodes))
                        if target == len(nodes):
                            nodes.append(node)
                        row.append((target, labels))
            edges.append(row)
            size += len(row)
            self._abstract.budget.spend(len(row))
            if size > most_edges:
                raise too_large
        return RelaxedProduct(edges, accepting).live()

    def options(self, state: int, letter: int) -> Row:
        """The automaton's moves, each with a least set of labels that the letter fails."""
        if (state, letter) not in self._options:
            row = []
            failing = self._failing(letter)
            self._abstract.budget.spend(sum(len(terms) for _, terms in self._terms(state)))
            for target, terms in self._terms(state):
                sets = [frozenset([n for one, n in term if one in failing]) for term in terms]
                row += [(target, labels) for labels in _least(sets) if _HARD not in labels]
            self._options[state, letter] = row
        return self._options[state, letter]

    def _first(self, letter: int) -> Row:
        """The moves of the plan's first step, each with the labels of some way through the past."""
        return [
            (after, before | labels)
            for state, before in self._after_past
            for after, labels in self.options(state, letter)
        ]

    @cached_property
    def _after_past(self) -> tuple[tuple[int, Items], ...]:
        history, budget = self._abstract.history, self._abstract.budget

        @cache
        def after(
            ways: tuple[tuple[int, Items], ...], letter: int
        ) -> tuple[tuple[int, Items], ...]:
            reached: dict[int, set[Items]] = defaultdict(set)
            for state, before in ways:
                budget.spend(len(self.options(state, letter)))
                for to, labels in self.options(state, letter):
                    reached[to].add(before | labels)
            if sum(map(len, reached.values())) > self._most_ways:
                raise SizeLimitError(
                    f"the automaton can follow the past in more than {self._most_ways:,} ways",
                    hint="Use --level occurrence, or make more of its literals hard.",
                )
            least = ((to, _least(sorted(reached[to], key=sorted), None)) for to in sorted(reached))
            return tuple((to, labels) for to, sets in least for labels in sets)

        ways: tuple[tuple[int, Items], ...] = ((self._automaton.initial, frozenset[int]()),)
        for letter, run in groupby(history.symbols[:-1].tolist() if history else ()):
            for _ in run:
                earlier, ways = ways, after(ways, letter)
                if ways == earlier:
                    break
        return ways

    def _failing_literals(self, letter: int) -> set[Literal]:
        holds = self._abstract.alphabet.holds
        return {Literal(atom, not holds[atom] >> letter & 1) for atom in self._automaton.atoms}

    def _numbered_terms(self, state: int) -> list[tuple[int, list[list[tuple[Literal, int]]]]]:
        """The state's edges, with the number of its label beside each literal."""
        edges = []
        for target, terms, _ in self._automaton.edges[state]:
            numbers = {literal: _HARD for term in terms for literal in term}
            for literal in numbers:
                label = Label(literal, state, target)
                if not self._is_hard(label):
                    numbers[literal] = len(self.labels)
                    self.labels.append(label)
            edges.append((target, [[(one, numbers[one]) for one in term] for term in terms]))
        return edges


def _least(sets: list[Items], compared: int | None = 50) -> list[Items]:
    if len(sets) == 1:
        return sets
    least: list[Items] = []
    for labels in sorted(sets, key=len):
        if _HARD not in labels and not any(map(labels.issuperset, least[:compared])):
            least.append(labels)
    return least
