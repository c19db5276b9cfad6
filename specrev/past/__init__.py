"""What the robot has done so far: a log, read against a mission and a map."""
