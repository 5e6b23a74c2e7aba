"""Exceptions and warnings."""


class ScenarioError(ValueError):
    """Bad input, for which the command exits with status 2. It has the command's message."""


class OptionError(ScenarioError):
    """Raised while building a policy, to have the error placed at the option's line."""

    def __init__(self, option: str, cause: str) -> None:
        super().__init__(option, cause)
        self.option, self.cause = option, cause

    def __str__(self) -> str:
        return f"`{self.option}`: {self.cause}"


class StorageError(OSError):
    """A failure of the system, such as a full disk, for which the command exits with status 1."""


class JuncturaWarning(UserWarning):
    """Something that is allowed, but probably not meant."""


class SafetyWarning(JuncturaWarning):
    """The audit found a violation, for which the command exits with status 3."""
