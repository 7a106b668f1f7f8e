"""The bundled plant models.

Each physical constant names its source, or says that it is our assumption. So do the defaults of
each model's `Parameters`, in the docstring of that class.
"""
