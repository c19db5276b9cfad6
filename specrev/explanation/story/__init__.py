"""What the robot will do and will not do, in plain words."""
