"""A user's code: how to load it, name it, recognise it, and write it to a file."""

from toplib.runtime._fingerprint import code_fingerprint
from toplib.runtime._loading import function_from, is_function_text
from toplib.runtime._source import name_of
from toplib.runtime._standalone import module_text

__all__ = ["code_fingerprint", "function_from", "is_function_text", "module_text", "name_of"]
