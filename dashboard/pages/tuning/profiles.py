"""Scenarios and exports as this server runs them."""

from dashboard.frame.context import DrawContext, once
from dashboard.frame.tab import Tab
from qccore.cycles import cycle_label
from qccore.profile import FilePath, Profile
from qccore.profile.registry import resolve
from qccore.tuning.export import export
from qccore.tuning.scenarios import Scenario, Scenarios


def store(ctx: DrawContext) -> Scenarios:
    """The server's scenarios, which all tabs share."""
    return Scenarios(ctx.workspace.state_folder)


@once
def listed(ctx: DrawContext) -> tuple[list[Scenario], list[str]]:
    """The scenarios, and what is wrong with any others."""
    return store(ctx).listed()


def is_servers(key: str) -> bool:
    """Whether only the server's profile can set this: it names a file, or says how to read one."""
    return isinstance(resolve(key).setting.type, FilePath) or key.startswith("bufr.")


def fits(ctx: DrawContext, profile: Profile) -> bool:
    """Whether a profile's settings are the baseline's: of its system, and its JEDI files if any."""
    same = profile.given("ufo.files.") == ctx.baseline.given("ufo.files.")
    return same and profile.system == ctx.baseline.system


def as_served(ctx: DrawContext, profile: Profile) -> Profile:
    """A profile with the server's own values for the settings that a browser cannot change."""
    own = dict(ctx.baseline.given())
    changed = (change.key for change in profile.changes(ctx.baseline))
    return profile.set({key: own.get(key) for key in changed if is_servers(key)})


def scenario(ctx: DrawContext, name: str) -> Profile:
    """A scenario's profile."""
    saved = store(ctx).get(name).profile
    return as_served(ctx, saved) if fits(ctx, saved) else saved


def download(tab: Tab, ctx: DrawContext, profile: Profile) -> None:
    """Hand over a profile's file, which also records what it does to the dataset on show."""
    profile, key = as_served(ctx, profile), ctx.entry.key
    kept = int(ctx.run(ctx.observations, profile)["kept"].sum())
    source = f"{key.stream}, simulated data" if key.simulated else key.stream
    effect = (
        f"{key.title}, {cycle_label(key.cycle)} ({source}): {kept:,} kept, "
        f"against {int(ctx.baseline_verdict['kept'].sum()):,} under {ctx.baseline.name}."
    )
    stem = profile.name if any(map(str.isalnum, profile.name)) else "profile"
    tab.download(f"{stem[:50]}.toml", export(profile, ctx.baseline, [effect]))
