"""A Büchi automaton as plain data."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import NamedTuple

from specrev.ltl.formula import Literal

Term = tuple[Literal, ...]


class Edge(NamedTuple):
    target: int
    terms: tuple[Term, ...]  # the guard, as an irredundant sum of products
    marks: int  # a bit for each acceptance set


class Label(NamedTuple):
    """What the paper gives up: one literal on one transition."""

    literal: Literal
    source: int
    target: int


@dataclass(frozen=True)
class Automaton:
    """A run is accepting if it meets each of the `sets` marks again and again.

    A state-based automaton has one set, which marks the edges into its `accepting` states, and
    one edge at most between two states.
    """

    atoms: tuple[str, ...]
    initial: int
    edges: list[list[Edge]]
    sets: int = 1
    accepting: frozenset[int] = frozenset()

    def renamed(self, atoms: Collection[str]) -> Automaton:
        """With new names for `self.atoms`, in order. Two may become one."""
        new = {
            Literal(old, positive): Literal(name, positive)
            for old, name in zip(self.atoms, atoms, strict=True)
            for positive in (True, False)
        }
        guards = {edge.terms for edges in self.edges for edge in edges}
        renamed = {g: tuple(tuple(new[literal] for literal in term) for term in g) for g in guards}
        edges = [[edge._replace(terms=renamed[edge.terms]) for edge in row] for row in self.edges]
        return replace(self, atoms=tuple(dict.fromkeys(atoms)), edges=edges)

    def guards(self) -> dict[tuple[int, int], set[Literal]]:
        """The literals on each transition."""
        return {
            (source, edge.target): {literal for term in edge.terms for literal in term}
            for source, edges in enumerate(self.edges)
            for edge in edges
        }

    def without(self, labels: Collection[Label]) -> Automaton:
        edges = [list(row) for row in self.edges]
        for literal, source, target in labels:
            for position, edge in enumerate(edges[source]):
                if edge.target == target:
                    terms = (tuple(one for one in term if one != literal) for term in edge.terms)
                    edges[source][position] = edge._replace(terms=tuple(dict.fromkeys(terms)))
        return replace(self, edges=edges)
