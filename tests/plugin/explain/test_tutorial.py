"""Follows docs/tutorial.md as a reader would, and runs the other pages' examples."""

import re
import shutil
import subprocess
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[3]


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", (CHECKOUT / "docs" / page).read_text(), re.M | re.S)


def comparable(text):
    """Several plays are equally good, so the values in a table may differ."""
    return re.sub(r"^( {9}.{8} \w+)(?: +\d+)+$", r"\1", re.sub(r" +$", "", text, flags=re.M), flags=re.M)


def shell(command, folder):
    done = subprocess.run(f"{command} 2>&1", shell=True, cwd=folder, capture_output=True, text=True)
    return done.returncode, done.stdout


def test_the_tutorial_ends_with_a_working_controller(tmp_path):
    monitor, statuses = tmp_path / "port.sv", []
    for kind, text in blocks("tutorial.md"):
        if kind == "verilog":
            monitor.write_text(text)
        elif kind == "diff":
            old, new = ("".join(x[1:] for x in text.splitlines(True) if x[0] != other) for other in "+-")
            assert old in monitor.read_text()
            monitor.write_text(monitor.read_text().replace(old, new))
        else:
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.M):
                status, said = shell(command, tmp_path)
                pattern = r"(?:(?!Warning).*\n)*".join(map(re.escape, comparable(shown).split("...\n")))
                assert re.fullmatch(pattern, comparable(said)), said
                statuses.append(status)
    assert statuses == [20, 20, 0, 0, 0, 20, 0]
    assert "$enddefinitions" in (tmp_path / "losing.vcd").read_text()
    # It sleeps when there is nothing to do, and grants a request that finds it awake.
    idle = "-set-at 1 rst 1 -set-at 2 rst 0 -set-at 2 busy 0 -prove-skip 1"
    claims = ["-set-at 2 req 0 -prove sleep 1", "-set-at 2 req 1 -prove grant 1"]
    script = "".join(f"; sat -verify -seq 2 {idle} {claim}" for claim in claims)
    assert shell(f"synthctl yosys -q -p 'read_verilog port.v; proc{script}'", tmp_path)[0] == 0


def test_the_library_page_has_a_realizable_example(synthctl, tmp_path):
    (tmp_path / "arbiter.sv").write_text(blocks("properties.md")[0][1])
    done = synthctl("run", "arbiter.sv", "--reset", "rst", "-o", "arbiter.v", check=True)
    assert "'arbiter' is realizable." in done.output


def test_the_shield_is_safe_and_overrides_only_when_it_must(tmp_path):
    shutil.copytree(CHECKOUT / "examples/shield", tmp_path / "shield", ignore=shutil.ignore_patterns("build"))
    status, said = shell("make -s SYNTHCTL_CYCLES=500", tmp_path / "shield")
    assert status == 0, said
    assert "Proved: the shield is safe" in said
    # The proof rejects both the bare sender and a shield that is too cautious.
    spliced = tmp_path / "shield/build/shield/controller.v"
    source = (tmp_path / "shield/shield.sv").read_text() + (tmp_path / "shield/sender.v").read_text()
    for out in ("nominal", "nominal && level < 2"):
        spliced.write_text(re.sub(r"always @\*.*", f"assign out = {out};", source))
        status, said = shell("make -s minimal SYNTHCTL_CYCLES=500", tmp_path / "shield")
        assert status != 0
        assert "proof did fail" in said
