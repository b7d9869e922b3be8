# Rows and columns share one type and one numbering: the rows come first, then the columns.

from libc.math cimport isinf
from libc.stdint cimport uint8_t, uint16_t

from sparselp.cdefs cimport Index

# A side is 0 or 1, so that one piece of code serves both bounds.
cdef enum:
    LOWER = 0
    UPPER = 1

cdef struct Entry:
    Index line  # the line that crosses here
    Index twin  # where that line keeps its copy of this entry
    double value

cdef struct Line:
    Entry* entries  # in no particular order
    Index size
    Index capacity
    double bound[2]
    double cost  # of a column
    Index locks[2]  # of a column: how many rows resist its move toward each side
    double doubt  # of the bounds: see rounding.pxd
    float blur  # of the entries and bounds: see rounding.pxd
    uint16_t unseen  # a bit for each rule that has yet to see the latest change
    uint8_t alive

ctypedef Entry* EntryPointer
ctypedef Line* LinePointer


cdef inline int across(int side, double factor) noexcept:
    """The side that factor·v moves toward when v moves toward `side`."""
    return side ^ (factor < 0)


cdef inline double outward(int side) noexcept:
    return 2.0 * side - 1.0


cdef inline bint is_fixed(Line* line) noexcept:
    return line.bound[LOWER] == line.bound[UPPER]


cdef inline bint is_free(Line* line) noexcept:
    return isinf(line.bound[LOWER]) and isinf(line.bound[UPPER])


cdef inline Entry* twin(Line* lines, Entry* entry) noexcept:
    return lines[entry.line].entries + entry.twin


cdef inline void unlink(Line* lines, Index line, Index place) noexcept:
    """Delete one copy of an entry."""
    cdef Line* owner = lines + line
    owner.size -= 1
    if place < owner.size:
        owner.entries[place] = owner.entries[owner.size]
        twin(lines, owner.entries + place).twin = place
