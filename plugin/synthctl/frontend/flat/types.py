"""Types and constants. Every printed type is unsigned and has four states; expressions add the sign."""

from __future__ import annotations

from typing import Any

from pyslang import ConstantRange, ConstantValue, SVInt, ast

from ... import diagnostics
from ...netlist.rtlil import rtlil_string as rtlil_string
from .module import BIT, FlatModule

MAX_BITS = 1 << 20
"""Of one signal, or of one word of a memory. Every later step spends time and memory on each bit."""
MAX_MEMORY_BITS = 1 << 26
"""Of an array. One that no property reads stays a single cell."""


def is_supported(type_: ast.Type) -> bool:
    type_ = type_.canonicalType
    if isinstance(type_, ast.FixedSizeUnpackedArrayType):
        return is_supported(type_.elementType)
    if isinstance(type_, ast.UnpackedStructType):
        return all(is_supported(each.type) for each in fields(type_))
    return type_.isIntegral and not type_.isTaggedUnion


def fields(type_: Any) -> list[ast.FieldSymbol]:
    return [each for each in type_.canonicalType if isinstance(each, ast.FieldSymbol)]


def indices(bounds: ConstantRange) -> range:
    """From left to right."""
    step = -1 if bounds.left > bounds.right else 1
    return range(bounds.left, bounds.right + step, step)


def type_name(module: FlatModule, type_: ast.Type, where: str) -> str:
    type_ = type_.canonicalType
    if isinstance(type_, ast.EnumType):
        return type_name(module, type_.baseType, where)
    if type_.isScalar:
        return BIT
    if not is_supported(type_):
        raise diagnostics.not_hardware(where, f"A value of type '{type_}'")
    limit = MAX_MEMORY_BITS if type_.isUnpackedArray else MAX_BITS
    if type_.bitstreamWidth > limit:
        raise diagnostics.too_wide(where, type_.bitstreamWidth, limit)
    return module.types.setdefault(_definition(module, type_, where), f"_t{len(module.types)}_")


def vector(module: FlatModule, width: int) -> str:
    return module.types.setdefault(f"{BIT} [{width - 1}:0]", f"_t{len(module.types)}_")


def _definition(module: FlatModule, type_: ast.Type, where: str) -> str:
    """A $ stands where the name would, if that is not the end."""
    if isinstance(type_, ast.PackedArrayType | ast.FixedSizeUnpackedArrayType):
        element = type_name(module, type_.elementType, where)
        return f"{element} {'$' * type_.isUnpackedArray}[{type_.range.left}:{type_.range.right}]"
    if type_.isPredefinedInteger:
        return f"{BIT} [{type_.bitWidth - 1}:0]"
    members = " ".join(f"{type_name(module, each.type, where)} f{each.fieldIndex};" for each in fields(type_))
    return f"{'union' if type_.isPackedUnion else 'struct'}{' packed' * type_.isIntegral} {{ {members} }}"


def bits(value: SVInt) -> str:
    """As 0, 1, x and z, the top bit first."""
    if value.hasUnknown:
        return "".join(str(value[place]) for place in reversed(range(value.bitWidth)))
    return f"{int(value) & ((1 << value.bitWidth) - 1):0{value.bitWidth}b}"


def integer(constant: ConstantValue) -> SVInt:
    assert isinstance(constant.value, SVInt)
    return constant.value


def literal(module: FlatModule, constant: ConstantValue, type_: ast.Type, where: str) -> str:
    value: Any = constant.value
    name = type_name(module, type_, where)
    if isinstance(value, SVInt):
        return f"{value.bitWidth}'{'s' * type_.isSigned}b{bits(value)}"
    element = type_.canonicalType.arrayElementType
    types = [element] * len(value) if type_.isUnpackedArray else [each.type for each in fields(type_)]
    parts = (literal(module, each, kind, where) for each, kind in zip(value, types, strict=True))
    return f"{name}'{{{', '.join(parts)}}}"


def zero(module: FlatModule, type_: ast.Type, where: str) -> str:
    """The initial value of a type with two states, or else nothing."""
    return "" if type_.isFourState else literal(module, type_.defaultValue, type_, where)


def rtlil_constant(value: object, is_text: bool = False) -> str:
    if not isinstance(value, SVInt):
        return rtlil_string(str(value))
    if is_text:
        data = int(bits(value), 2).to_bytes((value.bitWidth + 7) // 8)
        return rtlil_string(data.lstrip(b"\0").decode(errors="surrogateescape"))
    return f"{value.bitWidth}'{bits(value)}"
