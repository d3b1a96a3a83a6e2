"""Keeps private parameters and markers out of the signatures in the reference."""

from typing import Any

import griffe


class PublicSignatures(griffe.Extension):
    def on_function_instance(self, *, func: griffe.Function, **_: Any) -> None:
        public = [parameter for parameter in func.parameters if not parameter.name.startswith("_")]
        for parameter in public:
            if str(parameter.default) == "_UNSET":
                parameter.default = "..."  # as `help` shows it
        func.parameters = griffe.Parameters(*public)
