"""Where the modules and names of release 0.1.0 are now. Later inner names get no alias.

An old module is named from `reorderkit`, or in CORE from `reorderkit_core`. So is a home that
starts with a dot.
"""

RETIRED = "reorderkit_compat.retired"
HELPERS = f"{RETIRED}.helpers"

CORE = {
    "callbacks": ".toolkit.callbacks",
    "classifiers": ".toolkit.classifiers",
    "data": ".contract.data .numeric.arrays",
    "decisions": ".toolkit.decisions",
    "description": ".contract.description .contract.data",
    "errors": ".contract.errors reorderkit.systems.suggestions",
    "examples": ".contract.examples",
    "hashing": ".numeric.hashing",
    "hookspecs": ".contract.hookspecs",
    "kernels": ".numeric.kernels",
    "layers": ".contract.layers .toolkit.templates .numeric.symbols",
    "lexicalized": ".toolkit.lexicalized",
    "maxent": ".toolkit.maxent",
    "options": ".toolkit.options reorderkit.systems.options",
    "orientations": ".toolkit.orientations .contract.schemes",
    "registry": "reorderkit.systems.registry",
    "relative_frequency": ".toolkit.relative_frequency",
    "scorers": ".contract.scorers .contract.tables .contract.grammar",
    "systems": "reorderkit.systems.specs",
    "templates": ".contract.slots .toolkit.templates",
    "trees": ".numeric.trees",
}

PACKAGES = {
    "alignment": (".training.alignment", "aligner"),
    "formats": (".moses", "nbest"),
    "lm": ("reorderkit_core.numeric.lm", "automaton ceilings conversion ngrams"),
    "phrases": (".training.phrases", "lexical_weights rules"),
    "reordering": (".model.reordering", "integration"),
    "trees": (".corpus.trees", "brackets dependencies head_rules reading tree"),
    "work": (".runtime", "cluster mapped shards steps threads workspace"),
}
"""A package's home, and the modules that went with it."""

MODULES = {
    "alignment.lexicon": f"{RETIRED}.lexicon",
    "alignment.one_direction": f"{RETIRED}.one_direction",
    "api.building": ".api.train .api.tune",
    "api.classifying": ".api.classify .api.stats",
    "api.comparing": ".api.ablate .api.demo",
    "api.fetching": ".api.data",
    "api.scoring": ".api.evaluate",
    "api.using": ".api.translate .api.load .api.explain .api.preorder .api.export",
    "catalogue": ".api.plugins .systems.plugin_files",
    "cli.comparing": ".cli.demo .cli.ablate .cli.evaluate",
    "cli.corpora": ".cli.data .cli.stats",
    "cli.models": ".cli.train .cli.tune .cli.export",
    "cli.translating": ".cli.translate .cli.preorder .cli.explain .cli.flags",
    "corpus.tmx": f"{RETIRED}.tmx .corpus.formats.tmx",
    "experiment.classification": ".analysis.classification .api.classify",
    "experiment.evidence": ".analysis.evidence",
    "files": ".runtime.files",
    "formats.arpa": ".model.arpa",
    "formats.escapes": ".corpus.escapes",
    "formats.moses_export": ".moses.exporting",
    "formats.moses_import": ".moses.importing",
    "formats.moses_ini": ".moses.ini",
    "formats.moses_rules": ".moses.rules",
    "formats.moses_tables": ".moses.tables",
    "formats.numbers": ".runtime.numbers",
    "lm.counting": ".training.language_models",
    "lm.kneser_ney": ".training.language_models",
    "lm.word_classes": ".training.word_classes",
    "model.training": ".training.trainer",
    "phrases.extraction": ".training.phrases.extraction .model.table",
    "phrases.occurrences": ".training.phrases.occurrences .model.table",
    "phrases.scoring": f"{RETIRED}.scoring .training.phrases.scoring",
    "phrases.table": ".model.table",
    "progress": ".runtime.progress",
    "reordering.batches": ".training.reordering.batches",
    "reordering.checks": ".systems.checks",
    "reordering.counting": ".training.reordering.counting .systems.learners",
    "reordering.fitting": ".training.reordering.fitting",
    "reordering.learners": ".systems.learners",
    "reordering.needs": ".systems.needs",
    "reordering.spelling": ".search.spelling",
    "report.tables": ".experiment.tables .runtime.tables",
    "scaffold": ".api.new_plugin",
    "search.buffers": ".runtime.buffers",
    "search.explanation": ".analysis.explanation .analysis.decisions .search.families.classifiers",
    "search.chart.judging": ".search.chart.merge_scoring",
    "search.stack.guesses": ".search.stack.future_costs",
    "search.stack.judging": ".search.stack.step_scoring",
    "search.preordering": ".analysis.preordering",
    "search.rule_use": ".analysis.rule_use",
    "search.sentence": ".model.reordering.sentence",
    "search.settings": ".model.search_settings",
}
"""A module's homes. Of two that have a name, the first gives it."""

NAMES = {
    "alignment.aligner": {HELPERS: "MAX_SWEEPS"},
    "cli.flags": {
        f"{RETIRED}.flags": "JOBS SEED ENCODING SCHEDULER MAX_LENGTH RESOURCES LANGUAGES TEXT "
        "EXAMPLES LANGUAGE_MODELS TUNING SEARCH Language SourceTrees"
    },
    "cli.plugins": {".cli.new_plugin": "new_plugin"},
    "corpus.downloads": {HELPERS: "HOST"},
    "corpus.lines": {
        ".corpus.pairs": "read_parallel",
        ".corpus.sources": "MAX_EXPANSION FREE_EXPANSION",
    },
    "corpus.tokenizing": {
        ".corpus.tokenizing.released": "Tokenizer=ReleasedTokenizer split_words",
        ".corpus.tokenizing.tokenizer": "Preprocessing tokenize_pairs",
    },
    "defaults": {HELPERS: "CELL_SIZE"},
    "evaluation.metrics": {
        ".evaluation.nist": "NIST_ORDER=ORDER",
        HELPERS: "score_outputs",
    },
    "experiment.ablation": {f"{RETIRED}.ablation": "Ablation"},
    "experiment.results": {HELPERS: "collect_results"},
    "experiment.trial": {".experiment.outcome": "OUTPUT LINKS FIGURES COUNTS"},
    "files": {HELPERS: "path_list"},
    "formats.moses_tables": {
        HELPERS: "pair_heads phrase_table_lines probability_lines write_table"
    },
    "model.settings": {HELPERS: "require_none_left"},
    "report.explanation": {".analysis.explanation": "Line"},
    "search.callbacks": {".search.linking": "Linked", ".search.families.callbacks": "link"},
    "search.chart.search": {HELPERS: "search=search_chart"},
    "search.options": {
        ".model.model": "BaseWeights",
        f"{RETIRED}.options": "Ranking choose_pairs build_options",
    },
    "search.stack.search": {HELPERS: "search=search_stack"},
    "tuning.rounds": {".tuning.tuners": "PATIENCE MIN_GAIN COLLAPSE"},
}
"""Single names that have left a module, by their homes. `OLD=NEW` if one was renamed."""
