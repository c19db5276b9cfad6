"""Changes to the site or the robot under which a mission holds as written."""
