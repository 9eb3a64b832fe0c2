"""All the settings of one system."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs

from reorderkit.settings.fields import settings_from
from reorderkit.settings.search import SearchSettings
from reorderkit.settings.training import TrainingSettings
from reorderkit.settings.tuning import TuningSettings

FIELDS = {
    field.name: field
    for group in (TrainingSettings, SearchSettings, TuningSettings)
    for field in attrs.fields(group)
    if field.metadata
}


class Settings(NamedTuple):
    training: TrainingSettings
    search: SearchSettings
    tuning: TuningSettings

    @staticmethod
    def of(keywords: Mapping[str, Any]) -> "Settings":
        """Keywords that are no settings are ignored. One seed serves training and tuning."""
        return Settings(
            settings_from(TrainingSettings, keywords),
            settings_from(SearchSettings, keywords),
            settings_from(TuningSettings, keywords),
        )
