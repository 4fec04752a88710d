"""Explicit vectors for numba, as generic LLVM vector types.

LLVM maps them onto whatever registers the processor has, so the same code runs with AVX-512, with
AVX2, with SSE2 and on ARM. Only `fma` and `fnma` fuse a product with a sum: the compiler is given
no licence to reorder, so an orbit is the same to the bit in every kernel that computes it.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, extending, types
from numba.core import cgutils, codegen
from numba.extending import models, register_model
from numpy.typing import DTypeLike, NDArray

BYTES = 64  # of one vector: a cache line, and an AVX-512 register
intrinsic: Any = extending.intrinsic  # its own annotations keep the typing context as an argument


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """Zeros that start on a cache line."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + BYTES, np.uint8)
    start = -raw.ctypes.data % BYTES
    return raw[start : start + size].view(dtype).reshape(shape)


def aligned(values: NDArray[Any]) -> NDArray[Any]:
    """A copy that starts on a cache line."""
    copy = aligned_zeros(values.shape, values.dtype)
    copy[...] = values
    return copy


class Vector(types.Type):
    """The numba type of ``lanes`` floats in registers."""

    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype, self.lanes = dtype, lanes
        super().__init__(f"Vector({dtype}, {lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.lanes))


def _convert(context: Any, builder: Any, value: Any, source: Any, target: Vector) -> Any:
    """Broadcast a scalar to ``target``, or change a vector's precision to it."""
    wanted = context.get_value_type(target)
    if source == target:
        return value
    if isinstance(source, Vector) and source.lanes == 1:
        value, source = builder.extract_element(value, ir.IntType(32)(0)), source.dtype
    if isinstance(source, Vector):
        narrower = target.dtype.bitwidth < source.dtype.bitwidth
        return builder.fptrunc(value, wanted) if narrower else builder.fpext(value, wanted)
    index, undefined = ir.IntType(32), ir.Constant(wanted, ir.Undefined)
    scalar = context.cast(builder, value, source, target.dtype)
    first = builder.insert_element(undefined, scalar, index(0))
    return builder.shuffle_vector(first, undefined, ir.VectorType(index, target.lanes)(None))


def _address(context: Any, builder: Any, base: Any, offset: Any, vector: Vector) -> Any:
    place = builder.gep(base, [offset], inbounds=True)
    return builder.bitcast(place, context.get_value_type(vector).as_pointer())


@intrinsic
def pointer(_: Any, array: Any) -> Any:
    """The address of a contiguous array, which the caller must keep alive."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.make_array(array)(context, builder, args[0]).data

    return types.CPointer(array.dtype)(array), emit


@intrinsic
def shift(_: Any, base: Any, offset: Any) -> Any:
    """The pointer ``base + offset``."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.gep(args[0], [args[1]], inbounds=True)

    return base(base, types.intp), emit


def _zeros_of(n_bytes: int) -> Any:
    @intrinsic
    def zeros(_: Any, base: Any) -> Any:
        vector = Vector(base.dtype, max(1, 8 * n_bytes // base.dtype.bitwidth))

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return context.get_value_type(vector)(None)

        return vector(base), emit

    return zeros


# Zero vectors of a pointer's precision. They also tell `load` how many lanes to read.
one_lane, half, single, double = map(_zeros_of, (0, BYTES // 2, BYTES, 2 * BYTES))


def _has_avx512() -> bool:
    chosen = vars(config)["CPU_FEATURES"]  # set if the user names the processor to compile for
    return "+avx512f" in (codegen.get_host_cpu_features() if chosen is None else chosen)


# The widths for hot loops, whose vectors must all fit in the registers.
register, register_pair = (single, double) if _has_avx512() else (half, single)


@intrinsic
def lanes(_: Any, vector: Any) -> Any:
    """The number of lanes, as a compile-time constant."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.get_constant(types.intp, vector.lanes)

    return types.intp(vector), emit


@intrinsic
def load(_: Any, base: Any, offset: Any, like: Any) -> Any:
    """Read as many lanes as ``like`` has, from ``base + offset``."""
    vector = Vector(base.dtype, like.lanes)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, args[0], args[1], vector), align=4)

    return vector(base, types.intp, like), emit


@intrinsic
def store(_: Any, base: Any, offset: Any, value: Any) -> Any:
    """Write ``value`` to ``base + offset``, in the precision of ``base``."""
    vector = Vector(base.dtype, value.lanes)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        converted = _convert(context, builder, args[2], value, vector)
        builder.store(converted, _address(context, builder, args[0], args[1], vector), align=4)

    return types.void(base, types.intp, value), emit


def _elementwise(operands: tuple[Any, ...], operation: Callable[..., Any]) -> Any:
    """Type and emit an operation whose scalar operands are broadcast."""
    vector = next(operand for operand in operands if isinstance(operand, Vector))

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pairs = zip(args, operands, strict=True)
        return operation(builder, *(_convert(context, builder, v, t, vector) for v, t in pairs))

    return vector(*operands), emit


def _fused(builder: Any, a: Any, b: Any, c: Any) -> Any:
    bits = 32 if isinstance(a.type.element, ir.FloatType) else 64
    name, signature = f"llvm.fmuladd.v{a.type.count}f{bits}", ir.FunctionType(a.type, [a.type] * 3)
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), [a, b, c])


@intrinsic
def add(_: Any, a: Any, b: Any) -> Any:
    """a + b"""
    return _elementwise((a, b), ir.IRBuilder.fadd)


@intrinsic
def mul(_: Any, a: Any, b: Any) -> Any:
    """a · b"""
    return _elementwise((a, b), ir.IRBuilder.fmul)


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """c + a · b"""
    return _elementwise((a, b, c), _fused)


@intrinsic
def fnma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """c − a · b"""
    return _elementwise((a, b, c), lambda builder, p, q, r: _fused(builder, builder.fneg(p), q, r))


def _slide(offset: int) -> Any:
    @intrinsic
    def slide(_: Any, a: Any, b: Any) -> Any:
        start = offset % a.lanes
        chosen = ir.VectorType(ir.IntType(32), a.lanes)(list(range(start, start + a.lanes)))
        return _elementwise((a, b), lambda builder, p, q: builder.shuffle_vector(p, q, chosen))

    return slide


# Of two vectors laid end to end: the window one lane after the first, or one before the second.
slide_on, slide_back = _slide(1), _slide(-1)


@intrinsic
def with_lane(_: Any, vector: Any, lane: Any, value: Any) -> Any:
    """``vector`` with ``value`` in one lane. A lane that it does not have changes nothing."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        numbers = context.get_value_type(vector)([float(k) for k in range(vector.lanes)])
        wanted = _convert(context, builder, args[1], types.intp, vector)
        new = _convert(context, builder, args[2], value, vector)
        return builder.select(builder.fcmp_ordered("==", numbers, wanted), new, args[0])

    return vector(vector, types.intp, value), emit


@intrinsic
def any_above(_: Any, vector: Any, limit: Any) -> Any:
    """Whether any lane is above ``limit``."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        above = builder.fcmp_ordered(
            ">", args[0], _convert(context, builder, args[1], limit, vector)
        )
        bits = builder.bitcast(above, ir.IntType(vector.lanes))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(vector, limit), emit


@intrinsic
def total(_: Any, vector: Any) -> Any:
    """The sum of the lanes, added pairwise in a fixed order."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        terms = [builder.extract_element(args[0], ir.IntType(32)(k)) for k in range(vector.lanes)]
        while (middle := len(terms) // 2) > 0:
            terms = list(map(builder.fadd, terms[:middle], terms[middle:]))
            result = terms[0]
        return result

    return vector.dtype(vector), emit
