"""The CPLEX LP format.

``lexer`` (compiled) turns the text into tokens, ``parser`` (compiled) turns those into tables of
terms, sides and bounds, and ``assembly`` builds the model from the tables. ``sections`` tells a
keyword from a name, and ``typos`` looks for arithmetic that has passed for a name.
"""
