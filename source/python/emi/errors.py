"""What the module raises, with the messages of the program."""


class Error(Exception):
    """Any failure of deal.EMI, such as a full disk.

    If a study fails after some of its runs, `results` has what it found.
    """

    results: object = None


class InputError(Error, ValueError):
    """The parameters, the files or the arrays are at fault."""


class NumericalError(Error, ArithmeticError):
    """The solver did not converge, or the voltage is not finite."""


class SimulationWarning(UserWarning):
    """A run's result may not be what was meant."""
