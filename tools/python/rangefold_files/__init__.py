"""The converter, which reads and writes other formats for the rangefold program.

Nothing here imports a large library before a command needs it, since every run pays for that.
"""
