"""An automaton that the user gives: HOA, or a never claim."""

from __future__ import annotations

import re

from specrev import limits
from specrev.automata.automaton import Automaton
from specrev.automata.client import Spot
from specrev.errors import InputError, SizeLimitError
from specrev.text.names import QUOTED, WORD, unquote
from specrev.text.sniff import Kind, sniff
from specrev.text.source import Source, canonical, straight_quotes

_COMMENT_OR_STRING = re.compile(rf"/\*[\s\S]*?\*/|{QUOTED}")
_CLAIM_WORD = re.compile(
    rf"/\*[\s\S]*?\*/|\b(?:never|goto)\s+{WORD}|{WORD}:(?!:)|\b[01]\b"
    rf"|\b(?:never|if|fi|do|od|skip|atomic|assert|true|false)\b|({WORD}|{QUOTED})"
)


def read_automaton(source: Source, spot: Spot) -> tuple[Automaton, list[str]]:
    """The automaton as a state-based Büchi automaton, and any warnings."""
    text = straight_quotes(source.text)
    bare = _COMMENT_OR_STRING.sub(lambda match: " " * len(match[0]), text)
    for count in re.finditer(r"(?:States?|Start):\s*(?:\[[^\]]*\]\s*)?0*([0-9]{6,})", bare):
        if int(count[1][:12]) > limits.AUTOMATON_STATES:
            message = f"the automaton has more than {limits.AUTOMATON_STATES:,} states"
            raise SizeLimitError(message, source.at(source.line_of(count.start())))
    names: dict[str, str] = {}
    claim = sniff(text) is Kind.NEVER_CLAIM
    if claim:
        text = _CLAIM_WORD.sub(lambda match: _stand_in(match, names), text)
    starts = set(re.findall(r"Start:\s*([0-9&]+)", bare))
    try:
        automaton, kind = spot.read(text, len(starts) > 1)
    except SyntaxError as error:
        raise _located(source, str(error), with_column=not claim) from None
    except InputError as error:
        (problem,) = error.problems
        raise InputError(problem.message, source.at(1), problem.hint) from None
    originals = {stand_in: name for name, stand_in in names.items()}
    if claim and not originals.keys() >= set(automaton.atoms):
        hint = "A guard is names joined by !, && and ||."
        raise InputError("a guard of this never claim is no Boolean formula", source.at(1), hint)
    automaton = automaton.renamed([originals.get(a) or canonical(a) for a in automaton.atoms])
    warning = f"{kind} was converted to a state-based Büchi automaton, so state numbers may differ"
    return automaton, [warning] if kind else []


def _stand_in(match: re.Match[str], names: dict[str, str]) -> str:
    # Spot reads guards with its formula parser, and takes `(Goal && !Fire)` for one proposition.
    return names.setdefault(unquote(match[1]), f"p{len(names)}") if match[1] else match[0]


def _located(source: Source, report: str, with_column: bool) -> InputError:
    found = re.search(r"input:([0-9]+)\.([0-9]+)[-0-9.]*: (.*)", report)
    line, column, message = (int(found[1]), int(found[2]), found[3]) if found else (1, 1, report)
    where = source.at(line, column if with_column else 1)
    hint = "Mend the file, or write it again with the tool that made it."
    return InputError(f"the automaton cannot be read: {message.strip()}", where, hint)
