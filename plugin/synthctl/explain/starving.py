"""Why a strong wait can be made to last for ever: the core, a play with a loop, and missing fairness."""

from __future__ import annotations

from collections.abc import Sequence

from synthctl_engine.explain import Decision, FairnessHint
from synthctl_engine.toolkit import cone_of_influence

from ..diagnostics.failure import listed
from ..lower.monitor import Monitor
from .hints import outcome
from .names import Names, bit_name
from .rewordings import Rewording
from .suspects import Suspect
from .table import play_table
from .unrealizable import core_rows


class Starving:
    def __init__(self, monitor: Monitor, decision: Decision, to_disable: Sequence[str]) -> None:
        """It is realizable if the reset disables the properties that `to_disable` names."""
        assert decision.lasso is not None
        self._monitor, self._decision, self._lasso = monitor, decision, decision.lasso
        self._names, self._to_disable = Names(monitor), tuple(to_disable)
        self._values = monitor.game.aig.simulate(self._lasso.leaves, self._lasso.cycles)
        self._suspects = [
            Suspect(rule.name, check)
            for rule, check in zip(monitor.game.guarantees, monitor.guarantees, strict=True)
        ]

    def core_lines(self) -> list[str]:
        monitor, core = self._monitor, self._decision.core
        heading = f"These {len(core)} assertions clash. Without any one of them, the others can be kept:"
        if len(core) == 1:
            heading = "This assertion cannot be kept:"
        elif not self._decision.minimal:
            heading = f"These {len(core)} assertions clash (not minimal: the search was cut short):"
        return [heading, *core_rows([self._suspects[x] for x in core], monitor, monitor.game, self._names)]

    def lines(self, vcd: str | None) -> list[str]:
        monitor, game, core, lasso = self._monitor, self._monitor.game, self._decision.core, self._lasso
        checks = [*(monitor.guarantees[place] for place in core), *monitor.assumptions]
        roots = [lit for check in checks for lit in (check.fails, *check.progress)]
        table = play_table(
            monitor,
            self._names,
            cone_of_influence(game, [*roots, game.reset or 0]),
            self._values,
            lasso.cycles,
        )
        last = lasso.cycles - 1
        loop = f"Cycle {last} repeats" if lasso.loop == last else f"Cycles {lasso.loop} to {last} repeat"
        starved = listed(self._suspects[place].name for place in lasso.starved)
        waits = f"waits of {starved} never end" if lasso.starved[1:] else f"wait of {starved} never ends"
        fair = ", although every fairness assumption is met" * monitor.has_fairness
        hints = [f"  {each.text}" for each in self._hints()]
        return [
            *self.core_lines(),
            "",
            "The inputs can always make a wait last for ever. Here the controller tries to end it:",
            *(f"  {line}" for line in table),
            f"{loop} for ever, and the {waits}{fair}.",
            f"The waveform is in {vcd}." if vcd else "For a waveform, add -vcd FILE.",
            "",
            *(["Hints, each confirmed by solving again:", *hints] if hints else []),
            *["Add a fairness assumption that rules out such a loop, or weaken an assertion."] * (not hints),
        ]

    def _hints(self) -> list[Rewording]:
        found = [self._fairness(hint) for hint in self._decision.hints]
        if names := self._to_disable:
            text = outcome(f"{listed(names)} had 'disable iff ({self._monitor.reset_condition})'", True)
            found.insert(0, Rewording("disable", names, text, True))
        return sorted(found, key=lambda each: not each.cures_all)

    def _fairness(self, hint: FairnessHint) -> Rewording:
        names = [bit_name(*self._names.leaves[lit & ~1]) for lit in hint.lits]

        def term(place: int, negated: bool = False) -> str:
            return "!" * ((hint.lits[place] ^ negated) & 1) + names[place]

        if hint.joined_by == "or":
            statement = f"{term(0, negated=True)} |-> s_eventually {term(0)} || {term(1)}"
        else:
            statement = f"s_eventually {' && '.join(map(term, range(len(names))))}"
        condition = f"it had the fairness assumption 'assume property ({statement})'"
        text = (
            f"This clash would go if {condition}."
            if hint.cures_all is None
            else outcome(condition, hint.cures_all)
        )
        return Rewording("fair", tuple(names), text, bool(hint.cures_all))

    def report(self) -> dict[str, object]:
        lasso = self._lasso
        fails = [{"name": self._suspects[place].name, "cycle": lasso.loop} for place in lasso.starved]
        return {
            "core": [self._suspects[place].name for place in self._decision.core],
            "core_minimal": self._decision.minimal,
            "hints": [each.report() for each in self._hints()],
            "play": {"cycles": lasso.cycles, "loop": lasso.loop, "fails": fails},
        }

    def waveform(self) -> str:
        from .waveform import waveform

        lasso = self._lasso
        in_loop = (1 << lasso.cycles) - (1 << lasso.loop)
        failures = {self._suspects[place].name: 0 for place in self._decision.core}
        failures |= {self._suspects[place].name: in_loop for place in lasso.starved}
        return waveform(self._monitor, self._values, lasso.cycles, failures, {})
