"""Which of a file's variables holds the channels. Where that is in doubt, the user has to say."""

import math
from dataclasses import replace

from igs.channels.files.combine import combinations
from igs.channels.files.names import is_channel_name, is_other_quantity, is_scale, mentions_channel
from igs.channels.files.numbers import listed, quoted
from igs.channels.files.options import ReadOptions
from igs.channels.files.variables import Variable
from igs.errors import InputError


def choose(variables: list[Variable], options: ReadOptions) -> Variable:
    """The variable to read, with a note of any that were passed over."""
    if not variables:
        raise InputError("the file has no variables")
    combined = list(combinations(variables, options))
    if options.variable is None:
        chosen = _likeliest(variables, combined, options)
    else:
        chosen = _named(options.variable, variables, combined, options)
    if chosen.problem:
        raise InputError(chosen.problem)
    if chosen.holds:
        raise InputError(
            f"{chosen.label} holds {chosen.holds}. Save the channels as a plain array of numbers, or name one"
        )
    return chosen


def _named(name: str, variables: list[Variable], combined: list[Variable], options: ReadOptions) -> Variable:
    """The variable that the user named, or the likeliest one inside it if it is a struct or a group."""
    chosen = _find(name, variables, combined)
    if chosen.holds and (inside := [v for v in variables if _is_inside(v, chosen)]):
        return _likeliest(inside, [v for v in combined if _is_inside(v, chosen)], options)
    for whole in combined:
        if chosen.name in whole.members and len(whole.members) == 2 and whole.is_complex:
            other = next(member for member in whole.members if member != chosen.name)
            note = f"{quoted(other)} was passed over. Set variable to {quoted(whole.name)} to read both as one"
            return _noted(chosen, note)
    return chosen


def _find(name: str, variables: list[Variable], combined: list[Variable]) -> Variable:
    """The variable with this name, or failing that with this path or alias."""
    everything = variables + combined
    matches = (
        [v for v in everything if v.name == name][-1:]  # A name can be printed twice.
        or [v for v in everything if _path(v.name) == _path(name)]
        or [v for v in combined + variables if v.alias and _path(v.alias).lower() == _path(name).lower()]
    )
    if not matches:
        raise InputError(f"variable is set to {quoted(name)}, but the file has only {_listed(_outermost(everything))}")
    if len(matches) > 1:
        raise _several(matches)
    return matches[0]


def _path(name: str) -> str:
    return name.replace("/", ".").lstrip(".")


def _is_inside(variable: Variable, container: Variable) -> bool:
    return variable.name.startswith((f"{container.name}.", f"{container.name}/", container.name + "{"))


def _outermost(variables: list[Variable]) -> list[Variable]:
    """The variables that are not a piece of another."""
    pieces = {member for variable in variables for member in variable.members}
    return [variable for variable in variables if variable.name not in pieces]


def _likeliest(variables: list[Variable], combined: list[Variable], options: ReadOptions) -> Variable:
    """The variable to read if the user named none."""
    if len(variables) == 1 and not variables[0].parent:
        return variables[0]
    everything = _outermost(variables + combined)
    candidates = _candidates(everything, options)
    if not candidates:
        arrays = [variable for variable in everything if variable.holds not in ("a struct", "a group")]
        raise InputError(
            f"no variable is a K×K matrix or a stack of them. The file has {_listed(arrays or everything)}"
        )
    if options.axes:  # The channels can then have any shape, so only a name sets them apart.
        chosen = _only_candidate([variable for variable in candidates if _is_named(variable)] or candidates)
    else:
        chosen = _clear_winner(candidates) or _only_candidate(candidates)
    if others := [v for v in everything if v is not chosen and (v in candidates or _is_worth_a_note(v))]:
        return _noted(
            chosen, f"{chosen.label} was read, and not {_listed(others)}. Set variable to confirm or change that"
        )
    return chosen


def _candidates(variables: list[Variable], options: ReadOptions) -> list[Variable]:
    """Those that could be the channels. If the only plain array is named as something else, more of them could."""
    candidates = [variable for variable in variables if _could_be_channels(variable, options)]
    plain = _only_plain_array(candidates)
    if plain and _is_something_else(plain):
        candidates += [variable for variable in variables if _is_unknown(variable) and variable not in candidates]
    return candidates


def _only_plain_array(candidates: list[Variable]) -> Variable | None:
    """The array of matrices that is neither in a struct nor put together from others, if there is just one."""
    plain = [v for v in candidates if _is_matrices(v) and not v.parent and not v.members]
    return plain[0] if len(plain) == 1 else None


