"""The parts of the story, put together."""

from __future__ import annotations

from specrev.explanation.answer import Summary
from specrev.explanation.story.consequences import consequences, untriggered
from specrev.explanation.story.losses import breaches, losses
from specrev.explanation.story.progress import already_lost, progress
from specrev.explanation.story.route import loads, route
from specrev.explanation.story.scene import Scene
from specrev.explanation.wording import MOST_NAMED

MOST_IN_HEADLINE = 3


def summary(scene: Scene) -> Summary:
    forced = already_lost(scene)
    lost, broken = losses(scene, forced), dict(breaches(scene))
    briefs = list(dict.fromkeys(loss.brief for loss in lost if loss.brief))
    first, rest = briefs[:MOST_IN_HEADLINE], briefs[MOST_IN_HEADLINE:]
    headline = ["never moves", *first] if scene.stands_still and not scene.so_far else list(first)
    if rest:
        headline.append(f"gives up {len(rest):,} more")
    *earlier, last = headline or [""]
    return Summary(
        loss=", ".join([*earlier, f"and {last}"]) if earlier else last,
        behaviour=[
            *progress(scene),
            route(scene),
            *(f"It {loss.full}." for loss in lost[: MOST_NAMED + 1]),
            *untriggered(scene),
            *loads(scene),
        ],
        in_loss=frozenset(f"It {brief}." for brief in first),
        consequences=list(consequences(scene, broken)),
        already_lost=forced,
        breaches=broken,
    )
