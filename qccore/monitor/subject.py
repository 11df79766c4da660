"""What is followed from cycle to cycle: one satellite in one series, and its parts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from qccore.instruments import instrument_name
from qccore.observations import KIND_NOUNS
from qccore.text import in_words
from qccore.winds.columns import METHODS

_VARIABLES = {0: "temperature", 1: "dewpoint"}


@dataclass(frozen=True, order=True)
class Subject:
    """One satellite's data of one kind and stream.

    Its parts are the methods of winds, the channels of radiances, or the variables of soundings.
    """

    kind: str
    instrument: str
    satellite: int
    series: str
    """`DatasetKey.series`."""
    stream: str
    satellite_name: str = field(compare=False)
    polar: bool = field(compare=False)
    titles: Mapping[str, str] = field(compare=False)
    """Of the checks that the profile has for it, by name."""

    @property
    def key(self) -> tuple[str, int]:
        """What the history knows it by."""
        return self.series, self.satellite

    @property
    def has_channels(self) -> bool:
        """Whether its parts are channels, which have neighbours and whose O−B are never pooled."""
        return self.kind == "radiance"

    @property
    def name(self) -> str:
        """How a sentence names it: "GOES-15", "CrIS on NPP"."""
        name = self.satellite_name
        name = f"Satellite {name}" if name.isdigit() or self.satellite < 0 else name
        return f"{instrument_name(self.instrument)} on {name}" if self.has_channels else name

    @property
    def nouns(self) -> str:
        """What it counts: "winds"."""
        return KIND_NOUNS[self.kind] + "s"

    @property
    def unit(self) -> str:
        """The unit of its O−B."""
        return "m/s" if self.kind == "amv" else "K"

    def reason_title(self, name: str) -> str:
        """A reason in words, even one that only an earlier profile gave."""
        return self.titles.get(name) or name.replace("_", " ").capitalize()

    def rejects(self, name: str) -> str:
        """What a sentence calls the observations with a reason."""
        return f"rejects by “{self.reason_title(name)}”"

    def span_name(self, span: tuple[int, int] | None) -> str:
        """It, or its parts from one to another: "GOES-15 winds", "CrIS on NPP, channels 3–9"."""
        if span is None:
            return self.name + {"amv": " winds", "sounding": " soundings"}.get(self.kind, "")
        return f"{self.name}, {self.parts_name(range(span[0], span[1] + 1))}"

    def parts_name(self, parts: Sequence[int]) -> str:
        """Some of its parts in words: "visible winds", "channels 3–9 and 14"."""
        if self.kind == "amv":
            unknown = {part: f"method {part}" if part >= 0 else "no-method" for part in parts}
            return in_words([METHODS.get(part, unknown[part]) for part in parts]) + " winds"
        if self.kind == "sounding":
            return in_words([_VARIABLES.get(part, "other value") + "s" for part in parts])
        if len(parts) == 1:
            return f"channel {parts[0]}"
        if len(parts) == parts[-1] - parts[0] + 1 > 2:
            return f"channels {parts[0]}–{parts[-1]}"
        if len(parts) <= 4:
            return f"channels {in_words([str(part) for part in parts])}"
        return f"{len(parts):,} channels from {parts[0]} to {parts[-1]}"
