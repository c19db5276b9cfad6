"""Reading a map again without some of its `close` statements."""

import pickle

from specrev import load_map
from tests.helpers import roads_of


def test_a_map_is_reopened_from_the_files_as_they_were(write):
    inner = write("base.txt", "a <-> b <-> c\nclose a -> b  # wet\nclose c")
    outer = write("r.txt", 'x -> a\ninclude "base.txt"\nslow b by 2\nclose b <-> c')
    road_map = pickle.loads(pickle.dumps(load_map(outer)))
    inner.unlink()
    wet, room, door = road_map.closures
    assert (wet.file, wet.line, wet.text) == (str(inner), 2, "close a -> b")
    assert list(map(road_map.places.name, [*wet.ways[0], *room.places])) == ["a", "b", "c"]
    assert roads_of(road_map.reopened([room])) == roads_of(road_map)
    assert roads_of(road_map.reopened([wet])) == roads_of(road_map) | {("a", "b"): 2}
    assert roads_of(road_map.reopened([room, door]))["b", "c"] == 1
