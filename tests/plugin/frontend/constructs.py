"""Pieces of SystemVerilog, each beside what it means in plain Verilog.

Each is the body of a module with the ports of HEADER. What stands before `//top` goes above that module.
"""

HEADER = "(input clk, rst, input [7:0] a, b, output logic [7:0] y);"
RESET = "always @(posedge clk or posedge rst)"
WITH_RESET = f"{RESET} if (rst) y <= 3; else y <= a;"

EXPRESSIONS = {
    "inside": (
        "assign y = a inside {1, [4:6], 8'b1111_00??};",
        "assign y = a == 1 || a >= 4 && a <= 6 || a[7:2] == 60;",
    ),
    "inside_variables": (
        "logic [7:0] m[2]; assign m = '{b, ~b};"
        " assign y = {a inside {m, b + 8'd1}, a inside {[b:$]}, a ==? b};",
        "assign y = {a == b || a == ~b || a == b + 8'd1, a >= b, a == b};",
    ),
    "let": ("let both(p, q) = p & q; assign y = both(a, b + 1);", "assign y = a & b + 1;"),
    "stream": ("assign y = {<<4{a}};", "assign y = {a[3:0], a[7:4]};"),
    "short_stream": ("assign y = {<<{a[1:0]}};", "assign y = {a[0], a[1], 6'b0};"),
    "stream_target": ("always_comb {<<4{y}} = a;", "assign y = {a[3:0], a[7:4]};"),
    "mixed_signs": ("assign y = ($signed(a) >>> 2) + b;", "assign y = (a >> 2) + b;"),
    "narrow_signed": ("assign y = $signed(a[1:0]) + 3'sd1;", "assign y = {{6{a[1]}}, a[1:0]} + 1;"),
    "casts": ("assign y = signed'(4'(a + b));", "wire [3:0] s = a + b; assign y = {{4{s[3]}}, s};"),
    "signed_write_at_index": (
        "always_comb begin y = 0; y[4 * b[0] +: 4] = $signed(a[1:0]); end",
        "wire [7:0] e = {a[1], a[1], a[1:0]}; assign y = b[0] ? e << 4 : e;",
    ),
    "counts": (
        "assign y = {$onehot(a[1:0]), $onehot0(a[1:0]), $isunknown(a), 5'($countbits(a[1:0], '0))};",
        "assign y = {^a[1:0], ~&a[1:0], 1'b0, 5'd2 - a[0] - a[1]};",
    ),
    "array_sum": ("logic [7:0] m[2]; assign m = '{a, b}; assign y = m.sum();", "assign y = a + b;"),
    "pattern": (
        "struct packed {logic [3:0] p, q;} s; assign s = '{q: a[3:0], default: '1}; assign y = s;",
        "assign y = {4'hf, a[3:0]};",
    ),
    "union": (
        "union packed {logic [7:0] w; logic [1:0][3:0] n;} u; assign u.w = a; assign y = u.n[b[0]];",
        "assign y = b[0] ? a[7:4] : a[3:0];",
    ),
    "enum_next": (
        "typedef enum logic {P, Q} e; e s; assign s = e'(a[0]); assign y = s.next();",
        "assign y = !a[0];",
    ),
    "ascending": ("wire [0:7] r = a; assign y = r[1 +: 2];", "assign y = a[6:5];"),
    "constant_table": ("localparam int T[2] = '{5, 9}; assign y = T[a[0]];", "assign y = a[0] ? 9 : 5;"),
}

