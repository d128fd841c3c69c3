"""read_synthctl: files as people save them, the choice of the monitor, and the design around it."""

import gzip
import json

import pytest

from plugin.samples import IMPOSSIBLE, PROVE, RELAY
from synthctl.diagnostics import Failure
from synthctl.support.text import read_text

COMMENTED = RELAY.replace("stopped.", "stopped. Größe ±1")
FORMS = {
    "crlf": COMMENTED.replace("\n", "\r\n").encode(),
    "cr": COMMENTED.replace("\n", "\r").encode(),
    "bom": COMMENTED.encode("utf-8-sig"),
    "utf16": COMMENTED.replace("\n", "\r\n").encode("utf-16"),
    "utf16be": COMMENTED.encode("utf-16-be"),
    "utf32": COMMENTED.encode("utf-32"),
    "dos": COMMENTED.encode() + b"\x1a",
    "gzip": gzip.compress(COMMENTED.encode()),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_decodes_to_the_same_text(tmp_path, form):
    (tmp_path / "m.sv").write_bytes(FORMS[form])
    assert read_text(str(tmp_path / "m.sv")) == COMMENTED


def test_what_is_not_text(tmp_path):
    (tmp_path / "m.sv").write_bytes(FORMS["utf16"][:-1])
    message = r"m.sv' is not a text file: it starts as UTF-16-LE, but byte \d+ is not.*\nSave it as UTF-8.$"
    with pytest.raises(Failure, match=message):
        read_text(str(tmp_path / "m.sv"))


def src_of(tmp_path, module, net):
    design = json.loads((tmp_path / "design.json").read_text(errors="replace"))
    return design["modules"][module]["netnames"][net]["attributes"]["src"]


def test_includes_and_defines_in_any_encoding_keep_names_and_lines(yosys, tmp_path):
    (tmp_path / "my inc").mkdir()
    state = '`ifndef ONCE\r`define ONCE\r`include "state.vh"\r  reg held = `START;\r`endif\r'
    (tmp_path / "my inc" / "state.vh").write_bytes(state.encode("utf-16"))
    monitor = COMMENTED.replace("  reg held = 0;", '\xa0`include "state.vh"\n  (* keep *) wire after;')
    (tmp_path / "it's a; b.sv").write_bytes(monitor.replace("\n", "\r\n").encode("latin-1"))
    yosys(f'read_synthctl -keep-props -I "my inc" -DSTART=0 "it\'s a; b.sv"; {PROVE}; write_json design.json')
    assert src_of(tmp_path, "relay", "held").startswith("my inc/state.vh:4.")
    assert src_of(tmp_path, "relay", "after").startswith("it's a; b.sv:4.")


@pytest.mark.parametrize("name", ['say "hi".sv', '5".sv', "[a]*.sv", "-m.sv", "$(m) #1.sv"])
def test_a_syntax_error_names_the_file_as_it_is_called(synthctl, tmp_path, name):
    (tmp_path / name).write_bytes(RELAY.replace("held <=", "held <= <=").encode("utf-8-sig"))
    (tmp_path / "a.sv").write_text(RELAY)
    done = synthctl("run", "-o", "out.v", "--", name)
    assert done.status == 1
    assert done.stderr.startswith(f"ERROR: {name}:4: Expected expression.")


def test_a_verilog_file_may_use_systemverilog_or_its_keywords(system_yosys, tmp_path):
    (tmp_path / "old.v").write_text("module old(input bit, output logic); assign logic = bit; endmodule")
    (tmp_path / "new.v").write_text(
        RELAY.replace("reg held", "logic held").replace("always @(", "always_ff @(")
    )
    system_yosys(f"read_synthctl -keep-props *.v; {PROVE}")


def test_the_slang_option_is_still_taken(yosys, tmp_path):
    (tmp_path / "a, b.sv").write_bytes(
        RELAY.replace("held && !stop", "{held, stop} inside {`GO}").encode("utf-16")
    )
    script = f'read_synthctl -slang -keep-props -D GO=2 "a, b.sv"; {PROVE}; write_json design.json'
    yosys(script)
    assert src_of(tmp_path, "relay", "held").startswith("a, b.sv:3.")


def test_the_monitor_is_the_root_above_the_controls(yosys, tmp_path):
    (tmp_path / "m.sv").write_text(
        f"{RELAY}module unused(input a, output y); assign y = a; endmodule\n"
        "module outer(input clk, a, b, output y); relay inner(clk, a, b, y); endmodule\n"
    )
    done = yosys("read_synthctl m.sv; select -assert-any outer/y; select -assert-none * outer %d")
    assert done.output == ""


def test_the_monitor_joins_a_design_that_was_read_before(yosys, tmp_path):
    (tmp_path / "m.sv").write_text(RELAY)
    (tmp_path / "chip.sv").write_text("module chip(input c, a, b, output y); relay r(c, a, b, y); endmodule")
    yosys("read_verilog chip.sv; read_synthctl m.sv; synth -flatten -auto-top; check -assert chip/y %m")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "No file to read.\nName the monitor's Verilog: read_synthctl [options] FILE..."),
        ("empty.sv", "No new module is defined in 'empty.sv'.\nName the file that holds the monitor."),
        ("-top x empty.sv", "The files define no module 'x'.\nThey define none."),
        ("two.sv", "Each of 'other' and 'relay' could be the monitor.\nName it with -top."),
        (
            "-top x two.sv",
            "The files define no module 'x'.\nGive -top one of those they define: 'other' and 'relay'.",
        ),
    ],
)
def test_no_monitor_to_pick(system_yosys, tmp_path, words, message):
    (tmp_path / "empty.sv").write_text("")
    (tmp_path / "two.sv").write_text(RELAY + RELAY.replace("relay", "other"))
    assert system_yosys(f"read_synthctl {words}", check=False).error == message


@pytest.mark.parametrize("monitor", [IMPOSSIBLE, "module m; missing inner(); endmodule"])
def test_the_shell_survives_a_failure_with_its_design(system_yosys, tmp_path, monitor):
    (tmp_path / "m.sv").write_text(monitor)
    (tmp_path / "chip.sv").write_text("module chip(input a, output y); assign y = a; endmodule")
    typed = "read_synthctl m.sv\nwrite_rtlil after.il\n"
    done = system_yosys("read_verilog chip.sv; write_rtlil before.il; shell", quiet=False, input=typed)
    before, after = (
        (tmp_path / name).read_text().partition("module")[2] for name in ("before.il", "after.il")
    )
    assert (done.output.count("ERROR"), after) == (1, before)
