"""The MPS format, free and fixed.

``scanner`` (compiled) turns a block of text into a table of word numbers, ``records`` checks the
lines of each section a table at a time, ``assembly`` builds the model from the checked records,
and ``reader`` walks the sections. docs/formats.md lists the rule for each point where dialects
differ.
"""
