import random
from collections import Counter

import pytest

from plugin.sva.agreement import check, disagreement
from plugin.sva.compiled import Compiled
from synthctl.diagnostics import Failure

A, B, C = (("bool", ("signal", name)) for name in "abc")


def test_random_properties_agree_with_annex_f():
    tally = Counter()
    assert check(0, 240, tally) == []
    assert min(tally["failing cycles"], tally["good cycles"]) > 1000
    assert min(tally["oldest"], tally["youngest"], tally["streak"]) > 0
    assert min(tally["loop holds"], tally["loop starves"]) > 10


@pytest.mark.parametrize("seed", range(3))
def test_a_pipeline_agrees_with_annex_f(seed):
    formula = ("|->", A, ("weak", ("##", ("##", None, B, 1, 6), C, 5, 5)))
    assert len(Compiled("a |-> ##[1:6] b ##5 c").following) < 2**6
    assert disagreement(random.Random(seed), formula, "assert", Counter(), steps=40) is None


@pytest.mark.parametrize(
    ("source", "flip_flops"),
    [
        ("a |-> ##[1:1000] b", 10),
        ("a |=> b [*1000]", 10),
        ("a |-> always [1:1000] b", 10),
        ("a |-> eventually [1:1000] b", 10),
        ("a ##[1:1000] b |-> c", 10),
        ("a [*1000] |-> b", 10),
        ("not (a && !b) [*1000]", 10),
        ("a |=> b [*1:1000] ##1 c", 11),
        ("a |=> c throughout b [->1000]", 10),
        ("a |=> c throughout ##[0:1000] b", 10),
        ("a |-> ##[4:1000] b", 13),
        ("a |-> ##20 b", 20),
        ("a |=> b until c", 1),
        ("always a", 0),
        ("s_eventually a", 0),
        ("a |-> s_eventually b", 1),
        ("a [*1:$] |-> b", 0),
        ("a |-> ##[1:20] b ##15 c", 320),
    ],
)
def test_a_monitor_is_compact(source, flip_flops):
    assert len(Compiled(source).following) <= flip_flops


@pytest.mark.parametrize(("source", "cycle"), [("a |-> ##[1:1000] b", 1000), ("a |=> !b [*999] ##1 b", 1000)])
def test_a_long_deadline_fails_in_its_last_cycle(source, cycle):
    monitor = Compiled(source)
    (fails,), state = monitor.step({}, "a")
    for _ in range(cycle):
        assert not fails
        (fails,), state = monitor.step(state, "")
    assert fails


def test_properties_share_flip_flops():
    assert len(Compiled("a |=> b", "a |-> ##2 c", "a ##3 b |-> d").following) == 3
    assert len(Compiled("a |=> b [*100]", "a |=> c [*100]").following) == 7
    assert len(Compiled("a |=> b [*6]", "a |-> ##6 c").following) == 6


@pytest.mark.parametrize(("operator", "most"), [("or", 20), ("and", 20), ("##1", 39), ("##[1:2]", 1000)])
def test_forty_leaves_are_not_enumerated(operator, most):
    source = f" {operator} ".join(f"(s{2 * k} ##1 s{2 * k + 1})" for k in range(20))
    assert len(Compiled(source, signals=[f"s{k}" for k in range(40)]).following) <= most


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("a |-> ##[1:100000] b", "limit of 20000 states"),
        ("a |-> ##[1:$] b ##40 c ##1 1'b1 intersect d [*1:$]", "limit of 20000 states"),
        ("a |-> s_eventually always b", "beside or around a weak operator"),
        ("a s_until (b until c)", "beside or around a weak operator"),
        ("a |-> (a ##1 b) intersect c", "no trace matches"),
    ],
)
def test_a_refusal_has_its_line_and_cause(source, words):
    with pytest.raises(Failure, match=f"(?s)^top.sv:2: 'p' .*{words}"):
        Compiled(source)


def test_a_wait_that_cannot_fail_is_noted():
    monitors = Compiled("a |-> ##[1:$] b", "a |-> c throughout b [->1]", "not (a ##[1:$] b)").monitors
    assert [each.where for each in monitors.waiting_for_ever] == ["top.sv:2"]
    assert [each.where for each in monitors.negating_open_sequences] == ["top.sv:4"]


def test_forgetting_drops_older_attempts_but_not_a_new_one():
    monitor = Compiled("a |=> b", forget="r")
    junk = dict.fromkeys(monitor.following, 1)
    assert monitor.step(junk, "r") == ([False], dict.fromkeys(junk, 0))
    assert monitor.step(junk, "ra") == ([False], junk)


def test_a_gated_clock_skips_cycles_but_the_disable_does_not():
    monitor = Compiled("a |=> b", tick="t", disable="r")
    (_,), owing = monitor.step({}, "at")
    assert monitor.step(owing, "") == ([False], owing)
    assert monitor.step(owing, "t")[0] == [True]
    assert not any([*monitor.step(owing, "r")[1].values(), *monitor.step({}, "a")[1].values()])
