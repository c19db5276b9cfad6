"""Messages for the usual ways of getting a statement wrong."""

from __future__ import annotations

import re
from collections.abc import Collection

from specrev.errors import InputError
from specrev.mission.comparisons import no_such_counter
from specrev.mission.parsing.statements import without_quotes
from specrev.text.names import WORD
from specrev.text.source import Source, Span
from specrev.text.syntax import Failure

_WORDING = {
    "LPAR": "a formula",
    "PREFIX_NAME": "a formula",
    "STAR": "a name",
    "UNTIL": "a binary operator such as `&`",
    "EQUAL": "`=`",
    "_FOR": "`for`",
    "BARE": "a name",
    "VALUE": "a number",
    "STATE": "a state's number",
}
_LATEX = re.compile(r"(?<!/)\\[A-Za-z]{2,}|^\$")
_FINITE_TRACE = re.compile(
    r"(?<!\w)[FGX]{0,20}?([X○◯]\s?\[\s?!\s?\]|Ⓧ"
    r"|(?:[Ww]X|N|(?i:wnext|weak_?next))(?=\s*[(!~¬]|\s+(?![UWRVM]\b|xor\b)\w))"
)
# A bound as PRISM, UPPAAL or a paper spells it, and ours on an operator that takes none.
_FOREIGN_BOUND = re.compile(
    r"(?P<operator>(?<!\w)(?:[FGX]{1,20}|U)|(?:\[\]\s*)?<>|□?◇|\[\]|□)\s{0,9}"
    r"(?:_?[{(]?\s{0,9}(?:<=?|≤)|(?<=U)\[\s{0,9}(?:<=|≤)|(?P<every>[{(]?every\b))"
    r"\s{0,9}(?P<number>[0-9.]{1,20}(?:(?:s|min|h)\b)?)[})\]]?"
)
# An earliest time, or a window, in an operator's brackets.
_TIME = r"[0-9][0-9.]{0,20}(?::[0-9]{2}){0,2}?\s?(?:s|min|h)?"
_WINDOW = re.compile(
    rf"\[\s{{0,9}}(?:(?:>=?|≥)\s{{0,9}}(?P<only>{_TIME})"
    rf"|(?P<first>{_TIME}?)\s{{0,9}}(?:\.\.|,|-|:)\s{{0,9}}(?P<last>{_TIME}))\s{{0,9}}\]"
)
_COMPARISON = re.compile(r"(?:[<>!=]=|<(?![>-])|[>=≤≥≠+]|-(?!-))(?!>)")
_QUOTE_IT = "If it is a name, put it in double quotes."
_SPELLED_OUT = (
    "Write & | ! -> <-> for and, or, not, implies and iff; "
    "G F X U for always, eventually, next and until."
)

