"""The test bench of exported Verilog: vectors go in, and a module comes out that checks itself.

It plays the vectors three times: at full speed, with random stalls until a reset cuts it short,
and with random stalls to the end. The first run leaves old samples in every RAM for the others.
"""

from __future__ import annotations

import math

from flowdsp.backends.verilog.circuit import Circuit
from flowdsp.backends.verilog.source import indented
from flowdsp.backends.verilog.streams import Stream
from flowdsp.engine.interface import Array
from flowdsp.export.vectors import Vectors

#: With stalls, a port moves a sample in far fewer clocks than this, on average.
_CLOCKS_A_TRANSFER = 40

_START = """\
reg clk = 1'b0, rst = 1'b1, running = 1'b1, stalls = 1'b0;
integer seed = 1, clocks = 0, faults = 0;
initial while (running) #5 clk = !clk;
always @(posedge clk) clocks <= rst ? 0 : clocks + 1;

// Whether a port moves at this clock. Each port has spells of few stalls and of many.
function moves(input integer spell);
    moves = !stalls || ($random(seed) & 7) < ((clocks / spell) % 2 ? 7 : 2);
endfunction

task fault(input [8*160:1] what, input integer sample);
    begin
        if (faults < 10) $display("{name}: %0s, at sample %0d", what, sample);
        faults = faults + 1;
    end
endtask"""

_SOURCE = """\
// Input {p}. Its data is unknown unless it is valid.
reg [{top}:0] {p}_samples [0:{last}];
reg [{top}:0] {p}_tdata;
reg {p}_tvalid = 1'b0;
wire {p}_tready;
integer {p}_count = 0;
always @(posedge clk) begin
    if (rst) {p}_count = 0;
    else if ({p}_tvalid && {p}_tready) {p}_count = {p}_count + 1;
    if (rst || !{p}_tvalid || {p}_tready) begin
        {p}_tvalid <= 1'b0;
        {p}_tdata <= {width}'bx;
        if (!rst && {p}_count < {count} && moves({spell})) begin
            {p}_tvalid <= 1'b1;
            {p}_tdata <= {p}_samples[{p}_count];
        end
    end
end"""

_SINK = """\
// Output {p}. In some spells the sink is not ready until it has seen a valid sample.
reg [{top}:0] {p}_samples [0:{last}];
wire [{top}:0] {p}_tdata;
wire {p}_tvalid;
reg {p}_tready = 1'b0, {p}_waiting = 1'b0;
integer {p}_count = 0;
always @(posedge clk) begin
    if (rst) {p}_count = 0;
    else if ({p}_tvalid !== 1'b1) begin
        if ({p}_waiting || {p}_tvalid !== 1'b0) fault("{p}_tvalid is wrong", {p}_count);
    end else if ({p}_count == {count}) begin
        {surplus}
    end else begin
        if ({p}_tdata !== {p}_samples[{p}_count]) fault("{p}_tdata is wrong", {p}_count);
        if ({p}_tready) {p}_count = {p}_count + 1;
    end
    {p}_waiting <= !rst && {p}_tvalid && !{p}_tready;
    {p}_tready <= moves({spell}) && ({p}_tvalid || !stalls || (clocks / 100) % 3 != 0);
end"""

_RUN = """\
// Reset for one clock, and run until the streams have moved so many quarters of their samples.
task play(input integer quarters);
    begin
        rst <= 1'b1;
        @(posedge clk) rst <= 1'b0;
        @(posedge clk);
        while (({unfinished}) && clocks < {patience} && !faults)
            @(posedge clk);
        if (clocks >= {patience}) fault("the streams have stopped", {first}_count);
    end
endtask

initial begin
    load_vectors;
    if (!$test$plusargs("once")) begin
        play(4);
        $display("{name}: {samples} samples take %0d clocks without stalls", clocks);
        stalls <= 1'b1;
        play(1);
    end
    stalls <= 1'b1;
    play(4);
    repeat ({rest}) @(posedge clk);
    running = 1'b0;
    if (faults) $fatal(1, "{name}: FAILED");
    $display("{name}: matches the simulation");
end"""


