"""`python -m puck` is the command `puck`, for those who lack pip's scripts on their path."""

from ._programs import puck

puck()
