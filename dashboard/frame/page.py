"""What a page is: a few views, and the URL parameters that they read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

from qccore.profile.types import ValueType

if TYPE_CHECKING:
    from dashboard.frame.context import DrawContext
    from dashboard.frame.tab import Tab


@dataclass(frozen=True)
class Parameter:
    """One URL parameter, typed as settings are."""

    type: ValueType
    default: Any = None
    cleared_by: tuple[str, ...] = ()
    """The keys whose change makes it meaningless, as a new cycle does a clicked wind."""


class Empty(Exception):
    """Raised by `draw` to show, in place of the view, why it is empty and then any remedies."""


class View:
    """One screen of a page. It is built once in a tab, and after that only drawn.

    Both happen on a worker thread. A method `on_<action>(ctx, fields)` answers a button or form
    on that thread too, just before a draw; a SatqcError that it raises is shown to the user.
    """

    title: ClassVar[str]
    ignores: ClassVar[tuple[str, ...]] = ()
    """The page's parameters that have no effect here, and so no control or chip."""

    def __init__(self, tab: "Tab") -> None:
        self.tab = tab
        self.layout = self.build()

    @classmethod
    def is_offered(cls, ctx: "DrawContext") -> bool:
        """Whether it has a tab."""
        return True

    def build(self) -> Any:
        """Make the components, and give their layout."""

    def draw(self, ctx: "DrawContext") -> None:
        """Work out what to show, and give it to the components' `show` methods."""
        raise NotImplementedError


@dataclass(frozen=True)
class Page:
    """A page, as the server hands it to each tab."""

    views: Mapping[str, type[View]]
    """By their names in the URL. The first opens first."""
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    kinds: tuple[str, ...] = ()
    """The kinds of dataset that it shows, one at a time. With none it has no dataset picker."""
    thresholds: bool = False
    """Whether the dataset's thresholds stand beside it."""
    opens: str = ""
    """The view that shows the observations behind a count of the whole dataset."""
    resumes: tuple[str, ...] = ()
    """The parameters that it takes up again when the tab comes back to it on the same dataset."""
    inherits: bool = True
    """Whether it opens on the last page's dataset even where the user did not choose that."""
    history: bool = False
    """Whether it shows recorded cycles, whose files may be gone. It opens following the newest."""
    filters: "Callable[[DrawContext], Any] | None" = None
    """Gives the controls that stand above all of its views."""
    setting_note: "Callable[[DrawContext, str], str | None] | None" = None
    """Gives a remark to show under a threshold's control, by the setting's key."""
