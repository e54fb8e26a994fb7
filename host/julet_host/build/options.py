"""All the options of a build, and the settings that they come to."""

from dataclasses import dataclass

from julet_host.build.dictation_options import DictationOptions
from julet_host.build.front_end_options import FrontEndOptions, front_end_settings
from julet_host.build.grammars import GrammarOptions
from julet_host.build.model import ModelOptions
from julet_host.build.option import option
from julet_host.build.rejection_options import RejectionOptions, rejection_settings
from julet_host.build.scorer import ScorerOptions
from julet_host.build.scorer_options import GaussianOptions, acoustic_settings
from julet_host.build.search_options import SearchOptions, search_settings
from julet_host.compile.settings import Settings
from julet_host.formats.values import byte_size


@dataclass(frozen=True, kw_only=True)
class BuildOptions(
    GrammarOptions,
    DictationOptions,
    ScorerOptions,
    RejectionOptions,
    SearchOptions,
    FrontEndOptions,
    GaussianOptions,
    ModelOptions,
):
    """Size

    Every flag of `julet build` is a field, with underscores for dashes: `--no-denoise` is `denoise=False`. A value
    may also be given as it would be typed, such as "512K". One out of range raises InputError.
    """

    flash_budget: int | None = option("compress the image to fit this, such as 512K", byte_size, "SIZE", everyday=True)
    ram_budget: int | None = option("narrow the search to fit this, such as 96K", byte_size, "SIZE", everyday=True)


def settings_of(options: BuildOptions, defaults: Settings) -> Settings:
    return Settings(
        front_end_settings(options, defaults.front_end),
        acoustic_settings(options, defaults.acoustic, bool(options.no_pruning)),
        search_settings(options, defaults.search),
        options.applied_to(defaults.dictation),
        rejection_settings(options, defaults.rejection),
        defaults.neural,
    )
