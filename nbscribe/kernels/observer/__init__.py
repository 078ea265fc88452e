"""Notes what each run in a kernel read and changed. docs/architecture.md has the design.

The kernel need not have nbscribe: these modules are sent to it as text. So they import only
each other, the standard library and IPython, and they run on Python 3.8.
"""
