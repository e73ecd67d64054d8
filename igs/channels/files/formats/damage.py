"""One message for the many ways in which a library fails on a damaged file."""

from collections.abc import Iterator
from contextlib import contextmanager

from igs.errors import InputError


def damaged(cause: str) -> InputError:
    """The error for a binary file that is not what its writer meant."""
    return InputError(f"the file is cut short or damaged ({cause}). Copy or save it again")


@contextmanager
def decoding(part: str) -> Iterator[None]:
    """Report whatever a library raises while it decodes `part` of a file as damage there."""
    try:
        yield
    except (InputError, MemoryError, PermissionError):
        raise
    except Exception as error:  # On bad bytes they raise anything from KeyError to zlib.error.
        detail = "".join(filter(str.isprintable, " ".join(str(error).split())))[:150]
        raise damaged(f"in {part}: {detail or type(error).__name__}") from None