# What stands at the failure or just before it, the message, and what to do.
_CULPRITS = (
    (
        r"[AE][FGX]\w*|[AE](?=\s*[(\[FGX])",
        "`{}` is a CTL operator, and missions are in LTL",
        "A plan is one path, so leave out A and E: write `G F a` for `AG EF a`.",
    ),
    (
        r"[YZOHST](?=\s*[\w(!])|(?i:since|once|historically|yesterday|previously)",
        "`{}` is a past-time operator, and missions speak of the future only",
        "Say it forwards: `!b W a` means that b holds only once a has.",
    ),
    (
        r"(?i:and|or|not|implies|iff|always|globally|eventually|finally|next|until|release)"
        r"|[fgxu](?=\s*[\w(!])",
        "`{}` is not an operator",
        _SPELLED_OUT,
    ),
    (
        r"ltl|LTLSPEC",
        "`{}` belongs to a model checker's input, not to the formula",
        "Write the formula alone, or as `name: formula`.",
    ),
    (
        r"(?i:by|after)(?=\s+[0-9])",
        "`{}` ends a whole clause, and counts from the mission's start",
        "Write `F a by 20min` on a line of its own. From a trigger, write `G(a -> F[<=20min] b)`.",
    ),
    (
        r"(?i:start)(?=\s+(?i:at)\s+[0-9]+[:.])",
        "`{}` names a place in a road file, and does not set the clock",
        "Write `begin at 9:30`.",
    ),
    (
        r"(?i:before|within|between|from|at|in|till)(?=\s+[0-9])",
        "`{}` is not how a time is given here",
        "End the clause with its limits: `F a by 20min`, or `F a after 11:30 by 12:00`.",
    ),
    (
        r"(?i:speed)(?=\s+[0-9.])",
        "`{}` belongs to the map, not to the mission",
        "Move this line to the road file.",
    ),
    (r"(?i:hard)", "a hard clause needs a colon", "Write `hard: G !fire` or `hard name: G !fire`."),
    (r"(?i:automaton)", "the automaton's file needs quotes", 'Write `automaton "spec.hoa"`.'),
)
_SYMBOLS = (
    (r'"', "this quoted name is empty or never closed", 'Write it as "name".'),
    (r"```", "this is Markdown's code fence", "Remove the line."),
    (r"['‘’`]", "names go in double quotes", 'Write "name". A formula takes no quotes.'),
    (r";", "`;` is not part of the language", "Write one clause to a line."),
    (r"//|/\*|%", "this is not how a comment begins", "Begin it with #."),
    (
        r"\[\s*(?:[-+.0-9≤≥=]|[<>](?!>)|(?i:every|within)\b)",
        "these bounds cannot be read",
        "X[3], F[0:3] and G[0:3] count whole steps. F[<=2.5] and GF[every 2.5] bound a length.",
    ),
    (r"[\[\]{}]", "only round parentheses group a formula", "Write ( and )."),
    (
        r"(?:[<>!=]=|<(?![>-])|[>=≤≥≠])(?!>)",
        "comparisons are of counters, and the mission declares none here",
        "Declare one, as in `counter load up to 2`, or label the places where it holds. "
        "A definition is `let name = ...`.",
    ),
    (r"[-.@/:](?!>)", "a bare name holds only letters, digits and _", _QUOTE_IT),
)


def is_latex(statement: str) -> bool:
    return bool(_LATEX.search(without_quotes(statement)))


def _latex(source: Source, statement: str, offset: int) -> InputError | None:
    found = _LATEX.search(statement)
    if not found:
        return None
    return source.error(
        Span(offset + found.start(), offset + found.end()),
        f"`{found[0]}` is LaTeX, which is not read here",
        r"Write G F X U ! & | -> for \Box \Diamond \bigcirc \mathcal{U} \neg \land \lor \to.",
    )


def is_stray(statement: str, failure: Failure) -> bool:
    """Whether infix failed at a sign that is far likelier a slip than part of a prefix name."""
    return statement.startswith((";", "//", "/*", "%", "'", "‘", "`"), failure.at)


def explain(
    source: Source, statement: str, offset: int, failure: Failure, counters: Collection[str]
) -> InputError:
    bare = without_quotes(statement)
    for find in (_latex, _finite_trace, _foreign_bound):
        if slip := find(source, bare, offset):
            return slip
    if slip := _window(source, bare, offset, failure):
        return slip
    if slip := _comparison(source, bare, offset, failure, counters):
        return slip
    previous = re.search(r"\w+(?=\s*$)", bare[: failure.at][-60:])
    starts = [failure.at]
    if previous:
        starts.insert(0, max(0, failure.at - 60) + previous.start())
    for start in starts:
        for pattern, message, hint in _CULPRITS:
            if word := re.compile(rf"(?:{pattern})\b").match(bare, start):
                where = Span(offset + start, offset + word.end())
                return source.error(where, message.format(word[0]), hint)
    here = failure.span(offset)
    for pattern, message, hint in _SYMBOLS:
        if re.compile(pattern).match(bare, failure.at) and "EQUAL" not in failure.expected:
            return source.error(here, message, hint)
    if (opened := _unclosed(bare)) is not None:
        where = Span(offset + opened, offset + opened + 1)
        return source.error(where, "this parenthesis is never closed", "Add the missing `)`.")
    if failure.found == ")" and bare.count(")") > bare.count("("):
        return source.error(here, "this parenthesis closes nothing", "Remove it, or add a `(`.")
    return source.error(here, failure.message(_WORDING), _advice(bare, failure))


