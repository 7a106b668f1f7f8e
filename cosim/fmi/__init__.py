"""FMU import and export.

`description` reads an FMU, `binding` matches a scenario's signals to its variables, and `assembly`
makes a `component` of both. That steps an `instance`, in this process or in a `worker`.
"""
