"""The display and its keys. A screen is eight lines of sixteen letters."""
