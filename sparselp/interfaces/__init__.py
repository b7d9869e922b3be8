"""sparselp inside other tools. Each module imports its own tool, so import the one you use."""
