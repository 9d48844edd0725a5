"""What stackcp raises and warns when the fault is in the input, not in the code."""


class InputError(ValueError):
    """A fault that the user can mend. The message names the cause and the remedy."""


class StackcpWarning(UserWarning):
    """The result stands, but it is probably not what the user hoped for."""
