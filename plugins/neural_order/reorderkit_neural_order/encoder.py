"""A pretrained encoder's states, as one more input for each word. The encoder is not trained."""

import contextlib
import functools
import logging
from typing import Any

import numpy as np
import torch

from reorderkit_core import Array, Text

DEPTH = 2 / 3
"""The layers above this are left out. They serve the encoder's own task more than syntax."""
_PIECES_AT_ONCE, _SENTENCES_A_REPORT = 2000, 2000


def encode(name: str, text: Text, device: str = "cpu") -> Array:
    """[word, width]: the mean over each word's pieces. Long sentences are read in windows."""
    tokenizer, model = _loaded(name, device)
    room = min(tokenizer.model_max_length, model.config.max_position_embeddings - 2) - 2
    distinct, words = np.unique(text.words.values, return_inverse=True)
    spelled = [f" {word}" for word in text.spell(distinct)]
    cut = [
        word_pieces[:room] or [tokenizer.unk_token_id]
        for word_pieces in tokenizer(spelled, add_special_tokens=False)["input_ids"]
    ]
    sizes = np.array(list(map(len, cut)))[words]
    windows = sorted(
        _windows(text.words.offsets, sizes, room), key=lambda window: -sizes[window].sum()
    )
    states, done = np.zeros((len(words), model.config.hidden_size), np.float16), 0
    while done < len(windows):
        batch = windows[done : done + 1 + _PIECES_AT_ONCE // (sizes[windows[done]].sum() + 2)]
        rows = [
            [
                tokenizer.cls_token_id,
                *(p for w in words[window] for p in cut[w]),
                tokenizer.sep_token_id,
            ]
            for window in batch
        ]
        pieces = torch.nn.utils.rnn.pad_sequence(list(map(torch.tensor, rows)), True, -1).to(device)
        with torch.no_grad():
            found = model(
                pieces.where(pieces >= 0, tokenizer.pad_token_id), attention_mask=pieces >= 0
            )[0]
        for span, row in zip(batch, found.float().cpu().numpy(), strict=True):
            ends = np.cumsum(sizes[span])
            sums = np.add.reduceat(row[1 : 1 + ends[-1]], ends - sizes[span])
            states[span] = (sums - sums.mean(1, keepdims=True)) / (
                sums.std(1, keepdims=True) + 1e-6
            )
        if (done + len(batch)) // _SENTENCES_A_REPORT > done // _SENTENCES_A_REPORT:
            logging.getLogger("reorderkit").info(
                f"{name} has read {done + len(batch):,} sentences."
            )
        done += len(batch)
    return states


def _windows(offsets: Array, sizes: Array, room: int) -> list[slice]:
    windows, totals = [], np.append(0, np.cumsum(sizes))
    for start, end in zip(offsets[:-1].tolist(), offsets[1:].tolist(), strict=True):
        while start < end:
            stop = min(end, int(np.searchsorted(totals, totals[start] + room, "right")) - 1)
            windows.append(slice(start, stop))
            start = stop
    return windows


def _fetch_safetensors(name: str) -> None:
    """Without them, transformers would ask a service to convert, and load from a pull request."""
    from transformers.utils import cached_file

    try:
        cached_file(name, "model.safetensors")
    except OSError:
        with contextlib.suppress(OSError):
            if cached_file(name, "model.safetensors.index.json"):  # They are in shards.
                return
        raise


@functools.lru_cache(maxsize=1)
def _loaded(name: str, device: str) -> tuple[Any, Any]:
    import transformers

    transformers.logging.set_verbosity_error()  # It would list the layers that are left out.
    transformers.logging.disable_progress_bar()
    safe = {"trust_remote_code": False}
    try:
        _fetch_safetensors(name)
        config = transformers.AutoConfig.from_pretrained(name, **safe)
        config.num_hidden_layers = max(1, round(DEPTH * config.num_hidden_layers))
        tokenizer = transformers.AutoTokenizer.from_pretrained(name, **safe)
        model = transformers.AutoModel.from_pretrained(
            name, config=config, use_safetensors=True, **safe
        )
    except (OSError, ValueError) as error:
        raise ValueError(
            f"the encoder '{name}' cannot be loaded. Name a folder or a model on Hugging Face, "
            f"with weights in safetensors and no code of its own. {error}"
        ) from error
    if None in (tokenizer.cls_token_id, tokenizer.sep_token_id, tokenizer.pad_token_id):
        raise ValueError(f"'{name}' is no encoder of BERT's kind, such as xlm-roberta-base.")
    return tokenizer, model.to(device).eval()
