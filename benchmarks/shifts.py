"""Random jobs with loads, windows and prices. Each is a mission's lines and a road file's."""

from benchmarks.jobs import FOLDER
from specrev import load_map

MAPS = FOLDER.parent / "data" / "maps"
WAREHOUSE = MAPS / "warehouse-20-40-10-2-2.map"


def collecting(weights, capacity):
    """Loads at s1, s2 and so on, to bring to s0 in several trips."""
    mission = [f"counter load up to {capacity}", "task unload at s0: load = 0", "hard: FG s0"]
    for i, weight in enumerate(weights, 1):
        mission += [f"task collect{i} at s{i}: load += {weight}", f"F collect{i}"]
    return mission


def labelled(grid, cells):
    """The cells are s0, which is the start, s1 and so on."""
    labels = (f"label s{i}: {cell}" for i, cell in enumerate(cells))
    return [f'include "{grid}"', "start s0", *labels]


class Site:
    """The warehouse."""

    def __init__(self, rng):
        self.rng, self.map = rng, load_map(WAREHOUSE)
        self._cells = list(self.map.places)

    def cells(self, count):
        return self.rng.sample(self._cells, count)

    def loads(self, count):
        weights = [self.rng.randint(1, 30) for _ in range(count)]
        return collecting(weights, 100), labelled(WAREHOUSE, self.cells(count + 1))

    def totes(self, count, room):
        mission = [*self._orders(count, room, ""), *(f"F drop{i}" for i in range(count))]
        return [*mission, "hard: FG s0"], labelled(WAREHOUSE, self.cells(2 * count + 1))

    def shift(self, count, room):
        mission = [*self._orders(count, room, " takes 20s"), "hard: FG s0 by 2000s"]
        for i in range(count):
            mission += self._priced(f"drop{i}", 1300, self.rng.randint(200, 500), 9)
        return mission, self._timed(self.cells(2 * count + 1))

    def windows(self, count, width, unit=1):
        """The windows lie round a tour to the nearest stop each time, so all can be met."""
        cells, mission, time = self.cells(count + 1), [], 0
        places, left, here = list(map(self.map.places.find, cells)), set(range(1, count + 1)), 0
        while left:
            far = self.map.roads.distances([places[here]])[0][places]
            here = min(left, key=lambda stop: (far[stop], stop))
            left.remove(here)
            time += int(far[here])
            after = max(0, time - self.rng.randint(0, width))
            mission.append(f"F s{here} after {after * unit}s by {(after + width) * unit}s")
        self.rng.shuffle(mission)
        roads = [*labelled(WAREHOUSE, cells), f"speed {1 / unit:.15f}"]
        return [*mission, f"hard: FG s0 by {(time + 600) * unit}s"], roads

    def priced(self, count):
        mission = ["hard: FG s0 by 2400s"]
        for i in range(1, count + 1):
            mission.append(f"task serve{i} at s{i} takes 60s")
            mission += self._priced(f"serve{i}", 2000, self.rng.randint(60, 200), 50)
        return mission, self._timed(self.cells(count + 1))

    def digits(self, count):
        """Prices as a program prints them, for more goals than one trip can reach."""
        mission = ["hard: FG s0 by 700"]
        for i in range(1, count + 1):
            mission += [f"F s{i}", f"prefer s{i} = {self.rng.uniform(1, 10)!r}"]
        return mission, labelled(WAREHOUSE, self.cells(count + 1))

    def _orders(self, count, room, takes):
        yield f"counter load up to {room}"
        for i in range(count):
            size = self.rng.choice([1, 1, 2])
            yield f"task pick{i} at s{2 * i + 1} once{takes}: load += {size}"
            yield f"task drop{i} at s{2 * i + 2} once{takes} needs pick{i}: load -= {size}"

    def _priced(self, goal, latest, width, dearest):
        after, price = self.rng.randint(200, latest), self.rng.randint(1, dearest)
        return [f"F {goal} after {after}s by {after + width}s", f"prefer {goal} = {price}"]

    def _timed(self, cells):
        return [*labelled(WAREHOUSE, cells), "speed 1"]
