"""The contract test that every built-in strategy passes, for the authors of plugins to run on theirs."""

from cropweave.testing.contract import check_strategy

__all__ = ["check_strategy"]
