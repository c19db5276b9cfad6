"""An occupancy grid to draw: a room with one dark block, in pixels of 0.5 m."""

import numpy as np

from tests.helpers import lines

BLOCK = np.s_[3:9, 18:27]


def write_floor(write, statements="", yaw=0, size=(20, 31)):
    pixels = np.full(size, 254, np.uint8)
    pixels[BLOCK] = 0
    write("floor.pgm", b"P5 %d %d 255\n" % size[::-1] + pixels.tobytes())
    keys = f"image: floor.pgm; resolution: 0.5; origin: [0, 2, {yaw}]; negate: 0"
    write("floor.yaml", lines(f"{keys}; occupied_thresh: 0.65; free_thresh: 0.196"))
    options = "" if statements.startswith("cell") else "; "
    return write("roads.txt", lines(f'include "floor.yaml" {options}{statements}'))
