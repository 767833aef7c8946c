import math
import operator

import flowdsp as fd
from adapters import adapter

SUBJECT = "fixedpoint"
OPERATIONS = {"add": operator.add, "mul": operator.mul, "div": operator.truediv}


def same_bits(bits):
    def compare(expected, tol):
        assert (bits and bits.replace(" ", "")) == (expected and expected.replace(" ", ""))

    return compare


@adapter("q-encode", SUBJECT)
def q_encode(value, frac_bits, rounding="toward-zero"):
    return {
        "bits": same_bits(
            fd.fixed.QWord.encode(value, frac_bits, rounding=rounding.replace("-", "_")).bits
        )
    }


@adapter("q-decode", SUBJECT)
def q_decode(bits, frac_bits):
    return {"value": fd.fixed.QWord.decode(bits, frac_bits).value}


@adapter("q-arith", SUBJECT)
def q_arith(op, a, b, frac_bits):
    word = OPERATIONS[op](*(fd.fixed.QWord.decode(bits, frac_bits) for bits in (a, b)))
    return {"bits": same_bits(word.bits), "value": word.value, "overflow": word.overflow}


@adapter("q-shift", SUBJECT)
def q_shift(bits, left):
    return {"bits": same_bits((fd.fixed.QWord.decode(bits) << left).bits)}


@adapter("float-encode", SUBJECT)
def float_encode(value):
    return {"bits": same_bits(fd.fixed.TeachingFloat.encode(value).bits)}


@adapter("float-decode", SUBJECT)
def float_decode(bits):
    return {"value": fd.fixed.TeachingFloat.decode(bits).value}


@adapter("float-arith", SUBJECT)
def float_arith(op, a, b):
    word = OPERATIONS[op](*map(fd.fixed.TeachingFloat.decode, (a, b)))
    return {"status": word.status, "bits": same_bits(word.bits), "value": word.value}


@adapter("ieee-decode", SUBJECT)
def ieee_decode(bits):
    value = fd.fixed.IeeeFloat.decode(bits).value

    def compare(expected, tol):
        assert math.isnan(value) == math.isnan(expected)
        if not math.isnan(value):
            assert math.copysign(1, value) == math.copysign(1, expected)
            assert value == expected or abs(value - expected) <= tol

    return {"value": compare}


@adapter("scaling", SUBJECT)
def scaling(form, b, a, input_max):
    structure = {"fir": "transversal", "df1": "direct1", "df2": "direct2"}[form]
    (section,) = fd.fixed.scale((b, a), structure, input_max=input_max).sections
    return vars(section) | {"S": section.input_scale}


@adapter("filter-run", SUBJECT)
def filter_run(b, a, x):
    return fd.simulate(fd.realize((b, a), "direct1"), x)


@adapter("q15-df2-run", SUBJECT)
def q15_df2_run(b, feedback, S, A, x):
    g = fd.Graph()
    y = g.add("q15_direct2", g.input(), b=b, feedback=feedback, input_scale=S, den_scale=A)
    g.output("y", y)
    return fd.simulate(g, x)


@adapter("linear-pcm", SUBJECT)
def linear_pcm(sample, bits):
    out = fd.simulate(fd.load("rt_linear_pcm", bits=bits), [sample], raw=True)
    return {"code": same_bits(format(out["code"][0], f"0{bits}b")), "decoded": out["y"][0]}