STATEMENTS = {
    "complete_if_chain": (
        "always @* if (a == 0) y = b; else if (a == 1) y = 1; else if (a >= 2) y = 2;",
        "assign y = a == 0 ? b : a == 1 ? 1 : 2;",
    ),
    "break": (
        "always_comb begin y = 9; for (int i = 0; i < 3; i++) if (a[i]) begin y = i; break; end end",
        "assign y = a[0] ? 0 : a[1] ? 1 : a[2] ? 2 : 9;",
    ),
    "case_inside": (
        "always_comb case (a) inside [0:3], b: y = 1; 8'b1???????: y = 2; default: y = b; endcase",
        "assign y = a < 4 || a == b ? 1 : a[7] ? 2 : b;",
    ),
    "wide_case": (
        "always_comb case ({a, b, b, a})"
        + "".join(f" {each * 2654435761 % 2**32}: y = {each};" for each in range(200))
        + " 32'h01020201, 32'h03040403: y = 7; default: y = b; endcase",
        "wire [31:0] w = {a, b, b, a}; assign y = "
        + "".join(f"w == 32'd{each * 2654435761 % 2**32} ? {each} : " for each in range(200))
        + "a == 1 && b == 2 || a == 3 && b == 4 ? 7 : b;",
    ),
    "wide_casez": (
        "always_comb casez ({a, b}) 16'h1?_?2: y = 1; {b, a}: y = 2; default: y = 3; endcase",
        "assign y = a[7:4] == 1 && b[3:0] == 2 ? 1 : a == b ? 2 : 3;",
    ),
    "constant_case": ("always_comb case (2'b0) 1'b0: y = a; default: y = b; endcase", "assign y = a;"),
    "early_return": (
        "function automatic int f(logic [7:0] v); if (v[0]) return 4; return v; endfunction assign y = f(a);",
        "assign y = a[0] ? 4 : a;",
    ),
    "task_output": (
        "task t(input [7:0] p, output [7:0] q); q = ~p; endtask always_comb t(a, y);",
        "assign y = ~a;",
    ),
    "shared_loop_variable": (
        "integer i; logic [7:0] t; always @* for (i = 0; i < 8; i++) t[i] = a[i] ^ b[i];"
        " always @(posedge clk) for (i = 0; i < 8; i++) y[i] <= t[i];",
        "always @(posedge clk) y <= a ^ b;",
    ),
    "both_kinds_of_assignment": (
        "always @(posedge clk) if (b[0]) {y[0], y[7:1]} = 0; else y <= a;",
        "always @(posedge clk) y <= b[0] ? 0 : a;",
    ),
    "gated_past": (
        "default clocking @(posedge clk); endclocking assign y = $past(a, 1, b[0]);",
        "always @(posedge clk) if (b[0]) y <= a;",
    ),
    "for_the_simulator": (
        'assign y = a; int n; initial #5 n = $random; always @(a) $display("%d", a);',
        "assign y = a;",
    ),
    "reset_as_choice": (f"{RESET} y <= rst ? 3 : a;", WITH_RESET),
    "reset_last": (f"{RESET} begin y <= a; if (rst) y <= 3; end", WITH_RESET),
    "reset_as_case": (f"{RESET} case (rst) 1: y <= 3; default: y <= a; endcase", WITH_RESET),
    "reset_twice": (
        f"{RESET} begin if (rst) y[0] <= 1; else y[0] <= a[0]; if (rst) y[7:1] <= 1;"
        " else y[7:1] <= a[7:1]; end",
        WITH_RESET,
    ),
    "reset_or_clear": (
        f"{RESET} if (rst || b[0]) y <= 3; else y <= a;",
        f"{RESET} if (rst) y <= 3; else y <= b[0] ? 3 : a;",
    ),
}

