"""Errors whose message is meant for the user, and is shown without a traceback."""


class ReorderkitError(Exception):
    """Something that the user can put right. The message says where and what it is, and how to fix
    it."""


class PluginError(ReorderkitError):
    """A plugin raised an exception or broke a hook's contract."""

    def __init__(self, plugin: str, hook: str, cause: str) -> None:
        super().__init__(plugin, hook, cause)

    def __str__(self) -> str:
        return "plugin '{}', hook {}: {}".format(*self.args)
