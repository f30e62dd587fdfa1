"""The error for a user's mistake."""


class InputError(Exception):
    """Bad input. The message names the file, the key, line or robot, and the mend."""
