"""Boards, real and emulated: their firmware, the serial link, deployment and the regression run."""
