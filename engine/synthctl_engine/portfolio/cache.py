"""Keeps results in a folder, so that a game is solved once.

An entry is a line with a checksum and then plain JSON. It is only ever a suggestion: the checksum
catches damage, and the certificate is proved against the game again before it is used.
"""

from __future__ import annotations

import contextlib
import dataclasses
import hashlib
import json
import os
import secrets
from importlib import metadata
from pathlib import Path
from typing import Any

from ..base.options import Options
from ..errors import EngineError, ProofFailed
from ..game.certificate import Counterstrategy, Register, Round
from ..game.game import Game
from ..game.result import Result
from ..logic.circuit import Circuit
from .members import uses_structure
from .recheck import proved_again

FORMAT = 1
"""Of an entry. It is part of the file's name, so formats share a folder."""
_NO_EFFECT_ON_A_STORED_RESULT = ("timeout", "memory", "jobs", "cache", "cluster")
_LATER_OPTIONS = ("own_state", "depth")
"""They join the key only where they matter, so that the entries of earlier releases are still found."""


class Entry:
    """The place in `folder` for the result of one game under one set of options."""

    def __init__(self, folder: str, game: Game, options: Options) -> None:
        self._game, self._options = game, options
        self._key = _key(game, options)
        self._path = Path(folder, f"{self._key}.v{FORMAT}")
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as fault:
            raise EngineError(
                f"The cache folder '{folder}' could not be made: {fault.strerror}.\n"
                "Give -cache another folder, or leave it out."
            ) from None

    def proved(self) -> Result | None:
        """The stored result, if there is one and it passes its proof."""
        if stored := self.load() or self._of_plain_game():
            with contextlib.suppress(ProofFailed):
                return proved_again(self._game, stored, self._options)
        return None

    def _of_plain_game(self) -> Result | None:
        """Earlier releases knew no words, and stored their result for the game without."""
        if not self._game.words or self._game.is_restricted or self._options.depth:
            return None
        return Entry(str(self._path.parent), dataclasses.replace(self._game, words=()), self._options).load()

    def load(self) -> Result | None:
        """The stored result, well formed but not yet proved."""
        try:
            checksum, _, body = self._path.read_bytes().partition(b"\n")
            if checksum != self._checksum(body):
                return None
            return _decode(json.loads(body))
        except (OSError, ValueError, TypeError, KeyError, RecursionError):
            return None

    def store(self, result: Result) -> None:
        """Readers see the whole entry or none. A folder that is full or read-only stays as it is."""
        if result.limit or result.crashes or (result.controller is None and result.attack is None):
            return
        body = json.dumps(_encode(result), separators=(",", ":")).encode()
        draft = self._path.with_name(f".{secrets.token_hex(8)}.tmp")
        with contextlib.suppress(OSError):
            try:
                draft.write_bytes(self._checksum(body) + b"\n" + body)
                os.replace(draft, self._path)
            finally:
                draft.unlink(missing_ok=True)

    def _checksum(self, body: bytes) -> bytes:
        return hashlib.sha256(self._key.encode() + body).hexdigest().encode()


def _key(game: Game, options: Options) -> str:
    """Names are left out, so that moving or relabelling a line of the monitor still hits."""
    left_out = (*_NO_EFFECT_ON_A_STORED_RESULT, *_LATER_OPTIONS)
    facts: list[object] = [
        FORMAT,
        metadata.version("synthctl"),
        {k: v for k, v in dataclasses.asdict(options).items() if k not in left_out},
        [game.aig.left, game.aig.right],
        [game.inputs, game.controls, game.late, game.reset],
        [(latch.lit, latch.next, latch.init) for latch in game.latches],
        [each.holds for each in game.guarantees],
        [each.holds for each in game.assumptions],
        [(each.control, each.value) for each in game.preferences],
        [sorted(game.avoid), sorted(game.swept)],
    ]
    if options.depth or uses_structure(game, options):
        facts += [options.own_state, options.depth, game.words, sorted(game.ghosts), sorted(game.moore)]
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()


def _encode(result: Result) -> dict[str, Any]:
    def fields(*circuits: Circuit | None) -> list[object]:
        return [circuit and (circuit.reads, circuit.gates, circuit.outputs) for circuit in circuits]

    stored: dict[str, Any] = {"format": FORMAT, "strategy": result.strategy}
    if result.attack is not None:
        return stored | {"attack": [fields(r.states, r.inputs, r.late) for r in result.attack.rounds]}
    if result.registers:
        stored["registers"] = [(x.purpose, x.bits, *fields(x.following)) for x in result.registers]
    return stored | {"solution": fields(result.controller, result.invariant)}


def _decode(stored: Any) -> Result:
    strategy = stored["strategy"]
    if stored["format"] != FORMAT or not isinstance(strategy, str):
        raise ValueError("another format")
    if "attack" in stored:
        counterstrategy = Counterstrategy(tuple(Round(*map(_circuit, each)) for each in stored["attack"]))
        return Result(verdict="unrealizable", attack=counterstrategy, strategy=strategy)
    controller, invariant = map(_circuit, stored["solution"])
    registers = tuple(_register(*each) for each in stored.get("registers", ()))
    return Result(
        verdict="realizable",
        controller=controller,
        invariant=invariant,
        strategy=strategy,
        registers=registers,
    )


def _register(purpose: Any, bits: Any, following: Any) -> Register:
    if not (isinstance(purpose, str) and purpose.isalpha() and all(type(bit) is int for bit in bits)):
        raise ValueError("not a register")
    return Register(purpose, tuple(bits), _circuit(following))


def _circuit(stored: Any) -> Circuit:
    reads, gates, outputs = stored
    circuit = Circuit(tuple(reads), tuple((a, b) for a, b in gates), tuple(outputs))
    first = 1 + len(circuit.reads)
    uses = [(lit, node) for node, pair in enumerate(circuit.gates, first) for lit in pair]
    uses += [(lit, first + circuit.ands) for lit in circuit.outputs]
    if not all(type(lit) is int for lit in circuit.reads):
        raise ValueError("not a literal")
    if not all(type(lit) is int and 0 <= lit < 2 * user for lit, user in uses):
        raise ValueError("a literal is used before it is defined")
    return circuit
