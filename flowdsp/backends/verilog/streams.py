"""The AXI4-Stream ports of a module, and the registers behind them.

Each stream has room for two samples. So every output of the module comes straight from a register,
`tready` too, and the datapath's enable depends on registers alone.
"""

from __future__ import annotations

from dataclasses import dataclass

from flowdsp.backends.verilog.expressions import part_select
from flowdsp.ir.taps import Timing
from flowdsp.ir.types import Fixed, SignalType

#: The signals of a stream have its name, and one of these after it. None holds an underscore,
#: so the signals of two streams cannot clash, and each port keeps its name.
ENDINGS = ("tdata", "tvalid", "tready", "data", "valid", "spare", "stalled", "free", "offered")
#: A sample spends a clock in the input's register, and one in the output's.
LATENCY = 2

_INPUT = """\
// Input {p}: {p}_data is the present sample, and {p}_spare takes one more during a stall.
wire {p}_free = !{p}_valid || {enable};
wire {p}_offered = {p}_stalled || ({p}_tvalid && {p}_tready);
always @(posedge clk) begin
    if ({p}_tready) {p}_spare <= {packed};
    if ({p}_free && {p}_offered) {p}_data <= {p}_stalled ? {p}_spare : {packed};
    if (rst) begin
        {p}_valid <= 1'b0;
        {p}_stalled <= 1'b0;
        {p}_tready <= 1'b0;
    end else begin
        {p}_valid <= {p}_offered || !{p}_free;
        {p}_stalled <= {p}_offered && !{p}_free;
        {p}_tready <= !{p}_offered || {p}_free;
    end
end"""

_OUTPUT = """\
// Output {p}: {p}_spare takes the sample that was under way when the sink stalled.
wire [{top}:0] {p}_data = {packed};
wire {p}_free = !{p}_tvalid || {p}_tready;
wire {p}_offered = {p}_stalled || {enable};
always @(posedge clk) begin
    if (!{p}_stalled) {p}_spare <= {p}_data;
    if ({p}_free) {p}_tdata <= {p}_stalled ? {p}_spare : {p}_data;
    if (rst) begin
        {p}_tvalid <= 1'b0;
        {p}_stalled <= 1'b0;
    end else begin
        {p}_tvalid <= {p}_offered || !{p}_free;
        {p}_stalled <= {p}_offered && !{p}_free;
    end
end"""


@dataclass
class Stream:
    """An input or an output.

    Attributes:
        name: Its name in the graph.
        stem: What starts the names of its signals.
    """

    name: str
    stem: str
    kind: SignalType
    timing: Timing
    hertz: float
    is_input: bool

    @property
    def number(self) -> Fixed:
        assert isinstance(self.kind.number, Fixed)
        return self.kind.number

    @property
    def count(self) -> int:
        """How many numbers make one sample."""
        return self.kind.size * self.kind.parts

    @property
    def pitch(self) -> int:
        """The bits of `tdata` for each number, which are whole bytes."""
        return -(-self.number.bits // 8) * 8

    @property
    def width(self) -> int:
        return self.count * self.pitch

    def description(self) -> str:
        facts = [
            f"{self.hertz:.10g} Hz",
            f"value * 2^{self.number.frac} in {self.number.bits} bits",
        ]
        if self.kind.shape:
            facts.append(f"frames of {' x '.join(map(str, self.kind.shape))}, row by row")
        if self.kind.complex:
            facts.append("real and imaginary parts in turn")
        if self.count > 1:
            facts.append(f"{self.pitch} bits apart, the first in the lowest")
        return f"{'Input' if self.is_input else 'Output'} {self.stem}: {'; '.join(facts)}"

    def ports(self) -> list[str]:
        forward, back = "input  wire", "output reg "
        if not self.is_input:
            forward, back = back, forward
        bus = f"[{self.width - 1}:0]"
        return [
            f"{forward} {bus:8} {self.stem}_tdata",
            f"{forward} {'':8} {self.stem}_tvalid",
            f"{back} {'':8} {self.stem}_tready",
        ]

    def registers(self) -> list[str]:
        p = self.stem
        if not self.is_input:
            return [f"reg [{self.width - 1}:0] {p}_spare;", f"reg {p}_stalled;"]
        top = self.count * self.number.bits - 1
        return [f"reg [{top}:0] {p}_data, {p}_spare;", f"reg {p}_valid, {p}_stalled;"]

    def _fields(self, low: int, width: int) -> list[str]:
        """Return the same bits of each number in `tdata`."""
        starts = range(low, self.width, self.pitch)
        return [part_select(f"{self.stem}_tdata", start, width) for start in starts]

    def unread(self) -> list[str]:
        """Return the bits of an input that only repeat a sign."""
        spare = self.pitch - self.number.bits
        return self._fields(self.number.bits, spare) if self.is_input and spare else []

    def numbers(self) -> list[str]:
        """Return the numbers that arrive at an input."""
        return self._fields(0, self.number.bits) if self.unread() else [f"{self.stem}_tdata"]

    def handshake(self, packed: str, enable: str) -> list[str]:
        """Return the logic that moves a sample, which the datapath uses or makes at `enable`."""
        template = _INPUT if self.is_input else _OUTPUT
        text = template.format(p=self.stem, top=self.width - 1, packed=packed, enable=enable)
        return text.splitlines()
