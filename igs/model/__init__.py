"""The physics: a scenario, a design, and the rates that a design reaches in a scenario."""

from igs.model.scenario import Scenario

__all__ = ["Scenario"]  # users' pickles name it here
