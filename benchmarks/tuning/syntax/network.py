"""The network of lexattr/_reference/linking/scoring.py in PyTorch, and its fitting."""

import math
import re
from array import array
from collections import defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from benchmarks.tuning.syntax.examples import TAGS, Variant
from lexattr import _backend
from lexattr._linking.counts import one_bit
from lexattr._linking.syntax import Weights, is_attraction

ONE = 1 << _backend.linking.evidence.VALUE_BITS


class Settings(NamedTuple):
    state: int = 48
    link: int = 32
    steps: tuple[int, ...] = (1, 1, 2)
    # Words drawn from a language as it is, and in a batch.
    words: int = 25_000
    batch: int = 400
    rate: float = 0.005
    decay: float = 0.05
    dropout: float = 0.1
    tagging: float = 0.5
    # The share of sentences that are reversed, to stand for a language that runs the other way.
    mirrored: float = 0.5
    # The share that are shown without attraction, so that the network knows how to do without.
    unattracted: float = 0.1
    # Added to the traits of the language, or the network would know each language by them.
    noise: float = 0.5
    # Scores are scaled by this, since the network is too sure of itself in a new language.
    confidence: float = 0.85
    seed: int = 0


class Geometry(NamedTuple):
    """Of the pairs of a sentence of some length."""

    parts: torch.Tensor  # For each pair, the weight of each word as its left end, its right end, and passed over.
    neighbours: np.ndarray
    mirrored: np.ndarray
    cells: torch.Tensor  # Where each cell of the matrix is, among the pairs' two scores and then the roots'.


@cache
def geometry(size: int) -> Geometry:
    left, right = np.triu_indices(size, 1)
    words, number = np.arange(size), np.zeros((size, size), int)
    number[left, right] = np.arange(len(left))
    passed = ((words > left[:, None]) & (words < right[:, None])) / np.sqrt(np.maximum(right - left - 1, 1))[:, None]
    cells = np.diag(2 * len(left) + words)
    cells[left, right], cells[right, left] = 2 * number[left, right], 2 * number[left, right] + 1
    return Geometry(
        torch.tensor(np.hstack([np.eye(size)[left], np.eye(size)[right], passed])).float(),
        number.diagonal(1).copy(),
        number[size - 1 - right, size - 1 - left],
        torch.tensor(cells.ravel()),
    )


class Network(nn.Module):
    def __init__(self, word_width: int, pair_width: int, settings: Settings) -> None:
        super().__init__()
        self.settings, state, link = settings, settings.state, settings.link
        self.read = nn.Linear(word_width + 2 * pair_width, state)
        self.looks = nn.ModuleList(nn.Linear(3 * state, state) for _ in settings.steps)
        self.offer, self.root = nn.Linear(state, 3 * link), nn.Linear(state, 1)
        self.meet, self.judge = nn.Linear(pair_width, link, bias=False), nn.Linear(link, 2, bias=False)
        # Only for fitting. In use, no sentence is mirrored and no tag is wanted.
        self.if_mirrored, self.tag = nn.Parameter(torch.zeros(state)), nn.Linear(state, len(TAGS))

    def forward(self, words: torch.Tensor, pairs: torch.Tensor, mirrored: torch.Tensor) -> tuple[torch.Tensor, ...]:
        count, size, _ = words.shape
        shape, dropout = geometry(size), self.settings.dropout * self.training

        def thinned(values: torch.Tensor) -> torch.Tensor:
            return values * ((torch.rand(count, 1, values.shape[2]) >= dropout) / (1 - dropout))

        neighbours = functional.pad(pairs[:, shape.neighbours], (0, 0, 1, 1))
        inputs = thinned(torch.cat([words, neighbours[:, :-1], neighbours[:, 1:]], 2))
        states = torch.relu(self.read(inputs) + mirrored[:, None, None] * self.if_mirrored)
        for look, step in zip(self.looks, self.settings.steps, strict=True):
            own = thinned(states)
            padded = functional.pad(own, (0, 0, step, step))
            states = states + torch.relu(look(torch.cat([padded[:, :size], own, padded[:, 2 * step :]], 2)))
        states = thinned(states)
        offers = self.offer(states).view(count, size, 3, -1).transpose(1, 2).reshape(count, 3 * size, -1)
        links = torch.baddbmm(self.meet(pairs), shape.parts.expand(count, -1, -1), offers).relu_()
        scores = torch.cat([self.judge(links).view(count, -1), self.root(states)[..., 0]], 1)
        return scores[:, shape.cells].view(count, size, size), self.tag(states)

    def layers(self) -> list[np.ndarray]:
        """In the kernel's units, with scores in bits."""
        layers, most = [], _backend.linking.scoring.MAX_WEIGHT
        for layer in self.read, *self.looks, self.offer, self.root, self.meet, self.judge:
            bias = torch.zeros(layer.out_features) if layer.bias is None else layer.bias
            scale = ONE * (self.settings.confidence / math.log(2) if layer in (self.root, self.judge) else 1)
            layers.append((torch.column_stack([layer.weight, bias]) * scale).round().clip(-most, most).short().numpy())
        return layers


