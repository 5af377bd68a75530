"""What runs inside a headless client, in place of the game's engine."""
