"""The what-if as the centre's own files: the diff, what has no place in them, and the downloads."""

from typing import Any

from markupsafe import Markup

from dashboard.frame.context import DrawContext
from dashboard.frame.page import View
from dashboard.pages.tuning import focus
from dashboard.ui import controls
from dashboard.ui.components import Html
from dashboard.ui.displays import bullets, heading, note
from dashboard.ui.layout import card
from dashboard.ui.markup import tag
from qccore.errors import SatqcError
from qccore.tuning.centre_export import PROFILE_NAME, export_files

_DIFF = "changes.diff"


class ExportView(View):
    """What `satqc export` writes and prints."""

    title, ignores = "Export", tuple(focus.PARAMETERS)

    def build(self) -> Any:
        self._body = Html()
        return card(self._body)

    def draw(self, ctx: DrawContext) -> None:
        files, diff, elsewhere, remarks = export_files(ctx.profile)
        names = [*files, *[_DIFF] * bool(diff)]
        buttons = [controls.button(f"Download {name}", "download", name=name) for name in names]
        if len(files) > 1:
            hint = "Only the changed values are altered: comments, order and spacing stay."
        else:
            hint = "This profile names no JEDI configuration, convinfo or satinfo to write."
        hint += " profile.toml gives these counts again, with satqc check --profile."
        self._body.show(
            heading("The centre's own files", buttons, hint=hint),
            [note(remark, level="warning") for remark in remarks],
            tag("pre", map(_line, diff.splitlines(keepends=True)), cls="diff") if diff else None,
            tag("p", "No value in them has changed.") if len(files) > 1 and not diff else None,
            heading("Changes that have no place in those files") if elsewhere else None,
            bullets(elsewhere, "changes"),
        )

    def on_download(self, ctx: DrawContext, fields: dict[str, Any]) -> None:
        """Hand over one of the files, or their diff."""
        found, name = export_files(ctx.profile), str(fields.get("name"))
        if (content := {_DIFF: found.diff.encode(), **found.files}.get(name)) is None:
            raise SatqcError("That file is no longer on the page.")
        if name == PROFILE_NAME:  # An upload's folder does not last: the file is to lie beside it.
            content = self.tab.uploads.without_folder(content.decode()).encode()
        self.tab.download(name, content)


def _line(text: str) -> Markup:
    return tag("span", text, cls={"+": "good", "-": "error"}.get(text[0]))
