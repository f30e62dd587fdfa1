"""Users' own branches: their places in the two trees, and the vocabulary that they are written in."""