def _clear_winner(candidates: list[Variable]) -> Variable | None:
    plain = _only_plain_array(candidates)
    if plain and all(_beats(plain, other, candidates) for other in candidates if other is not plain):
        return plain
    stacks = [variable for variable in candidates if not (variable.is_numeric and len(variable.lengths) == 1)]
    if len(stacks) == 1 and (stacks[0].is_complex or _is_named(stacks[0])):
        return stacks[0]
    return None


def _only_candidate(candidates: list[Variable]) -> Variable:
    if len(candidates) > 1:
        raise _several(candidates)
    (only,) = candidates
    if _is_something_else(only) and only.is_numeric:
        raise InputError(f"only {only.summary} could be the channels. If it is, set variable to that name")
    return only


def _is_matrices(variable: Variable) -> bool:
    return variable.is_numeric and _has_matrix_shape(variable)


def _has_matrix_shape(variable: Variable) -> bool:
    """Any 3-D array counts, so that channels of a wrong shape never lose to a square matrix beside them."""
    shape = variable.shape
    return len(shape) > 2 or (len(shape) == 2 and shape[0] == shape[1] > 1)


def _could_be_channels(variable: Variable, options: ReadOptions) -> bool:
    if variable.problem or _is_matrices(variable):
        return True
    if variable.holds:
        return variable.is_opaque and (_is_named(variable) or "table" in variable.holds)
    lengths = variable.lengths
    if math.prod(variable.shape) < 4:
        return False
    if options.axes and len(lengths) == len(options.axes):
        return True
    if options.users and options.users**2 in lengths and len(lengths) == 2:
        return True
    return _is_named(variable) or (len(lengths) == 2 and (variable.is_complex or variable.origin == "table"))


def _is_unknown(variable: Variable) -> bool:
    """Whether it is likelier to hold the channels than a matrix of distances is."""
    return variable.is_opaque or (
        variable.is_numeric and len(variable.lengths) == 2 and not _is_something_else(variable)
    )


def _is_worth_a_note(variable: Variable) -> bool:
    if variable.is_numeric and not variable.lengths:
        return not variable.parent and is_scale(variable.name)
    return variable.is_opaque or (variable.is_complex and math.prod(variable.shape) > 3)


def _is_named(variable: Variable) -> bool:
    """Whether it, or the struct that it is in, is named like a channel."""
    own = variable.own_name
    inherits = own[:1] == "{" or (_is_matrices(variable) and not is_other_quantity(own))
    return variable.names_links or is_channel_name(own) or (inherits and is_channel_name(variable.parent))


def _is_something_else(variable: Variable) -> bool:
    return is_other_quantity(variable.own_name) and not variable.is_complex


def _beats(plain: Variable, other: Variable, candidates: list[Variable]) -> bool:
    """Whether the only plain array of matrices in a file is the channels, although `other` could be."""
    if plain.origin == "table" and other.names_links:  # another sheet of a workbook
        return False
    is_pair = other.alias is not None and not other.names_links
    if is_pair and not other.parent and _has_matrix_shape(other):  # H_abs or G may well be derived from it.
        return plain.is_complex and _is_named(plain)
    if plain.is_complex or _is_named(plain):
        return True
    if _is_something_else(plain):
        return mentions_channel(plain.name) and _is_something_else(other)
    return _beats_by_shape(plain, other, candidates)


def _beats_by_shape(plain: Variable, other: Variable, candidates: list[Variable]) -> bool:
    """The same, for a real array whose name says nothing."""
    is_stack, axes = len(plain.lengths) > 2, len(other.lengths)
    if not (other.is_complex or _is_named(other)):
        return _is_something_else(other) or axes == 1 or (is_stack and axes < 3)
    is_flat = (axes == 2 or not is_stack) and any(math.isqrt(length) ** 2 == length for length in other.lengths)
    if not other.is_numeric or _is_matrices(other) or is_flat:
        return False
    # It has no shape of channels, but several vectors or a named table may be channels in a layout of their own.
    return is_stack or (len(candidates) == 2 and (axes == 1 or not _is_named(other)))


def _several(candidates: list[Variable]) -> InputError:
    real = [v.shape for v in candidates if v.is_numeric and not (v.is_complex or is_other_quantity(v.own_name))]
    halves = ". If two are the parts of one, name them like H_real and H_imag" if len(set(real)) < len(real) else ""
    return InputError(f"several variables could be the channels: {_listed(candidates)}. Set variable to one{halves}")


def _noted(variable: Variable, note: str) -> Variable:
    return replace(variable, notes=(*variable.notes, note))


def _listed(variables: list[Variable]) -> str:
    return listed([variable.summary for variable in variables])
