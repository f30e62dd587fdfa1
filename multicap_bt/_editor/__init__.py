"""`multicap plan`: a mission file, edited on its map in the browser."""
