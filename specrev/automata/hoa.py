"""Writing a state-based Büchi automaton in the Hanoi Omega-Automata format, version 1."""

from __future__ import annotations

from specrev.automata.automaton import Automaton, Term
from specrev.text.names import quote


def hoa_text(automaton: Automaton) -> str:
    automaton = automaton.renamed([str(atom) for atom in automaton.atoms])  # see `Touched`
    index = {name: i for i, name in enumerate(automaton.atoms)}

    def product(term: Term) -> str:
        return "&".join(f"{'' if one.positive else '!'}{index[one.name]}" for one in term) or "t"

    lines = [
        "HOA: v1",
        'tool: "specrev"',
        f"States: {len(automaton.edges)}",
        f"Start: {automaton.initial}",
        " ".join([f"AP: {len(index)}", *map(quote, automaton.atoms)]),
        "acc-name: Buchi",
        "Acceptance: 1 Inf(0)",
        "properties: trans-labels explicit-labels state-acc",
        "--BODY--",
    ]
    for state, edges in enumerate(automaton.edges):
        lines.append(f"State: {state}" + (" {0}" if state in automaton.accepting else ""))
        lines += [f"[{' | '.join(map(product, edge.terms))}] {edge.target}" for edge in edges]
    return "\n".join([*lines, "--END--", ""])
