"""An automaton that the user gives: HOA, or a never claim."""

from __future__ import annotations

import re

from specrev.automata.automaton import Automaton
from specrev.automata.client import Spot
from specrev.automata.hoa_input import prepared
from specrev.automata.never import claim_as_hoa
from specrev.errors import InputError
from specrev.text.sniff import Kind, sniff
from specrev.text.source import Source, canonical

_MEND = "Mend the file, or write it again with the tool that made it."


def read_automaton(source: Source, spot: Spot) -> tuple[Automaton, list[str]]:
    """The automaton as a state-based Büchi automaton, and any warnings."""
    if sniff(source.text) is Kind.NEVER_CLAIM:
        text, names, warnings = claim_as_hoa(source)
        automaton, _ = spot.read(text, [])
        return automaton.renamed([names[int(atom)] for atom in automaton.atoms]), warnings
    text, starts = prepared(source)
    try:
        automaton, kind = spot.read(text, sorted(starts))
    except SyntaxError as error:
        raise _located(source, str(error)) from None
    except IndexError as error:
        (state,) = error.args
        span = next(span for start, span in starts.items() if state in start)
        message = f"the automaton cannot be read: it starts in state {state}, which it lacks"
        raise source.error(span, message, _MEND) from None
    except InputError as error:
        (problem,) = error.problems
        raise InputError(problem.message, source.at(1), problem.hint) from None
    automaton = automaton.renamed([canonical(atom) for atom in automaton.atoms])
    warning = f"{kind} was converted to a state-based Büchi automaton, so state numbers may differ"
    return automaton, [warning] if kind else []


def _located(source: Source, report: str) -> InputError:
    found = re.search(r"input:([0-9]+)\.([0-9]+)[-0-9.]*: (.*)", report)
    line, column, message = (int(found[1]), int(found[2]), found[3]) if found else (1, 1, report)
    message = f"the automaton cannot be read: {message.strip()}"
    return InputError(message, source.at(line, column), _MEND)
