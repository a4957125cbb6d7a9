"""
What every layer needs, and what knows no mathematics.

- ``errors``: the errors and warnings that users can catch
- ``numbers``: whole numbers, decimals and lists among a user's arguments
- ``limits``: the limits on memory and on work, and what the machine has left
- ``threads``: how threads take turns, and what needs the main thread
- ``saving``: the format of saved objects, and every name that a saved file may hold
- ``writing``: writing a file so that a failure loses nothing
- ``feedback``: progress bars and warnings
"""