def _window(source: Source, statement: str, offset: int, failure: Failure) -> InputError | None:
    found = _WINDOW.match(statement, failure.at)
    if not found:
        return None

    def time(text: str) -> str:
        return text.strip() if re.search("[:a-z]", text) else f"{text.strip()}min"

    if found["only"]:
        hint = f"For an earliest time, write `F a after {time(found['only'])}`."
    elif re.search("[a-z]|:.*:", found[0]):
        hint = f"Write `F a after {time(found['first'])} by {time(found['last'])}`."
    else:
        return None
    where = Span(offset + found.start(), offset + found.end())
    hint += " It counts from the mission's start. `F[2:5] a` and `F[2:] a` count steps."
    return source.error(where, f"`{found[0]}` is not how a time is given here", hint)


def _comparison(
    source: Source, statement: str, offset: int, failure: Failure, counters: Collection[str]
) -> InputError | None:
    sign = _COMPARISON.match(statement, failure.at)
    if not sign or not counters or "EQUAL" in failure.expected:
        return None
    left = re.search(rf"{WORD}(?=\s*$)", statement[max(0, failure.at - 80) : failure.at])
    right = re.search(WORD, statement[sign.end() : sign.end() + 80])
    for word in filter(None, (left, right)):
        if word[0] in counters:
            return source.error(
                Span(offset + sign.start(), offset + sign.end()),
                "a comparison has a counter on its left, and a whole number on its right",
                f"Write it like `{word[0]} == 0` or `{word[0]} <= 2`, and join several with &.",
            )
    if not left or sign[0] in "+-":
        return None
    start = offset + max(0, failure.at - 80) + left.start()
    return no_such_counter(source, Span(start, start + len(left[0])), left[0], counters)


def _finite_trace(source: Source, statement: str, offset: int) -> InputError | None:
    found = _FINITE_TRACE.search(statement)
    if not found:
        return None
    return source.error(
        Span(offset + found.start(1), offset + found.end(1)),
        f"`{found[1]}` is a finite-trace (LTLf) operator, and a plan goes on for ever",
        "There is always a next step, so strong and weak next are both `X`: write `X a`.",
    )


def _foreign_bound(source: Source, statement: str, offset: int) -> InputError | None:
    found = _FOREIGN_BOUND.search(statement)
    if not found:
        return None
    operator, number = found["operator"], found["number"]
    steps = re.split("[.a-z]", number)[0] or 0
    if found["every"]:
        hint = f"Write `GF[every {number}] a`."
    elif operator == "U":
        hint = f"Write `a U b by {number}`, or after a trigger `(a U b) & F[<={number}] b`."
    elif operator[-1] in "GX]□":
        hint = f"Write `G[0:{steps}] a` or `X[{steps}] a`, which count steps."
    elif number[-1].isalpha():
        hint = f"Write `{operator}[<={number}] a`."
    else:
        hint = f"Write `{operator}[<={number}] a` for a length, or `F[0:{steps}] a` for steps."
    where = Span(offset + found.start(), offset + found.end())
    return source.error(where, f"`{found[0]}` is not how a bound is written here", hint)


def _advice(statement: str, failure: Failure) -> str:
    first = statement.split()[0].lower()
    if first == "allow" and failure.expected & {"_FOR", "BARE", "EQUAL", "VALUE"}:
        return "Write `allow desk for ward = 2`, one pair to a line."
    if statement.lower().split()[:2] == ["prefer", "deadline"]:
        return "Write `prefer deadline name = 3`, with the name of a clause."
    if first == "prefer":
        return "Write `prefer name = 3`, `prefer a, !b = hard` or `prefer clause name = 3`."
    if first == "let" and not failure.expected & {"LPAR", "UNTIL"}:
        return "Write `let name = formula`."
    word = re.search(r"\b(?:[FGX]+|[UWRVM])(?=\s*$)", statement[: failure.at][-20:])
    operator = failure.found if re.fullmatch("[UWRVM]", failure.found) else word and word[0]
    if operator and failure.at:
        return f'`{operator}` is an operator here. A place of that name is written "{operator}".'
    if not failure.found:
        return "Finish the formula, or remove its last operator."
    if failure.at == 0:
        return "To go on from the line before, end that line with the operator."
    if "UNTIL" in failure.expected:
        return "Join two formulas with & | -> or U. A name with a space goes in double quotes."
    return "Each operator needs its operands: `a & b`, `F a`."


def _unclosed(statement: str) -> int | None:
    opened = []
    for match in re.finditer("[()]", statement):
        if match[0] == "(":
            opened.append(match.start())
        elif opened:
            opened.pop()
    return opened[-1] if opened else None
