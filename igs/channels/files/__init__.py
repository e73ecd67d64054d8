"""The readers of users' channel files.

A file is read in five steps, which `read` joins. A module of `formats` lists the file's variables. `combine` joins
those that belong together, `choose` picks one, `axes` arranges it as N×K×K, and `amplitudes` converts its values.
If the user has named the array's axes, `named_axes` takes the place of `axes`.
"""
