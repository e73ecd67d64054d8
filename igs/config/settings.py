"""The top level of a config."""

from pathlib import Path
from typing import Annotated, Any, ClassVar, Self
from urllib.parse import unquote

from pydantic import Field, PlainValidator, field_validator, model_validator

from igs.channels.limits import MAX_REALIZATIONS
from igs.config import values as read
from igs.config.algorithm import BACKENDS, Variant
from igs.config.channel_set import ChannelSet
from igs.config.mistake import Mistake
from igs.config.study import Study
from igs.config.values import Section, key

Name = Annotated[str, PlainValidator(read.name)]
Diagram = Annotated[str, PlainValidator(read.choice("channel-model", "power-plane"))]


class Settings(Section):
    """Paths are relative to the config file."""

    synonyms: ClassVar = {"output": "results", "study": "studies", "methods": "algorithms"}

    title: str | None = key(read.wording, "The title of the report.", None)
    description: str | None = key(read.wording, "What is studied, and why. The report opens with this text.", None)
    seed: int = key(read.whole(0, 2**63 - 1), "Decides the random channels, and the algorithms' random starts.", 0)
    results: Path = key(read.path, "The results folder. Give each config its own.", Path("results"))
    realizations_per_shard: int = key(
        read.whole(1, MAX_REALIZATIONS), "How many realizations one job solves. It never changes the numbers.", 100
    )
    backend: str | None = key(
        read.choice(*BACKENDS), "`compiled` or `cvxpy`, for all algorithms that have it. Compiled unless given.", None
    )
    channels: dict[Name, ChannelSet] = Field(description="The channel sets, by name.")
    algorithms: dict[Name, Variant] = Field({}, description="Options, variants and your own algorithms, by name.")
    studies: dict[Name, Study] = Field(description="The studies, by name, in the report's order.")
    diagrams: dict[Name, Diagram] = Field(
        {}, description="Figures that need no solve: each name is `channel-model` or `power-plane`."
    )
    claims: bool = key(read.flag, "Check the paper's claims against the studies `fig2` to `fig8`.", default=False)

    @field_validator("channels", "algorithms", "studies", "diagrams", mode="before")
    @classmethod
    def _mapping(cls, given: object) -> dict[str, Any]:
        return read.pairs(given)

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        if not self.studies:
            raise Mistake("there is no study", "studies")
        for sections in (("channels",), ("algorithms",), ("diagrams", "studies")):
            taken = {"claims": "the table of claims"} if self.claims and "studies" in sections else {}
            for section in sections:
                for name in getattr(self, section):
                    # Many file systems ignore case, and a few characters are percent-encoded in a file's name.
                    if (folded := unquote(name).casefold()) in taken:
                        raise Mistake(f"this name would share its files with {taken[folded]}; rename it", section, name)
                    taken[folded] = f"{section}.{name}"
        return self