def test_bench(circuit: Circuit, name: str, vectors: Vectors) -> list[str]:
    """Return the lines of the module ``NAME_tb``."""
    samples = {
        stream.stem: _packed(stream, vectors.given[stream.name]) for stream in circuit.inputs
    }
    for stream in circuit.outputs:
        samples[stream.stem] = _packed(stream, vectors.expected[stream.name])
    sections = [_START.format(name=name).splitlines()]
    for place, stream in enumerate(circuit.streams):
        sections.append(_port(stream, len(samples[stream.stem]), place, bool(circuit.inputs)))
    sections += [_instance(circuit, name), _run(circuit, name, samples), _loading(samples)]
    lines = [
        f"// Checks {name}.v against vectors from the simulation. From the folder above:",
        f"//     iverilog -o {name}_tb {name}.v test/{name}_tb.v && vvp {name}_tb",
        "// With +once after that, it leaves out the runs at full speed and up to a reset.",
        "",
        f"module {name}_tb;",
    ]
    for section in sections:
        lines += ["", *indented(section)]
    return [*lines, "", "endmodule"]


def _packed(stream: Stream, numbers: Array) -> list[str]:
    """Return each sample as the constant that `tdata` carries."""
    digits = stream.pitch // 4
    fields = [f"{number % 2**stream.pitch:0{digits}x}" for number in map(int, numbers.tolist())]
    samples = (fields[at : at + stream.count] for at in range(0, len(fields), stream.count))
    return [f"{stream.width}'h{'_'.join(reversed(sample))}" for sample in samples]


def _port(stream: Stream, count: int, place: int, has_inputs: bool) -> list[str]:
    p = stream.stem
    surplus = f'fault("{p} has a sample too many", {p}_count);'
    text = (_SOURCE if stream.is_input else _SINK).format(
        p=p,
        width=stream.width,
        top=stream.width - 1,
        count=count,
        last=max(count - 1, 0),
        spell=37 + 16 * place,
        surplus=surplus if has_inputs else "// A module without inputs goes on for ever.",
    )
    return text.splitlines()


def _instance(circuit: Circuit, name: str) -> list[str]:
    rows = [".clk(clk), .rst(rst)"]
    for stream in circuit.streams:
        wires = [f"{stream.stem}_{ending}" for ending in ("tdata", "tvalid", "tready")]
        rows.append(", ".join(f".{wire}({wire})" for wire in wires))
    return [f"{name} dut (", *indented([*(f"{row}," for row in rows[:-1]), rows[-1]]), ");"]


def _run(circuit: Circuit, name: str, samples: dict[str, list[str]]) -> list[str]:
    costs = circuit.costs()
    paced = len(samples[circuit.streams[0].stem])
    at_full_speed = math.ceil(paced * costs.clocks_a_sample) + costs.latency
    # Until an output that lags has begun, instants pass without samples.
    start = max(circuit.clocks.lags.values()) * costs.latency
    transfers = sum(map(len, samples.values()))
    unfinished = [
        f"4 * {stream.stem}_count < quarters * {len(samples[stream.stem])}"
        for stream in circuit.streams
    ]
    text = _RUN.format(
        name=name,
        first=circuit.outputs[0].stem,
        unfinished=" || ".join(unfinished),
        patience=min(2 * at_full_speed + start + _CLOCKS_A_TRANSFER * (transfers + 10), 2**31 - 1),
        rest=costs.latency + _CLOCKS_A_TRANSFER,
        samples=paced,
    )
    return text.splitlines()


def _loading(samples: dict[str, list[str]]) -> list[str]:
    assignments = [
        f"{stem}_samples[{k}] = {sample};"
        for stem, its_samples in samples.items()
        for k, sample in enumerate(its_samples)
    ]
    return ["task load_vectors;", *indented(["begin", *indented(assignments), "end"]), "endtask"]