_STARTS_AT_3 = "initial y = 3; always @(posedge clk) y <= a;"
_FOLLOWS = "always @(posedge clk) y <= a;"
_ROM = "logic [7:0] m[4]; assign y = m[a[1:0]];"
INITIAL_VALUES = {
    "nonblocking": (f"initial y <= 3; {_FOLLOWS}", _STARTS_AT_3),
    "case": (f"initial case (2'b0) 1'b0: y = 3; default: y = 4; endcase {_FOLLOWS}", _STARTS_AT_3),
    "from_a_variable": (f"int k = 1; initial if (k == 1) y = 3; else y = 4; {_FOLLOWS}", _STARTS_AT_3),
    "from_a_wire": (f"wire [7:0] k = 3; initial y = k; {_FOLLOWS}", _STARTS_AT_3),
    "from_a_declaration": (
        "int k = 2; logic [7:0] r = k + 1; always @(posedge clk) r <= a; assign y = r;",
        _STARTS_AT_3,
    ),
    "before_a_delay": (f'initial begin y = 3; #5 $fatal(1, "too long"); end {_FOLLOWS}', _STARTS_AT_3),
    "by_an_output": (f"task t(output [7:0] v); v = 3; endtask initial t(y); {_FOLLOWS}", _STARTS_AT_3),
    "beside_an_assertion": (
        "function automatic f(int v); int t = v; return t; endfunction initial begin assume (f(1));"
        f" y = 3; end {_FOLLOWS}",
        _STARTS_AT_3,
    ),
    "in_parts": (f"for (genvar i = 0; i < 8; i++) initial y[i] = i < 2; {_FOLLOWS}", _STARTS_AT_3),
    "by_a_task": (f'task t(int v); $display("t"); y = v; endtask initial t(3); {_FOLLOWS}', _STARTS_AT_3),
    "by_a_dotted_name": (
        "module held(input clk, input [7:0] d, output logic [7:0] q); always @(posedge clk) q <= d; endmodule"
        "//top\nheld u(clk, a, y); initial u.q = 3;",
        _STARTS_AT_3,
    ),
    "rom_from_a_function": (
        f"{_ROM} function [7:0] f(input [1:0] i); case (i) 0: f = 7; 1: f = 9; default: f = i;"
        " endcase endfunction"
        " integer i; initial for (i = 0; i < 4; i++) m[i] = f(i);",
        "assign y = a[1] ? a[1:0] : a[0] ? 9 : 7;",
    ),
    "descending_rom": (
        "logic [7:0] m[1:0]; initial begin m[0] = 5; m[1] = 6; end assign y = m[a[0]];",
        "assign y = 5 + a[0];",
    ),
    "rom_from_a_file": (
        f'{_ROM} initial begin foreach (m[i]) m[i] = i; $readmemh("two.hex", m); m[1] = 8; end',
        "assign y = a[1] ? a[1:0] : a[0] ? 8 : 8'hab;",
    ),
    "memory": (
        f"{_ROM} initial foreach (m[i]) m[i] = i; always @(posedge clk) m[3] <= b;",
        "reg [7:0] r = 3; always @(posedge clk) r <= b; assign y = &a[1:0] ? r : a[1:0];",
    ),
}

