"""The corpora that have a name, each pinned by checksum."""

from pathlib import Path

import attrs


@attrs.frozen(kw_only=True)
class PublicCorpus:
    name: str
    pairs: int
    megabytes: float
    licence: str
    credit: str
    origin: str
    """The path on its host."""
    files: dict[str, str]
    """Each one's SHA-256."""
    flags: str
    """What `ablate` needs for it."""
    host: str = "https://raw.githubusercontent.com"
    members: dict[str, str] = attrs.field(factory=dict)
    """If its file is an archive: what is taken from it, and under which names."""

    def path_in(self, folder: Path) -> Path:
        """What to give to `ablate`."""
        return (
            folder / next(iter(self.files)) if len(self.files) == 1 and not self.members else folder
        )


_TATOEBA = "Tatoeba's contributors, who are named in each line"
CORPORA = (
    PublicCorpus(
        name="tatoeba-ar-en",
        pairs=12_413,
        megabytes=1.9,
        licence="CC BY 2.0 FR",
        credit=_TATOEBA,
        origin="Eng-Abdelrahman-Mostafa-Mohamed/Transformer-From-Scratch-/"
        "9c74398960124aa15f115f530bd7da180cd66b36",
        files={"ara.txt": "024205d03b4375ab48fdbdbfb592d03b9641dbd36e0366669b5cf50791d85420"},
        flags="--source-language ar --target-language en --tokenize",
    ),
    PublicCorpus(
        name="tatoeba-zh-en",
        pairs=29_155,
        megabytes=4.2,
        licence="CC BY 2.0 FR",
        credit=_TATOEBA,
        origin="13luoyu/Transformer-machine-translation/aa43963320ccfacebd1d3542deae559bbca58d03",
        files={"cmn.txt": "aa264a2447b26ab7c9d413f8321f9e2a779fd134b5118306b6e26a3499b3926e"},
        flags="--source-language zh --target-language en --tokenize",
    ),
    PublicCorpus(
        name="tanaka-ja-en",
        pairs=51_000,
        megabytes=4.6,
        licence="CC BY",
        credit="Yasuhito Tanaka and students; maintained by Tatoeba; selected by odashi",
        origin="odashi/small_parallel_enja/312408a11c5fbcbc09443bebb18121f7efdcd61e",
        files={
            "train.ja": "fc81a1434349ec98a449d7ae9cd2530057f689637684ecfed3501ea6a8a07ecc",
            "train.en": "148b05dcd28638fe20ee84f2b1127001c80982be352007dda241fb759adadc76",
            "dev.ja": "cd534f56b8639dc130f86a365e5ec0aa70042000bdd740a622fbbf8b6be4acca",
            "dev.en": "04a2673449770657fd5e3b963cb856be3130923212b6db8ac7eaeef18f06c041",
            "test.ja": "d37dc460a81b064e4106c8913eb11fa300da05cf3f58a7a5bbfec7e20947ddef",
            "test.en": "45edb380749ec2b49cca7618fc5a7595fc9f791180672ba466b90c873a4aa8bf",
        },
        flags="--source-language ja --target-language en",
    ),
    PublicCorpus(
        name="kftt-ja-en",
        pairs=440_000,
        megabytes=99.2,
        licence="CC BY-SA 3.0",
        credit="Graham Neubig, from NICT's corpus of Wikipedia's Kyoto articles",
        host="https://www.phontron.com",
        origin="kftt/download",
        files={
            "kftt-data-1.0.tar.gz": (
                "fcfcaa670d6d59aa691b0e909c0d7c393852dd2fb1d6310fda9b3282dc6d1638"
            )
        },
        members={
            f"kftt-data-1.0/data/orig/kyoto-{theirs}.{side}": f"{ours}.{side}"
            for theirs, ours in (("train", "train"), ("tune", "dev"), ("test", "test"))
            for side in ("ja", "en")
        },
        flags="--source-language ja --target-language en --tokenize",
    ),
)
