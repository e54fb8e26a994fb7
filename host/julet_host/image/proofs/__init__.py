"""The functions that declarations in `julet.parts` may call, from any module here. Tables come as int64 arrays."""