_TWO_WORDS = (
    "reg [7:0] p = 1, q = 2; always @(posedge clk) if (b[0]) q <= a; else p <= a; assign y = b[1] ? q : p;"
)
MEMORIES = {
    "offset": (
        "logic [7:0] m[5:6] = '{1, 2}; always @(posedge clk) m[b[0] + 5] <= a; assign y = m[b[1] + 5];",
        _TWO_WORDS,
    ),
    "descending": (
        "logic [7:0] m[4:3] = '{2, 1}; always @(posedge clk) m[b[0] + 3] <= a; assign y = m[b[1] + 3];",
        _TWO_WORDS,
    ),
    "negative": (
        "logic [7:0] m[-1:0] = '{2, 1}; always @(posedge clk) m[$signed(b[0])] <= a;"
        " assign y = m[$signed(b[1])];",
        _TWO_WORDS,
    ),
    "rows": (
        "logic [7:0] m[2][1:2] = '{'{0, 1}, '{2, 0}}; always @(posedge clk) m[b[0]][2 - b[0]] <= a;"
        " assign y = m[b[1]][2 - b[1]];",
        _TWO_WORDS,
    ),
    "members": (
        "struct {logic [3:0] h, l;} m[2] = '{'{0, 1}, '{0, 2}}; assign y = {m[b[1]].h, m[b[1]].l};"
        " always @(posedge clk) begin m[b[0]].h <= a[7:4]; m[b[0]].l <= a[3:0]; end",
        _TWO_WORDS,
    ),
    "last_write_wins": (
        "logic [7:0] m[2] = '{1, 2}; assign y = m[b[1]];"
        " always @(posedge clk) begin m[b[0]] <= 0; for (int i = 0; i < 8; i++) m[b[0]][i] <= a[i]; end",
        _TWO_WORDS,
    ),
    "blocking": (
        "logic [7:0] m[2] = '{1, 2}; always @(posedge clk) m[b[0]] = a; assign y = m[b[1]];",
        _TWO_WORDS,
    ),
    "concatenated": (
        "logic [7:0] m[2] = '{1, 2}; logic t; always @(posedge clk) {t, m[b[0]]} <= a; assign y = m[b[1]];",
        _TWO_WORDS,
    ),
    "by_a_task": (
        "logic [7:0] m[2] = '{1, 2}; task t(input i); m[i] <= a; endtask always @(posedge clk) t(b[0]);"
        " assign y = m[b[1]];",
        _TWO_WORDS,
    ),
    "by_two_processes": (
        "logic [7:0] m[2] = '{1, 2}; for (genvar i = 0; i < 2; i++) always @(posedge clk) if (b[0] == i)"
        " m[i] <= a; assign y = m[b[1]];",
        _TWO_WORDS,
    ),
    "beside_a_reset": (
        f"logic [7:0] m[2] = '{{1, 2}}; logic t; {RESET} if (rst) t <= 0; else m[b[0]] <= a;"
        " assign y = m[b[1]];",
        _TWO_WORDS.replace("if (b[0])", "if (rst); else if (b[0])"),
    ),
    "two_states": (
        "bit [7:0] m[2]; always @(posedge clk) m[b[0]] <= a; assign y = m[b[1]];",
        _TWO_WORDS.replace("= 1, q = 2", "= 0, q = 0"),
    ),
}

HIERARCHY = {
    "dotted_name": (
        "module stage(input [7:0] d); wire [7:0] state = ~d; endmodule//top\n"
        "for (genvar i = 0; i < 2; i++) begin : g stage u(i ? b : a); end assign y = g[1].u.state;",
        "assign y = ~b;",
    ),
    "package": (
        "package p; localparam W = 8; function automatic [W-1:0] twice(logic [W-1:0] v);"
        " return v << 1; endfunction"
        " endpackage module doubler import p::*; (input [W-1:0] d, output [W-1:0] q);"
        " assign q = twice(d); endmodule"
        "//top\ndoubler u(a, y);",
        "assign y = a << 1;",
    ),
    "interface": (
        "interface link; logic [7:0] d; modport source(output d); endinterface"
        " module sender(link.source l, input [7:0] v); assign l.d = v + 1; endmodule"
        "//top\nlink l[2](); sender u(l[1], a); assign y = l[1].d;",
        "assign y = a + 1;",
    ),
    "array_of_instances": (
        "module inverter(input [1:0] d, output [1:0] q); assign q = ~d; endmodule//top\n"
        "inverter u[1:0](a[5:2], y[7:4]); inverter v[0:1](b[3:0], {y[0], y[3:1]});",
        "assign y = ~{a[5:2], b[2:0], b[3]};",
    ),
    "defparam": (
        "module adder #(K = 1) (input [7:0] d, output [7:0] q); assign q = d + K; endmodule//top\n"
        "adder u(a, y); defparam u.K = 4;",
        "assign y = a + 4;",
    ),
    "bind": (
        "module driver(input [7:0] d, output [7:0] q); assign q = -d; endmodule"
        " module socket(input [7:0] d, output [7:0] q);"
        " endmodule bind socket driver u(.*);//top\nsocket u(a, y);",
        "assign y = -a;",
    ),
    "primitives": (
        "nand (y[0], a[0], b[0]); buf g[6:0](y[7:1], a[7:1]);",
        "assign y = {a[7:1], ~(a[0] & b[0])};",
    ),
    "net_in_a_process": ("wire [7:0] t; always @* t = a; assign y = t;", "assign y = a;"),
}
