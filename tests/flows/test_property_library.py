"""Each library property is proved equal to its definition, written out over a window of past cycles."""

import pytest

from synthctl.support.files import flows_folder

# Bit k of each history is the signal k cycles ago, and bit k of `live` says that no reset came since.
BENCH = """
`include "synthctl_properties.sv"
module {name}(input clk, rst, a, b, input [2:0] data);
  localparam N = {size};
  reg [7:0] past_a = 0, past_b = 0, past_live = 0;
  reg [2:0] past_data = 0;
  wire [8:0] live = rst ? 0 : {{past_live, 1'b1}};
  wire [8:0] ha = {{past_a, a}} & live, hb = {{past_b, b}} & live;
  always @(posedge clk) {{past_a, past_b, past_live, past_data}} <= {{ha[7:0], hb[7:0], live[7:0], data}};
  synthctl_{module} #({parameters}, .ASSUME({library_assumes})) check({ports});
  always @* {definition_does} (rst || ({definition}));
endmodule
"""
PROPERTIES = {
    "responds_within": (".N(N)", "clk, rst, a, b", "!ha[N] || hb[N:0] != 0", (0, 1, 3, 4)),
    "stable_until_accepted": (
        ".WIDTH(3)",
        "clk, rst, a, b, data",
        "!ha[1] || hb[1] || a && data == past_data",
        (0,),
    ),
    "at_most_one": (".WIDTH(3)", "rst, data", "data[0] + data[1] + data[2] < 2", (0,)),
    "high_at_least": (".N(N)", "clk, rst, a", "a || !ha[1] || &ha[N:1]", (2, 3, 4)),
    "high_at_most": (".N(N)", "clk, rst, a", "!(&ha[N:0])", (0, 1, 3, 4)),
    "fair": (".N(N)", "clk, rst, a", "!live[N-1] || ha[N-1:0] != 0", (1, 2, 4, 5)),
}


@pytest.mark.parametrize("library_assumes", [0, 1])
def test_each_property_means_its_definition(yosys, tmp_path, library_assumes):
    benches = {
        f"{module}_{size}": {
            "module": module,
            "size": size,
            "parameters": parameters,
            "ports": ports,
            "definition": text,
        }
        for module, (parameters, ports, text, sizes) in PROPERTIES.items()
        for size in sizes
    }
    roles = {"library_assumes": library_assumes, "definition_does": "assert" if library_assumes else "assume"}
    (tmp_path / "bench.sv").write_text(
        "".join(BENCH.format(name=n, **roles, **x) for n, x in benches.items())
    )
    (tmp_path / "flows").symlink_to(flows_folder())
    script = ["read_verilog -formal -sv -Iflows bench.sv; hierarchy; proc; flatten; async2sync; opt_clean"]
    for name in benches:
        script.append(f"select -assert-count 1 {name}/t:$assert; select -assert-count 1 {name}/t:$assume")
        script.append(f"sat -verify -seq 10 -set-assumes -prove-asserts {name}")
        script.append(f"sat -falsify -seq 10 -prove-asserts {name}")
    assert yosys("; ".join(script)).status == 0
