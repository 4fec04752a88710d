"""Explicit SIMD vectors for numba, as generic LLVM vector types.

LLVM maps them onto whatever registers the processor has, so the same code runs with AVX-512, with
AVX2, with SSE2 and on ARM. Only `fma` and `fnma` fuse a product with a sum: the compiler is given
no licence to reorder, so an orbit is the same to the bit in every kernel that computes it.

A kernel reads like C with intrinsics. This doubles an array of a whole number of registers::

    start = pointer(array)
    like = register(start)  # zeros, as many as one register holds in the array's precision
    for k in range(0, array.size, lanes(like)):
        store(start, k, mul(2.0, load(start, k, like)))

Nothing checks bounds. Where an operation is given a scalar, it is broadcast to every lane.

Each operation is a `numba.extending.intrinsic`. Such a function is called at compile time with the
*types* of its arguments. It returns a signature, and a function ``emit`` that writes the LLVM
instructions for their *values*, ``args``.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.extending import models, register_model
from numpy.typing import DTypeLike, NDArray

from .numba_private import target_features

CACHE_LINE_BYTES = 64
# Where registers are narrower than AVX2's, LLVM splits each vector among several.
_REGISTER_BYTES = 64 if "avx512f" in target_features() else 32
_LANE_INDEX = ir.IntType(32)

intrinsic: Any = extending.intrinsic  # its own annotations keep the typing context as an argument


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """Zeros that start on a cache line."""
    n_bytes = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(n_bytes + CACHE_LINE_BYTES, np.uint8)
    start = -raw.ctypes.data % CACHE_LINE_BYTES
    return raw[start : start + n_bytes].view(dtype).reshape(shape)


def aligned(values: NDArray[Any]) -> NDArray[Any]:
    """A copy that starts on a cache line."""
    copy = aligned_zeros(values.shape, values.dtype)
    copy[...] = values
    return copy


# The vector type


class Vector(types.Type):
    """The numba type of ``lanes`` floats in registers."""

    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype = dtype
        self.lanes = lanes
        super().__init__(f"Vector({dtype}, {lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    """Tells numba which LLVM type stands for a `Vector`."""

    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.lanes))


def _broadcast(context: Any, builder: Any, scalar: Any, source: Any, target: Vector) -> Any:
    """A vector of the type ``target`` with ``scalar``, of the type ``source``, in every lane."""
    undefined = ir.Constant(context.get_value_type(target), ir.Undefined)
    element = context.cast(builder, scalar, source, target.dtype)
    in_lane_zero = builder.insert_element(undefined, element, _LANE_INDEX(0))
    all_from_lane_zero = ir.VectorType(_LANE_INDEX, target.lanes)(None)
    return builder.shuffle_vector(in_lane_zero, undefined, all_from_lane_zero)


def _convert(context: Any, builder: Any, value: Any, source: Any, target: Vector) -> Any:
    """Turn a scalar, a vector of one lane or a vector of another precision into a ``target``."""
    if source == target:
        return value
    if not isinstance(source, Vector):
        return _broadcast(context, builder, value, source, target)
    if source.lanes == 1:
        scalar = builder.extract_element(value, _LANE_INDEX(0))
        return _broadcast(context, builder, scalar, source.dtype, target)
    if target.dtype.bitwidth < source.dtype.bitwidth:
        return builder.fptrunc(value, context.get_value_type(target))
    return builder.fpext(value, context.get_value_type(target))


def _zero_vector(n_bytes: int) -> Any:
    """An intrinsic that gives ``n_bytes`` of zeros, one lane at least, in a pointer's precision."""

    @intrinsic
    def zeros(_: Any, base: Any) -> Any:
        vector = Vector(base.dtype, max(1, 8 * n_bytes // base.dtype.bitwidth))

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return context.get_value_type(vector)(None)

        return vector(base), emit

    return zeros


# A zero vector starts a sum, and tells `load` how many lanes to read.
one_lane = _zero_vector(0)
register = _zero_vector(_REGISTER_BYTES)
register_pair = _zero_vector(2 * _REGISTER_BYTES)
cache_line = _zero_vector(CACHE_LINE_BYTES)  # the same on every processor, and so are its sums


@intrinsic
def lanes(_: Any, vector: Any) -> Any:
    """The number of lanes, as a compile-time constant."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.get_constant(types.intp, vector.lanes)

    return types.intp(vector), emit


# Memory


@intrinsic
def pointer(_: Any, array: Any) -> Any:
    """The address of a contiguous array, which the caller must keep alive."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.make_array(array)(context, builder, args[0]).data

    return types.CPointer(array.dtype)(array), emit


@intrinsic
def pointer_to(_: Any, array: Any, index: Any) -> Any:
    """``pointer(array[index])``, without the cost of making a view."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        fields = context.make_array(array)(context, builder, args[0])
        offset = args[1]
        for axis in range(1, array.ndim):
            offset = builder.mul(offset, builder.extract_value(fields.shape, axis))
        return builder.gep(fields.data, [offset], inbounds=True)

    return types.CPointer(array.dtype)(array, types.intp), emit


@intrinsic
def shift(_: Any, base: Any, offset: Any) -> Any:
    """The pointer ``base + offset``."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.gep(args[0], [args[1]], inbounds=True)

    return base(base, types.intp), emit


def _vector_address(context: Any, builder: Any, base: Any, offset: Any, vector: Vector) -> Any:
    element = builder.gep(base, [offset], inbounds=True)
    return builder.bitcast(element, context.get_value_type(vector).as_pointer())


@intrinsic
def load(_: Any, base: Any, offset: Any, like: Any) -> Any:
    """Read as many lanes as ``like`` has, from ``base + offset``."""
    vector = Vector(base.dtype, like.lanes)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _vector_address(context, builder, args[0], args[1], vector)
        return builder.load(address, align=4)  # a vector can start at any float32 of an array

    return vector(base, types.intp, like), emit


@intrinsic
def store(_: Any, base: Any, offset: Any, value: Any) -> Any:
    """Write ``value`` to ``base + offset``, in the precision of ``base``."""
    vector = Vector(base.dtype, value.lanes)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        converted = _convert(context, builder, args[2], value, vector)
        address = _vector_address(context, builder, args[0], args[1], vector)
        builder.store(converted, address, align=4)

    return types.void(base, types.intp, value), emit


# Arithmetic


def _elementwise(operands: tuple[Any, ...], operation: Callable[..., Any]) -> Any:
    """Type and emit an operation whose result has the type of its first vector operand."""
    vector = next(operand for operand in operands if isinstance(operand, Vector))

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vectors = [
            _convert(context, builder, value, source, vector)
            for value, source in zip(args, operands, strict=True)
        ]
        return operation(builder, *vectors)

    return vector(*operands), emit


def _emit_fma(builder: Any, a: Any, b: Any, c: Any) -> Any:
    """Call LLVM's fmuladd, which is one instruction on a processor that has it, and else two."""
    bits = 32 if isinstance(a.type.element, ir.FloatType) else 64
    name = f"llvm.fmuladd.v{a.type.count}f{bits}"
    if name not in builder.module.globals:
        ir.Function(builder.module, ir.FunctionType(a.type, [a.type] * 3), name)
    return builder.call(builder.module.get_global(name), [a, b, c])


def _emit_fnma(builder: Any, a: Any, b: Any, c: Any) -> Any:
    return _emit_fma(builder, builder.fneg(a), b, c)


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
    """c + a · b: the fused multiply-add."""
    return _elementwise((a, b, c), _emit_fma)


@intrinsic
def fnma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """c − a · b: the fused negated multiply-add."""
    return _elementwise((a, b, c), _emit_fnma)


# Across lanes


def _window(a: Vector, b: Vector, start: int) -> Any:
    """Type and emit the vector that begins at lane ``start`` of a and b laid end to end."""
    chosen = ir.VectorType(_LANE_INDEX, a.lanes)(list(range(start, start + a.lanes)))

    def shuffle(builder: Any, first: Any, second: Any) -> Any:
        return builder.shuffle_vector(first, second, chosen)

    return _elementwise((a, b), shuffle)


@intrinsic
def slide_on(_: Any, a: Any, b: Any) -> Any:
    """[*a[1:], b[0]]: each lane of a is replaced by the next."""
    return _window(a, b, 1)


@intrinsic
def slide_back(_: Any, a: Any, b: Any) -> Any:
    """[a[-1], *b[:-1]]: each lane of b is replaced by the one before."""
    return _window(a, b, a.lanes - 1)


@intrinsic
def with_lane(_: Any, vector: Any, lane: Any, value: Any) -> Any:
    """``vector`` with ``value`` in one lane. A lane that it does not have changes nothing."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lane_numbers = context.get_value_type(vector)([float(k) for k in range(vector.lanes)])
        wanted = _convert(context, builder, args[1], types.intp, vector)
        replacement = _convert(context, builder, args[2], value, vector)
        is_wanted = builder.fcmp_ordered("==", lane_numbers, wanted)
        return builder.select(is_wanted, replacement, args[0])

    return vector(vector, types.intp, value), emit


@intrinsic
def any_above(_: Any, vector: Any, limit: Any) -> Any:
    """Whether any lane is above ``limit``."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        limits = _convert(context, builder, args[1], limit, vector)
        is_above = builder.fcmp_ordered(">", args[0], limits)
        one_bit_a_lane = builder.bitcast(is_above, ir.IntType(vector.lanes))
        return builder.icmp_unsigned("!=", one_bit_a_lane, one_bit_a_lane.type(0))

    return types.boolean(vector, limit), emit


@intrinsic
def total(_: Any, vector: Any) -> Any:
    """The sum of the lanes, added pairwise in a fixed order."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        terms = [builder.extract_element(args[0], _LANE_INDEX(k)) for k in range(vector.lanes)]
        while len(terms) > 1:
            middle = len(terms) // 2
            terms = list(map(builder.fadd, terms[:middle], terms[middle:]))
        return terms[0]

    return vector.dtype(vector), emit