def twins(traits: list[str]) -> list[int]:
    other = {"left": "right", "right": "left"}
    return [traits.index(re.sub("left|right", lambda side: other[side[0]], name)) for name in traits]


def chances(scores: torch.Tensor) -> np.ndarray:
    """The gradient of the logarithm of the weight of all trees."""
    most, kernel = _backend.attraction.planar.MAX_SCORE, _backend.linking.chances
    fixed = (scores.detach().numpy() * (one_bit() / math.log(2))).clip(-most, most).astype(np.intc)
    found = [kernel.link_chances(array("i", matrix.tobytes())) for matrix in fixed]
    return np.array(found, np.float32).reshape(scores.shape) / kernel.CERTAIN


def batches(variants: list[Variant], settings: Settings, generator: np.random.Generator) -> list[list]:
    """Each holds sentences of one length."""
    by_length = defaultdict(list)
    for variant in variants:
        times = variant.share * settings.words / sum(len(example.heads) for example in variant.examples)
        for example in variant.examples:
            by_length[len(example.heads)] += [example] * int(times + generator.random())
    found = []
    for size, examples in by_length.items():
        generator.shuffle(examples)
        count = math.ceil(len(examples) * size / settings.batch)
        found += [examples[first::count] for first in range(count)]
    generator.shuffle(found)
    return found


def fit(variants: list[Variant], settings: Settings) -> Weights:
    """Make the treebanks' trees likely, among all the trees whose links do not cross."""
    torch.manual_seed(settings.seed)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    generator = np.random.default_rng(settings.seed)
    _, word_traits, pair_traits, _ = variants[0]
    word_twins, pair_twins = twins(word_traits), twins(pair_traits)
    of_word, of_pair = is_attraction(word_traits), is_attraction(pair_traits)
    noise = settings.noise * np.array([name.startswith("language") for name in word_traits])
    network = Network(len(word_traits), len(pair_traits), settings)
    optimiser = torch.optim.AdamW(network.parameters(), betas=(0.9, 0.98), weight_decay=settings.decay, fused=True)

    def inputs(rows: np.ndarray, hidden: np.ndarray) -> torch.Tensor:
        return torch.from_numpy(rows * (~hidden / np.float32(ONE))[:, None].astype(np.float32))

    schedule = batches(variants, settings, generator)
    for done, batch in enumerate(schedule):
        words, pairs, heads, tags = map(np.stack, zip(*batch, strict=True))
        count, size = heads.shape
        turned = generator.random(count) < settings.mirrored
        words[turned] = words[turned, ::-1].take(word_twins, 2)
        pairs[turned] = pairs[turned].take(geometry(size).mirrored, 1).take(pair_twins, 2)
        heads[turned], tags[turned] = size - 1 - heads[turned, ::-1], tags[turned, ::-1]
        plain = generator.random((count, 1)) < settings.unattracted
        jitter = torch.from_numpy(generator.normal(size=(count, 1, len(noise))) * noise).float()
        scores, guesses = network(
            inputs(words, plain & of_word) + jitter, inputs(pairs, plain & of_pair), torch.from_numpy(turned)
        )
        gradient = chances(scores)
        gradient[np.arange(count)[:, None], heads, np.arange(size)] -= 1
        mistagging = functional.cross_entropy(guesses.flatten(0, 1), torch.from_numpy(tags).flatten(), reduction="sum")
        optimiser.zero_grad()
        (((scores * torch.from_numpy(gradient)).sum() + settings.tagging * mistagging) / settings.batch).backward()
        optimiser.param_groups[0]["lr"] = settings.rate * min((done + 1) / 50, 1 - done / len(schedule))
        optimiser.step()
    with torch.no_grad():
        layers = network.layers()
    if settings.unattracted == 1:
        # These weights were never taught, and still hold what they were drawn at random.
        layers[0][:, :-1] *= ~np.concatenate([of_word, of_pair, of_pair])
        layers[-2][:, :-1] *= ~of_pair
    return Weights(word_traits + pair_traits, list(settings.steps), layers)
