"""Who may drive where."""
